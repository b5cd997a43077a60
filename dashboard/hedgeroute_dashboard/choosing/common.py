"""What the parts of Explore and Compare share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from hedgeroute.compiling import is_compiled
from hedgeroute.decide import explain, searches
from hedgeroute.decide.criteria import named
from hedgeroute.decide.shortlist import compared_on, rank
from hedgeroute.errors import InputError
from hedgeroute.metrics import METRICS
from hedgeroute.pool.attributes import Weights
from hedgeroute.present.charts import CHART_CONFIG
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.simulation.stress import stress
from hedgeroute.text import markdown, one_line
from hedgeroute.wording import formats
from hedgeroute_dashboard import fields, navigation, session

Value = TypeVar("Value")

DAYS = 10_000
VIEW_KEY = "compare-view"
_MEMORY = "choosing-memory"
_MOST_REMEMBERED = 60
_NO_BREAK = "\u00a0"


def _memory_key(inputs: tuple[Any, ...]) -> tuple[Any, ...]:
    return (session.project_id(), session.project().assumptions, *inputs)


def remembered(inputs: tuple[Any, ...], work_out: Callable[[], Value]) -> Value:
    """Works something out once for these inputs, until the project's assumptions change."""
    store: dict[Any, Any] = st.session_state.setdefault(_MEMORY, {})
    key = _memory_key(inputs)
    store[key] = store.pop(key) if key in store else work_out()
    if len(store) > _MOST_REMEMBERED:
        del store[next(iter(store))]
    return store[key]


def weights(problem: Problem) -> Weights:
    """As saved, or the usual ones if the columns that they name are gone."""
    try:
        return Weights(**session.recall("distance weights", {})).checked(problem)
    except InputError:
        return Weights()


def save_weights(problem: Problem, **changes: Any) -> None:
    changed = weights(problem).replace(**changes).checked(problem)
    session.remember("distance weights", changed.model_dump(mode="json"))


def searching(what: str) -> Any:
    """A spinner for a search that the user waits for."""
    return st.spinner(what if is_compiled() else f"{what}, once the search is compiled (about a minute)")


def baseline(pool: Result) -> Plan | None:
    """The plan made from typical values; None where nothing is uncertain."""
    if not searches.is_uncertain(pool.problem, pool.settings):
        return None
    with searching("Planning on typical values"):
        return remembered(("baseline",), lambda: searches.typical_plan(pool))


def has_baseline() -> bool:
    return _memory_key(("baseline",)) in st.session_state.get(_MEMORY, {})


def stressed_with_baseline(pool: Result, plans: Sequence[Plan], typical: Plan) -> list[Plan]:
    """The plans with their stress tests, and the baseline last."""

    def stressed(plan: Plan) -> Plan:
        alone = pool.replace(plans=(plan,))
        return plan.replace(
            stress=remembered(("stress", plan.key), lambda: stress(alone, DAYS).plans[0].stress)
        )

    with st.spinner(f"Playing {DAYS:,} days"):
        return [stressed(plan) for plan in (*(plan for plan in plans if plan.id != typical.id), typical)]


def show_worth(problem: Problem, typical: Plan, tested: Sequence[Plan]) -> None:
    for plan in explain.best_hedges(typical, tested):
        st.markdown(markdown(explain.worth_of_hedging(problem, typical, plan)))


def show_list(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {markdown(one_line(sentence))}" for sentence in sentences))


def work_on(plan_id: str) -> None:
    """Picks the plan for the views that take one. It stands until the selection changes."""
    session.state()["plan-at-hand"] = (session.selection(), plan_id)


def worked_on() -> str | None:
    selection, plan_id = session.state().get("plan-at-hand", (None, None))
    return plan_id if selection == session.selection() else None


def best_first(pool: Result) -> list[Plan]:
    objectives = compared_on(pool)
    return sorted(pool.plans, key=lambda plan: (not plan.on_front, rank(plan, objectives)))


def first_of(plans: Sequence[Plan], *wanted: str | None) -> Plan:
    """The first wanted plan that is among `plans`, or else the first of those."""
    by_id = {plan.id: plan for plan in plans}
    return next((by_id[plan_id] for plan_id in wanted if plan_id in by_id), plans[0])


def open_compare(view: str) -> None:
    st.session_state[VIEW_KEY] = view
    st.switch_page(navigation.page("compare"))


def plan_option(plan: Plan, problem: Problem) -> str:
    """Plain text, for a list to pick from."""
    sure = formats.sureness(plan.metrics)
    figures = [formats.plan_metric(plan, "cost", problem), *(sure[1:] if sure else ())]
    star = "★ " if plan.id in session.project().stars else ""
    return f"{star}{formats.plan_title(plan)} ({', '.join(figures)})"


def summary(plan: Plan, problem: Problem) -> str:
    """Markdown: a plan's main figures on one line."""
    names = [name for name in ("cost", "window_penalty", "vehicles", "longest") if name in plan.metrics]
    figures = [(METRICS[name].label, formats.plan_metric(plan, name, problem)) for name in names]
    if sure := formats.sureness(plan.metrics):
        figures.insert(1, sure)
    parts = (f"{markdown(name)} **{markdown(value)}**" for name, value in figures)
    return f"{_NO_BREAK}· ".join(part.replace(" ", _NO_BREAK) for part in parts)


def show_faults(plan: Plan, problem: Problem, most: int = 3) -> None:
    for violation in plan.violations[:most]:
        st.error(markdown(violation), icon=":material/error:")
    if len(plan.violations) > most:
        st.caption(f"And {len(plan.violations) - most} more broken limits.")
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


def show_marks(plan: Plan, where: str) -> None:
    """Star, name and choose. `where` tells apart several sets of these on one page."""
    project, key = session.project(), session.key(f"{where}-{plan.id}")
    starred, chosen = plan.id in project.stars, plan.id == project.chosen
    st.button(
        "★ Starred" if starred else "☆ Star",
        key=f"star-{key}",
        on_click=session.star,
        args=(plan.id, not starred),
        help="Starred plans are kept, and the shortlist can start from them.",
    )
    with st.popover("Name", key=f"naming-{key}"):
        name = fields.field(f"name-{where}-{plan.id}", plan.name, partial(session.name_plan, plan.id))
        st.text_input("Name of this plan", max_chars=60, **name)
    st.button(
        "Chosen" if chosen else "Choose",
        icon=":material/check_circle:" if chosen else None,
        type="primary" if chosen else "secondary",
        key=f"choose-{key}",
        on_click=session.update,
        kwargs={"chosen": None if chosen else plan.id},
        help="The chosen plan is the one that Present reports and hands to the drivers.",
    )
