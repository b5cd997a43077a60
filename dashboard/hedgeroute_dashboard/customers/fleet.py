"""The fleet editor."""

from typing import Any

import pandas as pd
import streamlit as st

from hedgeroute.problem.problem import Problem
from hedgeroute.readers.fleet import with_fleet_file
from hedgeroute.readers.typed import fleet_rows, with_typed_fleet
from hedgeroute_dashboard import session
from hedgeroute_dashboard.customers import edits, uploads

_NUMBERS = ("count", "capacity", "fixed_cost", "cost_per_distance", "max_duration")


def show() -> None:
    problem = session.problem()
    st.caption(
        "A row for each kind of vehicle. An empty cell means no limit. Click below the last row to add one."
    )
    edits.show_refusal("fleet")
    st.data_editor(
        pd.DataFrame(fleet_rows(problem)).astype(dict.fromkeys(_NUMBERS, "float64")),
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=_columns(problem),
        **edits.event("fleet", _edited, "fleet"),
    )
    currency, unit, file = st.columns([1, 1, 3])
    _unit_input(currency, "Currency", "currency", "such as €")
    _unit_input(unit, "Loads are in", "load_unit", "such as kg")
    with file:
        uploads.side_file("Or load a fleet table", "fleet", with_fleet_file)


def _columns(problem: Problem) -> dict[str, Any]:
    column = st.column_config
    distance, time = ("km", " (min)") if problem.geographic else ("distance", "")
    depots = [depot.id for depot in problem.depots]
    return {
        "name": column.TextColumn("Vehicle type"),
        "count": column.NumberColumn("How many", min_value=0, step=1),
        "capacity": column.NumberColumn("Capacity", min_value=0, default=problem.fleet[0].capacity),
        "depot": column.SelectboxColumn("Depot", options=depots, default=depots[0]),
        "fixed_cost": column.NumberColumn(
            "Cost to send out", min_value=0, default=problem.fleet[0].fixed_cost
        ),
        "cost_per_distance": column.NumberColumn(
            f"Cost per {distance}", min_value=0, default=problem.fleet[0].cost_per_distance
        ),
        "shift_start": column.TextColumn("Shift starts"),
        "shift_end": column.TextColumn("Shift ends"),
        "max_duration": column.NumberColumn(f"Longest route{time}", min_value=0),
    }


def _edited(problem: Problem, changes: dict[str, Any]) -> Problem:
    before = fleet_rows(problem)
    edited = {int(at): cells for at, cells in changes["edited_rows"].items()}
    kept = [at for at in range(len(before)) if at not in changes["deleted_rows"]]
    rows = [before[at] | edited.get(at, {}) for at in kept] + changes["added_rows"]
    renamed = {before[at]["name"]: cells["name"].strip() for at, cells in edited.items() if cells.get("name")}
    return with_typed_fleet(problem, rows=rows, renamed=renamed)


def _unit_input(where: Any, label: str, field: str, example: str) -> None:
    def edit(problem: Problem, text: str) -> Problem:
        return problem.replace(**{field: text.strip()})

    saved = edits.field(field, getattr(session.problem(), field), edit, "fleet")
    where.text_input(label, max_chars=12, placeholder=example, **saved)
