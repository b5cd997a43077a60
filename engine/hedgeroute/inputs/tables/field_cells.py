"""Reads the cell of any field, by the type and the unit that the table of fields gives it."""

from typing import Any

from hedgeroute.inputs.tables.cells import Cells, identifier, split_names, yes_or_no
from hedgeroute.inputs.tables.profiles import parse_profile
from hedgeroute.inputs.tables.rates import read_rate
from hedgeroute.inputs.tables.sequences import parse_sequence
from hedgeroute.inputs.tables.skills import read_skills
from hedgeroute.inputs.tables.table import Row
from hedgeroute.inputs.tables.times import read_duration
from hedgeroute.inputs.tables.week_cells import days_parser, read_for_week
from hedgeroute.inputs.tables.windows import Windows
from hedgeroute.inputs.tables.words import says
from hedgeroute.problem.fields.field import Field
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record
from hedgeroute.util.text import one_line

_PARSERS = {
    "text": lambda text: " ".join(one_line(identifier(text)).split()),
    "names": split_names,
    "flag": yes_or_no,
    "sequence": parse_sequence,
    "profile": parse_profile,
}


def read_field(cells: Cells, row: Row, column: str, field: Field, times: Windows, in_km: bool = True) -> Any:
    """None for an empty cell, and for a faulty one."""
    if column == "skills":  # which may be spread over several columns
        return read_skills(cells, row) or None
    if field.type == "days":
        return read_for_week(cells, row, column, days_parser(cells.filled(column)))
    if field.type in _PARSERS:
        return cells.read(row, column, _PARSERS[field.type])
    if field.type == "clock":
        return times.moment(row, column)
    if field.unit == "minutes":
        duration = read_duration(cells, row, column)
        return duration if field.type == "quantity" else duration and duration.typical
    if field.unit == "per distance":
        return read_rate(cells, row, column, "distance", in_km)
    if field.unit == "per hour":
        return read_rate(cells, row, column, "time")
    if field.type in ("limit", "count") and says(cells.text(row, column), "any"):
        return None
    return cells.quantity(row, column) if field.type == "quantity" else cells.number(row, column)


def is_sound(cells: Cells, row: Row, column: str, record: type[Record], **values: Any) -> bool:
    """Tries a value alone in its record, so that a fault names its column."""
    try:
        record(**values)
    except InputError as error:
        cells.fault(row, column, str(error).partition(": ")[2].partition(";")[0])
        return False
    return True
