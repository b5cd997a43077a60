"""A plan as a CSV file or a workbook. `readers.plans` loads both again, after hand edits too."""

import csv
import io
from typing import Any

import xlsxwriter

from hedgeroute.metrics import METRICS
from hedgeroute.present.itinerary import Itinerary, itineraries
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.text import csv_cell
from hedgeroute.wording import formats

Row = dict[str, str | float | None]

_WIDEST_COLUMN_PIXELS = 420


def stop_rows(problem: Problem, plan: Plan, tours: list[Itinerary]) -> list[Row]:
    """A row for each stop in driving order, then the unserved ones with no route."""
    rows = [
        _stop_row(problem, call.stop)
        | {
            "route": tour.number,
            "order": call.order,
            "vehicle_type": tour.vehicle.name,
            "load": round(call.visit.load, 6),
            "arrival": _time(call.visit.arrival, problem),
            "earliest": _time(call.visit.earliest, problem),
            "latest": _time(call.visit.latest, problem),
            "note": ". ".join(call.warnings),
        }
        | ({} if call.wait is None else {"wait": call.wait})
        for tour in tours
        for call in tour.calls
    ]
    for left in plan.unserved:
        rows.append(_stop_row(problem, problem.stop(left.stop)) | {"note": f"Not served. {left.reason}"})
    return rows


def as_csv(result: Result, plan: Plan) -> bytes:
    rows = stop_rows(result.problem, plan, itineraries(result, plan))
    file = io.StringIO()
    writer = csv.DictWriter(file, _columns(rows))
    writer.writeheader()
    writer.writerows({k: csv_cell(v) if isinstance(v, str) else v for k, v in row.items()} for row in rows)
    return file.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses another encoding


def as_workbook(result: Result, plan: Plan) -> bytes:
    problem, tours = result.problem, itineraries(result, plan)
    sheets = {
        "Stops": stop_rows(problem, plan, tours),
        "Routes": [_route_row(problem, tour) for tour in tours],
        "Plan": _plan_rows(problem, plan),
    }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            _fill(book.add_worksheet(name), rows, book)
    return file.getvalue()


def _fill(sheet: Any, rows: list[Row], book: Any) -> None:
    columns = _columns(rows)
    sheet.write_row(0, 0, columns, book.add_format({"bold": True, "bottom": 1}))
    as_text = book.add_format({"num_format": "@"})  # or editing 007 or =1+1 would change it
    for line, row in enumerate(rows, start=1):
        for column, name in enumerate(columns):
            if isinstance(value := row.get(name), int | float):
                sheet.write_number(line, column, value)
            elif value:
                sheet.write_string(line, column, value, as_text)
    sheet.freeze_panes(1, 0)
    sheet.autofit(_WIDEST_COLUMN_PIXELS)


def _columns(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def _time(minutes: float | None, problem: Problem) -> str | float | None:
    if minutes is None:
        return None
    return formats.clock(minutes, problem) if problem.geographic else round(minutes, 2)


def _stop_row(problem: Problem, stop: Stop) -> Row:
    return {
        "route": None,
        "order": None,
        "id": stop.id,
        "name": stop.name,
        "vehicle_type": None,
        **({"lat": stop.y, "lon": stop.x} if problem.geographic else {"x": stop.x, "y": stop.y}),
        "demand": round(problem.typical_demands[problem.index_of[stop.id]], 6),
        **dict.fromkeys(("load", "arrival", "earliest", "latest")),
        "opens": _time(stop.opens, problem),
        "closes": _time(stop.closes, problem),
    }


def _route_row(problem: Problem, tour: Itinerary) -> Row:
    figures = {name: value for name, value in tour.route.metrics.items() if name in METRICS}
    figures.pop("duration", None)  # its label is a plan's; the times are there already
    row: Row = {
        "Route": tour.number,
        "Vehicle type": tour.vehicle.name,
        "Depot": tour.depot.label,
        "Stops": len(tour.calls),
        "Leaves": _time(tour.leaves, problem),
        "Back": _time(tour.home.arrival, problem),
        "Expected load": round(tour.calls[-1].visit.load, 6),
        "Capacity": tour.vehicle.capacity,
    }
    return row | {formats.metric_title(name, problem): round(value, 4) for name, value in figures.items()}


def _plan_rows(problem: Problem, plan: Plan) -> list[Row]:
    rows: list[Row] = [{"Figure": "Plan", "Value": formats.plan_title(plan), "Note": problem.name}]
    for name in formats.shown_metrics([plan]):
        note = formats.plan_metric(plan, name, problem) if name in plan.approximate else METRICS[name].help
        title = formats.metric_title(name, problem)
        rows.append({"Figure": title, "Value": round(plan.metrics[name], 4), "Note": note})
    return rows + [{"Figure": "Broken limit", "Note": violation} for violation in plan.violations]
