"""Learns demands from a table of past visits, and replays plans against the days held back."""

from collections.abc import Callable
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from hedgeroute.analysis.simulation.replay import replay
from hedgeroute.inputs.history.learning import overview, with_history
from hedgeroute.inputs.history.learning_fills import FILLS, fills_overview, promise_in_words, with_fills
from hedgeroute.inputs.history.records import HISTORY, History, history_columns, read_history
from hedgeroute.inputs.preview import without_flags
from hedgeroute.inputs.samples import SAMPLES
from hedgeroute.inputs.tables.source import Source, open_source
from hedgeroute.inputs.tables.table import Dialect, read_table
from hedgeroute.problem.wording.formats import plan_title
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.choosing import suggestion
from hedgeroute_dashboard.customers import uploads

T = TypeVar("T")

_EXAMPLE = {
    "id": ["W01", "W02", "W01"],
    "date": ["2025-03-03", "2025-03-03", "2025-03-10"],
    "amount": ["60%", "unknown", "80%"],
}
_METHODS = {
    "masses": (
        "Ranges with chances",
        "Keeps bands as ranges, and is the more careful the fewer records there are.",
    ),
    "triangle": ("Least, likely, most", "A fuzzy triangle round the median."),
    "frequencies": ("Plain frequencies", "Takes the records at their word."),
    FILLS: (
        "What gathers in a day",
        "To plan a week. Allows for the days between visits, and for full containers.",
    ),
}
_COLUMNS = {"id": "Customer", "date": "Date", "amount": "Amount"}
_REPLAY_HELP = {
    "Promised to fit": "The chance that a route's load fits, as the plan stated it, averaged over its routes.",
    "Did fit": "The share of routes and days on which the load fitted. It is a range where records are bands.",
    "Days all fitted": "The share of days on which no vehicle overflowed.",
    "Verdict": "Whether the routes fitted as often as promised, on average and each by itself.",
}


def show() -> None:
    left, right = st.columns([2, 3], gap="medium")
    with left, widgets.refusals():
        source = _source()
        if source is None:
            with right:
                st.markdown(
                    "Load your records of past visits, and Hedgeroute works out how much each customer's demand "
                    "varies. It needs a row for each visit. An amount is a number, a fill level, or unknown."
                )
                st.table(_EXAMPLE)
            return
        history, notices = _read(source)
        method, hold_back = _learning(history)
        with right:
            for notice in session.state().pop("history-news", ()):
                st.success(markdown(notice))
            if method == FILLS:
                _show_promise(history)
            else:
                _replay(history)
            st.subheader("What the records say", anchor=False)
            st.caption(markdown(without_flags(" ".join(notices))))
            table = pd.DataFrame(_overview(history, method, hold_back))
            st.dataframe(table.round(1), hide_index=True, height=250, placeholder="")


def _overview(history: History, method: str, hold_back: float) -> list[dict[str, Any]]:
    problem = session.problem()
    if method != FILLS:
        return overview(problem, history, method, hold_back)
    inputs = (history, problem.stops, hold_back)
    return _once("history-fills", inputs, lambda: fills_overview(problem, history, hold_back))


def _saved(name: str, default: Any = None) -> Any:
    return session.recall("history", {}).get(name, default)


def _save(**entries: Any) -> None:
    session.remember("history", session.recall("history", {}) | entries)


def _keep(source: Source | None) -> None:
    with session.saving(f"load {source.name}" if source else "put the records away"):
        session.remember("history", {"name": source.name, "content": source.packed()} if source else {})


def _source() -> Source | None:
    key, packed = session.table_key("history-upload"), (_saved("name"), _saved("content"))
    if _saved("content"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{markdown(str(_saved('name')))}**", width="stretch")
            st.button("Use other records", type="tertiary", on_click=fields.action(_keep, None))
        return _once("history-source", packed, lambda: Source.unpacked(*map(str, packed)))
    uploads.pick("A table of past visits", key, _keep)
    for sample in SAMPLES.values():
        if sample.history and sample.title == session.problem().name:
            st.button(
                "Try this sample's made-up records",
                on_click=fields.action(_keep, open_source(sample.history)),
            )
    return None


def _once(name: str, inputs: tuple[Any, ...], work: Callable[[], T]) -> T:
    """Reading a long table again on every click would make the page slow."""
    if st.session_state.get(name, (None,))[0] != inputs:
        st.session_state[name] = (inputs, work())
    return st.session_state[name][1]


def _saving(name: str, shown: object) -> dict[str, Any]:
    return fields.field(f"history-{name}", shown, lambda value: _save(**{name: value}))


def _read(source: Source) -> tuple[History, list[str]]:
    problem, columns = session.problem(), {}

    def understand() -> tuple[list[str], dict[str, int]]:
        table = read_table(source, HISTORY, Dialect())
        return table.header, history_columns(table, problem, {})

    header, guesses = _once("history-header", (source, problem.load_unit), understand)
    for cell, (field, label) in zip(st.columns(3, gap="xsmall"), _COLUMNS.items(), strict=True):
        index = header.index(_saved(field)) if _saved(field) in header else guesses.get(field)
        saved = _saving(field, None if index is None else header[index])
        columns[HISTORY.prefix + field] = cell.selectbox(label, header, None, **saved) or ""
    full = _saved("full")

    def work() -> tuple[History, list[str]]:
        notices: list[str] = []
        return read_history(source, problem, full=full, columns=columns, on_notice=notices.append), notices

    inputs = (source, columns, full, session.project_id(), tuple(problem.index_of))
    history, notices = _once("history-read", inputs, work)
    if full or (history.full and 100.0 in history.full.values()):
        text = "The demand that 100% stands for, in the unit of the vehicles' capacity."
        st.number_input(
            "A full container holds",
            0.001,
            value=None,
            format="%g",
            placeholder="100",
            help=text,
            **_saving("full", full),
        )
    return history, notices


def _learning(history: History) -> tuple[str, float]:
    methods = [name for name in _METHODS if name != FILLS or history.day_numbers]
    has_fills = FILLS in methods and any(stop.fills is not None for stop in session.problem().stops)
    first = _saved("method") if _saved("method") in methods else FILLS if has_fills else "masses"
    method = st.radio(
        "Describe each demand as",
        methods,
        format_func=lambda name: _METHODS[name][0],
        captions=[_METHODS[name][1] for name in methods],
        **_saving("method", first),
    )
    usual = _saved("held", 25 if len(history.days) > 1 else 0)
    held = st.slider(
        "Latest days held back, to test plans on", 0, 50, step=5, format="%d%%", **_saving("held", usual)
    )
    if _saved("held when learnt", held) != held:
        st.caption(f"The demands in use hold back {_saved('held when learnt')}%, until you press the button.")
    label = "Use these fills" if method == FILLS else "Use these demands"
    st.button(label, type="primary", on_click=fields.action(_learn, history))
    return method, held / 100


def _learn(history: History) -> None:
    problem, method, held = session.problem(), fields.value("history-method"), fields.value("history-held")
    unstated = {stop.id for stop in problem.stops if not stop.demand.most}
    news = session.state()["history-news"] = []
    if method == FILLS:
        session.set_problem(
            with_fills(problem, history, held / 100, unstated, news.append), "use the learnt fills"
        )
    else:
        learnt = with_history(problem, history, method, held / 100, unstated, news.append)
        session.set_problem(learnt, "use the learnt demands")
    _save(**{"held when learnt": held})


def _show_promise(history: History) -> None:
    st.subheader("Did the promise hold?", anchor=False)
    later = history.split(_saved("held when learnt", 0) / 100)[1]
    untested = "Hold some days back and use the fills. They are then tested on the visits of those days."
    st.write(promise_in_words(session.problem(), later) or untested)


def _replay(history: History) -> None:
    st.subheader("Did the promise hold?", anchor=False)
    pool = session.pool()
    if not pool.plans:
        st.write("Use the demands, solve, and come back: each plan is then run against the days held back.")
        widgets.link("solve", "Go to Solve")
        return
    project = session.project()
    marks = {suggestion.advice(pool).plan.id: "suggested", project.chosen: "chosen"}
    marked = {*marks, *project.stars, *project.shortlist, *session.selection()}
    shown = [plan for plan in pool.plans if plan.on_front or plan.name or plan.id in marked]
    shown.sort(
        key=lambda plan: (
            plan.id != project.chosen,
            plan.id not in marks,
            plan.shortfall,
            plan.metrics["cost"],
        )
    )
    # Not the slider's share: days that the demands were learnt from would flatter every plan.
    held = _saved("held when learnt", 0) / 100
    inputs = (history, session.project_id(), pool.problem, shown, held)
    outcome = _once("history-replay", inputs, lambda: replay(pool.replace(plans=shown), history, held))
    titles = {
        plan.id: plan_title(plan) + (f", {marks[plan.id]}" if plan.id in marks else "") for plan in shown
    }
    table = pd.DataFrame(outcome.rows(titles))
    first = ["Plan", "Verdict", "Promised to fit", "Did fit"]
    config = {name: st.column_config.TextColumn(help=text) for name, text in _REPLAY_HELP.items()}
    order = [*first, *(name for name in table if name not in first)]
    st.dataframe(table, hide_index=True, column_config=config, column_order=order)
    st.caption(markdown(" ".join(outcome.notices)))
