"""The map that shows how a re-plan differs from the plan before it."""

from hedgeroute.decide.advice.criteria import arcs_of
from hedgeroute.decide.replan.options import Option
from hedgeroute.present.maps.scene import Scene, plan_scene
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan


def changes_scene(problem: Problem, old: Plan, option: Option) -> Scene:
    """The new plan, with the legs that stay muted and a ring on each stop that gets another vehicle."""
    changed = {stop for change in option.changes if change.kind != "reordered" for stop in change.stops}
    shared = _shared_arcs(problem, old, option.plan)
    return plan_scene(problem, option.plan, muted_arcs=shared, selected=changed)


def _shared_arcs(problem: Problem, one: Plan, other: Plan) -> set[tuple[str, str]]:
    ours, theirs = arcs_of(problem, one), arcs_of(problem, other)
    if all(network.is_symmetric for network in problem.networks):
        ours, theirs = ({*arcs, *((end, start) for start, end in arcs)} for arcs in (ours, theirs))
    return ours & theirs
