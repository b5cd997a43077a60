"""Runs the search's tasks on a Dask cluster. They are the same tasks, with the same seeds, as on threads."""

import json
import math
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import lru_cache
from typing import Any

from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.result import Result
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Budget, Outcome, Task
from hedgeroute.search.running.worker import Worker
from hedgeroute.search.warmup import PLAIN, parts_for, warm_up
from hedgeroute.util.cluster import Cluster, in_background

_POLL_SECONDS = 0.3
_own, _building = threading.local(), threading.Lock()


class Remote:
    def __init__(self, cluster: Cluster, pricer: Pricer, conditions: Conditions | None) -> None:
        from distributed import Event

        self.cluster = cluster
        brief = Result(plans=(), settings=pricer.settings, problem=pricer.problem).to_json()
        self._brief = cluster.share(json.dumps([brief, (conditions or Conditions()).model_dump()]))
        self._halt = Event(uuid.uuid4().hex, cluster.client)
        self._halted = False

    def warm_up(self, stop: threading.Event | None = None, parts: Sequence[str] = PLAIN) -> None:
        """Compiles on every worker, as a task, so that the worker keeps answering the scheduler.

        The workers then go on to build their matrices, while this machine builds its own.
        """

        def are_done(futures: Sequence[Future[Any]]) -> bool:
            if stop and stop.is_set():
                self.cluster.give_up()
            return not wait(futures, _POLL_SECONDS).not_done

        workers = self.cluster.workers
        self.cluster.gather(warm_up, [(parts,)] * len(workers), are_done, workers)
        in_background(lambda: self.cluster.gather(_prepare, [(self._brief,)] * len(workers), workers=workers))

    def run(
        self,
        jobs: Sequence[tuple[Task, Budget, tuple[int, ...]]],
        are_done: Callable[[Sequence[Future[Any]]], bool],
    ) -> list[Outcome] | None:
        # Left to itself, Dask may queue two short tasks on one worker, and all the others would wait for it.
        seats = self.cluster.seats(len(jobs))
        calls = [(self._brief, self._halt.name, *job) for job in jobs]
        return self.cluster.gather(_work, calls, are_done, seats)

    def halt(self) -> None:
        if not self._halted:
            self.cluster.hurry()
            wait([in_background(self._halt.set)], _POLL_SECONDS)
        self._halted = True


class _Halt(threading.Event):
    """Asks the scheduler now and then whether the run has been stopped. The search does not wait for the answer."""

    def __init__(self, name: str) -> None:
        from distributed import Event, get_client, get_worker

        super().__init__()
        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]
        self._event, self._asked = Event(name, get_client()), time.monotonic()

    def is_set(self) -> bool:
        if time.monotonic() > self._asked + _POLL_SECONDS:
            self._asked = math.inf
            in_background(self._ask)
        return super().is_set()

    def _ask(self) -> None:
        is_halted = True  # also if the scheduler is gone
        try:
            # Dask cancels the task of a client that has gone, but cannot end it.
            is_halted = self._task.state == "cancelled" or self._event.is_set()
        finally:
            self._asked = time.monotonic()
            if is_halted:
                self.set()


@lru_cache(maxsize=4)  # a comparison searches several problems at once
def _encoding(brief: str) -> Encoding:
    text, conditions = json.loads(brief)
    result = Result.from_json(text)
    pricer = Pricer(result.problem, result.settings)
    warm_up(parts_for(pricer.problem, pricer.settings))
    return Encoding(pricer, Conditions(**conditions))


def _prepare(brief: str) -> None:
    with _building:
        _encoding(brief)


def _work(brief: str, halt: str, task: Task, budget: Budget, seeds: tuple[int, ...]) -> Outcome:
    with _building:
        encoding = _encoding(brief)
    if not hasattr(_own, "worker") or _own.worker.encoding is not encoding:
        _own.worker = Worker(encoding)
    return _own.worker.run(task, budget, seeds, _Halt(halt))
