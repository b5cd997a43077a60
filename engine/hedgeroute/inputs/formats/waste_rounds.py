"""Taverna and Tilk's waste rounds: GeoJSON with the fleet in `info` and the minutes between places in `duration`."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from hedgeroute.inputs.formats.foreign import Foreign, unread_keys
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import SavedMatrix, Travel
from hedgeroute.problem.week import MOST_DAYS, MOST_VISITS, Week
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed

_TIP = "intermediateFacility"


class _Facts(Foreign):
    id: int = Field(ge=0)
    type: Literal["depot", "customer", "intermediateFacility"]
    demand: float = Field(0, ge=0)
    service: float = Field(0, ge=0)
    frequency: float = 1


class _Point(Foreign):
    coordinates: tuple[float, float]


class _Feature(Foreign):
    properties: _Facts
    geometry: _Point


class _Info(Foreign):
    maxCapacity: float | None = None
    numVehicles: int | None = None
    maxDuration: float | None = None
    planningHorizon: int = 1


class _Round(Foreign):
    info: _Info
    features: list[_Feature]
    duration: SavedMatrix


def is_waste_round(content: dict[str, Any]) -> bool:
    info = content.get("info")
    return (
        "features" in content and "duration" in content and isinstance(info, dict) and "maxCapacity" in info
    )


def read_waste_round(content: dict[str, Any], notify: Notify) -> Problem:
    """A customer has `frequency` visits in the `planningHorizon`. The cost is the driving time."""
    file = _Round(**content)
    depots, stops, tips = (
        [feature for feature in file.features if feature.properties.type == kind]
        for kind in ("depot", "customer", _TIP)
    )
    rows = _rows(file, [*depots, *stops, *tips])
    minutes = file.duration.values[np.ix_(rows, rows)]
    truck = VehicleType(
        name="truck",
        count=file.info.numVehicles,
        capacity=file.info.maxCapacity,
        max_duration=file.info.maxDuration,
        trips="any" if tips else 1,
        ends_empty=bool(tips),
    )
    horizon = file.info.planningHorizon
    week = Week(days=horizon) if 1 < horizon <= MOST_DAYS else None
    not_planned = []
    if horizon > MOST_DAYS:
        not_planned.append(
            f"The file spreads visits over {horizon} days by their 'frequency', which is not planned for: "
            f"a week's plan has at most {MOST_DAYS}."
        )
    problem = Problem(
        geographic=True,
        depots=[_place(feature) for feature in depots],
        stops=[_stop(feature, week) for feature in stops],
        reloads=[_place(feature) for feature in tips],
        fleet=[truck],
        travel=Travel(distances=minutes, times=minutes),
        not_planned=not_planned,
        week=week,
    )
    if tips:
        notify(
            f"This is a waste round with {counted(len(tips), 'tip')}. Trucks tip as often as they need, and before "
            "they go home. The cost is the driving time."
        )
    if unread := unread_keys(feature.properties for feature in file.features):
        notify(f"Kept as plain attributes: {listed(unread)}.")
    return problem


def _rows(file: _Round, features: list[_Feature]) -> list[int]:
    """Ids number the matrix's rows, unless it was cut down together with the features."""
    ids, size = [feature.properties.id for feature in features], len(file.duration.values)
    if max(ids, default=0) < size:
        return ids
    if size != len(features):
        raise InputError(
            f"'duration' has {size} rows for {len(features)} places, and none for the id {max(ids)}."
        )
    row_of = {feature.properties.id: row for row, feature in enumerate(file.features)}
    return [row_of[id_] for id_ in ids]


def _place(feature: _Feature) -> dict[str, Any]:
    facts, (x, y) = feature.properties, feature.geometry.coordinates
    attributes = {name: str(value) for name, value in (facts.model_extra or {}).items()}
    place = {"id": str(facts.id), "x": x, "y": y, "service": facts.service, "attributes": attributes}
    if facts.type == "customer":
        return place | {"attributes": attributes | {"frequency": facts.frequency}}
    return place | {"name": "Tip" if facts.type == _TIP else "Depot"}


def _stop(feature: _Feature, week: Week | None) -> dict[str, Any]:
    facts = feature.properties
    visits = week and min(max(facts.frequency, 0) / week.weeks, MOST_VISITS)
    return _place(feature) | {"demand": facts.demand, "visits": visits}
