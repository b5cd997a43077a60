"""Learns demands from a table of past visits, and replays plans against the days held back."""

from typing import Any

import pandas as pd
import streamlit as st

from hedgeroute.present.text import markdown
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.history import HISTORY, History, read_history
from hedgeroute.readers.learning import with_history
from hedgeroute.readers.preview import without_flags
from hedgeroute.readers.replay import replay
from hedgeroute.readers.source import Source, open_source
from hedgeroute.readers.table import Dialect, read_table
from hedgeroute.samples import SAMPLES
from hedgeroute_dashboard import session, widgets
from hedgeroute_dashboard.customers import uploads

_METHODS = {
    "masses": (
        "Ranges with chances",
        "Keeps bands as ranges, and is the more careful the fewer records there are.",
    ),
    "triangle": ("Least, likely, most", "A fuzzy triangle round the median."),
    "frequencies": ("Plain frequencies", "Takes the records at their word."),
}
_COLUMNS = {"id": "Customer", "date": "Date", "amount": "Amount"}
_REPLAY_HELP = {
    "Promised to fit": "The chance that a route's load fits, as the plan stated it, averaged over its routes.",
    "Did fit": "The share of routes and days on which the load fitted. It is a range where records are bands.",
    "Days all fitted": "The share of days on which no vehicle overflowed.",
}


def show() -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left:
        source = _source()
    if source is None:
        with right:
            st.markdown(
                "A row for each past visit is enough. An amount may be a band such as 60%, or unknown."
            )
            st.table(
                {
                    "id": ["W01", "W02", "W01"],
                    "date": ["2025-03-03"] * 2 + ["2025-03-10"],
                    "amount": ["60%", "unknown", "80%"],
                }
            )
        return
    with left, widgets.refusals():
        history, notices = _read(source)
        hold_back = _learning(history)
        with right:
            for notice in notices:
                st.caption(markdown(without_flags(notice)))
            _replay(history, hold_back)


def _source() -> Source | None:
    """The records outlast a visit to another page, where the uploader forgets them."""
    kept, key = session.key("history"), session.key("history-upload")

    def keep(source: Source | None) -> None:
        st.session_state[kept] = source

    uploads.pick("A table of past visits", key, on_change=lambda: keep(uploads.picked(key)))
    if st.session_state.get(kept) is None:
        for sample in SAMPLES.values():
            if sample.history and sample.title == session.problem().name:
                st.button(
                    "Try this sample's made-up records", on_click=keep, args=(open_source(sample.history),)
                )
    return st.session_state.get(kept)


def _once(name: str, inputs: tuple[Any, ...], work: Any) -> Any:
    """Reading a long table again on every click would make the page slow."""
    if st.session_state.get(name, (None,))[0] != inputs:
        st.session_state[name] = (inputs, work())
    return st.session_state[name][1]


def _read(source: Source) -> tuple[History, list[str]]:
    header = _once("history-header", (source,), lambda: read_table(source, HISTORY, Dialect()).header)
    guesses, columns = HISTORY.candidates(header), {}
    for cell, (field, label) in zip(st.columns(3), _COLUMNS.items(), strict=True):
        key = session.key(f"history-{source.name}-{field}")
        chosen = cell.selectbox(
            label, header, guesses.get(field, [None])[0], key=key, persist_state="session"
        )
        columns[HISTORY.prefix + field] = chosen or ""
    problem, full_key = session.problem(), session.key("history-full")
    full = st.session_state.get(full_key)

    def work() -> tuple[History, list[str]]:
        notices: list[str] = []
        return read_history(source, problem, full=full, columns=columns, on_notice=notices.append), notices

    history, notices = _once("history-read", (source, columns, full, tuple(problem.index_of)), work)
    if full or (history.full and set(history.full.values()) == {100.0}):
        st.number_input(
            "A full container holds",
            min_value=0.001,
            value=None,
            format="%g",
            placeholder="100",
            key=full_key,
            persist_state="session",
            help="The demand that 100% stands for, in the unit of the vehicles' capacity.",
        )
    return history, notices


def _learning(history: History) -> float:
    saved = session.recall("history", {})
    method = st.radio(
        "Describe each demand as",
        list(_METHODS),
        list(_METHODS).index(saved.get("method", "masses")),
        lambda name: _METHODS[name][0],
        captions=[caption for _, caption in _METHODS.values()],
        key=session.key("history-method"),
    )
    held = st.slider(
        "Latest days held back, to test plans on",
        0,
        50,
        saved.get("held", 25 if len(history.days) > 1 else 0),
        5,
        "%d%%",
        session.key("history-held"),
    )
    if st.button("Use these demands", type="primary"):
        session.set_problem(_learnt(history, method, held / 100))
        session.remember("history", {"method": method, "held": held})
        st.rerun()
    return held / 100


def _learnt(history: History, method: str, hold_back: float) -> Problem:
    problem = session.problem()
    unstated = {stop.id for stop in problem.stops if not stop.demand.most}
    return with_history(problem, history, method, hold_back, unstated, session.warn)


def _replay(history: History, hold_back: float) -> None:
    st.subheader("Did the promise hold?", anchor=False)
    pool = session.pool()
    if not pool.plans:
        st.write("Use the demands, solve, and come back: each plan is then run against the days held back.")
        widgets.link("solve", "Go to Solve")
        return
    shown = [plan for plan in pool.plans if plan.on_front or plan.id in session.project().stars]
    outcome = replay(
        pool.replace(plans=tuple(sorted(shown or pool.plans, key=lambda plan: plan.metrics["cost"]))),
        history,
        hold_back,
    )
    config = {name: st.column_config.TextColumn(help=text) for name, text in _REPLAY_HELP.items()}
    st.dataframe(pd.DataFrame(outcome.rows()), hide_index=True, column_config=config)
    st.caption(markdown(" ".join(outcome.notices)))
