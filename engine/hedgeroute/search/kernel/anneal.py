"""The search's main loop: ruin and recreate under simulated annealing. `recreate` explains the tests of `workday`."""

import math
from typing import Any

import numpy as np

from hedgeroute.jit.bundle import Bundle
from hedgeroute.jit.compiling import kernel, kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.kernel.archive import Archive, offer
from hedgeroute.search.kernel.goal import (
    measure_trial,
    passing_price,
    recourse_price,
    route_price,
    steer,
    trial_favour,
)
from hedgeroute.search.kernel.layout import (
    COST,
    DIRECT,
    LATENESS,
    NEG_LOG_BELIEF,
    OVERLOAD,
    VEHICLES,
    Best,
    CurrentPlan,
    Instance,
    Scratch,
)
from hedgeroute.search.kernel.recreate import sort_removed
from hedgeroute.search.kernel.route_log import RouteLog, log_route
from hedgeroute.search.kernel.routes import resize, reverse, settle, touch, undo
from hedgeroute.search.kernel.ruin import (
    choose_seed,
    close_up,
    invite,
    put_out,
    recall,
    ruin,
    take,
    take_partners,
)
from hedgeroute.search.kernel.territory import overlap_price
from hedgeroute.search.kernel.workday.layout import Workday
from hedgeroute.search.kernel.workday.reloads import fits_without, kick_trips, mend_reloads
from hedgeroute.search.pricing.route import Pricing

_URGENCY_STEP = 0.02
# A plan that misses the belief for the day ranks as if it left out half a stop.
_MISSED_BELIEF = 0.5
# Of the usual one.
_LEAST_BELIEF_PRICE = 1e-3
REVIEW_EVERY = 128
# Passing a limit is priced so that the current plan keeps it about this share of the time.
_FEASIBLE_SHARE = 0.3
_LOGGED_WITHIN = 0.015
_TRIP_KICK_CHANCE = 0.15
_EARLY_DROP_CHANCE = 0.5


class Steps(Bundle):
    """Links to the other half of the search, in `recreate`, so that the two halves compile side by side.

    Only that half reads `pricing` and `walk`.
    """

    recreate: Any
    review: Any
    take_parted: Any
    pricing: Pricing
    walk: Any


@kernel_inline
def _review(steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> None:
    steps.review(instance, workday, steps.pricing, plan, steps.walk, slot, True)


@kernel_inline
def _mend(steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> None:
    if workday is not None:  # noqa: SIM102 (Numba drops only a branch that has this test alone)
        if instance.mode[0].reloading:
            mend_reloads(instance, workday, plan, slot)
    _review(steps, instance, workday, plan, slot)


@kernel_inline
def _stop_to_shed(instance: Instance, workday: Workday, plan: CurrentPlan, slot: int) -> int:
    size = plan.routes[slot].size
    position = size if uniform(plan.random) < 0.5 else 1
    if workday is not None:
        position = workday.surveys[slot].crowded or 1 + below(plan.random, size)
    return plan.links[slot, position].node


@kernel_inline
def _adopt(steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan, scratch: Scratch) -> None:
    """Take on the routes that the caller wrote in, shed stops until each is allowed, and list all that are out."""
    run = plan.run[0]
    for slot in range(run.slots):
        route = plan.routes[slot]
        size, route.size = route.size, 0
        touch(plan, slot)
        resize(plan, route, size, route.vehicle)
        settle(instance, plan, slot)
        while True:
            _mend(steps, instance, workday, plan, slot)
            if not (route.size and (route.broken or route.refused or route.overload or route.lateness)):
                break
            run.removed = 0
            take(instance, plan, _stop_to_shed(instance, workday, plan, slot))
            take_partners(instance, plan)
            close_up(instance, plan, slot)
    run.removed = 0
    for stop in scratch.waiting[: instance.mode[0].stops]:
        if plan.visits[stop].route < 0 and (instance.nodes[stop].worth or instance.nodes[stop].prize):
            plan.removed[run.removed], run.removed = stop, run.removed + 1


@kernel_inline
def _missed(instance: Instance, plan: CurrentPlan, stops: Any) -> tuple[float, float]:
    """Their share of the shortfall, plain and by urgency."""
    shortfall, urgent = 0.0, 0.0
    for stop in stops:
        shortfall += instance.nodes[stop].worth
        urgent += instance.nodes[stop].worth * plan.visits[stop].urgency
    return shortfall, urgent


@kernel_inline
def _burden(instance: Instance, plan: CurrentPlan, route: Any) -> float:
    if route.broken or route.refused:
        return math.inf
    passing = passing_price(plan.limits[OVERLOAD], route.overload)
    return (
        route_price(instance, plan.goal, route)
        + passing
        + passing_price(plan.limits[LATENESS], route.lateness)
    )


@kernel_part
def _drop_reloads(
    steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan, chance: float
) -> None:
    """Drop, each with this chance, the reloads that the changed routes are no worse without."""
    for saved in plan.saved_routes[: plan.run[0].touched]:
        route, slot = plan.routes[saved.slot], saved.slot
        for position in range(route.size):
            link = plan.links[slot, position]
            if link.via == DIRECT or not fits_without(instance, workday, plan, slot, position):
                continue
            if uniform(plan.random) < chance:
                burden = _burden(instance, plan, route)
                for via in (np.int64(DIRECT), np.int64(link.via)):
                    link.via = via
                    _review(steps, instance, workday, plan, slot)
                    if _burden(instance, plan, route) <= burden * (1 + 1e-7):
                        break


@kernel_inline
def _turn_round(steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan) -> None:
    """Drive each changed route in its cheaper direction."""
    for saved in plan.saved_routes[: plan.run[0].touched]:
        route = plan.routes[saved.slot]
        if route.size > 1 and route.recourse:
            forward = route_price(instance, plan.goal, route)
            for _ in range(2):
                reverse(plan, route.slot, 1, route.size)
                settle(instance, plan, route.slot)
                _review(steps, instance, workday, plan, route.slot)
                if not (route.broken or route.refused) and route_price(instance, plan.goal, route) < forward:
                    break


@kernel_inline
def _allowance(instance: Instance, plan: CurrentPlan, threshold: float) -> float:
    """What putting the removed stops back may cost, if the trial is to have a chance."""
    run = plan.run[0]
    value, penalties, _ = measure_trial(instance, plan)
    allowance = threshold - value - penalties
    for saved in plan.saved_routes[: run.touched]:
        if saved.recourse:
            allowance += 0.5 * recourse_price(plan.goal, instance.vehicles[saved.vehicle]) * saved.recourse
    allowance += overlap_price(plan) * run.removed
    if instance.mode[0].prized:
        for stop in plan.removed[: run.removed]:
            allowance += plan.goal[COST].steer * instance.nodes[stop].prize
    return allowance


@kernel_inline
def _accept(instance: Instance, plan: CurrentPlan, scratch: Scratch, best: Best) -> None:
    run = plan.run[0]
    for objective in plan.goal:
        objective.total = objective.trial
    for limit in plan.limits:
        limit.total, limit.routes = limit.trial, limit.trial_routes
    for saved in plan.saved_routes[: run.touched]:
        route = plan.routes[saved.slot]
        route.touched = False
        if not route.changed:
            route.changed, best.changed[run.changed] = True, saved.slot
            run.changed += 1
    run.waiting -= run.recalled
    for stop in plan.removed[: run.left]:
        if instance.nodes[stop].worth:
            scratch.waiting[run.waiting], run.waiting = stop, run.waiting + 1


@kernel_inline
def _reject(steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan, scratch: Scratch) -> None:
    run = plan.run[0]
    for stop in scratch.waiting[run.waiting - run.recalled : run.waiting]:
        put_out(instance, plan, stop)
    for stop in scratch.invited[: run.invited]:
        put_out(instance, plan, stop)
    undo(plan)
    if workday is not None:
        for saved in plan.saved_routes[: run.touched]:
            if saved.size:
                steps.review(instance, workday, steps.pricing, plan, steps.walk, saved.slot, False)


@kernel_inline
def _keep_as_best(plan: CurrentPlan, best: Best, shortfall: float) -> None:
    run = plan.run[0]
    for slot in best.changed[: run.changed]:
        route, links = plan.routes[slot], plan.links[slot]
        for position in range(route.size + 1):
            kept = best.following[links[position].node] if position else best.first[slot]
            kept.node, kept.via = (
                links[position + 1].node if position < route.size else -1,
                links[position].via,
            )
        best.vehicle[slot], route.changed = route.vehicle, False
    for objective in plan.goal:
        objective.best = objective.total
    run.changed, run.best_value, run.best_shortfall = 0, run.value, shortfall


@kernel_inline
def _log_routes(instance: Instance, plan: CurrentPlan, log: RouteLog, whole_plan: bool) -> None:
    """A plan over a limit never rates as well as the best, which is the one that recombining has to beat."""
    run, rating = plan.run[0], plan.run[0].value
    is_over = plan.goal[NEG_LOG_BELIEF].total > run.neg_log_belief_cap
    rating += run.belief_price * max(0.0, plan.goal[NEG_LOG_BELIEF].total - run.neg_log_belief_cap)
    for limit in plan.limits:
        rating, is_over = rating + passing_price(limit, limit.total), is_over or limit.routes > 0
    if is_over:
        rating = max(rating, run.best_value * (1 + 1e-4))
    for index in range(run.slots if whole_plan else run.touched):
        route = plan.routes[index if whole_plan else plan.saved_routes[index].slot]
        if route.size and not (route.overload or route.lateness):
            price = (
                route_price(instance, plan.goal, route)
                - plan.goal[NEG_LOG_BELIEF].steer * route.neg_log_belief
            )
            log_route(log, plan, route.slot, price, rating)


@kernel_inline
def _adjust_prices(plan: CurrentPlan) -> None:
    """A limit that is kept too seldom grows dearer to pass, and any other cheaper."""
    run = plan.run[0]
    run.iterations += 1
    if run.belief_price and run.iterations % REVIEW_EVERY == 0:
        is_over, usual = plan.goal[NEG_LOG_BELIEF].total > run.neg_log_belief_cap, run.usual_belief_price
        price = run.belief_price * (run.belief_step if is_over else 1 / run.belief_step)
        run.belief_price = min(max(price, usual * _LEAST_BELIEF_PRICE), usual * run.belief_range)
    for limit in plan.limits:
        limit.kept += not limit.routes
        if run.iterations % REVIEW_EVERY == 0 and limit.price < math.inf:
            factor = 1.3 if not limit.kept else 1.05 if limit.kept < _FEASIBLE_SHARE * REVIEW_EVERY else 0.93
            limit.price, limit.kept = min(max(limit.price * factor, limit.ceiling * 1e-6), limit.ceiling), 0


@kernel_inline
def _take_apart(
    steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan, scratch: Scratch, slack: float
) -> None:
    """Ruin the plan around one stop, and line up the stops to be put back."""
    run, mode, seed = plan.run[0], instance.mode[0], choose_seed(instance, plan, scratch.waiting)
    if workday is not None:  # noqa: SIM102
        if mode.reloading and plan.visits[seed].route >= 0 and uniform(plan.random) < _TRIP_KICK_CHANCE:
            kick_trips(instance, workday, plan, seed)
    ruin(instance, plan, steps.take_parted, seed, slack)
    for saved in plan.saved_routes[: run.touched]:
        _mend(steps, instance, workday, plan, saved.slot)
    if workday is not None:  # noqa: SIM102
        if mode.reloading:
            _drop_reloads(steps, instance, workday, plan, _EARLY_DROP_CHANCE)
    recall(plan, scratch.waiting, _URGENCY_STEP * run.escalating)
    if mode.prized:
        invite(instance, plan, scratch.invited, seed)
    if not mode.paired:  # `recreate` sorts those, so that their orders compile only where they are needed
        sort_removed(instance, None, plan, scratch.keys)


@kernel_inline
def _finish_off(steps: Steps, instance: Instance, workday: Workday, plan: CurrentPlan) -> None:
    if workday is not None:
        if instance.mode[0].reloading:
            _drop_reloads(steps, instance, workday, plan, 1.0)
    elif instance.mode[0].directed and instance.mode[0].priced:
        _turn_round(steps, instance, workday, plan)


@kernel_inline
def _judge(
    instance: Instance, plan: CurrentPlan, scratch: Scratch, records: Any, missed: Any, threshold: float
) -> bool:
    """Accept the trial if it is within the threshold. `missed` is what the recalled stops counted for while out."""
    run, (best, archive, log), (recalled, urgent) = plan.run[0], records, missed
    value, penalties, sound = measure_trial(instance, plan)
    left, still_urgent = _missed(instance, plan, plan.removed[: run.left])
    shortfall = run.shortfall - recalled + left
    feasible = sound and not (plan.limits[OVERLOAD].trial_routes or plan.limits[LATENESS].trial_routes)
    lacking = shortfall + _MISSED_BELIEF * (plan.goal[NEG_LOG_BELIEF].trial > run.neg_log_belief_cap)
    if feasible and len(archive.entries):
        offer(archive, plan, shortfall if archive.ledger[0].second == NEG_LOG_BELIEF else lacking)
    if abs(still_urgent - urgent) > 1e-9:
        penalties += run.unserved_cost * (still_urgent - urgent)
    # A vehicle's cost could pay for leaving out its whole route.
    sound &= not (run.leaves_out and left > 0 and plan.goal[VEHICLES].trial < plan.goal[VEHICLES].total)
    if not (run.adopting or (sound and value + penalties - trial_favour(plan) <= threshold)):
        return False
    run.value, run.shortfall = value, shortfall
    _accept(instance, plan, scratch, best)
    is_best = feasible and (lacking, value + 1e-9 * abs(value)) < (run.best_shortfall, run.best_value)
    if is_best:
        _keep_as_best(plan, best, lacking)
    if len(log.entries) and not shortfall and value < run.best_value * (1 + _LOGGED_WITHIN):
        _log_routes(instance, plan, log, is_best)
    return True


@kernel
def anneal(
    steps: Steps,
    instance: Instance,
    workday: Workday,
    plan: CurrentPlan,
    scratch: Scratch,
    best: Best,
    archive: Archive,
    log: RouteLog,
    iterations: int,
    temperature: float,
) -> None:
    """Run so many iterations. If the run is `adopting`, the first completes the plan written in instead."""
    run = plan.run[0]
    # Where every objective is a weighted sum, a trial can be given up as soon as it costs too much.
    leeway = run.leeway if len(archive.entries) else 0.0
    gives_up = not run.balanced and leeway < math.inf
    for objective in plan.goal:
        gives_up &= not objective.excess
    if workday is not None:
        for kind in range(len(instance.vehicles) if run.adopting else 0):
            _review(steps, instance, workday, plan, len(plan.routes) - 2 - kind)
    for _ in range(iterations):
        run.touched = run.saved = run.removed = run.recalled = run.invited = 0
        steer(plan)
        slack = -temperature * math.log(1 - uniform(plan.random))
        if run.adopting:
            _adopt(steps, instance, workday, plan, scratch)
        else:
            _take_apart(steps, instance, workday, plan, scratch, slack)
        recalled, urgent = _missed(instance, plan, scratch.waiting[run.waiting - run.recalled : run.waiting])
        threshold = run.value + slack
        allowance = math.inf
        if gives_up and not run.adopting:
            allowance = _allowance(instance, plan, threshold) + leeway + run.unserved_cost * urgent
            allowance += max(0.0, trial_favour(plan))
        accepted = allowance > 0 and steps.recreate(
            instance, workday, steps.pricing, plan, scratch, allowance
        )
        if accepted:
            _finish_off(steps, instance, workday, plan)
            accepted = _judge(instance, plan, scratch, (best, archive, log), (recalled, urgent), threshold)
        if not accepted:
            _reject(steps, instance, workday, plan, scratch)
        run.adopting = False
        _adjust_prices(plan)
