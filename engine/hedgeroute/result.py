"""Plans, and the self-contained file that holds them."""

import json
from pathlib import Path
from typing import Any, Literal

from hedgeroute.errors import InputError
from hedgeroute.files import write_atomically
from hedgeroute.problem.problem import Problem
from hedgeroute.record import Record
from hedgeroute.settings import Settings

FORMAT = "hedgeroute-result"
VERSION = 1


class Route(Record):
    """`waits` (soft windows only) is the planned wait before each stop, the first one spent at the depot."""

    stops: tuple[str, ...]
    vehicle_type: str | None = None
    waits: tuple[float, ...] | None = None
    metrics: dict[str, float] = {}


class Unserved(Record):
    stop: str
    reason: str
    optional: bool = False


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
        """Required stops left out, then the priority of the optional ones left out. Less is better."""
        return sum(not left.optional for left in self.unserved), self.metrics.get("priority_left", 0.0)

    @property
    def key(self) -> frozenset[tuple[str | None, tuple[str, ...]]]:
        """Equal for plans with the same routes in any order."""
        return frozenset((route.vehicle_type, route.stops) for route in self.routes)


class Generation(Record):
    """The memetic solver's population at one generation: its best plan's cost and routes, and its mean cost."""

    number: int
    level: float
    best: float
    mean: float
    routes: int


class Result(Record):
    """`distances` is the Tversky matrix of a shortlist; `iterations` is how much the search did."""

    format: Literal["hedgeroute-result"] = "hedgeroute-result"
    version: Literal[1] = 1
    plans: tuple[Plan, ...]
    distances: tuple[tuple[float, ...], ...] | None = None
    notices: tuple[str, ...] = ()
    iterations: int = 0
    convergence: tuple[Generation, ...] | None = None
    settings: Settings
    problem: Problem

    @property
    def front(self) -> tuple[Plan, ...]:
        return tuple(plan for plan in self.plans if plan.on_front)

    def plan(self, plan_id: str) -> Plan:
        for plan in self.plans:
            if plan.id == plan_id:
                return plan
        ids = ", ".join(plan.id for plan in self.plans[:12]) + (", ..." if len(self.plans) > 12 else "")
        raise InputError(f"There is no plan '{plan_id}'. The plans are {ids}.")

    def to_json(self) -> str:
        # A None in the settings can mean something other than the default, so they are written in full.
        content = self.model_dump(mode="json", exclude_none=True)
        content["settings"] = self.settings.model_dump(mode="json")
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
        named = {stop for plan in result.plans for route in plan.routes for stop in route.stops}
        if strangers := named - result.problem.index_of.keys():
            raise InputError(f"{source} is damaged: a plan visits '{min(strangers)}', which is no customer.")
        return result

    @staticmethod
    def load(path: str | Path) -> "Result":
        try:
            return Result.from_json(Path(path).read_bytes(), str(path))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
