"""What a result takes for granted, in plain words, and the command that repeats it."""

import shlex
from collections import Counter
from typing import Any

from hedgeroute.inputs.checks.fleet import idle_rules
from hedgeroute.problem.fields.field import Field
from hedgeroute.problem.fields.settings import SETTINGS
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.fields.vehicles import VEHICLE_FIELDS
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.notation import Term, parse_template
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Law, Quantity, Triangle, number_text
from hedgeroute.problem.route.trips import Cargo
from hedgeroute.problem.rules import rules_of
from hedgeroute.problem.settings import SEARCH_FIELDS, Settings
from hedgeroute.problem.uncertainty import has_deadlines, has_uncertain_demands
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.describe import rounding, travel_source
from hedgeroute.problem.wording.roads import own_travel
from hedgeroute.problem.wording.vehicles import rate, working_day
from hedgeroute.util.record import Record
from hedgeroute.util.text import counted, listed

_DEMAND_MODELS = {
    "typical": "Loads are planned at their typical values, with no margin for uncertainty.",
    "credibility": "Each vehicle's load must fit with a set credibility. At 50% the most plausible amounts just "
    "fit; at 100% even the largest do. Credibility ranks plans by safety, but is not a share of days.",
    "belief": "Each vehicle's load must fit with a set chance. Where the evidence gives only ranges, that chance "
    "is a range too: its lower end holds however the amounts fall within them.",
    "recourse": "A vehicle that fills up drives to {refuge} and back, and the cost includes what such trips are "
    "expected to add. The time that they take is counted only in the stress test.",
}
_TIME_MODELS = {
    "typical": "Opening hours and shifts are kept at typical travel and service times.",
    "skip": "A stop that is reached too late is skipped. It then costs a vehicle and a trip of its own, and the "
    "cost includes the most that this can be expected to add.",
    "soft": "Travel times are random. Being early or late is allowed, and is scored by its expected square.",
    "on-time": "Each route must meet all its opening hours, and end in time, with a set chance. Where the evidence "
    "gives only ranges, that chance holds however the times fall within them.",
}


def assumptions(problem: Problem, settings: Settings) -> list[tuple[str, str]]:
    """Each a topic and its sentences."""
    topics = [
        ("Not planned for", " ".join(_not_planned(problem))),
        ("Customers", _customers(problem)),
        ("Reloads", _reloads(problem)),
        ("Fleet", _fleet(problem)),
        ("Demands", _demands(problem, settings)),
        ("Full vehicles", _overflows(problem, settings)),
        ("Distances", f"{_distances(problem)} {rounding(problem)}".rstrip()),
        ("Times", _times(problem, settings)),
    ]
    return [(topic, text) for topic, text in topics if text]


def settings_flags(settings: Settings, searching: bool = True) -> str:
    """These settings as options of `hedgeroute solve`, or without `searching` of `hedgeroute evaluate`."""
    usual, words = Settings(), []
    for name, value in settings:
        about_search = name in SEARCH_FIELDS
        if (value != getattr(usual, name) or name == "seed") and (searching or not about_search):
            parts = value if isinstance(value, tuple) else ("none" if value is None else value,)
            text = ",".join(number_text(part) if isinstance(part, float) else str(part) for part in parts)
            flag = SETTINGS[name].flag or "--" + name.replace("_", "-")
            words += [flag] if value is True else [flag, text]
    return shlex.join(words)


def _not_planned(problem: Problem) -> list[str]:
    return [*problem.not_planned, *(finding.text for finding in idle_rules(problem))]


def _customers(problem: Problem) -> str:
    cargo, stops = Cargo(problem), problem.stops
    text = f"{counted(len(stops), 'stop')} and {counted(len(problem.depots), 'depot')}, "
    text += f"with a typical demand of {formats.loads(cargo.delivered.sum(axis=0), problem)} in all."
    if cargo.picked.any():
        text += f" That is delivered, and {formats.loads(cargo.picked.sum(axis=0), problem)} is picked up."
    if problem.pairs:
        carried = formats.loads(cargo.collected[list(cargo.goes_to)].sum(axis=0), problem)
        text += f" Besides, {carried} goes from one stop to another, on one vehicle and within one trip."
    counts = {
        field.assumption: sum(_is_set(stop, name) for stop in stops)
        for name, field in STOP_FIELDS.items()
        if field.assumption
    }
    counts["Open more than once"] = sum(len(stop.windows) > 1 for stop in stops)
    return text + "".join(f" {what}: {counted(count, 'stop')}." for what, count in counts.items() if count)


def _is_set(record: Record, name: str) -> bool:
    return getattr(record, name) != type(record).model_fields[name].default


def _in_words(value: Any, field: Field, problem: Problem) -> str:
    if field.unit in ("minutes", "distance"):
        return (formats.duration if field.unit == "minutes" else formats.distance)(value, problem)
    if field.type == "clock":
        return formats.clock(value, problem)
    if field.type == "names":
        return listed(list(value), most=20)
    return number_text(value) if isinstance(value, float) else str(value)


def _reloads(problem: Problem) -> str:
    sentences = [
        f"Loading at {depot.label} takes {formats.duration(depot.service.typical, problem)} before each trip."
        for depot in problem.depots
        if depot.service.most
    ]
    for place in problem.reloads:
        hours = f"is open {formats.window(place, problem) or 'all day'}"
        sentences.append(
            f"{place.label} {hours}, and a call takes {formats.duration(place.service.typical, problem)}."
        )
    return " ".join(sentences)


def _fleet(problem: Problem) -> str:
    """Kinds that differ only in name are described once."""
    kinds: dict[str, list[VehicleType]] = {}
    for vehicle in problem.fleet:
        kinds.setdefault(_vehicles(problem, vehicle), []).append(vehicle)
    if len(problem.fleet) == 1:
        [text] = kinds
        return text[0].upper() + text[1:]
    return " ".join(
        f"{listed([own.name for own in alike], most=len(alike))}: {_vehicles(problem, alike[0], len(alike) > 1)}"
        for alike in kinds.values()
    )


def _vehicles(problem: Problem, vehicle: VehicleType, has_twins: bool = False) -> str:
    holds = formats.loads(problem.capacities(vehicle), problem)
    if vehicle.count == 1:
        facts = ["one vehicle", f"carrying {holds}" if holds else "with no load limit"]
    else:
        facts = [
            "as many vehicles as needed" if vehicle.count is None else f"up to {vehicle.count:,} vehicles",
            f"each carrying {holds}" if holds else "with no load limit",
        ]
    if has_twins:
        facts[0] += " of each"
    if len(problem.depots) > 1:
        facts.append(f"from {problem.depots[problem.depot_node(vehicle)].label}")
    fixed = f"{formats.money(vehicle.fixed_cost, problem)} a vehicle and " if vehicle.fixed_cost else ""
    if fixed or problem.currency or vehicle.cost_per_distance != 1 or vehicle.is_paid_by_time:
        unit = {"km": "a km", "min": "a minute of driving", "": "a unit of distance"}[
            formats.distance_unit(problem)
        ]
        facts.append(f"at {fixed}{rate(vehicle.cost_per_distance, problem)} {unit}")
    else:
        facts.append(f"costing just the {'time' if problem.travel.counts_minutes else 'distance'} driven")
    start, end = problem.shift(vehicle)
    if end < float("inf"):
        facts.append(f"working {formats.clock_range(start, end, problem)}")
    for name, field in VEHICLE_FIELDS.items():
        if field.assumption and _is_set(vehicle, name):
            facts.append(field.assumption.format(_in_words(getattr(vehicle, name), field, problem)))
    who = "Each" if has_twins or vehicle.count != 1 else "It"
    return f"{', '.join(facts)}. {working_day(problem, vehicle, who, who)}".rstrip()


def _kind(quantity: Quantity) -> str:
    if quantity.is_known:
        return "known exactly"
    if isinstance(quantity, Triangle):
        return "given as a least, a most plausible and a most amount"
    if isinstance(quantity, Law) or quantity.is_probabilistic:
        return "random, with known chances"
    return (
        "known only as a range"
        if quantity.corners
        else "given as amounts or ranges, each with a weight of evidence"
    )


def _demands(problem: Problem, settings: Settings) -> str:
    kinds = Counter(map(_kind, problem.demands)).most_common()
    if len(kinds) == 1:
        text = f"Every demand is {kinds[0][0]}."
    else:
        text = (
            "The demand is " + "; ".join(f"{kind} at {counted(count, 'stop')}" for kind, count in kinds) + "."
        )
    if problem.demand_as:
        text += f" A stated demand is taken as {_template_words(problem.demand_as)}."
    if problem.day_kinds:
        days = listed([f"{kind.name} ({formats.percent(kind.mass)})" for kind in problem.day_kinds])
        return f"Demands move together with the kind of day: {days}. Unless it says otherwise: {text}"
    if not has_uncertain_demands(problem):
        return text
    if together := problem.past.together if settings.together is None else settings.together:
        return (
            f"{text} On simulated days, demands rise and fall together with a correlation of {together:.2g}."
        )
    return f"{text} Customers are taken to vary independently of each other."


def _overflows(problem: Problem, settings: Settings) -> str:
    if not has_uncertain_demands(problem):
        return ""
    elsewhere = any(problem.reload_nodes(v) != (problem.depot_node(v),) for v in problem.fleet)
    refuge = "the nearest place where it may reload" if elsewhere else "the depot"
    text = _DEMAND_MODELS[settings.demand_model or "typical"].format(refuge=refuge)
    if "trips" in (rules := rules_of(problem)) and settings.demand_model in ("credibility", "belief"):
        text += " That holds for each trip, and a plan's figure is that of its weakest."
    if rules.keys() & {"measures", "pickups"} and settings.demand_model in ("belief", "recourse"):
        text += " Only the demand counts as uncertain here; other loads count as typical."
    if settings.demand_model == "recourse":
        if not all(demand.is_probabilistic for demand in problem.demands):
            text += f" Within ranges, the {'worst' if settings.attitude == 'pessimistic' else 'best'} case counts."
        if settings.when_full == "return":
            text += " An exactly full vehicle unloads before its next stop."
        if settings.max_load is None:
            text += " The typical load has no limit."
        else:
            text += f" The typical load may be up to {settings.max_load:.0%} of the capacity."
    return text


def _distances(problem: Problem) -> str:
    # A report is passed around, and the server's address is nobody else's business.
    travel = problem.travel
    if not travel.osrm:
        return travel_source(problem)
    unnamed = travel.replace(modes=[way.replace(osrm="a server of its own") for way in travel.modes])
    return f"Distances and times follow the roads. {own_travel(problem.replace(travel=unnamed))}".rstrip()


def _times(problem: Problem, settings: Settings) -> str:
    sentences = []
    for what, template in (("travel", problem.travel_as), ("service", problem.service_as)):
        if template:
            sentences.append(f"A usual {what} time is taken as {_template_words(template)}.")
    if traffic := sorted(problem.travel.traffic):
        periods = [f"{factor:g} from {formats.clock(start, problem)}" for start, factor in traffic]
        sentences.append(f"Driving times are multiplied by {listed(periods, most=12)}.")
    if has_deadlines(problem) or settings.time_model == "soft":
        sentences.append(_TIME_MODELS[settings.time_model or "typical"])
    return " ".join(sentences)


def _template_words(text: str) -> str:
    template = parse_template(text)
    terms = [_term_words(term) for term in template.arguments]
    if template.form == "triangle":
        return "between {0} and {2}, and most plausibly {1}".format(*terms)
    if template.form != "masses":
        return f"random: {text}"
    parts = []
    for spans, mass in template.focals:
        values = " or ".join(_span_words(*map(_term_words, span)) for span in spans)
        parts.append(values if mass == 1 else f"{values} in {formats.percent(mass)} of cases")
    return ", and ".join(parts)


def _span_words(*ends: str) -> str:
    changes = [end for end in dict.fromkeys(ends) if end != "unchanged"]
    if changes and "unchanged" in ends and changes[0].endswith(("more", "less")):
        return f"up to {changes[0]}"
    return " to ".join(dict.fromkeys(ends))


def _term_words(term: Term) -> str:
    if not term.share:
        return f"{float(term.shift):g}"
    if term.shift:
        return f"{abs(float(term.shift)):g} {'more' if term.shift > 0 else 'less'}"
    change = float(term.share - 1) * 100
    return f"{abs(change):g}% {'more' if change > 0 else 'less'}" if change else "unchanged"
