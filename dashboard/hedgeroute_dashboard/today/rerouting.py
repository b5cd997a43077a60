"""Re-planning from the road. Nothing changes until a choice is taken."""

import threading
from functools import partial

import streamlit as st

from hedgeroute.decide.day.outlook import Outlook, as_priced
from hedgeroute.decide.day.rerouting import Rerouter, Rerouting
from hedgeroute.decide.replan.patience import MOST_SECONDS
from hedgeroute.inputs.preview import without_flags
from hedgeroute.present.maps.comparison import changes_scene
from hedgeroute.present.words import gains, today
from hedgeroute.problem.result import Result
from hedgeroute.projects import days
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.map_view import show_map
from hedgeroute_dashboard.today import parts
from hedgeroute_dashboard.today.board import NEXT_TAB, ON_THE_ROAD, WANTS_A_REPLAN

_MAP_HEIGHT = 580
_MOST_RISKS = 3


def show(day: Result, seen: Outlook) -> None:
    state = session.state()
    is_asked = state.get(WANTS_A_REPLAN)  # it stays until there are choices, as a rerun may end the search
    made_for, rerouter, found = state.get("rerouted", (None, None, None))
    if made_for is session.project().today and not is_asked:
        _choices(rerouter, found)
        return
    with st.container(width=680), widgets.refusals():
        st.write(
            "What was served stays as it is. Enter breakdowns, orders and cancellations on the board first. "
            "If nothing has happened, this looks for a safer or a cheaper way on."
        )
        if seen.no_news:
            st.warning(markdown(seen.no_news), icon=":material/phone_missed:")
        if not is_asked:
            parts.ask_if_tied()
            st.button(
                "Find ways to go on", type="primary", on_click=state.update, args=({WANTS_A_REPLAN: True},)
            )
            return
        st.empty()  # with the spinner, it takes the place of the two controls, which would stay until the end
        with common.searching(
            f"Re-planning from where the vehicles are, for up to about {MOST_SECONDS:g} seconds"
        ):
            _search_once(day)
        st.rerun()


def _search_once(day: Result) -> None:
    """A run that another has replaced goes on searching. The new one waits for its choices, and makes no others."""
    state, project = session.state(), session.project()
    with state.setdefault("re-planning", threading.Lock()):
        if not state.get(WANTS_A_REPLAN):
            return
        try:
            rerouter = Rerouter(day, conditions=project.conditions, finishes_calls=True)
            _offer(project.today, rerouter, rerouter.until_settled())
        finally:
            if session.project().today is project.today:
                state.pop(WANTS_A_REPLAN, None)


def _offer(made_for: Result | None, rerouter: Rerouter, found: Rerouting, gain: str = "") -> None:
    session.state().update(rerouted=(made_for, rerouter, found), choice=found.suggested.id, gain=gain)


def _choices(rerouter: Rerouter, found: Rerouting) -> None:
    state, problem, suggested = session.state(), found.result.problem, found.result.suggested
    assert suggested
    choices = {choice.plan.id: choice for choice in found.choices}
    choice = choices[state["choice"]]
    titles = {own: one.plan.name + " (suggested)" * (own == suggested.plan) for own, one in choices.items()}
    left, right = st.columns(2, gap="medium")
    with left, st.container(gap="xsmall"):
        st.markdown(f"**Suggested:** {markdown(suggested.reason)}")
        for notice in found.result.notices:
            st.caption(markdown(without_flags(notice)))
        if state["gain"]:
            st.markdown(markdown(state["gain"]))
        parts.show_rows([row | {"Plan": ""} for row in today.choice_rows(found)])
        if comparison := rerouter.comparison(found):
            st.caption(markdown(comparison))
        st.radio(
            "Choice",
            horizontal=True,
            **fields.field(
                "reroute-choice", choice.plan.id, lambda own: state.update(choice=own), titles=titles
            ),
        )
        if unloaded := rerouter.warning(choice.plan):
            st.warning(markdown(unloaded), icon=":material/inventory_2:")
            parts.ask_if_tied()
        common.show_faults(choice.plan.replace(notes=()), problem)
        if choice.plan.metrics.get("good_days", 1.0) < found.result.settings.good_days:
            st.caption(markdown(" ".join(as_priced(found.result, choice.plan).warnings[:_MOST_RISKS])))
        with st.container(horizontal=True):
            st.button("Use this plan", type="primary", on_click=fields.action(_take, found, area="today"))
            goes_on = st.button(
                "Keep searching",
                icon=":material/more_time:",
                help=f"Goes on from these choices for about {rerouter.further_seconds} seconds.",
            )
            st.button("Back", on_click=state.pop, args=("rerouted",))
        if goes_on:
            _keep_searching(rerouter, found)
        st.subheader("Whom to tell", anchor=False)
        common.show_list(
            [str(message) for message in choice.messages] or ["Nobody: every driver carries on."]
        )
    with right:
        show_map(
            changes_scene(problem, rerouter.before.plans[0], choice.option),
            session.key("rerouted-map"),
            _MAP_HEIGHT,
            fills=True,
        )
        st.caption("Legs that stay are grey. Stops that get another vehicle have a ring.")


def _keep_searching(rerouter: Rerouter, before: Rerouting) -> None:
    with common.searching(f"Searching for about {rerouter.further_seconds} more seconds"):
        made_for, spent, found = session.project().today, rerouter.spent, rerouter.keep_searching()
        st.session_state.get("tab")  # ends a run that a click has replaced, whose choices nobody would see
        _offer(made_for, rerouter, found, gains.rerouting_gain(before, found, rerouter.spent - spent))
    st.rerun()


def _take(found: Rerouting) -> None:
    state = session.state()
    made_for, _, latest = state.get("rerouted", (None, None, None))
    # The click may come after a longer search has replaced the choices, or a tick has changed the day.
    if latest is not found or made_for != session.project().today:
        raise InputError("The day or the choices have changed meanwhile. Look at them, and choose again.")
    take = partial(days.going_on, day=found.result, plan_id=state["choice"])
    session.change(take, "re-plan the day", today=found.result)
    state.pop("rerouted")
    state[NEXT_TAB] = ON_THE_ROAD
