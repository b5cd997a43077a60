"""A problem with an option's changes made."""

from collections.abc import Iterator
from contextlib import contextmanager

from hedgeroute.decide.what_if import customer_changes, fleet_changes
from hedgeroute.decide.what_if.knowledge import asked_about
from hedgeroute.decide.what_if.options import Change, Option
from hedgeroute.decide.what_if.site_changes import SITES, with_site
from hedgeroute.inputs.fleet.fleet_table import FleetContext, fleet_table, read_fleet
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.orders import read_orders
from hedgeroute.inputs.streets import with_streets
from hedgeroute.inputs.tables.source import File, Notify, ignore
from hedgeroute.inputs.tables.table import Dialect
from hedgeroute.problem import editing
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

_NARROWED_BY_VALUE = ("fleet", "new_depot", "new_tip", "new_customer", "lose")


def changed(problem: Problem, option: Option, plan: Plan | None = None, notify: Notify = ignore) -> Problem:
    """Raises an InputError that names the change at fault, so it also serves to check an option.

    `plan` is today's, which tells the vehicles in use. A `best` site is left to the comparison to find.
    """
    before = problem
    for change in with_files_read(problem, option, notify).changes:
        with _blaming(option, change):
            if change.where and change.what in _NARROWED_BY_VALUE:
                raise InputError(f"Write it without brackets, as {change.what}=...")
            problem = _with(problem, change, plan, notify)
    new_modes = set(map(problem.mode_of, problem.fleet)) - set(map(before.mode_of, before.fleet))
    if problem.travel is not before.travel or new_modes:
        problem = with_streets(problem, ReadOptions(on_notice=notify))
    guessed = [place for place in problem.places if editing.ESTIMATED in place.attributes]
    if guessed := [place for place in guessed if place not in before.places]:
        named = listed([place.label for place in guessed])
        notify(f"The ways to and from {named} are estimates, from the straight line.")
    if len(problem.reloads) > len(before.reloads) and not any(own.may_reload for own in problem.fleet):
        notify("No vehicle may make a second trip, so none calls at a tip. Add trips=2.")
    return problem


def with_files_read(problem: Problem, option: Option, notify: Notify = ignore) -> Option:
    """The option with the tables that it names held in its changes, so that it can be saved."""
    changes = []
    for change in option.changes:
        names_a_file = change.what == "fleet" or (
            change.what == "new_customer" and not customer_changes.names_a_position(change)
        )
        with _blaming(option, change):
            is_unread = names_a_file and not (change.fleet or change.stops)
            changes.append(holding(problem, change, change.value, notify) if is_unread else change)
    return option.replace(changes=changes)


def holding(problem: Problem, change: Change, file: File, notify: Notify = ignore) -> Change:
    """A `fleet` or `new_customer` change with that table's rows."""
    if change.what == "fleet":
        table = fleet_table(file, Dialect(notify=notify))
        return change.replace(fleet=read_fleet(table, FleetContext.of(problem)).types)
    return change.replace(stops=read_orders(file, problem, notify=notify))


def _with(problem: Problem, change: Change, plan: Plan | None, notify: Notify) -> Problem:
    match change.what:
        case "vehicles":
            return fleet_changes.with_vehicles(problem, change, plan, notify)
        case "shift_start" | "shift_end":
            return fleet_changes.with_shift(problem, change, notify)
        case "fleet":
            return editing.with_fleet(problem, change.fleet)
        case what if what in SITES:
            return with_site(problem, change, notify)
        case "demand":
            return customer_changes.with_growth(problem, change)
        case "windows":
            return customer_changes.with_wider_windows(problem, change, notify)
        case "lose":
            return customer_changes.without_customers(problem, change, notify)
        case "new_customer":
            return customer_changes.with_customers(problem, change, notify)
        case "known":
            asked_about(problem, change)
            return problem
    return fleet_changes.with_figure(problem, change, notify)


@contextmanager
def _blaming(option: Option, change: Change) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"“{option.name}” cannot have '{change}': {error}") from None
