"""Kernels that find the pairs that a change to a route has parted."""

import numpy as np

from hedgeroute.jit.compiling import kernel_apart, kernel_part
from hedgeroute.search.kernel.layout import DIRECT, CurrentPlan, Instance
from hedgeroute.search.kernel.ruin import take
from hedgeroute.search.kernel.workday.layout import Workday


@kernel_apart
def take_parted(instance: Instance, plan: CurrentPlan) -> None:
    """Take each pair of the changed routes whose delivery no longer follows its collection on one trip."""
    run = plan.run[0]
    for saved in plan.saved_routes[: run.touched]:
        links = plan.links[saved.slot]
        for position in range(1, plan.routes[saved.slot].size + 1):
            run.stamp += position == 1 or links[position - 1].via != DIRECT
            stop = links[position].node
            plan.visits[stop].seen = run.stamp
            if plan.visits[instance.requests[stop].first].seen != run.stamp:
                take(instance, plan, stop)


@kernel_part
def review_pairs(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> None:
    """A settled route is broken if it parts a pair or, where no working day counts its load, if it is overloaded."""
    route, links = plan.routes[slot], plan.links[slot]
    pairs, load, peak, is_parted = 0, 0.0, 0.0, False
    for position in range(1, route.size + 1):
        link = links[np.uint32(position)]
        request = instance.requests[np.uint32(link.node)]
        collected = plan.visits[np.uint32(request.first)]
        pairs, load = (
            pairs + (request.last != link.node) - (request.first != link.node),
            load + request.change,
        )
        is_parted |= (collected.route != slot) | (collected.position > position)
        is_parted |= (pairs > 0) & (link.via != DIRECT)
        peak = max(peak, load)
    route.broken |= is_parted or pairs > 0
    if workday is None:
        route.broken |= peak > instance.vehicles[route.vehicle].capacity
