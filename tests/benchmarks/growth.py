"""Every command that reads stops, at 1,000 and at 10,000 of them. `--scale` multiplies both sizes."""

import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.harness import table

SIZES = (1000, 10_000)
READ = "--capacity 100 --level 0.5,0.7,0.9"
SOLVE = f"{READ} --iterations 300 --variety 0"
REPLAN = "--plan p1 --now 09:00 --progress done.csv --iterations 300"
COMMANDS = {
    "check": f"check stops.csv {READ}",
    "solve, 300 iterations": f"solve stops.csv {SOLVE} --out result.json",
    "solve, with windows": f"solve windows.csv {SOLVE} --out timed.json",
    "evaluate": "evaluate result.json result.json",
    "shortlist": "shortlist result.json",
    "stress, 1,000 days": "stress result.json --days 1000",
    "report": "report result.json --out report.html",
    "replay, 8 days": "replay result.json --history history.csv",
    "replan, 300 iterations": f"replan result.json {REPLAN}",
    "replan, with windows": f"replan timed.json {REPLAN}",
    "close": "close result.json --plan p1 --progress done.csv --date 2025-03-10 --out closed.json",
    "solve --carry-over": "solve stops.csv --carry-over result.json --iterations 300",
    **{
        f"export .{suffix}": f"export result.json --plan p1 --out plan.{suffix}"
        for suffix in ("html", "xlsx", "csv", "geojson", "gpx", "sol")
    },
}


def write_town(folder, stop_count):
    """Fuzzy demands, about 20 stops to a route, spread evenly over 20 km."""
    rng = random.Random(stop_count)
    rows = ["id,name,type,lat,lon,demand,service,opens", "depot,Depot,depot,52.09,5.15,,,08:00"]
    visits = ["id,date,amount"]
    for number in range(stop_count):
        place, usual = f"{rng.uniform(52, 52.18):.5f},{rng.uniform(5, 5.3):.5f}", rng.randint(2, 8)
        rows.append(f'c{number},Shop {number},,{place},"triangle({usual - 1}, {usual}, {usual + 2})",5,')
        visits += [f"c{number},2025-03-0{day},{usual + rng.randint(-1, 2)}" for day in range(1, 9)]
    Path(folder, "done.csv").write_text("id,done_at,amount\nc0,08:40,5", "utf-8")
    Path(folder, "stops.csv").write_text("\n".join(rows), "utf-8")
    closing = ["closes", "", *(rng.choice(("12:00", "17:00")) for _ in range(stop_count))]
    Path(folder, "windows.csv").write_text("\n".join(map(",".join, zip(rows, closing, strict=True))), "utf-8")
    Path(folder, "history.csv").write_text("\n".join(visits), "utf-8")


def measured(words, folder):
    """Processor seconds, peak megabytes, and the longest time in which the command printed nothing."""
    command = [sys.executable, "-m", "hedgeroute", *words.split()]
    moments, lines = [time.monotonic()], []
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        for line in process.stdout:
            moments.append(time.monotonic())
            lines.append(line)
        _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1), (words, lines[-3:])
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    silence = max(later - earlier for earlier, later in pairwise([*moments, time.monotonic()]))
    return usage.ru_utime + usage.ru_stime, round(megabytes), silence


def growth(options):
    small, large = (round(size * options.scale) for size in SIZES)
    names = [name for name in COMMANDS if name.startswith("solve, ") or options.chosen([name])]
    figures = {name: [] for name in names}
    for size in (small, large):
        with tempfile.TemporaryDirectory() as folder:
            write_town(folder, size)
            for name in names:
                figures[name].append(measured(COMMANDS[name], folder))
    rows = [
        [f"`{name}`", few[0], many[0], many[0] / few[0], *many[1:]] for name, (few, many) in figures.items()
    ]
    header = [
        "Command",
        f"{small:,} stops, s",
        f"{large:,} stops, s",
        "Ratio",
        "Peak, MB",
        "Longest silence, s",
    ]
    table(
        "Growth",
        header,
        rows,
        "Seconds are processor time, start-up included. No peak can read below the benchmark's own.",
    )
