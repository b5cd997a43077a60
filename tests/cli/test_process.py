"""What only a process of its own can show."""

import signal
import subprocess
import sys

import pytest

from hedgeroute import Result


def test_help_loads_no_heavy_library():
    script = "import sys; from hedgeroute.cli import main; main(['solve', '--help']); print(*sys.modules)"
    words = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "--demand-as" in words
    assert not {"numpy", "numba", "pandas", "streamlit"} & set(words)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_keeps_what_was_found(tmp_path):
    command = [
        sys.executable,
        "-m",
        "hedgeroute",
        "solve",
        "sample:waste",
        "--time-limit",
        "600",
        "--out",
        "r.json",
    ]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as solving:
        try:
            next(line for line in solving.stderr if line.startswith("Searching"))
            solving.send_signal(signal.SIGINT)
            out, err = solving.communicate(timeout=120)
        finally:
            solving.kill()
    assert solving.returncode == 0 and "Stopped early" in err and "p1" in out
    assert not Result.load(tmp_path / "r.json").plans[0].unserved
