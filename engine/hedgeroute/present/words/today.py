"""A day under way and a closed one, as tables and sentences that the command line and the page share."""

import csv
import io
from collections.abc import Sequence
from itertools import accumulate

from hedgeroute.decide.day.outlook import Outlook, RouteOutlook
from hedgeroute.decide.day.rerouting import Rerouting
from hedgeroute.decide.edit.changes import moved_stops
from hedgeroute.decide.replan.options import Option
from hedgeroute.present.itinerary import arrival
from hedgeroute.problem.journal import ClosedDay, RouteAccount
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted, csv_cell

Rows = list[dict[str, str]]

_BAD_LUCK = 0.05
_ENOUGH_DAYS = 5


def standing(seen: Outlook) -> str:
    problem, done = seen.problem, sum(len(own.route.stops) - len(own.to_do) for own in seen.routes)
    now = formats.clock(problem.today.now if problem.today else 0.0, problem)
    total = sum(len(own.route.stops) for own in seen.routes)
    said = f"At {now}, {done:,} of {counted(total, 'stop')} {'is' if done == 1 else 'are'} done."
    if done == total:
        return said
    said = f"{said} {seen.no_news}".strip()
    if seen.without_trouble in (0, 1):
        return f"{said} Driving on, {'no ' if seen.without_trouble else ''}trouble is expected."
    chance = formats.percent(seen.without_trouble)
    return f"{said} Driving on, the rest passes without trouble on {chance} of simulated days."


def route_rows(seen: Outlook) -> Rows:
    return [_route_row(seen.problem, own) for own in sorted(seen.routes, key=lambda own: own.number)]


def _route_row(problem: Problem, own: RouteOutlook) -> dict[str, str]:
    ahead, end = own.to_do, own.visits[-1]
    done = [visit for visit in own.visits if visit.done]
    room = problem.vehicle_type(own.route.vehicle_type).capacity
    load = formats.number(done[-1].load if done and done[-1].kind == "visit" else 0.0)
    return {
        "Route": str(own.number),
        "Done": f"{len(own.route.stops) - len(ahead)} of {len(own.route.stops)}",
        "Trip's load": f"{load} of {formats.load(room, problem)}" if room else load,
        "Next": "Broken down" if own.broken_down else problem.stop(ahead[0].place).label if ahead else "",
        "Arrives": arrival(problem, ahead[0]) if ahead else "",
        "Day ends": "" if own.broken_down else formats.clock_range(end.earliest, end.latest, problem),
    }


def choice_rows(found: Rerouting) -> Rows:
    problem = found.result.problem
    return [
        {
            "Plan": choice.plan.id,
            "Choice": choice.plan.name,
            "Drivers to tell": str(choice.drivers_told),
            "Stops to another driver": str(len(moved_stops(choice.option.changes))),
            "Day's cost": formats.plan_metric(
                choice.plan, "average_cost" if "average_cost" in choice.plan.metrics else "cost", problem
            ),
            "Rest without trouble": formats.plan_metric(choice.plan, "good_days", problem),
            "Unserved": str(len(choice.plan.unserved)) if any(c.plan.unserved for c in found.choices) else "",
        }
        for choice in found.choices
    ]


def familiar_rows(problem: Problem, options: Sequence[Option]) -> Rows:
    least = options[-1].plan.metrics["cost"]
    return [
        {
            "Plan": option.plan.id,
            "Distance from before": f"{option.distance:.2f}",
            "Stops with another driver": str(len(moved_stops(option.changes))),
            "Cost": formats.plan_metric(option.plan, "cost", problem),
            "Above the cheapest": formats.money(option.plan.metrics["cost"] - least, problem),
        }
        for option in options
    ]


def verdict(day: ClosedDay) -> str:
    outcome = "had trouble" if day.trouble else "passed without trouble"
    return (
        f"{day.date} {outcome}. The morning's plan promised {formats.percent(day.promised)} of days without."
    )


def account_rows(problem: Problem, day: ClosedDay) -> Rows:
    """Planned against actual, for each route and for all. An actual day's way home is the pricer's estimate."""
    numbers = sorted({own.number for own in (*day.planned, *day.driven)})
    groups = [(str(number), {number}) for number in numbers] + [("All", set(numbers))]
    rows = []
    for name, members in groups:
        planned, driven = (
            _figures(problem, [own for own in routes if own.number in members])
            for routes in (day.planned, day.driven)
        )
        rows.append({"Route": name} | {title: f"{planned[title]} → {driven[title]}" for title in planned})
    return rows


def _figures(problem: Problem, routes: Sequence[RouteAccount]) -> dict[str, str]:
    return {
        "Stops": str(sum(len(own.stops) for own in routes)),
        "Amount": formats.load(sum(own.amount for own in routes), problem),
        "Distance": formats.distance(sum(own.distance for own in routes), problem),
        "Time on the road": formats.duration(sum(own.ends - own.starts for own in routes), problem),
        "Cost": formats.money(sum(own.cost for own in routes), problem),
    }


def running_shares(days: Sequence[ClosedDay]) -> tuple[list[float], list[float]]:
    """After each day, the share of days so far that was promised to pass without trouble, and that did."""
    promised, observed = (
        [total / count for count, total in enumerate(accumulate(values), 1)]
        for values in ((day.promised for day in days), (float(not day.trouble) for day in days))
    )
    return promised, observed


def track_record(days: Sequence[ClosedDay]) -> str:
    """Says so only where bad luck is an unlikely reason for falling short."""
    good, expected = sum(not day.trouble for day in days), sum(day.promised for day in days)
    said = (
        f"{good:,} of {counted(len(days), 'closed day')} passed without trouble "
        f"({formats.percent(good / len(days))}); "
        f"the plans promised {formats.percent(expected / len(days))}."
    )
    # The chance of each number of good days, as they are added one by one.
    chances = [1.0]
    for day in days:
        pairs = zip([*chances, 0.0], [0.0, *chances], strict=True)
        chances = [same * (1 - day.promised) + fewer * day.promised for same, fewer in pairs]
    if len(days) >= _ENOUGH_DAYS and sum(chances[: good + 1]) < _BAD_LUCK:
        return f"{said} That is fewer than bad luck explains: the plans promise too much."
    return said


def records_csv(days: Sequence[ClosedDay]) -> bytes:
    """The amounts that are not left out, as a table of past visits that `--history` and `replay` take."""
    file = io.StringIO()
    records = ((day.date, own) for day in days for own in day.counted if own.amount is not None)
    csv.writer(file).writerows(
        [("id", "date", "amount"), *((csv_cell(r.stop), date, r.amount) for date, r in records)]
    )
    return file.getvalue().encode("utf-8-sig")
