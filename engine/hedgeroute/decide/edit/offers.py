"""What the day would cost, and how safe it would be, with some stops on each of the vehicles."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.edit import by_hand, carrying
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.edit.placing import added_distances
from hedgeroute.problem.requests import amount_holder, movers, request_of
from hedgeroute.problem.result import Route

MOST_STOPS = 30
_PARTNERS_TRIED = 5
_A_CENT = 0.01
# A plan that has fewer good days than are wanted may lose this much more, and be called as safe as before.
_NOTICEABLE = 0.01


class Offer(NamedTuple):
    """The figures are those of the whole plan after the move, on the rater's days.

    `broken` has the limits that the vehicle's route would break, or else those that the plan would newly break.
    With a `partner`, that stop goes the other way. A move that the goods on board rule out has no figures, but a
    `refusal` of a few words.
    """

    vehicle: str
    cost_change: float
    good_days: float
    broken: tuple[str, ...]
    verdict: Literal["safe", "risky", "breaks", "refused"]
    partner: str | None = None
    refusal: str = ""


def offers(draft: Draft, rater: Rater, stops: Sequence[str]) -> Iterator[Offer]:
    """One for each vehicle that is not locked, and for their own only if it has a cheaper place for them.

    Where the nearest cannot safely take a single stop, a swap follows its offer.
    """
    routes = [own for own in by_hand.routes_by_vehicle(draft).values() if own.stops not in draft.locked]
    ends = movers(draft.problem, stops)
    if not 0 < len(stops) <= MOST_STOPS or any(draft.is_locked(draft.route_of(stop)) for stop in ends):
        return
    others = (route for route in routes if route.stops and set(ends).isdisjoint(route.stops))
    nearest = next(iter(by_hand.nearest(draft, others, stops[0])), None)
    for route in routes:
        vehicle = str(route.vehicle)
        if refused := carrying.on_another(draft, ends, vehicle):
            yield _refused(vehicle, refused)
            continue
        offer = _offer(rater, vehicle, by_hand.moved(draft, stops, vehicle))
        if offer.cost_change < -_A_CENT or not set(stops) <= set(route.stops):
            yield offer
        if route is nearest and offer.verdict != "safe" and len(stops) == 1:
            yield from _swap(draft, rater, stops[0], route)


def _swap(draft: Draft, rater: Rater, stop: str, full: Route) -> list[Offer]:
    if (position := draft.route_of(stop)) is None:
        return []
    problem, home = draft.problem, draft.plan.routes[position]

    def amount(own: str) -> float:
        return problem.typical_demands[problem.index_of[amount_holder(problem, own)]]

    def promise(other: str) -> tuple[bool, float]:
        """A partner should make room, and lie on the way of the route that gets it."""
        further = added_distances(problem, home, request_of(problem, other)).min()
        return amount(other) < 0.7 * amount(stop), further

    partners = sorted(set(full.stops) - draft.pinned, key=lambda other: (promise(other), other))
    tried = [
        _offer(rater, str(full.vehicle), by_hand.swapped(draft, stop, other))._replace(partner=other)
        for other in partners[:_PARTNERS_TRIED]
    ]
    return sorted((own for own in tried if own.verdict == "safe"), key=lambda own: own.cost_change)[:1]


def _refused(vehicle: str, why: carrying.Refusal) -> Offer:
    return Offer(vehicle, 0.0, 0.0, (why.sentence,), "refused", refusal=why.in_short)


def _offer(rater: Rater, vehicle: str, edited: Draft) -> Offer:
    assert edited.previous
    for route in edited.plan.routes if edited.problem.today else ():
        if route not in edited.previous.plan.routes and (refused := carrying.refusal(edited, route)):
            return _refused(vehicle, refused)
    before, after = (plan.metrics for plan in rater.rated([edited.previous.plan, edited.plan]))
    old, new = (by_hand.route_of(own, vehicle) for own in (edited.previous, edited))
    broken = [f"The route {fault}." for fault in rater.pricer.route(new.path, new.vehicle_type).violations]
    had, has = edited.previous.plan.violations, edited.plan.violations
    if not broken and len(has) > len(had):
        broken = [fault for fault in has if fault not in had]
    # The route is judged too, as a plan that fails every day anyway would show no change.
    own_before, own_after = [
        rater.simulator.route(own).is_clean[0].mean() if own.stops else 1.0 for own in (old, new)
    ]
    wanted = edited.pricer.settings.good_days
    is_risky = own_after < min(wanted, 0.5) or _falls(own_before, own_after, wanted)
    is_risky = is_risky or _falls(before["good_days"], after["good_days"], wanted)
    return Offer(
        vehicle,
        after["average_cost"] - before["average_cost"],
        after["good_days"],
        tuple(broken),
        "breaks" if broken else "risky" if is_risky else "safe",
    )


def _falls(before: float, after: float, wanted: float) -> bool:
    return after < (wanted if before >= wanted else before - _NOTICEABLE)
