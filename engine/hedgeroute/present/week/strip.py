"""The strip of days above the board, and what each day offers the customers who are picked up."""

from collections.abc import Collection, Sequence

from hedgeroute.decide.week.result import PlannedDay, WeekResult
from hedgeroute.present.board.lanes import Data
from hedgeroute.present.colours import route_colour
from hedgeroute.present.week import words
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import capital, counted

# Of the routes' colours, in an order that keeps Tuesday's and Friday's apart.
_PALETTE = (0, 1, 2, 3, 6, 4, 5)


def day_colour(day: int) -> str:
    """A weekday has the same in every week."""
    return route_colour(_PALETTE[(day - 1) % 7])


def strip(week: WeekResult, under_way: Collection[int] = ()) -> Data:
    terms, problem = week.week, week.problem
    longest = max(map(words.minutes, week.days), default=0.0) or 1.0
    about = [words.headline(week)]
    if not formats.is_no_money(week.average_cost - week.cost, problem):
        average = formats.money(week.average_cost, problem)
        about.append(f"With what goes wrong on simulated days, it costs {average} on average.")
    days = []
    for number in terms.driving_days:
        heading = {"name": terms.name(number), "short": terms.short_name(number)}
        own = _day(day, week, longest) if (day := week.day(number)) else _NO_VISITS
        own = own | {"work": f"Under way · {own['work']}"} if number in under_way else own
        days.append({"day": number, "colour": day_colour(number)} | heading | own)
    return {
        "days": days,
        "cost": formats.money(week.cost, problem),
        "summary": words.visits(week)
        if week.overflows is None
        else words.overflow_outlook(week.overflows, terms),
        "help": " ".join(about),
    }


_NO_VISITS = {"work": "No visits", "share": 0, "reliability": "", "isLow": False, "fault": "", "help": ""}


def _day(day: PlannedDay, week: WeekResult, longest: float) -> Data:
    plan, good = day.suggestion, day.rated.metrics.get("good_days")
    vehicles = counted(sum(bool(route.stops) for route in plan.routes), "vehicle")
    about = f"{words.work(day)} · {vehicles} · {formats.money(plan.metrics['cost'], week.problem)}"
    reliability = "" if good is None else formats.percent(good)
    return {
        "work": words.work(day),
        "share": words.minutes(day) / longest,
        "reliability": reliability,
        "isLow": good is not None and good < week.settings.good_days,
        "fault": words.fault(day),
        "help": f"{about}\nNo trouble on {reliability} of simulated days." if reliability else about,
    }


def offer(before: WeekResult, after: WeekResult | str, stops: Sequence[str], day: int) -> Data:
    """`after` is the week with those customers on that day, or why they cannot go there."""
    if isinstance(after, str):
        return {"day": day, "verdict": "refused", "text": "Not possible", "lines": [capital(after)]}
    if after.visits == before.visits:
        return {"day": day, "verdict": "same", "text": "Already on this day", "lines": ["Nothing would move"]}
    broken, risks = words.harm(before, after), words.risks(before, after)
    figures, planned = [words.cost_change(before, after)], after.day(day)
    if broken:
        figures.append("breaks a limit")
    elif planned and (good := planned.rated.metrics.get("good_days")) is not None:
        figures.append(f"then {formats.percent(good)} good days")
    days = after.visits[stops[0]] if len(stops) == 1 else [day]
    lines = [f"To {words.days_named(after.week, days)}", " · ".join(figures), *(broken or risks)]
    if after.overflows is not None:
        lines.append(words.overflow_outlook(after.overflows, after.week))
    verdict = "breaks" if broken else "risky" if risks else "safe"
    return {"day": day, "verdict": verdict, "text": " · ".join(figures), "lines": lines}
