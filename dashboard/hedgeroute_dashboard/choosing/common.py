"""What the parts of Solve and Compare share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from hedgeroute.decide.advice import explain
from hedgeroute.decide.advice.criteria import named
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.present.charts.front import CHART_CONFIG
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.projects import advising, compared
from hedgeroute.search.warmup import EVERY_PART, is_warm
from hedgeroute.util.text import counted, markdown, one_line
from hedgeroute_dashboard import fields, navigation, session

Value = TypeVar("Value")

_MEMORY = "choosing-memory"
_MOST_REMEMBERED = 60


def remembered(inputs: tuple[Any, ...], work_out: Callable[[], Value]) -> Value:
    """Works something out once for these inputs, until the project's assumptions change."""
    store: dict[Any, Any] = st.session_state.setdefault(_MEMORY, {})
    key = (session.project_id(), session.project().assumptions, *inputs)
    store[key] = store.pop(key) if key in store else work_out()
    if len(store) > _MOST_REMEMBERED:
        del store[next(iter(store))]
    return store[key]


def save_weights(**changes: Any) -> None:
    changed = advising.weights(session.project()).replace(**changes).checked(session.project().problem)
    session.remember("distance weights", changed.model_dump(mode="json"))


def searching(what: str) -> Any:
    """A spinner for a search that the user waits for."""
    return st.spinner(
        what if is_warm(EVERY_PART) else f"{what}. The first time, this may wait for the compiler"
    )


def baseline(advice: Advice) -> Plan | None:
    """The plan made from typical values; None where nothing is uncertain."""
    with searching("Planning on typical values"):
        return advice.baseline


def tested_with_baseline(advice: Advice, plans: Sequence[Plan], typical: Plan) -> list[Plan]:
    """The plans with their stress tests, and the baseline last."""
    with st.spinner(f"Playing {advice.days:,} days"):
        return [*advice.tested(plan for plan in plans if plan.id != typical.id), typical]


def show_worth(problem: Problem, typical: Plan, tested: Sequence[Plan]) -> None:
    for plan in explain.best_hedges(typical, tested):
        st.markdown(markdown(explain.worth_of_hedging(problem, typical, plan)))


def show_list(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {markdown(one_line(sentence))}" for sentence in sentences))


def enter(page: str) -> None:
    """A page opens on the chosen plan, whatever was last clicked on another."""
    if session.state().get("page", page) != page and session.project().chosen:
        session.select([])
    session.state()["page"] = page


def choose(plan_id: str) -> None:
    session.update(chosen=plan_id)
    session.select([plan_id])


def _choose_for_the_board(plan: Plan) -> None:
    project = session.project()
    before = project.plan_by_id.get(project.chosen or "")
    choose(plan.id)
    session.show_the_day()
    if before and before.id != plan.id:
        session.toast(f"{formats.plan_title(plan)} is now chosen, in place of {formats.plan_title(before)}.")


def show_routes_button(plan: Plan) -> None:
    project = session.project()
    if st.button(
        "Open these routes" if plan.id == project.chosen else "Choose these routes",
        type="secondary" if project.week else "primary",
        icon=":material/route:",
        key="to-the-board",
        help="The chosen plan opens on the board, where you move stops and hand it over.",
        on_click=fields.action(_choose_for_the_board, plan),
    ):
        st.switch_page(navigation.page("routes"))


def compare(plan_ids: Sequence[str]) -> None:
    """Keeps the plans of the Compare page with the project."""
    if list(plan_ids) != compared.picks(session.project()):
        session.change(lambda latest: compared.with_picks(latest, plan_ids))


def show_compare_button(label: str, plan_ids: Sequence[str], **looks: Any) -> None:
    """The chosen plan leads, if it is among them. With fewer than two plans, Compare keeps its own picks."""
    plan_ids = sorted(plan_ids, key=lambda own: own != session.project().chosen)
    if st.button(label, on_click=fields.action(compare, plan_ids) if plan_ids[1:] else None, **looks):
        session.state().pop("compare-view", None)
        st.switch_page(navigation.page("compare"))


def show_faults(plan: Plan, problem: Problem, most: int = 3) -> None:
    for violation in plan.violations[:most]:
        st.error(markdown(violation), icon=":material/error:")
    if len(plan.violations) > most:
        st.caption(f"And {counted(len(plan.violations) - most, 'more broken limit')}.")
    if left := [left.stop for left in plan.unserved if not left.optional]:
        st.warning(markdown(f"Not served: {named(problem, left)}."), icon=":material/wrong_location:")
    for note in plan.notes[:most]:
        st.caption(markdown(note))


def show_chart(figure: go.Figure, name: str, on_pick: Callable[[list[Any]], None] | None = None) -> None:
    """`on_pick` gets what the clicked points stand for."""
    key = session.key(name)

    def picked() -> None:
        points = session.widget_value(key)["selection"]["points"]
        if on_pick and (found := [point["customdata"][0] for point in points if point.get("customdata")]):
            on_pick(found)

    if on_pick:
        st.plotly_chart(figure, key=key, config=CHART_CONFIG, on_select=picked, selection_mode="points")
    else:
        st.plotly_chart(figure, key=key, config=CHART_CONFIG)


def show_figures(plans: Sequence[Plan], rows: Mapping[str, Sequence[str]]) -> None:
    """A table with a column for each plan."""
    show_table(["", *map(formats.plan_title, plans)], [[name, *cells] for name, cells in rows.items()])


def show_table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Plain text that wraps, unlike a data frame's, under headings that may repeat, unlike `st.table`'s."""
    first, *others = (
        " | ".join(["", *(markdown(one_line(cell)) for cell in row), ""]) for row in (head, *rows)
    )
    st.markdown("\n".join([first, "|:--" + "|--:" * (len(head) - 1) + "|", *others]))


def show_marks(plan: Plan) -> None:
    """Star and name."""
    project, key = session.project(), session.key(plan.id)
    starred = plan.id in project.stars
    st.button(
        "★ Starred" if starred else "☆ Star",
        key=f"star-{key}",
        on_click=session.star,
        args=(plan.id, not starred),
        help="Starred plans are kept, and the shortlist can start from them.",
    )
    with st.popover("Name", key=f"naming-{key}"):
        name = fields.field(f"name-{plan.id}", plan.name, partial(session.name_plan, plan.id))
        st.text_input("Name of this plan", max_chars=60, **name)
