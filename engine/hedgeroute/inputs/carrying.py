"""Completes a new day's file with what an earlier day knew. Whatever the file or an option states comes first."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.customers.headings import ADDRESS_FIELDS, CUSTOMERS
from hedgeroute.inputs.customers.paired_stops import with_links
from hedgeroute.inputs.history.learn_from_days import (
    as_given,
    known_customers,
    learn_from_days,
    learnt_in_words,
)
from hedgeroute.inputs.missed import with_missed
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.remembered_options import READ_WITH, with_remembered_options
from hedgeroute.inputs.tables.cells import Fault
from hedgeroute.inputs.tables.columns import key_of
from hedgeroute.inputs.tables.source import Source
from hedgeroute.problem import editing
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.fields.vehicles import VEHICLE_FIELDS
from hedgeroute.problem.fleet import LAST_STOP, VehicleType
from hedgeroute.problem.places import Depot, Place, ReloadPlace, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import known
from hedgeroute.problem.revision import usual
from hedgeroute.problem.travel import Travel
from hedgeroute.problem.underway import before_leaving
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

P = TypeVar("P", bound=Place)


def _groups() -> dict[str, list[str]]:
    """The fields of a stop that carry over, by the words for them."""
    groups: dict[str, list[str]] = {}
    for name, field in STOP_FIELDS.items():
        if name in Stop.model_fields and field.carries_over:
            groups.setdefault(field.group or name.replace("_", " "), []).append(name)
    return groups


_GROUPS = _groups()
# These are settled row by row. Any other group is carried over where no row of the file states it.
_BY_ROW = ("names", "positions", "demands", "service times", "pairs")
_AMOUNTS = [name for name in _GROUPS["demands"] if name != "demand"]
_BLANK = Stop(id="blank")


class Carrying:
    """The steps that `read_problem` takes, in this order, when it is given an earlier problem."""

    def __init__(self, earlier: Problem) -> None:
        self.earlier = as_given(before_leaving(earlier))
        self.known = known_customers(earlier)
        self.kept: list[str] = []
        self.remarks: list[str] = []
        self.of_missed: list[str] = []

    def options(self, options: ReadOptions, source: Source) -> ReadOptions:
        earlier = self.earlier
        return replace(
            with_remembered_options(options, earlier, source),
            demand_as=earlier.demand_as if options.demand_as is None else options.demand_as,
            service_as=earlier.service_as if options.service_as is None else options.service_as,
            travel_as=earlier.travel_as if options.travel_as is None else options.travel_as,
        )

    def complete_places(self, given: CustomerFile, options: ReadOptions, file: str) -> None:
        earlier = self.earlier
        if all(place.x is None for place in given.places):
            given.geographic = earlier.geographic
        if given.geographic != earlier.geographic:
            kinds = ["x and y", "latitudes and longitudes"]
            raise InputError(
                f"{file} has {kinds[given.geographic]}, but the earlier day had {kinds[earlier.geographic]}, "
                "so nothing can be carried over."
            )
        if not (options.fleet or options.capacity or options.load_unit):
            _check_unit(given.load_unit, earlier.load_unit, file)
        given.currency, given.load_unit = (
            given.currency or earlier.currency,
            given.load_unit or earlier.load_unit,
        )
        given.measure_units = earlier.measure_units | given.measure_units
        is_replaced = len(given.depots) == len(earlier.depots) == 1
        given.depots = _joined(given.depots, earlier.depots, keep_others=not is_replaced)
        given.reloads = _joined(given.reloads, earlier.reloads, keep_others=True)
        links = {} if given.says_pairs else self._links(given)
        self._complete_stops(given, options)
        if links:
            given.stops = with_links(given.stops, links)
            self.kept.append("pairs")
        for place in given.places:
            if place.x is not None:
                given.addresses.pop(place.id, None)
        self._find_gaps(given, options, file)
        others = [*given.depots, *given.reloads]
        given.stops, self.of_missed = with_missed(
            given.stops, others, earlier.past.missed, options.add_missed, _is_someone_else
        )

    def complete_fleet_and_roads(self, given: CustomerFile, options: ReadOptions) -> None:
        if not given.fleet:
            given.fleet = [_within(vehicle, given) for vehicle in self.earlier.fleet]
            own = given.vehicle.capacity
            if own and not options.capacity and all(vehicle.capacity != own for vehicle in given.fleet):
                self.remarks.append(
                    f"The file's capacity of {own:g} was not used. To use it, give --capacity."
                )
        travel = self.earlier.travel
        if given.travel.distances is not None or given.travel.times is not None or options.has_road_tables:
            plain = {name: getattr(travel, name) for name in ("speed", "detour", "traffic")}
            given.travel = given.travel.replace(**plain)
        else:
            given.travel = self._roads(given)

    def finish(self, problem: Problem, options: ReadOptions) -> Problem:
        """Adds the kinds of day and the closed days, and learns from those."""
        earlier = self.earlier
        problem = _with_drivers_of(earlier, problem)
        if earlier.day_kinds and not problem.day_kinds:
            problem = problem.replace(
                day_kinds=editing.kinds_within(earlier.day_kinds, problem.node_of.keys())
            )
        if not earlier.past.days:
            return problem
        absent = [stop for stop in self.known.values() if stop.id not in problem.node_of]
        problem = problem.replace(past=earlier.past.replace(absent=absent, missed=()))
        return learn_from_days(problem, keep_demands=bool(options.history))

    def news(self, problem: Problem) -> list[str]:
        """What changed since the earlier day, what was kept, and what was learnt."""
        earlier, today = self.earlier, as_given(problem)
        new = [stop for stop in today.stops if stop.id not in earlier.index_of and not stop.overdue]
        missed = {stop.id for stop in earlier.past.missed}
        gone = [stop for stop in earlier.stops if stop.id not in today.index_of and stop.id not in missed]
        pairs = [(earlier.stop(stop.id), stop) for stop in today.stops if stop.id in earlier.index_of]
        groups = {
            "new": new,
            "gone": gone,
            "moved": [stop for old, stop in pairs if not stands_still(old, stop)],
            "with another demand": [stop for old, stop in pairs if old.demand != stop.demand],
            "with other hours": [stop for old, stop in pairs if old.windows != stop.windows],
        }
        counts = [
            f"{len(stops):,} {what}" for what, stops in groups.items() if stops or what in ("new", "gone")
        ]
        lines = [f"Customers since the earlier day: {', '.join(counts)}."]
        lines += [
            f"{what.capitalize()}: {listed([stop.label for stop in groups[what]])}."
            for what in ("new", "gone", "moved")
            if groups[what]
        ]
        lines += self.of_missed
        if lost := [stop for old, stop in pairs if stop.demand.is_known and not old.demand.is_known]:
            lines.append(
                f"The file's plain figure replaces an uncertain demand for {counted(len(lost), 'customer')}."
            )
        same = {
            "the depots": [d.replace(attributes={}) for d in today.depots]
            == [d.replace(attributes={}) for d in earlier.depots],
            "the fleet with its costs": today.fleet == earlier.fleet,
        }
        kept = [what for what, is_same in same.items() if is_same]
        kept += [f"the known customers' {listed(self.kept, len(self.kept))}"] if self.kept else []
        lines += [f"Carried over: {'; '.join(kept)}."] if kept else []
        if learnt := learnt_in_words(problem):
            lines.append(f"Learnt from {counted(len(problem.past.days), 'closed day')}: {' '.join(learnt)}")
        return lines + self.remarks

    def _links(self, given: CustomerFile) -> dict[str, str]:
        """Those of the known collections, unless the file has pairs of its own."""
        if any(stop.deliver_to for stop in given.stops):
            return {}
        same = (old for s in given.stops if (old := self.known.get(s.id)) and not _is_someone_else(old, s))
        return {old.id: old.deliver_to for old in same if old.deliver_to}

    def _complete_stops(self, given: CustomerFile, options: ReadOptions) -> None:
        unstated = {
            what: fields
            for what, fields in _GROUPS.items()
            if what not in _BY_ROW and not any(_states(stop, fields) for stop in given.stops)
        }
        headings = {name for stop in given.stops for name in stop.attributes}
        usual_service = known(statistics.median_low(usual(stop.service) for stop in self.known.values()))
        kept: dict[str, None] = {}
        for at, stop in enumerate(given.stops):
            takes_service = stop.id in given.no_service and options.service is None
            old = self.known.get(stop.id)
            if old is None or _is_someone_else(old, stop):
                if takes_service and usual_service.typical:
                    given.stops[at] = stop.replace(service=usual_service)
                continue
            parts: dict[str, Sequence[str]] = dict(unstated)
            if stop.x is None and old.x is not None and not _has_another_address(old, stop):
                parts["positions"] = ("x", "y")
            if takes_service:
                parts["service times"] = ("service",)
            if stop.id in given.no_demand:
                parts["demands"] = ("demand", *(() if _states(stop, _AMOUNTS) else _AMOUNTS))
                given.no_demand.discard(stop.id)
            elif (
                stop.demand.is_known and not old.demand.is_known and stop.demand.typical == usual(old.demand)
            ):
                parts["uncertainty"] = ("demand",)
            kept |= {what: None for what, fields in parts.items() if _states(old, fields)}
            values = {field: getattr(old, field) for fields in parts.values() for field in fields}
            others = {name: value for name, value in old.attributes.items() if name not in headings}
            given.stops[at] = stop.replace(
                **values, name=stop.name or old.name, attributes=others | stop.attributes
            )
        self.kept = list(kept)

    def _find_gaps(self, given: CustomerFile, options: ReadOptions, file: str) -> None:
        """The reader let every row pass without a position or a demand, which only a known customer may lack."""
        has_tables = options.has_road_tables or given.travel.distances is not None
        needs_demand = not options.history and any(stop.demand.most for stop in self.known.values())
        by_table = {stop.id for stop in self.earlier.stops if stop.x is None}
        for stop in list(given.stops):
            is_placed = stop.x is not None or stop.id in given.addresses or stop.id in by_table
            gaps = ["position"] if not is_placed and not has_tables else []
            gaps += ["demand"] * (needs_demand and stop.id in given.no_demand and not _states(stop, _AMOUNTS))
            if not gaps:
                continue
            what = "is not where it was" if stop.id in self.known else "is a new customer"
            text = f"{file}: {stop.label} {what}, and has no {' and no '.join(gaps)}."
            given.stops.remove(stop)
            if options.skip_bad_rows:
                options.notify(f"Left out: {text}")
            else:
                given.faults.append(Fault(0, text))

    def _roads(self, given: CustomerFile) -> Travel:
        earlier = self.earlier
        old = {place.id: place for place in earlier.places}
        same = {p.id: p.id for p in given.places if p.id in old and stands_still(old[p.id], p)}
        fresh = [place.label for place in given.places if place.id not in same]
        if fresh and any(place.x is None for place in earlier.places):
            raise InputError(
                f"The earlier day's distances come from a table, which lacks {listed(fresh)}. "
                "Give today's table with --distance-matrix or --arcs."
            )
        places, travel = editing.travel_for(earlier, given.places, same)
        given.depots = [place for place in places if isinstance(place, Depot)]
        given.stops = [place for place in places if isinstance(place, Stop)]
        given.reloads = [place for place in places if isinstance(place, ReloadPlace)]
        return travel


def _with_drivers_of(earlier: Problem, problem: Problem) -> Problem:
    """Where a new fleet table names no drivers, or no zones, the vehicles that were there before keep theirs."""
    before = {vehicle.name: vehicle for vehicle in earlier.fleet}
    for field in ("driver", "zone"):
        is_stated = any(getattr(vehicle, field) for vehicle in problem.fleet)
        if not is_stated and any(getattr(vehicle, field) for vehicle in earlier.fleet):
            fleet = [v.replace(**{field: getattr(before.get(v.name, v), field)}) for v in problem.fleet]
            problem = problem.replace(fleet=fleet)
    return problem


def _states(place: Place, fields: Sequence[str]) -> bool:
    return any(getattr(place, field) != getattr(_BLANK, field) for field in fields)


def stands_still(old: Place, new: Place) -> bool:
    return math.dist((old.x or 0, old.y or 0), (new.x or 0, new.y or 0)) < 1e-6


def _has_another_address(old: Stop, new: Stop) -> bool:
    changed = (
        name
        for name, value in new.attributes.items()
        if key_of(str(old.attributes.get(name, value))) != key_of(str(value))
    )
    return any((CUSTOMERS.meaning(name) or ("",))[0] in ADDRESS_FIELDS for name in changed)


def _is_someone_else(old: Stop, new: Stop) -> bool:
    """Some files number their rows afresh each day."""
    renamed = bool(old.name and new.name) and key_of(old.name) != key_of(new.name)
    return renamed and new.x is not None and not stands_still(old, new)


def _joined(stated: list[P], earlier: Sequence[P], keep_others: bool) -> list[P]:
    """Depots or reload places: the earlier ones in their order, as the file now describes them, and then new ones."""
    by_id = {place.id: place for place in stated}
    places = []
    for old in earlier:
        if (new := by_id.pop(old.id, None)) is not None:
            groups = (("x", "y"), _GROUPS["opening hours"], ("service",), ("name",))
            values: dict[str, Any] = {
                field: getattr(old, field) for group in groups if not _states(new, group) for field in group
            }
            others = {name: value for name, value in old.attributes.items() if name != READ_WITH}
            places.append(new.replace(**values, attributes=others | new.attributes))
        elif keep_others:
            places.append(old)
    return [*places, *by_id.values()]


def _within(vehicle: VehicleType, given: CustomerFile) -> VehicleType:
    """What named the one depot that the file has replaced now names the new one."""
    ids, home = {place.id for place in given.places}, given.depots[0].id
    daily = {
        name: getattr(VehicleType(), name) for name, field in VEHICLE_FIELDS.items() if not field.carries_over
    }
    return vehicle.replace(
        **daily,
        depot=vehicle.depot if vehicle.depot in ids else None,
        end=vehicle.end if vehicle.end in (*ids, LAST_STOP) else None,
        reload_at=[place if place in ids else home for place in vehicle.reload_at],
    )


def _check_unit(unit: str, earlier: str, file: str) -> None:
    if unit and earlier and key_of(unit).removesuffix("s") != key_of(earlier).removesuffix("s"):
        raise InputError(
            f"{file} has its demands in {unit}, but the earlier day's fleet carries {earlier}. "
            f"Write them in {earlier}, or give the fleet again with --fleet or --capacity."
        )
