"""Fills in the settings that were left open, and refuses those that the data cannot support."""

from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Law, Quantity
from hedgeroute.settings import DemandModel, Settings, TimeModel

TENTHS = tuple(tenth / 10 for tenth in range(1, 11))
_NEEDS = {
    "credibility": ("demand_model", "credibility"),
    "belief": ("demand_model", "belief"),
    "plausibility": ("demand_model", "belief"),
    "recourse": ("demand_model", "recourse"),
    "recourse_lower": ("demand_model", "recourse"),
    "skip_penalty": ("time_model", "skip"),
    "window_penalty": ("time_model", "soft"),
}
_DESCRIPTIONS = {
    "typical": "every demand at its typical value",
    "credibility": "each load must fit with the credibility asked",
    "belief": "each load must fit with the belief asked",
    "recourse": "overflows are paid for as trips to the depot",
    "skip": "a stop reached too late is skipped and paid for",
    "soft": "being early or late is allowed, and penalised",
}


def all_demands(problem: Problem) -> list[Quantity]:
    return [demand for day in problem.days for case in day.cases for demand in case]


def has_uncertain_demands(problem: Problem) -> bool:
    return len({case for day in problem.days for case in day.cases}) > 1 or not all(
        demand.is_known for demand in all_demands(problem)
    )


def has_uncertain_times(problem: Problem) -> bool:
    varies = bool(problem.travel_as or problem.network.uncertain_arcs)
    return varies or not all(service.is_known for service in problem.services)


def has_deadlines(problem: Problem) -> bool:
    ends = [place.closes for place in problem.places] + [vehicle.shift_end for vehicle in problem.fleet]
    return any(end is not None for end in ends)


def resolve(problem: Problem, settings: Settings) -> tuple[Settings, list[str]]:
    """The settings with both models and their levels chosen, and a notice for each choice made."""
    demand_model = settings.demand_model or _demand_model(problem, settings)
    time_model = settings.time_model or _time_model(problem, settings)
    changes: dict[str, Any] = {"demand_model": demand_model, "time_model": time_model}
    if demand_model == "credibility" and not settings.levels:
        changes["levels"] = TENTHS
    if demand_model == "belief" and not settings.min_belief:
        changes |= _belief_sweep(problem, settings)
    resolved = settings.replace(**changes)
    _check(problem, resolved)

    notices = []
    if settings.demand_model is None:
        notices.append(f"Demand model: {demand_model} ({_DESCRIPTIONS[demand_model]}).")
    if settings.time_model is None and time_model != "typical":
        notices.append(f"Time model: {time_model} ({_DESCRIPTIONS[time_model]}).")
    if settings.levels and demand_model != "credibility":
        notices.append(f"Credibility levels have no effect under the {demand_model} model.")
    if (settings.min_belief or settings.min_plausibility) and demand_model != "belief":
        notices.append(f"A least belief or plausibility has no effect under the {demand_model} model.")
    return resolved, notices


def _belief_sweep(problem: Problem, settings: Settings) -> dict[str, Any]:
    if settings.min_plausibility:
        return {}
    unbounded = any(isinstance(demand, Law) for demand in all_demands(problem))
    sweep = (*TENTHS[:-1], 0.95, 0.99, 0.999 if unbounded else 1.0)
    by_plausibility = "plausibility" in settings.objectives and "belief" not in settings.objectives
    return {"min_plausibility" if by_plausibility else "min_belief": sweep}


def _asked_for(settings: Settings, field: str) -> list[Any]:
    needs = (_NEEDS.get(name) for name in settings.objectives)
    return [need[1] for need in needs if need and need[0] == field]


def _demand_model(problem: Problem, settings: Settings) -> DemandModel:
    if settings.levels:
        return "credibility"
    if settings.min_belief or settings.min_plausibility:
        return "belief"
    if not has_uncertain_demands(problem):
        return "typical"
    if asked := _asked_for(settings, "demand_model"):
        return asked[0]
    if (settings.attitude, settings.when_full, settings.max_load) != ("pessimistic", "continue", 1.0):
        return "recourse"
    demands = all_demands(problem)
    if not problem.day_kinds and all(demand.corners for demand in demands):
        return "credibility"
    return "recourse" if all(demand.is_probabilistic for demand in demands) else "belief"


def _time_model(problem: Problem, settings: Settings) -> TimeModel:
    if settings.travel_gamma:
        return "soft"
    return "skip" if has_uncertain_times(problem) and has_deadlines(problem) else "typical"


def _check(problem: Problem, settings: Settings) -> None:
    if settings.demand_model == "credibility":
        if problem.day_kinds:
            raise InputError("Kinds of day are joint focal sets: use the belief or the recourse model.")
        for stop, demand in zip(problem.stops, problem.demands, strict=True):
            if not demand.corners:
                raise InputError(
                    f"The credibility model needs values, ranges or triangles, but the demand of {stop.label} "
                    f"is {demand}. Use the belief or the recourse model."
                )
    if settings.time_model == "soft":
        if not settings.travel_gamma:
            raise InputError(
                "Soft windows need gamma travel times: give their shape, scale and shift (A,B,D)."
            )
        if all(stop.opens is None and stop.closes is None for stop in problem.stops):
            raise InputError("Soft windows need time windows, and no customer has one.")
    for name in settings.objectives:
        if name not in _NEEDS:
            continue
        field, model = _NEEDS[name]
        if field == "demand_model" and not has_uncertain_demands(problem):
            raise InputError(f"The objective '{name}' needs uncertain demands, and every demand is known.")
        if name == "skip_penalty" and not (has_uncertain_times(problem) and has_deadlines(problem)):
            raise InputError("The objective 'skip_penalty' needs time windows and uncertain times.")
        if getattr(settings, field) != model:
            needs = " with time windows and gamma travel times" if model == "soft" else ""
            raise InputError(
                f"The objective '{name}' needs the {model} model{needs}, "
                f"but the {field.replace('_', ' ')} is {getattr(settings, field)}."
            )
