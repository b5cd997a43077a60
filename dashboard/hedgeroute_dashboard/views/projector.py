"""The view for a projector: large, and with nothing to set."""

from collections.abc import Sequence

import streamlit as st

from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.present.board.view import board_of
from hedgeroute.present.charts.front import CHART_CONFIG, front_chart, headline_axes, in_the_frame
from hedgeroute.present.templating import render
from hedgeroute.present.words.how_sure import how_sure
from hedgeroute.present.words.verdict import verdict
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.projects.desk import Desk
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import component, session
from hedgeroute_dashboard.choosing import common, suggestion
from hedgeroute_dashboard.internals import markup
from hedgeroute_dashboard.roads_panel import named_server

_MOST_CARDS = 5


def switch(projecting: bool) -> None:
    st.session_state["projecting"] = projecting


def show(advice: Advice, plans: Sequence[Plan], title: str) -> None:
    """The first plan is the chosen one; the audience can flip through the others."""
    st.html(markup.FOLDER / "projector.css")
    pool = advice.result
    titles = {plan.id: formats.plan_title(plan) for plan in plans}
    marks = {advice.plan.id: "suggested", session.project().chosen: "chosen"}
    marked = {own: f"{text} ({marks[own]})" if own in marks else text for own, text in titles.items()}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(markdown(title), anchor=False)
        picked = st.segmented_control(
            "Plan",
            titles,
            default=plans[0].id,
            format_func=lambda plan_id: markdown(marked[plan_id]),
            required=True,
            label_visibility="collapsed",
        )
        shows_why = st.toggle("Why this plan")
        st.button("Close", type="tertiary", shortcut="Escape", on_click=switch, args=(False,))
    plan = pool.plan(picked or plans[0].id)
    if not shows_why:
        desk = Desk(session.project(), plan.id)
        component.show("projector", "board", *board_of(desk.rater, named_server()).view(desk.draft))
        return
    show_verdict(advice, plan)
    with common.searching("Playing the plan on other days"):
        *cards, last = (sure := how_sure(advice, plan)).cards
    brief = sure._replace(cards=(*cards[: _MOST_CARDS - 1], last), what_ifs=())
    st.html(render("how_sure.html", sure=brief))
    if len(pool.plans) > 1:
        axes = headline_axes(pool.plans, pool.settings)
        framed = in_the_frame(pool.plans, axes, titles)
        chart = front_chart(framed, pool.problem, *axes, selected=[plan.id], labels=titles, height=480)
        chart.update_layout(height=None, font_size=16, legend_font_size=15)
        chart.update_xaxes(title_font_size=18, tickfont_size=16).update_yaxes(
            title_font_size=18, tickfont_size=16
        )
        stage = st.container(key="projector-stage", height="stretch")
        stage.plotly_chart(chart, config=CHART_CONFIG, height="stretch")


def show_verdict(advice: Advice, plan: Plan) -> None:
    roles = {advice.plan.id: "Suggested: ", session.project().chosen: "Chosen: "}
    heading = roles.get(plan.id, "") + formats.plan_title(plan)
    st.html(suggestion.STYLES)
    st.html(
        render("verdict.html", verdict=verdict(advice, plan, day=session.project().day_name), heading=heading)
    )
