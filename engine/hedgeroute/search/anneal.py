"""The main search's loop: ruin and recreate under simulated annealing."""

import math
from typing import Any

from hedgeroute.compiling import kernel, kernel_inline, kernel_step
from hedgeroute.random_bits import below, uniform
from hedgeroute.search.archive import Archive, offer
from hedgeroute.search.goal import distance_price, measure_trial, opening_price, risk_price, steer
from hedgeroute.search.layout import Best, Draft, Instance, Scratch
from hedgeroute.search.pricing.route import Pricing, reprice
from hedgeroute.search.recreate import recreate, sort_removed
from hedgeroute.search.route_log import RouteLog, log_route
from hedgeroute.search.routes import resize, reverse, settle, touch, undo
from hedgeroute.search.ruin import close_up, ruin, take

_MOST_RECALLED = 8
_STAY_NEIGHBOURS = 50
_URGENCY_STEP = 0.02
_REVIEW_EVERY = 128
_LOGGED_WITHIN = 0.015


@kernel_inline
def _route_price(instance: Instance, draft: Draft, route: Any) -> float:
    vehicle, goal = instance.vehicles[route.vehicle], draft.goal
    risk = risk_price(instance, goal, vehicle, route.recourse, route.time_penalty, route.likeness)
    return opening_price(goal, vehicle) + distance_price(goal, vehicle) * route.length + risk


@kernel_step
def _adopt(instance: Instance, pricing: Pricing, draft: Draft, scratch: Scratch) -> None:
    """Take on the routes that the caller wrote in, shed stops until each is allowed, and list all that are out."""
    run = draft.run[0]
    for slot in range(run.slots):
        route = draft.routes[slot]
        size, route.size = route.size, 0
        touch(draft, slot)
        resize(draft, route, size, route.vehicle)
        settle(instance, draft, slot)
    for slot in range(run.slots):
        route = draft.routes[slot]
        while route.size:
            reprice(instance, pricing, draft, scratch.walk, slot)
            if not (route.broken or route.refused or route.room < 0):
                break
            run.removed = 0
            take(draft, draft.calls[slot, route.size if uniform(draft.random) < 0.5 else 1].node)
            close_up(instance, draft)
    run.removed = 0
    for stop in scratch.waiting[: len(instance.nodes) - instance.mode[0].depots]:
        if draft.visits[stop].route < 0 and instance.nodes[stop].worth:
            draft.removed[run.removed], run.removed = stop, run.removed + 1


@kernel_step
def _take_apart(instance: Instance, draft: Draft, scratch: Scratch) -> tuple[float, float]:
    """Ruin the plan and recall some waiting stops. Returns their share of the shortfall, plain and by urgency."""
    run, waiting, depots = draft.run[0], scratch.waiting, instance.mode[0].depots
    run.recalled = min(run.waiting, _MOST_RECALLED)
    for count in range(run.recalled):
        chosen, last = below(draft.random, run.waiting - count), run.waiting - count - 1
        waiting[chosen], waiting[last] = waiting[last], waiting[chosen]
    seed = depots + below(draft.random, len(instance.nodes) - depots)
    if run.stay_chance and run.centre and uniform(draft.random) < run.stay_chance:
        seed = instance.neighbours[run.centre, below(draft.random, _STAY_NEIGHBOURS)]
    else:
        run.centre = seed
    if run.recalled and uniform(draft.random) < 0.5:
        seed = waiting[run.waiting - 1]
    ruin(instance, draft, seed)
    shortfall, urgent = 0.0, 0.0
    for stop in waiting[run.waiting - run.recalled : run.waiting]:
        # A stop that stays out grows more urgent, until leaving out another one is the better deal.
        draft.visits[stop].urgency += _URGENCY_STEP * run.escalating
        draft.removed[run.removed], run.removed = stop, run.removed + 1
        shortfall += instance.nodes[stop].worth
        urgent += instance.nodes[stop].worth * draft.visits[stop].urgency
    sort_removed(instance, draft, scratch.keys)
    return shortfall, urgent


@kernel_step
def _turn_round(instance: Instance, pricing: Pricing, draft: Draft, scratch: Scratch) -> None:
    """Drive each changed route in its cheaper direction."""
    for saved in draft.saved_routes[: draft.run[0].touched]:
        route = draft.routes[saved.slot]
        if route.size > 1 and route.recourse:
            forward = _route_price(instance, draft, route)
            for _ in range(2):
                reverse(draft, route.slot, 1, route.size)
                settle(instance, draft, route.slot)
                reprice(instance, pricing, draft, scratch.walk, route.slot)
                if not (route.broken or route.refused) and _route_price(instance, draft, route) < forward:
                    break


@kernel_inline
def _accept(draft: Draft, scratch: Scratch, best: Best) -> None:
    run = draft.run[0]
    for measure in draft.goal:
        measure.total = measure.trial
    for saved in draft.saved_routes[: run.touched]:
        route = draft.routes[saved.slot]
        route.touched = False
        if not route.changed:
            route.changed, best.changed[run.changed] = True, saved.slot
            run.changed += 1
    run.waiting -= run.recalled
    for stop in draft.removed[: run.left]:
        scratch.waiting[run.waiting], run.waiting = stop, run.waiting + 1


@kernel_inline
def _keep_as_best(draft: Draft, best: Best) -> None:
    run = draft.run[0]
    for slot in best.changed[: run.changed]:
        route, following = draft.routes[slot], -1
        for position in range(route.size, 0, -1):
            stop = draft.calls[slot, position].node
            best.following[stop], following = following, stop
        best.first[slot], best.vehicle[slot], route.changed = following, route.vehicle, False
    for measure in draft.goal:
        measure.best = measure.total
    run.changed, run.best_value, run.best_shortfall = 0, run.value, run.shortfall


@kernel_inline
def _log_routes(instance: Instance, draft: Draft, log: RouteLog, whole_plan: bool) -> None:
    run = draft.run[0]
    rating = run.value + (run.overload_cost * run.overload if run.overloaded else 0.0)
    for index in range(run.slots if whole_plan else run.touched):
        route = draft.routes[index if whole_plan else draft.saved_routes[index].slot]
        if route.size and route.room >= 0:
            log_route(log, draft, route.slot, _route_price(instance, draft, route), rating)


@kernel_inline
def _review_overload(run: Any) -> None:
    run.iterations += 1
    run.feasible += not run.overloaded
    if run.iterations % _REVIEW_EVERY == 0 and run.overload_cost < math.inf:
        factor = (
            1.3 if not run.feasible else 1.05 if run.feasible < run.feasible_share * _REVIEW_EVERY else 0.93
        )
        ceiling = run.overload_ceiling
        run.overload_cost, run.feasible = min(max(run.overload_cost * factor, ceiling * 1e-6), ceiling), 0


@kernel
def anneal(
    instance: Instance,
    pricing: Pricing,
    draft: Draft,
    scratch: Scratch,
    best: Best,
    archive: Archive,
    log: RouteLog,
    iterations: int,
    temperature: float,
) -> None:
    """Run so many iterations. If the run is marked `reload`, the first completes the plan written in instead."""
    run, mode = draft.run[0], instance.mode[0]
    # Where every measure is a weighted sum, a trial can be given up as soon as it costs too much.
    leeway = run.leeway if len(archive.entries) else 0.0
    gives_up = not run.balanced and leeway < math.inf
    for measure in draft.goal:
        gives_up &= not measure.excess
    for _ in range(iterations):
        run.touched = run.saved = run.removed = run.recalled = 0
        steer(draft)
        recalled, urgent = 0.0, 0.0
        if run.reload:
            _adopt(instance, pricing, draft, scratch)
        else:
            recalled, urgent = _take_apart(instance, draft, scratch)
        slack = 0.0
        for saved in draft.saved_routes[: run.touched * mode.priced]:
            reprice(instance, pricing, draft, scratch.walk, saved.slot)
            slack += risk_price(
                instance, draft.goal, instance.vehicles[saved.vehicle], saved.recourse, 0.0, 0.0
            )
        threshold = run.value - temperature * math.log(1 - uniform(draft.random))
        allowance = math.inf
        if gives_up and not run.reload:
            value, overload, _, _ = measure_trial(instance, draft)
            allowance = threshold - value + leeway + 0.5 * slack + run.unserved_cost * urgent
            if overload != run.overload:
                allowance -= run.overload_cost * (overload - run.overload)

        accepted = allowance > 0 and recreate(instance, pricing, draft, scratch, allowance)
        if accepted:
            if mode.directed and mode.priced and not mode.timed:
                _turn_round(instance, pricing, draft, scratch)
            value, overload, overloaded, sound = measure_trial(instance, draft)
            shortfall = run.shortfall - recalled
            for stop in draft.removed[: run.left]:
                shortfall += instance.nodes[stop].worth
                urgent -= instance.nodes[stop].worth * draft.visits[stop].urgency
            if sound and not overloaded and len(archive.entries):
                offer(archive, draft, shortfall)
            penalties = -run.unserved_cost * urgent if abs(urgent) > 1e-9 else 0.0
            if overload != run.overload:
                penalties += run.overload_cost * (overload - run.overload)
            accepted = run.reload or (sound and value + penalties <= threshold)
            if accepted:
                run.value, run.shortfall = value, shortfall
                run.overload, run.overloaded = overload, overloaded
                _accept(draft, scratch, best)
                record = not overloaded and (shortfall, value + 1e-9 * abs(value)) < (
                    run.best_shortfall,
                    run.best_value,
                )
                if record:
                    _keep_as_best(draft, best)
                if len(log.entries) and not shortfall and value < run.best_value * (1 + _LOGGED_WITHIN):
                    _log_routes(instance, draft, log, record)
        if not accepted:
            for stop in scratch.waiting[run.waiting - run.recalled : run.waiting]:
                draft.visits[stop].route = -1
            undo(instance, draft)
        run.reload = False
        _review_overload(run)
