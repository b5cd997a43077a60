"""Plans, and the self-contained file that holds them."""

import hashlib
import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

import hedgeroute
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import SEARCH_FIELDS, WISHES, Settings, Solver
from hedgeroute.problem.week_days import has_week
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import write_atomically
from hedgeroute.util.record import Record, added

FORMAT = "hedgeroute-result"
VERSION = 3
# In a file, stress figures carry a digest of what they were played on, as they are too slow to check.
_SEAL = "played_on"
_OVERDUE_WEIGHT = 1_000_000


def format_version(problem: Problem, settings: Iterable[Settings]) -> int:
    """The lowest that has every field, rule and option in use, so that a release that lacks one refuses the file."""
    settings = list(settings)
    if has_week(problem) or any(vehicle.off_duty for vehicle in problem.fleet):
        return 3
    has_a_log = problem.today and problem.today.log
    always_breaks = any(vehicle.break_always for vehicle in problem.fleet)
    if always_breaks or _is_about_drivers(problem, settings) or _carries_days_on(problem) or has_a_log:
        return 3
    if _has_pairs_or_own_travel(problem):
        return 3
    new_options = any(
        own.time_model == "on-time"
        or own.min_day_belief
        or own.first_stop_on_time
        or (own.early_weight, own.late_weight) != (1, 1)
        for own in settings
    )
    new_rounding = problem.travel.rounding not in ("exact", "nearest", "tenth")
    return 2 if new_options or new_rounding or rules_of(problem) or problem.past.days or problem.today else 1


def _has_pairs_or_own_travel(problem: Problem) -> bool:
    fleet = (*problem.fleet, *(problem.today.fleet if problem.today else ()))
    has_pairs = any(stop.deliver_to for stop in (*problem.stops, *problem.past.absent))
    return has_pairs or bool(problem.travel.modes) or any(vehicle.says_how_it_travels for vehicle in fleet)


def _carries_days_on(problem: Problem) -> bool:
    past = problem.past
    is_revisable = any(day.kept or day.left_out or len(day.counted) < len(day.served) for day in past.days)
    return is_revisable or bool(past.missed) or any(stop.overdue for stop in (*problem.stops, *past.absent))


def _is_about_drivers(problem: Problem, settings: Iterable[Settings]) -> bool:
    fleet = (*problem.fleet, *(problem.today.fleet if problem.today else ()))
    if any(own.weighs_tidiness or own.weighs_hours for own in settings):
        return True
    return any(vehicle.driver or vehicle.zone for vehicle in fleet) or any(
        stop.driver or stop.zone or stop.sequence for stop in (*problem.stops, *problem.past.absent)
    )


class ScheduledCall(Record):
    """One call of a route at typical times. `starts` is after any wait."""

    kind: Literal["start", "visit", "reload", "break", "end"]
    place: str
    starts: float
    leaves: float


class Route(Record):
    """`stops` are its customers. Each of `reloads` has how many stops come before it, and its place.

    `waits` (soft windows only) is the planned wait before each stop, the first one spent at the depot.
    `vehicle` is the id of the one that drives it. The pricer fills in that, `driver`, `metrics` and `schedule`.
    """

    stops: tuple[str, ...]
    vehicle_type: str | None = None
    waits: tuple[float, ...] | None = None
    metrics: dict[str, float] = {}
    reloads: tuple[tuple[int, str], ...] = added(())
    schedule: tuple[ScheduledCall, ...] = added(())
    vehicle: str | None = added(None)
    driver: str = added("")

    @property
    def path(self) -> tuple[str, ...]:
        """The ids of its stops and reload places, in the order driven. This is what the pricer takes."""
        if not self.reloads:
            return self.stops
        path = list(self.stops)
        for served, place in sorted(self.reloads, key=lambda reload: reload[0])[::-1]:
            path.insert(served, place)
        return tuple(path)

    @staticmethod
    def along(
        problem: Problem, path: Iterable[str], vehicle_type: str | None = None, vehicle: str | None = None
    ) -> "Route":
        """The unpriced route with this path."""
        stops: list[str] = []
        reloads = []
        for place in path:
            if place in problem.node_of and place not in problem.index_of:
                reloads.append((len(stops), place))
            else:
                stops.append(place)
        return Route(stops=stops, reloads=reloads, vehicle_type=vehicle_type, vehicle=vehicle)

    def over(self, problem: Problem, path: Iterable[str]) -> "Route":
        """The same vehicle's unpriced route over another path."""
        return Route.along(problem, path, self.vehicle_type, self.vehicle)


class Unserved(Record):
    stop: str
    reason: str
    optional: bool = False
    overdue: bool = added(False)


def weight_of(unserved: Iterable[Unserved]) -> int:
    return sum(_OVERDUE_WEIGHT if left.overdue else not left.optional for left in unserved)


class Approximation(Record):
    """The true value is within `error` of the figure: surely for a bound, at 99.9% for an estimate."""

    kind: Literal["bound", "estimate"]
    error: float


class Plan(Record):
    """`best_at` lists the swept levels at which this is the best plan found; `notes` are warnings in words.

    `undominated` is interval dominance under `recourse`: no plan's worst cost is below this one's best.
    """

    id: str = ""
    on_front: bool = False
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    metrics: dict[str, float] = {}
    approximate: dict[str, Approximation] = {}
    violations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    best_at: tuple[float, ...] = ()
    undominated: bool | None = None
    source: str = ""
    name: str = ""
    stress: dict[str, Any] | None = None

    @property
    def shortfall(self) -> tuple[int, float]:
        """Required stops left out, then the priority of the optional ones left out. Less is better.

        An overdue stop counts for more than all the others together.
        """
        return weight_of(self.unserved), self.metrics.get("priority_left", 0.0)

    @property
    def required_left(self) -> int:
        return sum(not left.optional for left in self.unserved)

    @property
    def key(self) -> frozenset[tuple[str | None, tuple[str, ...]]]:
        """Equal for plans with the same routes in any order."""
        return frozenset((route.vehicle_type, route.path) for route in self.routes)


class Generation(Record):
    """The memetic solver's population at one generation: its best plan's cost and routes, and its mean cost."""

    number: int
    level: float
    best: float
    mean: float
    routes: int


class Moment(Record):
    """A solver's front after so many seconds: the front metrics of each plan that serves every required stop."""

    seconds: float
    points: tuple[tuple[float, ...], ...]


class Lap(Record):
    """One solver's part in a run of several. The last moment is its final front."""

    solver: Solver
    moments: tuple[Moment, ...] = Field(min_length=1)


class Suggestion(Record):
    """The id of the plan to take, and why."""

    plan: str
    reason: str


class Result(Record):
    """`iterations` is how much the search did.

    A shortlist has `distances`, the Tversky matrix of its plans, and the `suggested` plan. It keeps the plans that it
    `passed_over`, so that what is said of it later is still said of them all.
    """

    format: Literal["hedgeroute-result"] = "hedgeroute-result"
    version: Literal[1, 2, 3] = 1
    plans: tuple[Plan, ...]
    distances: tuple[tuple[float, ...], ...] | None = None
    suggested: Suggestion | None = added(None)
    passed_over: tuple[Plan, ...] = added(())
    notices: tuple[str, ...] = ()
    iterations: int = 0
    convergence: tuple[Generation, ...] | None = None
    settings: Settings
    problem: Problem

    @property
    def front(self) -> tuple[Plan, ...]:
        return tuple(plan for plan in self.plans if plan.on_front)

    @property
    def pool(self) -> tuple[Plan, ...]:
        """Its plans, and then those that were passed over."""
        own = {plan.id for plan in self.plans}
        return self.plans + tuple(plan for plan in self.passed_over if plan.id not in own)

    def plan(self, plan_id: str) -> Plan:
        for plan in self.pool:
            if plan.id == plan_id:
                return plan
        ids = ", ".join(plan.id for plan in self.plans[:12]) + (", ..." if len(self.plans) > 12 else "")
        raise InputError(f"There is no plan '{plan_id}'." + (f" The plans are {ids}." if ids else ""))

    def to_json(self) -> str:
        # A None in the settings can mean something other than the default, so they are written in full.
        content = self.model_dump(mode="json", exclude_none=True)
        content["settings"] = self.settings.model_dump(mode="json")
        content["version"] = format_version(self.problem, [self.settings])
        seal = _Sealer(self)
        for name in ("plans", "passed_over"):
            for plan, written in zip(getattr(self, name), content.get(name, ()), strict=True):
                if plan.stress:
                    written["stress"][_SEAL] = seal(plan)
        return json.dumps(content, ensure_ascii=False, separators=(",", ":"))

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_json())

    @staticmethod
    def from_json(text: str | bytes, source: str = "The file") -> "Result":
        try:
            content = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError(f"{source} is not a Hedgeroute result: it is not valid JSON.") from None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError(f"{source} is not a Hedgeroute result.")
        version = content.get("version")
        if isinstance(version, int) and version > VERSION:
            raise InputError(f"{source} has format version {version}. Upgrade Hedgeroute to open it.")
        try:
            result = Result(**content)
        except InputError as error:
            raise InputError(f"{source} is damaged: {error}") from None
        named = {stop for plan in result.pool for route in plan.routes for stop in route.stops}
        if strangers := named - result.problem.index_of.keys():
            raise InputError(f"{source} is damaged: a plan visits '{min(strangers)}', which is no customer.")
        return result._without_stale_stress(source)

    @staticmethod
    def load(path: str | Path) -> "Result":
        """The same as `open_result`: the plans of a result file or a project file, priced again."""
        return hedgeroute.open_result(path)

    def _without_stale_stress(self, source: str) -> "Result":
        seal, stale = _Sealer(self), []

        def checked(plan: Plan) -> Plan:
            if _SEAL not in (plan.stress or {}):
                return plan
            figures = dict(plan.stress or {})
            stated = figures.pop(_SEAL)
            plan = plan.replace(stress=figures)
            if stated == seal(plan):
                return plan
            stale.append(plan.id)
            return plan.replace(stress=None)

        plans, others = list(map(checked, self.plans)), list(map(checked, self.passed_over))
        said = [f"{source} was edited after its stress test, whose figures are left out."] if stale else []
        return self.replace(plans=plans, passed_over=others, notices=(*self.notices, *said))


class _Sealer:
    def __init__(self, result: Result) -> None:
        self.result = result

    @cached_property
    def _assumptions(self) -> str:
        settings = self.result.settings.model_dump(mode="json", exclude=SEARCH_FIELDS - {*WISHES} | {"tidy"})
        return _digest([self.result.problem.model_dump(mode="json", exclude_none=True), settings])

    def __call__(self, plan: Plan) -> str:
        routes = [(route.vehicle_type, route.path, route.waits) for route in plan.routes]
        return _digest([self._assumptions, routes, json.loads(json.dumps(plan.stress), parse_int=float)])


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]
