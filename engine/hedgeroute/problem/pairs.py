"""Goods that are collected at one stop and delivered to another."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from hedgeroute.problem.places import Stop

# The other end is no stop; a delivery sends goods on; that comes full circle; several collections name one stop.
Fault = Literal["missing", "chain", "circle", "shared"]


class Pair(NamedTuple):
    collection: str
    delivery: str


class BrokenPair(NamedTuple):
    """`stops` are all that its links join: those of a chain or a circle in order, a shared delivery last."""

    fault: Fault
    stops: tuple[str, ...]


def linked(stops: Sequence[Stop]) -> tuple[tuple[Pair, ...], tuple[BrokenPair, ...]]:
    """The sound pairs and the broken ones. No stop is in two of them."""
    links = {stop.id: stop.deliver_to for stop in stops if stop.deliver_to}
    ids = {stop.id for stop in stops}
    named = Counter(links.values())
    groups: dict[str, list[str]] = {}
    # Those that nothing leads to come first, so that a chain is followed from its head.
    for head in sorted(links, key=named.__contains__):
        trail: dict[str, None] = {}
        at: str | None = head
        while at is not None and at in ids and at not in trail and at not in groups:
            trail[at], at = None, links.get(at)
        group = groups.get(at or "", [])
        before = group.index(at) if at in group else 0
        group[before:before] = trail
        groups |= dict.fromkeys(trail, group)
    pairs, broken = [], []
    for group in {id(group): group for group in groups.values()}.values():
        if fault := _fault(group, links):
            broken.append(BrokenPair(fault, tuple(group)))
        else:
            pairs.append(Pair(*group))
    return tuple(pairs), tuple(broken)


def _fault(group: Sequence[str], links: dict[str, str]) -> Fault | None:
    if links.get(group[-1]) in group:
        return "circle"
    if any(links[stop] in links for stop in group if stop in links):
        return "chain"
    if group[-1] in links:
        return "missing"
    return "shared" if len(group) > 2 else None
