"""Lets a warm search count prizes for more than they are.

A warm plan is rough, so a route that would pay once it has settled is closed, and hardly ever found again.
"""

from collections.abc import Callable

import numpy as np

from hedgeroute.search.kernel.layout import COST, CurrentPlan, Records
from hedgeroute.search.running.task import Found

# Prizes first count for so much more, and fall to their own value, in steps, by this share of the cooling.
_MOST, _OVER_BY, _STEPS = 0.6, 0.6, 24


class Inflation:
    """To inflate, it writes to `nodes`, which must be the task's own. It keeps the plans' figures in step."""

    def __init__(self, nodes: Records, plan: CurrentPlan, best: Callable[[], Found]) -> None:
        self._prizes, self._plan, self._best = nodes["prize"], plan, best
        self._true, self._factor = self._prizes.copy(), 1.0

    def pace(self, share: float) -> None:
        """At this share of the cooling. At 1, all figures are true."""
        factor = 1 + _MOST * round(_STEPS * max(0.0, 1 - share / _OVER_BY)) / _STEPS
        if factor == self._factor:
            return
        plan, run, cost = self._plan, self._plan.run[0], self._plan.goal[COST]
        rise = self._true * (factor - self._factor)
        now = rise[plan.visits["route"][: len(rise)] < 0].sum()
        at_best = np.delete(rise, [node for _, path in self._best().routes for node in path]).sum()
        cost["total"] += now
        cost["best"] += at_best
        run["value"] += cost["weight"] * now
        run["best_value"] += cost["weight"] * at_best
        plan.routes["prizes"] *= factor / self._factor
        self._prizes[:], self._factor = self._true * factor, factor
