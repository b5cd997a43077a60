"""A real Dask scheduler on loopback, with two workers of one thread each."""

import subprocess
import sys
from contextlib import contextmanager

from tests.build import free_address


@contextmanager
def local_cluster(folder):
    """Its address, the workers' processes and the scheduler's."""
    from distributed import Client

    address = free_address()

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)

    scheduler = start("scheduler", "--port", address.rpartition(":")[2])
    workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers, scheduler
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()
