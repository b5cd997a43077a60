"""A plan as one would say it in a meeting: its vehicles, one cost and one figure of reliability. Plain text."""

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_MOST_NAMED = 2


def headline(plan: Plan, problem: Problem, day: str = "") -> str:
    """Such as "Three vehicles, £324.10 a day. Expect trouble on one day in eight." It names what is left out.

    `day` is the name of the day of a week that the plan is for.
    """
    vehicles = f"{_spoken(len(plan.routes)).capitalize()} vehicle{'' if len(plan.routes) == 1 else 's'}"
    cost = formats.plan_metric(plan, "average_cost" if "average_cost" in plan.metrics else "cost", problem)
    when = f"on {day}" if day else "a day"
    price = f"{cost} {when}" if formats.cost_unit(problem) else f"a cost of {cost} {when}"
    sentences = [", ".join(filter(None, [vehicles, price, _left_out(plan, problem)])) + "."]
    if plan.violations:
        sentences.append(f"It breaks {counted(len(plan.violations), 'limit')}.")
    if "good_days" in plan.metrics:
        sentences.append(_outlook(1 - plan.metrics["good_days"]))
    elif plan.metrics.get("skip_penalty"):
        sentences.append("It runs late.")
    return " ".join(sentences)


def how_often(share: float) -> str:
    """A share of days, above 0: "one day in eight", or "seven days in ten"."""
    if share >= 0.95:
        return "nearly every day" if share < 1 else "every day"
    if share >= 0.35:
        return f"on {_spoken(int(10 * share + 0.5))} days in ten"
    if share < 0.001:
        return "on fewer than one day in 1,000"
    return f"on one day in {_spoken(round(float(f'{1 / share:.2g}')))}"


def _outlook(trouble: float) -> str:
    return f"Expect trouble {how_often(trouble)}." if trouble > 0 else "No simulated day had trouble."


def _left_out(plan: Plan, problem: Problem) -> str:
    required = [left.stop for left in plan.unserved if not left.optional]
    parts = []
    if required:
        are_few = len(required) <= _MOST_NAMED
        parts.append(formats.stop_names(required, problem) if are_few else counted(len(required), "stop"))
    if optional := len(plan.unserved) - len(required):
        parts.append(counted(optional, "optional stop"))
    return f"leaving out {' and '.join(parts)}" if parts else ""


def _spoken(number: int) -> str:
    return _NUMBERS[number] if number < len(_NUMBERS) else f"{number:,}"
