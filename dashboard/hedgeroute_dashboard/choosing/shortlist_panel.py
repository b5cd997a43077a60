"""The shortlist's settings, and the search for more plans to put on it."""

from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.analysis.distance.attributes import PARTS, attributes
from hedgeroute.decide import searches
from hedgeroute.decide.advice.shortlist import Picks
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Result
from hedgeroute.projects import advising
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common

DIFFERENT = "Find different plans"
_STARTS = {
    "best": "Near the suggested plan",
    "front": "Along the whole front",
    "stars": "Starting from my starred plans",
    "any": "From no plan in particular",
}
_KINDS = {"measured": "a measure", "categorical": "a category", "set": "a set"}
_SPREADS = {
    "deviation": "their standard deviation",
    "range": "their range",
    "capacity": "the capacity, for demands",
}


def show_controls(advice: Advice, picked: Picks | None) -> None:
    st.button(
        DIFFERENT,
        disabled=session.job().is_running or picked is None,
        on_click=fields.action(_find_different, advice.result, picked),
        help="Searches for cheap plans that are far from those of the shortlist.",
    )
    with st.popover("Shortlist options", key="shortlist-options"), st.container(width=340):
        _show_options()
        _show_reading(advice.result.problem)
    ids = [own.id for own in picked.plans] if picked else []
    common.show_compare_button("Compare the shortlist", ids, disabled=len(advice.result.plans) < 2)


def _find_different(pool: Result, picked: Picks) -> None:
    search = searches.more_unlike(
        pool, picked.plans, advising.thresholds(session.project(), pool), session.project().conditions
    )
    session.start_job(DIFFERENT, **search._asdict())


def _save_option(name: str, value: Any) -> None:
    """Picks along the front are spaced by their figures, so they end a least distance."""
    changes = {name: value} | ({"least": 0.0} if value == "front" else {})
    session.remember("shortlist", advising.shortlist_options(session.project()) | changes)


def _show_options() -> None:
    options = advising.shortlist_options(session.project())

    def saved_as(name: str) -> dict[str, Any]:
        return fields.field(f"shortlist-{name}", options[name], partial(_save_option, name))

    st.slider("Number of plans", 2, 8, **saved_as("count"))
    st.radio("Pick", list(_STARTS), format_func=_STARTS.__getitem__, **saved_as("start"))
    st.number_input(
        "Off the best trade-offs by at most (%)",
        0.0,
        value=None,
        step=1.0,
        format="%g",
        placeholder="Not set",
        help="With a limit here, the picks are near the front and not the suggestion.",
        **saved_as("within"),
    )


def _show_reading(problem: Problem) -> None:
    """How the Tversky distance reads amounts, and the planner's own columns that count."""
    weights = advising.weights(session.project())
    st.selectbox(
        "Divide the gap between two amounts by",
        list(_SPREADS),
        format_func=_SPREADS.__getitem__,
        **fields.field("spread", weights.spread, lambda spread: common.save_weights(spread=spread)),
    )
    for part in PARTS:
        for one in attributes(problem, part):
            if one.own and getattr(weights, part).get(one.name):
                st.selectbox(
                    markdown(f"Read '{one.label}' as"),
                    [kind for kind in _KINDS if kind != "measured" or one.kind == "measured"],
                    format_func=_KINDS.__getitem__,
                    **fields.field(
                        f"kind-{part}-{one.name}",
                        weights.kinds.get(one.name, one.kind),
                        partial(_read_as, one.name),
                    ),
                )
    st.button("Back to the usual weights", on_click=fields.action(session.remember, "distance weights", {}))


def _read_as(name: str, kind: str) -> None:
    common.save_weights(kinds=advising.weights(session.project()).kinds | {name: kind})
