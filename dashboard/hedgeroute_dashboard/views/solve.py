"""Find plans, get a suggestion, and see it among the others."""

import streamlit as st

from hedgeroute.decide.advice.race import UNEQUAL
from hedgeroute.present.maps.scene import plan_scene
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.result import Result
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.describe import guess_note
from hedgeroute.problem.wording.headline import headline
from hedgeroute.projects import keep_searching
from hedgeroute.util.text import counted, markdown
from hedgeroute_dashboard import fields, map_view, roads_panel, session, widgets
from hedgeroute_dashboard.choosing import common, suggestion, wishes
from hedgeroute_dashboard.customers import findings
from hedgeroute_dashboard.solving import figures, front, runs, settings_form, solvers
from hedgeroute_dashboard.week import planner

_NOTICES_IN_VIEW = 2
_SAID_ABOVE = ("Demand model:", "Time model:", UNEQUAL)


def show() -> None:
    running = session.job().is_pending
    widgets.heading(
        "Solve", "Find plans that trade cost against risk. Click a point to see its plan.", "routes"
    )
    common.enter("solve")
    if planner.show():
        return
    _settings_and_button(running)
    pool = session.pool()
    if running:
        with st.container(key="live"):
            front.show_live(pool.problem, pool)
        return
    if pool.plans:
        with st.container():
            solvers.show_race(session.project())
        _plans(pool)
        solvers.show_convergence(session.project())
    else:
        wishes.show_before_solving(pool.problem, session.settings())
        front.show_start(pool, [finding.text for finding in findings.current()])
    if session.project().runs:
        with st.expander("Runs so far, and two of them compared", key="runs", on_change="rerun") as fold:
            if fold.open:
                with widgets.refusals():
                    runs.show_runs(session.project())
    with st.expander("Price your own plans"), widgets.refusals():
        runs.show_upload()


def _settings_and_button(running: bool) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    ready, is_refused = False, fields.show_refusal(settings_form.AREA)
    with st.container(), widgets.refusals():
        with row:
            settings_form.ask(session.project().problem, session.settings())
        ready = not is_refused and bool(solvers.job_arguments())
    row.button(
        "Solve",
        type="primary",
        icon=":material/play_arrow:",
        disabled=running or not ready,
        width=120,
        on_click=fields.action(_solve),
    )
    if session.project().runs:
        row.button(
            keep_searching.LABEL,
            icon=":material/more_time:",
            help=keep_searching.offer(session.project()),
            disabled=running or not ready,
            on_click=fields.action(_keep_searching),
        )


def _solve() -> None:
    session.start_job(conditions=session.project().conditions, **solvers.job_arguments())
    session.set_shortlist(())
    session.select([])


def _plans(pool: Result) -> None:
    with front.waiting(pool):
        advice = suggestion.advice(pool)
    pool, plan = advice.result, suggestion.plan_in_view(advice)
    suggestion.show(advice, plan, in_full=True)
    if gain := keep_searching.gain(session.project(), advice):
        st.markdown(f":material/more_time: {markdown(gain)}")
    left, right = st.columns(front.SPLIT, gap="medium")
    with left.container(gap="xsmall"):
        front.show_chart(advice, plan)
        _notices()
    with right.container(gap="xsmall", key="shown-plan"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            about = "" if plan.id == advice.plan.id else f" · {markdown(headline(plan, pool.problem))}"
            st.markdown(f"**{markdown(formats.plan_title(plan))}**{about}", width="stretch")
            if len(pool.plans) > 1:
                widgets.link("explore", "Alternatives")
            common.show_routes_button(plan, "Open these routes", type="primary")
        scene = plan_scene(pool.problem, plan, server=roads_panel.named_server())
        map_view.show_map(scene, "solve-map", front.HEIGHT)
    with st.container():
        figures.show_faults(plan, pool.problem)
    with st.expander("All figures of the plan on the map", key="figures", on_change="rerun") as fold:
        if fold.open:
            figures.show_figures(plan, pool.problem)


def _keep_searching() -> None:
    if session.project().runs:  # another tab may have forgotten them
        session.start_job(**keep_searching.job_arguments(session.project()))
        session.select([])


def _notices() -> None:
    project = session.project()
    notices = []
    if project.runs and project.runs[-1].assumptions != project.assumptions:
        st.markdown(":blue[These plans were re-scored under your changes. Solve again to improve them.]")
    elif project.runs and project.runs[-1].plans:
        notices = [notice for notice in project.runs[-1].notices if not notice.startswith(_SAID_ABOVE)]
    if project.conditions != Conditions():
        notices.insert(0, "Searches keep the conditions that you set on the Explore page.")
    if guess := guess_note(project.problem, "load a map on the Roads tab of Customers"):
        notices.insert(0, guess)
    if notices:
        st.caption(markdown("\n".join(notices[:_NOTICES_IN_VIEW])))
    if more := notices[_NOTICES_IN_VIEW:]:
        with st.expander(counted(len(more), "more note"), type="compact"):
            st.caption(markdown("\n".join(more)))
