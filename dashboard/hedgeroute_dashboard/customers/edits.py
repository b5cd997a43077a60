"""Saves the page's edits, and takes them back."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from hedgeroute.errors import InputError
from hedgeroute.problem.problem import Problem
from hedgeroute.text import markdown
from hedgeroute_dashboard import session

_MOST_UNDONE = 20


def key(name: str) -> str:
    """A key for a widget that shows the problem, and must start afresh after each edit."""
    return session.key(f"{name}-{st.session_state.get('customer-edits', 0)}")


def apply(edit: Callable[[Problem], Problem], area: str) -> bool:
    """For callbacks. A refusal changes nothing, and appears where `show_refusal(area)` is."""
    before = session.problem()
    try:
        after = edit(before)
    except InputError as error:
        st.session_state[f"refusal-{area}"] = str(error)
        return False
    if after != before:
        steps = _undo_steps()
        session.set_problem(after)
        steps[:] = [*steps[-_MOST_UNDONE:], (before, after)]
    _refresh_widgets()
    return True


def show_refusal(area: str) -> None:
    if message := st.session_state.pop(f"refusal-{area}", None):
        st.error(markdown(message[:1].upper() + message[1:]), icon=":material/error:")


def undo_button() -> None:
    st.button("Undo", icon=":material/undo:", type="tertiary", on_click=_undo, disabled=not _undo_steps())


def _undo() -> None:
    if steps := _undo_steps():
        session.set_problem(steps.pop()[0])
        _refresh_widgets()


def _undo_steps() -> list[tuple[Problem, Problem]]:
    """Pairs of before and after. They lapse once another page has changed the problem."""
    steps: list[Any] = st.session_state.setdefault(session.key("undo"), [])
    if steps and steps[-1][1] is not session.problem() and steps[-1][1] != session.problem():
        steps.clear()
    return steps


def _refresh_widgets() -> None:
    st.session_state["customer-edits"] = st.session_state.get("customer-edits", 0) + 1
