"""A connection to a Dask cluster. Its address is never saved, so that opening a file contacts nobody."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from hedgeroute.errors import InputError

_CONNECT_SECONDS = 4
_JOIN_SECONDS = 4


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address
        self._executor = client.get_executor(pure=False)

    @property
    def threads(self) -> int:
        """Zero once the scheduler, or its last worker, is gone."""
        try:
            return sum(self.client.nthreads().values()) if self.client.status == "running" else 0
        except OSError:
            return 0

    def share(self, text: str) -> Any:
        """A stand-in for text that many tasks need. It is a task itself, so it outlives the worker that holds it."""
        return self.client.submit(bytes.decode, text.encode(), pure=False)

    def gather(
        self,
        function: Callable[..., Any],
        jobs: Sequence[tuple[Any, ...]],
        are_done: Callable[[Sequence[Future[Any]]], bool] = lambda futures: not wait(futures, 0.1).not_done,
    ) -> list[Any] | None:
        """Each job's result, or None if the whole cluster goes. Dask repeats the job of a worker that dies."""
        with suppress(OSError, RuntimeError, CancelledError):
            futures = [self._executor.submit(function, *job) for job in jobs]
            while not (done := are_done(futures)) and self.threads:
                pass
            if done:
                return [future.result() for future in futures]
        return None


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
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Check that it runs, and that the address looks like "
            "tcp://127.0.0.1:8786."
        ) from None
    try:
        try:
            client.wait_for_workers(1, timeout=_JOIN_SECONDS)
            client.run(_is_installed)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with: dask worker {address}"
            ) from None
        except (ImportError, AttributeError):
            raise InputError(
                f"A worker of {address} lacks Hedgeroute. Install the same release on each."
            ) from None
        yield Cluster(client, address)
    finally:
        client.close(timeout=_CONNECT_SECONDS)


def _is_installed() -> None:
    """A worker can only run this if it can import it."""
