"""Tells the formats of a customer file apart, and reads it."""

import re
from collections.abc import Mapping
from dataclasses import replace

from hedgeroute.inputs.customers.customer_columns import CustomerContext
from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.customers.headings import CUSTOMERS
from hedgeroute.inputs.customers.places import read_customers
from hedgeroute.inputs.fleet.fleet_columns import fleet_columns, plain_capacity
from hedgeroute.inputs.fleet.fleet_table import FleetContext
from hedgeroute.inputs.formats import instances
from hedgeroute.inputs.formats.documents import read_document
from hedgeroute.inputs.formats.waypoints import is_waypoints, read_waypoints, unzipped_kml
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.tables.cells import split_names
from hedgeroute.inputs.tables.columns import key_of, parse_choices
from hedgeroute.inputs.tables.limits import MOST_PLACES, check_stop_count, too_many_stops
from hedgeroute.inputs.tables.skills import flag_columns
from hedgeroute.inputs.tables.source import Source
from hedgeroute.inputs.tables.table import Dialect, Table, read_table
from hedgeroute.inputs.tables.trials import with_remedies_tried
from hedgeroute.problem.fields.field import by_column
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.fields.vehicles import VEHICLE_FIELDS
from hedgeroute.util.errors import InputError

_TABLES = ("fleet", "arcs", "history", "days", "traffic", "progress")
_FIELDS_WITH_UNITS = (
    *(column for column, field in by_column(STOP_FIELDS).items() if field.unit),
    *(rf"fleet\.{column}" for column, field in by_column(VEHICLE_FIELDS).items() if field.unit),
    r"(load|pickup):.+|window|opens|closes|release|fleet\.(capacity:.+|shift|gross_weight|height|(cost|overtime)_per_\w+)",
    r"arcs\.(distance|time)|history\.amount|days\.(demand|service|time)|traffic\.from",
)


def read_customer_file(source: Source, options: ReadOptions, fleet: Table | None = None) -> CustomerFile:
    chosen = parse_choices(options.columns)
    _check_fields(options.dialect)
    given = open_customers(source, options.dialect, options.sheet, chosen)
    if isinstance(given, Table):
        context = customer_context(options, fleet)

        def read(table: Table) -> CustomerFile:
            return read_customers(table, parse_choices(table.dialect.columns), context)

        given = with_remedies_tried(given, read, lambda file: file.faults, fleet.header if fleet else ())
    elif options.date:
        raise InputError(f"{source.name} has no dates for --date.")
    check_stop_count(len(given.stops), source.name)
    if options.skip_bad_rows:
        for fault in given.faults:
            options.notify(f"Left out: {fault.text}")
        given.faults = []
    return given


def customer_context(options: ReadOptions, fleet: Table | None) -> CustomerContext:
    context = CustomerContext(
        has_matrix=options.has_road_tables or bool(options.carry_over),
        has_demands=bool(options.history or options.carry_over),
        knows_places=bool(options.carry_over) and not options.has_road_tables,
        finds_addresses=options.finds_addresses,
        has_capacity=bool(options.capacity or fleet),
        capacity=options.capacity,
        named_capacities={key_of(str(pair).partition("=")[0]) for pair in options.capacity_of or ()},
        windows=options.windows,
        depot=options.depot,
        date=options.date,
        priority_first=options.priority_first,
        load_unit=options.load_unit or "",
    )
    if fleet is not None:
        columns, limits = fleet_columns(fleet)
        skills = [
            fleet.header[at] for at in flag_columns(fleet, [*columns.values(), *limits.values()]).values()
        ]
        if "skills" in columns:
            skills += [
                skill for text in fleet.content(columns["skills"]).filled for skill in split_names(text)
            ]
        context = replace(context, capacity=options.capacity or plain_capacity(fleet, limits))
        return replace(
            context, limits=list(limits), fleet_skills=skills, fleet_has_skills="skills" in columns
        )
    if (earlier := options.carry_over) and not options.capacity:
        return replace(
            context,
            load_unit=options.load_unit or earlier.load_unit,
            measure_units=earlier.measure_units,
            limits=FleetContext.of(earlier).measures[:1],
            fleet_skills=[skill for vehicle in earlier.fleet for skill in vehicle.skills],
            fleet_has_skills=any(vehicle.skills for vehicle in earlier.fleet),
        )
    return context


def _check_fields(dialect: Dialect) -> None:
    """A mistyped table or field would otherwise be passed over."""
    for name in dialect.columns:
        if "." in name.partition(":")[0] and name.partition(".")[0] not in _TABLES:
            raise InputError(
                f"'{name}' is not a column that can be set. The tables are {', '.join(_TABLES)}."
            )
    for name in dialect.units:
        if not re.fullmatch("|".join(_FIELDS_WITH_UNITS), name):
            raise InputError(
                f"'{name}' has no unit to set. Try demand, load:NAME, service, window, fleet.capacity, "
                "fleet.cost_per_distance, arcs.distance, arcs.time or history.amount."
            )


def open_customers(
    source: Source, dialect: Dialect, sheet: str | None, chosen: Mapping[str, str]
) -> Table | CustomerFile:
    """A table whose columns are still to be understood, or a benchmark file, which needs no such step."""
    if source.is_kmz:
        source = unzipped_kml(source)
    if not source.is_workbook:
        text = source.text(dialect.encoding, dialect.notify)
        if is_waypoints(text):
            return read_waypoints(text, source.name, dialect)
        if instances.is_vrplib(text):
            return instances.read_vrplib(text, source.name, dialect.notify)
        if instances.is_solomon(text):
            return instances.read_solomon(text, source.name)
        if instances.is_li_lim(text):
            return instances.read_li_lim(text, source.name, dialect.notify)
        if text[:1000].lstrip().startswith(("{", "[{", "[\n")) or '"FeatureCollection"' in text[:1000]:
            return read_document(text, source.name, dialect)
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
