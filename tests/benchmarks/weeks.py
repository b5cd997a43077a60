"""Whole weeks: the published ones with tips, and a large made-up one. `week_rules.py` checks every plan."""

import csv
import json
import tempfile
import time
from pathlib import Path

from hedgeroute import Settings, plan_week, read_problem
from hedgeroute.search.week.run import prepare
from tests.benchmarks.harness import BENCHMARKS, files, gap, mean, peak_megabytes, table
from tests.benchmarks.week_rules import checked_cost, generated_week


def _planned(path, seconds, seed):
    """The checked cost, the seconds taken with reading, and the most memory."""
    prepare()
    began = time.perf_counter()
    result = plan_week(read_problem(path), settings=Settings(time_limit=seconds, seed=seed))
    taken = time.perf_counter() - began
    days = {day: [list(map(int, route.path)) for route in plan.routes] for day, plan in result.plans.items()}
    cost = checked_cost(json.loads(path.read_text("utf-8")), days)
    assert abs(cost - result.cost) < 1e-6
    return cost, taken, peak_megabytes()


def weeks(options):
    known = {}
    for folder in ("weeks", "waste-tips"):
        with (BENCHMARKS / folder / "best-known.csv").open(encoding="utf-8") as file:
            known |= {row["instance"]: row for row in csv.DictReader(file)}
    paths = options.chosen([*files("weeks", "*.geojson"), *files("waste-tips", "*.geojson")])
    seeds, rows, gaps = range(options.seeds or 1), [], {True: [], False: []}
    for path in paths:
        best, is_proven = (
            float(known[path.stem]["best_known"]),
            known[path.stem]["proven_optimal"].lower() == "true",
        )
        runs = [_planned(path, 10 * options.scale, seed) for seed in seeds]
        gaps[is_proven] += [gap(cost, best) for cost, _, _ in runs]
        costs = ", ".join(f"{cost:g}" for cost, _, _ in runs)
        rows.append([path.stem, f"{best:g}", "yes" if is_proven else "", costs, max(run[1] for run in runs)])
    summary = f"{gaps[True].count(0)} of {len(gaps[True])} runs reach a proven optimum."
    if gaps[False]:
        summary += f" The others are {mean(gaps[False]):+.2f}% from the best known."
    table("Weeks with tips", ["Instance", "Best known", "Proven", "Found", "Seconds"], rows, summary)


def large_week(options):
    file = generated_week(1, 1000, 5, 14)
    visits = sum(feature["properties"]["frequency"] for feature in file["features"])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "week.geojson"
        path.write_text(json.dumps(file), "utf-8")
        row = _planned(path, 55 * options.scale, 0)
    table(f"1,000 customers, {visits:,} visits in five days", ["Cost", "Seconds", "MB"], [row])
