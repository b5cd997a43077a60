"""A manager's questions: which plan, what it costs, how sure it is, and what the safety costs. Plain text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hedgeroute.decide.shortlist import compared_on, rank
from hedgeroute.errors import InputError
from hedgeroute.metrics import METRICS
from hedgeroute.models.choice import has_uncertain_demands, has_uncertain_times
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan, Result
from hedgeroute.text import counted, listed
from hedgeroute.wording import formats

_SURE_ENOUGH = 0.9
_MIDDLE_CARDS = 2
_SAME = 1e-9


class Card(NamedTuple):
    label: str
    value: str
    detail: str


class Verdict(NamedTuple):
    sentence: str
    cards: tuple[Card, ...]
    warnings: tuple[str, ...]


def suggested(result: Result) -> tuple[Plan, str]:
    """The plan to lead with when nobody has chosen one, and why."""
    if not result.plans:
        raise InputError("The result holds no plans.")
    objectives = compared_on(result) or ("cost",)
    ranked = sorted(result.plans, key=lambda plan: rank(plan, objectives))
    rivals = [plan for plan in ranked if rank(plan, ()) == rank(ranked[0], ())]
    among = (
        " among those that serve most" if any(plan.shortfall > ranked[0].shortfall for plan in ranked) else ""
    )
    level = next((name for name in objectives if METRICS[name].maximise), None)
    traded = [plan for plan in rivals if plan.on_front]
    if level is None and len(objectives) > 1 and len(traded) > 2:
        goals = listed([f"“{METRICS[name].label}”" for name in objectives])
        return _most_balanced(traded, objectives), f"the best balance of {goals}{among}"
    if level is None:
        best = (
            "the cheapest plan"
            if objectives[0] == "cost"
            else f"the best plan by {METRICS[objectives[0]].label.lower()}"
        )
        return rivals[0], best + among
    wanted = min(_SURE_ENOUGH, max(plan.metrics[level] for plan in rivals))
    plan = min((plan for plan in rivals if plan.metrics[level] >= wanted - _SAME), key=_cost)
    if wanted < _SURE_ENOUGH:
        return plan, "the safest plan" + among
    measure = "credibility" if level == "credibility" else "chance to fit"
    return plan, f"the cheapest plan with a {measure} of {formats.percent(wanted)} or more" + among


def usual_favourites(result: Result) -> tuple[str, ...]:
    """What the dashboard's shortlist starts from: the ids of the best plan and of the suggested one."""
    best = min(result.plans, key=lambda plan: rank(plan, compared_on(result)))
    return tuple(dict.fromkeys((best.id, suggested(result)[0].id)))


def cheapest_rival(plans: Sequence[Plan], plan: Plan) -> Plan:
    """The cheapest plan that serves as many stops: leaving customers out is no saving."""
    rivals = (other for other in plans if other.shortfall <= plan.shortfall and not other.violations)
    return min([plan, *rivals], key=_cost)


def is_uncertain(result: Result) -> bool:
    problem = result.problem
    return (
        has_uncertain_demands(problem) or has_uncertain_times(problem) or bool(result.settings.travel_gamma)
    )


def verdict(result: Result, plan: Plan, cheapest: Plan) -> Verdict:
    """Uses the stress figures of both plans where they have them."""
    problem = result.problem
    served = len(problem.stops) - len(plan.unserved)
    stops = (
        f"{served:,} of {len(problem.stops):,} stops" if plan.unserved else f"all {counted(served, 'stop')}"
    )
    sentence = f"It serves {stops} with {counted(len(plan.routes), 'vehicle')}."
    middle = [*_sureness_cards(result, plan), *_goal_cards(result, plan, cheapest)][:_MIDDLE_CARDS]
    cards = (_cost_card(problem, plan), *middle, _premium_card(result, plan, cheapest))
    return Verdict(f"{sentence} {_trade(result, plan, cheapest)}", cards, _warnings(problem, plan))


def _most_balanced(plans: Sequence[Plan], objectives: Sequence[str]) -> Plan:
    """The plan whose worst figure is least bad, with each scaled from the best to the worst among the plans."""
    figures = np.array([[plan.metrics[name] for name in objectives] for plan in plans])
    regrets = (figures - figures.min(axis=0)) / np.maximum(np.ptp(figures, axis=0), _SAME)
    return plans[int(regrets.max(axis=1).argmin())]


def _cost(plan: Plan) -> float:
    return round(plan.metrics["cost"], 6)


def _cost_card(problem: Problem, plan: Plan) -> Card:
    detail = (
        f"{counted(len(plan.routes), 'vehicle')}, distance {formats.plan_metric(plan, 'distance', problem)}"
    )
    for name in ("recourse", "skip_penalty"):
        if plan.metrics.get(name):
            detail += f"; {formats.plan_metric(plan, name, problem)} for {METRICS[name].label.lower()}"
    return Card("Cost", formats.plan_metric(plan, "cost", problem), detail)


def _sureness_cards(result: Result, plan: Plan) -> list[Card]:
    if not is_uncertain(result):
        return [Card("How sure", "No risk modelled", "every demand and time is taken as known")]
    cards = []
    if (sure := formats.sureness(plan.metrics)) and has_uncertain_demands(result.problem):
        rough = next((plan.approximate[n].kind for n in plan.approximate if METRICS[n].unit == "chance"), "")
        whose = (
            "that the fullest vehicle's load fits"
            if sure[0] == "Credibility"
            else "for the riskiest vehicle's load"
        )
        cards.append(Card(*sure, whose + (f" ({rough})" if rough else "")))
    if plan.stress:
        detail = f"of {plan.stress['days']:,} simulated days had no overflow, lateness or overtime"
        cards.append(Card("Days without trouble", formats.percent(plan.stress["failure_free"]), detail))
    return cards


def _goal_cards(result: Result, plan: Plan, cheapest: Plan) -> list[Card]:
    """The other objectives, which are what a dearer plan pays for."""
    cards = []
    for name in result.settings.objectives:
        if name != "cost" and name in plan.metrics and not METRICS[name].maximise:
            ours, theirs = (formats.plan_metric(one, name, result.problem) for one in (plan, cheapest))
            detail = METRICS[name].help if ours == theirs else f"against {theirs} for the cheapest plan"
            cards.append(Card(METRICS[name].label, ours, detail))
    return cards


def _is_safer(plan: Plan, other: Plan) -> bool:
    if plan.stress and other.stress:
        return bool(
            plan.stress["failure_free"] > other.stress["failure_free"] + plan.stress["failure_free_error"]
        )
    risks = ("belief", "credibility", "recourse", "skip_penalty", "window_penalty")
    gains = [
        (plan.metrics[name] - other.metrics[name]) * (1 if METRICS[name].maximise else -1)
        for name in risks
        if name in plan.metrics and name in other.metrics
    ]
    return bool(gains) and gains[0] > _SAME


def _premium_card(result: Result, plan: Plan, cheapest: Plan) -> Card:
    problem, extra = result.problem, _cost(plan) - _cost(cheapest)
    if extra <= 0:
        return Card("Over the cheapest plan", "Nothing", "no plan found serves these stops for less")
    share = f"{formats.percent(extra / _cost(cheapest))} " if _cost(cheapest) else ""
    price = formats.plan_metric(cheapest, "cost", problem)
    detail = f"{share}over the cheapest, {formats.plan_title(cheapest)}, at {price}"
    label = "The safety costs" if _is_safer(plan, cheapest) else "Over the cheapest plan"
    return Card(label, f"+{formats.money(extra, problem)}", detail)


def _trade(result: Result, plan: Plan, cheapest: Plan) -> str:
    extra = _cost(plan) - _cost(cheapest)
    if extra <= 0:
        return "No plan found does so for less."
    sentence = f"It costs {formats.money(extra, result.problem)} more than the cheapest plan"
    if plan.stress and cheapest.stress and is_uncertain(result):
        ours, theirs = (formats.percent(tested["failure_free"]) for tested in (plan.stress, cheapest.stress))
        sentence += f", and runs without trouble on {ours} of simulated days, against {theirs}."
        saving = cheapest.stress["mean_cost"] - plan.stress["mean_cost"]
        if saving > cheapest.stress["mean_cost_error"] + plan.stress["mean_cost_error"]:
            saved = formats.money(saving, result.problem)
            sentence += f" With that trouble paid for, its average day is {saved} cheaper."
        return sentence
    sure, cheap = formats.sureness(plan.metrics), formats.sureness(cheapest.metrics)
    if sure and cheap and sure != cheap:
        return f"{sentence}, and its {sure[0].lower()} is {sure[1]}, against {cheap[1]}."
    return f"{sentence}."


def _warnings(problem: Problem, plan: Plan) -> tuple[str, ...]:
    warnings = []
    if plan.unserved:
        reasons = list(dict.fromkeys(left.reason for left in plan.unserved))
        names = formats.stop_names((left.stop for left in plan.unserved), problem)
        warnings.append(f"Not served: {names}. {' '.join(reasons[:2])}")
    if plan.violations:
        more = f" And {len(plan.violations) - 3:,} more." if len(plan.violations) > 3 else ""
        warnings.append(
            f"It breaks {counted(len(plan.violations), 'limit')}. {' '.join(plan.violations[:3])}{more}"
        )
    return (*warnings, *plan.notes[:3])
