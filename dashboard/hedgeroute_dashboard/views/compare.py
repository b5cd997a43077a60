"""Compare: hold a few plans against each other, test them, and change one."""

import streamlit as st

from hedgeroute.decide import searches
from hedgeroute.result import Plan, Result
from hedgeroute_dashboard import session, widgets
from hedgeroute_dashboard.choosing import (
    adjust,
    calls_panel,
    common,
    replan_panel,
    side_by_side,
    stress_panel,
)

_OF_SEVERAL = {"Side by side": side_by_side.show, "Stress test": stress_panel.show}
_OF_ONE = {"Whom to call": calls_panel.show, "Adjust": adjust.show, "Re-plan": replan_panel.show}
_MOST_PLANS = 4
_WIDE_TABLES = "<style>[data-testid=stMarkdownContainer] table { width: 100%; }</style>"


def show() -> None:
    widgets.heading(
        "Compare", "See what differs and what it costs. Then adjust a plan, and choose it.", "present"
    )
    pool = session.pool()
    if not pool.plans:
        widgets.no_plans(
            "Here you will set plans side by side, play 10,000 days on each, and adjust one by hand."
        )
        return
    st.html(_WIDE_TABLES)
    st.session_state.setdefault(common.VIEW_KEY, "Side by side")
    with st.container(horizontal=True, vertical_alignment="center"):
        view = st.segmented_control(
            "View",
            [*_OF_SEVERAL, *_OF_ONE],
            required=True,
            key=common.VIEW_KEY,
            persist_state="session",
            label_visibility="collapsed",
        )
        plans = _pick_several(pool) if view in _OF_SEVERAL else [_pick_one(pool)]
    if view in _OF_ONE:
        _OF_ONE[view](pool, plans[0])
    elif plans:
        _OF_SEVERAL[str(view)](pool, plans)
    else:
        st.info("Pick two to four plans in the box above.", icon=":material/touch_app:")


def _listed(pool: Result) -> list[Plan]:
    """Marked plans first, since those are the ones looked for."""
    project = session.project()
    marked = {project.chosen, *project.stars, *project.shortlist}
    return sorted(common.best_first(pool), key=lambda plan: plan.id not in marked)


def _pick_several(pool: Result) -> list[Plan]:
    titles = {plan.id: common.plan_option(plan, pool.problem) for plan in _listed(pool)}
    if searches.is_uncertain(pool.problem, pool.settings):
        titles[searches.BASELINE_ID] = searches.BASELINE_NAME
    key, picks_key = session.key("compared"), session.key("compared-picks")
    selection, picks = session.selection(), st.session_state.get(picks_key)
    # What was picked here stands, baseline included, until another page changes the selection.
    if picks is None or [pick for pick in picks if pick != searches.BASELINE_ID] != selection:
        company = () if len(selection) > 1 else session.project().shortlist or list(titles)[:2]
        picks = [pick for pick in dict.fromkeys((*selection, *company)) if pick in titles][:_MOST_PLANS]
    st.session_state[key] = [pick for pick in picks if pick in titles]

    def picked() -> None:
        st.session_state[picks_key] = st.session_state[key]
        session.select(st.session_state[key])

    ids = st.multiselect(
        "Plans to compare",
        list(titles),
        format_func=titles.__getitem__,
        max_selections=_MOST_PLANS,
        placeholder="Plans to compare",
        key=key,
        on_change=picked,
        label_visibility="collapsed",
    )
    plans = (common.baseline(pool) if one == searches.BASELINE_ID else pool.plan(one) for one in ids)
    return [plan for plan in plans if plan]


def _pick_one(pool: Result) -> Plan:
    titles = {plan.id: common.plan_option(plan, pool.problem) for plan in _listed(pool)}
    key = session.key("worked-on")
    selection, chosen = session.selection(), session.project().chosen
    wanted = (
        common.worked_on(),
        chosen if chosen in selection else None,
        *selection,
        adjust.unfinished(),
        chosen,
    )
    st.session_state[key] = common.first_of(common.best_first(pool), *wanted).id
    plan_id = st.selectbox(
        "Plan",
        list(titles),
        format_func=titles.__getitem__,
        key=key,
        on_change=lambda: common.work_on(st.session_state[key]),
        label_visibility="collapsed",
        width=360,
    )
    return pool.plan(plan_id)
