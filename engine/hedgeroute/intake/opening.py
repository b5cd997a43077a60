"""Tells the formats of a customer file apart, and reads it."""

from collections.abc import Mapping

from hedgeroute.intake.options import ReadOptions
from hedgeroute.readers import instances
from hedgeroute.readers.columns import parse_choices
from hedgeroute.readers.customer_file import CustomerFile
from hedgeroute.readers.customers import read_customers
from hedgeroute.readers.documents import read_document
from hedgeroute.readers.headings import CUSTOMERS
from hedgeroute.readers.limits import MOST_PLACES, check_stop_count, too_many_stops
from hedgeroute.readers.source import Source
from hedgeroute.readers.table import Dialect, Table, read_table


def read_customer_file(source: Source, options: ReadOptions) -> CustomerFile:
    chosen = parse_choices(options.columns)
    given = open_customers(source, options.dialect, options.sheet, chosen)
    if isinstance(given, Table):
        given = read_customers(
            given,
            chosen,
            has_matrix=options.has_road_tables or bool(options.carry_over),
            has_demands=bool(options.history or options.carry_over),
            finds_addresses=options.finds_addresses,
        )
    check_stop_count(len(given.stops), source.name)
    if options.skip_bad_rows:
        for fault in given.faults:
            options.notify(f"Left out: {fault.text}")
        given.faults = []
    return given


def open_customers(
    source: Source, dialect: Dialect, sheet: str | None, chosen: Mapping[str, str]
) -> Table | CustomerFile:
    """A table whose columns are still to be understood, or a benchmark file, which needs no such step."""
    if not source.is_workbook:
        text = source.text(dialect.encoding, dialect.notify)
        if instances.is_vrplib(text):
            return instances.read_vrplib(text, source.name, dialect.notify)
        if instances.is_solomon(text):
            return instances.read_solomon(text, source.name)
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
