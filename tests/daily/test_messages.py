"""What a driver is told must be short enough to take down."""

import pytest

from hedgeroute.decide.day.messages import messages
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.editing import change_fleet
from tests.build import plan_of, problem_of

PROBLEM = problem_of([(x, x % 3) for x in range(25)], [1] * 24, 30)
FIRST, SECOND = list(range(1, 13)), list(range(13, 25))


def told(old, new):
    old, new = (Pricer(PROBLEM).plan(plan_of(*routes)) for routes in (old, new))
    return list(map(str, messages(PROBLEM, old, new, [], PROBLEM)))


def test_a_small_change_is_spelt_out():
    assert told([FIRST, SECOND], [FIRST[:-1], [*SECOND, 12]]) == [
        "Driver of route 1: Leave out customer 12: now on route 2.",
        "Driver of route 2: Add customer 12 after customer 24.",
    ]


@pytest.mark.parametrize(("turned", "is_spelt_out"), [(8, True), (9, False)])
def test_a_new_order_is_spelt_out_up_to_eight_places(turned, is_spelt_out):
    order = [*range(turned, 0, -1), *FIRST[turned:]]
    (message,) = told([FIRST, SECOND], [order, SECOND])
    assert ("customer 1." in message, "is reordered: go by the new sheet" in message) == (
        is_spelt_out,
        not is_spelt_out,
    )


def test_a_large_change_gives_the_counts_and_the_next_three_places():
    assert told([FIRST, SECOND], [[13, 1, 2], SECOND[1:], FIRST[2:]]) == [
        "Driver of route 1: Your route loses 10 stops and gains customer 13: go by the new sheet. "
        "First: customer 13, customer 1, customer 2.",
        "Driver of route 2: Leave out customer 13: now on route 1.",
        "A further driver, for route 3: Leave at 0 for the 10 stops on your sheet. "
        "First: customer 3, customer 4, customer 5.",
    ]


def test_drivers_are_called_by_name():
    problem = change_fleet(PROBLEM, driver="Anna | Bo")
    old, new = (
        Pricer(problem).plan(plan_of(*routes)) for routes in ([FIRST, SECOND], [FIRST[:-1], [*SECOND, 12]])
    )
    assert list(map(str, messages(problem, old, new, [], problem))) == [
        "Anna, route 1: Leave out customer 12: now with Bo.",
        "Bo, route 2: Add customer 12 after customer 24.",
    ]
