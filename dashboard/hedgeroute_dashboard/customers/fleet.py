"""The fleet editor: a short table, with the rest of a working day folded away."""

from collections import defaultdict
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.inputs.fleet.fleet_table import with_fleet_file
from hedgeroute.inputs.fleet.typed_fleet import fleet_rows, with_typed_vehicle
from hedgeroute.present.grids.fleet import FLEET, GROUPS
from hedgeroute.present.words.labels import label_and_help
from hedgeroute.problem.editing import add_measure
from hedgeroute.problem.fields.field import Field
from hedgeroute.problem.fields.vehicles import VEHICLE_FIELDS
from hedgeroute.problem.fleet import LAST_STOP, VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import USUAL_SIZE
from hedgeroute.problem.wording.roads import own_travel
from hedgeroute.problem.wording.vehicles import working_day
from hedgeroute.util.text import listed, markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.customers import edits, findings, uploads

_OWN_DEPOT = ""
_KNOWN, _PICKED = "vehicles that the form has seen", "vehicle in the form"
_MOST_DESCRIBED = 5
# The other fields are in columns by their group, and the last column has all that is left.
_FORM_COLUMNS = ("trips", "break", "pay", "travel")
_NUMBERS = ("number", "limit", "count")
_STEPS = {"minutes": 5.0, "distance": 10.0, "travel": 0.1}


def show() -> None:
    st.caption(
        "A row for each kind of vehicle. An empty cell means no limit. Type in the last row to add one like the first."
    )
    edits.show_grid("fleet", FLEET)
    edits.show_refusal("fleet")
    problem = session.problem()
    days = defaultdict(list)
    for vehicle in problem.fleet:
        days[working_day(problem, vehicle)].append(vehicle)
    lines = [_in_words(problem, alike) for words, alike in days.items() if words]
    more = ["The others are under “Trips, breaks, wages and more”."] if lines[_MOST_DESCRIBED:] else []
    st.caption(markdown("\n".join([*lines[:_MOST_DESCRIBED], *more, own_travel(problem)]).strip()))
    with st.expander("Trips, breaks, wages and more"):
        _show_working_day(problem)
    if found := findings.current():
        findings.show(found)
    currency, unit, _ = st.columns([1, 1, 3])
    _unit_input(currency, "Currency", "currency", "such as €")
    _unit_input(unit, "Loads are in", "load_unit", "such as kg")
    uploads.side_file("Or load a fleet table", "fleet", with_fleet_file, "fleet")


def _in_words(problem: Problem, alike: list[VehicleType]) -> str:
    first, names = alike[0], listed([vehicle.name for vehicle in alike])
    if len(alike) == len(problem.fleet):
        return working_day(problem, first, "Each vehicle", "Each")
    return (
        working_day(problem, first, f"Each of {names}", "Each")
        if alike[1:]
        else working_day(problem, first, names)
    )


def _pick_vehicle(names: list[str]) -> str:
    """One that has just been added or renamed is the one to go on with."""
    state = session.state()
    if new := [name for name in names if name not in state.get(_KNOWN, names)]:
        state[_PICKED] = new[-1] if len(new) < len(names) else names[0]
    state[_KNOWN] = names
    picked = state[_PICKED] if state.get(_PICKED) in names else names[0]
    if names[1:]:
        field = fields.field(
            "vehicle-in-form", picked, lambda own: state.update({_PICKED: own}), titles={n: n for n in names}
        )
        st.selectbox("For the vehicle type", width=320, **field)
    return picked


def _field(column: str) -> Field:
    return VEHICLE_FIELDS[column.partition(":")[0]]


def _show_working_day(problem: Problem) -> None:
    rows = {row["name"]: row for row in fleet_rows(problem)}
    name = _pick_vehicle(list(rows))
    edits.show_refusal("day")
    *columns, rest = st.columns(len(_FORM_COLUMNS) + 1, gap="medium")
    for column in rows[name]:
        if (group := _field(column).group) not in GROUPS and column != "days":
            with columns[_FORM_COLUMNS.index(group)] if group in _FORM_COLUMNS else rest:
                _show_field(problem, name, column, rows[name][column])
    st.text_input(
        "Add a measure of load",
        placeholder="such as volume or pallets",
        help="It gets a column above, and one in the table of customers.",
        width=320,
        **edits.field("new-measure", "", add_measure, "day"),
    )


def _show_field(problem: Problem, vehicle: str, name: str, value: Any) -> None:
    field, (label, help_text) = _field(name), label_and_help(name, VEHICLE_FIELDS, problem)
    bases = {place.id: place.label for place in (*problem.reloads, *problem.depots)}

    def saved(shown: Any = value, titles: dict[str, str] | None = None) -> dict[str, Any]:
        edit = partial(_with_cell, vehicle, name)
        return edits.field(f"vehicle-{vehicle}-{name}", shown, edit, "day", titles) | {"help": help_text}

    if field.type in _NUMBERS:
        step = 1 if field.type == "count" else _STEPS.get(field.unit or field.group, 1.0)
        style, empty = (
            "%d" if field.type == "count" else "%g",
            "As usual" if field.group == "travel" else "None" if field.type == "number" else "No limit",
        )
        st.number_input(label, step * 0, value=None, step=step, format=style, placeholder=empty, **saved())
    elif field.type == "flag":
        st.checkbox(label, **saved())
    elif field.type == "profile":
        profiles = {"": "The usual one"} | {name: name.capitalize() for name in USUAL_SIZE}
        st.selectbox(label, **saved(value, profiles | ({} if value in profiles else {value: value})))
    elif field.type == "places":
        usual = "Any tip or refill point" if problem.reloads else "Its depot"
        st.multiselect(label, placeholder=usual, **saved(titles=bases))
    elif field.type == "place":
        ends = {_OWN_DEPOT: "Its depot", LAST_STOP: "Its last stop"} | bases
        if value in problem.index_of:
            ends[value] = problem.stop(value).label
        st.selectbox(label, **saved(value or _OWN_DEPOT, ends))
    else:
        st.text_input(label, placeholder=field.example and f"such as {field.example}", **saved(value or ""))


def _with_cell(name: str, field: str, problem: Problem, value: Any) -> Problem:
    return with_typed_vehicle(problem, name, {field: value})


def _unit_input(where: Any, label: str, field: str, example: str) -> None:
    def edit(problem: Problem, text: str) -> Problem:
        return problem.replace(**{field: text.strip()})

    saved = edits.field(field, getattr(session.problem(), field), edit, "fleet")
    where.text_input(label, max_chars=12, placeholder=example, **saved)
