"""What is done at either end of a pair."""

from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem


def transfer(problem: Problem, stop: Stop, amount: str) -> str:
    """Such as "Collect 4 for Mill Court (9)". Empty for a stop that is in no pair."""
    if stop.id in problem.collection_of:
        return f"Deliver {amount} from {_whom(problem.stop(problem.collection_of[stop.id]))}"
    if not stop.deliver_to:
        return ""
    if stop.deliver_to in problem.index_of:
        return f"Collect {amount} for {_whom(problem.stop(stop.deliver_to))}"
    return f"Collect {amount}, with no stop to deliver it to"


def ticked_amounts(problem: Problem, collection: str) -> list[float] | None:
    """For each measure, if an amount was ticked at the collection. It holds at both ends."""
    for fact in (fact for own in problem.fleet if own.underway for fact in own.underway.facts):
        if fact.place == collection and fact.amount is not None:
            loads = problem.stop(collection).loads
            return [
                fact.amount,
                *(loads[own].typical if own in loads else 0.0 for own in problem.measures[1:]),
            ]
    return None


def _whom(stop: Stop) -> str:
    return f"customer {stop.id}" if stop.label == stop.id else stop.label
