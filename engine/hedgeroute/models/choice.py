"""Fills in the settings that were left open, and refuses those that the data cannot support."""

from collections.abc import Iterable, Mapping
from typing import Any

from hedgeroute.models.model import Model
from hedgeroute.models.table import DEMAND_MODELS, TIME_MODELS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.roster import Roster
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.uncertainty import (
    all_demands,
    has_deadlines,
    has_uncertain_demands,
    has_uncertain_pairs,
    has_uncertain_times,
    kinds_set_demands,
    other_amounts,
)
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

_TABLES: dict[str, Mapping[str, type[Model]]] = {"demand_model": DEMAND_MODELS, "time_model": TIME_MODELS}
# Options that one model alone reads, and the start of the notice where another is in use.
_OWN_OPTIONS = (
    (("levels",), "demand_model", "credibility", "Credibility levels have"),
    (("min_belief", "min_plausibility"), "demand_model", "belief", "A least belief or plausibility has"),
    (("min_day_belief",), "demand_model", "belief", "A least belief for the day has"),
    (("min_on_time",), "time_model", "on-time", "A least belief of being on time has"),
    (("first_stop_on_time",), "time_model", "skip", "Counting a first stop as on time has"),
    (("early_weight", "late_weight"), "time_model", "soft", "Weights for earliness and lateness have"),
)


def resolve(problem: Problem, settings: Settings) -> tuple[Settings, list[str]]:
    """The settings with both models and their levels chosen, and a notice for each choice made."""
    rules, notices = rules_of(problem), []
    if has_uncertain_pairs(problem):
        rules["uncertain_pairs"] = "uncertain amounts that are collected for another stop"
    chosen = {"demand_model": _demand_model(problem, settings), "time_model": _time_model(problem, settings)}
    for field, table in _TABLES.items():
        is_given = getattr(settings, field) is not None
        name = getattr(settings, field) or chosen[field]
        if refused := [words for rule, words in rules.items() if rule in table[name].refuses]:
            nearest = _nearest(problem, table, name, rules)
            is_meant = (
                settings.travel_gamma if name == "soft" else name == "belief" and _asks_belief(settings)
            )
            if is_given or is_meant:
                raise InputError(
                    f"The {name} model cannot plan for {listed(refused, most=20)}. "
                    f"The nearest that can is {nearest}: "
                    f"give --{field.replace('_', '-')} {nearest}."
                )
            name = nearest
        chosen[field] = name
        if not is_given and (name != "typical" or field == "demand_model"):
            notices.append(f"{field.replace('_', ' ').capitalize()}: {name} ({table[name].description}).")
    resolved = settings.replace(**chosen)
    models = [table[chosen[field]] for field, table in _TABLES.items()]
    for model in models:
        resolved = resolved.replace(**model.defaults(problem, resolved))
    notices += [notice for model in models for notice in model.check(problem, resolved)]
    _check_objectives(problem, resolved)
    for options, field, owner, words in _OWN_OPTIONS:
        is_set = any(getattr(settings, name) != Settings.model_fields[name].default for name in options)
        if is_set and chosen[field] != owner:
            notices.append(f"{words} no effect under the {chosen[field]} model.")
    return resolved, notices


def _nearest(problem: Problem, table: Mapping[str, type[Model]], name: str, rules: Iterable[str]) -> str:
    while any(rule in table[name].refuses for rule in rules):
        name = "credibility" if name == "belief" and _is_fuzzy(problem) else table[name].instead
    return name


def _asks_belief(settings: Settings) -> bool:
    return bool(settings.min_belief or settings.min_plausibility or settings.min_day_belief)


def _is_fuzzy(problem: Problem) -> bool:
    amounts = (*all_demands(problem), *other_amounts(problem))
    return not kinds_set_demands(problem) and all(amount.corners for amount in amounts)


def _asked_for(settings: Settings, field: str) -> list[Any]:
    table = _TABLES[field]
    return [name for goal in settings.objectives for name, model in table.items() if goal in model.objectives]


def _demand_model(problem: Problem, settings: Settings) -> str:
    if settings.levels:
        return "credibility"
    if _asks_belief(settings):
        return "belief"
    if not has_uncertain_demands(problem):
        return "typical"
    if asked := _asked_for(settings, "demand_model"):
        return asked[0]
    if (settings.attitude, settings.when_full, settings.max_load) != ("pessimistic", "continue", 1.0):
        return "recourse"
    if _is_fuzzy(problem):
        return "credibility"
    return "recourse" if all(demand.is_probabilistic for demand in all_demands(problem)) else "belief"


def _time_model(problem: Problem, settings: Settings) -> str:
    if settings.travel_gamma:
        return "soft"
    if settings.min_on_time or "on-time" in _asked_for(settings, "time_model"):
        return "on-time"
    return "skip" if has_uncertain_times(problem) and has_deadlines(problem) else "typical"


def _check_objectives(problem: Problem, settings: Settings) -> None:
    if "overlap" in settings.objectives and any(None in (stop.x, stop.y) for stop in problem.stops):
        raise InputError("The objective 'overlap' needs a position for every customer.")
    if "away" in settings.objectives and not Roster(problem).usual:
        raise InputError("The objective 'away' needs customers with a driver or a zone that a vehicle has.")
    for field, table in _TABLES.items():
        for goal in settings.objectives:
            for name in (name for name, model in table.items() if goal in model.objectives):
                if field == "demand_model" and not has_uncertain_demands(problem):
                    raise InputError(
                        f"The objective '{goal}' needs uncertain demands, and every demand is known."
                    )
                if name in ("skip", "on-time") and not (
                    has_uncertain_times(problem) and has_deadlines(problem)
                ):
                    raise InputError(f"The objective '{goal}' needs time windows and uncertain times.")
                if getattr(settings, field) != name:
                    needs = " with time windows and gamma travel times" if name == "soft" else ""
                    raise InputError(
                        f"The objective '{goal}' needs the {name} model{needs}, "
                        f"but the {field.replace('_', ' ')} is {getattr(settings, field)}."
                    )
