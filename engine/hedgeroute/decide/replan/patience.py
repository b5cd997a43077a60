"""How long a re-plan goes on when nobody has named a time."""

from hedgeroute.analysis.pool.ranking import rank, serving_most
from hedgeroute.analysis.pool.soundness import AS_RELIABLE, fails_on_most_days
from hedgeroute.models.pricer import NOT_VISITED, Pricer
from hedgeroute.models.unserved import NONE_FOUND, reason_alone
from hedgeroute.problem.result import Plan, Result, Unserved
from hedgeroute.util.text import counted

FIRST_ROUND, MOST_SECONDS = 0.5, 20.0
MORE_TIME = "More time may help."
# A round that must try other levels too searches for about this many times its seconds.
HARD_ROUND = 1.5
_FURTHER_SECONDS = 5, 60
# A round that saves less than this share of the day's cost is no reason for another.
_WORTH_A_ROUND = 0.002


def has_sound_choice(pricer: Pricer, choices: Result) -> bool:
    """One that is neither overloaded nor late, and leaves out no stop that more searching might place."""
    return any(
        not plan.violations
        and not fails_on_most_days(plan)
        and not any(_may_be_placed(pricer, left) for left in plan.unserved)
        for plan in choices.plans
    )


def _may_be_placed(pricer: Pricer, left: Unserved) -> bool:
    is_unexplained = not left.optional and left.reason.endswith((NONE_FOUND, NOT_VISITED))
    return is_unexplained and not reason_alone(pricer, left.stop, pricer.lowest_level)


def is_reliable(choices: Result) -> bool:
    """Whether a choice serves everyone, with the days without trouble that are wanted."""
    wanted = choices.settings.good_days
    return any(not plan.shortfall[0] and _good_days(plan) >= wanted for plan in serving_most(choices.plans))


def is_better(choices: Result, others: Result) -> bool:
    """Clearly so: by limits kept and stops served, then by days without trouble up to those wanted, then by cost."""
    ours, theirs = serving_most(choices.plans), serving_most(others.plans)
    if rank(ours[0], ()) != rank(theirs[0], ()):
        return rank(ours[0], ()) < rank(theirs[0], ())
    wanted = choices.settings.good_days
    share, other_share = (min(max(map(_good_days, plans)), wanted) for plans in (ours, theirs))
    if abs(share - other_share) > AS_RELIABLE:
        return share > other_share
    least = min(share, other_share)
    cost, other_cost = (
        min(plan.metrics["cost"] for plan in plans if _good_days(plan) >= least) for plans in (ours, theirs)
    )
    return cost < other_cost - _WORTH_A_ROUND * abs(other_cost)


def next_round(seconds: float, took: float, left: float) -> float:
    """Twice the last round's `seconds`, or what fits in the time `left` at its pace. 0 if that is too little."""
    fitting = min(2 * seconds, left * seconds / took)
    return fitting if fitting >= min(seconds, FIRST_ROUND) else 0.0


def out_of_time(spent: float, is_sound: bool) -> str:
    state = (
        "before it had settled"
        if is_sound
        else "and every choice leaves out stops or is likely to break a limit"
    )
    return f"The search ended after {counted(max(1, round(spent)), 'second')}, {state}. {MORE_TIME}"


def further_seconds(spent: float) -> int:
    """As long again as all the search so far, within what somebody will wait for."""
    least, most = _FURTHER_SECONDS
    return round(min(max(spent, least), most))


def _good_days(plan: Plan) -> float:
    return plan.metrics.get("good_days", 1.0)
