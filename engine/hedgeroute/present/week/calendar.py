"""Who is visited when, to print and as a spreadsheet."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from hedgeroute.decide.week.result import WeekResult
from hedgeroute.present.handover.tables import Row, csv_file, stop_rows, workbook
from hedgeroute.present.itinerary import itineraries
from hedgeroute.present.templating import render
from hedgeroute.present.week import words
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.wording import formats

LEFT_OUT = "Left out"
_DAYS_A_TABLE = 7


class Visit(NamedTuple):
    """`route` is its number, or 0 for a visit that is due and left out."""

    route: int = 0
    driver: str = ""
    time: str = ""

    @property
    def by(self) -> str:
        return f"Route {self.route}" + (f", {self.driver}" if self.driver else "")

    def __str__(self) -> str:
        return f"{self.time} · {self.by}" if self.route else LEFT_OUT


def visits(week: WeekResult) -> dict[str, dict[int, Visit]]:
    """By customer, then by day. Times are those at which the visits start on a typical day."""
    found = {stop: dict.fromkeys(days, Visit()) for stop, days in week.visits.items()}
    for day in week.days:
        problem = day.result.problem
        for number, route in numbered(problem, day.suggestion).items():
            for call in route.schedule:
                if call.kind == "visit":
                    found[call.place][day.day] = Visit(
                        number, route.driver, formats.clock(call.starts, problem)
                    )
    return found


def left_out(week: WeekResult) -> dict[str, list[int]]:
    """By customer, the days on which it is due and on no route."""
    found = defaultdict(list)
    for day in week.days:
        for left in day.suggestion.unserved:
            found[left.stop].append(day.day)
    return dict(found)


def calendar_page(week: WeekResult, warning: str = "") -> bytes:
    """A table for each seven days, so that it fits the paper."""
    tables = defaultdict(list)
    for day in week.week.driving_days:
        tables[(day - 1) // _DAYS_A_TABLE].append(day)
    page = render(
        "calendar.html",
        week=week,
        tables=list(tables.values()),
        visits=visits(week),
        warnings=[text for text in (warning, *week.violations) if text],
        made=f"{datetime.now():%Y-%m-%d %H:%M}",
        words=words,
    )
    return page.encode()


def calendar_rows(week: WeekResult) -> list[Row]:
    terms, due = week.week, visits(week)
    return [
        {
            "id": stop.id,
            "name": stop.name,
            "visits": sum(bool(own.route) for own in due[stop.id].values()),
            **{terms.name(day): str(due[stop.id].get(day, "")) for day in terms.driving_days},
        }
        for stop in week.problem.stops
    ]


def calendar_csv(week: WeekResult, _warning: str = "") -> bytes:
    return csv_file(calendar_rows(week))


def calendar_workbook(week: WeekResult, warning: str = "") -> bytes:
    stops: list[Row] = []
    days: list[Row] = []
    for day in week.days:
        name, plan, problem = week.week.name(day.day), day.suggestion, day.result.problem
        stops += [{"day": name, **row} for row in stop_rows(problem, plan, itineraries(day.result, plan))]
        figures = {
            formats.metric_title(metric, problem): round(day.rated.metrics[metric], 4)
            for metric in ("vehicles", "distance", "cost", "good_days")
            if metric in day.rated.metrics
        }
        served = sum(len(route.stops) for route in plan.routes)
        days.append(
            {"Day": name, "Stops": served, **figures, "Note": " ".join([words.fault(day), warning]).strip()}
        )
    return workbook({"Calendar": calendar_rows(week), "Days": days, "Stops": stops})
