"""Kinds of day, on which demands are high or low together."""

import pandas as pd
import streamlit as st

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.revision import Revision, with_day_kinds
from hedgeroute.readers import day_kinds
from hedgeroute.text import one_line
from hedgeroute_dashboard import session, widgets
from hedgeroute_dashboard.customers import uploads
from hedgeroute_dashboard.uncertainty import customers, form


def show() -> None:
    problem = session.problem()
    if not problem.day_kinds:
        _offer(problem)
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shares = {kind.name: kind.mass for kind in problem.day_kinds}
        day = st.selectbox(
            "Demands on",
            list(shares),
            len(shares) - 1,
            lambda name: f"{one_line(name)} ({100 * shares[name]:.4g}% of days)",
            key=session.key("day"),
            width=360,
        )
        with st.popover("Edit the kinds of day", icon=":material/edit:"), widgets.refusals():
            _edit_kinds(problem)
        if st.button("Treat all days alike"):
            _save(problem.replace(day_kinds=()))
    customers.show("demand", day)


def _offer(problem: Problem) -> None:
    with st.container(border=True, width=760), widgets.refusals():
        st.subheader("All days are alike", anchor=False)
        st.write(
            "Each customer's demand now varies on its own, so highs and lows tend to cancel out. If there are days "
            "when many are high together, such as market days, name them here, and the plans will allow for that."
        )
        if st.button("Add ordinary and busy days", type="primary"):
            named = with_day_kinds(problem, [(None, "Ordinary day", 80), (None, "Busy day", 20)])
            _save(
                Revision(named, "demand", session.recall("original demand", {}), "Busy day")
                .for_all(customers.BUSY)
                .problem
            )
        st.caption(
            "To start with, one day in five is busy, with every demand up to 30% higher. You can change all that."
        )
        key = session.key(f"days-file-{session.project().assumptions}")
        if source := uploads.pick("Or load a table with the columns day, mass, id and demand", key):
            _save(day_kinds.with_day_kinds(problem, source))


def _edit_kinds(problem: Problem) -> None:
    rows = [(kind.name, kind.name, round(100 * kind.mass, 8)) for kind in problem.day_kinds]
    edited = st.data_editor(
        pd.DataFrame(rows, columns=["was", "name", "share"]),
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        width=400,
        key=session.key(f"day-kinds-{session.project().assumptions}"),
        column_config={
            "was": None,
            "name": st.column_config.TextColumn("Kind of day"),
            "share": st.column_config.NumberColumn(
                "Share of days", format="%.4g%%", min_value=0, max_value=100
            ),
        },
    )
    if st.button("Save the kinds of day", type="primary"):
        _save(with_day_kinds(problem, [(was, name, share) for was, name, share in form.filled(edited)]))


def _save(problem: Problem) -> None:
    session.set_problem(problem)
    st.rerun()
