"""The switch on Solve that unfolds the limits, the likenesses and the shortlist, and the tools that come with it."""

import streamlit as st

from hedgeroute.decide import searches
from hedgeroute.decide.advice.criteria import broken_conditions
from hedgeroute.decide.advice.shortlist import Picks
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.result import Plan, Result
from hedgeroute.projects import advising
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import filters, shortlist_panel

_FEW = 4
_MORE, _SHORTER = "Find more like this", "Shorter days"


def is_searching() -> bool:
    """Whether the search under way adds to the plans that are being explored, which then stay in view."""
    ticket = session.job().ticket
    own = (_MORE, _SHORTER, shortlist_panel.DIFFERENT)
    return session.is_exploring() and ticket is not None and ticket.label in own


def show_switch(advice: Advice) -> None:
    project, count = session.project(), len(advice.result.plans)
    st.toggle(
        "Explore the plans",
        help="Set limits and conditions, see which plans are alike, and get a shortlist of plans that really differ.",
        **fields.field("explore", session.is_exploring(), session.explore),
    )
    if session.is_exploring():
        return
    if project.conditions != Conditions() or advising.thresholds(project, advice.result):
        st.caption(f"Your limits and conditions hold, and leave {len(advice.passing)} of {count} plans.")


def show_tools(advice: Advice, plan: Plan, picked: Picks | None) -> None:
    pool, is_running = advice.result, session.job().is_running
    filters.show_conditions(pool.problem)
    st.button(
        _MORE,
        type="primary" if len(advice.passing) < min(_FEW, len(pool.plans)) else "secondary",
        disabled=is_running,
        on_click=fields.action(_find_more, pool, plan),
        help="Searches near the plan on the map, under your limits and conditions.",
    )
    if not advice.days and len(pool.settings.front_metrics) == 1:
        st.button(
            "Trade cost for shorter days",
            disabled=is_running,
            on_click=fields.action(_trade_hours),
            help="Nothing is uncertain, so the plans cost much the same. This finds what shorter days cost.",
        )
    shortlist_panel.show_controls(advice, picked)


def _find_more(pool: Result, plan: Plan) -> None:
    project = session.project()
    search = searches.more_like(pool, plan, advising.thresholds(project, pool), project.conditions)
    session.select([])
    session.start_job(_MORE, **search._asdict())


def _trade_hours() -> None:
    session.set_settings(session.settings().replace(objectives=("cost", "duration")))
    session.start_job(_SHORTER, conditions=session.project().conditions)


def show_broken_conditions(advice: Advice, plan: Plan) -> None:
    for reason in broken_conditions(advice.result.problem, plan, session.project().conditions)[:3]:
        st.caption(markdown(f"This plan does not pass. {reason}"))
