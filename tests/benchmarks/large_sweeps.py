"""Sweeps of levels on thousands of uncertain stops, in little time."""

import random
import time

from hedgeroute import Problem, Settings, solve
from tests.benchmarks import recipes
from tests.benchmarks.harness import gap, peak_megabytes, table


def city(stop_count, widths=(60, 120, 240), demand_as=recipes.TRIANGLES, seed=0):
    """Districts and scattered stops over 50 km, with windows of these widths between 08:00 and 18:00."""
    rng = random.Random(seed)
    districts = [(rng.uniform(-0.3, 0.3), rng.uniform(-0.2, 0.2)) for _ in range(25)]
    stops = []
    for number in range(stop_count):
        (east, north), spread = (rng.choice(districts), 0.03) if number % 2 else ((0, 0), 0.13)
        stop = {"id": str(number), "x": 5 + rng.gauss(east, 1.5 * spread), "y": 52 + rng.gauss(north, spread)}
        stop |= {"demand": rng.randint(2, 18), "service": 5}
        if widths:
            width = rng.choice(widths)
            stop["opens"] = rng.randint(480, 1080 - width)
            stop["closes"] = stop["opens"] + width
        stops.append(stop)
    depot = {"id": "depot", "x": 5, "y": 52, "opens": 360, "closes": 1260}
    return Problem(
        geographic=True, depots=[depot], stops=stops, fleet=[{"capacity": 250}], demand_as=demand_as
    )


def _run(stop_count, shape, seconds, settings):
    problem, began = city(stop_count, **shape), time.monotonic()
    result = solve(problem, Settings(time_limit=seconds, **settings))
    assert not any(plan.unserved or plan.violations for plan in result.front), result.notices
    top = max(result.settings.sweep[-1])
    safest = next(plan for plan in result.plans if top in plan.best_at)
    ended = time.monotonic() - began
    return safest.metrics["cost"], result.plans[0].metrics["cost"], len(result.front), ended, peak_megabytes()


CASES = {
    "8,000 fuzzy, windows": (8000, {}, {"levels": 1.0}),
    "8,000 fuzzy, no windows": (8000, {"widths": ()}, {"levels": 1.0}),
    "2,000 with masses, windows": (2000, {"demand_as": recipes.MASSES}, {"min_belief": 1.0}),
}


def large_sweeps(options):
    """The safe end of a 6 s sweep, beside 24 s at that level alone."""
    rows, workers = [], options.workers or 2
    for name in options.chosen(CASES):
        stop_count, shape, alone = CASES[name]
        [(safest, cheapest, *rest)], [(longer, *_)] = (
            options.run(
                _run, [(stop_count, shape, seconds * options.scale, own | {"workers": workers})], workers
            )
            for seconds, own in ((6, {}), (24, alone))
        )
        rows.append([name, safest, longer, gap(safest, longer), gap(safest, cheapest), *rest])
    header = ["Stops", "Safe end", "That level alone", "Above it, %", "Cost of safety, %"]
    table("Large sweeps", [*header, "On the front", "Ended, s", "Peak, MB"], rows)
