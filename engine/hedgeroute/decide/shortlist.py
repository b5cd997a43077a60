"""A few good plans that really differ."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from hedgeroute.errors import InputError
from hedgeroute.metrics import METRICS
from hedgeroute.pool import spread, tversky
from hedgeroute.pool.attributes import Weights
from hedgeroute.pool.ranking import compared_on as compared_on
from hedgeroute.pool.ranking import rank as rank
from hedgeroute.result import Plan, Result
from hedgeroute.text import counted
from hedgeroute.wording.formats import number

USUAL_WITHIN = 5.0
_SAME = 1e-9


def shortlist(
    result: Result,
    k: int | None = 4,
    *,
    mix: str | Sequence[float] | None = None,
    within: float | None = None,
    weights: Weights | None = None,
    favourites: Iterable[str] = (),
    least_distance: float | None = None,
    keep_best: bool = True,
) -> Result:
    """Up to `k` plans, as far apart as possible, with their Tversky `distances`.

    `within` admits plans up to that many percent off the front; None is 5, or as much more as it takes to find
    `k` plans. The list starts from the `favourites` (plan ids) or else, with `keep_best`, from the best plan.
    With `least_distance`, it takes the best plans that are at least that far apart; `k` may then be None.
    `mix` overrides that of `weights`.
    """
    _check(result, k, within, least_distance)
    weights = weights or Weights()
    if mix is not None:
        weights = weights.replace(mix=mix)
    liked = [result.plan(plan_id) for plan_id in dict.fromkeys(favourites)]
    objectives = compared_on(result)
    others = _usable([plan for plan in result.plans if plan not in liked], result.plans, k or 0)
    others.sort(key=lambda plan: rank(plan, objectives))
    fixed = range(len(liked) or int(keep_best))
    gaps = np.concatenate([np.zeros(len(liked)), off_front(others, objectives)])
    plans = liked + others

    reach = USUAL_WITHIN if within is None else within
    admitted = np.flatnonzero(gaps <= reach + _SAME)
    matrix = tversky.distances(result.problem, [plans[index] for index in admitted], weights)
    different = spread.first_apart(matrix, _SAME, fixed)
    if within is None and k and len(different) < k and len(admitted) < len(plans):
        admitted = np.argsort(np.where(gaps <= reach + _SAME, 0.0, gaps), kind="stable")
        matrix = tversky.distances(result.problem, [plans[index] for index in admitted], weights)
        different = spread.first_apart(matrix, _SAME, fixed)[: max(k, len(fixed))]
    matrix = matrix[np.ix_(different, different)]

    picks = _pick(matrix, k, least_distance, fixed)
    picks.sort(key=lambda pick: admitted[different[pick]])
    chosen = [admitted[different[pick]] for pick in picks]
    notices = []
    if (widest := gaps[chosen].max()) > reach + _SAME:
        how_far = f"{number(widest)}%" if np.isfinite(widest) else "any distance"
        notices.append(
            f"Few different plans are within {reach:g}% of the front, so these go up to {how_far} off it."
        )
    if k and len(picks) < k:
        notices.append(_too_few(k, len(picks), within, least_distance))
    return result.replace(
        plans=tuple(plans[index] for index in chosen),
        distances=matrix[np.ix_(picks, picks)].tolist(),
        notices=tuple(notices),
    )


def off_front(plans: Sequence[Plan], objectives: Sequence[str]) -> NDArray[np.float64]:
    """By how many percent each plan is worse, at most, than the closest front plan that is at least as safe.

    Chances and stops served get no allowance: a plan is held against those that match it on both.
    """
    amounts = [name for name in objectives if not METRICS[name].maximise]
    chances = [name for name in objectives if METRICS[name].maximise]
    if not plans or not objectives:
        return np.zeros(len(plans))
    sizes = np.array([[plan.metrics[name] for name in amounts] for plan in plans])
    safety = np.array([[plan.metrics[name] for name in chances] for plan in plans])
    shortfalls = sorted({plan.shortfall for plan in plans})
    left_out = np.array([shortfalls.index(plan.shortfall) for plan in plans])
    no_worse = np.asarray((sizes[:, None] <= sizes + _SAME).all(axis=2))
    beats = no_worse & ~no_worse.T
    gaps = np.zeros(len(plans))
    for index in range(len(plans)):
        rivals = (safety >= safety[index] - _SAME).all(axis=1) & (left_out <= left_out[index])
        front = sizes[rivals & ~beats[rivals].any(axis=0)]
        if not amounts:
            gaps[index] = 100 * (safety[rivals] - safety[index]).max()
        elif len(front):
            excess = np.maximum(sizes[index] - front - _SAME, 0.0)
            with np.errstate(divide="ignore", invalid="ignore"):
                gaps[index] = 100 * np.where(excess > 0, excess / front, 0.0).max(axis=1).min()
    return gaps


def _usable(plans: list[Plan], every: Sequence[Plan], wanted: int) -> list[Plan]:
    """Plans that break a limit are a last resort; those that leave stops out only fill up, from the front."""
    if not all(plan.violations for plan in every):
        plans = [plan for plan in plans if not plan.violations]
    fewest = min((plan.shortfall[0] for plan in plans), default=0)
    fullest = [plan for plan in plans if plan.shortfall[0] == fewest]
    partial = [plan for plan in plans if plan.on_front and plan.shortfall[0] > fewest]
    missing = max(0, wanted - len(fullest) - sum(plan not in plans and not plan.violations for plan in every))
    return fullest + sorted(partial, key=lambda plan: plan.shortfall)[:missing]


def _pick(matrix: NDArray[np.float64], k: int | None, least: float | None, fixed: Sequence[int]) -> list[int]:
    if least is None:
        return spread.farthest_apart(matrix, k or 0, fixed)
    best_first = spread.first_apart(matrix, least - _SAME, fixed)
    if k is None:
        return best_first
    for count in range(min(k, len(matrix)), len(best_first), -1):
        if found := spread.all_apart(matrix, least - _SAME, count, fixed):
            return found
    return best_first[: max(k, len(fixed))]


def _too_few(asked: int, found: int, within: float | None, least: float | None) -> str:
    where = "" if within is None else f" within {within:g}% of the front"
    apart = "" if least is None else f" and at least {least:g} apart"
    plans = counted(found, "different plan")
    return f"Asked for {asked} plans, but only {plans} {'was' if found == 1 else 'were'} found{where}{apart}."


def _check(result: Result, k: int | None, within: float | None, least: float | None) -> None:
    if not result.plans:
        raise InputError("There are no plans to choose from.")
    if k is None and least is None:
        raise InputError("Say how many plans to pick, or how far apart they must be.")
    if k is not None and k < 1:
        raise InputError(f"A shortlist needs at least 1 plan, not {k}.")
    if within is not None and not within >= 0:
        raise InputError(f"The percentage off the front must be 0 or more, not {within:g}.")
    if least is not None and not 0 <= least <= 1:
        raise InputError(f"Distances between plans run from 0 to 1, so {least:g} cannot be the least.")
