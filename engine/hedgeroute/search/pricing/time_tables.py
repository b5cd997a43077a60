"""Builds the travel-time matrix and the tables that the time kernels read."""

import math
from functools import cache

import numpy as np

from hedgeroute.models.grid import Floats
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.focal import focal_sets
from hedgeroute.problem.quantity import Quantity, known
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.search.matrices import by_blocks
from hedgeroute.search.pricing.load_tables import spread_over_cells
from hedgeroute.search.pricing.loads import POINT
from hedgeroute.search.pricing.times import (
    ARRIVAL,
    DELAY,
    MOST_SKEW,
    REACH,
    SKEWS,
    STEPS_PER_DEVIATION,
    TIME_MODE,
    TimeTables,
)

_KNOTS = 200
_BINS_PER_DELAY = 5
_MOST_BINS = 512


def time_tables(pricer: Pricer, timed: bool) -> tuple[Floats, TimeTables]:
    """The matrix holds least times under `skip`, mean times under `soft`, and typical times otherwise."""
    problem, settings, network = pricer.problem, pricer.settings, pricer.problem.network
    mode, skip = np.zeros(1, TIME_MODE), timed and settings.time_model == "skip"
    mode["skip"], mode["soft"] = skip, settings.time_model == "soft"
    time = by_blocks(network.plain_time, network.size if timed else 1, np.float64)
    arc_delays = np.zeros(time.shape if skip else (1, 1), np.int32)
    row_of: dict[Quantity, int] = {known(0): 0}

    if settings.time_model == "soft":
        assert settings.travel_gamma
        shape, scale, shift = settings.travel_gamma
        time *= shape * scale + shift
        mode["variance_rate"] = shape * scale**2 / (shape * scale + shift)
        mode["skew_rate"] = 2 * scale * SKEWS / MOST_SKEW
    elif timed:
        if network.template:
            # A template is linear in the plain time, so a few knots stand for all arcs.
            knots = np.linspace(0, 1, _KNOTS) ** 2 * max(1e-9, time.max(initial=0, where=time < NO_ROAD))
            laws = [network.template.apply(knot) for knot in knots.tolist()]
            values = [law.least if skip else law.typical for law in laws]
            rows = np.array([row_of.setdefault(law, len(row_of)) if skip else 0 for law in laws])
            for origin, plain in enumerate(time):
                if skip:
                    arc_delays[origin] = rows[np.minimum(np.searchsorted(knots, plain), _KNOTS - 1)]
                plain[:] = np.where(plain < NO_ROAD, np.interp(plain, knots, values), NO_ROAD)
        for leg, law in network.uncertain_arcs.items():
            time[leg] = law.least if skip else law.typical
            if skip:
                arc_delays[leg] = row_of.setdefault(law, len(row_of))
    services = [row_of.setdefault(law, len(row_of)) if skip else 0 for law in problem.services]
    service_delays = np.array([0] * len(problem.depots) + services, np.int32)
    mode["bin"], delays, points = _delays(
        list(row_of), np.bincount(np.append(arc_delays[:200], service_delays))
    )
    tails = _gamma_tails() if settings.time_model == "soft" else np.zeros((1, 1, 1, 1))
    return time, TimeTables(
        mode, arc_delays, service_delays, delays, points, tails, np.empty((1, 1)), np.zeros(1, ARRIVAL)
    )


def with_own_scratch(tables: TimeTables, longest_route: int) -> TimeTables:
    return tables._replace(laws=np.empty((2, _MOST_BINS)), arrivals=np.zeros(longest_route, ARRIVAL))


def _delays(laws: list[Quantity], uses: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    ends = [np.array([(focal.high - law.least, focal.mass) for focal in focal_sets(law)]).T for law in laws]
    # Short arcs are the ones that get driven, so the bins suit the smaller delays.
    sizes = np.array([np.average(delay, weights=mass * (delay > 0) + 1e-12) for delay, mass in ends])
    common = np.repeat(sizes[: len(uses)], uses * (sizes[: len(uses)] > 0))
    size = float(np.quantile(common, 0.3)) / _BINS_PER_DELAY if len(common) else 1.0
    delays, points = np.zeros(len(laws), DELAY), list[tuple[int, float]]()
    for row, (law, (delay, mass)) in enumerate(zip(laws, ends, strict=True)):
        cells = spread_over_cells(np.minimum(delay / size, _MOST_BINS - 2), mass)
        delays[row] = law.typical - law.least, law.most - law.least, len(points), len(cells)
        points += cells
    return size, delays, np.array(points, POINT)


@cache
def _gamma_tails() -> Floats:
    from hedgeroute.models.soft import moments_above

    past = np.linspace(-REACH, REACH, 2 * REACH * STEPS_PER_DEVIATION + 1)
    tails = np.empty((2, SKEWS, len(past), 3))
    for row in range(SKEWS):
        shape = (2 / ((row + 0.5) * MOST_SKEW / SKEWS)) ** 2
        root, shapes = math.sqrt(shape), np.full(len(past), shape)
        chance, first, second = moments_above(shapes, 1 / root, root - past)
        tails[1, row] = np.column_stack([second, 2 * first, 2 * chance])
        chance, first, second = moments_above(shapes, 1 / root, root + past)
        tails[0, row] = np.column_stack([1 + past**2 - second, 2 * (past + first), 2 * (1 - chance)])
    return np.maximum(tails, 0)
