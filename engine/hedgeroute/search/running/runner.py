"""Runs batches of tasks on threads, within one budget for the whole run.

The kernels release the GIL, so threads use every core, share the matrices, and leave no process behind.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any, Self

from hedgeroute.problem.settings import Level, Settings, default_time_limit, longest_search
from hedgeroute.search.kernel.layout import COST
from hedgeroute.search.running.convergence import Convergence
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.remote import Remote
from hedgeroute.search.running.task import Budget, Found, Outcome, Task
from hedgeroute.search.running.worker import Worker
from hedgeroute.util.cores import core_count

# Counted runs are split this many ways on any machine, so that they give the same plans on all.
COUNTED_LANES = 2
_PULSE_SECONDS = 0.1


class TaskRunner:
    """Positions in the run are shares of its budget, from 0 to 1.

    A run that `is_open_ended` is given its time in stretches, within `seconds`, and the shares are those of a stretch.
    """

    def __init__(
        self,
        encoding: Encoding,
        settings: Settings,
        began: float,
        stop: threading.Event | None,
        remote: Remote | None = None,
    ) -> None:
        self.encoding, self.seed, self.counted = encoding, settings.seed, settings.iterations
        self.remote = remote
        self.threads = settings.workers or (remote.cluster.threads if remote else 0) or core_count()
        self.lost_cluster = False
        self.lanes = COUNTED_LANES if self.counted else self.threads
        self.is_open_ended = not (settings.time_limit or self.counted) and settings.solver == "auto"
        usual = longest_search if self.is_open_ended else default_time_limit
        self.seconds = settings.time_limit or (math.inf if self.counted else usual(encoding.stop_count))
        self._stretch: float | None = None
        self.iterations = 0
        self.latest: list[Found] = []
        # Seconds held back for pricing the plans at the end.
        self.reserve = 0.0
        self.on_pulse: Callable[[], None] = lambda: None
        # Adds to each task what holds for the whole run.
        self.complete: Callable[[Task], Task] = lambda task: task
        self._convergence: dict[Level | None, Convergence] = {}
        self._began, self._searching_since = began, time.monotonic()
        self._asked_to_stop, self._halt = stop or threading.Event(), threading.Event()
        self._counted_share, self._batches, self._busy_seconds = 0.0, 0, 0.0
        self._own, self._pulsed = threading.local(), time.monotonic()
        self._executor = ThreadPoolExecutor(self.threads, "search")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._call_halt()
        self._executor.shutdown(cancel_futures=True)

    @property
    def stopped(self) -> bool:
        return self._asked_to_stop.is_set()

    @property
    def share(self) -> float:
        if self.counted:
            return self._counted_share
        return min(1.0, (time.monotonic() - self._searching_since) / self._span)

    @property
    def progress(self) -> float:
        """For a bar. While the end is open, it is the share of the longest run."""
        return min(1.0, self.elapsed / self.seconds) if self.is_open_ended else self.share

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def allow(self, seconds: float, done: float = 0.0, is_last: bool = False) -> None:
        """Begins a stretch, in which the shares from `done` to 1 take so many seconds."""
        seconds = max(min(seconds, self.seconds - self.elapsed - self.reserve), 1e-3)
        self._stretch = seconds / (1 - done)
        self._searching_since = time.monotonic() - done * self._stretch
        if is_last:
            self.seconds = min(self.seconds, self.elapsed + seconds + self.reserve)

    def has_room(self, until: float) -> bool:
        return not self.stopped and self.elapsed < self.seconds and self.share < until - 1e-3

    def seconds_until(self, until: float) -> float | None:
        return None if self.counted else max(0.0, (until - self.share) * self._span)

    def iterations_until(self, until: float) -> float:
        """How many each lane can expect to do, at the pace so far."""
        left = max(0.0, until - self.share)
        if self.counted:
            return left * self.counted / self.lanes
        return left * self._span * self.iterations / max(self._busy_seconds, 1e-6)

    def step(self, until: float, parts: float) -> float:
        """The end of the first of so many equal parts between here and `until`."""
        return self.share + max(0.0, until - self.share) / max(parts, 1)

    def run(self, tasks: Sequence[Task], until: float) -> list[Outcome]:
        """Each task gives a plan, even with no budget left."""
        outcomes = self._run(list(map(self.complete, tasks)), until)
        for outcome in outcomes:
            self._record(outcome.best)
        for goal, history in self._convergence.items():
            history.count(sum(outcome.iterations for outcome in outcomes if _goal(outcome.best) == goal))
        return outcomes

    def run_groups(self, tasks: Sequence[Task], until: float) -> list[Outcome]:
        """For parts of a task that is complete. The caller joins their plans, and calls `report`."""
        return self._run(tasks, until)

    def report(self, best: Found, iterations: int) -> None:
        """The best whole plan, after so many more."""
        self.latest = [best]
        self._record(best)
        self._convergence[_goal(best)].count(iterations)

    def _run(self, tasks: Sequence[Task], until: float) -> list[Outcome]:
        self._batches += 1
        if self.counted:
            allowed = max(len(tasks) * (not self.iterations), round(until * self.counted) - self.iterations)
            budgets = [Budget(iterations=(allowed + number) // len(tasks)) for number in range(len(tasks))]
            self._counted_share = max(until, self._counted_share)
        else:
            budgets = [
                Budget((self.seconds_until(until) or 0.0) / math.ceil(len(tasks) / self.threads))
            ] * len(tasks)
        jobs = [
            (task, budgets[number], (self.seed, self._batches, number)) for number, task in enumerate(tasks)
        ]
        outcomes = self._on_cluster(self.remote, jobs) if self.remote else None
        if outcomes is None:
            outcomes = self.each(self._work, jobs)
        self.iterations += sum(outcome.iterations for outcome in outcomes)
        self._busy_seconds += sum(budget.seconds for budget in budgets)
        return outcomes

    def appraise(self, task: Task, is_complete: bool = False) -> Found:
        """The task's start with the search's own figures, and with any stop put in that it lacks and that fits."""
        task = task if is_complete else self.complete(task)
        job = replace(task, watched=(), logs_routes=False), Budget(iterations=0), (self.seed,), self._halt
        return self.begin(lambda: self._worker().run(*job)).result().best

    def late_gain(self) -> float:
        """By what share the plan aimed at, or else any level's best, got cheaper in the last third of its work."""
        histories = [self._convergence[None]] if None in self._convergence else self._convergence.values()
        return max((history.late_gain for history in histories), default=0.0)

    def _on_cluster(self, remote: Remote, jobs: Sequence[Any]) -> list[Outcome] | None:
        """None if the cluster is lost. The batch then gets its time again, to run on this machine."""
        began = time.monotonic()
        if (outcomes := remote.run(jobs, self._watch)) is None:
            self.remote, self.lost_cluster = None, not self.stopped
            if self.lost_cluster:
                lost = time.monotonic() - began
                self._began, self._searching_since = self._began + lost, self._searching_since + lost
                self._halt.clear()
        return outcomes

    def count(self, iterations: int) -> None:
        """Sets how much has been done, for a search that does not go through `run`."""
        self.iterations = iterations
        self._counted_share = min(1.0, iterations / (self.counted or math.inf))

    def begin(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Takes one of the threads until the function returns."""
        return self._executor.submit(function, *arguments)

    def each(self, function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Calls the function on the threads, while this one watches for Stop and reports progress."""
        futures = [self.begin(function, *job) for job in jobs]
        while not self._watch(futures):
            pass
        return [future.result() for future in futures]

    def _watch(self, futures: Sequence[Future[Any]]) -> bool:
        """Waits a moment, and says whether all are done."""
        if self.stopped or self.elapsed > self.seconds:
            self._call_halt()
        if not wait(futures, max(0.0, self._pulsed + _PULSE_SECONDS - time.monotonic())).not_done:
            return True
        self.on_pulse()
        self._pulsed = time.monotonic()
        return False

    def _call_halt(self) -> None:
        self._halt.set()
        if self.remote:
            self.remote.halt()

    @property
    def _span(self) -> float:
        return self._stretch or max(
            1e-6, self._began + self.seconds - min(self.reserve, self.seconds / 3) - self._searching_since
        )

    def _worker(self) -> Worker:
        if not hasattr(self._own, "worker"):
            self._own.worker = Worker(self.encoding)
        return self._own.worker

    def _work(self, task: Task, budget: Budget, seeds: tuple[int, ...]) -> Outcome:
        return self._worker().run(task, budget, seeds, self._halt, None if task.group else self._note)

    def _note(self, found: Found) -> None:
        self.latest = [*self.latest, found][-self.threads :]
        self._record(found)

    def _record(self, found: Found) -> None:
        self._convergence.setdefault(_goal(found), Convergence()).note(
            found.shortfall, found.objectives[COST]
        )


def _goal(found: Found) -> Level | None:
    return None if found.is_aimed else found.level
