"""Saves the page's edits of the problem, and takes them back."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.problem.problem import Problem
from hedgeroute.runs.road_jobs import after_an_edit
from hedgeroute_dashboard import fields, session

show_refusal = fields.show_refusal


def key(name: str) -> str:
    """A key for a table or a file picker, which must start afresh after each edit."""
    return session.key(f"{name}-{session.state().get('customer-edits', 0)}")


def save(edit: Callable[[Problem], Problem]) -> None:
    """For the `save` functions of `fields`. Raises InputError if the edit is refused."""
    before = session.problem()
    if (after := edit(before)) != before:
        session.set_problem(after_an_edit(session.project_id(), after, session.warn), undoable=True)
    _refresh_widgets()


def apply(edit: Callable[[Problem], Problem], area: str) -> bool:
    """For buttons and map clicks. A refusal changes nothing, and appears where `show_refusal(area)` is."""
    return fields.attempt(partial(save, edit), area)


def field(name: str, saved: object, edit: Callable[[Problem, Any], Problem], area: str) -> dict[str, Any]:
    """A `fields.field` that shows a part of the problem. `edit` gets the problem and the new value."""
    return fields.field(name, saved, partial(_save_value, edit), area)


def event(name: str, edit: Callable[[Problem, Any], Problem], area: str) -> dict[str, Any]:
    """The same for a table or a file picker."""
    return fields.event(key(name), partial(_save_value, edit), area)


def undo_button() -> None:
    st.button(
        "Undo",
        icon=":material/undo:",
        type="tertiary",
        on_click=fields.action(_undo),
        disabled=not session.can_undo(),
    )


def _save_value(edit: Callable[[Problem, Any], Problem], value: Any) -> None:
    save(lambda problem: edit(problem, value))


def _undo() -> None:
    session.undo()
    _refresh_widgets()


def _refresh_widgets() -> None:
    session.state()["customer-edits"] = session.state().get("customer-edits", 0) + 1
