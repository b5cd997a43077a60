"""From this project to the next day's: a new file with all else carried over, or the same customers again."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.inputs.history.learn_from_days import known_customers
from hedgeroute.inputs.layouts import Layout
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.week_days import has_week
from hedgeroute.projects import closed_days, days
from hedgeroute.util.text import counted, markdown
from hedgeroute_dashboard import fields, session


def options(key: str, is_asked_for: bool, layouts: Sequence[Layout]) -> dict[str, Any]:
    """For the page that checks a file: whether it carries this project over, as `read_problem` takes that."""
    project = session.project()
    carries = st.checkbox(
        markdown(f"Carry over the depots, fleet, roads, settings and customers of “{project.name}”"),
        value=is_asked_for or (bool(project.problem.past.days) and _has_known_customer(layouts)),
        key=key,
        persist_state="session",
    )
    return {"carry_over": project.table, "add_missed": offer_missed()} if carries else {}


def _has_known_customer(layouts: Sequence[Layout]) -> bool:
    known = known_customers(session.project().table)
    return any(
        cell.strip() in known
        for table, columns in layouts
        for field in ("id", "name")
        if not table.prefix and field in columns
        for cell in table.column(columns[field])
    )


def offer_missed() -> list[str]:
    """The ids of the missed stops that are to be added. At first, all are."""
    missed, taken = session.project().problem.past.missed, _taken()
    if not missed:
        return []
    with st.container(horizontal=True, vertical_alignment="center"):
        label = f"Add {counted(len(taken) or len(missed), 'missed stop')}, ahead of others"
        everyone = [stop.id for stop in missed]
        st.checkbox(
            label, **fields.field("add-missed", bool(taken), lambda on: _take(everyone if on else []))
        )
        with st.popover("Which", type="tertiary"):
            titles = {stop.id: stop.label for stop in missed}
            st.multiselect(
                "Missed stops to add", **fields.field("missed", taken, _take, titles=titles), width=520
            )
    return taken


def _declined() -> set[str]:
    key = session.project_id(), session.project().problem.past.days[-1].date
    return session.state().setdefault("missed stops declined", {}).setdefault(key, set())


def _taken() -> list[str]:
    return [stop.id for stop in session.project().problem.past.missed if stop.id not in _declined()]


def _take(ids: list[str]) -> None:
    _declined().clear()
    _declined().update({stop.id for stop in session.project().problem.past.missed} - set(ids))


def begin(problem: Problem) -> None:
    """Opens the next day as a project of its own, and plans it from this day's routes."""
    project = session.project()
    start = days.starting_plans(project, problem)
    session.open_project(session.store().create(days.next_day(project, problem, session.warn)))
    if project.week and has_week(problem):
        session.start_week()
    else:
        session.start_job(start=start)


def again() -> None:
    again = partial(closed_days.same_again, add_missed=_taken(), notify=session.warn)
    session.change(again, "plan the same customers again")
    session.start_job()
