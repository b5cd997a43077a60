"""Lets a search with pairs pass through plans that leave requests out.

A pair needs room in two gaps at once, so where the fleet is tight, hardly any change keeps every request served.
"""

import math

from hedgeroute.search.kernel.layout import CurrentPlan

# A stop's absence first costs as much as driving to so many. That price then moves, so that the plan is whole about
# this share of the time.
_FIRST_PRICE, _WHOLE_SHARE = 3.0, 0.3
# How far the log of the price moves in one iteration, and in one adjustment at most.
_PACE, _LONGEST_STEP = 6e-4, 0.5
# A request's urgency fades over about so many iterations.
_MEMORY = 100_000


class Absences:
    """For a plan that is whole. `driving` is what it costs to drive to a usual stop, and `worth` a required stop's."""

    def __init__(self, plan: CurrentPlan, driving: float, worth: float) -> None:
        self._run, self._visits = plan.run[0], plan.visits
        self._ceiling = float(self._run["unserved_cost"])
        self._run["unserved_cost"], self._run["leaves_out"] = _FIRST_PRICE * driving / worth, True

    def adjust(self, iterations: int) -> None:
        """After so many more."""
        run, step = self._run, min(_PACE * iterations, _LONGEST_STEP)
        price = run["unserved_cost"] * math.exp(step * (_WHOLE_SHARE - (not run["shortfall"])))
        run["unserved_cost"] = min(price, self._ceiling)
        self._visits["urgency"] = 1 + (self._visits["urgency"] - 1) * math.exp(-iterations / _MEMORY)
