"""Takes customers out: in strings (Christiaens and Vanden Berghe 2020), by trips, or to copy another day."""

from hedgeroute.jit.compiling import kernel_inline, kernel_part
from hedgeroute.jit.random_bits import below, uniform
from hedgeroute.search.week.layout import NONE, WeekInstance, WeekPlan
from hedgeroute.search.week.routes import set_pattern, survey, touch, trip_around, visit_of


@kernel_inline
def day_of(instance: WeekInstance, plan: WeekPlan, customer: int) -> int:
    """One of its days, at random."""
    pattern = plan.patterns[customer]
    return instance.visits[
        visit_of(instance, pattern, below(plan.random, instance.patterns[pattern].size))
    ].day


@kernel_inline
def _take_out(instance: WeekInstance, plan: WeekPlan, customer: int, day: int) -> None:
    """Leaves a hole in its route."""
    spot = plan.spots[day, customer]
    if spot.route == NONE:
        plan.now.totals[0].cost -= instance.nodes[customer].forgone
    else:
        touch(plan, spot.route)
        plan.now.links[spot.route, spot.position].visit, spot.route = NONE, NONE


@kernel_part
def _lift(instance: WeekInstance, plan: WeekPlan, customer: int, only_day: int) -> None:
    run, pattern = plan.run[0], plan.patterns[customer]
    if plan.node_marks[customer] == run.stamp:
        return
    entry, plan.node_marks[customer] = plan.lifted[run.lifted], run.stamp
    entry.customer, entry.pattern, entry.visit, entry.toward = customer, pattern, NONE, NONE
    run.lifted += 1
    if only_day != NONE:
        entry.visit = plan.spots[only_day, customer].visit
        _take_out(instance, plan, customer, only_day)
        return
    for nth in range(instance.patterns[pattern].size):
        _take_out(instance, plan, customer, instance.visits[visit_of(instance, pattern, nth)].day)
    plan.now.totals[0].cost -= instance.patterns[pattern].price
    set_pattern(instance, plan, customer, NONE)


@kernel_part
def ruin(instance: WeekInstance, plan: WeekPlan, seed: int, day: int) -> None:
    """Strings around the seed, from its routes of that day or of any day.

    Their customers leave all their days, or `stay` and leave only that route, as those with one pattern mostly do.
    To close routes, the strings are the whole of them.
    """
    run, mode, random = plan.run[0], instance.mode[0], plan.random
    run.stamp += 1
    only_day = day if uniform(random) < mode.one_day_chance else NONE
    is_any_day = only_day == NONE and uniform(random) < mode.any_day_chance
    is_closing, cuts_once = uniform(random) < mode.closing_chance, uniform(random) < 0.5
    quota, stay_chance = 1 + below(random, mode.removals), 2 * mode.stay_chance * uniform(random)
    for index in range(-1, instance.neighbours.shape[1]):
        customer = seed if index < 0 else instance.neighbours[seed, index]
        if run.lifted >= quota:
            break
        if plan.node_marks[customer] == run.stamp:
            continue
        spot = plan.spots[day_of(instance, plan, customer) if is_any_day else day, customer]
        if spot.route == NONE:
            if spot.visit != NONE:
                _lift(instance, plan, customer, only_day)
        elif not (cuts_once and plan.route_marks[spot.route] == run.stamp):
            number, size = spot.route, plan.now.routes[spot.route].size
            plan.route_marks[number] = run.stamp
            length = 1 + below(random, min(size, mode.longest_string, quota - run.lifted))
            length = size if is_closing else length
            lowest, highest = max(1, spot.position - length + 1), min(spot.position, size - length + 1)
            first = lowest + below(random, highest - lowest + 1)
            for position in range(first, first + length):
                node = plan.now.links[number, position].node
                stays = uniform(random) < (
                    mode.fixed_stay_chance if instance.nodes[node].patterns == 1 else stay_chance
                )
                _lift(instance, plan, node, plan.now.routes[number].day if stays else only_day)
    _close_holes(instance, plan)


@kernel_part
def exchange(instance: WeekInstance, plan: WeekPlan, seed: int, day: int) -> None:
    """Sends the seed's trip to another day, and mostly a trip of that day back. A long trip gives only a string."""
    random, other_day = plan.random, below(plan.random, len(instance.days))
    plan.run[0].stamp += 1
    _send(instance, plan, seed, day, other_day)
    if uniform(random) < 0.7:
        for index in range(below(random, instance.neighbours.shape[1]) // 2, instance.neighbours.shape[1]):
            if plan.spots[other_day, instance.neighbours[seed, index]].route != NONE:
                _send(instance, plan, instance.neighbours[seed, index], other_day, day)
                break
    _close_holes(instance, plan)


@kernel_part
def _send(instance: WeekInstance, plan: WeekPlan, customer: int, day: int, toward: int) -> None:
    run, spot = plan.run[0], plan.spots[day, customer]
    number, position, before = spot.route, spot.position, run.lifted
    if number == NONE:
        return
    begin, end = trip_around(plan, number, position)
    reach = instance.mode[0].longest_string
    for at in range(
        max(begin + 1, position - below(plan.random, reach)),
        min(end, position + below(plan.random, reach)) + 1,
    ):
        _lift(instance, plan, plan.now.links[number, at].node, NONE)
    for index in range(before, run.lifted):
        plan.lifted[index].toward = toward


@kernel_part
def echo(instance: WeekInstance, plan: WeekPlan, seed: int, day: int) -> None:
    """Makes the seed's route like the one that it has on another day, and takes out the stops that are not on that."""
    other_day, now = day_of(instance, plan, seed), plan.now
    number, model = plan.spots[day, seed].route, plan.spots[other_day, seed].route
    if number == NONE or model == NONE or day == other_day:
        return
    route, size = now.routes[number], 0
    plan.run[0].stamp += 1
    only_day = day if uniform(plan.random) < 0.5 else NONE
    for position in range(1, route.size + 1):
        if plan.spots[other_day, now.links[number, position].node].route != model:
            _lift(instance, plan, now.links[number, position].node, only_day)
    for position in range(1, now.routes[model].size + 1):
        customer = now.links[model, position].node
        spot = plan.spots[day, customer]
        is_allowed = (
            size < instance.vehicles[route.kind].max_stops and instance.admits[spot.visit, route.kind]
        )
        if spot.route != NONE and is_allowed:
            size += 1
            plan.carried[0, size] = spot.visit
            _take_out(instance, plan, customer, day)
        elif spot.route == number:
            _lift(instance, plan, customer, day)
    for position in range(1, size + 1):
        now.links[number, position].visit = plan.carried[0, position]
    route.size = size
    survey(instance, plan, number)
    _close_holes(instance, plan)


@kernel_part
def _close_holes(instance: WeekInstance, plan: WeekPlan) -> None:
    for index in range(plan.run[0].touched):
        number = plan.touched[index]
        route, links, size = plan.now.routes[number], plan.now.links[number], 0
        for position in range(1, route.size + 1):
            if links[position].visit != NONE:
                size += 1
                links[size].visit = links[position].visit
        if size < route.size:
            route.size = size
            survey(instance, plan, number)
