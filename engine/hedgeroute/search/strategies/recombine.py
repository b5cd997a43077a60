"""Set partitioning over the routes seen. Cost is a sum over routes, so this works under every model."""

import math
import time
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.search.kernel.ejection import COLUMN
from hedgeroute.search.kernel.layout import Instance
from hedgeroute.search.kernel.route_log import RouteLog
from hedgeroute.search.running.encoding import Routes
from hedgeroute.search.strategies.chains import Chains
from hedgeroute.util.native_output import native_output_hidden

_MOST_COLUMNS = 6000
# The smaller choice is solved quickly. The larger may hold a better plan, or may take all the time and give none.
_INTEGER_COLUMNS = 650, 1500
_MOST_NODES = 300
# Ejection chains come first, up to this share of the time or, where that is counted, for so much work.
_CHAIN_SHARE, _CHAIN_WORK = 0.85, 1e6
_MOST_TIES = 50
_NEAREST_LOGS = 16


class Columns(NamedTuple):
    """Logged routes; each entry's `start` points into `stops`, which has their reloads too.

    `prize_weight` is what a unit of prize counts for beside their prices.
    """

    entries: NDArray[Any]
    stops: NDArray[np.int32]
    prize_weight: float = 1.0

    @staticmethod
    def of(log: RouteLog, prize_weight: float) -> "Columns":
        return Columns(log.entries[log.entries["size"] > 0], log.stops, prize_weight).best()

    @staticmethod
    def joined(parts: Sequence["Columns"]) -> "Columns":
        """Each set of stops once, in its cheapest order."""
        entries = np.concatenate([part.entries for part in parts])
        offsets = np.cumsum([0, *(len(part.stops) for part in parts[:-1])])
        entries["start"] += np.repeat(offsets, [len(part.entries) for part in parts]).astype(np.int32)
        entries = entries[np.argsort(entries["price"], kind="stable")]
        _, cheapest, group = np.unique(entries["key"], return_index=True, return_inverse=True)
        ratings = np.full(len(cheapest), np.inf)
        np.minimum.at(ratings, group, entries["plan_value"])
        entries = entries[cheapest]
        entries["plan_value"] = ratings
        return Columns(entries, np.concatenate([part.stops for part in parts]), parts[0].prize_weight).best()

    def best(self) -> "Columns":
        """The routes of the best plans, with their stops packed in order."""
        entries = self.entries[np.argsort(self.entries["plan_value"], kind="stable")[:_MOST_COLUMNS]]
        sizes = entries["size"].astype(np.int64)
        starts = sizes.cumsum() - sizes
        stops = self.stops[np.repeat(entries["start"] - starts, sizes) + np.arange(sizes.sum())]
        entries["start"] = starts
        return self._replace(entries=entries, stops=stops)


class RouteStock:
    """Routes logged under various weights on the time penalty, to be priced again under another."""

    def __init__(self) -> None:
        self._logs: list[tuple[float, Columns]] = []

    def add(self, weight: float, columns: Columns) -> None:
        self._logs.append((weight, columns))

    def at(self, weight: float) -> Columns | None:
        parts = []
        for own, columns in sorted(self._logs, key=lambda log: abs(math.log(log[0] / weight)))[
            :_NEAREST_LOGS
        ]:
            entries = columns.entries.copy()
            entries["price"] += (weight - own) * entries["time_penalty"]
            # Plans of different logs compare only by how close they came to their log's best.
            entries["plan_value"] /= entries["plan_value"].min(initial=math.inf)
            parts.append(columns._replace(entries=entries))
        return Columns.joined(parts) if parts else None


def _whole_plan(calls: Any, required: NDArray[np.bool_], routes: NDArray[Any]) -> NDArray[Any]:
    """Some of the routes that make a plan, or none. They may be those of several equally good ones."""
    paths = {
        route: set(calls.indices[calls.indptr[route] : calls.indptr[route + 1]].tolist()) for route in routes
    }
    for first in range(min(len(routes), _MOST_TIES)):
        plan, covered = [], set[int]()
        for route in np.roll(routes, -first):
            if covered.isdisjoint(paths[route]):
                plan.append(route)
                covered |= paths[route]
        if required[list(covered)].sum() == required.sum():
            return np.array(plan)
    return routes[:0]


def _chained(chains: Chains, plan: NDArray[Any], began: float, seconds: float | None) -> NDArray[Any]:
    if not len(plan):
        return plan
    if seconds is None:
        return chains.improved(plan, _CHAIN_WORK, math.inf)
    return chains.improved(plan, math.inf, began + _CHAIN_SHARE * seconds)


def recombine(
    instance: Instance,
    columns: Columns,
    to_beat: float,
    seconds: float | None,
    neg_log_belief_cap: float = math.inf,
) -> Routes | None:
    """The cheapest plan found among the routes, if below `to_beat`. With no `seconds`, the work is counted instead."""
    from scipy import optimize, sparse

    began, entries, count = time.monotonic(), columns.entries, len(columns.entries)
    if not count:
        return None
    nodes, starts = instance.nodes, np.append(entries["start"], len(columns.stops))
    visits = sparse.csc_array(
        (np.ones(len(columns.stops)), columns.stops, starts), (len(nodes), count)
    ).tocsr()
    fleet = sparse.csc_array(
        (np.ones(count), entries["vehicle"], np.arange(count + 1)), (len(instance.vehicles), count)
    )
    # A route earns its stops' prizes, and a stop with nothing but a prize is on one route at most.
    prizes, optional = (
        columns.prize_weight * nodes["prize"],
        np.flatnonzero((nodes["prize"] > 0) > nodes["worth"]),
    )
    prices, to_beat = entries["price"] - prizes @ visits, to_beat * (1 - 1e-7) - prizes.sum()
    capped = [(fleet, instance.vehicles["count"]), (visits[optional], np.ones(len(optional)))]
    if neg_log_belief_cap < math.inf:
        capped.append((sparse.csr_array(entries["neg_log_belief"][None]), np.array([neg_log_belief_cap])))
    uses, counts = (
        sparse.vstack([rows for rows, _ in capped], "csc"),
        np.concatenate([caps for _, caps in capped]),
    )
    searched = np.flatnonzero(nodes["worth"] + nodes["prize"])
    calls, visits = visits[searched].tocsc(), visits[np.flatnonzero(nodes["worth"])].tocsc()

    def limits(**more: Any) -> dict[str, Any]:
        return more | (
            {} if seconds is None else {"time_limit": max(0.01, began + seconds - time.monotonic())}
        )

    ones = np.ones(visits.shape[0])
    with native_output_hidden():
        relaxed = optimize.linprog(prices, uses, counts, visits, ones, options=limits(presolve=False))
    if not relaxed.success or relaxed.fun >= to_beat:
        return None
    reduced, best = relaxed.lower.marginals, None
    promising, rating = np.argsort(reduced, kind="stable"), entries["plan_value"][0]
    # The routes of the best plan differ in their ratings by rounding.
    known, required = (
        np.flatnonzero(entries["plan_value"] <= rating + 1e-8 * abs(rating)),
        nodes["worth"][searched] > 0,
    )
    if np.abs(relaxed.x - relaxed.x.round()).max() < 1e-6:
        best, promising = np.flatnonzero(relaxed.x > 0.5), promising[:0]
    else:
        described = np.zeros(count, COLUMN)
        described["reduced"], described["price"] = reduced, prices
        described["risk"], described["vehicle"] = entries["neg_log_belief"], entries["vehicle"]
        chains = Chains(calls, required, described, instance.vehicles["count"], neg_log_belief_cap)
        plan = _chained(chains, _whole_plan(calls, required, known), began, seconds)
        if len(plan) and prices[plan].sum() < to_beat and (uses[:, plan].sum(axis=1) <= counts).all():
            best, known, to_beat = plan, plan, prices[plan].sum()
    for tried, most in pairwise((0, *_INTEGER_COLUMNS)):
        # A route whose reduced cost exceeds the gap is in no better plan.
        promising = promising[reduced[promising] <= to_beat - relaxed.fun]
        if len(promising) <= tried or (seconds is not None and time.monotonic() > began + seconds):
            break
        kept = np.union1d(promising[:most], known)
        rows = [
            optimize.LinearConstraint(visits[:, kept], 1, 1),
            optimize.LinearConstraint(uses[:, kept], 0, counts),
        ]
        options = limits(node_limit=_MOST_NODES, mip_rel_gap=1e-6)
        with native_output_hidden():
            found = optimize.milp(
                prices[kept], integrality=1, bounds=(0, 1), constraints=rows, options=options
            )
        if found.x is not None and found.fun < to_beat:
            best, to_beat = kept[found.x > 0.5], found.fun
    return None if best is None else _routes_of(columns, best)


def _routes_of(columns: Columns, chosen: NDArray[Any]) -> Routes:
    return tuple(
        (
            int(entry["vehicle"]),
            tuple(columns.stops[entry["start"] : entry["start"] + entry["size"]].tolist()),
        )
        for entry in columns.entries[chosen]
    )
