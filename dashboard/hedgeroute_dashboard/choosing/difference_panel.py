"""The Differences view of the Compare page: what the browser is sent, and what its gestures save."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from hedgeroute.decide import searches
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.board.view import board_of
from hedgeroute.present.charts import choice_charts as charts
from hedgeroute.present.difference import cards, difference_view
from hedgeroute.present.words.choice_tables import figure_rows
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats
from hedgeroute.projects import changes, compared
from hedgeroute.projects.desk import Desk
from hedgeroute.projects.history import Gesture
from hedgeroute.projects.project import Project
from hedgeroute.util.errors import InputError
from hedgeroute.util.record import Record
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import component, inbox, session
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.roads_panel import named_server

_NAME = "comparer"
_OTHER, _BASELINE = "compared with", "compared baseline"
_CAPTIONS = {
    "Loads": "Typical loads against the capacity. Whiskers run from the least to the most that a load may be.",
    "Timelines": "At typical times. Dots are stops, red where they may be late. Grey is waiting.",
}


class CompareGesture(Record):
    """`shown` are the ids of the plans on the screen. `text` is a plan's new name, or a part's key."""

    id: str
    kind: str
    plan: str
    shown: tuple[str, ...] = ()
    text: str = ""
    on: bool = True


def take_gestures() -> dict[str, inbox.Answer]:
    return inbox.answer(component.message(_NAME).gestures, _do)


def _do(fields: dict[str, Any], step: Gesture) -> str:
    gesture = CompareGesture(**fields)
    plan, ids = _plan(gesture.plan), compared.picks(session.project()) or list(gesture.shown)
    match gesture.kind:
        case "against":
            session.amend(partial(_noting_other, plan.id))
            return ""
        case "take":
            return _take(ids, plan, gesture.text, step)
        case "lead":
            step.name = f"compare the plans with {formats.plan_title(plan)}"
            session.change(partial(_noting_other, ids[0]))
            ids = [plan.id, *ids]
        case "choose":
            session.update(chosen=plan.id)
        case "star":
            session.star(plan.id, gesture.on)
        case "name":
            session.name_plan(plan.id, gesture.text)
        case "add":
            (added,) = session.add_plans([plan], searches.BASELINE_NAME)
            session.change(partial(_noting_other, added))
            ids = [added if own == plan.id else own for own in ids]
    # Until now the picks may have followed the chosen plan and the shortlist, and this must not move them.
    common.compare(ids)
    return ""


def _plan(plan_id: str) -> Plan:
    pool = session.pool()
    if plan_id != searches.BASELINE_ID:
        return pool.plan(plan_id)
    assumptions, baseline = session.state().get(_BASELINE, (None, None))
    if assumptions != session.project().assumptions:
        raise InputError("The plan on typical values has changed, so nothing was done. Try again.")
    return baseline


def _noting_other(plan_id: str, project: Project) -> Project:
    return project.replace(notebook=project.notebook | {_OTHER: plan_id})


def _take(ids: Sequence[str], other: Plan, key: str, step: Gesture) -> str:
    said = []

    def edit(latest: Project) -> Project:
        edited, text = compared.with_part(changes.rescored(latest), ids, other, key)
        said.append(text)
        return edited

    step.name = f"take a part of {formats.plan_title(other)}"
    session.change(edit)
    return said[0]


def show(advice: Advice, plans: Sequence[Plan], answers: dict[str, inbox.Answer]) -> None:
    project, pool = session.project(), advice.result
    if len(plans) < 2:
        more = "Pick another in the box above." if len(pool.plans) > 1 else "Solve can look for more plans."
        st.info(f"It takes two plans to compare. {more}", icon=":material/touch_app:")
        return
    for plan in (own for own in plans if own.id == searches.BASELINE_ID):
        session.state()[_BASELINE] = project.assumptions, plan
    other = next((plan for plan in plans[1:] if plan.id == session.recall(_OTHER)), plans[1])
    desk = Desk(project, plans[0].id)
    board = board_of(desk.rater, named_server())
    view, pieces = difference_view(board, desk.draft, compared.difference_from(desk, other))
    shown = cards(pool.problem, plans)
    for card, plan in zip(shown, plans, strict=True):
        card["map"], lanes = board.outline(plan)
        pieces |= lanes
        card["tags"] = ["suggested", *card["tags"]] if plan.id == advice.plan.id else card["tags"]
        card["isStarred"], card["isChosen"] = plan.id in project.stars, plan.id == project.chosen
        card["isInPool"] = plan.id != searches.BASELINE_ID
    with st.container(key="comparer"):
        component.show(_NAME, _NAME, view | {"cards": shown, "other": other.id, "answers": answers}, pieces)
    common.show_figures(plans, figure_rows(pool.problem, plans))
    with st.expander("Loads and timelines", key="loads-and-timelines", on_change="rerun") as folded:
        if folded.open:
            _show_loads_and_timelines(pool, plans)


def _show_loads_and_timelines(pool: Result, plans: Sequence[Plan]) -> None:
    problem = pool.problem

    def draw() -> tuple[list[go.Figure], list[go.Figure]]:
        pricer = Pricer(problem, pool.settings)
        loads = [charts.load_chart(problem, plan) for plan in plans]
        timelines = [charts.timeline_chart(pricer, problem, plan) for plan in plans]
        charts.on_one_scale(loads)
        charts.on_one_scale(timelines, problem)
        return loads, timelines

    drawn = common.remembered(("loads and timelines", *(plan.key for plan in plans)), draw)
    for (title, caption), figures in zip(_CAPTIONS.items(), drawn, strict=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(title, anchor=False, width="content")
            st.caption(caption)
        for position, column in enumerate(st.columns(len(plans))):
            with column, st.container(gap=None):
                st.markdown(markdown(formats.plan_title(plans[position])))
                common.show_chart(figures[position], f"{title}-{position}")
