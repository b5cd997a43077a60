"""A plan's verdict, and the view of it for a projector: large, and with nothing to set."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from hedgeroute.present import report
from hedgeroute.present.charts import CHART_CONFIG, default_axes, front_chart
from hedgeroute.present.templating import render
from hedgeroute.present.verdict import cheapest_rival, verdict
from hedgeroute.result import Plan, Result
from hedgeroute.text import markdown
from hedgeroute.wording import formats
from hedgeroute_dashboard import session
from hedgeroute_dashboard.map_view import show_map
from hedgeroute_dashboard.roads_panel import named_server

_ASSETS = Path(__file__).parents[1] / "assets"


def switch(projecting: bool) -> None:
    st.session_state["projecting"] = projecting


def show(pool: Result, plans: Sequence[Plan], title: str) -> None:
    """The first plan is the chosen one; the audience can flip through the others."""
    st.html(_ASSETS / "projector.css")
    titles = {plan.id: formats.plan_title(plan) for plan in plans}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(markdown(title), anchor=False)
        picked = st.segmented_control(
            "Plan",
            titles,
            default=plans[0].id,
            format_func=lambda plan_id: markdown(titles[plan_id]),
            label_visibility="collapsed",
        )
        st.button("Close", icon=":material/close:", type="tertiary", on_click=switch, args=(False,))
    plan = pool.plan(picked or plans[0].id)
    show_verdict(pool, plan, headline=titles[plan.id])
    with st.container(key="projector-stage"):
        on_map, on_chart = st.columns([3, 2]) if len(pool.plans) > 1 else (st.container(), None)
    with on_map:
        show_map(report.matched_scene(pool.problem, plans[0], plan, named_server()), "projector-map")
    if on_chart:
        axes = default_axes(pool.plans, pool.settings)
        chart = front_chart(pool.plans, pool.problem, *axes, selected=[plan.id], labels=titles, height=480)
        chart.update_layout(height=None, font_size=16, legend_font_size=15)
        chart.update_xaxes(title_font_size=18, tickfont_size=16).update_yaxes(
            title_font_size=18, tickfont_size=16
        )
        on_chart.plotly_chart(chart, config=CHART_CONFIG, height="stretch")


def show_verdict(pool: Result, plan: Plan, headline: str = "") -> None:
    pair = (plan, cheapest_rival(pool.plans, plan))
    tests = _tests()
    if untested := {other.id: other for other in pair if other.id not in tests}:
        with st.spinner("Playing the plan on simulated days"):
            tests |= {
                key: tested.stress for key, tested in report.stress_tested(pool, untested.values()).items()
            }
    answer = verdict(pool, *(other.replace(stress=tests[other.id]) for other in pair))
    st.html(_ASSETS / "verdict.css")
    st.html(render("verdict.html", verdict=answer, headline=headline, why=""))


def with_tests(pool: Result) -> Result:
    """The pool with the stress figures that this tab has already worked out."""
    tests = _tests()
    return pool.replace(
        plans=tuple(p.replace(stress=tests[p.id]) if p.id in tests else p for p in pool.plans)
    )


def _tests() -> dict[str, Any]:
    """Stress figures by plan id, kept while the assumptions stay."""
    valid_for = (session.project_id(), session.project().assumptions)
    if st.session_state.get("verdict-tests", (None,))[0] != valid_for:
        st.session_state["verdict-tests"] = (valid_for, {})
    return st.session_state["verdict-tests"][1]
