"""The row of settings above the front. The usual ones are in view; the rest fold away."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.models.choice import resolve
from hedgeroute.problem.metrics import METRICS, OBJECTIVES
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Settings, default_time_limit
from hedgeroute.problem.uncertainty import has_deadlines, has_uncertain_times
from hedgeroute.projects.changes import suited, with_choices
from hedgeroute.util.errors import InputError
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.solving import solvers

AREA = "settings"
DEMAND_MODELS = {
    "typical": "Plan on typical demands",
    "credibility": "Fit credibly (fuzzy)",
    "belief": "Fit by a least chance",
    "recourse": "Pay for extra trips",
}
TIME_MODELS = {
    "typical": "Keep windows at typical times",
    "on-time": "Be on time by a least chance",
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
_TIME_HELP = """
Say how times vary on the Uncertainty page. **Automatic** picks what suits your data.
- **Keep windows at typical times** ignores the delays.
- **Be on time by a least chance**: every route must meet all its windows with a given belief.
- **Pay for stops missed**: a late vehicle drives past, and the expected cost of going back is added.
- **Penalise being early or late** is for random delays, and plans the waits.
"""
_RANGES = "Where only a range is known"
_ATTITUDES = {"pessimistic": "Price the worst case", "optimistic": "Price the best case"}
_LARGEST_SEED = 2**53 - 1  # a browser holds no larger whole number
_AUTOMATIC = "automatic"
_PERCENTS = (*range(5, 100, 5), 98, 99, 99.9, 100)


def ask(problem: Problem, saved: Settings) -> None:
    """Draws into a horizontal container. What the data cannot support is refused in `AREA`."""
    usual, _ = resolve(problem, suited(problem, saved.replace(demand_model=None, time_model=None)))
    _model("Uncertain demands", "demand_model", DEMAND_MODELS, usual, _DEMAND_HELP, 290)
    match saved.demand_model or usual.demand_model:
        case "credibility":
            _credibility(problem, saved)
        case "belief":
            _belief(problem, saved)
        case "recourse":
            _recourse(saved)
    has_delays = saved.travel_gamma or (has_uncertain_times(problem) and has_deadlines(problem))
    if has_delays:
        with st.popover("Delays", icon=":material/schedule:", key="delays-menu"), st.container(width=420):
            _delays(problem, saved, usual)
    _objectives(saved)
    st.number_input(
        "Seconds",
        0.1,
        value=None,
        step=1.0,
        format="%g",
        placeholder="Automatic",
        help="How long to search. Left empty, the main search goes on until it stops improving, up to a cap. "
        f"Other solvers, and a comparison, get {default_time_limit(len(problem.stops)):g} seconds each. "
        "Solving again carries on from the plans found so far.",
        width=110,
        disabled=bool(saved.iterations),
        **_setting("time_limit", saved.time_limit),
    )
    with st.popover("Expert settings", icon=":material/settings:"), st.container(width=420):
        if not has_delays:
            _delays(problem, saved, usual)
        _search(saved)
        st.text_input(
            "Dask scheduler",
            key="scheduler",
            placeholder="None: search on this computer",
            help="The address of a cluster to search on. Your data is sent there. It is not saved with the project.",
            persist_state="session",
        )


def _save(**choices: Any) -> None:
    session.set_settings(with_choices(session.project().problem, session.settings(), choices))


def _setting(
    name: str, shown: object, meaning: Callable[[Any], object] = lambda same: same
) -> dict[str, Any]:
    """A field for one setting. `meaning` turns what the widget holds into the setting's value."""
    return fields.field(name, shown, lambda value: _save(**{name: meaning(value)}), AREA)


def _model(label: str, name: str, titles: dict[str, str], usual: Settings, help: str, width: int) -> None:
    shown = {_AUTOMATIC: f"Automatic: {titles[getattr(usual, name) or 'typical'].lower()}"} | titles
    saved = getattr(session.settings(), name) or _AUTOMATIC
    field = fields.field(
        name, saved, lambda own: _save(**{name: None if own == _AUTOMATIC else own}), AREA, shown
    )
    st.selectbox(label, help=help, width=width, **field)


def _usual_levels(problem: Problem, saved: Settings, *names: str) -> tuple[float, ...]:
    """What the first of these settings becomes when all are left open."""
    try:
        resolved, _ = resolve(problem, saved)
        models = {"demand_model": resolved.demand_model, "time_model": resolved.time_model}
        resolved, _ = resolve(problem, saved.replace(**models, **dict.fromkeys(names, ())))
    except InputError:
        return ()
    return getattr(resolved, names[0])


def _levels(problem: Problem, saved: Settings, label: str, name: str, help: str) -> None:
    """The usual levels are shown, but saved as none, so that they follow the data."""
    usual = _usual_levels(problem, saved, name)

    def save() -> None:
        levels = _picked(name)
        _save(**{name: () if levels == usual else levels})

    _chances(label, name, getattr(saved, name) or usual, save, help)


def _chances(label: str, name: str, chances: Sequence[float], save: Callable[[], None], help: str) -> None:
    """Picks from a list of percentages, to which any other can be added. `save` reads them with `_picked`."""
    chosen = [f"{100 * chance:g}%" for chance in chances]
    options = sorted(
        {*(f"{percent:g}%" for percent in _PERCENTS), *chosen}, key=lambda text: float(text[:-1])
    )
    if fields.is_emptied(name):  # emptied in order to pick others, so the usual ones must not spring back
        chosen = []
    st.multiselect(
        label,
        options,
        help=help,
        accept_new_options=True,
        width=420,
        wrap=True,
        placeholder="Pick or type percentages",
        **fields.field(name, chosen, lambda _: save(), AREA),
    )


def _picked(name: str) -> tuple[float, ...]:
    chances = set()
    for text in fields.value(name, ()):
        try:
            percent = float(text.strip(" %").replace(",", "."))
        except ValueError:
            percent = -1
        if not 0 <= percent <= 100:
            raise InputError(f"Levels are percentages from 0 to 100, not '{text}'.")
        chances.add(round(percent / 100, 10))
    return tuple(sorted(chances))


def _credibility(problem: Problem, saved: Settings) -> None:
    with st.popover("Levels", icon=":material/shield:", key="levels-menu"):
        meaning = "At 50% the most plausible loads fit; at 100% even the largest do."
        _levels(problem, saved, "Credibility levels", "levels", meaning)
        st.caption("You get the best plan for each level. With none picked, it takes the usual ones.")


def _belief(problem: Problem, saved: Settings) -> None:
    usual = _usual_levels(problem, saved, "min_belief", "min_plausibility")

    def save() -> None:
        beliefs, plausibilities = _picked("min_belief"), _picked("min_plausibility")
        is_usual = beliefs == usual and not plausibilities
        _save(min_belief=() if is_usual else beliefs, min_plausibility=plausibilities)

    with st.popover("Levels", icon=":material/shield:", key="levels-menu"):
        _chances(
            "Chance to fit, at least (belief)",
            "min_belief",
            saved.min_belief or (() if saved.min_plausibility else usual),
            save,
            "The chance that a load fits even if every range turns out at its top.",
        )
        _chances(
            "Chance to fit, at most (plausibility)",
            "min_plausibility",
            saved.min_plausibility,
            save,
            "The chance that it fits if every range turns out at its bottom. Give one, or one for each belief.",
        )
        st.caption("Every route must reach these. You get the best plan for each level.")
        _levels(
            problem,
            saved,
            "Chance that all trucks fit on the same day, at least",
            "min_day_belief",
            "The belief that every load of the day fits. The search puts the risk where it saves most.",
        )
        st.caption("Ten routes at 90% each make a day of 35%. Ask here for the whole day instead.")


def _delays(problem: Problem, saved: Settings, usual: Settings) -> None:
    _model("Uncertain times", "time_model", TIME_MODELS, usual, _TIME_HELP, 420)
    match saved.time_model or usual.time_model:
        case "on-time":
            meaning = (
                "The belief that a route meets every window and is back in time, if ranges are at their top."
            )
            _levels(problem, saved, "Chance to be on time, at least", "min_on_time", meaning)
            st.caption("Every route must reach this. Pick several to see what punctuality costs.")
        case "skip":
            with st.expander("More options", type="compact"):
                _missed_stops(saved, saved.demand_model or usual.demand_model)
        case "soft":
            with st.container(horizontal=True):
                for name, label in (
                    ("early_weight", "Being early counts"),
                    ("late_weight", "Being late counts"),
                ):
                    st.number_input(label, 0.0, step=0.5, format="%g", **_setting(name, getattr(saved, name)))
            st.caption("With 1 and 3, ten minutes late is three times as bad as ten minutes early.")


def _missed_stops(saved: Settings, demand_model: str | None) -> None:
    if demand_model != "recourse":  # which has this choice in its own menu

        def save(attitude: str) -> None:
            # Left to itself, the demand model would take an attitude as a wish for recourse.
            _save(attitude=attitude, demand_model=demand_model)

        field = fields.field("attitude", saved.attitude, save, AREA)
        st.radio(_RANGES, list(_ATTITUDES), format_func=_ATTITUDES.__getitem__, **field)
    st.toggle(
        "Count each route's first stop as never missed",
        help="As Tedjini et al. do. A real day does not, so the simulated days ignore this.",
        **_setting("first_stop_on_time", saved.first_stop_on_time),
    )


def _radio(label: str, name: str, titles: dict[str, str]) -> None:
    saved = _setting(name, getattr(session.settings(), name))
    st.radio(label, list(titles), format_func=titles.__getitem__, **saved)


def _recourse(saved: Settings) -> None:
    with st.popover("Extra trips", icon=":material/u_turn_left:"), st.container(width=420):
        _radio(_RANGES, "attitude", _ATTITUDES)
        rules = {"continue": "Drives on to the next stop", "return": "Goes to the depot first"}
        _radio("A vehicle that is exactly full", "when_full", rules)
        limited = saved.max_load is not None
        toggle = fields.field("limited", limited, lambda on: _save(max_load=1.0 if on else None), AREA)
        st.toggle("Limit the planned load", **toggle)
        st.number_input(
            "Typical load, at most, in % of the capacity",
            0.001,
            step=5.0,
            format="%g",
            disabled=not limited,
            **_setting("max_load", round(100 * (saved.max_load or 1.0), 8), _share),
        )


def _share(percent: float | None) -> float | None:
    return None if percent is None else round(percent / 100, 10)


def _objectives(saved: Settings) -> None:
    emptied = fields.is_emptied("objectives") and saved.objectives == ("cost",)
    st.multiselect(
        "Objectives",
        OBJECTIVES,
        format_func=lambda name: METRICS[name].label,
        help="With two or three, you get the plans that trade them against each other.\n"
        + "".join(f"\n- **{METRICS[name].label}**: {METRICS[name].help}" for name in OBJECTIVES),
        max_selections=3,
        placeholder="Cost",
        **_setting("objectives", [] if emptied else list(saved.objectives), lambda names: names or ["cost"]),
    )


def _search(saved: Settings) -> None:
    whole = partial(st.number_input, value=None)
    solvers.ask()
    left, right = st.columns(2)
    with left:
        whole(
            "Iterations",
            1,
            10**12,
            placeholder="By the clock",
            help="Search for this many steps, not by the clock. "
            "The same seed and earlier plans then give the same result.",
            **_setting("iterations", saved.iterations and min(saved.iterations, 10**12)),
        )
        whole(
            "Seed",
            0,
            _LARGEST_SEED,
            placeholder="0",
            help="Another seed finds other plans.",
            **_setting("seed", min(saved.seed, _LARGEST_SEED), lambda seed: seed or 0),
        )
    with right:
        whole(
            "Workers",
            1,
            256,
            placeholder=f"All {os.cpu_count()} cores",
            help="Searches run side by side.",
            **_setting("workers", saved.workers),
        )
        whole(
            "Variety (%)",
            0,
            90,
            placeholder="Automatic",
            help="The share of the time spent looking for good plans unlike the best.",
            **_setting("variety", None if saved.variety is None else round(100 * saved.variety), _share),
        )
