"""How different the shortlist is, and how fast the functions behind choosing are."""

import random
from functools import partial
from itertools import combinations

from hedgeroute import Draft, Weights, distances, evaluate, read_problem, shortlist, stress, whom_to_call
from tests.benchmarks.harness import files, find, mean, solved, table, timed
from tests.benchmarks.recipes import MASSES, TRIANGLES
from tests.decide.builders import random_plan


def _least_distance(problem, plans):
    matrix = distances(problem, plans, Weights(mix=(1, 0, 0)))
    return float(min((matrix[pair] for pair in combinations(range(len(plans)), 2)), default=0.0))


def _variety(path, seconds, workers):
    result = solved(read_problem(path, rounding="nearest"), seconds, workers=workers)
    picks = shortlist(result, 4, mix="1,0,0", within=5).plans
    cheapest = sorted(result.plans, key=lambda plan: plan.metrics["cost"])[:4]
    return [path.stem, len(picks), *(_least_distance(result.problem, plans) for plans in (picks, cheapest))]


def variety(options):
    paths, workers = options.chosen(files("augerat-a")), options.workers or 1
    rows = options.run(_variety, [(path, 10 * options.scale, workers) for path in paths], workers)
    picks, cheapest = (mean(row[column] for row in rows) for column in (2, 3))
    summary = f"Mean: {picks:.3f} for the shortlist, and {cheapest:.3f} for the four cheapest."
    table(
        "Least distance among four plans", ["Instance", "Picked", "Shortlist", "Four cheapest"], rows, summary
    )


def choosing(options):
    path, rng = find("X-n200-k36"), random.Random(0)
    problem = read_problem(path)
    found = solved(problem, 3 * options.scale).plans
    pools = {
        "plans from a search": [found[index % len(found)] for index in range(300)],
        "random plans": [random_plan(problem, rng, 36) for _ in range(300)],
    }
    rows = [[f"300 {name}", timed(partial(distances, problem, plans))] for name, plans in pools.items()]
    table("Distances among plans of 199 stops", ["Plans", "Seconds"], rows)

    rows = []
    for name, templates in (
        ("Mass functions", {"demand_as": MASSES}),
        ("Poisson demands", {"demand_as": "poisson(100%)"}),
        ("Triangles", {"demand_as": TRIANGLES}),
        ("Mass functions, windows, uncertain travel", {"demand_as": MASSES, "travel_as": "90%..130%"}),
    ):
        uncertain = read_problem(path, **templates)
        if "travel_as" in templates:
            uncertain = uncertain.replace(stops=[stop.replace(closes=1500) for stop in uncertain.stops])
        result = evaluate(uncertain, found[:1])
        plan, draft = result.plans[0], Draft.of(uncertain, result.plans[0], result.settings)
        work = partial(stress, result), partial(whom_to_call, uncertain, plan)
        rows.append([name, *map(timed, (*work, partial(draft.places, plan.routes[0].stops[0])))])
    table("One plan of 199 stops", ["Seconds", "Stress test", "Whom to call", "Suggested places"], rows)
