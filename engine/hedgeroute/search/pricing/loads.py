"""The tables of uncertain demands, and the sum of two laws, which the belief and recourse kernels share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle
from hedgeroute.jit.compiling import kernel_inline
from hedgeroute.models.focal_states import FocalTable, Workspace
from hedgeroute.search.kernel.layout import Records, record

LOWER, UPPER = 0, 1
# Overflows are followed up to this many vehicle loads.
LOADS = 4
THIN = 1e-10

# The law of the lower or upper ends of a demand's focal sets: `base`, plus the `count` points from `first` on.
ENDS = record(base="i8", most="i8", first="i8", count="i8")
POINT = record(cell="i8", mass="f8")
# One case of a kind of day. The last case of each `ends_day`, and has the day's weight in a trip's -log(belief).
CASE = record(mass="f8", weight="f8", ends_day="?")
# A kind of vehicle. `carrying` is on board before its first trip.
HOLD = record(capacity="i8", carrying="i8")
# A node's typical demand, and its typical pickup in steps of the grid. A pair's amount is picked up at its
# collection, and with a minus sign at its delivery.
TYPICAL = record(demand="f8", pickup="i8")
# Laws are held in cells of `cell` steps. `returns`: a vehicle that is exactly full goes to unload.
LOAD_MODE = record(
    belief="?",
    recourse="?",
    optimistic="?",
    returns="?",
    additive="?",
    probabilistic="?",
    cell="i8",
    table_step="f8",
)
# What is remembered of a trip. A chance of NaN has not been needed yet.
TRIP_PRICE = record(key="u8", belief="f8", plausibility="f8", neg_log_belief="f8", recourse="f4")


class LoadScratch(Bundle):
    """`fits[side, k, i]` is the chance that the first i stops fit k + 1 vehicles.

    `fits[side, -1, i]` is the chance that they fill one exactly.
    """

    laws: NDArray[np.float64]
    fits: NDArray[np.float64]
    steps: Records
    space: Workspace


class LoadTables(Bundle):
    """`rows[case, node]` is a demand's row in `ends` and `focals`. Loads are whole steps of the pricer's grid.

    Where the law of a load depends only on its mean, `by_mean[kind, mean]` has the expected number of overflows
    and the chance of being exactly full. `homeward[way, place, node]` is the distance to (0) or from (1) a place
    to unload at, and `unloads[kind, place]` says whether a vehicle may.
    """

    mode: Records
    holds: Records
    cases: Records
    rows: NDArray[np.int64]
    ends: Records
    points: Records
    by_mean: NDArray[np.float64]
    typical: Records
    homeward: NDArray[np.float64]
    unloads: NDArray[np.bool_]
    focals: FocalTable
    scratch: LoadScratch


@kernel_inline
def add_law(points: Any, law: Any, width: int, summed: Any, most_cells: int, thin: float) -> int:
    """Writes the law of a sum, cut off at `most_cells` and where it grows `thin`, and returns its width."""
    grown = max(0, min(width + points[len(points) - 1].cell, most_cells, len(summed)))
    for place in range(grown):
        summed[place] = 0.0
    for point in points:
        shifted, mass = summed[point.cell :], point.mass
        for place in range(min(width, grown - point.cell)):
            shifted[place] += mass * law[place]
    while grown > 1 and summed[grown - 1] < thin:
        grown -= 1
    return grown
