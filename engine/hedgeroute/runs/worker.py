"""A process that gets the search ready, runs the one job named on its standard input, and ends.

It also ends when that input closes, so it cannot outlive the dashboard, even one that is killed.
"""

import os
import signal
import threading
import time
import traceback
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING

from hedgeroute.errors import InputError
from hedgeroute.runs.job_files import STOP, Found, Request, Status, read, write

if TYPE_CHECKING:
    from hedgeroute.result import Result
    from hedgeroute.search.solve import Progress

_SECONDS_TO_STOP = 5.0
_POLL_SECONDS = 0.1


def run(folder: Path, stop: threading.Event) -> None:
    """Solves the folder's request, and keeps its status and its plans up to date."""
    from hedgeroute.decide.race import race
    from hedgeroute.search.solve import solve  # slow to import, so only once the input is being watched

    began = time.monotonic()

    def report(result: "Result | None", status: Status) -> None:
        if result is not None:
            write(folder, Found(**{name: getattr(result, name) for name in Found.model_fields}))
        write(folder, status.replace(seconds=time.monotonic() - began))

    def on_progress(progress: "Progress") -> None:
        report(progress.result, Status(share=progress.share, message=progress.message))

    try:
        request = read(folder, Request)
        if request is None:
            raise InputError("The job's file could not be read.")
        arguments = dict(request)
        if solvers := arguments.pop("solvers"):
            result, laps = race(
                request.problem, request.settings, solvers, request.conditions, on_progress, stop
            )
        else:
            result, laps = solve(**arguments, on_progress=on_progress, stop=stop), ()
        report(
            result, Status(share=1, message="", ending="stopped" if stop.is_set() else "finished", laps=laps)
        )
    except InputError as error:
        report(None, Status(message=str(error), ending="failed"))
    except Exception as error:
        traceback.print_exc()
        cause = (
            "The machine ran out of memory" if isinstance(error, MemoryError) else "The search hit a fault"
        )
        report(None, Status(message=f"{cause}. The terminal has the details.", ending="failed"))


def _watch_input(job: Future[Path], stop: threading.Event, ready: threading.Event) -> None:
    line = b""
    while chunk := os.read(0, 4096):
        line += chunk
        if line.endswith(b"\n"):
            job.set_result(Path(os.fsdecode(line[:-1])))
            threading.Thread(target=_watch_for_stop, args=(job.result(), stop, ready), daemon=True).start()
    os._exit(0)


def _watch_for_stop(folder: Path, stop: threading.Event, ready: threading.Event) -> None:
    while folder.exists() and not (folder / STOP).exists():
        time.sleep(_POLL_SECONDS)
    stop.set()
    if ready.is_set() and folder.exists():
        time.sleep(_SECONDS_TO_STOP)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C ends the dashboard, and that ends this
    job: Future[Path] = Future()
    stop, ready = threading.Event(), threading.Event()
    threading.Thread(target=_watch_input, args=(job, stop, ready), daemon=True).start()
    from hedgeroute.search.warmup import warm_up

    warm_up()
    ready.set()
    if hasattr(os, "nice"):
        os.nice(2)  # the search takes every core, and the page must stay quick
    run(job.result(), stop)
    os._exit(0)  # a normal exit spends a second on unloading the kernels


if __name__ == "__main__":
    main()
