"""How the background work on a project's roads is doing, and what comes of it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.problem.problem import Problem
from hedgeroute.projects import road_jobs
from hedgeroute.projects.road_jobs import Background, Work
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.customers import edits
from hedgeroute_dashboard.progress import POLL_SECONDS

# In `session.state()`: the vehicle that the user has chosen, until the problem's streets are that vehicle's.
CHOSEN_VEHICLE = "vehicle"
_WAITING = "search that waits for the roads"


def start(work: Work[Problem], step: str | None = None) -> None:
    road_jobs.start(session.project_id(), work, step)


def collect() -> None:
    """Before anything is drawn, on every page."""
    fields.attempt(_take_roads)


def when_done(search: Callable[[], None]) -> None:
    """Starts a search now, or as soon as the roads are there."""
    if road_jobs.job_of(session.project_id()):
        session.state()[_WAITING] = search
    else:
        search()


def show_bar() -> None:
    if job := road_jobs.job_of(session.project_id()):
        show_progress(job, "road-progress")
        if _WAITING in session.state():
            st.caption(":material/hourglass_top: The search starts as soon as the roads are ready.")


@st.fragment(run_every=POLL_SECONDS)
def show_progress(job: Background[Any], key: str) -> None:
    """Reruns the page when the job is over."""
    if not job.is_running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key=key):
        st.progress(job.share, markdown(job.doing))
        st.button(
            "Stop", f"{key}-stop", icon=":material/stop:", on_click=job.stop, help="Nothing is changed."
        )


def _take_roads() -> None:
    if not (job := road_jobs.take_ended(session.project_id())):
        return
    search = session.state().pop(_WAITING, None)
    if job.outcome or session.problem().travel.streets:
        session.state().pop(CHOSEN_VEHICLE, None)
    if job.failure:
        raise InputError(job.failure)
    if not job.outcome:
        session.toast("Stopped. The roads are as they were.", ":material/stop_circle:")
        return
    history = session.history()
    if any(step.id == job.step for step in history.steps[history.position + 1 :]):
        return  # the edit that needed these roads has been undone
    with session.saving("follow the roads") as gesture:
        if job.step == history.present.id:
            gesture.id, gesture.name = history.present.id, history.present.name
        edits.save(partial(road_jobs.with_roads_of, job.outcome))
    session.toast("Distances and times follow the roads.", ":material/route:")
    for notice in job.notices:
        session.warn(notice)
    if search:
        when_done(search)
