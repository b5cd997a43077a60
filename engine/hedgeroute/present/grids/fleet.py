"""The table of vehicles."""

from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

from hedgeroute.inputs.customers.typed import editor_text
from hedgeroute.inputs.fleet.typed_fleet import fleet_rows, with_typed_fleet
from hedgeroute.inputs.tables.times import DAY
from hedgeroute.present.grids.grid import Cells, Column, Grid, Row
from hedgeroute.present.words.labels import label_and_help
from hedgeroute.problem.fields.vehicles import VEHICLE_FIELDS
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import USUAL_SIZE
from hedgeroute.problem.week_days import has_week
from hedgeroute.problem.wording.formats import clock
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

GROUPS = ("basics", "shift")
_FIGURES = ("number", "limit", "count", "clock")
_LIKE_THE_FIRST = ("capacity", "depot", "fixed_cost", "cost_per_distance")


def _columns(problem: Problem) -> list[Column]:
    columns = []
    choices = {"depot": [depot.label for depot in problem.depots], "profile": list(USUAL_SIZE)}
    for key in fleet_rows(problem)[0]:
        field = VEHICLE_FIELDS[key.partition(":")[0]]
        is_used = _is_used(problem, key) if field.group == "travel" else key == "days" and has_week(problem)
        if field.group in GROUPS or is_used:
            options = choices.get(key, [])
            label, help_text = label_and_help(key, VEHICLE_FIELDS, problem)
            columns.append(Column(key, label, help_text, field.type in _FIGURES, options=options))
    return columns


def _is_used(problem: Problem, field: str) -> bool:
    return any(getattr(v, field) != VehicleType.model_fields[field].default for v in problem.fleet)


def _rows(problem: Problem) -> list[Row]:
    depots = {depot.id: depot.label for depot in problem.depots}
    return [
        Row(
            row["name"],
            {key: editor_text(cell) for key, cell in row.items()} | {"depot": depots[row["depot"]]},
        )
        for row in fleet_rows(problem)
    ]


def _names(problem: Problem) -> list[str]:
    return [vehicle.name for vehicle in problem.fleet]


def _typed(problem: Problem, typed: Mapping[str, Cells]) -> tuple[Problem, dict[str, str]]:
    renamed = {name: new for name, cells in typed.items() if (new := cells.get("name", "").strip())}
    rows = [
        _read(typed.get(name, {}), problem) | {"name": renamed.get(name, name)} for name in _names(problem)
    ]
    return _with_rows(problem, rows, renamed), renamed


def _added(problem: Problem, cells: Cells) -> tuple[Problem, str]:
    """It starts with the first row's capacities and costs. Among single vehicles, it is one too."""
    names = _names(problem)
    free = (name for number in count(len(names) + 1) if (name := f"vehicle {number}") not in names)
    name = cells.get("name", "").strip() or next(free)
    row = {
        key: cell for key, cell in fleet_rows(problem)[0].items() if key.partition(":")[0] in _LIKE_THE_FIRST
    }
    if all(vehicle.count == 1 for vehicle in problem.fleet):
        row["count"] = 1
    row |= _read(cells, problem) | {"name": name}
    return _with_rows(problem, [*({"name": old} for old in names), row], {}), name


def _removed(problem: Problem, names: Collection[str]) -> Problem:
    return _with_rows(problem, [{"name": name} for name in _names(problem) if name not in names], {})


def _with_rows(problem: Problem, rows: list[dict[str, Any]], renamed: Mapping[str, str]) -> Problem:
    names = [row["name"] for row in rows]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Another row is called '{twice[0]}'. For several that are alike, raise How many.")
    return with_typed_fleet(problem, rows, renamed)


def _read(cells: Cells, problem: Problem) -> dict[str, Any]:
    """A depot goes by its id, its name, or the start of one that no other has."""
    if not (text := cells.get("depot", "").strip().lower()):
        return dict(cells)
    names = {
        depot.id: [name.lower() for name in (depot.id, depot.name, depot.label)] for depot in problem.depots
    }
    meant = [id_ for id_, own in names.items() if text in own] or [
        id_ for id_, own in names.items() if any(name.startswith(text) for name in own)
    ]
    if len(meant) != 1:
        depots = listed([depot.label for depot in problem.depots])
        raise InputError(f"'{cells['depot'][:40]}' does not name one depot. The project has {depots}.")
    return {**cells, "depot": meant[0]}


def _remark(problem: Problem, typed: Mapping[str, Cells]) -> str:
    for vehicle in problem.fleet:
        is_typed = typed.get(vehicle.name, {}).keys() & {"shift_start", "shift_end"}
        if is_typed and problem.geographic and (end := vehicle.shift_end or 0) > DAY:
            return f"The shift of {vehicle.name} now ends on the next day, at {clock(end % DAY, problem)}."
    return ""


FLEET = Grid("Fleet", _columns, _rows, _names, _typed, _added, _removed, _remark, frozen=1)
