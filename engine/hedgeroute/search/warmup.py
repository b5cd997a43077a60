"""Compiles the kernels once, or loads them from the cache. Runs as a program too."""

import threading
from functools import cache

from hedgeroute.compiling import compiling, is_compiled


@cache
def warm_up(workday: bool = False) -> None:
    """If another process is compiling, waits for it and then loads its work. A working day has its own search."""
    was_compiled = is_compiled(part_for(workday))
    with compiling(part_for(workday)):
        _use_the_search(workday)
        if not was_compiled:
            _use_the_rest()


def part_for(workday: bool) -> str:
    return "workday" if workday else "search"


def _use_the_search(workday: bool) -> None:
    from hedgeroute.models.pricer import Pricer
    from hedgeroute.problem.fleet import VehicleType
    from hedgeroute.problem.places import Depot, Stop
    from hedgeroute.problem.problem import Problem
    from hedgeroute.search.encoding import Encoding
    from hedgeroute.search.task import Budget, Task
    from hedgeroute.search.worker import Worker
    from hedgeroute.settings import Level

    problem = Problem(
        depots=(Depot(id="depot", x=0, y=0),),
        stops=(Stop(id="stop", x=1, y=0),),
        fleet=(VehicleType(trips=1 + workday),),
    )
    Worker(Encoding(Pricer(problem))).run(Task(Level()), Budget(iterations=1), (0,), threading.Event())


def _use_the_rest() -> None:
    import numpy as np

    from hedgeroute.models.grid import Grid
    from hedgeroute.models.leaves import SKIP_WHEN_LATE, STEP
    from hedgeroute.models.worst_case import WorstCase
    from hedgeroute.pool import tversky
    from hedgeroute.problem.quantity import known

    walk = WorstCase([Grid(1.0).sets(known(1))], np.zeros(1, STEP), SKIP_WHEN_LATE)
    walk.exact()
    walk.sampled()
    tversky.warm_up()


if __name__ == "__main__":
    warm_up(workday=True)
    warm_up()
