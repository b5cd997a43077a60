"""The arrays that the rules of a working day add to those of `kernel.layout`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle
from hedgeroute.search.kernel.layout import Records, record
from hedgeroute.search.kernel.segments import SPAN

# `walked`: a break, several windows or rush hours make spans a mere bound, so `timetable` has the last word.
# Spans count every leg at the `least_factor` of the day's traffic.
WORKDAY_MODE = record(walked="?", least_factor="f8")
# A vehicle's limit in one measure. `weight` turns an excess into a number of usual stops.
HOLD = record(capacity="f8", carrying="f8", weight="f8")
# A node's distance to the nearest place where a vehicle may reload, and from the nearest.
NEAREST_RELOAD = record(to_reload="f4", from_reload="f4")

# The gap between a link and the next, with all that lies on either side of it. A stop put there may make its trip
# leave later, so the day up to the link is kept in two parts, to be joined around that wait.
GAP: Any = np.dtype(
    [
        ("leaves", "f8"),  # the link, at the earliest
        ("earlier", SPAN),  # up to the arrival at the place where the link's trip begins
        ("head", SPAN),  # from the loading there up to the link
        ("rest", SPAN),  # from the next link to the finish
        ("loading", "f8"),  # the least that it takes
        ("head_release", "f8"),  # the latest release on the link's trip, up to the link
        ("tail_release", "f8"),  # and on the next link's trip, from there on
    ],
    align=True,
)
HEAD, TAIL = range(2)
# A route by its segments alone. `idle` is its least waiting, and `crowded` a position on an overloaded trip, or 0.
# `inserted` is the position of a stop just put in, or 0: the gaps then need going over only outwards from it.
SURVEY = record(trips="i8", overload="f8", lateness="f8", wages="f8", idle="f8", crowded="i8", inserted="i8")


class Workday(Bundle):
    """`loads[node, measure]`, `holds[kind, measure]`, `nearest_reload[kind, node]` and `reloads[kind]` are fixed.

    A row of `reloads` has the places where that kind may reload, and then DIRECT. The gap after a stop has the stop's
    number, and those after the routes' starts follow the nodes. `gap_loads[gap, measure]` has the link's trip up to it
    (HEAD), and the next link's trip from there on (TAIL). Gaps and `surveys` agree with a route after `survey`.

    The slots just below the last hold an empty route of each kind, so that a new route is tried like any other.
    """

    mode: Records
    loads: Records
    holds: Records
    reloads: NDArray[np.int32]
    nearest_reload: Records
    gaps: Records
    gap_loads: Records
    surveys: Records
    placings: Records
    calls: Records
