"""Runs one of the papers' solvers on the runner's threads, and feeds the search's pool."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module

import numpy as np

from hedgeroute.jit.compiling import compiling, is_compiled
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Generation
from hedgeroute.search.kernel.layout import COST, RANGE
from hedgeroute.search.papers import moves
from hedgeroute.search.papers.lane import Lane
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.state import SearchState
from hedgeroute.search.running.task import non_dominated

# About what one iteration of the main search does.
ROUTES_PER_ITERATION = 100
_MOST_GENERATIONS = 400
# Enough work to reach each of a solver's kernels.
_REHEARSAL = {"annealing": 10_000, "memetic": 2_000, "tabu": 2_000, "grasp": 60_000, "nsga2": 10_000}


def _method(solver: str) -> Callable[[Lane], None]:
    return import_module(f"{__package__}.{solver}").search


def is_ready(solver: str) -> bool:
    return is_compiled(solver, apart="papers")


@cache
def prepare(solver: str) -> None:
    """Compiles or loads a solver by running it on a few stops. It waits for another process that is compiling."""
    stops = [Stop(id=str(number), x=number, y=number % 3) for number in range(1, 7)]
    problem = Problem(depots=(Depot(id="0", x=0, y=0),), stops=stops)
    objectives = (COST,) if solver in ("annealing", "memetic") else (COST, RANGE)
    with compiling(solver, apart="papers", lock="papers"):
        lane = Lane(Encoding(Pricer(problem)), objectives, work=_REHEARSAL[solver])
        _method(solver)(lane)
        if solver == "memetic":  # its local search for missed windows
            moves.descend(lane.plan, moves.SWAP, moves.SWAP, moves.BLENDS, 1)


def run_solver(search: SearchState) -> tuple[Generation, ...] | None:
    """Each lane is an independent run. Returns the first one's generations, if the solver keeps any."""
    runner, settings = search.runner, search.pricer.settings
    work = runner.counted and math.ceil(runner.counted * ROUTES_PER_ITERATION / runner.lanes)
    lanes = [
        Lane(search.encoding, search.objectives, n, work, lambda: runner.share) for n in range(runner.lanes)
    ]
    report, method = runner.on_pulse, _method(settings.solver)

    def pulse() -> None:
        if runner.stopped or runner.elapsed > runner.seconds or (not runner.counted and runner.share >= 1):
            for lane in lanes:
                lane.halt()
        had_none = not search.fronts
        _gather(search, lanes)
        if had_none:  # pricing a few plans tells the runner how much time to hold back for the rest
            search.front_plans(1)
        report()

    runner.on_pulse = pulse
    try:
        runner.each(method, [(lane,) for lane in lanes])
    finally:
        for lane in lanes:
            lane.halt()
    _gather(search, lanes)
    for front in (front for lane in lanes for front in lane.found.values() if front):
        search.keep(front[0].routes)
    if not search.pool.best(search.pricer.lowest_level):
        search.keep(())
    generations = lanes[0].generations
    shown = np.unique(np.linspace(0, len(generations) - 1, _MOST_GENERATIONS).round().astype(int))
    return tuple(generations[number] for number in shown) if generations else None


def _gather(search: SearchState, lanes: Sequence[Lane]) -> None:
    for level in search.levels:
        if found := [one for lane in lanes for one in lane.found.get(level, ())]:
            search.fronts[level] = non_dominated(found, search.objectives[0], search.objectives[-1])
    search.activity = lanes[0].activity
    search.runner.count(sum(int(lane.state["work"]) for lane in lanes) // ROUTES_PER_ITERATION)
