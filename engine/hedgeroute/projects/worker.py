"""A process that gets the search ready, runs the one job named on its standard input, and ends.

It does not outlive the dashboard, even one that is killed.
"""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.result import Lap, Result
from hedgeroute.projects.job_files import STOP, Found, FoundWeek, Request, Status, read, write
from hedgeroute.projects.studies import KeptStudy
from hedgeroute.util.cores import lower_priority
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import NotWritten
from hedgeroute.util.parent_process import end_with_parent
from hedgeroute.util.record import Record

if TYPE_CHECKING:
    from hedgeroute.search.solve import Progress

_SECONDS_TO_STOP = 5.0
_POLL_SECONDS = 0.1
_LAST_TRIES = 4


def run(folder: Path, stop: threading.Event) -> None:
    """Solves the folder's request, and keeps its status and its plans up to date."""
    began = time.monotonic()
    laps: list[Lap] = []

    def report(result: Result | None, status: Status) -> None:
        tries = _LAST_TRIES if status.ending else 1  # the next report makes up for any but the last
        if result is not None:
            found = Found(**{name: getattr(result, name) for name in Found.model_fields})
            if (refusal := _post(folder, found, tries)) and status.ending:
                status = Status(message=f"Its last plans could not be saved. {refusal}", ending="failed")
        _post(folder, status.replace(seconds=time.monotonic() - began, laps=laps), tries)

    def on_progress(progress: "Progress") -> None:
        report(progress.result, Status(share=progress.share, message=progress.message))

    try:
        report(None, Status())
        request = read(folder, Request)
        if request is None:
            raise InputError("The job's file could not be read.")
        result = _work(folder, request, on_progress, stop, laps.append)
        report(result, Status(share=1, message="", ending="stopped" if stop.is_set() else "finished"))
    except InputError as error:
        report(None, Status(message=str(error), ending="failed"))
    except Exception as error:
        traceback.print_exc()
        cause = (
            "The machine ran out of memory" if isinstance(error, MemoryError) else "The search hit a fault"
        )
        report(None, Status(message=f"{cause}. The terminal has the details.", ending="failed"))


def _work(
    folder: Path,
    request: Request,
    on_progress: Callable[["Progress"], None],
    stop: threading.Event,
    on_lap: Callable[[Lap], None],
) -> Result | None:
    """A week and a study are posted in files of their own."""
    from hedgeroute.decide.advice.race import race
    from hedgeroute.projects.week import planning
    from hedgeroute.search.solve import solve  # slow to import, so only once the parent is being watched

    if request.week:
        planning.run(request, partial(_post_week, folder), on_progress, stop)
        return None
    if request.study:
        _study(folder, request, on_progress, stop)
        return None
    if solvers := request.solvers:
        return race(
            request.problem, request.settings, solvers, request.conditions, on_progress, stop, on_lap
        )[0]
    arguments = {
        name: value for name, value in request if name not in ("study", "options", "week", "solvers")
    }
    return solve(**arguments, on_progress=on_progress, stop=stop)


def _study(
    folder: Path, request: Request, on_progress: Callable[["Progress"], None], stop: threading.Event
) -> None:
    from hedgeroute.decide.what_if.comparing import what_if

    problem, settings = request.problem, request.settings
    study = what_if(
        Result(plans=request.start, settings=settings, problem=problem),
        request.options,
        curve=None if request.study == "options" else request.study,
        conditions=request.conditions,
        iterations=settings.iterations,
        seed=settings.seed,
        workers=settings.workers,
        on_progress=lambda progress: on_progress(progress._replace(result=None)),
        stop=stop,
        scheduler=request.scheduler,
    )
    kept = KeptStudy.of(study, problem, settings, request.options).replace(
        conditions=request.conditions or Conditions()
    )
    if refusal := _post(folder, kept, _LAST_TRIES):
        raise InputError(f"Its figures could not be saved. {refusal}")


def _post_week(folder: Path, week: FoundWeek) -> None:
    if refusal := _post(folder, week, _LAST_TRIES):
        raise InputError(f"It could not be saved. {refusal}")


def _post(folder: Path, message: Record, tries: int) -> NotWritten | None:
    """Returns the last refusal, if no try succeeded."""
    refusal = None
    for _ in range(tries):
        try:
            write(folder, message)
            return None
        except NotWritten as error:
            refusal = error
    return refusal


def _watch_for_stop(folder: Path, stop: threading.Event) -> None:
    while os.path.exists(folder) and not os.path.exists(folder / STOP):
        time.sleep(_POLL_SECONDS)
    stop.set()
    if os.path.exists(folder):
        time.sleep(_SECONDS_TO_STOP)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C ends the dashboard, and that ends this
    end_with_parent()
    from hedgeroute.search.warmup import EVERY_PART, WORKDAY, is_warm, warm_up

    # The sample that the dashboard opens on is a working day.
    warm_up([part for part in EVERY_PART if part in WORKDAY or is_warm([part])])
    # On Windows, a thread that waits for input hangs another's import of SciPy. So only this thread reads it.
    if (line := sys.stdin.buffer.readline()).endswith(b"\n"):
        folder, stop = Path(os.fsdecode(line[:-1])), threading.Event()
        threading.Thread(target=_watch_for_stop, args=(folder, stop), daemon=True).start()
        lower_priority()  # the search takes every core, and the page must stay quick
        run(folder, stop)
    os._exit(0)  # a normal exit spends a second on unloading the kernels


if __name__ == "__main__":
    main()
