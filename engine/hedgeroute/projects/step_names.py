"""Says what a change did to a project, in words that can follow "Undo:"."""

from collections.abc import Collection

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.underway import served_stops
from hedgeroute.problem.wording.formats import plan_title
from hedgeroute.projects.project import Project
from hedgeroute.util.record import Record
from hedgeroute.util.text import listed

# For the fields and notebook entries whose own names a user would not know.
_WORDS = {
    "travel": "roads",
    "day_kinds": "kinds of day",
    "demand_as": "demands",
    "service_as": "service times",
    "travel_as": "travel times",
    "travel_gamma": "random delays",
    "thresholds": "limits",
    "report notes": "report note",
    "history": "records of past visits",
    "x": "position",
    "y": "position",
    "opens": "hours",
    "deliver_to": "delivery stop",
    "fixed_cost": "cost to send out",
    "profile": "way of travelling",
    "tonnes": "weight",
    "metres": "height",
    "closes": "hours",
    "service": "service time",
    "attributes": "details",
    "tidy": "allowance for tidy routes",
}


def step_name(before: Project, after: Project) -> str:
    """Of several things that changed together, it names the one that the others follow from."""
    if before.today != after.today:
        return _of_the_day(before, after)
    if before.table != after.table:
        return _of_the_problem(before.table, after.table)
    if before.problem != after.problem:
        return _of_the_problem(before.problem, after.problem)
    if name := _of_the_plans(before, after):
        return name
    if before.name != after.name:
        return "rename the project"
    notes = before.notebook | after.notebook
    entries = [name for name in notes if before.notebook.get(name) != after.notebook.get(name)]
    return _change(differing(before.settings, after.settings) or entries or differing(before, after))


def _of_the_day(before: Project, after: Project) -> str:
    if not before.today:
        return "start the day"
    if not after.today:
        return "give up the day" if before.problem == after.problem else "close the day"
    was, now = served_stops(before.today.problem).keys(), served_stops(after.today.problem).keys()
    if was != now:
        ticked = _places(now - was, after.today.problem)
        return f"tick off {ticked}" if now - was else f"untick {_places(was - now, before.today.problem)}"
    return "change the day" if before.today.plans[0].key == after.today.plans[0].key else "re-plan the day"


def _of_the_problem(before: Problem, after: Problem) -> str:
    if new := after.node_of.keys() - before.node_of.keys():
        return f"add {_places(new, after)}"
    if gone := before.node_of.keys() - after.node_of.keys():
        return f"remove {_places(gone, before)}"
    pairs = ((before.places[before.node_of[place.id]], place) for place in after.places)
    edited = {old.id: differing(old, new) for old, new in pairs if old != new and type(old) is type(new)}
    if edited and before.fleet == after.fleet and before.travel.streets == after.travel.streets:
        names = [name for own in edited.values() for name in own]
        # Attributes also follow a move, or a new driver.
        return f"{_change([name for name in names if name != 'attributes'] or names)} of {_places(edited, before)}"
    if differing(before, after) == ["fleet"] and len(before.fleet) == len(after.fleet):
        vehicles = [(old, new) for old, new in zip(before.fleet, after.fleet, strict=True) if old != new]
        if len(vehicles) == 1 < len(after.fleet):
            return f"{_change(differing(*vehicles[0]))} of {vehicles[0][0].name}"
    return _change([name for name in differing(before, after) if name not in ("depots", "stops", "reloads")])


def _of_the_plans(before: Project, after: Project) -> str | None:
    if before.runs != after.runs:
        if after.runs and not after.runs[-1].plans:
            return f"run {after.runs[-1].number}, which found no plan"
        return f"add the plans of run {after.runs[-1].number}" if after.runs else "forget the runs"
    if len(new := after.plan_by_id.keys() - before.plan_by_id.keys()) > 1:
        return f"add {len(new)} plans"
    for plan in after.plans:
        if plan.id in new:
            return f"add {plan_title(plan)}"
        if plan.name != before.plan_by_id[plan.id].name:
            return f"rename {plan_title(before.plan_by_id[plan.id])}"
        if (plan.id in before.stars) != (plan.id in after.stars):
            return f"{'star' if plan.id in after.stars else 'unstar'} {plan_title(plan)}"
        if plan.id == after.chosen != before.chosen:
            return f"choose {plan_title(plan)}"
    return None


def _places(ids: Collection[str], problem: Problem) -> str:
    if len(ids) > 1:
        return f"{len(ids):,} places"
    return problem.places[problem.node_of[min(ids)]].label


def differing(before: Record, after: Record) -> list[str]:
    return [name for name in type(after).model_fields if getattr(before, name) != getattr(after, name)]


def _change(names: list[str]) -> str:
    words = dict.fromkeys(_WORDS.get(name, name.replace("_", " ").replace("-", " ")) for name in names)
    return f"change the {listed(list(words), 3) or 'project'}"
