"""Plans from a result file, bare JSON, a `.sol` file or an exported table."""

import math
import re
from collections import Counter
from typing import Any, NamedTuple

from hedgeroute.errors import InputError
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.cells import Cells, identifier
from hedgeroute.readers.columns import Vocabulary, key_of
from hedgeroute.readers.geojson import parse_json
from hedgeroute.readers.limits import MOST_BYTES
from hedgeroute.readers.source import File, open_source
from hedgeroute.readers.table import Dialect, Table, read_table
from hedgeroute.result import VERSION, Plan, Route

_VISITS = Vocabulary(
    {
        "plan": "planid",
        "route": "routeid routeno routenumber tour vehicle truck driver",
        "order": "sequence seq position visit stopno stopnumber",
        "id": "stopid customerid stop customer",
        "vehicle_type": "",
        "wait": "",
    }
)
_SOL_ROUTE = re.compile(r"(?im)^[ \t]*route\b[^:\n,;]*:(.*)$")


def read_plans(path: File, problem: Problem) -> list[Plan]:
    """The routes alone, with the plans' ids and names. `evaluate` prices them."""
    source = open_source(path, most_bytes=20 * MOST_BYTES)  # a result holds its travel matrices
    text = "" if source.is_workbook else source.text().lstrip()
    if text.startswith(("{", "[")):
        plans = _from_json(parse_json(text, source.name), source.name)
    elif _SOL_ROUTE.search(text):
        plans = [_from_sol(text, source.name, problem)]
    else:
        plans = _from_table(read_table(source, _VISITS, Dialect()), problem)
    if not plans:
        raise InputError(f"{source.name} holds no plans.")
    taken = {plan.id for plan in plans}
    free = (f"p{number}" for number in range(1, 2 * len(plans) + 1) if f"p{number}" not in taken)
    plans = [plan if plan.id else plan.replace(id=next(free)) for plan in plans]
    for plan in plans:
        for number, route in enumerate(plan.routes, start=1):
            if stranger := next((stop for stop in route.stops if stop not in problem.index_of), None):
                what = "a depot; leave depots out" if stranger in problem.node_of else "no customer"
                raise InputError(
                    f"{source.name}, plan {plan.id}, route {number}: '{stranger[:40]}' is {what}."
                )
    return plans


def _from_json(content: Any, file: str) -> list[Plan]:
    if isinstance(content, dict) and isinstance(content.get("version"), int) and content["version"] > VERSION:
        raise InputError(f"{file} has format version {content['version']}. Upgrade Hedgeroute to open it.")
    try:
        plans = (
            content if isinstance(content, list) else [content] if "routes" in content else content["plans"]
        )
        return [
            Plan(
                id=str(plan.get("id", "")),
                name=plan.get("name", ""),
                routes=tuple(map(_route, plan["routes"])),
            )
            for plan in plans
        ]
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except (KeyError, TypeError, AttributeError):
        shape = '{"plans": [{"routes": [{"stops": ["2", "5"]}]}]}'
        raise InputError(f"{file} holds no plans. Write them like {shape}.") from None


def _route(given: Any) -> Route:
    route = {"stops": given} if isinstance(given, list) else given
    if not isinstance(route["stops"], list):
        raise TypeError
    stops = tuple(map(str, route["stops"]))
    return Route(stops=stops, vehicle_type=route.get("vehicle_type"), waits=route.get("waits"))


def _from_sol(text: str, file: str, problem: Problem) -> Plan:
    """Customer k is the k-th stop, whatever its id; 0 is the depot."""
    routes = []
    for number, line in enumerate(_SOL_ROUTE.findall(text), start=1):
        for word in line.split():
            if not word.isdecimal() or len(word) > 9 or int(word) > len(problem.stops):
                last = len(problem.stops)
                raise InputError(
                    f"{file}, route {number}: '{word[:40]}' is not a customer's number from 1 to {last}."
                )
        if stops := tuple(problem.stops[customer - 1].id for customer in map(int, line.split()) if customer):
            routes.append(Route(stops=stops))
    return Plan(routes=tuple(routes))


class _Visit(NamedTuple):
    order: float
    stop: str
    vehicle_type: str
    wait: float | None


def _from_table(table: Table, problem: Problem) -> list[Plan]:
    cells = Cells(table, table.match(_VISITS, ("route", "id")))
    visits: dict[str, dict[str, list[_Visit]]] = {}
    for row in filter(cells.fits_header, table.rows):
        written, route = str(cells.text(row, "id")), cells.text(row, "route")
        stop_id = written if written in problem.node_of else identifier(written)
        if key_of(route) in ("", "unserved", "notserved") or not stop_id:
            continue
        if stop_id not in problem.node_of:
            cells.fault(row, "id", f"'{stop_id[:40]}' is no customer")
        elif stop_id in problem.index_of:
            so_far = visits.setdefault(str(cells.text(row, "plan")), {}).setdefault(route, [])
            if (order := cells.number(row, "order")) is None:  # it stays behind the row above
                order = so_far[-1].order if so_far else -math.inf
            vehicle_type = str(identifier(cells.text(row, "vehicle_type")))
            so_far.append(_Visit(order, stop_id, vehicle_type, cells.number(row, "wait")))
    cells.raise_faults()
    return [
        Plan(id=plan_id, routes=tuple(map(_in_order, routes.values()))) for plan_id, routes in visits.items()
    ]


def _in_order(visits: list[_Visit]) -> Route:
    ordered = sorted(visits, key=lambda visit: visit.order)
    # A row moved to another route by hand still carries its old vehicle type.
    types = Counter(visit.vehicle_type for visit in ordered if visit.vehicle_type)
    has_waits = any(visit.wait is not None for visit in ordered)
    return Route(
        stops=tuple(visit.stop for visit in ordered),
        vehicle_type=types.most_common(1)[0][0] if types else None,
        waits=tuple(visit.wait or 0.0 for visit in ordered) if has_waits else None,
    )
