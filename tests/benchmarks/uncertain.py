"""One objective under uncertainty: beside the papers, the proven optima, and capacity margins in PyVRP."""

import csv
import dataclasses
import random
import time

from hedgeroute import Plan, Problem, Settings, evaluate, solve
from hedgeroute.inputs.read import read_problem
from hedgeroute.models.pricer import Pricer
from tests.benchmarks import peers, published, recipes
from tests.benchmarks.harness import BENCHMARKS, files, find, gap, mean, peak_megabytes, solved, table


def _sweep(name, seconds, workers):
    result = solved(recipes.carmona(name), seconds, workers=workers)
    return [
        next(p.metrics["cost"] for p in result.plans if level in p.best_at)
        for level in result.settings.levels
    ]


def fuzzy(options):
    names, workers = options.chosen(published.CARMONA), options.workers or 1
    sweeps = options.run(_sweep, [(name, 20 * options.scale, workers) for name in names], workers)
    rows = [
        [
            name,
            published.CARMONA[name],
            costs[4],
            costs[0],
            costs[-1],
            "yes" if costs == sorted(costs) else "NO",
        ]
        for name, costs in zip(names, sweeps, strict=True)
    ]
    table("Fuzzy demands", ["Cost", "Paper, at 0.5", "At 0.5", "At 0.1", "At 1", "Never falls"], rows)


def _binding_sweep(name, variant, seconds, workers):
    """None at a level where some stop's own triangle outgrows the vehicle."""
    levels = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
    result = solve(
        recipes.carmona_binding(name, variant), Settings(levels=levels, time_limit=seconds, workers=workers)
    )
    plans = [next(plan for plan in result.plans if level in plan.best_at) for level in levels]
    assert not any(plan.violations for plan in plans)
    return [None if plan.unserved else plan.metrics["cost"] for plan in plans]


def binding(options):
    """Carmona's Tables IV and V. The paper's triangles are not to be had, so only level 0.5 is the same problem."""
    workers = options.workers or 1
    for variant, theirs in published.CARMONA_BINDING.items():
        names = options.chosen(theirs)
        cases = [(name, variant, 12 * options.scale, workers) for name in names]
        rows, gaps = [], []
        for name, costs in zip(names, options.run(_binding_sweep, cases, workers), strict=True):
            pairs = list(zip(costs, theirs[name], strict=True))
            rows.append([name, *(f"{f'{c:.1f}' if c else 'a stop is too big'} ({p:.1f})" for c, p in pairs)])
            gaps += [-gap(cost, paper) for cost, paper in pairs[1:] if cost]
        below = sum(saved > 0 for saved in gaps)
        summary = f"Above 0.5, below the paper in {below} of {len(gaps)}, by {mean(gaps):.1f}% on average."
        header = ["Cost (the paper's)", "At 0.5", "0.6", "0.7", "0.8", "0.9", "1"]
        table(f"Fuzzy demands, {variant}", header, rows, summary)


def _best(recipe, name, seconds, settings):
    return solved(getattr(recipes, recipe)(name), seconds, **settings).plans[0].metrics | {
        "MB": peak_megabytes()
    }


def _each_best(options, recipe, names, seconds, **settings):
    workers = options.workers or 1
    cases = [(recipe, name, seconds * options.scale, settings | {"workers": workers}) for name in names]
    return options.run(_best, cases, workers)


def recourse(options):
    names = options.chosen(published.HELAL_2017)
    found = _each_best(options, "helal_2017", names, 5, demand_model="recourse", max_load=None)
    rows = [
        [name, best := published.HELAL_2017[name][0], metrics["cost"], -gap(metrics["cost"], best)]
        for name, metrics in zip(names, found, strict=True)
    ]
    summary = (
        f"Below on {sum(row[3] > 0 for row in rows)} of {len(rows)}, by {mean(row[3] for row in rows):.2f}%."
    )
    table("Recourse, Helal et al. 2017", ["Cost", "Published best", "Hedgeroute", "Below, %"], rows, summary)


def evidence(options):
    models = {
        "belief 0.6, plausibility 0.75": {"min_belief": 0.6, "min_plausibility": 0.75},
        "belief 0.8, plausibility 0.85": {"min_belief": 0.8, "min_plausibility": 0.85},
        "recourse": {"demand_model": "recourse", "max_load": None},
    }
    workers, rows = options.workers or 1, []
    for label, settings in models.items():
        runs = [settings | {"seed": seed, "workers": workers} for seed in range(options.seeds or 5)]
        found = options.run(
            _best, [("helal_2018", "A-n80-k10", 10 * options.scale, run) for run in runs], workers
        )
        costs = [metrics["cost"] for metrics in found]
        rows.append(
            [label, min(costs), max(costs), gap(max(costs), min(costs)), round(max(m["MB"] for m in found))]
        )
    table(
        "80 stops by the recipe of Helal et al. 2018",
        ["Cost", "Best seed", "Worst seed", "Apart, %", "MB"],
        rows,
    )


def skip(options):
    names = options.chosen([path.stem for path in files("solomon")])
    found, rows = _each_best(options, "tedjini", names, 30, first_stop_on_time=True), []
    for category, (vehicles, distance, penalty) in published.TEDJINI.items():
        if ours := [metrics for name, metrics in zip(names, found, strict=True) if name[:-2] == category]:
            means = [
                mean(metrics[name] for metrics in ours)
                for name in ("cost", "vehicles", "distance", "skip_penalty")
            ]
            rows.append([category, len(ours), 1000 * vehicles + distance + penalty, *means])
    header = ["Mean cost", "Instances", "Paper", "Hedgeroute", "Vehicles", "Distance", "Penalty"]
    table(
        "Missed windows, by the recipe of Tedjini et al. 2021",
        header,
        rows,
        f"Peak: {max(m['MB'] for m in found):.0f} MB.",
    )


def poisson(options):
    with open(BENCHMARKS / "poisson-optima.csv", encoding="utf-8") as file:
        optima = {row["instance"]: row for row in csv.DictReader(file)}
    names, rows = options.chosen(optima), []
    for name, metrics in zip(names, _each_best(options, "poisson", names, 10), strict=True):
        best = float(optima[name]["expected_cost"])
        assert metrics["cost"] > best - 0.011 or optima[name]["proven_optimal"] != "true", (name, metrics)
        rows.append([name, best, metrics["cost"], gap(metrics["cost"], best)])
    missed = [row for row in rows if row[2] > row[1] + 0.01]
    summary = (
        f"Reached {len(rows) - len(missed)} of {len(rows)}; mean gap {mean(row[3] for row in rows):.3f}%."
    )
    table(
        "Poisson demands: the values not reached",
        ["Cost", "Best known", "Hedgeroute", "Gap, %"],
        missed,
        summary,
    )


def _margin_cost(name, template, margin, seconds):
    """PyVRP with a share of the capacity held back, each route driven in its cheaper direction; None is ours."""
    problem, settings = read_problem(find(name), demand_as=template), {"demand_model": "recourse"}
    if margin is None:
        return solved(problem, seconds, workers=1, **settings).plans[0].metrics["cost"]
    plain, pricer = peers.read_plain(find(name)), Pricer(problem, Settings(**settings))
    depot, count, capacity, *costs = plain.fleet[0]
    smaller = max(int(capacity * (1 - margin)), int(plain.demands.max()))
    found = peers.pyvrp(dataclasses.replace(plain, fleet=[(depot, count, smaller, *costs)]), seconds, 0)
    routes = [[problem.places[node].id for node in nodes] for _, nodes in found]
    routes = [
        min(stops, stops[::-1], key=lambda order: pricer.route(order).metrics["cost"]) for stops in routes
    ]
    plan = Plan(routes=[{"stops": stops} for stops in routes])
    return evaluate(problem, [plan], Settings(**settings)).plans[0].metrics["cost"]


def margins(options):
    laws, shares = {"Poisson": "poisson(100%)", "masses": recipes.MASSES}, [None, 0, 0.03, 0.06, 0.1, 0.15]
    work = [(name, law) for name in options.chosen(["X-n101-k25", "X-n200-k36"]) for law in laws]
    costs = options.run(
        _margin_cost, [(n, laws[law], s, 10 * options.scale) for n, law in work for s in shares]
    )
    rows = []
    for number, (name, law) in enumerate(work):
        ours, *theirs = costs[number * len(shares) :][: len(shares)]
        margin = shares[1 + theirs.index(min(theirs))]
        rows.append([f"{name}, {law}", ours, min(theirs), f"{margin:.0%}", -gap(ours, min(theirs))])
    table(
        "Against capacity margins",
        ["Expected cost", "Hedgeroute", "PyVRP", "Its best margin", "Saved, %"],
        rows,
    )


def pricing(options):
    rows = []
    for label, capacity, digits in (
        ("whole units", 100, 0),
        ("kg", 24_000, 0),
        ("kg with decimals", 24_000, 2),
    ):
        times, errors, shares = [], [], []
        for seed in range(21):
            rng = random.Random(seed)
            size = capacity / 60 * rng.uniform(0.9, 1.05)
            stops = [
                {
                    "id": str(n),
                    "x": rng.uniform(0, 100),
                    "y": rng.uniform(0, 100),
                    "demand": max(1, round(size * rng.uniform(0.5, 1.5), digits)),
                }
                for n in range(60)
            ]
            template = "100%: 0.6 | 90%..110%: 0.3 | 80%..130%: 0.1"
            problem = Problem(
                depots=[{"id": "d", "x": 50, "y": 50}],
                stops=stops,
                fleet=[{"capacity": capacity}],
                demand_as=template,
            )
            pricer, began = Pricer(problem, Settings(max_load=None)), time.perf_counter()
            price = pricer.route([stop["id"] for stop in stops])
            times.append(1000 * (time.perf_counter() - began))
            figure = price.figures["recourse"]
            shares.append(100 * figure.error / price.metrics["cost"])
            errors.append(100 * figure.error / max(figure.value, 1e-9) if figure.error > 1e-9 else 0.0)
        rows.append(
            [f"{capacity:,}, {label}", mean(times[1:]), max(times[1:]), f"{max(shares):.3f}", max(errors)]
        )
    table(
        "Pricing 60 stops with three focal sets each",
        ["Capacity", "Mean, ms", "Slowest, ms", "Widest error, % of the cost", "% of the recourse"],
        rows,
    )
