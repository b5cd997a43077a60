"""Some routes of a plan, searched as if they were all of it.

To the kernel, the other stops are like those of a locked route: worth nothing, and so never put in. The nodes keep
their numbers, so every group reads the problem's own matrices and tables.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hedgeroute.search.kernel.layout import Instance
from hedgeroute.search.running.encoding import Routes


@dataclass(frozen=True, eq=False)
class Group:
    """One group, for one `stage` of its task's cooling: from one share of it to another.

    `stops` are those of its `routes`, and any unserved ones that it may take in: this `share` of the plan's.
    It has so many `vehicles` of each kind. Its cap is `risk_kept` times the risk that it starts with, and `spare_risk`.
    The `price` of risk is where the stage before left it.
    """

    routes: Routes
    stops: NDArray[np.int32]
    share: float
    vehicles: NDArray[np.int64]
    stage: tuple[float, float] = (0.0, 1.0)
    risk_kept: float = 1.0
    spare_risk: float = 0.0
    price: float = 1.0

    def within(self, instance: Instance) -> Instance:
        nodes, vehicles = instance.nodes.copy(), instance.vehicles.copy()
        is_other = np.ones(len(nodes), bool)
        is_other[self.stops] = False
        nodes["worth"][is_other] = nodes["prize"][is_other] = 0
        vehicles["count"] = self.vehicles
        # Own neighbours come first. Any other node borrows those of a stop here, so work that begins there is not lost.
        own = instance.neighbours.take(self.stops, axis=0)
        is_foreign = is_other.take(own)
        border = np.flatnonzero(is_foreign.any(axis=1))
        order = np.argsort(is_foreign[border], axis=1, kind="stable")
        own[border] = np.take_along_axis(own[border], order, 1)
        rows = np.arange(len(nodes)) % len(self.stops)
        rows[self.stops] = np.arange(len(self.stops))
        return instance.replace(nodes=nodes, vehicles=vehicles, neighbours=own.take(rows, axis=0))
