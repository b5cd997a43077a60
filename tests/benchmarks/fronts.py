"""Fronts, beside papers 2, 4 and 5 of Oyola 2016."""

import moocore
import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import cdist

from tests.benchmarks import published, recipes
from tests.benchmarks.harness import peak_megabytes, solved, table


def front_points(problem, seconds, objectives, **settings):
    result = solved(problem, seconds, objectives=objectives, **settings)
    return np.array(sorted([plan.metrics[name] for name in objectives] for plan in result.front))


def thinned(points, count=11):
    """Average linking (Morse 1980), as in paper 2's comparison: each cluster keeps its most central plan."""
    if len(points) <= count:
        return points
    clusters = cut_tree(linkage(points, "average"), count).ravel()
    members = [points[clusters == cluster] for cluster in range(count)]
    return np.array([plans[cdist(plans, plans).sum(1).argmin()] for plans in members])


def best_subset(points, reference, count=11):
    """The hypervolume of the `count` plans that have most, by dynamic programming along the front."""
    points = points[(points < reference).all(1)]
    widths = reference[0] - points[:, 0]
    areas = widths * (reference[1] - points[:, 1])
    for _ in range(count - 1):
        added = areas[:, None] + widths * (points[:, 1, None] - points[:, 1])
        areas = np.where(np.triu(np.ones_like(added, bool)), added, 0).max(0)
    return float(areas.max(initial=0))


def _balance(name, seconds, workers):
    reference = published.BALANCE[name][0]
    points = front_points(recipes.vigo(name), seconds, ("distance", "range"), workers=workers)
    inside = points[(points < reference).all(1)]
    return (
        moocore.hypervolume(thinned(inside), ref=reference),
        best_subset(points, reference),
        moocore.hypervolume(points, ref=reference),
    )


def balance(options):
    names, workers = options.chosen(published.BALANCE), options.workers or 2
    rows = []
    for name, volumes in zip(
        names, options.run(_balance, [(n, 30 * options.scale, workers) for n in names], workers), strict=True
    ):
        _, evolutionary, grasp, is_best_run = published.BALANCE[name]
        better = max(evolutionary, grasp)
        rows.append(
            [
                name + "*" * (is_best_run and grasp > evolutionary),
                float(better),
                *(100 * volume / better for volume in volumes),
            ]
        )
    counts = [
        f"{sum(row[c] >= 99.5 for row in rows)} reach 99.5% and {sum(row[c] > 100 for row in rows)} pass 100%"
        for c in (2, 3)
    ]
    header = [
        "Hypervolume",
        "Better published average",
        "Thinned by average linking, %",
        "Best 11, %",
        "Whole front, %",
    ]
    table(
        "Distance against range",
        header,
        rows,
        f"By average linking, {counts[0]}; with the best 11, {counts[1]}.",
    )


def _random_balance(name, seconds, workers):
    points = front_points(recipes.vigo(name), seconds, ("cost", "range"), when_full="return", workers=workers)
    return moocore.hypervolume(points, ref=published.RANDOM_BALANCE[name][0]), peak_megabytes()


def random_balance(options):
    names, workers = options.chosen(published.RANDOM_BALANCE), options.workers or 2
    found = options.run(_random_balance, [(name, 30 * options.scale, workers) for name in names], workers)
    rows = [
        [name, theirs := float(published.RANDOM_BALANCE[name][1]), volume, 100 * volume / theirs]
        for name, (volume, _) in zip(names, found, strict=True)
    ]
    summary = f"Peak: {max(peak for _, peak in found):.0f} MB."
    table(
        "Cost against range, binomial demands", ["Hypervolume", "SMGRASP", "Hedgeroute", "%"], rows, summary
    )


def _soft(name, seconds, workers):
    gamma = published.GAMMAS[name.split("-")[1]]
    objectives = ("distance", "window_penalty")
    points = front_points(
        recipes.soft_windows(name), seconds, objectives, travel_gamma=gamma, workers=workers
    )
    return [
        [margin(points, plan) for plan in plans] for plans in published.SOFT_WINDOWS[name]
    ], peak_megabytes()


def margin(points, plan):
    """By how many percent our shortest plan with no more penalty is shorter. Above 0, the front dominates `plan`."""
    return float(100 * (1 - points[points[:, 1] <= plan[1], 0].min(initial=np.inf) / plan[0]))


def soft(options):
    names, workers = options.chosen(published.SOFT_WINDOWS), options.workers or 2
    found = options.run(_soft, [(name, 60 * options.scale, workers) for name in names], workers)
    rows = [
        [name, min(theirs), min(thesis)] for name, ((theirs, thesis), _) in zip(names, found, strict=True)
    ]
    wins = [sum(row[column] > 0 for row in rows) for column in (1, 2)]
    summary = (
        f"Dominated in {wins[0]} and {wins[1]} of {len(rows)}. Peak: {max(peak for _, peak in found):.0f} MB."
    )
    header = ["Least distance saved at no more penalty, %", "Russell and Urban", "The thesis"]
    table("Soft windows", header, rows, summary)
