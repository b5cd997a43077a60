"""Weeks in Taverna and Tilk's format: made-up ones, and a checker. Nothing here comes from the engine."""

import math
import random
from collections import defaultdict
from itertools import pairwise

import numpy as np

TIP = "intermediateFacility"


def checked_cost(file, days):
    """The driving time of the paths of each day, from 1. It asserts every rule."""
    info, minutes = file["info"], file["duration"]
    facts = {feature["properties"]["id"]: feature["properties"] for feature in file["features"]}
    horizon, visited, cost = info["planningHorizon"], defaultdict(list), 0.0
    for day, paths in days.items():
        assert 1 <= day <= horizon and len(paths) <= info["numVehicles"], day
        for path in paths:
            load = 0.0
            for node in path:
                assert facts[node]["type"] != "depot"
                load = 0.0 if facts[node]["type"] == TIP else load + facts[node]["demand"]
                assert load <= info["maxCapacity"], (day, path)
                visited[node].append(day)
            driving = sum(minutes[a][b] for a, b in pairwise([0, *path, 0]))
            assert facts[path[-1]]["type"] == TIP, (day, path)
            assert driving + sum(facts[node]["service"] for node in path) <= info["maxDuration"], (day, path)
            cost += driving
    for node, own in facts.items():
        if own["type"] == "customer":
            gap = horizon // int(own["frequency"])
            assert sorted(visited[node]) in [
                list(range(first, horizon + 1, gap)) for first in range(1, gap + 1)
            ]
    return cost


def generated_week(seed, customers, horizon, vehicles, slack=1.25):
    """A town with two tips and one-way streets. The day is `slack` times as long as a rough estimate of its work."""
    rng, side = random.Random(seed), 22 * (customers / 40) ** 0.25
    points = np.array([[rng.uniform(0, side), rng.uniform(0, side)] for _ in range(customers + 3)])
    minutes = np.hypot(*(points[:, None] - points).T) * np.random.default_rng(seed).uniform(
        1, 1.25, (len(points),) * 2
    )
    minutes = np.ceil(minutes)
    for node in range(len(points)):
        minutes = np.minimum(minutes, minutes[:, [node]] + minutes[node])
    often = [times for times in range(1, horizon + 1) if horizon % times == 0]
    weights = [4 if times in (1, 2, 3) else 1 for times in often]
    facts = [{"type": "depot", "frequency": 0, "demand": 0, "service": 0}]
    for _ in range(customers):
        own = {
            "frequency": rng.choices(often, weights)[0],
            "demand": rng.randint(15, 40),
            "service": rng.randint(2, 9),
        }
        facts.append({"type": "customer"} | own)
    facts += [{"type": TIP, "frequency": 0, "demand": 0, "service": 0}] * 2
    capacity, daily = round(140 * max(1, customers / 250)), sum(own["frequency"] for own in facts) / horizon
    work = 5.5 * daily + 0.8 * side * math.sqrt(daily) + 0.6 * side * (27.5 * daily / capacity + vehicles)
    info = {"numVehicles": vehicles, "maxDuration": round(slack * work / vehicles), "maxCapacity": capacity}
    return {
        "type": "FeatureCollection",
        "info": info | {"planningHorizon": horizon},
        "features": [
            {
                "type": "Feature",
                "properties": {"id": number} | own,
                "geometry": {"type": "Point", "coordinates": (9 + point / 200).tolist()},
            }
            for number, (own, point) in enumerate(zip(facts, points, strict=True))
        ],
        "duration": minutes.tolist(),
    }
