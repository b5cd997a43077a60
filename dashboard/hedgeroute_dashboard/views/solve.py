"""Find plans, get a suggestion, and explore the others."""

import streamlit as st

from hedgeroute.decide.advice.race import UNEQUAL
from hedgeroute.problem.result import Result
from hedgeroute.problem.week_days import has_week
from hedgeroute.problem.wording.describe import guess_note
from hedgeroute.projects import keep_searching
from hedgeroute.util.text import counted, markdown
from hedgeroute_dashboard import fields, inbox, road_job, session, widgets
from hedgeroute_dashboard.choosing import common, explorer, exploring, suggestion, wishes
from hedgeroute_dashboard.customers import findings
from hedgeroute_dashboard.solving import figures, front, runs, settings_form, solvers
from hedgeroute_dashboard.week import planner

_NOTICES_IN_VIEW = 2
# These are about the ends of a sweep of levels, which seldom bear on the suggestion.
_FOLDED = ("There was time to search only", "The best plan at ", "No plan was found at ")
_SAID_ABOVE = ("Demand model:", "Time model:", UNEQUAL)


def show() -> None:
    running = session.job().is_pending
    common.enter("solve")
    answers = explorer.take_gestures()
    with st.container():
        if not session.project().plans:
            widgets.heading("Solve", "Find plans that trade cost against risk.")
    if planner.show():
        return
    _settings_and_button(running)
    pool = session.pool()
    if running and not exploring.is_searching():
        with st.container(key="live"):
            front.show_live(pool.problem, pool)
        return
    if pool.plans:
        with st.container():
            solvers.show_race(session.project())
        _plans(pool, answers)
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
        type="primary" if _wants_a_search() else "secondary",
        icon=":material/play_arrow:",
        disabled=running or not ready,
        width=120,
        on_click=fields.action(road_job.when_done, _solve),
    )
    if session.project().runs:
        row.button(
            keep_searching.LABEL,
            icon=":material/more_time:",
            help=keep_searching.offer(session.project()),
            disabled=running or not ready,
            on_click=fields.action(_keep_searching),
        )


def _wants_a_search() -> bool:
    project = session.project()
    return _is_rescored() or not (project.plans or has_week(project.table))


def _is_rescored() -> bool:
    project = session.project()
    return bool(project.runs) and project.runs[-1].assumptions != project.assumptions


def _solve() -> None:
    session.start_job(conditions=session.project().conditions, **solvers.job_arguments())
    session.set_shortlist(())
    session.select([])


def _plans(pool: Result, answers: dict[str, inbox.Answer]) -> None:
    advice, is_unfolded = suggestion.advice(pool), session.is_exploring()
    picked = suggestion.picks(advice) if is_unfolded and advice.passing else None
    pool, plan = advice.result, suggestion.plan_in_view(advice)
    suggestion.show(advice, plan)
    with st.container():
        if _is_rescored():
            has_learnt = session.project().problem.past.days
            cause = "with what the closed days taught, and any edits" if has_learnt else "under your changes"
            st.markdown(f":blue[These plans were re-scored {cause}. Solve again to improve them.]")
        elif gain := keep_searching.gain(session.project(), advice):
            st.markdown(f":material/more_time: {markdown(gain)}")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        exploring.show_switch(advice)
        if is_unfolded:
            exploring.show_tools(advice, plan, picked)
        st.space("stretch")
        if is_unfolded:
            common.show_marks(plan)
        common.show_routes_button(plan)
    with st.container(key="explorer"):
        explorer.show(advice, plan, answers, is_unfolded, picked)
    with st.container():
        if not is_unfolded:  # unfolded, this place is far from the map, which then says these itself
            exploring.show_broken_conditions(advice, plan)
            figures.show_faults(plan, pool.problem)
        if is_unfolded and (ticked := explorer.ticked())[1:]:
            common.show_compare_button("Compare the ticked plans", ticked, type="primary")
        _notices()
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
    if project.runs and project.runs[-1].plans and not _is_rescored():
        notices = [notice for notice in project.runs[-1].notices if not notice.startswith(_SAID_ABOVE)]
    if guess := guess_note(project.problem, "load a map on the Roads tab of Customers"):
        notices.insert(0, guess)
    in_view = [notice for notice in notices if not notice.startswith(_FOLDED)][:_NOTICES_IN_VIEW]
    if in_view:
        st.caption(markdown("\n".join(in_view)))
    if more := [notice for notice in notices if notice not in in_view]:
        with st.expander(f"{counted(len(more), 'note')} on the search", type="compact"):
            st.caption(markdown("\n".join(more)))
