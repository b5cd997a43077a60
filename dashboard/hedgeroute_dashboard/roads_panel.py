"""Where distances and times come from: a map, an OSRM server, the user's own tables, or an estimate."""

from functools import partial

import streamlit as st

from hedgeroute.inputs.roads.web import server_address
from hedgeroute.inputs.travel.arcs import with_road_files
from hedgeroute.problem.editing import without_roads
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording.describe import travel_source
from hedgeroute.projects import road_jobs
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, road_job, session
from hedgeroute_dashboard.customers import edits, rush_hours, streets, tiles, uploads

_NAMED = "named-servers"


def named_server() -> str | None:
    """The problem's server, if the user has named it in this tab. An address from a file is never enough."""
    server = session.problem().travel.osrm
    return server if server in st.session_state.get(_NAMED, ()) else None


def show() -> None:
    problem = session.problem()
    travel = problem.travel
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(markdown(travel_source(problem)), width="stretch")
        if travel.arcs or travel.distances is not None or travel.times is not None:
            go_back = fields.action(edits.save, without_roads, area="roads")
            st.button("Go back to straight lines", on_click=go_back)
    edits.show_refusal("roads")
    rows = [[(_own_tables, 2), (rush_hours.show, 1)]]
    if problem.geographic:
        rows = [[(streets.show, 2), (rush_hours.show, 1)], [(_estimate, 1), (_server, 1), (_own_tables, 1)]]
    for row in rows:
        for column, (part, _) in zip(st.columns([width for _, width in row], border=True), row, strict=True):
            with column:
                part()
    if problem.geographic:
        with st.container(border=True):
            tiles.show()


def _estimate() -> None:
    st.markdown("**An estimate**")
    for field, label, least, step, text in (
        ("speed", "Average speed (km/h)", 0.1, 5.0, "Used wherever no travel time is given."),
        ("detour", "Detour factor", 1.0, 0.05, "How much longer the road is than the straight line."),
    ):
        value = float(getattr(session.problem().travel, field))
        saved = edits.field(field, value, partial(_with_pace, field), "roads")
        st.number_input(label, min(least, value), step=step, format="%g", help=text, **saved)


def _with_pace(field: str, problem: Problem, value: float) -> Problem:
    return problem.replace(travel=problem.travel.replace(**{field: value}))


def _server() -> None:
    st.markdown("**An OSRM server**")
    url = session.problem().travel.osrm or ""
    st.text_input("Server address", url, key=session.key("osrm"), placeholder="http://localhost:5000")
    own = {way.mode.profile: way.osrm or "" for way in session.problem().travel.modes}
    for profile in _profiles():
        st.text_input(
            markdown(f"Server for the profile {profile}"),
            own.get(profile, ""),
            key=session.key(f"osrm-{profile}"),
            placeholder="The same",
        )
    st.caption(
        "The coordinates of all places are sent to the address shown when you press the button, and to no other."
    )
    named = st.session_state.setdefault(_NAMED, set())
    st.button("Fetch roads", on_click=fields.action(_fetch_roads, named, area="roads"))


def _profiles() -> list[str]:
    """A fleet that travels in one way needs one server."""
    profiles = dict.fromkeys(vehicle.profile for vehicle in session.problem().fleet)
    return [profile for profile in profiles if profile] if len(profiles) > 1 else []


def _fetch_roads(named: set[str]) -> None:
    url = server_address(fields.value("osrm", ""))
    typed = {profile: fields.value(f"osrm-{profile}", "").strip() for profile in _profiles()}
    others = {profile: server_address(text) for profile, text in typed.items() if text}
    road_job.start(road_jobs.from_osrm(session.problem(), url, others))
    named.add(url)


def _own_tables() -> None:
    st.markdown("**Your own distances and times**")
    uploads.side_file(
        "Arcs, or a matrix of distances",
        "roads",
        lambda problem, file, dialect: with_road_files(problem, dialect, arcs=file),
        "arcs",
        help="Either the columns from, to, distance and time, or a square table with ids along the top and the side.",
    )
    uploads.side_file(
        "A matrix of minutes",
        "roads",
        lambda problem, file, dialect: with_road_files(problem, dialect, times=file),
    )
