"""Splits a plan into groups of nearby routes, and shares out the stops and vehicles that it leaves over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.search.kernel.layout import Instance
from hedgeroute.search.running.encoding import Encoding, Routes
from hedgeroute.search.running.group import Group

Numbers = NDArray[np.int64]

# A cut runs across the line between two stops: one at random, and the farthest from it of so many others.
_PIVOTS = 3


class _Stops(NamedTuple):
    """The served stops, with the number of each one's route."""

    nodes: Numbers
    routes: Numbers


def grouped(
    encoding: Encoding, instance: Instance, routes: Routes, count: int, random: np.random.Generator
) -> list[Group]:
    """So many groups of about one size, cut anew with each call. There must be as many routes."""
    nodes = np.concatenate([path for _, path in routes])
    numbers = np.repeat(np.arange(len(routes)), [len(path) for _, path in routes])
    is_stop = encoding.are_stops(nodes)
    served = _Stops(nodes[is_stop], numbers[is_stop])
    parts = _cut(instance, served, count, 4 * encoding.farthest, random)
    group_of, kind_of = np.full((2, len(instance.nodes)), -1)
    kinds = np.array([kind for kind, _ in routes])
    kind_of[served.nodes] = kinds[served.routes]
    for number, part in enumerate(parts):
        group_of[part.nodes] = number
    _add_unserved(encoding, instance, group_of, kind_of, random)

    members = [np.unique(part.routes) for part in parts]
    used = np.array([np.bincount(kinds[own], minlength=len(instance.vehicles)) for own in members])
    spare = shared_out(instance.vehicles["count"] - used.sum(axis=0), count, random)
    stops = [np.flatnonzero(group_of == number).astype(np.int32) for number in range(count)]
    return [
        Group(tuple(routes[route] for route in own.tolist()), nodes, len(nodes) / sum(map(len, stops)), fleet)
        for own, nodes, fleet in zip(members, stops, used + spare, strict=True)
    ]


def shared_out(amounts: Numbers, count: int, random: np.random.Generator) -> Numbers:
    """A row for each of so many groups. What does not divide goes by lot."""
    turns = random.permuted(np.tile(np.arange(count)[:, None], len(amounts)), axis=0)
    return (np.maximum(amounts, 0) + turns) // count


def _cut(
    instance: Instance, stops: _Stops, count: int, farthest: float, random: np.random.Generator
) -> list[_Stops]:
    """In two, and each side again. Squared distances to two stops differ as a coordinate along their line does."""
    if count == 1:
        return [stops]
    first, *others = random.choice(stops.nodes, 1 + _PIVOTS)
    second = others[int(instance.distance[first, others].argmax())]
    near, far = np.minimum(instance.distance[[first, second]][:, stops.nodes], farthest).astype(float) ** 2
    _, route_of, sizes = np.unique(stops.routes, return_inverse=True, return_counts=True)
    order, left = np.argsort(np.bincount(route_of, near - far) / sizes, kind="stable"), count // 2
    middle = np.abs(sizes[order].cumsum() - len(stops.nodes) * left / count).argmin() + 1
    is_left = np.isin(route_of, order[: np.clip(middle, left, len(order) - (count - left))])
    return [
        part
        for side, parts in ((is_left, left), (~is_left, count - left))
        for part in _cut(instance, _Stops(stops.nodes[side], stops.routes[side]), parts, farthest, random)
    ]


def _add_unserved(
    encoding: Encoding, instance: Instance, group_of: Numbers, kind_of: Numbers, random: np.random.Generator
) -> None:
    """Each joins its nearest neighbour whose vehicle may serve it, or else any group. Partners stay together."""
    wanted = (instance.nodes["worth"] > 0) | (instance.nodes["prize"] > 0)
    out = np.flatnonzero(wanted & (group_of < 0))
    near = instance.neighbours[out]
    suits = (group_of[near] >= 0) & instance.admits[out[:, None], kind_of[near]]
    nearest = near[np.arange(len(out)), suits.argmax(axis=1)]
    group_of[out] = np.where(
        suits.any(axis=1), group_of[nearest], random.integers(group_of.max() + 1, size=len(out))
    )
    for node in out[instance.nodes["partners"][out] > 0].tolist():
        company = [node, *(other for other, together in encoding.rules.partners[node] if together)]
        group_of[node] = group_of[min(company, key=lambda stop: (kind_of[stop] < 0, stop))]
    if encoding.is_paired:
        group_of[instance.requests["last"][out]] = group_of[out]
