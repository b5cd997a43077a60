"""The days of the `suggestion` suite. It uses only what release 322c273 has, and as a program gives its suggestion.

python -m tests.benchmarks.doubtful_days NAME SEED
"""

import json
import math
import random
import sys
import time
from contextlib import contextmanager

from hedgeroute import Depot, Problem, Settings, Stop, VehicleType, advise, read_problem, solve
from tests.data_folder import data_folder

SHARED = data_folder()
KINDS = ("triangles", "doubtful", "tight", "masses", "windows")
# The search was tuned on numbers from 100 up.
NAMES = ("wholesale", "bins", *(f"{KINDS[number % len(KINDS)]}-{number + 1}" for number in range(20)))
TRIANGLE = "triangle(70%, 100%, 140%)"


def day(name):
    days = SHARED / "days"
    streets = {"map": SHARED / "maps" / "liechtenstein.osm.pbf", "profile": "truck"}
    if name == "wholesale":
        return read_problem(days / "wholesale.xlsx", demand_as=TRIANGLE, **streets)
    if name == "bins":
        tables = {"fleet": days / "trucks.csv", "history": days / "bin-history.csv"}
        return read_problem(days / "bins.csv", **tables, **streets)
    return _generated(name)


def _generated(name):
    """60 to 200 stops in villages, 8 to 16 to a vehicle.

    `doubtful`: one customer in eight may take up to three times as much, and the others are nearly sure.
    `tight`: the fleet has about 15% more room than the typical demands. `windows`: times are uncertain too.
    """
    kind, rng = name.split("-")[0], random.Random(name)
    count, capacity = rng.randint(60, 200), 10 * rng.randint(14, 28)
    centres = [(rng.uniform(-25, 25), rng.uniform(-25, 25)) for _ in range(3 + count // 25)]
    stops, total = [], 0
    for number in range(1, count + 1):
        (x, y), opens, demand = rng.choice(centres), rng.uniform(60, 300), rng.randint(5, 30)
        hours = {"opens": opens, "closes": opens + rng.choice((90, 120, 180))} if kind == "windows" else {}
        total += demand
        if kind == "doubtful":
            low, high = (0.4, 3.0) if rng.random() < 1 / 8 else (0.95, 1.05)
            demand = f"triangle({low * demand:.2f}, {demand}, {high * demand:.2f})"
        place = {"x": rng.gauss(x, 6), "y": rng.gauss(y, 6)}
        stops.append(Stop(id=str(number), demand=demand, service=10, **place, **hours))
    vehicles = math.ceil(1.15 * total / capacity) if kind == "tight" else None
    fleet = [
        VehicleType(
            capacity=math.ceil(1.15 * total / vehicles) if vehicles else capacity,
            count=vehicles,
            fixed_cost=25,
        )
    ]
    doubts = {
        "doubtful": {},
        "masses": {"demand_as": "100%: 0.7 | 80%..150%: 0.3"},
        "windows": {"demand_as": TRIANGLE, "travel_as": "100%: 0.7 | 100%..160%: 0.3"},
    }.get(kind, {"demand_as": TRIANGLE})
    return Problem(name=name, depots=[Depot(id="0", x=0, y=0)], stops=stops, fleet=fleet, **doubts)


@contextmanager
def processor_clock(share=1.0):
    """The search's clock runs as if it had this share of one core, whatever else the machine is doing."""
    real = time.monotonic
    time.monotonic = lambda: time.process_time() / share
    try:
        yield
    finally:
        time.monotonic = real


def suggested(problem, seed, share=1.0, **settings):
    """The suggestion, and the seconds that the search took. A short run loads the kernels first."""
    solve(problem, Settings(**settings | {"iterations": 1, "time_limit": None, "workers": 1}))
    with processor_clock(share):
        began = time.monotonic()
        result = solve(problem, Settings(seed=seed, workers=1, **settings))
        seconds = time.monotonic() - began
    return advise(result).plan, seconds


if __name__ == "__main__":
    plan, seconds = suggested(day(sys.argv[1]), int(sys.argv[2]))
    routes = [route.model_dump(include={"stops", "reloads", "vehicle_type"}) for route in plan.routes]
    print(json.dumps([routes, seconds]))
