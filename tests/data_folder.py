"""The folder of published instances and real files. tests/benchmarks/README.md says what it holds."""

import os
from pathlib import Path

VARIABLE = "HEDGEROUTE_TEST_DATA"
HELP = f"the folder of published instances and real files (default: ${VARIABLE}, or ../shared)"


def data_folder():
    return Path(os.environ.get(VARIABLE) or Path(__file__).resolve().parents[2] / "shared").resolve()


def use_data_folder(folder):
    """Also in the processes that this one starts."""
    os.environ[VARIABLE] = str(Path(folder).resolve())
