"""The table of places."""

from collections.abc import Mapping

from hedgeroute.inputs.checks.week import customer_findings
from hedgeroute.inputs.customers import notes
from hedgeroute.inputs.customers.own_columns import own_headings
from hedgeroute.inputs.customers.typed import OWN, place_columns, place_row, with_typed_places
from hedgeroute.inputs.tables.columns import senses_of
from hedgeroute.inputs.tables.times import DAY
from hedgeroute.inputs.tables.units import split_unit
from hedgeroute.present.grids.grid import Cells, Column, Grid, Row
from hedgeroute.present.words.labels import label_and_help
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.places import Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.wording.formats import clock
from hedgeroute.problem.wording.pairs import pair_text

_FIGURES = ("number", "quantity", "clock", "degrees", "coordinate", "priority")
_OF_THE_WEEK = ("visits", "days", "fills", "container")
_POSITION = {"lat": "y", "lon": "x", "x": "x", "y": "y"}


def _columns(problem: Problem) -> list[Column]:
    """What is typed most comes first, and the position last."""
    columns = []
    for key in place_columns(problem):
        is_figure = ":" in key or STOP_FIELDS[key].type in _FIGURES
        columns.append(
            Column(key, *label_and_help(key, STOP_FIELDS, problem), is_figure, key in ("id", "type"))
        )
    labels = {column.label.lower() for column in columns}
    for heading in own_headings(problem):
        label = f"{heading} (your file)" if heading.lower() in labels else heading
        is_figure = any(isinstance(place.attributes.get(heading), float) for place in problem.places)
        columns.append(Column(OWN + heading, label, None, is_figure and not notes.is_address(heading)))
    return sorted(columns, key=lambda column: column.key in ("type", *_POSITION))


def _rows(problem: Problem) -> list[Row]:
    headings = own_headings(problem)
    return [
        Row(
            place.id,
            place_row(place, problem)
            | {OWN + heading: notes.note_text(place, heading) for heading in headings},
            _figures(place),
        )
        for place in problem.places
    ]


def _figures(place: Place) -> dict[str, float]:
    """An uncertain amount is sorted by its typical value."""
    values = dict(place)
    values |= {f"load:{name}": amount for name, amount in values.get("loads", {}).items()}
    values |= {f"pickup:{name}": amount for name, amount in values.get("pickups", {}).items()}
    return {
        key: float(value.typical)
        for key, value in values.items()
        if isinstance(value, Quantity) and not value.is_known
    }


def _typed(problem: Problem, typed: Mapping[str, Cells]) -> tuple[Problem, dict[str, str]]:
    return with_typed_places(problem, typed), {}


def _is_a_load(heading: str) -> bool:
    return not senses_of(heading).senses.isdisjoint(("weight", "volume"))


def remark(problem: Problem, typed: Mapping[str, Cells]) -> str:
    for place_id, cells in typed.items():
        place = problem.places[problem.node_of[place_id]]
        if cells.keys() & _OF_THE_WEEK and isinstance(place, Stop):
            for finding in customer_findings(problem, place):
                return finding.text
        if "deliver_to" in cells and place_id in problem.delivery_of:
            return pair_text(problem, place_id)
        if cells.keys() & {"opens", "closes"} and problem.geographic and (place.closes or 0) > DAY:
            return (
                f"{place.label} now closes on the next day, at {clock((place.closes or 0) % DAY, problem)}."
            )
        if any(key.startswith(OWN) and notes.is_address(key.removeprefix(OWN)) for key in cells):
            return f"{place.label} stays where it is on the map. If it has moved, move it there too."
        headings = (key.removeprefix(OWN) for key in cells if key.startswith(OWN))
        if loads := list(filter(_is_a_load, headings)):
            return f"Plans go by Demand, which '{loads[0]}' does not change. Type the total there."
        if cells.keys() & _POSITION and notes.km_from_address(place):
            return f"{place.label} is now away from its address, which the drivers' sheets leave out."
        if not problem.load_unit and (unit := split_unit(cells.get("demand", "").strip())[1]):
            return f"Loads have no unit in this project, so '{unit}' was not converted. Name one on the Fleet tab."
    return ""


PLACES = Grid("Places", _columns, _rows, lambda problem: problem.node_of, _typed, remark=remark, frozen=2)
