"""Every file that one plan can be handed over as."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hedgeroute.decide.day.loading import has_loading_lists
from hedgeroute.inputs.formats.instance_fleet import numbered_vehicles
from hedgeroute.present.handover.customer_windows import windows_csv, windows_workbook
from hedgeroute.present.handover.driver_files import LOADING, PHONE, SHEETS, as_zip
from hedgeroute.present.handover.geography import as_geojson, as_gpx
from hedgeroute.present.handover.loading import loading_lists
from hedgeroute.present.handover.naming import driven_by
from hedgeroute.present.handover.phone import phone_sheets
from hedgeroute.present.handover.sheets import driver_sheets
from hedgeroute.present.handover.tables import as_csv, as_workbook
from hedgeroute.present.itinerary import Itinerary, itineraries
from hedgeroute.present.maps.positions import has_coordinates
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import number_text
from hedgeroute.problem.result import Plan, Result, Route
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import write_atomically


class Format(NamedTuple):
    """`write_only` writes some of the routes, and nothing of the others. Not every format can."""

    label: str
    purpose: str
    media_type: str
    write: Callable[[Result, Plan], bytes]
    write_only: Callable[[Result, Plan, list[Itinerary]], bytes] | None = None


def as_sol(result: Result, plan: Plan) -> bytes:
    """The CVRPLIB format, which numbers the places from 0 in the order of their file, depots first."""
    problem = result.problem
    driven = _by_vehicle([route for route in plan.routes if route.stops], problem)
    lines = [
        f"Route #{number}: " + " ".join(str(problem.node_of[place]) for place in route.path)
        for number, route in enumerate(driven, start=1)
    ]
    if "cost" in plan.metrics:
        lines.append(f"Cost {number_text(round(plan.metrics['cost'], 6))}")
    if len(problem.fleet) > 1 and not numbered_vehicles(problem.fleet):
        lines.append(f"Vehicle types: {json.dumps([route.vehicle_type for route in driven])}")
    return "".join(f"{line}\n" for line in lines).encode()


def _by_vehicle(routes: list[Route], problem: Problem) -> list[Route]:
    """Where a benchmark numbers its vehicles, route k is that of vehicle k, and may be empty."""
    waiting, driven = list(routes), []
    for name in numbered_vehicles(problem.fleet):
        at = next((at for at, route in enumerate(waiting) if route.vehicle_type == name), None)
        driven.append(Route(stops=()) if at is None else waiting.pop(at))
    return driven + waiting


_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    SHEETS: Format(
        "Driver sheets",
        "A printable sheet for each driver, all in one file.",
        "text/html",
        driver_sheets,
        driver_sheets,
    ),
    PHONE: Format(
        "Phone sheets",
        "For a driver's phone: it needs no network, and saves ticks.",
        "text/html",
        phone_sheets,
        phone_sheets,
    ),
    ".zip": Format(
        "A file for each driver",
        "A zip. No file in it holds another driver's customers.",
        "application/zip",
        as_zip,
        as_zip,
    ),
    LOADING: Format(
        "Loading lists",
        "A page for each trip. The last stop is loaded first.",
        "text/html",
        loading_lists,
        loading_lists,
    ),
    ".windows.xlsx": Format(
        "Arrival windows",
        "Times to tell customers. Each holds on at least 90% of simulated days.",
        _WORKBOOK,
        windows_workbook,
        windows_workbook,
    ),
    ".xlsx": Format(
        "Excel", "Stops, routes and figures. Edit it, or fill it in as the day goes.", _WORKBOOK, as_workbook
    ),
    ".windows.csv": Format(
        "Windows for messaging", "The arrival windows as a CSV file.", "text/csv", windows_csv, windows_csv
    ),
    ".csv": Format("CSV", "A row for each stop. Edit it and load it again as a plan.", "text/csv", as_csv),
    ".geojson": Format("GeoJSON", "Routes and stops for a GIS.", "application/geo+json", as_geojson),
    ".gpx": Format("GPX", "Routes for a navigation device.", "application/gpx+xml", as_gpx, as_gpx),
    ".sol": Format("CVRPLIB .sol", "For other solvers and checkers.", "text/plain", as_sol),
}


def obstacle(suffix: str, problem: Problem) -> str | None:
    """Why this problem's plans cannot be written in that format, if so."""
    if suffix not in FORMATS:
        return f"The file's name must end in one of {', '.join(FORMATS)}."
    if suffix in (".geojson", ".gpx") and not has_coordinates(problem):
        return f"{FORMATS[suffix].label} needs coordinates, and this problem has only distances."
    if suffix == ".gpx" and not problem.geographic:
        return "GPX needs latitudes and longitudes, and this problem has x and y."
    if suffix == LOADING and not has_loading_lists(problem):
        return "These vehicles only collect, so there is nothing to load."
    return None


def export(result: Result, plan_id: str, path: str | Path, *, driver: str | int | None = None) -> None:
    """Write one plan in the format that the end of the file's name says; `.html` gives the drivers' sheets.

    With `driver`, the file holds only that driver's route. A vehicle's id or a route's number will do too.
    """
    name = Path(path).name.lower()
    suffix = max(filter(name.endswith, FORMATS), key=len, default="")
    if reason := obstacle(suffix, result.problem):
        raise InputError(f"Cannot export to {path}. {reason}")
    kind, plan = FORMATS[suffix], result.plan(plan_id)
    if driver is None:
        content = kind.write(result, plan)
    elif kind.write_only:
        content = kind.write_only(result, plan, driven_by(itineraries(result, plan), driver))
    else:
        own = ", ".join(suffix for suffix, other in FORMATS.items() if other.write_only)
        raise InputError(
            f"Cannot export to {path}. A {suffix} file holds the whole plan; one driver's ends in one of {own}."
        )
    write_atomically(path, content)
