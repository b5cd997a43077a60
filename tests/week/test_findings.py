"""Each finding of a week names its cause, and each of its fixes mends it."""

import pytest

from hedgeroute import Problem
from hedgeroute.inputs.checks.check import check
from hedgeroute.problem.week import Week

WEEK = Week(days=5, calendar=7)
VAN = {"name": "van", "count": 1, "capacity": 100}


def town(stops, vehicle=None):
    stops = [{"id": f"s{at}", "x": 1, "y": at} | stop for at, stop in enumerate(stops)]
    return Problem(
        depots=[{"id": "D", "x": 0, "y": 0}], stops=stops, fleet=[VAN | (vehicle or {})], week=WEEK
    )


@pytest.mark.parametrize(
    ("stops", "vehicle", "kind", "words", "fixes"),
    [
        (
            [{"visits": 3, "days": [1, 4]}],
            {},
            "too_many_visits",
            "asks for 3 visits a week, and can be visited on only 2",
            2,
        ),
        ([{"visits": 6}] * 2, {}, "too_many_visits", "s0 and s1 ask for 6", 2),
        ([{"visits": 3}], {"days": [1, 2]}, "too_many_visits", "only 2 days", 2),
        ([{"days": [6]}], {}, "no_day", "No vehicle drives on a day that suits s0", 2),
        ([{"visits": 0.5}], {}, "rare_visits", "every 2 weeks", 2),
        (
            [{"fills": "normal(9, 2)", "container": 10}],
            {},
            "overfills",
            "a single day: the chance that it does is 69",
            1,
        ),
        ([{"fills": "poisson(8)", "container": 28}], {}, "overfills", "the 3 days that must pass", 3),
        ([{"fills": 20, "visits": 1}], {}, "too_big", "140 gathers", 2),
        ([{"container": 20}], {}, "no_fills", "how fast", 1),
        ([{"fills": 2}], {}, "no_container", "one visit a week", 1),
        (
            [{"demand": 60, "visits": 1}] * 10,
            {},
            "week_shortfall",
            "whole week the customers have at least 600, and the fleet carries 500",
            2,
        ),
        ([{"demand": 60, "days": [2]}] * 2, {}, "week_shortfall", "On Tuesday", 3),
        ([{"demand": 60}] * 2, {"days": [1]}, "week_shortfall", "On Monday", 3),
        ([{"visits": "daily"}] * 2, {"max_stops": 1}, "week_shortfall", "10 visits", 1),
        ([{"visits": 3, "service": 50}] * 2, {"max_duration": 80}, "week_shortfall", "before any driving", 1),
    ],
)
def test_a_finding_and_its_fixes(stops, vehicle, kind, words, fixes):
    problem = town(stops, vehicle)
    (finding,) = check(problem)
    assert (finding.kind, len(finding.fixes)) == (kind, fixes), finding
    assert words in finding.text
    for fix in finding.fixes:
        assert check(fix.apply(problem)) == [], fix.label


def test_a_week_may_hold_more_than_a_day():
    assert check(town([{"demand": 60, "visits": 1, "sequence": "first"}] * 5)) == []
