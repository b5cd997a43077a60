"""The columns of a fleet table that say how a vehicle travels, and their units."""

from collections.abc import Collection

from hedgeroute.inputs.tables.cells import Cells
from hedgeroute.inputs.tables.columns import Candidate, senses_of
from hedgeroute.inputs.tables.profiles import profile_in
from hedgeroute.inputs.tables.table import Table
from hedgeroute.inputs.tables.units import converted_in_words

# By column: the dimension, the unit, the most that a vehicle can have, and the unit of numbers beyond that.
_SIZES = {"gross_weight": ("weight", "t", 200, "kg"), "height": ("distance", "m", 10, "")}


def drop_unlikely(table: Table, found: dict[str, list[Candidate]], taken: Collection[str]) -> None:
    """A `Profile` may be anything, a `Height` may be in any unit, and a `Gross weight` alone is what can be carried."""
    for field in found.keys() & {"profile", "speed_factor", *_SIZES}:
        at = found[field][0].column
        heading = table.header[at]
        has_capacity = "capacity" in found or any(name.startswith("capacity") for name in taken)
        if field == heading == "gross_weight":
            continue
        if field == "gross_weight" and not has_capacity and senses_of(heading).size == 1:
            if not senses_of(heading).has("net"):
                found["capacity"] = [Candidate(True, 0, at)]
                del found[field]
        elif not _is_likely(table, field, at):
            del found[field]


def _is_likely(table: Table, field: str, at: int) -> bool:
    content = table.content(at)
    if field == "profile":
        return not content.filled or any(map(profile_in, content.filled))
    if field not in _SIZES:
        return True
    cells = Cells(table, {field: at})
    _settle(cells, field)
    sizes = [cells.number(row, field) or 0 for row in table.rows]
    return not cells.faults and max(sizes, default=0) <= _SIZES[field][2]


def settle_sizes(cells: Cells) -> None:
    for field in _SIZES.keys() & cells.columns.keys():
        if (written := _settle(cells, field)) not in ("", _SIZES[field][1]):
            cells.remark(converted_in_words(cells.heading(field), written, _SIZES[field][1]))


def _settle(cells: Cells, field: str) -> str:
    dimension, unit, most, smaller = _SIZES[field]
    if not cells.settle_unit(field, [dimension]) and smaller:
        trial = Cells(cells.table, cells.columns)
        if any((trial.number(row, field) or 0) > most for row in cells.table.rows):
            cells.units[field] = smaller
    cells.wanted[field] = unit
    return cells.units[field]
