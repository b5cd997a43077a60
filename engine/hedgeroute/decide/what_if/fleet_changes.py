"""Changes to the number of vehicles, their size, their hours and their prices."""

import math
from collections import Counter
from collections.abc import Callable

from hedgeroute.decide.what_if.amounts import adjusted, is_relative, number
from hedgeroute.decide.what_if.options import Change
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.inputs.tables.times import parse_clock
from hedgeroute.problem.editing import change_places
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

_MOST_VEHICLES = 10_000


def with_vehicles(problem: Problem, change: Change, plan: Plan | None, notify: Notify) -> Problem:
    """Vehicles join the commonest type, and leave those that `plan` keeps at home first.

    A type with no limit counts as many as `plan` uses.
    """
    types = _types(problem, change)
    used = Counter(route.vehicle_type for route in (plan.routes if plan else ()))
    before = {own.name: used[own.name] if own.count is None else own.count for own in types}
    if any(own.count is None for own in types) and is_relative(change.value):
        if adjusted(1, change.value) >= 1:
            notify("The number of vehicles has no limit already.")
            return problem
        if plan is None:
            return problem
    wanted = adjusted(sum(before.values()), change.value)
    if not (change.value.endswith("%") or float(wanted).is_integer()):
        raise InputError("Give a whole number of vehicles.")
    if not 0 <= wanted <= _MOST_VEHICLES:
        raise InputError(f"That would make {wanted:g} vehicles, of {sum(before.values())}.")
    counts, surplus = dict(before), sum(before.values()) - round(wanted)
    for _ in range(surplus):
        left = (own for own in reversed(types) if counts[own.name])
        counts[max(left, key=lambda own: (counts[own.name] - used[own.name], -own.room)).name] -= 1
    if surplus < 0:
        counts[max(types, key=lambda own: (counts[own.name], own.room)).name] -= surplus
    if len(types) > 1 and surplus:
        gone = [f"“{name}”" for name, n in counts.items() if before[name] and not n]
        moved = [
            f"{n} of “{name}” in place of {before[name]}"
            for name, n in counts.items()
            if n not in (0, before[name])
        ]
        doings = [f"has {listed(moved)}" if moved else "", f"does without {listed(gone)}" if gone else ""]
        notify(f"The fleet {', and '.join(filter(None, doings))}.")
    problem = _each(problem, change, lambda own: own.replace(count=counts[own.name]))
    if all(own.count == 0 for own in problem.fleet):
        raise InputError("No vehicle would be left.")
    return problem


def with_figure(problem: Problem, change: Change, notify: Notify) -> Problem:
    """A price, the trips, the longest duration or the capacity. A percentage of that holds for every measure."""
    field, value = change.what, change.value
    unit = {"capacity": problem.load_unit, "max_duration": "min"}.get(field, "")

    def revised(own: VehicleType) -> VehicleType:
        if field == "trips" and value.lower() == "any":
            return own.replace(trips="any")
        if field == "capacity" and value.endswith("%"):
            own = own.replace(
                capacities={name: adjusted(room, value) for name, room in own.capacities.items()}
            )
        old = getattr(own, field)
        new = adjusted(0 if old in (None, "any") else old, value, unit)
        return own if old in (None, "any") and is_relative(value) else own.replace(**{field: new})

    after = _each(problem, change, revised)
    if after.fleet == problem.fleet:
        notify(f"'{change}' changes no vehicle.")
    elif field == "overtime_per_hour" and all(own.overtime_after is None for own in after.fleet):
        notify("No vehicle has a time after which overtime is paid, so its price changes nothing.")
    return after


def with_shift(problem: Problem, change: Change, notify: Notify) -> Problem:
    """A depot keeps open for a longer shift."""
    is_end, value = change.what == "shift_end", change.value
    if value.endswith("%"):
        raise InputError("Give a time such as 17:00, or minutes such as +60.")

    def revised(own: VehicleType) -> VehicleType:
        if not is_relative(value):
            time = parse_clock(value) if problem.geographic or ":" in value else number(value)
            return own.replace(**{change.what: time})
        time = adjusted(problem.shift(own)[is_end], value, "min")
        return own.replace(**{change.what: max(time, 0.0)}) if math.isfinite(time) else own

    after = _each(problem, change, revised)
    if after.fleet == problem.fleet:
        notify(f"'{change}' changes no vehicle.")
    for own in (new for new, old in zip(after.fleet, problem.fleet, strict=True) if new != old):
        time, field = getattr(own, change.what), "closes" if is_end else "opens"
        node = after.end_node(own) if is_end else after.depot_node(own)
        if node is not None and node < len(after.depots):
            depot = after.depots[node]
            if (hour := getattr(depot, field)) is not None and (time > hour if is_end else time < hour):
                after = change_places(after, {depot.id: {field: time}})
                notify(f"The depot {depot.label} {field} at {formats.clock(time, problem)} for this shift.")
        starts, ends = after.shift(own)
        if own.max_duration and own.max_duration < ends - starts:
            notify(f"A route may still last only {formats.duration(own.max_duration, problem)}.")
    return after


def _types(problem: Problem, change: Change) -> list[VehicleType]:
    if change.where and all(own.name != change.where for own in problem.fleet):
        names = listed([own.name for own in problem.fleet])
        raise InputError(f"The fleet has no vehicle type '{change.where}'. It has {names}.")
    return [own for own in problem.fleet if change.where in ("", own.name)]


def _each(problem: Problem, change: Change, revised: Callable[[VehicleType], VehicleType]) -> Problem:
    types = _types(problem, change)
    return problem.replace(fleet=[revised(own) if own in types else own for own in problem.fleet])
