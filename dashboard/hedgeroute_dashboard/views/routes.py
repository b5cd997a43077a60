"""Routes: see the chosen plan, shape it by hand, and hand it over."""

import streamlit as st

from hedgeroute.decide.advice.criteria import broken_conditions
from hedgeroute.present.board.view import board_of
from hedgeroute.projects import advising
from hedgeroute.projects.desk import Desk
from hedgeroute_dashboard import component, inbox, session, widgets
from hedgeroute_dashboard.board import gestures, hand_over
from hedgeroute_dashboard.choosing import common, suggestion
from hedgeroute_dashboard.roads_panel import named_server
from hedgeroute_dashboard.week import gestures as week_gestures
from hedgeroute_dashboard.week import whole

_NAME = "board"


def show() -> None:
    message = component.message(_NAME)
    answers = inbox.answer(message.gestures, week_gestures.or_else(gestures.do))
    if whole.show(answers):
        return
    pool = session.pool()
    if not pool.plans:
        widgets.heading("Routes", "See the routes, move them by hand, and hand them over.")
        widgets.no_plans("Once there is a plan, this is where you shape it and hand it to the drivers.")
        return
    common.enter("routes")
    project = session.project()
    with st.container(key="above-the-board"):
        widgets.watch_other_tabs()
        plan_id = project.chosen if project.chosen in project.plan_by_id else suggestion.advice(pool).plan.id
        if project.today:
            text = "A day is under way. Changes here do not reach its drivers: make those on Today."
            widgets.pointer(text, "today", "Go to Today", is_warning=True)
    desk = Desk(project, plan_id)
    board = board_of(desk.rater, named_server())
    view, pieces = board.view(desk.draft, desk.began)
    view["faults"] += broken_conditions(project.problem, desk.draft.plan, project.conditions)
    view["editing"] = {
        "plan": plan_id,
        "origin": desk.edits.origin,
        "step": session.history().present.id,
        "plans": list(advising.marked_plans(project, [plan_id, desk.origin.id]).items()),
        "moved": desk.edits.moved,
        "answers": answers,
        "held": message.held,
        "offers": gestures.offers_for(desk.draft, board, message.held, _NAME),
    }
    if project.week:
        view["week"] = week_gestures.strip(message)
    component.show(_NAME, "board", view, pieces)
    if session.state().get(gestures.HANDING_OVER):
        _hand_over(desk)


@st.dialog("Hand over", width="large", on_dismiss=lambda: session.state().pop(gestures.HANDING_OVER, None))
def _hand_over(desk: Desk) -> None:
    hand_over.show(desk.project, desk.saved)
