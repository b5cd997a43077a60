"""How each option stands against things as they are, and which to take. Plain text."""

import math
from collections.abc import Sequence
from functools import partial

from hedgeroute.decide.what_if.study import Outcome, Standing
from hedgeroute.decide.what_if.trial import AS_RELIABLE
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.headline import headline, how_often
from hedgeroute.util.text import counted, listed, lowered

# These change the work to be done, so such an option is no rival to the others.
_SCENARIOS = ("demand", "lose", "new_customer")
# An option with trouble on most days says that before its cost.
_MOST_DAYS = 0.5
WORKING_DAYS = 250


def judged(outcome: Outcome, today: Outcome) -> Outcome:
    """With its `standing` and its `verdict`. What it cannot do comes first."""
    fault, problem = failing(outcome, today), outcome.result.problem
    if outcome is today:
        return outcome.replace(
            standing="today", verdict=f"{fault} {headline(today.suggestion, problem)}".strip()
        )
    gap = outcome.average_cost - today.average_cost
    amount, cost = formats.money(abs(gap), problem), formats.money(outcome.average_cost, problem)
    standing: Standing
    if fault:
        rest = f" The rest of the work costs {cost} a day." if outcome.suggestion.routes else ""
        standing, verdict = "cannot serve", fault + rest
    elif outcome.suggestion.shortfall < today.suggestion.shortfall:
        whom = "more customers" if outcome.suggestion.unserved else "everyone"
        standing, verdict = "serves more", f"Serves {whom}, for {cost} a day.{_trouble(outcome, today)}"
    elif is_close(outcome, today):
        standing = "too close"
        said = _trouble(outcome, today)
        verdict = (
            f"Too close to call{' on cost' if said else ''}: {_nearness(outcome, today, 'today')}.{said}"
        )
        is_cheaper = gap < 0 and not formats.is_no_money(-gap, problem)
        if not (said or is_cheaper) and _only_adds_idle_vehicles(outcome, today):
            verdict = "No gain was found: no more vehicles go out than today."
    else:
        standing = "cheaper" if gap < 0 else "dearer"
        share = f" ({formats.percent(abs(gap) / today.average_cost)})" if today.average_cost else ""
        said = f"Saves {amount} a day{share}." if gap < 0 else f"Costs {amount} a day more{share}."
        verdict = said + _trouble(outcome, today)
    if not fault and outcome.good_days < _MOST_DAYS <= today.good_days and (said := _trouble(outcome, today)):
        verdict = f"{said.strip()} {verdict.removesuffix(said)}"
    return outcome.replace(standing=standing, verdict=verdict)


def _only_adds_idle_vehicles(outcome: Outcome, today: Outcome) -> bool:
    if [change.what for change in outcome.changes] != ["vehicles"]:
        return False
    size, size_today = (
        sum(one.count or math.inf for one in own.result.problem.fleet if one.count != 0)
        for own in (outcome, today)
    )
    return size > size_today and len(outcome.suggestion.routes) <= len(today.suggestion.routes)


def failing(outcome: Outcome, today: Outcome) -> str:
    """What its plan leaves undone, in a sentence; empty if nothing."""
    plan = outcome.suggestion
    if outcome.unserved:
        return (
            f"Cannot serve everyone: the best plan found leaves out {counted(outcome.unserved, 'customer')}."
        )
    if plan.violations:
        return f"Cannot serve everyone within the limits: the best plan found breaks {len(plan.violations)}."
    if not today.unserved and plan.shortfall > today.suggestion.shortfall:
        left = counted(len(plan.unserved), "optional stop")
        return f"Cannot serve as much as today: the best plan found leaves out {left}."
    return ""


def is_close(one: Outcome, other: Outcome) -> bool:
    gap = abs(one.average_cost - other.average_cost)
    return gap <= one.noise + other.noise or formats.is_no_money(gap, one.result.problem)


def answer(outcomes: Sequence[Outcome], working_days: int = WORKING_DAYS) -> tuple[str, str]:
    """The name of the option to take, and the finding. That option is the cheapest of those reliable enough.

    One that is too close to call against things as they are does not unseat them.
    """
    today, *others = outcomes
    choices = [own for own in others if not any(change.what in _SCENARIOS for change in own.changes)]
    if len(others) == 1 and not choices:
        return today.name, f"“{others[0].name}”: {lowered(others[0].verdict)}"
    if not choices:
        failed = [f"“{own.name}”" for own in others if own.standing == "cannot serve"]
        cannot = f"Not everyone can be served with {listed(failed)}. " if failed else ""
        return today.name, cannot + _range_of(
            [own for own in others if own.standing != "cannot serve"], today
        )
    rivals = [own for own in (today, *choices) if not failing(own, today)]
    if not rivals:
        return "", "No option serves everyone, and nor do things as they are."
    least_left = min(own.suggestion.shortfall for own in rivals)
    rivals = [own for own in rivals if own.suggestion.shortfall == least_left]
    enough = min(today.result.settings.good_days, max(own.good_days for own in rivals)) - AS_RELIABLE
    reliable = sorted((own for own in rivals if own.good_days >= enough), key=lambda own: own.average_cost)
    best = reliable[0]
    if any(own is today for own in reliable) and is_close(best, today):
        if close := [f"“{own.name}”" for own in reliable if own is not today and is_close(own, today)]:
            return today.name, f"Too close to call between {listed([*close[:3], 'things as they are'])}."
        return today.name, "No option does better than things as they are."
    is_cheapest = all(own.average_cost >= best.average_cost for own in rivals)
    why = "does best" if is_cheapest else "is the cheapest of the most reliable options"
    why = "costs least to run" if is_cheapest and best.investment else why
    sentences = [f"“{best.name}” {why}. {_spoken(best)}"]
    if best.standing == "too close":
        sentences = [f"“{best.name}” does best, at about today's cost.{_trouble(best, today)}"]
    if close := [f"“{own.name}”" for own in reliable[1:] if is_close(own, best)]:
        sentences.append(f"It is too close to call against {listed(close, 3)}.")
    if best.investment:
        sentences += _about_the_investment(best, reliable, today, working_days)
    return best.name, " ".join(sentences)


def payback_years(outcome: Outcome, today: Outcome, working_days: int) -> float:
    """Without interest. Infinite where no saving is shown."""
    saving = (today.average_cost - outcome.average_cost) * working_days
    if saving <= 0 or outcome.standing in ("cannot serve", "too close"):
        return math.inf
    return (outcome.investment or 0.0) / saving


def payback_in_words(years: float) -> str:
    months = max(round(years * 12), 1)
    return f"{years:.1f} years" if months >= 24 else counted(months, "month")


def _about_the_investment(
    best: Outcome, rivals: Sequence[Outcome], today: Outcome, working_days: int
) -> list[str]:
    years = partial(payback_years, today=today, working_days=working_days)
    needs = f"It needs an investment of {formats.money(best.investment or 0.0, best.result.problem)}"
    if math.isinf(years(best)):
        return [f"{needs}, which no saving pays back."]
    sentences = [f"{needs}, which pays back in {payback_in_words(years(best))}."]
    quickest = min((best, *rivals), key=years)
    if quickest is not best and quickest.investment:
        sentences.append(f"“{quickest.name}” pays back sooner, in {payback_in_words(years(quickest))}.")
    elif quickest is not best:
        sentences.append(f"“{quickest.name}” saves less, but no investment was given for it.")
    return sentences


def _spoken(outcome: Outcome) -> str:
    is_about_trouble = outcome.verdict.startswith("More trouble")
    return outcome.verdict if is_about_trouble else f"It {lowered(outcome.verdict)}"


def _range_of(outcomes: Sequence[Outcome], today: Outcome) -> str:
    if not outcomes:
        return f"As today: {lowered(today.verdict)}"
    least, most, now = (
        formats.money(cost, today.result.problem)
        for cost in (*(pick(own.average_cost for own in outcomes) for pick in (min, max)), today.average_cost)
    )
    costs = least if least == most else f"from {least} to {most}"
    return f"Where everyone is served, a day costs {costs}, against {now} today."


def _nearness(one: Outcome, other: Outcome, called: str) -> str:
    problem, gap = one.result.problem, abs(one.average_cost - other.average_cost)
    if formats.is_no_money(gap, problem):
        return f"it costs the same as {called}"
    noise = formats.money(one.noise + other.noise, problem)
    return f"{formats.money(gap, problem)} a day from {called}, where searches differ by {noise}"


def _trouble(outcome: Outcome, today: Outcome) -> str:
    """A further sentence, where it is clearly more or less reliable than today."""
    now, then = (
        how_often(1 - own.good_days) if own.good_days < 1 else "on no simulated day"
        for own in (today, outcome)
    )
    if abs(outcome.good_days - today.good_days) < AS_RELIABLE or now == then:
        return ""
    turn = "Less trouble" if outcome.good_days > today.good_days else "More trouble"
    before = now.removeprefix("on ") if today.good_days < 1 else "none"
    return f" {turn}: {then}, against {before} today."
