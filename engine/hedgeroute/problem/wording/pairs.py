"""Pairs of stops, in words."""

from hedgeroute.problem.pairs import BrokenPair
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import listed


def pair_text(problem: Problem, collection: str) -> str:
    """What a link does to the demands at its two ends."""
    ends = collection, problem.delivery_of[collection]
    first, second = (problem.stop(end).label for end in ends)
    amount, own = (problem.typical_demands[problem.index_of[end]] for end in ends)
    text = f"{formats.load(amount, problem)} is now collected at {first} and taken to {second}."
    return (
        f"{text} That stop still gets its own {formats.load(own, problem)} from the depot." if own else text
    )


def broken_pair_text(problem: Problem, broken: BrokenPair) -> str:
    """Why no plan serves its stops."""
    stops = [problem.stop(stop) for stop in broken.stops]
    labels = [stop.label for stop in stops]
    if broken.fault == "missing":
        return f"{labels[0]} delivers to '{stops[0].deliver_to}', which is no customer."
    if broken.fault == "shared":
        return (
            f"{listed(labels[:-1])} deliver to the same stop, {labels[-1]}. Each needs a delivery of its own."
        )
    if len(stops) == 1:
        return f"{labels[0]} delivers to itself."
    return f"{listed(labels)} form a {broken.fault} of deliveries. A stop can be in only one pair."
