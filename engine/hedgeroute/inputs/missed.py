"""The orders that a closed day left unserved, as stops of the next."""

from collections.abc import Callable, Collection, Sequence
from itertools import count

from hedgeroute.inputs.customers.paired_stops import relinked
from hedgeroute.problem.places import Place, Stop
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

Wanted = bool | Collection[str]
_MOST_NAMED = 12


def chosen(missed: Sequence[Stop], wanted: Wanted) -> list[Stop]:
    """All, none, or those with these ids. Goods that were not ready that morning are by now."""
    ids = [stop.id for stop in missed]
    if isinstance(wanted, bool):
        wanted = ids if wanted else ()
    wanted = {wanted} if isinstance(wanted, str) else set(wanted)
    if strangers := sorted(wanted - set(ids)):
        raise InputError(f"The earlier day did not miss {listed(strangers)}.")
    pairs = [{stop.id, stop.deliver_to} for stop in missed if stop.deliver_to]
    wanted = wanted.union(*(pair for pair in pairs if pair & wanted))
    return [stop.replace(overdue=True, release=None) for stop in missed if stop.id in wanted]


def with_missed(
    stops: Sequence[Stop],
    others: Sequence[Place],
    missed: Sequence[Stop],
    wanted: Wanted,
    is_someone_else: Callable[[Stop, Stop], bool],
) -> tuple[list[Stop], list[str]]:
    """The new day's stops, and what to say of them. A customer who has ordered again keeps the new order."""
    by_id, taken = {stop.id: stop for stop in stops}, {place.id for place in (*stops, *others)}
    listed_again = {old.id for old in missed if old.id in by_id and not is_someone_else(old, by_id[old.id])}
    taken_on, added, promoted = chosen(missed, wanted), [], []
    renamed = {}
    for stop in taken_on:
        if stop.id in listed_again:
            promoted.append(by_id[stop.id])
            continue
        if stop.id in taken:
            free = next(own for n in count(2) if (own := f"{stop.id}-{n}") not in taken)
            renamed[stop.id], stop = free, stop.replace(id=free)
        taken.add(stop.id)
        added.append(stop)
    added = relinked(added, renamed)
    passed = [stop for stop in missed if stop.id not in {own.id for own in taken_on}]
    hint = " To take them on, give --add-missed." if wanted is False else ""
    groups = {
        "and added ahead of others: {}.": added,
        "and in this file too: {}. They go ahead of others, with this file's amounts only.": promoted,
        "and not added: {}." + hint: [stop for stop in passed if stop.id not in listed_again],
        "and in this file too, but not ahead of others: {}.": [s for s in passed if s.id in listed_again],
    }
    said = [
        "Missed on the earlier day, " + words.format(listed([stop.label for stop in group], _MOST_NAMED))
        for words, group in groups.items()
        if group
    ]
    if wanted is True and not missed:
        said.append("The earlier day has no missed stops to add. They are known once a day has been closed.")
    return [*(stop.replace(overdue=True) if stop in promoted else stop for stop in stops), *added], said
