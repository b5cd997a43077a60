"""Plans in plain words. Everything here is plain text that may quote the user's own: escape it to show it."""

from collections.abc import Sequence

from hedgeroute.analysis.pool.ranking import serving_most
from hedgeroute.analysis.pool.soundness import fails_on_most_days
from hedgeroute.analysis.pool.tidiness import untidiness
from hedgeroute.analysis.simulation.rating import with_test
from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted

# In the order in which they are handed out. A title's first metric that all the plans have decides it.
_SIMULATED_TITLES = (
    ("cheapest on average", ("average_cost",)),
    ("most reliable", ("good_days",)),
    ("cheapest on paper", ("cost",)),
)
_PRICED_TITLES = (
    ("cheapest", ("cost",)),
    ("safest", ("belief", "credibility", "recourse")),
    ("most punctual", ("on_time", "skip_penalty", "window_penalty")),
)
_OTHER_TITLES = (
    ("fewest vehicles", ("vehicles",)),
    ("fairest hours", ("hours_range",)),
    ("most even", ("route_gap", "range", "longest")),
    ("shortest", ("distance",)),
    ("shortest working day", ("duration",)),
)
_MARGINS = ("day_belief", "belief", "credibility", "on_time", "recourse", "skip_penalty")
_MINOR_TITLES = ("shortest", "shortest working day")
_LEAST_GAP = 0.001
_NOTICEABLE = 0.01


def plan_labels(plans: Sequence[Plan], brief: bool = False, suggested: Plan | None = None) -> dict[str, str]:
    """By plan id, what each stands out for among these plans, such as "cheapest" or "safest, most even".

    A title needs a real lead over some other plan. Plans that break a limit or serve fewer stops win none. Rated
    plans go by their simulated days. `brief` labels, for a chart, are the first title or else the plan's name.
    """
    if not plans:
        return {}
    rivals = serving_most(plans)
    is_rated = all("good_days" in plan.metrics for plan in plans)
    titles = {plan.id: ["suggested"] if plan is suggested else [] for plan in plans}
    for title, names in (*(_SIMULATED_TITLES if is_rated else _PRICED_TITLES), *_OTHER_TITLES):
        leaders = _leaders(rivals, names)
        if title == "most reliable":
            leaders = _safest(leaders)
        if len(leaders) == 1 or (leaders and (title, names) not in _OTHER_TITLES):
            winner = min(leaders, key=lambda plan: (plan is not suggested, len(titles[plan.id]), _paid(plan)))
            if len(titles[winner.id]) < (1 if title in _MINOR_TITLES else 2):
                titles[winner.id].append(title)
    if len(rivals) == 1 and not titles[rivals[0].id]:
        serves_most = len(plans) > 1 and all(
            p is rivals[0] or p.shortfall > rivals[0].shortfall for p in plans
        )
        titles[rivals[0].id].append("serves most" if serves_most else "best found")
    if brief:
        return {plan.id: (*titles[plan.id], formats.plan_title(plan))[0] for plan in plans}
    mark = suggested or min(rivals, key=_paid)
    labels = {}
    for plan in plans:
        words = titles[plan.id] or [_beside(plan, mark)]
        labels[plan.id] = ", ".join([*words, "fails on most days"] if fails_on_most_days(plan) else words)
    return labels


def _leaders(rivals: Sequence[Plan], names: Sequence[str]) -> list[Plan]:
    """The best by the first of these metrics that all have; none where all are equal."""
    name = next((name for name in names if all(name in plan.metrics for plan in rivals)), None)
    if name is None:
        return []
    figures = [round(plan.metrics[name] * (-1 if METRICS[name].maximise else 1), 6) for plan in rivals]
    best = min(figures)
    leaders = [plan for plan, figure in zip(rivals, figures, strict=True) if figure == best]
    return leaders if len(leaders) < len(rivals) else []


def _safest(tied: list[Plan]) -> list[Plan]:
    """Simulated days cannot tell apart plans that all pass them. The models' own figures can."""
    for name in _MARGINS:
        tied = tied and (_leaders(tied, (name,)) or tied)
    return tied


def _paid(plan: Plan) -> float:
    return plan.metrics.get("average_cost", plan.metrics.get("cost", 0.0))


def _beside(plan: Plan, mark: Plan) -> str:
    """For a plan with no title: how it stands to the suggested plan, or else to the cheapest."""
    if plan.violations and not mark.violations:
        return "breaks a limit"
    if plan.shortfall != mark.shortfall:
        return "serves fewer" if plan.shortfall > mark.shortfall else "serves more"
    gap = _paid(plan) / _paid(mark) - 1 if _paid(mark) else 0.0
    price = (
        f"{formats.percent(abs(gap))} {'dearer' if gap > 0 else 'cheaper'}" if abs(gap) >= _LEAST_GAP else ""
    )
    if "good_days" in plan.metrics.keys() & mark.metrics.keys():
        lead = plan.metrics["good_days"] - mark.metrics["good_days"]
        telling = abs(lead) > _NOTICEABLE and not fails_on_most_days(plan)
        words = [
            price and f"{price} on average",
            ("more reliable" if lead > 0 else "less reliable") if telling else "",
        ]
        return ", ".join(filter(None, words)) or "alternative"
    chances = (name for name in ("belief", "credibility") if name in plan.metrics)
    safer = any(plan.metrics[name] > mark.metrics.get(name, 1.0) + _NOTICEABLE for name in chances)
    return ", ".join(filter(None, ["safer" if safer else "alternative", price]))


def best_hedges(baseline: Plan, rated: Sequence[Plan]) -> list[Plan]:
    """The first of these rated plans, and the one with most good days if that is another and beats the baseline."""
    surest = max(rated, key=lambda plan: plan.metrics["good_days"], default=baseline)
    is_news = (
        surest.metrics["good_days"]
        > max(p.metrics["good_days"] for p in (baseline, *rated[:1])) + _NOTICEABLE
    )
    return [*rated[:1], surest] if is_news else list(rated[:1])


def worth_of_hedging(problem: Problem, baseline: Plan, plan: Plan) -> str:
    """What a plan gains over the plan made from typical values. Both are rated, or stress-tested."""
    title = formats.plan_title(plan)
    if plan.key == baseline.key:
        return f"{title} is also the plan that typical values give."
    ours, theirs = ((with_test(one, one.stress) if one.stress else one).metrics for one in (plan, baseline))
    gap = more_or_less(ours["average_cost"], theirs["average_cost"], problem)
    served = len(baseline.unserved) - len(plan.unserved)
    stops = (
        f" It serves {counted(abs(served), 'stop')} {'more' if served > 0 else 'fewer'}." if served else ""
    )
    return (
        f"{title} runs without trouble on {formats.percent(ours['good_days'])} of days, against "
        f"{formats.percent(theirs['good_days'])} when planning on typical values. "
        f"With trouble paid for, its average day costs {gap}.{stops}"
    )


def tidiness_bought(cheapest: Plan, plan: Plan, percent: float, tidier: Plan | None = None) -> str:
    """What the suggestion gains over the cheapest plan that would do, and at what price. Then what more would buy."""
    beyond = ""
    if tidier:
        beyond = f" For {_dearer(tidier, plan)}, {formats.plan_title(tidier)} takes {_gains(plan, tidier)}."
    if plan.key != cheapest.key:
        price = f"{formats.plan_title(cheapest)}, for {_dearer(plan, cheapest)}"
        return f"Tidier than {price}: {_gains(cheapest, plan)}.{beyond}"
    if untidiness(plan):
        return f"No tidier plan was found within {percent:g}% of its cost.{beyond}"
    return "Each route keeps to its own ground." if "overlap" in plan.metrics and plan.routes[1:] else ""


def _gains(before: Plan, after: Plan) -> str:
    """One of the two figures may have got worse, and then comes last."""
    changes = []
    for name, words, show in (
        ("overlap", "overlap", formats.percent),
        ("away", "stops with another driver", "{:,.0f}".format),
    ):
        old, new = (plan.metrics.get(name, 0.0) for plan in (before, after))
        if show(old) != show(new):
            changes.append((new > old, f"{words} from {show(old)} to {show(new)}"))
    changes.sort()
    joint = ", but " if changes and changes[-1][0] else ", and "
    return joint.join(words for _, words in changes) or "a slight gain"


def _dearer(plan: Plan, cheapest: Plan) -> str:
    more = _paid(plan) / _paid(cheapest) - 1 if _paid(cheapest) else 0.0
    return "the same cost" if more < 1e-9 else "under 0.1% more" if more < 0.001 else f"{more:.1%} more"


def more_or_less(cost: float, usual: float, problem: Problem) -> str:
    gap = abs(cost - usual)
    if gap <= 1e-6 * max(usual, 1.0) or formats.is_no_money(gap, problem):
        return "the same"
    share = f" ({formats.percent(gap / usual)})" if usual else ""
    return f"{formats.money(gap, problem)}{share} {'more' if cost > usual else 'less'}"
