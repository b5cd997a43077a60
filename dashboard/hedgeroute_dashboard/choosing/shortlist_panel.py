"""The shortlist: its settings, its small maps and their distances."""

from typing import Any

import streamlit as st

from hedgeroute.decide import searches
from hedgeroute.decide.explain import plan_labels
from hedgeroute.decide.shortlist import shortlist
from hedgeroute.pool.attributes import PARTS, Attribute, Part, Weights, telling_attributes
from hedgeroute.present.choice_charts import distance_chart
from hedgeroute.present.scene import plan_scene
from hedgeroute.present.verdict import usual_favourites
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.text import markdown
from hedgeroute.wording import formats
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common, filters
from hedgeroute_dashboard.map_view import show_small_map

_STARTS = {
    "best": "The best plan and the suggested one",
    "stars": "My starred plans",
    "any": "No plan in particular",
}
_KINDS = {"measured": "a measure", "categorical": "a category", "set": "a set"}
_USUAL = {"count": 4, "start": "best", "within": None, "least": 0.0}
_CARDS_A_ROW = 4


def pick(pool: Result, passing: list[Plan]) -> Result:
    """The shortlist among the plans that pass, which the project then remembers."""
    options, weights = _USUAL | session.recall("shortlist", {}), common.weights(pool.problem)
    favourites = [
        plan.id for plan in passing if plan.id in session.project().stars and options["start"] == "stars"
    ]
    if options["start"] == "best" and not options["least"]:
        favourites = list(usual_favourites(pool.replace(plans=passing)))

    def work_out() -> Result:
        return shortlist(
            pool.replace(plans=passing),
            options["count"],
            within=options["within"],
            weights=weights,
            favourites=favourites,
            least_distance=options["least"] or None,
            keep_best=options["start"] != "any",
        )

    inputs = ("shortlist", tuple(plan.id for plan in passing), repr(options), repr(weights), *favourites)
    picked = common.remembered(inputs, work_out)
    session.update(shortlist=tuple(plan.id for plan in picked.plans))
    return picked.replace(plans=[pool.plan(plan.id) for plan in picked.plans])


def show(pool: Result, picked: Result | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Shortlist", anchor=False, width="content")
        st.caption("Good plans that differ as much as possible.", width="stretch")
        _show_options()
        _show_weights(pool.problem)
        st.button(
            "Find different plans",
            icon=":material/alt_route:",
            disabled=session.job().is_running or picked is None,
            on_click=_find_different,
            args=(pool, picked),
            help="Searches for good plans that are far from these.",
        )
        if (
            st.button("Compare these", type="primary", disabled=picked is None or len(picked.plans) < 2)
            and picked
        ):
            session.select(plan.id for plan in picked.plans[:4])
            common.open_compare("Side by side")
    if picked is None:
        return
    for notice in picked.notices:
        st.info(markdown(f"{notice} “Find different plans” looks for more."), icon=":material/info:")
    cards, heat = st.columns([4, 1.15])
    labels = plan_labels(picked.plans)
    for start in range(0, len(picked.plans), _CARDS_A_ROW):
        for column, plan in zip(cards.columns(_CARDS_A_ROW), picked.plans[start:], strict=False):
            with column, st.container(border=True, height="stretch", gap="xsmall", key=f"card-{plan.id}"):
                _show_card(pool.problem, plan, labels[plan.id])
    if picked.distances and len(picked.plans) > 1:
        with heat:
            st.caption("How different: 0 is the same, 1 has nothing in common.")
            common.show_chart(distance_chart(picked.plans, picked.distances), "distances")


def _show_card(problem: Problem, plan: Plan, title: str) -> None:
    st.markdown(f"**{title.capitalize()}**")
    show_small_map(plan_scene(problem, plan))
    st.caption(common.summary(plan, problem))
    st.button(
        markdown(f"Show {formats.plan_title(plan)}"),
        key=f"show-{plan.id}",
        on_click=session.select,
        args=([plan.id],),
        type="tertiary",
        icon=":material/map:",
    )


def _find_different(pool: Result, picked: Result) -> None:
    search = searches.more_unlike(pool, picked.plans, filters.thresholds(pool), session.project().conditions)
    session.start_job("Find different plans", **search._asdict())


def _show_options() -> None:
    options = _USUAL | session.recall("shortlist", {})

    def saved_as(name: str) -> dict[str, Any]:
        def save(value: Any) -> None:
            session.remember("shortlist", _USUAL | session.recall("shortlist", {}) | {name: value})

        return fields.field(f"shortlist-{name}", options[name], save)

    with st.popover("Options", icon=":material/tune:", key="shortlist-options"), st.container(width=340):
        st.slider("Number of plans", 2, 8, **saved_as("count"))
        st.radio("Start from", list(_STARTS), format_func=_STARTS.__getitem__, **saved_as("start"))
        st.number_input(
            "Off the best trade-offs by at most (%)",
            0.0,
            value=None,
            step=1.0,
            format="%g",
            placeholder="5, or more if too few plans are",
            **saved_as("within"),
        )
        st.slider(
            "Least distance between any two",
            0.0,
            1.0,
            step=0.05,
            help="At 0 the plans are as far apart as possible. Otherwise they are the best that are this far apart.",
            **saved_as("least"),
        )


def _show_weights(problem: Problem) -> None:
    weights = common.weights(problem)
    titles = ("Stops that share a route", "Roads driven", "Vehicles and their tours")
    with st.popover("What counts as different", icon=":material/balance:", key="weights"):
        for position, column in enumerate(st.columns(3, width=660, gap="medium")):
            with column:
                _show_part(problem, weights, position, titles[position])
        st.button("Back to the usual weights", on_click=session.remember, args=("distance weights", {}))


def _show_part(problem: Problem, weights: Weights, position: int, title: str) -> None:
    part = PARTS[position]

    def save(new: float) -> None:
        mix = [new if at == position else share for at, share in enumerate(common.weights(problem).mix)]
        common.save_weights(problem, mix=mix)

    st.slider(f"**{title}**", 0.0, 1.0, step=0.05, **fields.field(f"mix-{part}", weights.mix[position], save))
    for attribute in telling_attributes(problem, part):
        _show_attribute(problem, weights, part, attribute, weights.mix[position] > 0)


def _show_attribute(
    problem: Problem, weights: Weights, part: Part, attribute: Attribute, counts: bool
) -> None:
    name, given = attribute.name, getattr(weights, part)

    def saved_in(group: str, shown: object) -> dict[str, Any]:
        def save(value: Any) -> None:
            common.save_weights(problem, **{group: getattr(common.weights(problem), group) | {name: value}})

        return fields.field(f"weight-{part}-{name}-{group}", shown, save)

    weight = saved_in(part, given.get(name, attribute.default_weight))
    st.slider(markdown(attribute.label), 0.0, 1.0, step=0.05, disabled=not counts, **weight)
    if attribute.own and given.get(name):
        st.selectbox(
            "Read it as",
            [kind for kind in _KINDS if kind != "measured" or attribute.kind == "measured"],
            format_func=_KINDS.__getitem__,
            **saved_in("kinds", weights.kinds.get(name, attribute.kind)),
        )
