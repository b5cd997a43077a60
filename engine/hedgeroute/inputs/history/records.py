"""A table of past visits: what each customer handed over, and on which day."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from hedgeroute.inputs.customers.headings import AMOUNTS
from hedgeroute.inputs.customers.measures import Measure, measure_in
from hedgeroute.inputs.history.periods import Period, periods
from hedgeroute.inputs.tables.accounting import Suspicion, account_for_columns
from hedgeroute.inputs.tables.cells import Cells, identifier, parse_number
from hedgeroute.inputs.tables.columns import Choices, Sign, Vocabulary, key_of, listed, parse_choices
from hedgeroute.inputs.tables.doubts import NotPlanned, Remedy
from hedgeroute.inputs.tables.source import File, Notify, ignore, open_source
from hedgeroute.inputs.tables.table import Dialect, Row, Table, read_table
from hedgeroute.inputs.tables.times import date_readings, split_date
from hedgeroute.inputs.tables.units import LOADS, converted_in_words, factor
from hedgeroute.problem.fields.stops import DEMAND_HEADINGS, ID_HEADINGS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Span
from hedgeroute.util.errors import InputError

HISTORY = Vocabulary(
    {
        "id": f"{ID_HEADINGS} customer client stop site bin name",
        "date": "day datetime timestamp collectiontime collectiondate deliverydate deliverytime visitdate "
        "collectedat deliveredat time datum fecha week",
        "amount": "demand delivered collected actual fullnesslevelatcollection fullnesslevel filllevel fullness "
        f"fill level {DEMAND_HEADINGS}",
    },
    prefix="history.",
    signs=(
        Sign("date", "date day time", "day"),
        Sign("amount", f"{AMOUNTS} fill", "any", "cost capacity max time date id type"),
        Sign(
            "id",
            "=id =number =name =customer =place id+customer id+place number+customer number+place name+customer",
        ),
    ),
)
_SUSPICIONS = (Suspicion("dates", Sign("date", "", "date")),)
BAND_WIDTHS = (25, 20, 10, 5)
_UNKNOWN = re.compile(r"(?i).*\b(unknown|missing|no data|no reading|not recorded)\b.*|\?+|#N/A")
# A fraction is a time of day, except that 2025.04 is a month or a week.
_DAY_NUMBER = re.compile(r"(?!(?:19|20)\d\d\.\d\d$)\d{1,9}(\.\d+)?")
_SIZE_ATTRIBUTES = ("container", "containersize", "binsize")


class Observation(NamedTuple):
    """`day` counts the table's days from 0. `amount` is a range, or None where it is unknown."""

    stop: str
    day: int
    amount: Span | None


@dataclass(frozen=True)
class History:
    """`days` are the labels of the days, in order. `full` is what 100% stands for, if amounts are percentages.

    Records `in_periods` are in order, but do not say how many days lie between them.
    """

    name: str
    observations: tuple[Observation, ...]
    days: tuple[str, ...]
    full: dict[str, float] | None = None
    in_periods: bool = True

    @cached_property
    def by_stop(self) -> dict[str, list[Observation]]:
        """Each stop's records, the earliest first."""
        found: dict[str, list[Observation]] = {}
        for observation in sorted(self.observations, key=lambda observation: observation.day):
            found.setdefault(observation.stop, []).append(observation)
        return found

    @cached_property
    def day_numbers(self) -> tuple[int, ...] | None:
        """Each day's place in the calendar."""
        if self.in_periods:
            return None
        dates = (
            int(day) if day.isdecimal() else datetime.date.fromisoformat(day).toordinal() for day in self.days
        )
        return tuple(dates)

    @cached_property
    def _largest(self) -> float:
        return max((record.amount[1] for record in self.observations if record.amount), default=0.0)

    def whole_range(self, stop: str) -> Span:
        """All that could happen: up to a full container, or else to twice the stop's largest record."""
        largest = max(
            (record.amount[1] for record in self.by_stop.get(stop, ()) if record.amount), default=0.0
        )
        if self.full is not None:
            return 0.0, max(self.full[stop], largest)
        return 0.0, 2 * largest or self._largest

    def split(self, hold_back: float) -> tuple["History", "History"]:
        """The earlier days, and the latest share of them."""
        if not 0 <= hold_back < 1:
            raise InputError(
                f"The share of days held back is from 0 to below 1, such as 0.25; not {hold_back:g}."
            )
        if hold_back and len(self.days) < 2:
            raise InputError(f"{self.name} covers only one day, so none can be held back.")
        return self.split_at(max(1, len(self.days) - math.ceil(len(self.days) * hold_back - 1e-9)))

    def split_at(self, cut: int) -> tuple["History", "History"]:
        """The first `cut` days, and the rest."""
        earlier = tuple(record for record in self.observations if record.day < cut)
        later = tuple(
            record._replace(day=record.day - cut) for record in self.observations if record.day >= cut
        )
        return (
            replace(self, observations=earlier, days=self.days[:cut]),
            replace(self, observations=later, days=self.days[cut:]),
        )


def read_history(
    path: File,
    problem: Problem,
    *,
    full: float | None = None,
    columns: Choices = None,
    dialect: Dialect | None = None,
    on_notice: Notify | None = None,
) -> History:
    """Records are joined to the customers by id, or else by name. `full` is the amount that 100% stands for."""
    notify, chosen = on_notice or ignore, parse_choices(columns, HISTORY.prefix)
    if full is not None and not 0 < full < math.inf:
        raise InputError(f"The amount that 100% stands for must be above 0, not {full:g}.")
    dialect = replace(dialect or Dialect(), notify=notify)
    table = read_table(open_source(path), HISTORY, dialect, chosen=chosen.values())
    cells = Cells(table, history_columns(table, problem, chosen))
    table.require(HISTORY, cells.columns, ("id", "amount"))
    account_for_columns(cells, () if "date" in cells.columns else _SUSPICIONS, "Not used")
    if not table.rows:
        raise InputError(f"{table.name} has no records.")
    visits = _join(cells, problem)
    labels, days = _days(cells, visits)
    amounts = _Amounts(cells, problem, full)
    observations = tuple(
        Observation(stop, day, amounts.read(row, stop)) for (row, stop), day in zip(visits, days, strict=True)
    )
    cells.raise_faults()
    if not any(record.amount for record in observations):
        raise InputError(
            f"{table.name}: every amount in '{table.header[cells.columns['amount']]}' is unknown."
        )
    return History(table.name, observations, tuple(labels), amounts.full, not _are_days(cells, labels))


def history_columns(table: Table, problem: Problem, chosen: Mapping[str, str]) -> dict[str, int]:
    """Of several amounts, the one that measures what the demands do is taken."""
    columns, kind = table.match(HISTORY, chosen=chosen), Measure.described("", "", problem.load_unit).kind
    amounts = [option.column for option in table.candidates(HISTORY).get("amount", [])]
    alike = [at for at in amounts if kind and measure_in(table, at).kind == kind]
    if alike and "amount" not in chosen and measure_in(table, amounts[0]).kind:
        columns["amount"] = alike[0]
    return columns


def _join(cells: Cells, problem: Problem) -> list[tuple[Row, str]]:
    table, times_named = cells.table, Counter(stop.name for stop in problem.stops)
    ids = {stop.name: stop.id for stop in problem.stops if stop.name and times_named[stop.name] == 1}
    ids |= {stop.id: stop.id for stop in problem.stops}
    rows = [(row, identifier(cells.text(row, "id"))) for row in table.rows if cells.fits_header(row)]
    strangers = Counter(key for _, key in rows if key not in ids)
    if strangers.total() == len(rows):
        cells.raise_faults()
        raise InputError(
            f"{table.name}: nothing in the column '{table.header[cells.columns['id']]}' is a customer's id "
            f"({listed(problem.index_of, 3)}). Name the right one with --column history.id=HEADING."
        )
    if strangers:
        table.dialect.notify(
            f"{table.name}: {strangers.total():,} records were left out, as they name no customer: {listed(strangers)}."
        )
    return [(row, ids[key]) for row, key in rows if key in ids]


def _days(cells: Cells, visits: list[tuple[Row, str]]) -> tuple[list[str], list[int]]:
    """The labels of the days in order, and the day of each visit. With no dates, a stop's n-th visit is day n."""
    if "date" not in cells.columns:
        seen: Counter[str] = Counter()
        days = []
        for _, stop in visits:
            days.append(seen[stop])
            seen[stop] += 1
        return [f"visit {day + 1}" for day in range(max(days) + 1)], days
    written = [cells.text(row, "date") for row, _ in visits]
    date_in = {text: split_date(text)[0] for text in set(written)}
    dates = [date_in[text] for text in written]
    keys: Mapping[str, datetime.date | Period]
    if any(dates) and (readings := date_readings(dates))[0]:
        reading = _likeliest(readings, dates, cells)
        keys = {text: reading[date] for text, date in date_in.items() if date in reading}
        labels = {text: str(key) for text, key in keys.items()}
    elif all(_DAY_NUMBER.fullmatch(text) for text in written):
        keys = {text: (int(float(text)),) for text in date_in}
        labels = {text: str(int(float(text))) for text in date_in}
    else:
        labels = {text: text for text in written}
        keys = periods(written) or ({} if any(dates) else _as_written(cells, list(labels)))
    for (row, _), text in zip(visits, written, strict=True):
        if text not in keys:
            cells.fault(row, "date", f"'{text[:40]}' is not a date like the others")
    cells.raise_faults()
    label_of = {keys[text]: labels[text] for text in reversed(written)}
    position = {key: at for at, key in enumerate(sorted(label_of))}
    return [label_of[key] for key in position], [position[keys[text]] for text in written]


def _are_days(cells: Cells, labels: list[str]) -> bool:
    """Dates, or numbers under a heading that does not call them weeks. As a number, 20250301 would mislead."""
    if all(map(str.isdecimal, labels)):
        return max(map(len, labels)) < 6 and not re.search(r"(?i)week|woche|kw|month", cells.heading("date"))
    try:
        return all(str(datetime.date.fromisoformat(label)) == label for label in labels)
    except ValueError:
        return False


def _as_written(cells: Cells, labels: list[str]) -> dict[str, Period]:
    if len(labels) > 1:
        cells.table.dialect.notify(
            f"{cells.table.name}: '{cells.heading('date')}' holds no dates, so its days are taken in the order "
            f"in which they first appear: {listed(labels, 3)}."
        )
    return {label: (at,) for at, label in enumerate(labels)}


def _likeliest(
    readings: list[dict[str, datetime.date]], dates: list[str], cells: Cells
) -> dict[str, datetime.date]:
    """Only the order of the days matters, so two readings are an ambiguity only where they order them differently."""
    first, last = (sorted(reading, key=reading.__getitem__) for reading in (readings[0], readings[-1]))
    if first == last:
        return readings[0]
    as_written = [date for date in dict.fromkeys(dates) if date in readings[0]]
    for reading, order in zip(readings, (first, last), strict=True):
        if as_written in (order, order[::-1]):
            return reading
    example = next(date for date in as_written if readings[0][date] != readings[1][date])
    raise InputError(
        f"{cells.table.name}: the date {example} could have its day or its month first. Write dates like 2025-03-01."
    )


class _Amounts:
    """A percentage is the foot of a band: with bands of 20, "60%" is from 60% to 80% of a full container."""

    def __init__(self, cells: Cells, problem: Problem, full: float | None) -> None:
        self.cells = cells
        texts = {text for text in set(cells.filled("amount")) if not _UNKNOWN.fullmatch(text[:80])}
        heading = cells.table.header[cells.columns["amount"]]
        self.marked = any("%" in text for text in texts)
        self.scale, self.band = 1.0, 0.0
        self._spans: dict[object, Span] = {}
        self.full: dict[str, float] | None = None
        if not (self.marked or full or re.search(r"(?i)%|percent|pct", heading)):
            _convert(cells, problem.load_unit)
            return
        sizes = {stop.id: stop.container or _container(stop.attributes) for stop in problem.stops}
        self.full = {stop: size or full or 100.0 for stop, size in sizes.items()}
        levels = [
            parse_number(text.strip(" %"))
            for text in texts
            if re.fullmatch(r"\d{1,3}([.,]\d{1,2})? ?%?", text)
        ]
        if not self.marked and max(levels, default=100) <= 1:
            self.scale = 100.0  # a spreadsheet stores 60% as 0.6
        fitting = (
            width for width in BAND_WIDTHS if all(round(x * self.scale, 6) % width == 0 for x in levels)
        )
        self.band = next(fitting, 0) if levels else 0
        meaning = f"100% is a demand of {full or 100:g} (set it with --history-full)"
        if all(sizes.values()):
            meaning = "100% is each customer's container"
        bands = f" in bands of {self.band:g}: 0% means 0% to {self.band:g}%, and so on" if self.band else ""
        cells.table.dialect.notify(f"{cells.table.name} holds fill levels{bands}. {meaning}.")

    def read(self, row: Row, stop: str) -> Span | None:
        text = self.cells.text(row, "amount")
        key = (text, self.full and self.full[stop])
        if key not in self._spans and not _UNKNOWN.fullmatch(text[:80]):
            span = self.cells.read(row, "amount", lambda text: self._span(text, stop))
            return span and self._spans.setdefault(key, span)
        return self._spans.get(key)

    def _span(self, text: str, stop: str) -> Span:
        if self.marked and "%" not in text and re.search("[1-9]", text):
            raise InputError(f"'{text[:40]}' has no % sign, but other amounts do")
        quantity = self.cells.to_amount(text.replace("%", "").strip() if "%" in text else text, "amount")
        if self.full is None:
            return quantity.least, quantity.most
        low, high = quantity.least * self.scale, quantity.most * self.scale
        if low == high:
            high = max(low, min(low + self.band, 100))
        return round(low * self.full[stop] / 100, 9), round(high * self.full[stop] / 100, 9)


def _convert(cells: Cells, load_unit: str) -> None:
    unit, heading = cells.settle_unit("amount", LOADS), cells.heading("amount")
    if not unit or not load_unit:
        return
    cells.wanted["amount"] = load_unit
    if (by := factor(unit, load_unit)) is None:
        cause = (
            f"{cells.table.name}: '{heading}' is in {unit}, but was read as {load_unit}, the unit of loads."
        )
        cells.table.dialect.notify(
            NotPlanned(cause, Remedy("That is right", {"units": {"history.amount": load_unit}}))
        )
    elif by != 1:
        cells.remark(converted_in_words(heading, unit, load_unit))


def _container(attributes: dict[str, str | float]) -> float | None:
    sizes = (value for name, value in attributes.items() if key_of(name) in _SIZE_ATTRIBUTES)
    return next((size for size in sizes if isinstance(size, float) and size > 0), None)
