"""Makes the arrays that the kernel works in, writes routes into them, and reads plans out."""

import math
from itertools import chain

import numpy as np

from hedgeroute.jit.random_bits import random_state
from hedgeroute.search.kernel import layout
from hedgeroute.search.kernel.archive import Archive
from hedgeroute.search.kernel.layout import (
    DIRECT,
    OBJECTIVES,
    PLAIN_OBJECTIVES,
    VEHICLES,
    Best,
    CurrentPlan,
    PairScratch,
    Scratch,
)
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.instance import MOST_TRIES
from hedgeroute.search.running.task import Found, Task
from hedgeroute.search.running.territories import territory_for


def empty_arrays(encoding: Encoding) -> tuple[CurrentPlan, Scratch, Best]:
    nodes, kinds, longest = len(encoding.problem.places) + 1, len(encoding.kinds), encoding.longest_route
    slots, longest_walk = encoding.slots + kinds + 1, 2 * longest + 4
    settings = encoding.pricer.settings
    objectives = OBJECTIVES if settings.weighs_tidiness or settings.weighs_hours else PLAIN_OBJECTIVES
    plan = CurrentPlan(
        np.zeros(1, layout.RUN),
        np.zeros(objectives, layout.GOAL),
        np.zeros(2, layout.LIMIT),
        np.zeros(slots, layout.ROUTE),
        np.zeros((slots, longest + 3), layout.LINK),
        np.zeros(nodes, layout.VISIT),
        np.zeros(kinds, np.int64),
        np.zeros(nodes, np.int32),
        np.zeros(slots, layout.ROUTE),
        np.zeros(nodes + 2 * slots, layout.LINK),
        np.zeros((nodes + 2 * slots) * encoding.is_clocked, layout.VISIT),
        random_state(0),
        territory_for(encoding, (), (), slots),
    )
    waiting, invited, nearby, walk = (np.zeros(n, np.int32) for n in (nodes, nodes, slots + 1, longest_walk))
    pairs = PairScratch(np.zeros(MOST_TRIES + 2, layout.PLACING), np.zeros(longest + 3, layout.DROP))
    scratch = Scratch(
        waiting,
        invited,
        np.zeros((3, nodes)),
        nearby,
        np.zeros(MOST_TRIES * slots, layout.OPTION),
        walk,
        pairs,
    )
    first, following = np.zeros(slots, layout.LINK), np.zeros(nodes, layout.LINK)
    return plan, scratch, Best(first, np.zeros(slots, np.int32), following, np.zeros(slots, np.int32))


def write_in(
    encoding: Encoding,
    plan: CurrentPlan,
    best: Best,
    routes: list[tuple[int, tuple[int, ...]]],
    vehicles: np.ndarray,
) -> None:
    plan.run[:] = plan.limits[:] = plan.routes[:] = plan.in_use[:] = plan.visits[:] = 0
    plan.goal["total"] = 0
    best.first["node"], best.first["via"], plan.links["via"][:, 0] = -1, DIRECT, DIRECT
    plan.run["slots"], plan.routes["slot"] = len(routes), np.arange(len(plan.routes))
    plan.routes["vehicle"][encoding.slots : -1] = np.arange(len(encoding.kinds))[::-1]
    empty = plan.links["node"][encoding.slots : -1]
    empty[:, 0], empty[:, 1] = vehicles["depot"][::-1], vehicles["finish"][::-1]
    plan.visits["route"], plan.visits["urgency"] = -1, 1
    sizes = np.array([len(path) for _, path in routes], np.int64)
    nodes = np.fromiter(chain.from_iterable(path for _, path in routes), np.int32)
    slots, is_stop = np.repeat(np.arange(len(routes)), sizes), encoding.are_stops(nodes)
    counts = np.bincount(slots[is_stop], minlength=len(routes))
    # A reload lies on the link of the stop before it.
    positions = is_stop.cumsum() - (counts.cumsum() - counts)[slots]
    plan.links[slots, positions] = plan.links[: len(routes), 0] = 0, 0.0, DIRECT
    plan.links["node"][slots[is_stop], positions[is_stop]] = nodes[is_stop]
    plan.links["via"][slots[~is_stop], positions[~is_stop]] = nodes[~is_stop]
    plan.routes["size"][: len(routes)] = counts
    plan.routes["vehicle"][: len(routes)] = [kind for kind, _ in routes]


def best_found(plan: CurrentPlan, best: Best, task: Task) -> Found:
    run, routes = plan.run[0], []
    nodes, vias = (best.following[name].tolist() for name in ("node", "via"))
    firsts = best.first[["node", "via"]][: run["slots"]].tolist()
    for (node, via), kind in zip(firsts, best.vehicle.tolist(), strict=False):
        path, is_used = [] if via == DIRECT else [via], node >= 0
        while node >= 0:
            path.append(node)
            if vias[node] != DIRECT:
                path.append(vias[node])
            node = nodes[node]
        if is_used:
            routes.append((kind, tuple(path)))
    objectives = tuple(plan.goal["best"].tolist())
    return Found(tuple(routes), objectives, float(run["best_shortfall"]), task.level, bool(task.aim))


def front_found(archive: Archive, plan: CurrentPlan, task: Task) -> list[Found]:
    ledger, front = archive.ledger[0], []
    for entry in archive.entries[: ledger["count"]]:
        if entry["length"]:
            tour = archive.tours[entry["tour"], : entry["length"]].tolist()
            heads = [place for place, node in enumerate(tour) if node < 0]
            ends = [*heads[1:], len(tour)]
            routes = tuple((-1 - tour[a], tuple(tour[a + 1 : b])) for a, b in zip(heads, ends, strict=True))
            objectives = [math.nan] * len(plan.goal)
            for name in ("first", "second", "third"):
                objectives[ledger[name]] = float(entry[name])
            objectives[VEHICLES] = len(routes)
            shortfall = float(ledger["shortfall"])
            front.append(Found(routes, tuple(objectives), shortfall, task.level, bool(task.aim)))
    return front
