"""How many cores this process may use, and who comes first on them."""

import os
import sys
from contextlib import suppress

import psutil


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def lower_priority(to_idle: bool = False) -> None:
    """Lets other processes go first. `to_idle` leaves this one only the time that they have to spare."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            priority = psutil.IDLE_PRIORITY_CLASS if to_idle else psutil.BELOW_NORMAL_PRIORITY_CLASS
            psutil.Process().nice(priority)
        else:
            os.nice(19 if to_idle else 2)
