"""Reads a problem from a customer file, its options and its side files."""

from dataclasses import replace
from typing import Any

from hedgeroute.inputs.carrying import Carrying
from hedgeroute.inputs.checks.check import check
from hedgeroute.inputs.checks.start import start_findings
from hedgeroute.inputs.customers import assembly
from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.customers.day_kinds import with_day_kinds
from hedgeroute.inputs.customers.repeats import first_visits, with_repeats
from hedgeroute.inputs.fleet.vehicles import complete_fleet, open_fleet
from hedgeroute.inputs.formats.setups import with_setups
from hedgeroute.inputs.history.learning import with_history
from hedgeroute.inputs.history.learning_fills import FILLS, filling, promise_in_words, with_fills
from hedgeroute.inputs.history.records import read_history
from hedgeroute.inputs.opening import read_customer_file
from hedgeroute.inputs.options import ReadOptions, stated, with_keywords_of
from hedgeroute.inputs.remembered_options import with_options_noted
from hedgeroute.inputs.streets import place_addresses, with_streets
from hedgeroute.inputs.tables.cells import BadRows
from hedgeroute.inputs.tables.doubts import Doubt, Notices, Remedy
from hedgeroute.inputs.tables.limits import MOST_DEPOTS
from hedgeroute.inputs.tables.source import File, Source, open_source
from hedgeroute.inputs.tables.table import Table
from hedgeroute.inputs.travel.arcs import own_roads
from hedgeroute.inputs.travel.road_units import RoadContext
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.wording.describe import rounding, travel_source
from hedgeroute.problem.wording.roads import own_travel
from hedgeroute.util.errors import InputError


@with_keywords_of(ReadOptions)
def read_problem(path: File, **keywords: Any) -> Problem:
    """Read a table, a file of points, or another solver's instance. The keywords are the command line's options.

    Whatever had to be guessed or left out is told to `on_notice`. Input that is wrong or ambiguous raises
    InputError, with every faulty row in its message. With an earlier day's problem to `carry_over`, that completes
    whatever the file and the keywords leave open, and `add_missed` takes on the stops that it missed: all,
    or those with these ids. `positions` has a latitude and a longitude for each address
    that is known, or None to leave it out. Read `for_week`, a faulty cell of a week's columns is refused, and
    dated records teach `fills`.
    """
    notices = keywords["on_notice"] = Notices(keywords.get("on_notice"))
    options, source = ReadOptions(**keywords), open_source(path)
    if options.add_missed and not options.carry_over:
        raise InputError("--add-missed needs an earlier day: give --carry-over.")
    carrying = Carrying(options.carry_over) if options.carry_over else None
    options = carrying.options(options, source) if carrying else options
    problem = with_options_noted(problem_in(source, options, carrying), options)
    for line in carrying.news(problem) if carrying else ():
        notices(line)
    _announce_assumptions(problem, options)
    return notices.kept_in(problem)


def problem_in(source: Source, options: ReadOptions, carrying: Carrying | None) -> Problem:
    fleet = open_fleet(source, options)
    given = read_customer_file(source, options, fleet)
    if carrying:
        carrying.complete_places(given, options, source.name)
    problem = _sound_problem(given, source.name, fleet, options, carrying)
    problem = _with_history(problem, given, options)
    if options.day_kinds:
        problem = with_day_kinds(problem, options.day_kinds, options.dialect)
    problem = with_setups(with_streets(problem, options), given.setups)
    return carrying.finish(problem, options) if carrying else problem


def _sound_problem(
    given: CustomerFile, file: str, fleet: Table | None, options: ReadOptions, carrying: Carrying | None
) -> Problem:
    """Faulty rows are reported with all else that is wrong, so that one round of mending is enough."""
    try:
        _complete_places(given, file, options)
        if carrying:
            carrying.complete_fleet_and_roads(given, options)
        complete_fleet(given, fleet, options)
        problem = _problem(given, options)
    except InputError as error:
        if not given.faults:
            raise
        # Other errors may only follow from the rows that could not be read.
        alone = isinstance(error, assembly.NoDepot) and not given.faulty_depot
        raise BadRows(given.faults, given.advice + ([str(error)] if alone else [])) from None
    if given.faults:
        raise BadRows(given.faults, given.advice + [str(finding) for finding in check(problem)])
    return problem


def _complete_places(given: CustomerFile, file: str, options: ReadOptions) -> None:
    if not given.stops:
        raise InputError(f"{file} has no customers.")
    can_look_up = given.addresses or options.map or options.nominatim or options.photon
    if can_look_up and isinstance(options.depot, str) and assembly.is_address(options.depot):
        assembly.address_depot(given, options.depot, options.notify)
        options = replace(options, depot=None)
    place_addresses(given, options)
    if options.depot is not None:
        assembly.place_depot(given, options.depot, options.notify)
    if not given.depots:
        position = "LAT,LON" if given.geographic else "X,Y"
        raise assembly.NoDepot(
            f"{file} has no depot. Write 'depot' in the 'type' column of its row, or give --depot {position}."
        )
    if len(given.depots) > MOST_DEPOTS:
        raise InputError(f"{file} has more than {MOST_DEPOTS} depots, which is the limit.")
    if options.service is not None:
        try:
            usual = Quantity.parse(options.service)
        except InputError as error:
            raise InputError(f"Cannot use '{options.service}' as the service time: {error}.") from None
        given.stops = [
            stop.replace(service=usual) if stop.id in given.no_service else stop for stop in given.stops
        ]


def _problem(given: CustomerFile, options: ReadOptions) -> Problem:
    travel = given.travel.replace(
        **stated(speed=options.speed, detour=options.detour, rounding=options.rounding)
    )
    if options.has_road_tables:
        roads = RoadContext(first_visits(given), given.geographic, given.order, given.in_seconds)
        tables = options.arcs, options.distance_matrix, options.time_matrix
        travel = with_repeats(own_roads(travel, roads, options.dialect, *tables), given)
    problem = Problem(
        name=given.name,
        geographic=given.geographic,
        depots=tuple(given.depots),
        stops=tuple(given.stops),
        reloads=tuple(given.reloads),
        fleet=tuple(given.fleet),
        travel=travel,
        demand_as=options.demand_as or None,
        service_as=options.service_as or None,
        travel_as=options.travel_as or None,
        currency=options.currency or given.currency,
        load_unit=options.load_unit or given.load_unit,
        measure_units=given.measure_units,
        not_planned=tuple(given.not_planned),
        week=given.week,
    )
    return assembly.into_the_night(assembly.with_early_mornings(problem, given.mornings))


def _with_history(problem: Problem, given: CustomerFile, options: ReadOptions) -> Problem:
    if not options.history:
        if options.history_as or options.history_full or options.hold_back:
            raise InputError(
                "--history-as, --history-full and --hold-back need a table of past visits: give --history."
            )
        return problem
    records = read_history(
        options.history,
        problem,
        full=options.history_full,
        columns=options.columns,
        dialect=options.dialect,
        on_notice=options.notify,
    )
    form, share = options.history_as or "masses", options.hold_back or 0.0
    stops = filling(problem, records, given.no_demand) if options.for_week and not options.history_as else []
    if stops or form == FILLS:
        problem = with_fills(problem, records, share, given.no_demand, options.notify, stops)
        if promise := promise_in_words(problem, records.split(share)[1]):
            options.notify(promise)
        return problem
    return with_history(problem, records, form, share, given.no_demand, options.notify)


def _announce_assumptions(problem: Problem, options: ReadOptions) -> None:
    if problem.network.is_estimated:
        options.notify(travel_source(problem))
    elif own := own_travel(problem):
        options.notify(own)
    if options.rounding is None and problem.travel.rounding != "exact":
        options.notify(Doubt(rounding(problem), Remedy("Keep them exact", {"rounding": "exact"})))
    if (options.speed or options.detour) and not problem.geographic:
        options.notify("A speed or a detour factor has no effect on x/y data, where time equals distance.")
    if all(vehicle.capacity is None and not vehicle.capacities for vehicle in problem.fleet) and (
        any(problem.typical_demands) or any(stop.fills for stop in problem.stops)
    ):
        options.notify("No capacity was given, so a vehicle can carry any load. Set one with --capacity.")
    for finding in start_findings(problem):
        options.notify(f"{finding.text} Set one with --shift-start.")
