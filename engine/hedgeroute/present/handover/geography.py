"""A plan for other maps: GeoJSON for a GIS, GPX for a navigation device."""

import json
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

from hedgeroute.inputs.roads.fetching import street_legs
from hedgeroute.present.colours import route_colour
from hedgeroute.present.handover.naming import route_title
from hedgeroute.present.handover.tables import stop_rows
from hedgeroute.present.itinerary import Itinerary, itineraries
from hedgeroute.problem.places import Place
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats, roads
from hedgeroute.util.text import one_line

_COORDINATE_COLUMNS = ("lat", "lon", "x", "y")


def as_geojson(result: Result, plan: Plan) -> bytes:
    """A line for each route, along the streets of a map, and a point for each place."""
    problem, tours = result.problem, itineraries(result, plan)
    features = []
    for tour in tours:
        places = [tour.depot, *tour.places]
        properties = {
            "kind": "route",
            "route": tour.number,
            "vehicle": tour.route.vehicle,
            **({"driver": tour.route.driver} if tour.route.driver else {}),
            "vehicle_type": tour.vehicle.name,
            "stops": tour.route.stops,
            **({"path": tour.route.path} if tour.route.reloads else {}),
            "stroke": route_colour(tour.number - 1),
        }
        line: list[Any] = [[place.x, place.y] for place in places]
        walk = [problem.node_of[place.id] for place in places]
        if problem.travel.streets and (legs := street_legs(problem, walk, vehicle=tour.vehicle)):
            line = [legs[0][0], *(point for leg in legs for point in leg[1:])]
        features.append(_feature("LineString", line, properties | tour.route.metrics))
    for kind, others in (("depot", problem.depots), ("reload", problem.reloads)):
        features += [
            _feature("Point", [p.x, p.y], {"kind": kind, "id": p.id, "name": p.name}) for p in others
        ]
    for row in stop_rows(problem, plan, tours):
        if row.get("kind") in ("reload", "break"):
            continue
        stop = problem.stop(str(row["id"]))
        facts = {name: value for name, value in row.items() if name not in _COORDINATE_COLUMNS}
        features.append(
            _feature("Point", [stop.x, stop.y], facts | {"kind": "stop" if row["route"] else "unserved"})
        )
    collection = {"type": "FeatureCollection", "name": formats.plan_title(plan), "features": features}
    if problem.travel.streets and (credit := roads.credit(problem)):
        collection["attribution"] = credit
    return json.dumps(collection, ensure_ascii=False).encode()


def as_gpx(result: Result, plan: Plan, only: list[Itinerary] | None = None) -> bytes:
    """A GPX 1.1 route for each vehicle, from its depot to where its day ends."""
    root = ElementTree.Element(
        "gpx", version="1.1", creator="Hedgeroute", xmlns="http://www.topografix.com/GPX/1/1"
    )
    _named(ElementTree.SubElement(root, "metadata"), formats.plan_title(plan))
    for tour in itineraries(result, plan) if only is None else only:
        route = _named(
            ElementTree.SubElement(root, "rte"), route_title(result.problem, tour.number, tour.route)
        )
        _route_point(route, tour.depot, f"Leave at {formats.clock(tour.leaves, result.problem)}")
        calls = [(entry.visit, entry.transfer) for entry in tour.entries if entry.visit.kind != "break"]
        for place, (visit, transfer) in zip(tour.places, [*calls, (tour.home, "")], strict=False):
            arrive = f"Arrive {formats.clock_range(visit.earliest, visit.latest, result.problem)}"
            _route_point(route, place, f"{arrive}. {one_line(transfer)}" if transfer else arrive)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _feature(shape: str, coordinates: list[Any], properties: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _named(element: ElementTree.Element, name: str) -> ElementTree.Element:
    ElementTree.SubElement(element, "name").text = one_line(name)
    return element


def _route_point(route: ElementTree.Element, place: Place, description: str) -> None:
    point = ElementTree.SubElement(route, "rtept", lat=f"{place.y:.7f}", lon=f"{place.x:.7f}")
    ElementTree.SubElement(_named(point, place.label), "desc").text = description
