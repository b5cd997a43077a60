"""A plan as a CSV file or a workbook. `read_plans` loads both again, after hand edits too."""

import csv
import io
import math
from typing import Any

import xlsxwriter

from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.what_if.cost_to_serve import cost_to_serve
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.itinerary import Entry, Itinerary, itineraries
from hedgeroute.present.words import serving_costs
from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.places import Place, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import csv_cell

Row = dict[str, str | float | None]

_WIDEST_COLUMN_PIXELS = 420
# The columns that say nothing where every row is a stop.
_WITH_KINDS = ("kind", "trip", "leaves")


def stop_rows(problem: Problem, plan: Plan, tours: list[Itinerary]) -> list[Row]:
    """A row for each stop, reload and break in driving order, then the unserved stops with no route."""
    has_kinds = any(not entry.is_stop for tour in tours for entry in tour.entries)
    rows = [_entry_row(problem, tour, entry) for tour in tours for entry in tour.entries]
    for left in plan.unserved:
        rows.append(_place_row(problem, problem.stop(left.stop)) | {"note": f"Not served. {left.reason}"})
    idle = set() if has_kinds else set(_WITH_KINDS)
    if not any(tour.route.driver for tour in tours):
        idle.add("driver")
    return [{name: value for name, value in row.items() if name not in idle} for row in rows]


def as_csv(result: Result, plan: Plan) -> bytes:
    return csv_file(stop_rows(result.problem, plan, itineraries(result, plan)))


def csv_file(rows: list[Row]) -> bytes:
    file = io.StringIO()
    writer = csv.DictWriter(file, _columns(rows))
    writer.writeheader()
    writer.writerows({k: csv_cell(v) if isinstance(v, str) else v for k, v in row.items()} for row in rows)
    return file.getvalue().encode("utf-8-sig")  # without the mark, Excel guesses another encoding


def as_workbook(result: Result, plan: Plan) -> bytes:
    problem, tours = result.problem, itineraries(result, plan)
    sheets = {
        "Stops": _to_fill_in(stop_rows(problem, plan, tours), problem, tours),
        "Routes": [_route_row(problem, tour) for tour in tours],
        "Plan": _plan_rows(problem, plan),
    }
    if not problem.today and plan.routes:  # the workbook of a day under way goes to the drivers
        served = cost_to_serve(Rater(Pricer(problem, result.settings)), plan)
        sheets["Cost to serve"] = serving_costs.customer_rows(problem, served)
    return workbook(sheets)


def workbook(sheets: dict[str, list[Row]]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            _fill(book.add_worksheet(name), rows, book)
    return file.getvalue()


def _to_fill_in(rows: list[Row], problem: Problem, tours: list[Itinerary]) -> list[Row]:
    """With the columns that `read_progress` loads back. They hold what has been ticked off so far."""
    ticked: list[Row] = []
    for tour in tours:
        facts = iter(tour.vehicle.underway.facts if tour.vehicle.underway else ())
        for fact in (next(facts) if entry.visit.done else None for entry in tour.entries):
            is_timed = fact and not fact.is_estimate
            done_at = time_cell(fact.done_at, problem) if fact and is_timed else None
            ticked.append({"done_at": done_at, "amount": fact.amount if fact and is_timed else None})
    return [row | own for row, own in zip(rows, ticked, strict=False)] + rows[len(ticked) :]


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


def time_cell(minutes: float | None, problem: Problem) -> str | float | None:
    if minutes is None:
        return None
    return formats.clock(minutes, problem) if problem.geographic else round(minutes, 2)


def _named(field: str, measure: str) -> str:
    return f"{field}:{measure}" if measure else field


def _entry_row(problem: Problem, tour: Itinerary, entry: Entry) -> Row:
    """A call between two stops has an order between theirs, so that sorting the rows keeps it in place."""
    visit = entry.visit
    row = _place_row(problem, entry.place)
    if visit.kind == "break":
        row = dict.fromkeys(row) | {"name": entry.title}
    else:
        row |= {
            _named("load", m): round(load, 6) for m, load in zip(problem.measures, visit.loads, strict=True)
        }
    row |= {
        "route": tour.number,
        "order": entry.order if entry.is_stop else entry.order + 0.5,
        "kind": visit.kind,
        "trip": visit.trip,
        "vehicle_id": tour.route.vehicle,
        "vehicle_type": tour.vehicle.name,
        "driver": tour.route.driver,
        "arrival": time_cell(visit.arrival, problem),
        "earliest": time_cell(visit.earliest, problem),
        "latest": time_cell(visit.latest, problem),
        "leaves": time_cell(visit.departure, problem),
        "note": ". ".join(filter(None, (entry.transfer, *entry.warnings))),
    }
    return row if entry.wait is None else row | {"wait": entry.wait}


def _place_row(problem: Problem, place: Place) -> Row:
    row: Row = {
        **dict.fromkeys(("route", "order", "kind", "trip")),
        "id": place.id,
        "name": place.name,
        **dict.fromkeys(("vehicle_id", "vehicle_type", "driver")),
        **({"lat": place.y, "lon": place.x} if problem.geographic else {"x": place.x, "y": place.y}),
        **dict.fromkeys(_named("demand", measure) for measure in problem.measures),
        **dict.fromkeys(_named("load", measure) for measure in problem.measures),
        **dict.fromkeys(("arrival", "earliest", "latest", "leaves")),
        "opens": time_cell(place.opens, problem),
        "closes": time_cell(place.closes, problem),
    }
    for number, (opens, closes) in enumerate(place.more_windows, start=2):
        row |= {f"opens{number}": time_cell(opens, problem), f"closes{number}": time_cell(closes, problem)}
    if isinstance(place, Stop):
        row["demand"] = round(problem.typical_demands[problem.index_of[place.id]], 6)
        row |= {"deliver_to": place.deliver_to} if place.deliver_to else {}
        pickups = place.pickups if place.pickup is None else {"": place.pickup} | place.pickups
        for field, amounts in (("demand", place.loads), ("pickup", pickups)):
            row |= {_named(field, measure): round(amount.typical, 6) for measure, amount in amounts.items()}
    return row


def _route_row(problem: Problem, tour: Itinerary) -> Row:
    figures = {name: value for name, value in tour.route.metrics.items() if name in METRICS}
    figures.pop("duration", None)  # its label is a plan's; the times are there already
    row: Row = {
        "Route": tour.number,
        **(
            {"Driver": tour.route.driver}
            if any(own.drivers for own in problem.fleet) or tour.route.driver
            else {}
        ),
        "Vehicle": tour.route.vehicle,
        "Vehicle type": tour.vehicle.name,
        "Depot": tour.depot.label,
        "Stops": len(tour.stops),
        "Leaves": time_cell(tour.leaves, problem),
        "Back": time_cell(tour.home.arrival, problem),
    }
    for measure, load, capacity in zip(
        problem.measures, tour.fullest, problem.capacities(tour.vehicle), strict=True
    ):
        row[f"Expected {measure or 'load'}"] = round(load, 6)
        row[f"Capacity in {measure}" if measure else "Capacity"] = capacity if capacity < math.inf else None
    if tour.end is not tour.depot:
        row["Ends at"] = (tour.end or tour.places[-1]).label
    return row | {formats.metric_title(name, problem): round(value, 4) for name, value in figures.items()}


def _plan_rows(problem: Problem, plan: Plan) -> list[Row]:
    rows: list[Row] = [{"Figure": "Plan", "Value": formats.plan_title(plan), "Note": problem.name}]
    for name in formats.shown_metrics([plan]):
        note = formats.plan_metric(plan, name, problem) if name in plan.approximate else METRICS[name].help
        title = formats.metric_title(name, problem)
        rows.append({"Figure": title, "Value": round(plan.metrics[name], 4), "Note": note})
    return rows + [{"Figure": "Broken limit", "Note": violation} for violation in plan.violations]
