"""Fields as the cells of an editor, and back; and so the rows of places."""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any

from hedgeroute.inputs.customers import notes
from hedgeroute.inputs.customers.own_columns import repeated_fields
from hedgeroute.inputs.customers.priorities import parse_priority
from hedgeroute.inputs.tables.cells import parse_number, split_names, yes_or_no
from hedgeroute.inputs.tables.columns import key_of
from hedgeroute.inputs.tables.coordinates import parse_degrees
from hedgeroute.inputs.tables.profiles import parse_profile
from hedgeroute.inputs.tables.sequences import parse_sequence
from hedgeroute.inputs.tables.times import DAY, parse_clock, split_window
from hedgeroute.inputs.tables.typed_amounts import typed_number, typed_quantity
from hedgeroute.inputs.tables.week_cells import parse_days, parse_visits
from hedgeroute.problem.editing import change_places
from hedgeroute.problem.fields.field import Field, Fields
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.places import Depot, Place, Stop, Window
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import number_text
from hedgeroute.problem.week import days_text, visits_text
from hedgeroute.util.errors import InputError

# Before the heading of a column of the planner's own.
OWN = "own:"
# Any other column is shown only once some place has a value in it.
_ALWAYS_SHOWN = r"id|name|type|lat|lon|x|y|demand|load:.+|opens|closes|service|priority|vehicle_types"
_SHOWN_WITH = {
    "visits": ("days",),
    "days": ("visits", "fills"),
    "fills": ("container",),
    "container": ("fills",),
}
_BY_MEASURE = {field.column: name for name, field in STOP_FIELDS.items() if field.type == "by measure"}
_EARLIEST_AFTERNOON = 180.0
_AXES = {"lat": "y", "lon": "x"}


def time_text(minutes: float | None, problem: Problem) -> str:
    """A clock time that reads back the same: 26:00 is two in the morning of the next day."""
    if minutes is None:
        return ""
    seconds = round(minutes * 60)
    if problem.geographic and abs(minutes * 60 - seconds) < 1e-6 and 0 <= minutes < 2 * DAY:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
    return number_text(minutes) + (" min" if problem.geographic else "")


def typed_time(text: str, problem: Problem) -> float | None:
    if not text:
        return None
    if text.endswith("min") or not (problem.geographic or ":" in text):
        return parse_number(text.removesuffix("min").strip())
    return parse_clock(text)


def closing_after(opens: float | None, closes: float | None, problem: Problem) -> float | None:
    """A clock time before the opening means the next morning."""
    if problem.geographic and opens is not None and closes is not None and closes < opens:
        return closes + DAY
    return closes


def _typed_closing(opens: float | None, closes: float | None, problem: Problem) -> float | None:
    """Whoever types 9:00 to 5:00 means that afternoon, while 11:00 to 2:00 may well be a bar."""
    if problem.geographic and opens and closes and _EARLIEST_AFTERNOON <= closes < opens <= DAY / 2:
        return closes + DAY / 2
    return closing_after(opens, closes, problem)


def closing_of(
    before: Mapping[str, Any], typed: Mapping[str, Any], span: tuple[str, str], problem: Problem
) -> float | None:
    """The end of a span of hours once some fields are typed. One that ran past midnight follows its start back."""
    first, last = span
    opened, closed = before[first], before[last]
    opens, closes = typed.get(first, opened), typed.get(last, closed)
    is_overnight = None not in (opened, closed) and opened < DAY < closed < opened + DAY
    if problem.geographic and is_overnight and closes == closed and opens != opened:
        return closing_after(opens, closed - DAY, problem)
    return (closing_after if closes == closed else _typed_closing)(opens, closes, problem)


def place_row(place: Place, problem: Problem) -> dict[str, str]:
    """Every field that a place of this kind can have."""
    values = dict(place) | {"type": {Stop: "customer", Depot: "depot"}.get(type(place), "reload")}
    if problem.geographic:
        values |= {degrees: values.pop(axis) for degrees, axis in _AXES.items()}
    if isinstance(place, Depot):
        del values["more_windows"]
    cells = editor_cells(values, STOP_FIELDS, problem).items()
    return {column: editor_text(cell) for column, cell in cells}


def editor_text(cell: object) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    return "" if cell is None else ("yes" if cell else "no") if isinstance(cell, bool) else str(cell)


def editor_cells(values: Mapping[str, Any], fields: Fields, problem: Problem) -> dict[str, Any]:
    """In the table's order, with times and lists of names as text. A further measure is under `COLUMN:NAME`."""
    cells: dict[str, Any] = {}
    for name, field in fields.items():
        if name not in values or field.type == "internal":
            continue
        match field.type, values[name]:
            case "by measure", amounts:
                cells |= {f"{field.column}:{m}": amounts.get(m) for m in problem.measures[1:]}
            case "clock", minutes:
                cells[name] = time_text(minutes, problem)
            case "windows", windows:
                cells[name] = " | ".join(" to ".join(time_text(end, problem) for end in w) for w in windows)
            case "names", names:
                cells[name] = " | ".join(names)
            case "days", days:
                cells[name] = days_text(days)
            case "visits", visits:
                cells[name] = visits_text(visits)
            case _, value:
                cells[name] = value
    return cells


def place_columns(problem: Problem) -> list[str]:
    """For a table of all places: without the seldom used columns that are empty."""
    return [
        column
        for column in place_row(problem.stops[0], problem)
        if re.fullmatch(_ALWAYS_SHOWN, column)
        or any(_has(place, own) for own in (column, *_SHOWN_WITH.get(column, ())) for place in problem.places)
    ]


def _has(place: Place, column: str) -> bool:
    kind, _, measure = column.partition(":")
    if measure:
        return measure in getattr(place, _BY_MEASURE[kind], ())
    return getattr(place, column, None) not in (None, "", ())


def with_typed_places(problem: Problem, typed: Mapping[str, Mapping[str, str | None]]) -> Problem:
    """Applies the cells that differ from `place_row`, and those of the planner's `OWN` columns, by id."""
    repeats = repeated_fields(problem)
    return change_places(
        problem,
        {
            place_id: _typed_fields(problem.places[problem.node_of[place_id]], cells, repeats, problem)
            for place_id, cells in typed.items()
        },
    )


def _typed_fields(
    place: Place, cells: Mapping[str, str | None], repeats: Mapping[str, str], problem: Problem
) -> dict[str, Any]:
    before, own = place_row(place, problem), {}
    new: dict[str, Any] = {}
    for column, text in cells.items():
        text = (text or "").strip()
        if column.startswith(OWN):
            own[column.removeprefix(OWN)] = text
        elif text != before.get(column, ""):
            try:
                if column not in before:
                    raise InputError(f"a {'depot' if isinstance(place, Depot) else 'reload place'} has none")
                new |= _typed_field(dict(place) | new, column, text, problem)
            except InputError as error:
                raise InputError(f"{place.label}, {column.replace('_', ' ')}: {error}.") from None
            own |= {heading: text for heading, field in repeats.items() if field == column}
    attributes = notes.noting_a_move(place, problem) if new.keys() & {"x", "y"} else place.attributes
    for heading, text in own.items():
        if text != notes.note_text(place, heading):
            attributes = notes.with_note(attributes, heading, text, problem.places)
    return new | {
        "attributes": attributes,
        "closes": closing_of(dict(place), new, ("opens", "closes"), problem),
    }


def _typed_field(values: Mapping[str, Any], column: str, text: str, problem: Problem) -> dict[str, Any]:
    kind, _, measure = column.partition(":")
    if measure:
        amount = typed_quantity(text or "0", problem.measure_units.get(measure, ""))
        return {_BY_MEASURE[kind]: values[_BY_MEASURE[kind]] | {measure: amount}}
    value = typed_value(STOP_FIELDS[column], text, problem)
    if column == "deliver_to" and value:
        value = _delivery_id(value, values["id"], problem)
    return {_AXES.get(column, column): Stop.model_fields[column].default if value is None else value}


def _delivery_id(text: str, own_id: str, problem: Problem) -> str:
    """A stop goes by its id, or by a name that no other has."""
    named = [s.id for s in problem.stops if key_of(text) in (key_of(s.id), key_of(s.name), key_of(s.label))]
    if text in problem.index_of:
        named = [text]
    elif text in problem.node_of:
        raise InputError(f"'{text}' is no customer. What goes to a depot or a tip is a Pickup")
    if len(named) > 1:
        raise InputError(f"several customers are called '{text[:40]}'. Type an id")
    if not named:
        others = [stop for stop in problem.stops if stop.id != own_id]
        known = {key_of(word): stop for stop in others for word in (stop.id, stop.name)}
        hints = [
            f". The closest is {known[key].label}" for key in get_close_matches(key_of(text), known, 1, 0.75)
        ]
        raise InputError(f"no customer is called '{text[:40]}'{''.join(hints)}")
    if named == [own_id]:
        raise InputError("it cannot deliver to itself")
    return named[0]


def typed_value(field: Field, text: str, problem: Problem, measure: str = "") -> Any:
    """None for an empty cell, and for no limit. A position cannot be emptied."""
    if not text and field.type not in ("degrees", "coordinate"):
        return None
    if field.type in ("limit", "count") and text.lower() in ("any", "no limit"):
        return None
    units = {"load": problem.load_unit, "minutes": "min", "distance": "km" if problem.geographic else ""}
    unit = problem.measure_units.get(measure, "") if measure else units.get(field.unit, "")
    parsers: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(
            ("number", "limit"), partial(typed_number, unit=unit) if field.unit else parse_number
        ),
        **dict.fromkeys(("count", "coordinate"), parse_number),
        "degrees": parse_degrees,
        "names": split_names,
        "flag": yes_or_no,
        "sequence": parse_sequence,
        "profile": lambda text: (
            text if any(v.profile == text for v in problem.fleet) else parse_profile(text)
        ),
        "trips": _trips,
        "days": parse_days,
        "visits": parse_visits,
        "quantity": partial(typed_quantity, unit=unit),
        "clock": partial(typed_time, problem=problem),
        "windows": lambda text: [_window(part, problem) for part in re.split(r"[|;,]", text) if part.strip()],
        "priority": lambda text: parse_priority(text) or None,
    }
    return parsers.get(field.type, str)(text)


def _trips(text: str) -> int | str:
    if text.lower() != "any" and not (text.isdecimal() and parse_number(text) >= 1):
        raise InputError(f"'{text[:40]}' is neither a whole number from 1 up nor 'any'")
    return int(text) if text.isdecimal() else "any"


def _window(text: str, problem: Problem) -> Window:
    opens, closes = (typed_time(end.strip(), problem) for end in split_window(text.strip()))
    if opens is None or (closes := _typed_closing(opens, closes, problem)) is None:
        raise InputError(f"'{text.strip()[:40]}' needs both ends, like 14:00 to 16:00")
    return opens, closes
