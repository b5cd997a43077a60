"""The front, the map and the views linked to them on Solve: what the browser is sent, and what its gestures save."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from hedgeroute.analysis.distance.attributes import PARTS
from hedgeroute.decide.advice.criteria import broken_conditions, passing
from hedgeroute.decide.advice.shortlist import USUAL_COUNT, Picks
from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.present.board.view import Piece, board_of
from hedgeroute.present.charts.front import headline_axes
from hedgeroute.present.explorer import figures, similarity
from hedgeroute.present.words import summaries
from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording.headline import headline
from hedgeroute.projects import advising
from hedgeroute.projects.desk import rater_of
from hedgeroute.projects.history import Gesture
from hedgeroute.util.record import Record
from hedgeroute.util.text import listed
from hedgeroute_dashboard import component, inbox, session
from hedgeroute_dashboard.choosing import common, filters
from hedgeroute_dashboard.roads_panel import named_server

_NAME, _TICKED = "explorer", "ticked plans"
_AXES, _SCATTER = "parallel axes", "scatter axes"
_MOST_FAULTS = 5
# By piece: what it follows from, and how it is made.
_Work = dict[str, tuple[tuple[Any, ...], Callable[[], Any]]]


class ExplorerGesture(Record):
    """`name` is a metric, a term or a kind of condition; `names` are metrics, plans, places or one attribute."""

    id: str
    kind: str
    name: str = ""
    names: tuple[str, ...] = ()
    value: float | None = None


def take_gestures() -> dict[str, inbox.Answer]:
    return inbox.answer(component.message(_NAME).gestures, _do)


def _do(fields: dict[str, Any], step: Gesture) -> str:
    gesture = ExplorerGesture(**fields)
    name, names, value = gesture.name, list(gesture.names), gesture.value
    weights = advising.weights(session.project())
    match gesture.kind:
        case "select":
            session.select(names)
        case "tick":
            session.state()[_TICKED] = names
        case "limit":
            step.name = f"{'free' if value is None else 'limit'} “{METRICS[name].label}”"
            replaced = (name, advising.OVER_CHEAPEST) if name == "cost" else (name,)
            limits = {
                own: limit for own, limit in session.recall("thresholds", {}).items() if own not in replaced
            }
            session.remember("thresholds", limits if value is None else limits | {name: value})
        case "axes" | "scatter":
            session.remember(_AXES if gesture.kind == "axes" else _SCATTER, names)
        case "weigh" if names:
            common.save_weights(**{name: getattr(weights, name) | {names[0]: value}})
        case "weigh":
            common.save_weights(
                mix=[value if part == name else own for part, own in zip(PARTS, weights.mix, strict=True)]
            )
        case "thin":
            options = advising.shortlist_options(session.project())
            was_along = options["start"] == "front"
            session.remember(
                "shortlist", options | {"least": value} | ({"start": "best"} if was_along else {})
            )
            return (
                "The shortlist is now near the suggested plan, and not along the whole front."
                if was_along
                else ""
            )
        case "condition":
            filters.add_condition(name, (names[0], names[1]))
    return ""


def ticked() -> list[str]:
    """The plans that are ticked in the table, to be compared."""
    return [own for own in session.state().get(_TICKED, ()) if own in session.project().plan_by_id]


def _broken_limits(pool: Result, plan: Plan) -> str:
    at = [own.id for own in pool.plans].index(plan.id)
    limits = advising.thresholds(session.project(), pool)
    names = list(
        dict.fromkeys(METRICS[own.metric].label for own in limits if not own.passing(pool.plans)[at])
    )
    return f"It breaks your limit on {listed(names)}." if names else ""


def _faults(pool: Result, plan: Plan) -> list[str]:
    broken = broken_conditions(pool.problem, plan, session.project().conditions)
    return [
        *(f"This plan does not pass. {reason}" for reason in broken[:_MOST_FAULTS]),
        *plan.violations[:_MOST_FAULTS],
        *summaries.unserved_lines(plan, pool.problem),
        *plan.notes,
    ]


def _piece(make: Callable[[], Any]) -> Piece:
    return Piece.of(make())


def show(
    advice: Advice, plan: Plan, answers: dict[str, inbox.Answer], is_unfolded: bool, picked: Picks | None
) -> None:
    """Folded, it is the front beside the map, and nothing else is worked out."""
    project, pool = session.project(), advice.result
    board = board_of(rater_of(project), named_server())
    plans = tuple((own.id, own.name, own.on_front) for own in pool.plans)
    picks = picked.plans if picked else []
    limits = {own.metric: own.bound(pool.plans) for own in advising.thresholds(project, pool)}
    axes, fixed = figures.axes(pool, session.recall(_AXES, []), limits)
    work: _Work = {"figures": ((plans, repr(pool.settings)), lambda: figures.figures(pool))}
    if is_unfolded:
        work |= _likenesses(advice, picks, plans, limits)
    made = {
        name: common.remembered((name, *key), partial(_piece, make)) for name, (key, make) in work.items()
    }
    map_view, pieces = board.outline(plan)
    scatter = session.recall(_SCATTER, [])
    if len(scatter) != 3 or not {*scatter[:2]} <= {*figures.common_metrics(pool)}:
        scatter = [*headline_axes(pool.plans, pool.settings), ""]
    view = {name: piece.name for name, piece in made.items()} | {
        "isUnfolded": is_unfolded,
        "map": map_view,
        "headline": "" if plan.id == advice.plan.id else headline(plan, pool.problem, project.day_name),
        "warning": _broken_limits(pool, plan),
        "suggested": advice.plan.id,
        "chosen": project.chosen or "",
        "faults": _faults(pool, plan) if is_unfolded else [],
        "axes": axes,
        "fixed": fixed,
        "scatter": scatter,
        "frame": figures.scatter(advice, scatter[:2], plan.id, project.chosen),
        "parallel": figures.parallel(pool, axes if is_unfolded else [], (plan.id, advice.plan.id), limits),
        "limits": limits,
        "allowed": [own.id for own in passing(pool.problem, pool.plans, (), project.conditions)],
        "shown": plan.id,
        "ticked": ticked(),
        "marks": summaries.marks(advice.labels, project.stars, project.chosen),
        "least": advising.shortlist_options(project)["least"] or 0,
        "picks": [{"id": own.id, "routes": board.paths(own)} for own in picks],
        "about": " ".join(picked.notices or [picked.about]) if picked else "",
        "answers": answers,
    }
    component.show(_NAME, "explorer", view, pieces | dict(made.values()))


def _likenesses(advice: Advice, picks: Sequence[Plan], plans: object, limits: dict[str, float]) -> _Work:
    project, pool = session.project(), advice.result
    weights = advising.weights(project)
    weighed = list(picks if len(picks) > 1 else pool.plans[:USUAL_COUNT])
    return {
        "layout": ((plans, repr(weights)), lambda: similarity.layout(advice, weights)),
        "kinship": (
            (plans, repr((weights, limits, project.conditions, pool.settings))),
            lambda: similarity.kinship(advice, weights),
        ),
        "terms": (
            (repr(weights), *(own.id for own in weighed)),
            lambda: similarity.weighing(pool.problem, weighed, weights),
        ),
    }
