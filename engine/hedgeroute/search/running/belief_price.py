"""Paces the price that holds a plan's -log(belief), or its risk, near a task's cap."""

import math

from hedgeroute.search.kernel.anneal import REVIEW_EVERY
from hedgeroute.search.kernel.layout import NEG_LOG_BELIEF, CurrentPlan
from hedgeroute.search.running.task import MISSED_CAP, Task

# The cap is first taken to be worth this share of a plan's driving, or before there is a plan, of so many ways to
# the farthest stop.
_WORTH, _USUAL_ROUTES = 0.02, 10
# The belief answers to its price only after each stop has been moved a few times, so the price moves by this over their
# number, and no more than by the second figure. It stays within the third of its first value.
_PACE, _MOST_STEP, _RANGE = 5.0, 0.08, 1e3
# However short a task with an aim is, the log of its price can move this far, in steps of at most the second figure.
_AIMED_TRAVEL, _MOST_AIMED_STEP = 60.0, 0.5
# Heat alone passes a tight cap, and a price that held it would leave cost no say. So in a task that is more than
# lukewarm, the price's ceiling begins at the usual price or this share of the first, and is lifted ever faster.
_HOT_CEILING, _COOLED, _RAMP = 0.5, 0.9, 2.5


class BeliefPrice:
    """For one task, which searches so many `stops`."""

    def __init__(self, plan: CurrentPlan, task: Task, stops: int) -> None:
        self._run, self._goal, self._task = plan.run[0], plan.goal, task
        self._least_step = min(_MOST_STEP, _PACE / stops)
        self._cap: float | None = None if task.group else task.most_risk

    @property
    def relative(self) -> float:
        """In usual prices."""
        run = self._run
        return float(run["belief_price"] / run["usual_belief_price"]) if run["belief_price"] else 1.0

    def begin(self, driving_cost_per_stop: float) -> None:
        """Sets the first price: once to complete the start, and again from what that came to."""
        run, task, group = self._run, self._task, self._task.group
        most = task.most_risk * (group.share if group else 1.0)
        driving = driving_cost_per_stop * max(run["served"], _USUAL_ROUTES)
        run["usual_belief_price"] = _WORTH * driving / max(most, 1e-6)
        run["belief_price"] = run["usual_belief_price"] * (group.price if group else task.first_price)
        run["belief_range"], run["belief_step"] = _RANGE, 1 + self._least_step
        if group and not run["adopting"] and self._cap is None:
            risk = float(self._goal["total"][NEG_LOG_BELIEF])
            self._cap = group.risk_kept * risk + group.spare_risk
            run["best_shortfall"] += MISSED_CAP * (risk > self._cap)
        run["neg_log_belief_cap"] = math.inf if self._cap is None else self._cap

    def pace(self, iterations: float, share: float) -> None:
        """The task has done this `share` of about so many `iterations`."""
        run, task = self._run, self._task
        if task.aim and iterations:
            step = min(_AIMED_TRAVEL * REVIEW_EVERY / iterations, _MOST_AIMED_STEP)
            run["belief_step"] = 1 + max(step, self._least_step)
            cooled = min(1.0, share / _COOLED) ** _RAMP if task.is_warm else 1.0
            ceiling = max(1.0, _HOT_CEILING * task.aim.price)
            run["belief_range"] = ceiling * (_RANGE / ceiling) ** cooled
