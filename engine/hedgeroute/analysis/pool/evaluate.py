"""Prices given plans, and gathers priced plans into a result."""

from collections.abc import Iterable, Sequence
from functools import cache

from hedgeroute.analysis.pool.breaks import break_notes
from hedgeroute.analysis.pool.dominance import front_flags, interval_flags
from hedgeroute.models.needless_detours import padding
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Law, Normal
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.uncertainty import all_demands
from hedgeroute.problem.week_days import one_day
from hedgeroute.problem.wording.describe import travel_source
from hedgeroute.problem.wording.formats import distance_unit
from hedgeroute.util.stages import in_turn

_MOST_NAMED = 5


def evaluate(problem: Problem, plans: Iterable[Plan], settings: Settings | None = None) -> Result:
    """Price plans exactly, in their order. Broken limits are listed under each plan's `violations`."""
    pricer = Pricer(one_day(problem), settings)
    priced = [pricer.plan(plan) for plan in in_turn(list(plans), "Pricing plan")]
    return gather(pricer, with_distinct_ids(priced))


def with_distinct_ids(plans: Sequence[Plan]) -> list[Plan]:
    """A plan without an id, or with that of an earlier one, gets the next that is free."""
    given, named = {plan.id for plan in plans}, dict[str, Plan]()
    for number, plan in enumerate(plans):
        name = plan.id
        while not name or name in named:
            number += 1
            name = "" if f"p{number}" in given else f"p{number}"
        named[name] = plan.replace(id=name)
    return list(named.values())


def gather(
    pricer: Pricer,
    plans: Sequence[Plan],
    notices: Sequence[str] = (),
    iterations: int = 0,
    streaming: bool = False,
) -> Result:
    """Marks priced plans by how they compare, and says what a reader of their figures should know.

    While plans are `streaming` in, the slower remarks on them are left for the end.
    """
    settings = pricer.settings
    on_front = front_flags(plans, settings.front_metrics)
    undominated = interval_flags(plans) if settings.demand_model == "recourse" else [None] * len(plans)
    notes = (
        _padding_notes(pricer, plans)
        if "range" in settings.objectives and not streaming
        else [()] * len(plans)
    )
    marked = [
        plan.replace(on_front=front, undominated=interval, notes=(*note, *break_notes(pricer.problem, plan)))
        for plan, front, interval, note in zip(plans, on_front, undominated, notes, strict=True)
    ]
    if not streaming and _has_random_work(pricer):
        from hedgeroute.analysis.simulation.imbalance import with_daily_range

        marked = with_daily_range(pricer, marked)
    said = (*pricer.notices, *_caveats(pricer, plans), *notices)
    return Result(
        plans=marked, notices=said, iterations=iterations, settings=settings, problem=pricer.problem
    )


def _has_random_work(pricer: Pricer) -> bool:
    settings = pricer.settings
    fairness = settings.demand_model == "recourse" and bool({"longest", "range"} & set(settings.objectives))
    return fairness and all(demand.is_probabilistic for demand in all_demands(pricer.problem))


def _padding_notes(pricer: Pricer, plans: Sequence[Plan]) -> list[tuple[str, ...]]:
    routes = {(route.vehicle_type, route.path): route for plan in plans for route in plan.routes}
    saving = cache(lambda *key: padding(pricer, routes[key]))
    unit = f" {distance_unit(pricer.problem)}".rstrip()
    return [
        tuple(
            f"Route {number} is padded: the same stops in another order are {saved:.3g}{unit} shorter."
            for number, route in numbered(pricer.problem, plan).items()
            if (saved := saving(route.vehicle_type, route.path))
        )
        for plan in plans
    ]


def _caveats(pricer: Pricer, plans: Sequence[Plan]) -> list[str]:
    problem, caveats = pricer.problem, []
    if problem.network.is_estimated:
        caveats.append(travel_source(problem))
    if pricer.settings.demand_model in ("belief", "recourse"):
        largest = max(vehicle.room for vehicle in problem.fleet)
        demands = all_demands(problem)
        too_big = {
            problem.stops[position % len(problem.stops)].label: None
            for position, demand in enumerate(demands)
            if demand.most > largest and not isinstance(demand, Law)
        }
        if too_big:
            names = ", ".join(list(too_big)[:_MOST_NAMED]) + (
                " and others" if len(too_big) > _MOST_NAMED else ""
            )
            caveats.append(
                f"A focal set is above the capacity of {largest:g} for {names}: "
                "such a stop may overflow even an empty vehicle."
            )
        if any(isinstance(demand, Normal) for demand in demands):
            caveats.append(f"Normal demands are summed on a grid of {pricer.loads.grid.unit:.3g}.")
    if any(plan.approximate for plan in plans):
        caveats.append(
            "Some routes have more states than the exact pricer's budget. "
            "Their figures are bounds or estimates, each with its error."
        )
    return caveats
