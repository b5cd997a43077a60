"""Places and fleets as rows of text for an editor, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.problem.editing import change_places, with_fleet
from hedgeroute.problem.places import Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import number_text
from hedgeroute.readers.cells import parse_number, parse_written_quantity
from hedgeroute.readers.coordinates import parse_degrees
from hedgeroute.readers.customers import parse_priority, split_names
from hedgeroute.readers.fleet import FLEET, read_fleet
from hedgeroute.readers.table import Row, Table
from hedgeroute.readers.times import DAY, parse_clock
from hedgeroute.readers.workbook import cell_text

STOP_FIELDS = ("demand", "service", "priority", "vehicle_types")


def time_text(minutes: float | None, problem: Problem) -> str:
    """A clock time that reads back the same: 26:00 is two in the morning of the next day."""
    if minutes is None:
        return ""
    if problem.geographic and minutes == int(minutes) and 0 <= minutes < 2 * DAY:
        return f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"
    return number_text(minutes)


def place_row(place: Place, problem: Problem) -> dict[str, str]:
    """Its keys are the columns of a customer table."""
    position = {"lat": place.y, "lon": place.x} if problem.geographic else {"x": place.x, "y": place.y}
    row = {"id": place.id, "name": place.name, "type": "customer" if isinstance(place, Stop) else "depot"}
    row |= {axis: "" if value is None else number_text(value) for axis, value in position.items()}
    row |= {
        "demand": "",
        "opens": time_text(place.opens, problem),
        "closes": time_text(place.closes, problem),
    }
    if not isinstance(place, Stop):
        return row | dict.fromkeys(STOP_FIELDS, "")
    return row | {
        "demand": str(place.demand),
        "service": str(place.service),
        "priority": number_text(place.priority) if place.priority else "",
        "vehicle_types": " | ".join(place.vehicle_types),
    }


def with_typed_places(problem: Problem, typed: Mapping[str, Mapping[str, str | None]]) -> Problem:
    """Applies the cells that differ from `place_row`, by id."""
    changes: dict[str, dict[str, Any]] = {}
    for place_id, cells in typed.items():
        place = problem.places[problem.node_of[place_id]]
        before, new = place_row(place, problem), changes.setdefault(place_id, {})
        for column, text in cells.items():
            if (text := (text or "").strip()) != before[column]:
                try:
                    new[{"lat": "y", "lon": "x"}.get(column, column)] = _value(column, text, place, problem)
                except InputError as error:
                    raise InputError(f"{place.label}, {column.replace('_', ' ')}: {error}.") from None
        opens, closes = new.get("opens", place.opens), new.get("closes", place.closes)
        if problem.geographic and opens is not None and closes is not None and closes < opens:
            new["closes"] = closes + DAY
    return change_places(problem, changes)


def _value(column: str, text: str, place: Place, problem: Problem) -> Any:
    if column in STOP_FIELDS and not isinstance(place, Stop):
        raise InputError("a depot has none")
    match column:
        case "lat" | "lon":
            return parse_degrees(text)
        case "x" | "y":
            return parse_number(text)
        case "demand" | "service":
            return parse_written_quantity(text or "0", parse_number)
        case "opens" | "closes":
            return _time(text, problem)
        case "priority":
            return parse_priority(text or "0") or None
        case "vehicle_types":
            return split_names(text)
    return text


def _time(text: str, problem: Problem) -> float | None:
    if not text:
        return None
    if not problem.geographic or (text.replace(".", "", 1).isdecimal() and float(text) > 24):
        return parse_number(text)
    return parse_clock(text)


def fleet_rows(problem: Problem) -> list[dict[str, Any]]:
    """Its keys are the columns of a fleet table."""
    return [
        {field: getattr(vehicle, field) for field in FLEET.headings}
        | {field: time_text(getattr(vehicle, field), problem) for field in ("shift_start", "shift_end")}
        | {"depot": problem.depots[problem.depot_node(vehicle)].id}
        for vehicle in problem.fleet
    ]


def with_typed_fleet(
    problem: Problem, rows: Sequence[Mapping[str, Any]], renamed: Mapping[str, str]
) -> Problem:
    if not rows:
        raise InputError("The fleet needs at least one kind of vehicle.")
    header = list(FLEET.headings)
    body = [
        Row(number, [cell_text(row.get(field)) for field in header])
        for number, row in enumerate(rows, start=1)
    ]
    fleet, _ = read_fleet(Table("The fleet", header, body), problem.depots, problem.geographic)
    return with_fleet(problem, fleet, renamed)
