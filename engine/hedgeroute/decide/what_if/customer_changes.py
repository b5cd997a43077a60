"""Growth, customers gained or lost, and wider windows."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress

from hedgeroute.decide.what_if.amounts import adjusted, number, position
from hedgeroute.decide.what_if.options import Change
from hedgeroute.inputs.orders import accepted, order_at, with_orders
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.inputs.tables.typed_amounts import typed_quantity
from hedgeroute.inputs.tables.units import scaled
from hedgeroute.problem import editing
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Binomial, Poisson, Quantity, number_text
from hedgeroute.problem.requests import amount_holder
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

_OWN_COLUMNS = ("id", "name", "driver", "zone", "priority")


def chosen(problem: Problem, which: str) -> list[str]:
    """The ids of all customers, of those with `COLUMN=VALUE|VALUE`, or of those named as `ID|ID`."""
    if which.lower() in ("", "all"):
        return list(problem.index_of)
    column, values = which.split("=", 1) if "=" in which and which not in problem.index_of else ("id", which)
    column = column.strip()
    cells = {stop.id: _cell(stop, column.casefold()) for stop in problem.stops}
    if not (present := sorted(set(filter(None, cells.values())))):
        columns = sorted({name for stop in problem.stops for name in stop.attributes})
        raise InputError(f"No customer has a column '{column}'. Choose from {listed(['id', *columns], 12)}.")
    wanted = [values] if values in present else [value.strip() for value in values.split("|")]
    wanted = [value if value in present else value.casefold() for value in wanted]
    for value in wanted:
        if not any(value in (cell, cell.casefold()) for cell in present):
            raise InputError(f"No customer has the {column} '{value}'. They have {listed(present)}.")
    return [stop for stop, cell in cells.items() if cell in wanted or cell.casefold() in wanted]


def amounts_chosen(problem: Problem, which: str) -> set[str]:
    """The stops that hold their amounts, which for the delivery of a pair is its collection."""
    return {amount_holder(problem, stop) for stop in chosen(problem, which)}


def without_customers(problem: Problem, change: Change, notify: Notify) -> Problem:
    named = chosen(problem, change.value)
    lost = problem.with_other_ends(named)
    if others := [problem.stop(stop).label for stop in lost if stop not in named]:
        notify(f"Also lost, as the other end of a pair: {listed(others)}.")
    return editing.remove_places(problem, lost)


def _cell(stop: Stop, column: str) -> str:
    cells = {name: getattr(stop, name) or "" for name in _OWN_COLUMNS}
    cell = (cells | {name.casefold(): value for name, value in stop.attributes.items()}).get(column, "")
    return cell if isinstance(cell, str) else number_text(cell)


def grown(quantity: Quantity, factor: float) -> Quantity:
    """Of the same kind, with so many times the mean."""
    match quantity:
        case Poisson(mean):
            return Poisson(round(mean * factor, 9))
        case Binomial(trials, chance):
            more = math.ceil(round(trials * factor, 9))
            return Binomial(more, round(chance * trials * factor / more, 12)) if more else quantity
    return scaled(quantity, factor)


def with_growth(problem: Problem, change: Change) -> Problem:
    """Every measure and every pickup grows, on every kind of day."""
    if not change.value.endswith("%") or (factor := adjusted(1, change.value)) <= 0:
        raise InputError("Give a percentage above 0, such as 110% or +10%.")
    ids = amounts_chosen(problem, change.where)
    if factor == 1:
        return problem

    def all_grown(amounts: Mapping[str, Quantity], only: Collection[str]) -> dict[str, Quantity]:
        return {key: grown(own, factor) if key in only else own for key, own in amounts.items()}

    stops = [
        stop.replace(
            demand=grown(stop.demand, factor),
            fills=stop.fills and grown(stop.fills, factor),
            pickup=stop.pickup and grown(stop.pickup, factor),
            loads=all_grown(stop.loads, stop.loads),
            pickups=all_grown(stop.pickups, stop.pickups),
        )
        if stop.id in ids
        else stop
        for stop in problem.stops
    ]
    kinds = [kind.replace(cases=[all_grown(case, ids) for case in kind.cases]) for kind in problem.day_kinds]
    demands = all_grown(dict(zip(problem.index_of, problem.demands, strict=True)), ids)
    # A template stays only where it gives just those demands. One that adds or rounds is written out.
    with suppress(InputError):
        if (after := problem.replace(stops=stops, day_kinds=kinds)).demands == tuple(demands.values()):
            return after
    stops = [stop.replace(demand=demands[stop.id]) for stop in stops]
    return problem.replace(stops=stops, day_kinds=kinds, demand_as=None)


def with_wider_windows(problem: Problem, change: Change, notify: Notify) -> Problem:
    if change.value.endswith("%"):
        raise InputError("Give the minutes to add at each end, such as +30.")
    ids, more = set(chosen(problem, change.where)), adjusted(0, change.value, "min")

    def wider(stop: Stop) -> Stop:
        def earlier(time: float) -> float:
            return max(time - more, min(time, 0.0))

        return stop.replace(
            opens=None if stop.opens is None else earlier(stop.opens),
            closes=None if stop.closes is None else stop.closes + more,
            more_windows=[(earlier(opens), closes + more) for opens, closes in stop.more_windows],
        )

    stops = tuple(wider(stop) if stop.id in ids else stop for stop in problem.stops)
    if stops == problem.stops:
        notify(f"'{change}' changes no window.")
    return problem.replace(stops=stops)


def names_a_position(change: Change) -> bool:
    try:
        number(change.value.split(",")[0])
    except InputError:
        return False
    return True


def with_customers(problem: Problem, change: Change, notify: Notify) -> Problem:
    """A customer with no demand given has the others' usual one."""
    stops = change.stops
    if not stops:
        parts = change.value.split(",", 2)
        stop = order_at(problem, *position(",".join(parts[:2]), problem))
        stops = (
            stop.replace(demand=typed_quantity(parts[2].strip(), problem.load_unit)) if parts[2:] else stop,
        )
    stops = tuple(accepted(problem, stops, (), notify))
    if again := [stop.label for stop in stops if stop.id in problem.index_of]:
        notify(f"Already customers, and now with their new orders: {listed(again)}.")
    return with_orders(problem, stops)
