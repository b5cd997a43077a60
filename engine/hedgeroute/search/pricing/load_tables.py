"""Builds the tables that the load kernels read."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.models.demand.grid import Floats, Grid, Integers
from hedgeroute.models.focal_states import STEP, focal_table, workspace
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Binomial, Poisson, Quantity, known
from hedgeroute.problem.uncertainty import all_demands
from hedgeroute.search.pricing.loads import (
    CASE,
    ENDS,
    HOLD,
    LOAD_MODE,
    LOADS,
    POINT,
    TYPICAL,
    LoadScratch,
    LoadTables,
)

_CELLS_PER_VEHICLE = 1024
_MOST_POINTS = 40
_TABLE_SIZE = 4096
_THIN_TAIL = 1e-8


def load_tables(pricer: Pricer, vehicles: Sequence[VehicleType]) -> LoadTables:
    problem, settings, cargo = pricer.problem, pricer.settings, pricer.loads.cargo
    mode = np.zeros(1, LOAD_MODE)
    needed = settings.demand_model in ("belief", "recourse") and any(v.capacity for v in vehicles)
    mode["belief"], mode["recourse"] = (
        needed and settings.demand_model == name for name in ("belief", "recourse")
    )
    mode["optimistic"], mode["returns"] = settings.attitude == "optimistic", settings.when_full == "return"
    carried = [vehicle.carrying.get("", 0.0) for vehicle in vehicles]
    is_simple = mode["recourse"] and not problem.day_kinds and not any(carried)
    by_mean = _by_mean(all_demands(problem), vehicles) if is_simple else None
    mode["additive"] = by_mean is not None
    mode["table_step"], table = by_mean or (1.0, np.zeros((1, 1, 2)))

    days = cargo.days if needed and by_mean is None else ()
    cases = [(day.mass, 0.0, case is day.cases[-1], case) for day in days for case in day.cases]
    row_of: dict[Quantity, int] = {known(0): 0}
    rows = [
        [0] * len(problem.depots) + [row_of.setdefault(d, len(row_of)) for d in case] for *_, case in cases
    ]
    grid = pricer.loads.grid if days else Grid(1.0)
    sets = [grid.sets(demand) for demand in row_of]
    # A vehicle with no limit only needs room for everything, and the kernels multiply capacities.
    capacities = [min(pricer.loads.capacity_steps(vehicle), 2**58) if days else 1 for vehicle in vehicles]
    cell = math.ceil(max((c for c in capacities if c < 2**58), default=1) / _CELLS_PER_VEHICLE)
    crowded = [np.ptp(s.highs) / _MOST_POINTS for s in sets if len(s.highs) > 2 * _MOST_POINTS]
    mode["cell"] = cell = max(cell, int(np.median(crowded)) if crowded else 1)
    mode["probabilistic"] = all(s.is_probabilistic for s in sets)

    ends, points = np.zeros((len(sets), 2), ENDS), list[tuple[int, float]]()
    for row, demand in enumerate(sets):
        for side, values in enumerate((demand.lows, demand.highs)):
            base, cells = _in_cells(values, demand.masses, cell, cautious=bool(mode["belief"]))
            ends[row, side] = base, values.max(), len(points), len(cells)
            points += cells
    typical, stops = (
        np.zeros(len(problem.places), TYPICAL),
        slice(len(problem.depots), -len(problem.reloads) or None),
    )
    typical["demand"][stops] = cargo.delivered[:, 0]
    collected = _steps_up(grid, cargo.collected[:, 0])
    collected[list(cargo.goes_to.values())] = -collected[list(cargo.goes_to)]
    typical["pickup"][stops] = _steps_up(grid, cargo.picked[:, 0]) + collected
    return LoadTables(
        mode,
        np.array(list(zip(capacities, _steps_up(grid, carried).tolist(), strict=True)), HOLD),
        np.array([case[:3] for case in cases], CASE),
        np.array(rows or [[0]], dtype=np.int64),
        ends,
        np.array(points, POINT),
        table,
        typical,
        *_homeward(problem, vehicles, np.arange(len(problem.places) if mode["recourse"] else 1)),
        focal_table(sets),
        load_scratch(0),
    )


def load_scratch(longest_walk: int) -> LoadScratch:
    laws = np.empty((2, LOADS * _CELLS_PER_VEHICLE + 2))
    return LoadScratch(
        laws, np.empty((2, LOADS + 1, longest_walk + 1)), np.zeros(longest_walk, STEP), workspace(512)
    )


def _homeward(
    problem: Problem, vehicles: Sequence[VehicleType], nodes: Integers
) -> tuple[Floats, NDArray[np.bool_]]:
    """A place to unload at is listed once for each network on which some vehicle drives there."""
    allowed = [[(problem.network_of(own), node) for node in problem.reload_nodes(own)] for own in vehicles]
    places = list(dict.fromkeys(place for own in allowed for place in own))
    there = [network.distance(nodes, place) for network, place in places]
    back = [network.distance(place, nodes) for network, place in places]
    return np.array([there, back]), np.array([[place in own for place in places] for own in allowed])


def _steps_up(grid: Grid, amounts: Sequence[float] | Floats) -> Integers:
    return np.ceil(np.divide(amounts, grid.unit) - 1e-6).astype(np.int64)


def _in_cells(
    values: Integers, masses: Floats, cell: int, cautious: bool
) -> tuple[int, list[tuple[int, float]]]:
    """A limit needs values rounded up, so that what the search allows is allowed. A price keeps their mean."""
    order = np.argsort(values)
    values, masses = values[order], masses[order]
    running = masses.cumsum()
    base = int(values[np.searchsorted(running, _THIN_TAIL)])
    top = values[min(int(np.searchsorted(running, 1 - _THIN_TAIL)), len(values) - 1)]
    offsets = np.maximum(np.where(values > top, values[-1] if cautious else top, values) - base, 0)
    places = np.minimum(offsets / cell, LOADS * _CELLS_PER_VEHICLE + 1)
    return base, spread_over_cells(np.ceil(places) if cautious else places, masses)


def spread_over_cells(places: Floats, masses: Floats) -> list[tuple[int, float]]:
    """Shares each mass between the whole numbers on either side, keeping the mean."""
    below = np.floor(places).astype(np.int64)
    law = np.bincount(
        np.append(below, below + 1), np.append(masses * (below + 1 - places), masses * (places - below))
    )
    return [(int(place), law[place]) for place in np.flatnonzero(law > 1e-14)]


def _by_mean(demands: Sequence[Quantity], vehicles: Sequence[VehicleType]) -> tuple[float, Floats] | None:
    """Sums of Poisson laws, or of binomial laws with one chance, stay in their family."""
    families = {d.chance if isinstance(d, Binomial) else type(d) for d in demands if d.most}
    if len(families) != 1 or not all(isinstance(d, Poisson | Binomial) for d in demands if d.most):
        return None
    from scipy import special

    family: Any = families.pop()
    largest = max(vehicle.capacity or 0 for vehicle in vehicles)
    step = 2.0 ** math.ceil(math.log2(LOADS * largest / _TABLE_SIZE))
    means = np.arange(_TABLE_SIZE + 1) * step

    def above(load: float) -> Floats:
        if family is Poisson:
            return special.pdtrc(load, means)
        spare = means / family - load
        return np.where(spare > 0, special.betainc(load + 1, np.maximum(spare, 1e-9), family), 0.0)

    table = np.zeros((len(vehicles), len(means), 2))
    for kind, vehicle in enumerate(vehicles):
        for load in np.arange(1, min(64, 2 * means[-1] / vehicle.room + 1)) * vehicle.room:
            table[kind, :, 0] += above(math.floor(load))
            table[kind, :, 1] += above(math.ceil(load) - 1) - above(math.floor(load))
    return step, table
