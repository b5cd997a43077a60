"""A day keeps its own matrices, and borrows the streets from its problem, as they are large and do not change."""

from hedgeroute.problem.travel import Travel


def without_streets(travel: Travel) -> Travel:
    return travel.replace(streets=None, modes=[way.replace(streets=None) for way in travel.modes])


def on_streets_of(travel: Travel, other: Travel) -> Travel:
    streets = {way.mode: way.streets for way in other.modes}
    modes = [way.replace(streets=streets.get(way.mode)) for way in travel.modes]
    return travel.replace(streets=other.streets, modes=modes)
