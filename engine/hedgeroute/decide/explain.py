"""Plans in plain words. Everything here is plain text that may quote the user's own: escape it to show it."""

from collections.abc import Sequence

from hedgeroute.decide.changes import changes, moved_stops
from hedgeroute.decide.criteria import arcs_of, named
from hedgeroute.metrics import METRICS
from hedgeroute.pool.attributes import Weights
from hedgeroute.pool.tversky import stop_distances
from hedgeroute.problem.problem import Problem
from hedgeroute.result import Plan
from hedgeroute.text import counted
from hedgeroute.wording import formats

# In the order in which they are handed out. A title's first metric that all the plans have decides it.
_TITLES = (
    ("cheapest", ("cost",)),
    ("safest", ("belief", "credibility", "recourse")),
    ("most punctual", ("skip_penalty", "window_penalty")),
    ("fewest vehicles", ("vehicles",)),
    ("most even", ("range", "longest")),
    ("shortest", ("distance",)),
    ("home earliest", ("duration",)),
)
_FOR_TIES = ("cheapest", "safest", "most punctual")
_COMPARED = ("belief", "credibility", "recourse", "skip_penalty", "window_penalty", "longest", "duration")
_MOST_FIGURES = 2
_NOTICEABLE = 0.01


def plan_labels(plans: Sequence[Plan], brief: bool = False) -> dict[str, str]:
    """By plan id, what each stands out for among these plans, such as "cheapest" or "safest, most even".

    A title needs a real lead over some other plan. Plans that serve fewer stops win none. `brief` labels,
    for a chart, are the first title or else the plan's name.
    """
    if not plans:
        return {}
    fewest = min(plan.shortfall for plan in plans)
    rivals = [plan for plan in plans if plan.shortfall == fewest]
    titles: dict[str, list[str]] = {plan.id: [] for plan in plans}
    if len(rivals) == 1:
        titles[rivals[0].id].append("serves most" if len(plans) > 1 else "best found")
    for title, names in _TITLES if len(rivals) > 1 else ():
        name = next((name for name in names if all(name in plan.metrics for plan in rivals)), None)
        if name is None:
            continue
        sign = -1 if METRICS[name].maximise else 1
        figures = [round(sign * plan.metrics[name], 6) for plan in rivals]
        leaders = [plan for plan, figure in zip(rivals, figures, strict=True) if figure == min(figures)]
        if len(leaders) == 1 or (len(leaders) < len(rivals) and title in _FOR_TIES):
            winner = min(leaders, key=lambda plan: (len(titles[plan.id]), plan.metrics.get("cost", 0.0)))
            if len(titles[winner.id]) < (1 if title in ("shortest", "home earliest") else 2):
                titles[winner.id].append(title)
    if brief:
        return {plan.id: (*titles[plan.id], formats.plan_title(plan))[0] for plan in plans}
    return {
        plan.id: ", ".join(titles[plan.id])
        or (_beside_cheapest(plan, rivals) if plan in rivals else "serves fewer")
        for plan in plans
    }


def _beside_cheapest(plan: Plan, rivals: Sequence[Plan]) -> str:
    cheapest = min(rivals, key=lambda rival: rival.metrics.get("cost", 0.0))
    least, cost = cheapest.metrics.get("cost", 0.0), plan.metrics.get("cost", 0.0)
    chances = (name for name in ("belief", "credibility") if name in plan.metrics)
    safer = any(plan.metrics[name] > cheapest.metrics.get(name, 1.0) + _NOTICEABLE for name in chances)
    price = f", {formats.percent(cost / least - 1)} dearer" if least and cost > least * (1 + 1e-9) else ""
    return ("safer" if safer else "alternative") + price


def differences(problem: Problem, reference: Plan, plan: Plan, weights: Weights | None = None) -> list[str]:
    """A few sentences on what `plan` costs and gains beside `reference`, and on where its routes differ."""
    ours, theirs = formats.plan_title(plan), formats.plan_title(reference)
    if plan.key == reference.key:
        return [f"{ours} has the same routes as {theirs}."]
    sentences = [
        _cost(problem, reference, plan),
        _service(reference, plan),
        *_figures(problem, reference, plan),
    ]
    return [*filter(None, sentences), *_routes(problem, reference, plan, weights)]


def best_hedges(baseline: Plan, tested: Sequence[Plan]) -> list[Plan]:
    """Of stress-tested plans: the cheapest on average among those surer than the baseline, and the surest."""

    def figure(plan: Plan, name: str) -> float:
        return (plan.stress or {})[name]

    by_cost = sorted(tested, key=lambda plan: figure(plan, "mean_cost"))
    surer = [plan for plan in by_cost if figure(plan, "failure_free") > figure(baseline, "failure_free")]
    surest = sorted(by_cost, key=lambda plan: -figure(plan, "failure_free"))
    return surest[:1] if surer[:1] == surest[:1] else surer[:1] + surest[:1]


def worth_of_hedging(problem: Problem, baseline: Plan, plan: Plan) -> str:
    """What a stress-tested plan gains over the stress-tested plan made from typical values."""
    if not (baseline.stress and plan.stress):
        return ""
    title = formats.plan_title(plan)
    if plan.key == baseline.key:
        return f"{title} is also the plan that typical values give."
    ours, theirs = (formats.percent(tested["failure_free"]) for tested in (plan.stress, baseline.stress))
    gap = _more_or_less(plan.stress["mean_cost"], baseline.stress["mean_cost"], problem)
    return (
        f"{title} runs without trouble on {ours} of days, against {theirs} when planning on typical values. "
        f"With extra trips and missed stops paid for, its average day costs {gap}."
    )


def _more_or_less(cost: float, usual: float, problem: Problem) -> str:
    gap = abs(cost - usual)
    if gap <= 1e-6 * max(usual, 1.0):
        return "the same"
    share = f" ({formats.percent(gap / usual)})" if usual else ""
    return f"{formats.money(gap, problem)}{share} {'more' if cost > usual else 'less'}"


def _cost(problem: Problem, reference: Plan, plan: Plan) -> str:
    if "cost" not in plan.metrics.keys() & reference.metrics.keys():
        return ""
    gap = _more_or_less(plan.metrics["cost"], reference.metrics["cost"], problem)
    sentence = f"{formats.plan_title(plan)} costs {gap} {'as' if gap == 'the same' else 'than'} "
    sentence += formats.plan_title(reference)
    if len(plan.routes) != len(reference.routes):
        sentence += f", with {counted(len(plan.routes), 'vehicle')} instead of {len(reference.routes)}"
    return sentence + "."


def _service(reference: Plan, plan: Plan) -> str:
    sentences = []
    if len(plan.unserved) != len(reference.unserved):
        sentences.append(
            f"It leaves {counted(len(plan.unserved), 'stop')} unserved, against {len(reference.unserved)}."
        )
    if plan.violations:
        sentences.append(f"It breaks {counted(len(plan.violations), 'limit')}.")
    return " ".join(sentences)


def _figures(problem: Problem, reference: Plan, plan: Plan) -> list[str]:
    verdicts: dict[str, list[str]] = {"Better": [], "Worse": []}
    for name in (name for name in _COMPARED if name in plan.metrics and name in reference.metrics):
        ours, theirs = (formats.metric_value(name, p.metrics[name], problem) for p in (plan, reference))
        if ours != theirs:
            better = (plan.metrics[name] > reference.metrics[name]) == METRICS[name].maximise
            fact = f"{METRICS[name].label.lower()} {ours} against {theirs}"
            verdicts["Better" if better else "Worse"].append(fact)
    return [f"{verdict}: {'; '.join(facts[:_MOST_FIGURES])}." for verdict, facts in verdicts.items() if facts]


def _routes(problem: Problem, reference: Plan, plan: Plan, weights: Weights | None) -> list[str]:
    moved = moved_stops(changes(problem, reference, plan))
    ours, theirs = ({frozenset(arc) for arc in arcs_of(problem, p)} for p in (plan, reference))
    legs = f"{formats.percent(len(ours & theirs) / max(len(ours), 1))} of its legs are the same"
    if not moved:
        return [f"No stop changes vehicle, and {legs}."]
    verb = "changes" if len(moved) == 1 else "change"
    sentences = [f"{len(moved):,} of {counted(len(problem.stops), 'stop')} {verb} vehicle, and {legs}."]
    shares = stop_distances(problem, reference, plan, weights)
    most = sorted(moved, key=lambda stop: -shares.get(stop, 0.0))[:3]
    return [*sentences, f"The plans differ most at {named(problem, most)}."]
