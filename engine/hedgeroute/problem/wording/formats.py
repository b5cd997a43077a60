"""Figures in a dispatcher's words. Everything here is plain text: escape it where it is shown."""

import math
from collections.abc import Iterable

from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.util.text import listed

_MINUTES_A_DAY = 24 * 60
_LEADING_CURRENCIES = ("$", "€", "£", "¥", "₹")


def number(value: float) -> str:
    """With as many decimals as its size deserves: 12,345 or 841.2 or 3.75."""
    size = abs(value)
    if 0 < size < 0.01:
        return "0" if size < 1e-6 else f"{value:.{1 - math.floor(math.log10(size))}f}".rstrip("0")
    text = f"{value + 0.0:,.{0 if size >= 10_000 else 1 if size >= 10 else 2}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float) -> str:
    """Never rounds a chance to 0% or 100%: those mean never and always."""
    if 1e-9 < share < 0.001:
        return "under 0.1%"
    if 0.99 < share < 1 - 1e-9:
        return f"{math.floor(share * 1000 + 1e-6) / 10:g}%"
    return f"{round(share * 100, 1 if abs(share) < 0.095 else 0) + 0.0:,g}%"


def level_percent(chance: float, digits: int = 6) -> str:
    """A level as it was asked for, or a chance that is set against one: 70% or 99.95%."""
    return f"{100 * chance:.{digits}g}%"


def percent_range(low: float, high: float) -> str:
    return percent(low) if percent(low) == percent(high) else f"{percent(low)} to {percent(high)}"


def distance_unit(problem: Problem) -> str:
    """Minutes where a table of times is all that is known of the roads."""
    return "" if not problem.geographic else "min" if problem.travel.counts_minutes else "km"


def cost_unit(problem: Problem) -> str:
    """The currency; or the unit of distance, where no prices were given and cost is just that."""
    unpriced = all(
        (vehicle.fixed_cost, vehicle.cost_per_distance) == (0, 1) and not vehicle.is_paid_by_time
        for vehicle in problem.fleet
    )
    return problem.currency or (distance_unit(problem) if unpriced else "")


def money(value: float, problem: Problem) -> str:
    if not problem.currency:
        return f"{number(value)} {cost_unit(problem)}".rstrip()
    amount = f"{abs(value):,.{0 if abs(value) >= 1000 else 2}f}"
    sign = "-" if value <= -0.005 else ""
    if problem.currency in _LEADING_CURRENCIES:
        return f"{sign}{problem.currency}{amount}"
    return f"{sign}{amount} {problem.currency}"


def signed_money(change: float, problem: Problem) -> str:
    return ("−" if change <= -0.005 else "+") + money(abs(change), problem)


def is_no_money(value: float, problem: Problem) -> bool:
    """Whether it would be written as zero, and so is neither more nor less."""
    return money(abs(value), problem) == money(0.0, problem)


def distance(value: float, problem: Problem) -> str:
    return f"{number(value)} {distance_unit(problem)}".rstrip()


def load(value: float, problem: Problem, measure: str = "") -> str:
    """A further measure that has no unit goes by its name: 3 pallets."""
    unit = problem.measure_units.get(measure) or measure or problem.load_unit
    return (
        f"{number(value)} ({unit})"
        if " " in measure and unit == measure
        else f"{number(value)} {unit}".rstrip()
    )


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def measure_title(measure: str, problem: Problem) -> str:
    """A further measure with its unit: volume (m³)."""
    unit = problem.measure_units.get(measure, measure)
    return measure if unit in ("", measure) else f"{measure} ({unit})"


def loads(values: Iterable[float], problem: Problem) -> str:
    """One amount for each measure, without the infinite ones: 900 kg, 4 m³."""
    pairs = zip(values, problem.measures, strict=True)
    return ", ".join(load(value, problem, measure) for value, measure in pairs if value < math.inf)


def duration(minutes: float, problem: Problem) -> str:
    """Such as 2 h 05 min. Times on x/y problems have no unit."""
    if not problem.geographic:
        return number(minutes)
    hours, rest = divmod(round(abs(minutes)), 60)
    return ("-" if round(minutes) < 0 else "") + (f"{hours} h {rest:02d} min" if hours else f"{rest} min")


def clock(minutes: float, problem: Problem) -> str:
    """Such as 08:30, or 01:15 +1 on the next day."""
    if not problem.geographic or not math.isfinite(minutes):
        return number(minutes)
    day, rest = divmod(round(minutes), _MINUTES_A_DAY)
    return f"{rest // 60:02d}:{rest % 60:02d}" + (f" {day:+d}" if day else "")


def clock_range(earliest: float, latest: float, problem: Problem) -> str:
    first, last = clock(earliest, problem), clock(latest, problem)
    return first if first == last else f"{first} to {last}"


def window(place: Place, problem: Problem) -> str:
    """A place's opening hours; empty where it has none."""
    return " or ".join(hours(opens, closes, problem) for opens, closes in place.windows)


def hours(opens: float | None, closes: float | None, problem: Problem) -> str:
    """Either end may be missing or infinite."""
    if opens is None or opens == -math.inf:
        return "" if closes is None or closes == math.inf else f"until {clock(closes, problem)}"
    if closes is None or closes == math.inf:
        return f"from {clock(opens, problem)}"
    return clock_range(opens, closes, problem)


def metric_value(name: str, value: float, problem: Problem) -> str:
    match METRICS[name].unit:
        case "money":
            return money(value, problem)
        case "distance":
            return distance(value, problem)
        case "duration":
            return duration(value, problem)
        case "chance":
            return percent(value)
    return number(value)


def metric_title(name: str, problem: Problem) -> str:
    """The label with its unit, for an axis or a column of bare numbers."""
    units = {"money": cost_unit(problem)} | (
        {"distance": distance_unit(problem), "duration": "min"} if problem.geographic else {}
    )
    unit = units.get(METRICS[name].unit)
    return f"{METRICS[name].label} ({unit})" if unit else METRICS[name].label


def plan_metric(plan: Plan, name: str, problem: Problem) -> str:
    """A plan's figure, marked where it is a bound or an estimate; empty where the plan has none."""
    if name not in plan.metrics:
        return ""
    text = metric_value(name, plan.metrics[name], problem)
    if rough := plan.approximate.get(name):
        return f"{text} ({rough.kind}, ±{metric_value(name, rough.error, problem)})"
    return text


def shown_metrics(plans: Iterable[Plan]) -> list[str]:
    """The metrics that any of the plans has and that have a label, in their usual order.

    `away` is left out where no stop ever is, as when none has a usual vehicle.
    """
    present = {name for plan in plans for name, value in plan.metrics.items() if value or name != "away"}
    return [name for name in METRICS if name in present]


def has_recourse_range(plan: Plan) -> bool:
    """Whether its extra trips cost less at best than at worst. Under probability laws the two are one figure."""
    return plan.metrics.get("recourse_lower") != plan.metrics.get("recourse_upper")


def plan_title(plan: Plan) -> str:
    return plan.name or f"Plan {plan.id}"


def stop_names(stop_ids: Iterable[str], problem: Problem) -> str:
    """A bare id is called a stop, or "leaves out 20" would read as a count."""
    stops = map(problem.stop, stop_ids)
    return listed([f"stop {stop.id}" if stop.label == stop.id else stop.label for stop in stops])


def sureness(metrics: dict[str, float]) -> tuple[str, str] | None:
    """A label and a value for how sure it is that a route, or a plan's weakest route, fits."""
    if "belief" in metrics:
        return "Chance to fit", percent_range(metrics["belief"], metrics.get("plausibility", 1.0))
    if "credibility" in metrics:
        return "Credibility", percent(metrics["credibility"])
    return None
