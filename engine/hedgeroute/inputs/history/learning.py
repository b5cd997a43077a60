"""Derives each customer's demand from its records."""

import statistics
from collections import Counter
from collections.abc import Callable, Collection
from typing import Any

from hedgeroute.inputs.history.records import History
from hedgeroute.inputs.tables.columns import listed
from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.problem.busy_days import keeping_busy_days
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Focal, MassFunction, Quantity, Span, Triangle, between
from hedgeroute.util.errors import InputError

MOST_FOCAL_SETS = 10
MOST_FREQUENCIES = 40


def neighbours(amounts: list[Span], most: int) -> list[list[Span]]:
    """Equal records together; where too many differ, runs of neighbours of about equal size."""
    ordered = sorted(amounts, key=lambda span: (span[1], span[0]))
    if len(set(ordered)) <= most:
        return [[span] * times for span, times in Counter(ordered).items()]
    return [ordered[len(ordered) * at // most : len(ordered) * (at + 1) // most] for at in range(most)]


def _masses(amounts: list[Span], unknown: int, whole: Span) -> Quantity:
    """The imprecise Dirichlet model (Walley 1996) with one unseen record, which could be anything."""
    total = len(amounts) + unknown + 1
    focals = [
        Focal(((min(low for low, _ in group), max(high for _, high in group)),), len(group) / total)
        for group in neighbours(amounts, MOST_FOCAL_SETS)
    ]
    return MassFunction((*focals, Focal((whole,), (unknown + 1) / total)))


def _triangle(amounts: list[Span], unknown: int, whole: Span) -> Quantity:
    """Least, median and most; the ends move towards the whole range by the mass that `_masses` gives it."""
    doubt = (unknown + 1) / (len(amounts) + unknown + 1)
    least, most = min(low for low, _ in amounts), max(high for _, high in amounts)
    peak = statistics.median((low + high) / 2 for low, high in amounts)
    corners = (least - doubt * (least - whole[0]), peak, most + doubt * (whole[1] - most))
    return Triangle(*(float(f"{corner:.6g}") for corner in corners))


def _frequencies(amounts: list[Span], _unknown: int, _whole: Span) -> Quantity:
    """The records taken at their word: each band at its middle, and no allowance for doubt."""
    groups = neighbours(amounts, MOST_FREQUENCIES)
    means = [round(statistics.fmean((low + high) / 2 for low, high in group), 9) for group in groups]
    return MassFunction(
        tuple(
            Focal(((mean, mean),), len(group) / len(amounts))
            for mean, group in zip(means, groups, strict=True)
        )
    )


METHODS: dict[str, Callable[[list[Span], int, Span], Quantity]] = {
    "masses": _masses,
    "triangle": _triangle,
    "frequencies": _frequencies,
}


def learn(history: History, stop: str, method: str) -> Quantity | None:
    """None for a stop with no record whose amount is known."""
    if method not in METHODS:
        raise InputError(
            f"'{method}' is not a way to learn from history. Choose from {', '.join(METHODS)}, fills."
        )
    records = history.by_stop.get(stop, [])
    amounts = [record.amount for record in records if record.amount]
    return (
        METHODS[method](amounts, len(records) - len(amounts), history.whole_range(stop)) if amounts else None
    )


def overview(problem: Problem, history: History, method: str, hold_back: float) -> list[dict[str, Any]]:
    """A row for each customer: how many records it has, and the demand that they would give."""
    earlier = history.split(hold_back)[0]
    demands = ((stop, learn(earlier, stop.id, method)) for stop in problem.stops)
    return [
        {"Customer": stop.label, "Records": len(earlier.by_stop.get(stop.id, ()))}
        | {name: getattr(demand, name.lower(), None) for name in ("Least", "Typical", "Most")}
        for stop, demand in demands
    ]


def with_history(
    problem: Problem,
    history: History,
    method: str = "masses",
    hold_back: float = 0.0,
    no_demand: Collection[str] = (),
    notify: Notify = ignore,
    only: Collection[str] | None = None,
) -> Problem:
    """A stop with no records keeps its own demand or, if it is in `no_demand`, gets the whole range."""
    earlier, later = history.split(hold_back)
    stops, blind, kept = [], [], []
    for stop in problem.stops:
        only_receives = stop.id in problem.collection_of and not stop.demand.most
        if only_receives or (only is not None and stop.id not in only):
            stops.append(stop)
            continue
        demand = learn(earlier, stop.id, method)
        if demand is None and (stop.id in no_demand or stop.id in earlier.by_stop):
            demand = between(*earlier.whole_range(stop.id))
            blind.append(stop.label)
        elif demand is None:
            kept.append(stop.label)
        stops.append(stop if demand is None else stop.replace(demand=demand))
    used = sum(only is None or record.stop in only for record in earlier.observations)
    notify(
        f"Demands were learnt from {used:,} records on {len(earlier.days):,} days"
        + (f"; the last {len(later.days):,} days are held back." if later.days else ".")
    )
    if blind:
        notify(f"With no usable record, these could have any demand in the whole range: {listed(blind)}.")
    if kept:
        notify(f"With no record, these keep their own demand: {listed(kept)}.")
    return keeping_busy_days(problem, problem.replace(stops=tuple(stops)))
