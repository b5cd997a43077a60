"""The compiled loop: ruin and recreate over the whole week, under simulated annealing.

It may pass through weeks that are overloaded or late, at prices that move so that it often keeps the limits.
"""

import math

from hedgeroute.jit.compiling import kernel, kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.week.layout import NONE, WeekInstance, WeekPlan
from hedgeroute.search.week.recreate import put_back, recreate
from hedgeroute.search.week.routes import (
    copy_touched,
    current_value,
    set_pattern,
    survey,
    touch,
    value_at,
    visit_of,
)
from hedgeroute.search.week.ruin import day_of, echo, exchange, ruin
from hedgeroute.search.week.trading import trade

_PRICING_ITERATIONS, _PRICE_STEP, _LEAST_PRICE = 100, 1.08, 0.02
_FOLLOW_UP_CHANCE = 0.3


@kernel_part
def _remember_if_best(instance: WeekInstance, plan: WeekPlan) -> None:
    mode, best = instance.mode[0], plan.best
    value = value_at(instance, plan, mode.ceiling, mode.ceiling / mode.usual_minutes)
    value += 0.1 * mode.ceiling * plan.now.totals[0].broken
    if value < plan.run[0].best_value - 1e-9 * mode.usual_cost:
        plan.run[0].best_value = value
        for customer in instance.customers:
            best.patterns[customer] = plan.patterns[customer]
        for number in range(len(best.sizes)):
            best.sizes[number] = plan.now.routes[number].size
            for position in range(best.sizes[number]):
                best.visits[number, position] = plan.now.links[number, position + 1].visit


@kernel_part
def _adopt(instance: WeekInstance, plan: WeekPlan) -> None:
    """Makes `best` the current week, and puts in the customers and the visits that it lacks."""
    best, now = plan.best, plan.now
    totals = now.totals[0]
    totals.cost = totals.overload = totals.lateness = totals.broken = 0.0
    for day in range(len(instance.days)):
        now.work[day] = 0.0
    for customer in instance.customers:
        set_pattern(instance, plan, customer, best.patterns[customer])
    for number in range(len(best.sizes)):
        route = now.routes[number]
        route.size = best.sizes[number]
        route.cost = route.work = route.overload = route.lateness = 0.0
        for position in range(route.size):
            now.links[number, position + 1].visit = best.visits[number, position]
        touch(plan, number)
        survey(instance, plan, number)
    for customer in instance.customers:
        pattern = plan.patterns[customer]
        if pattern == NONE:
            put_back(instance, plan, customer, NONE, NONE, NONE)
            continue
        totals.cost += instance.patterns[pattern].price
        for nth in range(instance.patterns[pattern].size):
            visit = visit_of(instance, pattern, nth)
            if plan.spots[instance.visits[visit].day, customer].route == NONE:
                put_back(instance, plan, customer, visit, NONE, NONE)
    copy_touched(instance, plan, now, plan.kept)
    plan.run[0].best_value = math.inf
    _remember_if_best(instance, plan)


@kernel_inline
def _undo(instance: WeekInstance, plan: WeekPlan) -> None:
    for index in range(plan.run[0].lifted):
        entry = plan.lifted[index]
        if entry.visit == NONE:
            set_pattern(instance, plan, entry.customer, entry.pattern)
        else:
            plan.spots[instance.visits[entry.visit].day, entry.customer].route = NONE
    copy_touched(instance, plan, plan.kept, plan.now)


@kernel_inline
def _moved_price(instance: WeekInstance, price: float, breaches: int, unit: float) -> float:
    mode = instance.mode[0]
    price *= _PRICE_STEP if breaches > (1 - mode.kept_share) * _PRICING_ITERATIONS else 1 / _PRICE_STEP
    return min(max(price, _LEAST_PRICE * mode.usual_cost / unit), mode.ceiling / unit)


@kernel_inline
def _move_prices(instance: WeekInstance, plan: WeekPlan) -> None:
    run, totals = plan.run[0], plan.now.totals[0]
    run.overloaded += totals.broken > 0 and totals.overload > 1e-6
    run.late += totals.broken > 0 and totals.lateness > 1e-6
    run.iterations += 1
    if run.iterations % _PRICING_ITERATIONS == 0:
        run.overload_price = _moved_price(instance, run.overload_price, run.overloaded, 1.0)
        run.lateness_price = _moved_price(
            instance, run.lateness_price, run.late, instance.mode[0].usual_minutes
        )
        run.overloaded = run.late = 0


@kernel_inline
def _move(instance: WeekInstance, plan: WeekPlan, bar: float) -> bool:
    """Whether it has made a whole week. A trade that does not pass the `bar` by itself is at times followed up."""
    mode, draw = instance.mode[0], uniform(plan.random)
    seed = instance.customers[below(plan.random, len(instance.customers))]
    day = day_of(instance, plan, seed)
    if draw < mode.echo_chance:
        echo(instance, plan, seed, day)
    elif draw < mode.echo_chance + mode.exchange_chance:
        exchange(instance, plan, seed, day)
    else:
        if draw > 1 - mode.trade_chance:
            trade(instance, plan, seed, day)
            if current_value(instance, plan) <= bar or uniform(plan.random) > _FOLLOW_UP_CHANCE:
                return True
        ruin(instance, plan, seed, day)
    return recreate(instance, plan, bar)


@kernel
def anneal(instance: WeekInstance, plan: WeekPlan, adopts: bool, iterations: int, temperature: float) -> None:
    """So many iterations, from the current week or, if it `adopts`, from `plan.best`."""
    if adopts:
        _adopt(instance, plan)
    for _ in range(iterations):
        bar = current_value(instance, plan) - temperature * math.log(1.0 - uniform(plan.random))
        is_whole = _move(instance, plan, bar)
        if is_whole:
            _remember_if_best(instance, plan)
        if is_whole and current_value(instance, plan) <= bar:
            copy_touched(instance, plan, plan.now, plan.kept)
        else:
            _undo(instance, plan)
        _move_prices(instance, plan)
