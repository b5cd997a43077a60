"""What is said of a week, and of a move from one day to another."""

from collections.abc import Sequence

from hedgeroute.decide.week.result import PlannedDay, WeekResult
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.week import Week
from hedgeroute.problem.wording import formats
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

_MOST_NAMED = 3
_WORTH_A_WARNING = 0.01


def days_named(terms: Week, days: Sequence[int]) -> str:
    name = terms.name if len(days) <= _MOST_NAMED else terms.short_name
    return listed(list(map(name, days)), most=len(days))


def day_called(terms: Week, text: str) -> int:
    """By its name, its short name or its number."""
    for day in terms.driving_days:
        names = (str(day), terms.name(day), terms.short_name(day))
        if text.lower().replace(" ", "") in (name.lower().replace(" ", "") for name in names):
            return day
    raise InputError(f"This week has no day '{text}'. Its days are {days_named(terms, terms.driving_days)}.")


def period(terms: Week) -> str:
    """As in "1,200 CHF a week"."""
    if terms.length <= 7:
        return "a week"
    return f"in {terms.weeks} weeks" if terms.weeks > 1 else f"in {terms.length} days"


def overflows(expected: float, terms: Week) -> str:
    """A tank runs dry, and a bin overflows."""
    figure = "under 0.01" if 0 < expected < 0.01 else formats.number(expected)
    return f"{figure} {'empty tank' if terms.capped else 'overflow'}{'' if figure == '1' else 's'}"


def overflow_outlook(expected: float, terms: Week) -> str:
    """A rare one is said as "1 overflow in 5 weeks"."""
    weeks = round(max(terms.length, 7) / 7 / expected) if expected else 0
    if expected < 0.5 and 0 < weeks <= 100 and (terms.length <= 7 or terms.length % 7 == 0):
        return f"Expect {overflows(1, terms)} in {weeks} weeks"
    return f"Expect {overflows(expected, terms)} {period(terms)}"


def visits(week: WeekResult) -> str:
    return counted(sum(len(route.stops) for plan in week.plans.values() for route in plan.routes), "visit")


def headline(week: WeekResult) -> str:
    cost = f"{formats.money(week.cost, week.problem)} {period(week.week)}"
    said = [f"{visits(week)} on {counted(len(week.days), 'day')}, {cost}."]
    if week.overflows is not None:
        said.append(f"{overflow_outlook(week.overflows, week.week)}.")
    if week.unserved:
        said.append(f"{counted(week.unserved, 'visit is', 'visits are')} left out.")
    return " ".join(said)


def minutes(day: PlannedDay) -> float:
    """Of all its vehicles together."""
    return sum(
        own.schedule[-1].starts - own.schedule[0].starts for own in day.suggestion.routes if own.schedule
    )


def work(day: PlannedDay) -> str:
    stops, problem = sum(len(route.stops) for route in day.suggestion.routes), day.result.problem
    time = f"{minutes(day) / 60:,.1f} h" if problem.geographic else f"time {formats.number(minutes(day))}"
    return f"{counted(stops, 'stop')} · {time}"


def fault(day: PlannedDay) -> str:
    plan = day.suggestion
    if plan.required_left:
        return f"{counted(plan.required_left, 'stop')} left out"
    return "Breaks a limit" if plan.violations else ""


def staleness(table: Problem, misfits: Sequence[str], has_changed: bool) -> str:
    """`misfits` are the customers whose days are not among their allowed ones."""
    said = ["The data or settings have changed since this week was planned."] if has_changed else []
    if misfits:
        said.append(f"This week does not yet have the right days for {_customers(table, misfits)}.")
    return " ".join(said)


def _customers(table: Problem, stops: Sequence[str]) -> str:
    return formats.stop_names(stops, table) if len(stops) <= _MOST_NAMED else counted(len(stops), "customer")


def move(before: WeekResult, after: WeekResult, stops: Sequence[str], day: int) -> str:
    """What was done, without a full stop. Where one customer's other days follow, it names them."""
    moved = [stop for stop in stops if before.visits[stop] != after.visits[stop]]
    days = after.visits[moved[0]] if len(moved) == 1 else [day]
    return f"Moved {_customers(after.problem, moved)} to {days_named(after.week, days)}"


def cost_change(before: WeekResult, after: WeekResult) -> str:
    return formats.signed_money(after.cost - before.cost, after.problem)


def harm(before: WeekResult, after: WeekResult) -> list[str]:
    """The visits that a change leaves out, and the limits that it breaks."""
    said = []
    for day in after.days:
        was = before.day(day.day)
        old, new, name = was and was.suggestion, day.suggestion, after.week.name(day.day)
        if (more := new.required_left - (old.required_left if old else 0)) > 0:
            said.append(f"{name} has no place for {counted(more, 'stop')}.")
        known = old.violations if old else ()
        if len(new.violations) > len(known):
            said += [f"{name}: {text}" for text in new.violations if text not in known][:2]
    return said


def risks(before: WeekResult, after: WeekResult) -> list[str]:
    """The days that a change leaves less reliable than is wanted."""
    said = []
    for day in after.days:
        was = before.day(day.day)
        old, new = (own.rated.metrics.get("good_days", 1.0) if own else 1.0 for own in (was, day))
        if new < min(old - _WORTH_A_WARNING, after.settings.good_days):
            said.append(f"{after.week.name(day.day)}: days without trouble fall to {formats.percent(new)}.")
    return said
