"""Measures of load: their units, and which of a vehicle's capacities limits each."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from hedgeroute.inputs.tables.cells import Cells, column_unit
from hedgeroute.inputs.tables.columns import BRACKETS, key_of, senses_of
from hedgeroute.inputs.tables.table import Table
from hedgeroute.inputs.tables.units import LOADS, converted_in_words, dimension_of, factor, unit_of


class Measure(NamedTuple):
    """A column of loads or of capacities. `name` is empty for the first measure, and for a capacity that names none.

    `kind` is weight, volume, pallets and so on, or empty where nothing says.
    """

    name: str
    kind: str = ""
    unit: str = ""
    heading: str = ""

    @staticmethod
    def described(name: str, heading: str, unit: str) -> "Measure":
        reading = senses_of(f"{heading} {name}")
        kind = dimension_of(unit or unit_of(name, LOADS), LOADS)
        return Measure(
            name, kind or next((k for k in ("weight", "volume") if reading.has(k)), ""), unit, heading
        )

    @property
    def is_special(self) -> bool:
        """Whether its name says more than its kind, as `frozen` does and `weight` does not."""
        return bool(senses_of(self.name).unknown)


def named_columns(table: Table, fields: str, taken: Mapping[str, int]) -> dict[str, int]:
    """The columns headed like `load:NAME (unit)`, for each of the `fields`."""
    found: dict[str, int] = {}
    for at, heading in enumerate(table.header):
        match = re.fullmatch(rf"(?i)({fields}) ?: ?(.+)", heading)
        if match and at not in taken.values() and not table.is_plain(at):
            name = BRACKETS.sub("", match[2]).strip() or match[2]
            found.setdefault(f"{match[1].lower()}:{name}", at)
    return {field: at for field, at in found.items() if field not in taken}


def measure_in(table: Table, column: int, name: str = "") -> Measure:
    return Measure.described(name, table.header[column], column_unit(table, column, LOADS))


def settle_loads(cells: Cells, load_unit: str, measure_units: Mapping[str, str]) -> list[Measure]:
    """Gives all the columns of a measure one unit: the one asked for, or else that of its first column."""
    groups: dict[str, list[str]] = {"": []}
    for field in sorted(
        cells.columns, key=lambda f: (f.startswith("pickup"), f == "container", f != "demand")
    ):
        if field.startswith(("demand", "load:", "pickup", "fills", "container")):
            groups.setdefault(field.partition(":")[2], []).append(field)
    measures = []
    for name, fields in groups.items():
        labels = [cells.units[field] for field in fields if cells.units[field] in ("units", "pcs")]
        units = [cells.settle_unit(field, LOADS) for field in fields]
        own, asked = (
            next(filter(None, units + labels), ""),
            measure_units.get(name, "") if name else load_unit,
        )
        unit = asked if asked and (not own or factor(own, asked)) else own
        for field in fields:
            written = cells.units[field] = cells.units[field] or own
            cells.wanted[field] = unit
            if written and factor(written, unit) not in (None, 1):
                cells.remark(converted_in_words(cells.heading(field), written, unit))
        measures.append(Measure.described(name, cells.heading(fields[0]) if fields else "", unit))
    return measures


def match_capacities(measures: Sequence[Measure], limits: Sequence[Measure]) -> dict[str, Measure]:
    """The capacity for each measure that has one, by the measure's name. They meet by name, or else by kind."""
    first = measures[0]
    found: dict[str, Measure] = {}

    def pair(suits: Callable[[Measure, Measure], object]) -> None:
        for measure in measures:
            free = (limit for limit in limits if limit not in found.values())
            if measure.name not in found and (limit := next((x for x in free if suits(measure, x)), None)):
                found[measure.name] = limit

    pair(
        lambda m, limit: (
            limit.name and key_of(limit.name) in (key_of(m.name), key_of(BRACKETS.sub("", m.heading)))
        )
    )
    if not first.kind and first.heading:
        pair(lambda m, limit: m is first and not limit.name and not limit.kind)
    pair(lambda m, limit: m.kind and m.kind == limit.kind and not (m.is_special or limit.is_special))
    pair(lambda m, limit: m is first and not limit.name and not limit.kind)
    pair(lambda m, limit: m is first and not limit.name and not _are_unlike(m, limit))
    pair(lambda m, limit: m.kind and m.kind == limit.kind and not (m.is_special and limit.is_special))
    # A plain demand beside a weight, under one capacity in kg: either may be meant, so both must fit.
    plain = [limit for limit in found.values() if not limit.name and senses_of(limit.heading).has("capacity")]
    if plain and first.heading and not first.kind:
        found.setdefault("", plain[0])
    return found


def _are_unlike(measure: Measure, limit: Measure) -> bool:
    """Boxes and crates may be two words for one thing. Kilograms and pallets are not."""
    stated = [dimension_of(each.unit, LOADS) for each in (measure, limit)]
    return all(stated) and not {"weight", "volume"}.isdisjoint(stated)
