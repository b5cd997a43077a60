"""What a check has found, and the ways to mend it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from hedgeroute.problem.editing import remove_places
from hedgeroute.problem.problem import Problem


class Fix(NamedTuple):
    label: str
    apply: Callable[[Problem], Problem]


class Finding(NamedTuple):
    """`kind` names the cause for programs and `text` for people. `places` are the ids concerned.

    `by_hand` is a remedy that needs something only the user knows.
    """

    kind: str
    text: str
    places: tuple[str, ...] = ()
    fixes: tuple[Fix, ...] = ()
    by_hand: str = ""

    def __str__(self) -> str:
        labels = [self.by_hand] * bool(self.by_hand) + [
            fix.label[0].lower() + fix.label[1:] for fix in self.fixes
        ]
        return f"{self.text} To fix: {', or '.join(labels)}." if labels else self.text


def removal(problem: Problem, place_id: str) -> tuple[Fix, ...]:
    """The fix of last resort, for a stop that is not the only one."""
    if place_id not in problem.index_of or len(problem.stops) == 1:
        return ()
    return (Fix("Remove it", partial(remove_places, place_ids=[place_id])),)
