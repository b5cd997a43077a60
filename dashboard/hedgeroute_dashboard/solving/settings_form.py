"""The row of settings above the front. The usual ones are in view; the rest fold away."""

import os
from collections.abc import Sequence
from typing import Any

import streamlit as st

from hedgeroute.errors import InputError
from hedgeroute.metrics import METRICS, OBJECTIVES
from hedgeroute.models.choice import resolve
from hedgeroute.problem.problem import Problem
from hedgeroute.runs.changes import suited
from hedgeroute.settings import DEFAULT_TIME_LIMIT, SOLVER_OPTIONS, Settings
from hedgeroute_dashboard import session
from hedgeroute_dashboard.solving import solvers

DEMAND_MODELS = {
    "typical": "Plan on typical demands",
    "credibility": "Fit credibly (fuzzy)",
    "belief": "Fit by a least chance",
    "recourse": "Pay for extra trips",
}
TIME_MODELS = {
    "typical": "Keep windows at typical times",
    "skip": "Pay for stops missed through delays",
    "soft": "Penalise being early or late",
}
_DEMAND_HELP = """
**Automatic** picks what suits your data.
- **Plan on typical demands** ignores the uncertainty.
- **Fit credibly** is for triangles and ranges: every load must fit with a given credibility.
- **Fit by a least chance** is for mass functions and laws: every load must fit with a given belief.
- **Pay for extra trips** lets a full vehicle return to the depot, and adds the expected cost (recourse).
"""
_AUTOMATIC = "automatic"
_PERCENTS = (*range(5, 100, 5), 98, 99, 99.9, 100)
_MODEL_FIELDS = ("levels", "min_belief", "min_plausibility", "attitude", "when_full", "max_load")


def ask(problem: Problem, saved: Settings) -> Settings:
    """Draws into a horizontal container. Raises InputError, after drawing all, if the data cannot support them."""
    usual, _ = resolve(problem, suited(problem, saved.replace(demand_model=None, time_model=None)))
    model = _model(
        "Uncertain demands", DEMAND_MODELS, saved.demand_model, usual.demand_model, _DEMAND_HELP, 290
    )
    changes: dict[str, Any] = {name: getattr(Settings(), name) for name in _MODEL_FIELDS} | {
        "demand_model": model
    }
    match model or usual.demand_model:
        case "credibility":
            changes |= _credibility(problem, saved)
        case "belief":
            changes |= _belief(problem, saved)
        case "recourse":
            changes |= _recourse(saved)
    changes["objectives"] = tuple(_objectives(saved)) or ("cost",)
    changes["time_limit"] = st.number_input(
        "Seconds",
        0.1,
        None,
        saved.time_limit or DEFAULT_TIME_LIMIT,
        1.0,
        "%g",
        session.key("seconds"),
        "How long to search. Solving again carries on from the plans found so far.",
        width=100,
    )
    with st.popover("Expert settings", icon=":material/settings:"), st.container(width=420):
        changes["time_model"] = _model(
            "Uncertain times",
            TIME_MODELS,
            saved.time_model,
            usual.time_model,
            "Say how times vary on the Uncertainty page, under Travel times and Service times.",
            420,
        )
        changes |= _search(saved)
        st.text_input(
            "Dask scheduler",
            key="scheduler",
            placeholder="None: search on this computer",
            help="The address of a cluster to search on. Your data is sent there. It is not saved with the project.",
            persist_state="session",
        )
    settings = saved.replace(**changes)
    resolve(problem, settings)
    return settings


def _model(
    label: str, names: dict[str, str], saved: str | None, usual: str | None, help: str, width: int
) -> str | None:
    shown = {_AUTOMATIC: f"Automatic: {names[usual or 'typical'].lower()}"} | names
    index = list(shown).index(saved or _AUTOMATIC)
    key = session.key(f"{label}-{usual}")
    chosen = st.selectbox(label, list(shown), index, shown.__getitem__, key=key, help=help, width=width)
    return None if chosen == _AUTOMATIC else chosen


def _usual_levels(problem: Problem, model: str) -> tuple[float, ...]:
    try:
        resolved, _ = resolve(problem, Settings(demand_model=model))
    except InputError:
        return ()
    return resolved.levels or resolved.min_belief


def _chances(label: str, chances: Sequence[float], help: str) -> tuple[float, ...]:
    """Picks from a list of percentages, to which any other can be added by typing it."""
    chosen = [f"{100 * chance:g}%" for chance in chances]
    options = sorted(
        {*(f"{percent:g}%" for percent in _PERCENTS), *chosen}, key=lambda text: float(text[:-1])
    )
    picked = st.multiselect(
        label,
        options,
        chosen,
        key=session.key(label),
        help=help,
        accept_new_options=True,
        width=420,
        wrap=True,
        placeholder="Pick or type percentages",
    )
    percents = set()
    for text in picked:
        try:
            percent = float(text.strip(" %").replace(",", "."))
        except ValueError:
            percent = -1
        if 0 <= percent <= 100:
            percents.add(percent)
        else:
            st.error("Levels are percentages from 0 to 100. The other entries are left out.")
    return tuple(round(percent / 100, 10) for percent in sorted(percents))


def _credibility(problem: Problem, saved: Settings) -> dict[str, Any]:
    usual = _usual_levels(problem, "credibility")
    with st.popover("Levels", icon=":material/shield:", key="levels-menu"):
        levels = _chances(
            "Credibility levels",
            saved.levels or usual,
            "At 50% the most plausible loads fit; at 100% even the largest do.",
        )
        st.caption("You get the best plan for each level. With none picked, it takes 10% to 100% in tenths.")
    return {"levels": () if levels == usual else levels}


def _belief(problem: Problem, saved: Settings) -> dict[str, Any]:
    usual = _usual_levels(problem, "belief")
    with st.popover("Levels", icon=":material/shield:", key="levels-menu"):
        beliefs = _chances(
            "Chance to fit, at least (belief)",
            saved.min_belief or (() if saved.min_plausibility else usual),
            "The chance that a load fits even if every range turns out at its top.",
        )
        plausibilities = _chances(
            "Chance to fit, at most (plausibility)",
            saved.min_plausibility,
            "The chance that it fits if every range turns out at its bottom. Give one, or one for each belief.",
        )
        st.caption("Every route must reach these. You get the best plan for each level.")
    return {
        "min_belief": () if beliefs == usual and not plausibilities else beliefs,
        "min_plausibility": plausibilities,
    }


def _radio(label: str, names: dict[str, str], saved: str) -> str:
    return st.radio(label, list(names), list(names).index(saved), names.__getitem__, key=session.key(label))


def _recourse(saved: Settings) -> dict[str, Any]:
    with st.popover("Extra trips", icon=":material/u_turn_left:"), st.container(width=420):
        attitudes = {"pessimistic": "Price the worst case", "optimistic": "Price the best case"}
        attitude = _radio("Where only a range is known", attitudes, saved.attitude)
        rules = {"continue": "Drives on to the next stop", "return": "Goes to the depot first"}
        when_full = _radio("A vehicle that is exactly full", rules, saved.when_full)
        limited = st.toggle("Limit the planned load", saved.max_load is not None, key=session.key("limited"))
        most = st.number_input(
            "Typical load, at most, in % of the capacity",
            0.001,
            None,
            round(100 * (saved.max_load or 1.0), 8),
            5.0,
            "%g",
            session.key("max-load"),
            disabled=not limited,
        )
    return {
        "attitude": attitude,
        "when_full": when_full,
        "max_load": round(most / 100, 10) if limited else None,
    }


def _objectives(saved: Settings) -> list[str]:
    return st.multiselect(
        "Objectives",
        OBJECTIVES,
        saved.objectives,
        lambda name: METRICS[name].label,
        key=session.key("objectives"),
        help="With two or three, you get the plans that trade them against each other.\n"
        + "".join(f"\n- **{METRICS[name].label}**: {METRICS[name].help}" for name in OBJECTIVES),
        max_selections=3,
        placeholder="Cost",
    )


def _search(saved: Settings) -> dict[str, Any]:
    def whole(label: str, value: int | None, least: int, most: int, empty: str, help: str) -> int | None:
        shown = st.number_input(
            label,
            least,
            most,
            value and min(value, most),
            key=session.key(label),
            placeholder=empty,
            help=help,
        )
        return None if shown is None else int(shown)

    solvers.ask()
    changes: dict[str, Any] = {"solver": "auto", **dict.fromkeys(SOLVER_OPTIONS)}
    left, right = st.columns(2)
    with left:
        changes["iterations"] = whole(
            "Iterations",
            saved.iterations,
            1,
            10**12,
            "By the clock",
            "Search for this many steps, not by the clock. The same seed and earlier plans then give the same result.",
        )
        changes["seed"] = whole("Seed", saved.seed, 0, 2**53 - 1, "0", "Another seed finds other plans.") or 0
    with right:
        changes["workers"] = whole(
            "Workers", saved.workers, 1, 256, f"All {os.cpu_count()} cores", "Searches run side by side."
        )
        variety = whole(
            "Variety (%)",
            None if saved.variety is None else round(100 * saved.variety),
            0,
            90,
            "Automatic",
            "The share of the time spent looking for good plans unlike the best.",
        )
        changes["variety"] = None if variety is None else variety / 100
    if changes["iterations"]:
        changes["time_limit"] = None
    return changes
