import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from hedgeroute.cli import main

# The depot is in the middle of a square of side 20; two of its corners fit in one vehicle of 10, typically.
CORNERS = """id,name,type,x,y,demand
0,Yard,depot,0,0,
a,North-east,,10,10,5
b,North-west,,-10,10,5
c,South-west,,-10,-10,5
d,South-east,,10,-10,5
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds corners.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HEDGEROUTE_DEBUG", "1")
    Path("corners.csv").write_text(CORNERS, "utf-8")
    return lambda line: Outcome(main(shlex.split(line)), *capsys.readouterr())
