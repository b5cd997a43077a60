"""Reads a problem from a customer file, its options and its side files."""

from collections.abc import Mapping, Sequence
from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.travel import Rounding
from hedgeroute.readers import assembly, instances
from hedgeroute.readers.arcs import own_roads
from hedgeroute.readers.cells import BadRows
from hedgeroute.readers.columns import Choices, key_of, parse_choices
from hedgeroute.readers.customers import read_customers
from hedgeroute.readers.day_kinds import with_day_kinds
from hedgeroute.readers.draft import Draft
from hedgeroute.readers.fleet import fleet_table, read_fleet
from hedgeroute.readers.geojson import read_geojson
from hedgeroute.readers.headings import CUSTOMERS
from hedgeroute.readers.limits import MOST_DEPOTS, MOST_PLACES, check_stop_count, too_many_stops
from hedgeroute.readers.source import File, Notify, Source, ignore, open_source
from hedgeroute.readers.table import Dialect, Table, read_table
from hedgeroute.readers.workbook import sheet_names
from hedgeroute.wording.describe import travel_source


def read_problem(
    path: File,
    *,
    capacity: float | None = None,
    vehicles: int | None = None,
    vehicle_cost: float | None = None,
    fleet: File | None = None,
    depot: str | Sequence[float] | None = None,
    speed: float | None = None,
    detour: float | None = None,
    rounding: Rounding | None = None,
    demand_as: str | None = None,
    service_as: str | None = None,
    travel_as: str | None = None,
    service: str | float | None = None,
    arcs: File | None = None,
    distance_matrix: File | None = None,
    time_matrix: File | None = None,
    day_kinds: File | None = None,
    history: File | None = None,
    history_as: str | None = None,
    history_full: float | None = None,
    hold_back: float | None = None,
    osrm: str | None = None,
    columns: Choices = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    skip_bad_rows: bool = False,
    currency: str | None = None,
    load_unit: str | None = None,
    on_notice: Notify | None = None,
) -> Problem:
    """Read a CSV, TSV, Excel, GeoJSON, VRPLIB or Solomon file. The keywords are the command line's options.

    Whatever had to be guessed or left out is told to `on_notice`. Input that is wrong or ambiguous raises
    InputError, with every faulty row in its message.
    """
    notify = on_notice or ignore
    dialect = Dialect(encoding, decimal, notify)
    source, chosen = open_source(path), parse_choices(columns)
    content = open_customers(source, dialect, sheet, chosen)
    if isinstance(content, Table):
        has_matrix, has_demands = bool(arcs or distance_matrix or time_matrix), bool(history)
        draft = read_customers(content, chosen, has_matrix=has_matrix, has_demands=has_demands)
    else:
        draft = content
    check_stop_count(len(draft.stops), source.name)
    if skip_bad_rows:
        for fault in draft.faults:
            notify(f"Left out: {fault.text}")
    faults = [] if skip_bad_rows else draft.faults

    try:
        _complete_places(draft, source.name, depot, service, notify)
        types, fleet_currency = _fleet(draft, source, fleet, vehicles, dialect)
        types = [vehicle.replace(**_given(capacity=capacity, fixed_cost=vehicle_cost)) for vehicle in types]
        assembly.match_vehicle_types(draft, types)
        travel = draft.travel.replace(**_given(speed=speed, detour=detour, rounding=rounding))
        problem = Problem(
            name=draft.name,
            geographic=draft.geographic,
            depots=tuple(draft.depots),
            stops=tuple(draft.stops),
            fleet=tuple(types),
            travel=own_roads(
                travel, [*draft.depots, *draft.stops], dialect, arcs, distance_matrix, time_matrix
            ),
            demand_as=demand_as or None,
            service_as=service_as or None,
            travel_as=travel_as or None,
            currency=currency or fleet_currency,
            load_unit=load_unit or draft.load_unit,
        )
    except InputError as error:
        if not faults:
            raise
        # Other errors may only follow from the rows that could not be read.
        alone = isinstance(error, assembly.NoDepot) and not draft.faulty_depot
        raise BadRows(faults, draft.advice + [str(error)] * alone) from None
    problem = assembly.into_the_night(problem)
    if faults:
        raise BadRows(faults, draft.advice + _findings(problem))

    if history:
        from hedgeroute.history.learning import with_history
        from hedgeroute.history.records import read_history

        records = read_history(
            history,
            problem,
            full=history_full,
            columns=columns,
            encoding=encoding,
            decimal=decimal,
            on_notice=notify,
        )
        problem = with_history(
            problem, records, history_as or "masses", hold_back or 0.0, draft.no_demand, notify
        )
    elif history_as or history_full or hold_back:
        raise InputError(
            "--history-as, --history-full and --hold-back need a table of past visits: give --history."
        )
    if day_kinds:
        problem = with_day_kinds(problem, day_kinds, dialect)
    if osrm:
        from hedgeroute.roads.fetching import with_roads

        problem = with_roads(problem, osrm, notify)
    _announce_assumptions(problem, bool(speed or detour), notify)
    return problem


def open_customers(
    source: Source, dialect: Dialect, sheet: str | None, chosen: Mapping[str, str]
) -> Table | Draft:
    """A table whose columns are still to be understood, or a benchmark file, which needs no such step."""
    if not source.is_workbook:
        text = source.text(dialect.encoding, dialect.notify)
        if instances.is_vrplib(text):
            return instances.read_vrplib(text, source.name, dialect.notify)
        if instances.is_solomon(text):
            return instances.read_solomon(text, source.name)
        if text[:1000].lstrip().startswith(("{", "[{", "[\n")) or '"FeatureCollection"' in text[:1000]:
            return read_geojson(text, source.name, dialect)
        source = Source(source.name, source.content, decoded=text)
    too_long = too_many_stops(source.name)
    return read_table(
        source,
        CUSTOMERS,
        dialect,
        sheet=sheet,
        chosen=chosen.values(),
        most_rows=MOST_PLACES,
        too_long=too_long,
    )


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _complete_places(
    draft: Draft, file: str, depot: str | Sequence[float] | None, service: str | float | None, notify: Notify
) -> None:
    if not draft.stops:
        raise InputError(f"{file} has no customers.")
    if depot is not None:
        assembly.place_depot(draft, depot, notify)
    if not draft.depots:
        position = "LAT,LON" if draft.geographic else "X,Y"
        raise assembly.NoDepot(
            f"{file} has no depot. Write 'depot' in the 'type' column of its row, or give --depot {position}."
        )
    if len(draft.depots) > MOST_DEPOTS:
        raise InputError(f"{file} has more than {MOST_DEPOTS} depots, which is the limit.")
    if service is not None:
        try:
            usual = Quantity.parse(service)
        except InputError as error:
            raise InputError(f"Cannot use '{service}' as the service time: {error}.") from None
        draft.stops = [
            stop.replace(service=usual) if stop.id in draft.no_service else stop for stop in draft.stops
        ]


def _fleet(
    draft: Draft, source: Source, file: File | None, vehicles: int | None, dialect: Dialect
) -> tuple[list[VehicleType], str]:
    if vehicles is not None and vehicles < 1:
        raise InputError(f"The number of vehicles must be at least 1, not {vehicles}.")
    sheet = None
    if file is None and source.is_workbook:
        sheet = next((name for name in sheet_names(source) if key_of(name) == "fleet"), None)
    if file is None and sheet is None:
        return assembly.default_fleet(draft, vehicles, dialect.notify), ""
    types, currency = read_fleet(fleet_table(file or source, dialect, sheet), draft.depots, draft.geographic)
    return assembly.limited_fleet(types, vehicles), currency


def _findings(problem: Problem) -> list[str]:
    """What the checks say of the rows that could be read, so that one round of mending is enough."""
    from hedgeroute.checks.check import check

    return [str(finding) for finding in check(problem)]


def _announce_assumptions(problem: Problem, has_pace: bool, notify: Notify) -> None:
    if problem.network.is_estimated:
        notify(travel_source(problem))
    if has_pace and not problem.geographic:
        notify("A speed or a detour factor has no effect on x/y data, where time equals distance.")
    if all(vehicle.capacity is None for vehicle in problem.fleet) and any(problem.typical_demands):
        notify("No capacity was given, so a vehicle can carry any load. Set one with --capacity.")
