"""Compiles the kernels once, or loads them from the cache: those that a problem needs, on all cores.

As a program it compiles the parts that it is given, or else all of them.
"""

import atexit
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

from hedgeroute.jit.compiling import can_share, compiling, is_compiled
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Settings
from hedgeroute.util.cores import core_count, lower_priority
from hedgeroute.util.parent_process import child_environment, end_with_parent

COMPILING = (
    "Compiling the search for this kind of problem. That happens once, and usually takes under half a minute."
)
# The longest parts are at the ends: this process begins at the first, and its helpers at the last.
PLAIN = "loop", "distances", "chains", "insertion"
WORKDAY = "workday-loop", "distances", "chains", "workday-insertion"
_MOST_HELPERS = 3
_POLL_SECONDS = 0.5
_AFTERWARDS = "--afterwards"


def parts_for(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """With settings that are resolved."""
    from hedgeroute.search.kernel.workday.tables import has_workday
    from hedgeroute.search.running.instance import can_be_late, can_overflow

    first, *rest = WORKDAY if has_workday(problem, settings) else PLAIN
    if problem.pairs:
        rest[-1] = rest[-1].replace("insertion", "pairs")
    models = [name for name in (settings.demand_model, settings.time_model) if name in _PARTS]
    exact = ["worst-case"] if "recourse" in models or "skip" in models else []
    if settings.solver != "auto":
        duration = ["duration"] if any(vehicle.max_duration for vehicle in problem.fleet) else []
        return (*models, *exact, *duration)
    trouble = ["lateness"] if can_be_late(problem, settings) else []
    trouble += ["pair-overflow" if problem.pairs else "overflow"] if can_overflow(problem) else []
    return (first, *map(str, models), *trouble, *exact, *rest)


def is_warm(parts: Sequence[str] = PLAIN) -> bool:
    return all(map(is_compiled, parts))


def warm_up(parts: Sequence[str] = PLAIN) -> None:
    """If another process is compiling a part, waits for it and then loads its work."""
    missing = [part for part in parts if not is_compiled(part)][:0:-1]
    count = min(len(missing), core_count() - 1, _MOST_HELPERS) if missing and can_share() else 0
    helpers = [_helper(*missing[number::count]) for number in range(count)]
    try:
        for part in parts:
            _load(part)
    finally:
        for helper in filter(None, helpers):
            _end(helper)


@cache
def compile_the_rest() -> None:
    """In the background, while this process lives, and with whatever time the processor has to spare."""
    if not is_warm(EVERY_PART) and can_share() and (helper := _helper(_AFTERWARDS)):
        atexit.register(_end, helper)


def _helper(*arguments: str) -> subprocess.Popen[bytes] | None:
    """What it cannot do is done by whoever needs it."""
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with suppress(OSError):
        command = [sys.executable, "-P", "-m", "hedgeroute.search.warmup", *arguments]
        return subprocess.Popen(command, env=child_environment(), **quiet)
    return None


def _end(helper: subprocess.Popen[bytes]) -> None:
    helper.kill()
    helper.wait()


@cache
def _load(part: str) -> None:
    # Both forms of a half of the search are listed in one file of the cache, so they share a lock.
    with compiling(part, lock=part.removeprefix("workday-")):
        _PARTS[part]()


def _worker(
    vehicle: VehicleType, settings: Settings, travel_as: str | None = None, is_paired: bool = False
) -> Any:
    from hedgeroute.search.running.encoding import Encoding
    from hedgeroute.search.running.worker import Worker

    stop = Stop(id="stop", x=1, y=0, demand="1..2", closes=9)
    stops = (stop.replace(deliver_to="end"), Stop(id="end", x=2, y=0, demand=0)) if is_paired else (stop,)
    problem = Problem(
        depots=(Depot(id="depot", x=0, y=0),), stops=stops, fleet=(vehicle,), travel_as=travel_as
    )
    return Worker(Encoding(Pricer(problem, settings)))


def _half(trips: int, loop: bool) -> None:
    _worker(VehicleType(trips=trips), Settings(demand_model="typical")).compile(loop)


def _pairs(trips: int) -> None:
    _worker(VehicleType(trips=trips), Settings(demand_model="typical"), is_paired=True).compile(loop=False)


def _model(**settings: Any) -> None:
    """A worker links to its models as soon as it is made."""
    vehicle = VehicleType(capacity=9, max_duration=9 if "solver" in settings else None)
    _worker(vehicle, Settings(**{"demand_model": "typical"} | settings))


def _trouble(capacity: float | None = None, travel_as: str | None = None, is_paired: bool = False) -> None:
    settings = Settings(demand_model="typical", time_model="typical")
    _worker(VehicleType(capacity=capacity), settings, travel_as, is_paired).compile_trouble()


def _worst_case() -> None:
    import numpy as np

    from hedgeroute.models.demand.grid import Grid
    from hedgeroute.models.focal_states import SKIP_WHEN_LATE, STEP
    from hedgeroute.models.worst_case import WorstCase
    from hedgeroute.problem.quantity import known

    walk = WorstCase([Grid(1.0).sets(known(1))], np.zeros(1, STEP), SKIP_WHEN_LATE)
    walk.exact()
    walk.sampled()


def _distances() -> None:
    from hedgeroute.analysis.distance import tversky

    tversky.warm_up()


def _chains() -> None:
    from hedgeroute.search.strategies import chains

    chains.warm_up()


_PARTS: dict[str, Callable[[], None]] = {
    "workday-loop": partial(_half, 2, loop=True),
    "loop": partial(_half, 1, loop=True),
    "insertion": partial(_half, 1, loop=False),
    "distances": _distances,
    "chains": _chains,
    "belief": partial(_model, demand_model="belief"),
    "recourse": partial(_model, demand_model="recourse"),
    "overflow": partial(_trouble, capacity=9),
    "pair-overflow": partial(_trouble, capacity=9, is_paired=True),
    "worst-case": _worst_case,
    "lateness": partial(_trouble, travel_as="100%..150%"),
    "on-time": partial(_model, time_model="on-time"),
    "skip": partial(_model, time_model="skip"),
    "soft": partial(_model, travel_gamma=(1, 1, 1)),
    "duration": partial(_model, solver="tabu"),
    "pairs": partial(_pairs, 1),
    "workday-pairs": partial(_pairs, 2),
    "workday-insertion": partial(_half, 2, loop=False),
}
EVERY_PART = tuple(_PARTS)


def _main(parts: list[str]) -> None:
    if not parts:
        return warm_up(EVERY_PART)
    end_with_parent()
    if parts == [_AFTERWARDS]:
        lower_priority(to_idle=True)
        while not is_warm(WORKDAY):
            time.sleep(_POLL_SECONDS)
        parts = list(EVERY_PART)
    for part in parts:
        if not is_compiled(part):
            _load(part)


if __name__ == "__main__":
    _main(sys.argv[1:])
