"""One independent piece of search: what to aim for, where to start, and what comes back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel.layout import COST
from hedgeroute.search.running.encoding import Routes
from hedgeroute.search.running.group import Group
from hedgeroute.search.strategies.recombine import Columns

# What the kernel adds to the shortfall of a plan that is over its cap on risk.
MISSED_CAP = 0.5
_LUKEWARM = 0.1


class Term(NamedTuple):
    """An objective costs `weight` a unit, and `excess` more for each unit above `cap`."""

    objective: int
    weight: float
    cap: float = 0.0
    excess: float = 0.0


class Budget(NamedTuple):
    """Seconds, or a number of iterations where the result must be repeatable."""

    seconds: float = 0.0
    iterations: int | None = None


class Aim(NamedTuple):
    """Makes a task count the average day's cost, and keep the plan's risk within `most_risk`.

    The *risk* is the search's estimate of -log(share of days without trouble), and stands in for -log(belief). Its
    price begins at `price` times the usual one. A task that `sifts` tries no trip that its usual demands overfill.
    Unless it `checks_level`, it leaves a level's beliefs to the exact pricer.
    """

    most_risk: float
    price: float = 1.0
    sifts: bool = False
    checks_level: bool = False


class Found(NamedTuple):
    """A plan with the search's own estimate of each objective."""

    routes: Routes
    objectives: tuple[float, ...]
    shortfall: float
    level: Level
    is_aimed: bool = False


@dataclass(frozen=True)
class Task:
    """`heat` scales the first temperature, and `last_heat` the last.

    `likeness` weighs plans to stay near (below 0) or away from.
    An iteration removes about `removals` stops, and overlooks each place for one with the `blink_chance`.
    A task that `overloads` may pass through plans with too much load, even where vehicles are to spare.
    One that `sheds_routes` only looks for fewer vehicles: it gives up a route whenever it has placed every request.
    With `watched` objectives, every plan that no other beats on them comes back, unless one of `known` does.
    A trial is then given up only when it is too dear by `leeway` times the cost of driving to a stop.
    With `day_weights`, one for each kind of day, a trip's -log(belief) is the weighted sum of that on each.
    The sum over the plan should keep within `neg_log_belief_cap`, and it has none of the `refused` routes.
    One that `inflates` overrates prizes while it is warm, and one that `lingers` keeps tangled routes hot for longer.
    A task with a `group` searches only that part of its `start`, and returns only that.
    """

    level: Level
    start: Routes = ()
    terms: tuple[Term, ...] = (Term(COST, 1.0),)
    heat: float = 1.0
    most_routes: int | None = None
    likeness: tuple[tuple[float, Routes], ...] = ()
    watched: tuple[int, ...] = ()
    known: tuple[Found, ...] = ()
    leeway: float = math.inf
    logs_routes: bool = False
    overloads: bool = False
    last_heat: float = 1.0
    removals: float = 10.0
    blink_chance: float = 0.01
    day_weights: tuple[float, ...] = ()
    neg_log_belief_cap: float = math.inf
    refused: Routes = ()
    aim: Aim | None = None
    sheds_routes: bool = False
    inflates: bool = False
    lingers: bool = False
    group: Group | None = None

    @property
    def most_risk(self) -> float:
        return self.aim.most_risk if self.aim else self.neg_log_belief_cap

    @property
    def first_price(self) -> float:
        """Of risk, in usual prices."""
        return self.aim.price if self.aim else 1.0

    @property
    def is_warm(self) -> bool:
        return self.heat > _LUKEWARM


@dataclass
class Outcome:
    """`price` is where that of an `Aim` ended. A task that sheds routes `lacked` so many stops for one more.

    `value` is that of the best plan, as the `columns` are rated.
    """

    best: Found
    iterations: int
    front: list[Found] = field(default_factory=list)
    columns: Columns | None = None
    price: float = 1.0
    lacked: float = 0.0
    value: float = 0.0


def non_dominated(found: Sequence[Found], first: int, second: int) -> list[Found]:
    """On two objectives, among the plans with the least shortfall, in rising order of the first."""
    front: list[Found] = []
    for one in sorted(found, key=lambda one: (one.shortfall, one.objectives[first], one.objectives[second])):
        if not front or (
            one.shortfall == front[0].shortfall and one.objectives[second] < front[-1].objectives[second]
        ):
            front.append(one)
    return front
