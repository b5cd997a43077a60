"""A plan's routes as a driver meets them, for the sheets, the exports and the pages."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hedgeroute.analysis.simulation.playing import Simulator
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.models.demand.loads import load_metric
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.timeline import Visit
from hedgeroute.present.words.transfers import ticked_amounts, transfer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.route.trips import Cargo, detours
from hedgeroute.problem.uncertainty import has_uncertain_demands
from hedgeroute.problem.wording import formats
from hedgeroute.util.stages import in_turn

# Smaller chances would put a warning on almost every line.
WORTH_A_WARNING = 0.02


class Entry(NamedTuple):
    """One line of a driver's day: a stop, a reload or the break. `order` counts the stops up to here.

    `demands` and `pickups` have an amount for each measure, or none. `wait` is the planned wait before a stop, which
    only soft windows have. `rise` is how much a stop adds to the chance that its trip overflows, and `refuge` is
    where the vehicle then goes. `transfer` says what is collected or delivered here of a pair, and `goods`
    has its amounts.
    """

    order: int
    place: Place
    title: str
    visit: Visit
    demands: tuple[float, ...] = ()
    pickups: tuple[float, ...] = ()
    wait: float | None = None
    warnings: tuple[str, ...] = ()
    rise: float = 0.0
    refuge: str = ""
    transfer: str = ""
    goods: tuple[float, ...] = ()

    @property
    def is_stop(self) -> bool:
        return self.visit.kind == "visit"


class Itinerary(NamedTuple):
    """`home` is the end of the day, at the place `end`; with none, the day ends at its last call.

    Where the model knows no chance of an overflow, as under `credibility`, the visits' chances are shares of
    simulated days, and `overflow_days` is that of the whole route.
    """

    number: int
    route: Route
    vehicle: VehicleType
    depot: Depot
    starts: float
    leaves: float
    entries: tuple[Entry, ...]
    end: Place | None
    home: Visit
    fullest: tuple[float, ...]
    violations: tuple[str, ...]
    overflow_days: float | None = None

    @property
    def is_simulated(self) -> bool:
        return self.overflow_days is not None

    @property
    def stops(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.is_stop]

    @property
    def places(self) -> list[Place]:
        """Where it drives to, in order."""
        called_at = [entry.place for entry in self.entries if entry.visit.kind != "break"]
        return [*called_at, self.end] if self.end else called_at

    @property
    def trips(self) -> int:
        return self.stops[-1].visit.trip

    @property
    def overflow(self) -> tuple[float, float]:
        """The least and the most chance that the vehicle fills up on its riskiest trip."""
        return max((entry.visit.overflow for entry in self.stops), key=sum)

    @property
    def likeliest_return(self) -> Entry | None:
        """The stop of that trip where the vehicle most likely fills up, if it may at all."""
        if self.overflow[1] < WORTH_A_WARNING:
            return None
        trip = max(self.stops, key=lambda entry: sum(entry.visit.overflow)).visit.trip
        return max((entry for entry in self.stops if entry.visit.trip == trip), key=lambda entry: entry.rise)


def itineraries(result: Result, plan: Plan) -> list[Itinerary]:
    pricer = Pricer(result.problem, result.settings)
    simulator = Rater(pricer).simulator if _needs_simulation(pricer) else None
    routes = in_turn(list(numbered(result.problem, plan).items()), "Timing route")
    return [itinerary(pricer, simulator, route, n) for n, route in routes if route.stops]


def arrival(problem: Problem, visit: Visit) -> str:
    """A vehicle that should be there already has not got there before now, for all that is known."""
    now = problem.today.now if problem.today else 0.0
    return formats.clock_range(max(visit.earliest, now), max(visit.latest, now), problem)


def call_title(visit: Visit, problem: Problem, vehicle: VehicleType) -> str:
    """What is done at a call, or for a stop just its name."""
    place = problem.places[problem.node_of[visit.place]]
    if visit.kind == "reload":
        return f"{'Unload' if vehicle.ends_empty else 'Reload'} at {place.label}"
    if visit.kind == "break":
        return f"Break of {formats.duration(visit.departure - visit.start, problem)} at {place.label}"
    if visit.kind == "end":
        is_home = problem.end_node(vehicle) == problem.depot_node(vehicle)
        return f"{'Back' if is_home else 'Finish'} at {place.label}"
    return place.label


def _needs_simulation(pricer: Pricer) -> bool:
    """Whether demands vary under a model that knows no chance of an overflow."""
    return pricer.settings.demand_model in ("credibility", "typical") and has_uncertain_demands(
        pricer.problem
    )


def itinerary(pricer: Pricer, simulator: Simulator | None, route: Route, number: int) -> Itinerary:
    problem, simulator = pricer.problem, simulator if _needs_simulation(pricer) else None
    vehicle = problem.vehicle_type(route.vehicle_type)
    price = pricer.route(route.path, vehicle.name, route.waits)
    route = route.replace(metrics=price.metrics, waits=price.waits)
    *visits, home = pricer.timeline(route)
    overflow_days = None
    if simulator:
        visits, overflow_days = _simulated(visits, simulator, route)
    end = problem.end_node(vehicle)
    return Itinerary(
        number,
        route,
        vehicle,
        problem.depots[problem.depot_node(vehicle)],
        price.calls[0][2],
        price.leaves,
        tuple(_entries(pricer, route, vehicle, visits, " of days" * bool(simulator))),
        None if end is None else problem.places[end],
        home,
        tuple(price.metrics[load_metric(measure)] for measure in problem.measures),
        price.violations,
        overflow_days,
    )


def _simulated(visits: list[Visit], simulator: Simulator, route: Route) -> tuple[list[Visit], float]:
    """The visits with the share of days on which the trip has overflowed by then, and that share for the route."""
    outcome = simulator.route(route)
    in_all, so_far, rated = float((outcome.overflows[0] > 0).mean()), 0.0, []
    for visit in visits:
        if visit.kind == "visit":
            # A trip that overflows twice on a day would count that day twice.
            so_far = min(so_far + outcome.by_stop[visit.place][0] / simulator.days.count, in_all)
        rated.append(visit._replace(overflow=(so_far, so_far)))
        so_far *= visit.kind != "reload"
    return rated, in_all


def _entries(
    pricer: Pricer, route: Route, vehicle: VehicleType, visits: list[Visit], unit: str
) -> Iterator[Entry]:
    problem, cargo = pricer.problem, pricer.loads.cargo
    indices = [problem.index_of[stop] for stop in route.stops]
    refuges = detours(problem, indices, vehicle).refuges.tolist()
    order, before = 0, None
    for visit in visits:
        entry = Entry(
            order, problem.places[problem.node_of[visit.place]], call_title(visit, problem, vehicle), visit
        )
        if visit.kind != "visit":
            before = None if visit.kind == "reload" else before
            yield entry._replace(warnings=_lateness(visit))
            continue
        index, is_depot = indices[order], refuges[order] == problem.depot_node(vehicle)
        refuge = "the depot" if is_depot else problem.places[refuges[order]].label
        goods = _goods(cargo, problem.stops[index])
        yield entry._replace(
            order=order + 1,
            demands=tuple(cargo.delivered[index].tolist()),
            pickups=tuple(cargo.picked[index].tolist()) if cargo.picked[index].any() else (),
            wait=route.waits[order] if route.waits else None,
            warnings=_fullness(visit, before, problem.capacities(vehicle), refuge, unit) + _lateness(visit),
            rise=sum(visit.overflow) - sum(before.overflow if before else ()),
            refuge=refuge,
            transfer=_transfer(problem, route, problem.stops[index], goods),
            goods=goods,
        )
        order, before = order + 1, visit


def _goods(cargo: Cargo, stop: Stop) -> tuple[float, ...]:
    problem = cargo.problem
    if not stop.deliver_to and stop.id not in problem.collection_of:
        return ()
    collection = problem.collection_of.get(stop.id, stop.id)
    return tuple(
        ticked_amounts(problem, collection) or cargo.collected[problem.index_of[collection]].tolist()
    )


def _transfer(problem: Problem, route: Route, stop: Stop, goods: tuple[float, ...]) -> str:
    said = transfer(problem, stop, formats.loads(goods, problem)) if goods else ""
    other = problem.other_end.get(stop.id, "")
    return f"{said}, stop {route.stops.index(other) + 1}" if other in route.stops else said


def _fullness(
    visit: Visit, before: Visit | None, capacities: tuple[float, ...], refuge: str, unit: str
) -> tuple[str, ...]:
    def fills(loads: tuple[float, ...]) -> int:
        shares = (load / max(capacity, 1e-9) for load, capacity in zip(loads, capacities, strict=True))
        return max(1, math.ceil(max(shares) - 1e-9))

    earlier = before.overflow if before else (0.0, 0.0)
    if fills(visit.loads) > (fills(before.loads) if before else 1):
        return (f"Expect to {'return' if refuge == 'the depot' else 'go'} to {refuge} here",)
    if max(now - then for now, then in zip(visit.overflow, earlier, strict=True)) >= WORTH_A_WARNING:
        return (f"May need {refuge} by here ({formats.percent_range(*visit.overflow)}{unit})",)
    return ()


def _lateness(visit: Visit) -> tuple[str, ...]:
    if visit.late[0] > 1 - 1e-9:
        return ("Will be late",)
    return (f"May be late ({formats.percent_range(*visit.late)})",) * (visit.late[1] >= WORTH_A_WARNING)
