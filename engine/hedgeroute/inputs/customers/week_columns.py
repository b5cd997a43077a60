"""The columns of a week: how often, on which days, how fast a container fills, and how much it holds.

Their headings also mean other things, so a column counts only if most of its cells read as such.
"""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from hedgeroute.inputs.tables.cells import Cells
from hedgeroute.inputs.tables.columns import BRACKETS, key_of, senses_of
from hedgeroute.inputs.tables.doubts import NotPlanned, Remedy
from hedgeroute.inputs.tables.table import Row, Table
from hedgeroute.inputs.tables.units import LOADS, factor, scaled, unit_of
from hedgeroute.inputs.tables.week_cells import days_parser, parse_visits, read_for_week, share_read
from hedgeroute.inputs.tables.words import names_only, words_of
from hedgeroute.problem.quantity import LARGEST, Quantity
from hedgeroute.util.errors import InputError

WEEK_FIELDS = ("visits", "days", "fills", "container")

_CALLS = (
    "(visit|collection|pickup|deliver|lift|service|time|call|drop|empt|day|leerung|besuch|abholung|lieferung|"
    "passage|collecte|livraison|recogida|entrega|lediging|bezoek|keer|ritir)[a-z]{0,4}"
)
_PERIOD = "(week|wk|fortnight|month|woche|monat|semaine|mois|semana|mes|settimana|maand)"
_PER = "(per|a|each|pro|je|par|por|al|alla)?"
_OFTEN = "(frequen[a-z]{1,4}|freq|frecuencia|haufigkeit|rhythmus|turnus|interval|intervall|howoften)"
_DAYS = "(days|weekdays|daysofweek|daysoftheweek|tage|wochentage|jours|dias|giorni|dagen)"
_WHICH = (
    "(allowed|possible|permitted|preferred|available|access|open|opening|work|working|operating|duty|on|"
    f"{_CALLS}|erlaubte|mogliche|abfuhr|liefer|arbeits|einsatz|werk|de{_CALLS}|possibles|permitidos)?"
)
_RATE = "(fill|fills|filling|use|usage|consumption|burn|waste|verbrauch|anfall|consommation|consumo|verbruik)"
_A_DAY = f"(rate|{_PER}(day|tag|jour|dia|dag|giorno))"
_HOLDER = "(container|bin|tank|silo|behalter|tonne|cuve|bac|conteneur|contenedor|deposito|serbatoio)"
_HEADINGS = {
    "visits": f"visits|({_CALLS})?{_PER}{_PERIOD}|(weekly|monthly){_CALLS}|({_CALLS})?{_OFTEN}({_PER}{_PERIOD})?",
    "days": f"{_WHICH}{_DAYS}{_WHICH}",
    "fills": f"fills|(daily|tages){_RATE}|({_RATE})?{_A_DAY}(?<!^rate)(?<!^day)|fullrate",
    "container": f"{_HOLDER}(size|capacity|volume|grosse|volumen|inhalt|inhoud)?",
}


def week_meaning(heading: str) -> str:
    """The field that a heading can stand for, with or without its unit."""
    words = words_of(BRACKETS.sub(" ", heading[:80]))
    bare = "".join(word for word in words if word != unit_of(heading, LOADS))
    keys = dict.fromkeys((key_of(heading)[:80], "".join(words), bare))
    for key in keys:
        for field, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, key) and not _is_another(field, key, heading):
                return field
    return ""


def _is_another(field: str, key: str, heading: str) -> bool:
    """`Week` and `Bin` head numbers, `kg per week` is an amount, and `per day` of no unit may be anything."""
    has_unit = bool(unit_of(heading, LOADS))
    if field == "visits":
        return has_unit or bool(re.fullmatch(_PERIOD, key)) or bool(re.search(r"(?i)\bday\b", heading))
    if field == "container":
        return not has_unit and key != field and bool(re.fullmatch(_HOLDER, key))
    return field == "fills" and not has_unit and bool(re.fullmatch(_A_DAY, key))


def week_columns(table: Table, taken: Mapping[str, int], chosen: Collection[str]) -> dict[str, int]:
    """For one day's sake, a rate that is not called `fills` needs a container beside it, and a container a rate."""
    found: dict[str, int] = {}
    for at, heading in enumerate(table.header if table.has_header else ()):
        if at not in taken.values() and not table.is_plain(at):
            field = week_meaning(heading)
            if table.dialect.for_week and not field and _holds_weekdays(table, at):
                field = "days"
            is_better = field not in found or key_of(heading) == field
            if field and field not in chosen and is_better and _holds(table, at, field):
                found[field] = at
    if not table.dialect.for_week:
        has_container = "container" in found or "container" in taken
        if "fills" in found and not has_container and words_of(table.header[found["fills"]])[0] != "fills":
            del found["fills"]
        if "fills" not in found and "fills" not in taken:
            found.pop("container", None)
    return found


def days_column(table: Table, taken: Collection[int]) -> int | None:
    """Of a fleet table."""
    free = (at for at in range(len(table.header)) if at not in taken and not table.is_plain(at))
    return next(
        (at for at in free if week_meaning(table.header[at]) == "days" and _holds(table, at, "days")), None
    )


def _holds_weekdays(table: Table, column: int) -> bool:
    return senses_of(table.header[column]).has("day") and table.content(column).share("weekdays") > 0.5


def _holds(table: Table, column: int, field: str) -> bool:
    heading, content = table.header[column], table.content(column)
    is_own = key_of(heading) == field
    if is_own and table.dialect.for_week and field != "container":
        return bool(content.filled)
    if field == "days":
        # One weekday in each row, under `Delivery days`, is the date of an order.
        are_dates = not (is_own or table.dialect.for_week) and _are_dates(heading, content.sample)
        return share_read(content.sample, days_parser(content.sample)) > 0.5 and not are_dates
    if field == "visits":
        return share_read(content.sample, partial(parse_visits, heading=heading)) > 0.5
    return content.share("amount") > 0.5 or any("%" in text for text in content.sample)


def _are_dates(heading: str, texts: Collection[str]) -> bool:
    is_single = all(names_only(text, "weekday") for text in texts)
    return is_single and senses_of(heading).has("day") and not senses_of(heading).has("allowed")


class WeekCells:
    """Reads those columns, once the loads have their unit."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._parsers: dict[str, Callable[[str], Any]] = {
            "days": days_parser(cells.filled("days")),
            "visits": lambda text: parse_visits(text, cells.heading("visits")),
            "container": self._container,
        }
        for field in ("fills", "container"):
            unit, wanted = cells.units.get(field), cells.wanted.get(field)
            if unit and wanted and factor(unit, wanted) is None:
                cause = f"'{cells.heading(field)}' is in {unit}, but was read as {wanted}, the unit of loads."
                right = Remedy("That is right", {"units": {field: wanted}})
                cells.table.dialect.notify(NotPlanned(f"{cells.table.name}: {cause}", right))

    def read(self, row: Row) -> dict[str, Any]:
        values = {name: read_for_week(self.cells, row, name, parse) for name, parse in self._parsers.items()}
        values["fills"] = read_for_week(self.cells, row, "fills", partial(self._fills, values["container"]))
        return {name: value for name, value in values.items() if value is not None}

    def _container(self, text: str) -> float:
        size = self.cells.to_amount(text, "container")
        if not size.is_known or not 0 < size.typical <= LARGEST:
            raise InputError(f"a container's size is one number above 0, not '{text[:40]}'")
        return size.typical

    def _fills(self, container: float | None, text: str) -> Quantity:
        text = re.sub(r"(?i)\s*(/|per |a )\s*day$", "", text)
        if "%" not in text + self.cells.heading("fills"):
            return self.cells.to_amount(text, "fills")
        if container is None:
            raise InputError(f"'{text[:40]}' is a share of a container, whose size the row does not give")
        return scaled(self.cells.to_quantity(text.replace("%", "").strip(), "fills"), container / 100)
