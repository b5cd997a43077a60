"""The advice as every page shows it: the suggested plan, the shortlist, and the plan that a page opens on."""

from pathlib import Path
from typing import Any

import streamlit as st

from hedgeroute.decide.advice.shortlist import Picks
from hedgeroute.decide.advice.suggestion import NONE_PASSES, Advice
from hedgeroute.present.templating import render
from hedgeroute.present.words.how_sure import QUESTION, how_sure
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.headline import headline
from hedgeroute.projects import advising
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common, wishes

STYLES = Path(__file__).parents[1] / "assets" / "verdict.css"


def advice(pool: Result) -> Advice:
    project = session.project()
    inputs = (
        tuple((plan.id, plan.name, plan.on_front, plan.best_at) for plan in pool.plans),
        repr((pool.settings, advising.thresholds(project, pool), project.conditions)),
    )
    memory: dict[Any, Any] = common.remembered(("advice",), dict)
    if memory.get("latest", (None,))[0] != inputs:
        with st.spinner("Playing every plan on simulated days"):
            memory["latest"] = inputs, advising.advice_on(project, pool, memory)
    return memory["latest"][1]


def picks(given: Advice) -> Picks:
    """The shortlist, which the project then remembers so that its plans are kept."""
    picked = advising.picks(session.project(), given)
    session.set_shortlist(plan.id for plan in picked.plans)
    return picked


def plan_in_view(given: Advice) -> Plan:
    """The plan last clicked; else the chosen one, or the suggested one."""
    return given.result.plan((session.selection() or [session.project().chosen or given.plan.id])[-1])


def show(given: Advice, in_view: Plan) -> None:
    """One line, with what tidiness bought and what falls short. The grounds are a click away."""
    project, plan, problem = session.project(), given.plan, given.result.problem
    with st.container(border=True, gap="xxsmall", key="suggestion"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap=None):
                _show_headline("Suggested", given, plan)
                if given.bought:
                    st.caption(markdown(given.bought))
                if project.chosen and project.chosen != plan.id:
                    with st.container(key="chosen"):
                        _show_headline("Chosen", given, given.result.plan(project.chosen))
            if plan.id != in_view.id:
                st.button("See it", on_click=session.select, args=([plan.id],))
            show_how_sure(given, plan)
            if given.days or given.cheapest:
                wishes.show(problem, given.result.settings)
        if not given.passing:
            st.markdown(f":red[{NONE_PASSES} Explore the plans to loosen them, or to find more.]")
        if given.shortcoming:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f":red[{markdown(given.shortcoming)}]", width="content")
                _show_remedies(given)


def _show_headline(role: str, given: Advice, plan: Plan) -> None:
    said = f"{headline(plan, given.result.problem, session.project().day_name)} {given.caveat(plan)}"
    st.markdown(f"**{role}: {markdown(formats.plan_title(plan))}.** {markdown(said.rstrip())}")


def show_how_sure(given: Advice, plan: Plan) -> None:
    """It plays more days and makes a search, so it is worked out only when opened."""
    fold = st.popover(QUESTION, key=f"how-sure-{session.state()['page']}", on_change="rerun")
    with fold, st.container(width=660):
        if fold.open:
            with common.searching("Playing the plan on other days"):
                sure = how_sure(given, plan)
            st.html(STYLES)
            st.html(render("how_sure.html", sure=sure))


def _show_remedies(given: Advice) -> None:
    fold = st.popover("What would help?", type="tertiary", key="remedies", on_change="rerun")
    with fold, st.container(width=480):
        if fold.open:
            with common.searching("Trying what would help"):
                remedies = given.remedies
            common.show_list(remedy.sentence for remedy in remedies)
            for plan in (remedy.plan for remedy in remedies if remedy.plan):
                st.button("Add that plan", type="primary", on_click=fields.action(_add, plan))


def _add(plan: Plan) -> None:
    session.select(session.add_plans([plan], "Trial search"))
