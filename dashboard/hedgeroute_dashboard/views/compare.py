"""Compare: hold a few plans against each other, and test them."""

import streamlit as st

from hedgeroute.decide import searches
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.problem.result import Plan
from hedgeroute.projects import compared
from hedgeroute.projects.advising import plan_options
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.choosing import common, difference_panel, stress_panel, suggestion

_DIFFERENCES, _STRESS_TEST = _VIEWS = ("Differences", "Stress test")
_WIDE_TABLES = "<style>[data-testid=stMarkdownContainer] table { width: 100%; }</style>"


def show() -> None:
    answers = difference_panel.take_gestures()
    pool = session.pool()
    if not pool.plans:
        widgets.heading("Compare", "See what differs and what it costs, and choose a plan.")
        widgets.no_plans("Here you will see where plans differ, and play simulated days on each.")
        return
    common.enter("compare")
    advice = suggestion.advice(pool)
    st.html(_WIDE_TABLES)
    view = session.state().get("compare-view", _DIFFERENCES)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "View",
            _VIEWS,
            required=True,
            label_visibility="collapsed",
            **fields.field("view", view, lambda own: session.state().update({"compare-view": own or view})),
        )
        plans = _pick_several(advice)
        widgets.link("routes", "Next: Routes")
    # Streamlit leaves old elements in sight until a run ends. A slot for each view clears the last one at once.
    slots = {name: st.empty() for name in _VIEWS}
    with slots[view].container():
        if not plans:
            st.info("Pick two to four plans in the box above.", icon=":material/touch_app:")
        elif view == _STRESS_TEST:
            stress_panel.show(advice, plans)
        else:
            difference_panel.show(advice, plans, answers)


def _pick_several(advice: Advice) -> list[Plan]:
    titles = plan_options(session.project(), advice, brief=True)
    if advice.days:
        titles[searches.BASELINE_ID] = searches.BASELINE_NAME
    if (picks := compared.picks(session.project())) is None:
        picks = _usual_company(advice)[: compared.MOST_PLANS]
    ids = [pick for pick in picks if pick in titles]
    st.multiselect(
        "Plans to compare",
        max_selections=compared.MOST_PLANS,
        placeholder="Plans to compare",
        label_visibility="collapsed",
        # A field does not follow a change of order, and here the first pick is her own plan.
        **fields.field(f"compared-{ids[:1]}", ids, common.compare, titles=titles),
    )
    plans = (
        common.baseline(advice) if one == searches.BASELINE_ID else advice.result.plan(one) for one in ids
    )
    return [plan for plan in plans if plan]


def _usual_company(advice: Advice) -> list[str]:
    """The plan in view and the shortlist; with other plans where there are only a few, or that makes no pair."""
    plans = suggestion.plan_in_view(advice), *suggestion.picks(advice).plans
    ids = list(dict.fromkeys(plan.id for plan in plans))
    count = compared.MOST_PLANS if len(advice.result.plans) <= compared.MOST_PLANS else max(len(ids), 2)
    return list(dict.fromkeys((*ids, *plan_options(session.project(), advice))))[:count]
