"""Where distances and times come from: an estimate, the user's own tables, or an OSRM server."""

from functools import partial

import streamlit as st

from hedgeroute.problem.editing import without_roads
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.arcs import with_road_files
from hedgeroute.roads.fetching import with_roads
from hedgeroute.roads.osrm import server_address
from hedgeroute.text import markdown
from hedgeroute.wording.describe import travel_source
from hedgeroute_dashboard import session
from hedgeroute_dashboard.customers import edits, uploads


def named_server() -> str | None:
    """The problem's server, if the user has named it in this tab. An address from a file is never enough."""
    server = session.problem().travel.osrm
    return server if server in st.session_state.get("named-servers", ()) else None


def show() -> None:
    problem = session.problem()
    travel = problem.travel
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(markdown(travel_source(problem)), width="content")
        if travel.arcs or travel.distances is not None or travel.times is not None:
            st.button("Go back to straight lines", on_click=_apply, args=(without_roads,))
    edits.show_refusal("roads")
    columns = iter(st.columns(3 if problem.geographic else 2, border=True))
    if problem.geographic:
        with next(columns):
            _estimate(problem)
        with next(columns):
            _server(problem)
    with next(columns):
        _own_tables()


def _apply(edit: partial[Problem]) -> None:
    edits.apply(edit, "roads")


def _estimate(problem: Problem) -> None:
    st.markdown("**An estimate**")
    for field, label, least, step, text in (
        ("speed", "Average speed (km/h)", 0.1, 5.0, "Used wherever no travel time is given."),
        ("detour", "Detour factor", 1.0, 0.05, "How much longer the road is than the straight line."),
    ):
        value = float(getattr(problem.travel, field))
        saved = edits.field(field, value, partial(_with_pace, field), "roads")
        st.number_input(label, min(least, value), step=step, format="%g", help=text, **saved)


def _with_pace(field: str, problem: Problem, value: float) -> Problem:
    return problem.replace(travel=problem.travel.replace(**{field: value}))


def _server(problem: Problem) -> None:
    st.markdown("**An OSRM server**")
    url = st.text_input(
        "Server address",
        problem.travel.osrm or "",
        key=session.key("osrm"),
        placeholder="http://localhost:5000",
    )
    st.caption(
        "The coordinates of all places are sent to this address when you press the button, and to no other."
    )
    if st.button("Fetch roads"):
        bar = st.progress(0.0, "Fetching roads")
        if edits.apply(partial(with_roads, url=url, notify=session.warn, on_progress=bar.progress), "roads"):  # type: ignore[arg-type]
            st.session_state.setdefault("named-servers", set()).add(server_address(url))
        st.rerun()


def _own_tables() -> None:
    st.markdown("**Your own distances and times**")
    uploads.side_file(
        "Arcs, or a matrix of distances",
        "roads",
        lambda problem, file, dialect: with_road_files(problem, dialect, arcs=file),
        help="Either the columns from, to, distance and time, or a square table with ids along the top and the side.",
    )
    uploads.side_file(
        "A matrix of minutes",
        "roads",
        lambda problem, file, dialect: with_road_files(problem, dialect, times=file),
    )
