"""Builds the times that the search counts with, and the tables that the time models' kernels read."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hedgeroute.analysis.simulation.drawn_laws import drawn_law
from hedgeroute.jit.bundle import Variants
from hedgeroute.models.demand.grid import Floats
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.focal import focal_sets
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Focal, MassFunction, Normal, Quantity, known
from hedgeroute.problem.travel import NO_ROAD
from hedgeroute.search.kernel.layout import VEHICLE, Instance, Records
from hedgeroute.search.kernel.timetable import TIMED_CALL
from hedgeroute.search.pricing.clock_law import MOST_CELLS
from hedgeroute.search.pricing.soft import MOST_DEVIATIONS, MOST_SKEW, SKEWS, STEPS_PER_DEVIATION
from hedgeroute.search.pricing.times import ARRIVAL, LAW, PART, STAGE, TIME_MODE, TimeScratch, TimeTables
from hedgeroute.search.running.matrices import by_blocks

_KNOTS, _PLAYED_KNOTS, _MOST_DISTINCT_KNOTS = 200, 60, 400
_MOST_PARTS, _MOST_ROUGH_PARTS = 24, 3
_THIN_TAIL = 1e-4
# Past this many places, times that follow from the distances get no matrix. Those are in single precision, so a
# vehicle is taken to be this much slower.
_MOST_WITH_A_MATRIX, _SINGLE_ROUNDING = 2500, 1 + 2e-7
_NO_MATRIX = np.zeros((1, 1))

Leg = tuple[int, int]


class CountedTimes(NamedTuple):
    """What the search's own clock goes by: typical times, mean ones under `soft`, and otherwise a lower bound.

    Where there is a `pace` for each unit of distance, there is no matrix of `legs`.
    """

    legs: Floats
    pace: float
    services: Floats


def time_tables(
    pricer: Pricer, timed: bool, open_end: bool, ways: Sequence[VehicleType]
) -> tuple[Sequence[CountedTimes], TimeTables]:
    """`ways` has a vehicle for each way of travelling. An `open_end` is one more node, at no time from any other."""
    times, tables = zip(*(_tables_for(pricer, timed, open_end, way) for way in ways), strict=True)
    return times, _as_variants(tables)


def played_time_tables(pricer: Pricer, open_end: bool, ways: Sequence[VehicleType]) -> TimeTables:
    """With the laws that the simulation draws from, for the kernel of lateness."""
    return _as_variants([_played_tables_for(pricer, open_end, way) for way in ways])


def _as_variants(tables: Sequence[TimeTables]) -> TimeTables:
    own = TimeTables.__annotations__.keys() - {"scratch", "variants"}
    changes = tuple({name: getattr(other, name) for name in own} for other in tables[1:])
    return tables[0].replace(variants=Variants(changes))


def _tables_for(
    pricer: Pricer, timed: bool, open_end: bool, way: VehicleType
) -> tuple[CountedTimes, TimeTables]:
    problem, settings = pricer.problem, pricer.settings
    model = settings.time_model if timed else "typical"
    mode = np.zeros(1, TIME_MODE)
    mode["skip"], mode["soft"], mode["on_time"] = (model == name for name in ("skip", "soft", "on-time"))
    mode["first_on_time"], mode["places"] = settings.first_stop_on_time, len(problem.places)
    mode["early_weight"], mode["late_weight"] = settings.early_weight, settings.late_weight
    has_laws = model in ("skip", "on-time")
    masses, days = _days(problem) if has_laws else ((1.0,), (problem,))

    mode["plain_pace"] = pace = _plain_pace(pricer, days, way) if timed else 0.0
    plain = _NO_MATRIX.copy()
    if timed and not pace:
        plain = by_blocks(
            problem.network_of(way).plain_time, len(problem.places), np.float64, open_end, settings.workers
        )
    knots = _knots(plain, pace, problem, way) if has_laws or (timed and problem.travel_as) else np.arange(2.0)
    laws = [[_leg_law(day, knot) for knot in knots.tolist()] for day in days]
    arcs = [_own_arcs(day, problem, way) if timed else {} for day in days]
    services = [[day.service_at(node) for node in range(len(day.places))] for day in days]

    def counted(on_each_day: Sequence[Quantity]) -> float:
        return min(_counted(pricer, time) for time in on_each_day) if has_laws else on_each_day[0].typical

    legs = plain
    if model == "soft":
        assert settings.travel_gamma
        shape, scale, shift = settings.travel_gamma
        legs *= shape * scale + shift
        pace *= shape * scale + shift
        mode["variance_rate"] = shape * scale**2 / (shape * scale + shift)
        mode["skew_rate"] = 2 * scale * SKEWS / MOST_SKEW
    elif timed and (any(arcs) or any(day.travel_as for day in days)):
        values = np.array([counted(times) for times in zip(*laws, strict=True)])
        pace *= float((values[1:] / knots[1:]).min())
        legs = plain.copy() if has_laws else plain
        for row in legs[: len(problem.places), : len(problem.places)]:
            row[:] = np.where(row < NO_ROAD, np.interp(row, knots, values), NO_ROAD)
        for leg in {leg for own in arcs for leg in own}:
            legs[leg] = counted(
                [
                    own.get(leg) or day.network_of(way).times(leg)[0]
                    for own, day in zip(arcs, days, strict=True)
                ]
            )
    np.fill_diagonal(legs, 0.0)
    if mode["plain_pace"][0]:
        pace = max(pace, 1e-12)
    times = CountedTimes(legs, pace, np.array([counted(own) for own in zip(*services, strict=True)]))

    ends = partial(_ends, is_upper=model == "on-time" or settings.attitude == "pessimistic")
    rows = _rows(laws, arcs, services, ends) if has_laws else _rows([], [{}], [[known(0)]], ends)
    tails = _gamma_tails() if model == "soft" else np.zeros((1, 1, 1, 1))
    scratch = time_scratch(None, 0)
    return times, TimeTables(mode, np.array(masses), plain, knots, *rows, tails, scratch, Variants())


def _played_tables_for(pricer: Pricer, open_end: bool, way: VehicleType) -> TimeTables:
    problem, settings, model = pricer.problem, pricer.settings, pricer.settings.time_model
    mode, (masses, days) = np.zeros(1, TIME_MODE), _days(problem)
    mode["places"], mode["late_price"] = len(problem.places), settings.late_price
    mode["starts_as_typical"], mode["clock_is_kept"] = (model == "typical",) * 2
    mode["pays_for_misses"] = model == "skip"
    mode["plain_pace"] = pace = _plain_pace(pricer, days, way)
    plain = _NO_MATRIX.copy()
    if not pace:
        plain = by_blocks(
            problem.network_of(way).plain_time, len(problem.places), np.float64, open_end, settings.workers
        )
    knots = _knots(plain, pace, problem, way, _PLAYED_KNOTS)
    gamma = settings.travel_gamma if model == "soft" else None
    laws = [
        [_gamma_law(knot, *gamma) if gamma else _leg_law(day, knot) for knot in knots.tolist()]
        for day in days
    ]
    arcs = [{} if gamma else _own_arcs(day, problem, way) for day in days]
    services = [[day.service_at(node) for node in range(len(day.places))] for day in days]
    rows = _rows(laws, arcs, services, _drawn)
    return TimeTables(
        mode, np.array(masses), plain, knots, *rows, np.zeros((1, 1, 1, 1)), time_scratch(None, 0), Variants()
    )


def time_scratch(instance: Instance | None, longest_walk: int) -> TimeScratch:
    unpaid = instance.vehicles.copy() if instance else np.zeros(0, VEHICLE)
    unpaid["minute_cost"], unpaid["overtime_cost"], unpaid["max_duration"] = 0, 0, math.inf
    # Each window of a place can add a part to those of the cells, and so can each that is late.
    most_parts = 2 * (MOST_CELLS + 2 + (int(instance.nodes["windows"].max()) if instance else 0))
    calls, stages = np.zeros(longest_walk + 2, TIMED_CALL), np.zeros(longest_walk + 3, STAGE)
    return TimeScratch(
        calls, stages, np.zeros((3, most_parts), PART), np.zeros(longest_walk, ARRIVAL), unpaid
    )


def _days(problem: Problem) -> tuple[tuple[float, ...], tuple[Problem, ...]]:
    """The problem's own times come first, even where only its kinds of day can happen."""
    kinds = problem.time_kinds
    masses, days = zip(*(kinds if kinds[0][1] is problem else ((0.0, problem), *kinds)), strict=True)
    return masses, days


def _counted(pricer: Pricer, time: Quantity) -> float:
    """No route that the model allows is late by these times."""
    settings = pricer.settings
    if settings.time_model == "skip" or not pricer.lowest_level.on_time:
        return time.least
    if isinstance(time, Normal):  # a sum of these passes its mean on half of the days
        return time.typical if pricer.lowest_level.on_time >= 0.5 else time.least
    # A break and the longest duration bind at typical times.
    return min(time.typical, *(focal.high for focal in focal_sets(time)))


def _plain_pace(pricer: Pricer, days: Sequence[Problem], way: VehicleType) -> float:
    """The plain time for a unit of distance, where a matrix would be too large and can be done without."""
    problem, travel = pricer.problem, pricer.problem.network_of(way).travel
    if (
        len(problem.places) <= _MOST_WITH_A_MATRIX
        or travel.times is not None
        or any(d.travel.arcs for d in days)
    ):
        return 0.0
    if pricer.settings.time_model == "typical" and _leg_law(problem, 0.0).typical:
        return 0.0
    nodes = np.arange(len(problem.places))
    farthest = int(np.argmax(problem.network_of(way).distance(0, nodes) % NO_ROAD))
    length = float(problem.network_of(way).distance(0, farthest))
    return (
        _SINGLE_ROUNDING * float(problem.network_of(way).plain_time(0, farthest)) / length if length else 0.0
    )


def _knots(plain: Floats, pace: float, problem: Problem, way: VehicleType, count: int = _KNOTS) -> Floats:
    """Plain times at which the legs' laws are worked out: all that there are or, between these, by interpolation."""
    if pace:
        from_depot = problem.network_of(way).plain_time(0, np.arange(len(problem.places)))
        longest = 2 * from_depot.max(initial=0, where=from_depot < NO_ROAD)
    else:
        if len(np.unique(plain[:20])) < _MOST_DISTINCT_KNOTS:
            distinct = np.unique(np.concatenate([[0.0, 1e-3], *(np.unique(row) for row in plain)]))
            if len(distinct) <= _MOST_DISTINCT_KNOTS:
                return distinct[distinct < NO_ROAD]
        longest = max(row.max(initial=0, where=row < NO_ROAD) for row in plain)
    return np.linspace(0, 1, count) ** 2 * max(longest, 1e-3) * (1 + 1e-6)


def _leg_law(day: Problem, plain: float) -> Quantity:
    return day.network.template.apply(plain) if day.network.template else known(plain)


def _gamma_law(plain: float, shape: float, scale: float, shift: float) -> Quantity:
    """In slices that grow thinner toward the long times."""
    from scipy.special import gammaincinv

    if not plain:
        return known(0)
    left = np.append(np.linspace(1, 0.1, 10), [0.05, 0.02, 0.005, 0.001, 0.0])
    times = shift * plain + scale * gammaincinv(shape * plain, 1 - (left[:-1] + left[1:]) / 2)
    slices = zip(times.tolist(), (-np.diff(left)).tolist(), strict=True)
    return MassFunction(tuple(Focal(((time, time),), mass) for time, mass in slices))


def _ends(time: Quantity, is_upper: bool) -> dict[float, float]:
    ends: dict[float, float] = defaultdict(float)
    for focal in focal_sets(time):
        ends[focal.high if is_upper else focal.low] += focal.mass
    return ends


def _drawn(time: Quantity) -> dict[float, float]:
    return {value: chance for value, chance in np.transpose(drawn_law(time)).tolist() if chance}


def _own_arcs(day: Problem, problem: Problem, way: VehicleType) -> dict[Leg, Quantity]:
    """The legs whose time on this day does not follow from the problem's plain time."""
    network = day.network_of(way)
    changed = (leg for leg, arc in network.arcs.items() if arc != problem.network_of(way).arcs.get(leg))
    return {leg: network.times(leg)[0] for leg in changed if day is not problem} | network.uncertain_arcs


def _rows(
    laws: list[list[Quantity]],
    arcs: list[dict[Leg, Quantity]],
    services: list[list[Quantity]],
    values_of: Callable[[Quantity], dict[float, float]],
) -> tuple[NDArray[np.int32], NDArray[np.int32], Records, Records]:
    """The rows of the arcs and of the services, all the laws, and their parts."""
    times, row_of = [known(0), *(law for own in laws for law in own)], dict[Quantity, int]()

    def row(time: Quantity) -> int:
        if time not in row_of:
            row_of[time] = len(times)
            times.append(time)
        return row_of[time]

    size = len(services[0]) if any(arcs) else 0
    arc_rows = np.zeros((len(arcs), size, size), np.int32)
    for rows, own in zip(arc_rows, arcs, strict=True):
        for leg, time in own.items():
            rows[leg] = row(time)
    service_rows = np.array([[row(time) for time in own] for own in services], np.int32)
    records, parts = [], list[tuple[float, float, float]]()
    for time in times:
        ends = values_of(time)
        mean = math.fsum(end * mass for end, mass in ends.items()) if len(ends) > 1 else min(ends)
        radius, first = max(abs(end - mean) for end in ends), len(parts)
        exact = [(ends[end], (end - mean) / (radius or 1.0), 0.0) for end in sorted(ends)]
        parts += _merged(exact, _MOST_PARTS)
        last = len(parts)
        parts += _merged(exact, _MOST_ROUGH_PARTS)
        records.append((time.typical, time.most, mean, radius, first, last, len(parts)))
    return arc_rows, service_rows, np.array(records, LAW), np.array(parts, PART)


def _merged(parts: list[tuple[float, float, float]], most: int) -> list[tuple[float, float, float]]:
    """At most so many parts of equal width, each with the mean and variance of the values in it."""
    if len(parts) <= most:
        return parts
    masses, values, _ = np.array(parts).T
    low, high = values[
        np.minimum(np.searchsorted(masses.cumsum(), (_THIN_TAIL, 1 - _THIN_TAIL)), len(parts) - 1)
    ]
    low, high = (low, high) if low < high else (values[0], values[-1])
    cells = np.clip(((values - low) / (high - low) * most).astype(int), 0, most - 1)
    moments = np.array([np.bincount(cells, masses * values**power) for power in range(3)]).T
    return [
        (mass, one / mass, max(0.0, two / mass - (one / mass) ** 2)) for mass, one, two in moments if mass
    ]


@cache
def _gamma_tails() -> Floats:
    from hedgeroute.models.time.soft import moments_above

    past = np.linspace(-MOST_DEVIATIONS, MOST_DEVIATIONS, 2 * MOST_DEVIATIONS * STEPS_PER_DEVIATION + 1)
    tails = np.empty((2, SKEWS, len(past), 3))
    for row in range(SKEWS):
        shape = (2 / ((row + 0.5) * MOST_SKEW / SKEWS)) ** 2
        root, shapes = math.sqrt(shape), np.full(len(past), shape)
        chance, first, second = moments_above(shapes, 1 / root, root - past)
        tails[1, row] = np.column_stack([second, 2 * first, 2 * chance])
        chance, first, second = moments_above(shapes, 1 / root, root + past)
        tails[0, row] = np.column_stack([1 + past**2 - second, 2 * (past + first), 2 * (1 - chance)])
    return np.maximum(tails, 0)
