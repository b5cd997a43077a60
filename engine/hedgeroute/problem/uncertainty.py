"""What is uncertain in a problem."""

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity


def all_demands(problem: Problem) -> list[Quantity]:
    """Of the first measure, on every kind of day."""
    return [demand for day in problem.days for case in day.cases for demand in case]


def other_amounts(problem: Problem) -> list[Quantity]:
    """The further measures and the pickups."""
    rows = ((stop.pickup, *stop.loads.values(), *stop.pickups.values()) for stop in problem.stops)
    return [amount for row in rows for amount in row if amount is not None]


def all_times(problem: Problem) -> list[Quantity]:
    """Every service time and uncertain arc, and an example of the travel template, on every kind of day."""
    times: list[Quantity] = []
    for _, day in problem.time_kinds:
        network = day.network
        times += [*map(day.service_at, range(len(day.places))), *network.uncertain_arcs.values()]
        times += [network.template.apply(100.0)] if network.template else []
    return times


def kinds_set_demands(problem: Problem) -> bool:
    return any(case for kind in problem.day_kinds for case in kind.cases)


def has_uncertain_demands(problem: Problem) -> bool:
    return len({case for day in problem.days for case in day.cases}) > 1 or not all(
        amount.is_known for amount in (*all_demands(problem), *other_amounts(problem))
    )


def has_uncertain_pairs(problem: Problem) -> bool:
    """Whether the demand of some collection is uncertain."""
    cases = [case for day in problem.days for case in day.cases]
    amounts = ({case[problem.index_of[stop]] for case in cases} for stop in problem.delivery_of)
    return any(len(own) > 1 or not own.pop().is_known for own in amounts)


def has_uncertain_times(problem: Problem) -> bool:
    varies = bool(problem.travel_as) or any(kind.has_times for kind in problem.day_kinds)
    return varies or not all(time.is_known for time in all_times(problem))


def has_deadlines(problem: Problem) -> bool:
    ends = [place.closes for place in problem.places] + [vehicle.shift_end for vehicle in problem.fleet]
    return any(end is not None for end in ends) or any(place.more_windows for place in problem.places)
