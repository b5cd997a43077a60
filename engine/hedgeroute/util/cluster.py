"""A connection to a Dask cluster. Its address is never saved, so that opening a file contacts nobody.

Dask waits for ever for a scheduler that is frozen, so every question to it is asked on a thread that can be left.
"""

import hashlib
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import cache
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from hedgeroute.util.errors import InputError

_CONNECT_SECONDS = 4
_JOIN_SECONDS = 4
_CLOSE_SECONDS = 2
_SILENCE_SECONDS = 10
# The scheduler itself waits five minutes for a worker that is frozen.
_WORKER_SILENCE_SECONDS = 20
# After Stop or the time limit: for the scheduler to answer, and for the tasks to end.
_HURRIED_SILENCE_SECONDS = 4
_GRACE_SECONDS = 10
_POLL_SECONDS = 0.3


class Cluster:
    def __init__(self, client: Any, address: str, threads: dict[str, int]) -> None:
        self.client, self.address = client, address
        self._threads, self._heard = threads, time.monotonic()
        self._silence, self._deadline = _SILENCE_SECONDS, math.inf
        self._given_up = threading.Event()
        in_background(self._listen)

    @property
    def workers(self) -> list[str]:
        return list(self._threads)

    def seats(self, count: int) -> list[str]:
        """A worker for each of so many jobs, so that no thread has two while another has none."""
        threads = self._threads
        places = sorted((nth, worker) for worker, own in threads.items() for nth in range(own))
        return [worker for _, worker in islice(cycle(places), count)]

    @property
    def threads(self) -> int:
        """Zero, for good, once the scheduler or its last worker is gone or silent."""
        now = time.monotonic()
        if now > min(self._heard + self._silence, self._deadline):
            self.give_up()
        return 0 if self._given_up.is_set() else sum(self._threads.values())

    def hurry(self) -> None:
        """The work has been called off, so a cluster that does not hand it over soon is given up."""
        self._silence = min(self._silence, _HURRIED_SILENCE_SECONDS)
        self._deadline = min(self._deadline, time.monotonic() + _GRACE_SECONDS)

    def give_up(self) -> None:
        self._given_up.set()

    def share(self, text: str) -> Any:
        """A stand-in for text that many tasks need. It is a task itself, so it outlives the worker that holds it."""
        return self.client.submit(bytes.decode, text.encode(), pure=False)

    def gather(
        self,
        function: Callable[..., Any],
        jobs: Sequence[tuple[Any, ...]],
        are_done: Callable[[Sequence[Future[Any]]], bool] = lambda futures: not wait(futures, 0.1).not_done,
        workers: Sequence[str] = (),
    ) -> list[Any] | None:
        """Each job's result, or None if the cluster cannot finish them and the caller must.

        Dask repeats the job of a worker that dies, until it has killed several. `workers` has a wish for each job.
        """
        futures = []
        for number, job in enumerate(jobs if self.threads else ()):
            wish = {"workers": [workers[number]], "allow_other_workers": True} if workers else {}
            with suppress(Exception):  # a closed client refuses with a bare Exception
                executor = self.client.get_executor(pure=False, **wish)
                futures.append(executor.submit(_if_same_release, release(), function, *job))
        while len(futures) == len(jobs) and self.threads:
            if are_done(futures):
                # Whatever failed, KilledWorker too: a fault of the job itself will show again on this machine.
                if not any(future.cancelled() or future.exception() for future in futures):
                    return [future.result() for future in futures]
                break
        self.give_up()
        return None

    def _listen(self) -> None:
        def longest_silence(dask_scheduler: Any) -> float:
            """Of the workers that have tasks. It is nested so that the scheduler needs no Hedgeroute."""
            from distributed.metrics import time

            busy = (worker for worker in dask_scheduler.workers.values() if worker.processing)
            return max((time() - worker.last_seen for worker in busy), default=0.0)

        try:
            while self._threads and not self._given_up.wait(_POLL_SECONDS):
                self._threads, self._heard = self.client.nthreads(), time.monotonic()
                if self.client.run_on_scheduler(longest_silence) > _WORKER_SILENCE_SECONDS:
                    break
        finally:
            self.give_up()


def in_background(call: Callable[[], Any]) -> Future[Any]:
    """On a thread that does not keep the process from ending."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A cluster needs Dask. Install Hedgeroute with its extra: pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        opening = in_background(lambda: Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        client = opening.result(_CONNECT_SECONDS + _SILENCE_SECONDS)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check that it runs, and that the address looks like "
            "tcp://127.0.0.1:8786."
        ) from None
    cluster = None
    try:
        cluster = Cluster(client, address, _checked_threads(client, address))
        yield cluster
    finally:
        if cluster:
            cluster.give_up()
        wait([in_background(lambda: client.close(timeout=_CLOSE_SECONDS))], _CLOSE_SECONDS)


def _checked_threads(client: Any, address: str) -> dict[str, int]:
    """How many threads each worker has."""

    def check() -> dict[str, int]:
        try:
            client.wait_for_workers(1, timeout=_JOIN_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with: dask worker {address}"
            ) from None
        releases = client.run(release, on_error="return")
        if others := [worker for worker, theirs in releases.items() if theirs != release()]:
            raise InputError(
                f"The worker {others[0]} of {address} lacks Hedgeroute, or has another release of it. "
                "Install the same release on each machine, and restart the workers."
            )
        return client.nthreads()

    try:
        return in_background(check).result(_JOIN_SECONDS + _SILENCE_SECONDS)
    except (OSError, RuntimeError):
        raise InputError(f"The scheduler at {address}, or one of its workers, stopped answering.") from None


@cache
def release() -> str:
    """A digest of the sources, since two installations with one version number may still price differently."""
    digest, package = hashlib.sha256(), Path(__file__).parents[1]
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _if_same_release(expected: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """A worker may join after the others were checked."""
    if release() != expected:
        raise RuntimeError("This worker has another release of Hedgeroute.")
    return function(*arguments)
