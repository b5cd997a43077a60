"""Clock times, dates and durations in their usual spellings."""

import datetime
import re
from collections.abc import Iterable
from functools import partial

from hedgeroute.errors import InputError
from hedgeroute.problem.quantity import Quantity, known
from hedgeroute.readers.cells import Cells, split_unit
from hedgeroute.readers.table import Row

DAY = 1440.0
MINUTES_IN = (
    dict.fromkeys(("", "m", "min", "mins", "minutes"), 1.0)
    | dict.fromkeys(("h", "hr", "hrs", "hours"), 60.0)
    | dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 60)
)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}|\d{1,2}[-. ]+[a-z]{3,9}[-., ]+\d{2,4}|[a-z]{3,9}\.? \d{1,2},? \d{4})"
    r"(?:[t, ]+(.*))?"
)
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?: ?[:.hu] ?(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|h|hrs|uhr|u|o'clock)?"
    r" ?(?P<zone>z|utc|gmt|(?<=:\d\d)[+-]\d\d:?\d\d| [+-]\d\d:?\d\d)?"
)
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_BARE = re.compile(r"[\d.,]+")
_WINDOW = re.compile(r"\s*(?:[-–—]|\.\.|\bto\b|\bbis\b)\s*", re.IGNORECASE)


def _tidy(text: str) -> str:
    return " ".join(text[:80].lower().split())


def split_date(text: str) -> tuple[str, str]:
    """The date and the rest of a cell; either may be empty."""
    text = _tidy(text)
    match = _DATE.fullmatch(text)
    return (match[1], match[2] or "") if match else ("", text)


def parse_date(text: str, day_first: bool) -> datetime.date | None:
    parts = re.findall(r"\d+|[a-z]+", text)
    named = [at for at, part in enumerate(parts) if part[:3] in _MONTHS]
    try:
        if named:
            month = _MONTHS.index(parts.pop(named[0])[:3]) + 1
            day, year = map(int, parts)
        elif len(parts[0]) == 4:
            year, month, day = map(int, parts)
        else:
            day, month, year = map(int, parts)
            if not day_first and "." not in text:
                day, month = month, day
        return datetime.date(year + 2000 if year < 100 else year, month, day)
    except (ValueError, IndexError):
        return None


def date_readings(texts: Iterable[str]) -> list[dict[str, datetime.date]]:
    """The ways to read a column of dates: two where day and month could be either way round."""
    distinct = set(texts)
    first, second = (
        {text: date for text in distinct if (date := parse_date(text, day_first))}
        for day_first in (True, False)
    )
    if first == second or len(first) != len(second):
        return [max(first, second, key=len)]
    return [first, second]


def parse_clock(text: str) -> float:
    """Minutes after midnight of 08:30, 8.30, 8h30, 8:30 PM and the like."""
    tidy = _tidy(text)
    match = _CLOCK.fullmatch(_WORDS.get(tidy, tidy))
    if match:
        hour, minute = int(match["hour"]), int(match["minute"] or 0)
        second = float((match["second"] or "0").replace(",", "."))
        if minute < 60 and second < 60 and hour <= (12 if match["half"] else 47):
            if match["half"]:
                hour = hour % 12 + (12 if match["half"] == "p" else 0)
            return hour * 60 + minute + second / 60
    raise InputError(f"'{text[:40]}' is not a time; write it like 08:30, or as minutes")


def split_window(text: str) -> tuple[str, str]:
    """The two ends of `08:00-12:00`, `before 12:00` or `after 14:00`."""
    one_sided = re.fullmatch(r"(?i)(?:(after|from|>)|before|until|by|<)\s*([^-–]+)", text)
    if one_sided and not _WINDOW.search(one_sided[2]):
        return (one_sided[2], "") if one_sided[1] else ("", one_sided[2])
    ends = _WINDOW.split(re.sub(r"(?i)^from ", "", text))
    if len(ends) != 2:
        raise InputError(f"'{text[:40]}' is not one window; write it like 08:00-12:00")
    return ends[0], ends[1]


def read_duration(cells: Cells, row: Row, field: str) -> Quantity | None:
    """Minutes, from a quantity, `0:15`, `1h30` or `15 min`. A unit in the heading counts too."""

    def parse(text: str) -> Quantity:
        if match := re.fullmatch(r"(\d{1,4}) ?[:h] ?([0-5]\d)(?::([0-5]\d)| ?m(?:in)?)?", text.lower()):
            return known(int(match[1]) * 60 + int(match[2]) + int(match[3] or 0) / 60)
        bare, unit = split_unit(text)
        factor = MINUTES_IN.get(unit or cells.units[field], None if unit else 1.0)
        if factor is None:
            raise InputError(f"'{text[:40]}' is not a duration")
        quantity = cells.to_quantity(bare, field)
        if factor != 1 and not quantity.is_known:
            raise InputError("an uncertain time must be in minutes")
        return quantity if factor == 1 else known(round(quantity.typical * factor, 9))

    return cells.read(row, field, parse)


class Windows:
    """Reads a pair of time columns. What a bare number means is settled for both columns at once."""

    def __init__(self, cells: Cells, opens: str, closes: str, geographic: bool) -> None:
        self.cells, self.fields = cells, (opens, closes)
        texts = cells.filled(opens, closes)
        bare = [text for text in texts if _BARE.fullmatch(text) and not split_date(text)[0]]
        self.uses_clock = len(bare) < len(texts)
        self.bare_style = self._bare_style(bare) if geographic and bare else "minutes"
        self.days = self._days([date for text in texts if (date := split_date(text)[0])])
        self.zones: set[str] = set()

    def read(self, row: Row) -> tuple[float | None, float | None]:
        opens, closes = (self.cells.read(row, f, partial(self._minutes, field=f)) for f in self.fields)
        written = [self.cells.text(row, field) for field in self.fields]
        on_clock = self.bare_style != "minutes" or not _BARE.fullmatch(written[1])
        if closes == 0 and on_clock and not opens:
            return opens, DAY
        if opens is None or closes is None or opens <= closes:
            return opens, closes
        if on_clock and opens <= closes + DAY:
            return opens, closes + DAY
        self.cells.fault(row, self.fields[1], f"it closes at {written[1]}, before it opens at {written[0]}")
        return None, None

    def _minutes(self, text: str, field: str) -> float:
        date, rest = split_date(text)
        if date and date not in self.days:
            raise InputError(f"'{text[:40]}' is not a date")
        if date and not rest:
            return self.days[date] + (DAY if field == self.fields[1] else 0)
        bare, unit = split_unit(text)
        if not date and (
            _BARE.fullmatch(text) or unit.startswith("min") or re.fullmatch(r"[\d.]+[eE].\d+", text)
        ):
            return self._bare(bare, field)
        if (match := _CLOCK.fullmatch(rest)) and match["zone"]:
            if not date and match["zone"][0] == "-":
                raise InputError(f"'{text}' is a whole window. Call the column 'window', or split it in two")
            self.zones.add(re.sub(r"z|utc|gmt|[ :0+]", "", match["zone"]))
            if len(self.zones) > 1:
                raise InputError(f"'{text}' is in another time zone than the rows above. Use local times")
        return self.days.get(date, 0.0) + parse_clock(rest)

    def _bare(self, text: str, field: str) -> float:
        match self.bare_style:
            case "hhmm":
                return parse_clock(f"{text.zfill(4)[:2]}:{text[-2:].zfill(2)}")
            case "dotted":
                return parse_clock(text.replace(",", "."))
            case "days":
                return round(self.cells.to_number(text, field) % 1 * DAY)
            case "unclear":
                raise InputError(
                    f"'{text}' could be an hour of the day or minutes. Write clock times such as 08:00, "
                    "or end the heading with (h) or (min)"
                )
        return self.cells.to_number(text, field) * MINUTES_IN.get(self.cells.units[field], 1.0)

    def _bare_style(self, bare: list[str]) -> str:
        if any(self.cells.units.get(field) in MINUTES_IN.keys() - {""} for field in self.fields):
            return "minutes"
        values = [float(text.replace(",", ".")) for text in bare if re.fullmatch(r"\d*[.,]?\d+", text)] or [
            DAY
        ]
        if all(re.fullmatch(r"([01]?\d|2[0-4])[0-5]\d|0", text) for text in bare):
            if any(re.fullmatch(r"0\d{3}", text) for text in bare):
                return "hhmm"
            if max(values) > DAY and all(value % 100 in (0, 15, 30, 45) for value in values):
                self.cells.table.dialect.notify("Times such as 1700 were read as clock times, here 17:00.")
                return "hhmm"
        if all(re.fullmatch(r"([01]?\d|2[0-4])[.,][0-5]\d", text) for text in bare) and max(values) > 1:
            return "dotted"
        # A spreadsheet's own times, stripped of their format, are fractions of a day.
        if any(value % 1 for value in values) and all(
            value <= 1 or 36_000 < value < 60_000 for value in values
        ):
            return "days"
        opens = [text for text in self.cells.filled(self.fields[0]) if text.strip("0.,")]
        return "unclear" if 0 < max(values) <= 24 and (opens or self.uses_clock) else "minutes"

    def _days(self, dates: list[str]) -> dict[str, float]:
        """The minutes from the first date to each."""
        readings = [reading for reading in date_readings(dates) if reading]
        if not readings:
            return {}
        reading = min(readings, key=lambda dates: max(dates.values()) - min(dates.values()))
        first, last = min(reading.values()), max(reading.values())
        if first < last:
            self.cells.table.dialect.notify(
                f"The times run from {first} to {last}, and are planned as one trip."
            )
        return {text: (date - first).days * DAY for text, date in reading.items()}
