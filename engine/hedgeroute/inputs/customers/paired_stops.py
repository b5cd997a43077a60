"""Makes two linked stops one order: its amount at the collection alone, and both ends optional if one is."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.problem.pairs import Pair, linked
from hedgeroute.problem.places import Stop
from hedgeroute.problem.quantity import Quantity, known
from hedgeroute.util.text import counted, listed

_NOTHING = known(0)


def with_links(
    stops: Sequence[Stop], links: Mapping[str, str], depots: Collection[str] = (), notify: Notify = ignore
) -> list[Stop]:
    """`links` has the id that each collection goes to. What goes to a depot is a pickup."""
    by_id = {stop.id: stop for stop in stops}
    for start, end in links.items():
        if stop := by_id.get(start):
            by_id[start] = as_pickup(stop) if end in depots else stop.replace(deliver_to=end)
    before = dict(by_id)
    for start, end in links.items():
        if start in by_id and end in by_id and not by_id[end].deliver_to:
            by_id[start], by_id[end] = _with_one_amount(by_id[start], by_id[end])
    pairs = [pair for pair in linked(list(by_id.values()))[0] if pair.collection in links]
    for end, other in (*pairs, *(pair[::-1] for pair in pairs)):
        if by_id[other].is_optional and not by_id[end].is_optional:
            priority, prize = by_id[other].priority, by_id[other].prize
            by_id[end] = by_id[end].replace(priority=priority, prize=None if prize is None else 0)
    for sentence in _in_words(pairs, before, by_id):
        notify(sentence)
    return list(by_id.values())


def _in_words(pairs: Sequence[Pair], before: Mapping[str, Stop], after: Mapping[str, Stop]) -> Iterator[str]:
    if pairs:
        first, second = (after[end].label for end in pairs[0])
        such_as = ", such as" if len(pairs) > 1 else ":"
        yield f"{counted(len(pairs), 'pair')} to collect and deliver on one vehicle{such_as} {first} to {second}."
    loaded = [end for _, end in pairs if _has_load(before[end])]
    groups = {
        "The amount at {} is what was collected for it, and is not loaded at the depot.": [
            end for end in loaded if not _has_load(after[end])
        ],
        "The amount at {} is not that of its collection, so it comes from the depot as well.": [
            end for end in loaded if _has_load(after[end])
        ],
        "A pair is served or left out whole, so {} became optional too.": [
            end for pair in pairs for end in pair if after[end].is_optional and not before[end].is_optional
        ],
    }
    for words, ends in groups.items():
        if ends:
            yield words.format(listed([after[end].label for end in ends], 3))


def relinked(stops: Iterable[Stop], renamed: Mapping[str, str]) -> list[Stop]:
    """Each collection follows its delivery's new id."""
    return [s.replace(deliver_to=new) if (new := renamed.get(s.deliver_to or "")) else s for s in stops]


def as_pickup(stop: Stop) -> Stop:
    """What it sends is carried to the depot."""

    def added(sent: Quantity, own: Quantity | None) -> Quantity:
        return known(sent.typical + own.typical) if own and own.most else sent

    return stop.replace(
        deliver_to=None,
        demand=_NOTHING,
        loads=dict.fromkeys(stop.loads, _NOTHING),
        pickup=added(stop.demand, stop.pickup),
        pickups=stop.pickups
        | {name: added(sent, stop.pickups.get(name)) for name, sent in stop.loads.items()},
    )


def _has_load(stop: Stop) -> bool:
    return any(amount.most for amount in (stop.demand, *stop.loads.values()))


def _with_one_amount(collection: Stop, delivery: Stop) -> tuple[Stop, Stop]:
    """A file may give the amount at either end or at both, and the collection's as a pickup."""
    if not _has_load(collection):
        sent: dict[str, Any] = {"demand": delivery.demand, "loads": delivery.loads}
        if collection.pickup or collection.pickups:
            sent = {"demand": collection.pickup or _NOTHING, "loads": collection.pickups}
            sent |= {"pickup": None, "pickups": {}}
        collection = collection.replace(**sent)
    if repeats_amount(collection, delivery):
        only_there = {n: a for n, a in delivery.loads.items() if not collection.loads.get(n, _NOTHING).most}
        collection = collection.replace(loads=collection.loads | only_there)
        delivery = without_load(delivery)
    return collection, delivery


def repeats_amount(collection: Stop, delivery: Stop) -> bool:
    """Whether all that the delivery states is the collection's, or a plain figure within its range."""
    amounts = [(collection.demand, delivery.demand)]
    amounts += [
        (collection.loads[name], own) for name, own in delivery.loads.items() if name in collection.loads
    ]
    stated = [(sent, own) for sent, own in amounts if sent.most and own.most]
    return bool(stated) and all(
        sent == own or (own.is_known and sent.least <= own.typical <= sent.most) for sent, own in stated
    )


def without_load(stop: Stop) -> Stop:
    return stop.replace(demand=_NOTHING, loads=dict.fromkeys(stop.loads, _NOTHING))
