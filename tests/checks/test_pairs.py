"""Findings about pairs. Each fix must leave a problem with none."""

import pytest

from hedgeroute import check
from tests.inputs.files import file, read

HEADER = "id,x,y,demand,deliver_to,opens,closes,skills,sequence\ndepot,0,0\nplain,1,0,1\n"
FLEET = "name,count,capacity,skills,shift_end\nvan,1,10,cold,100\ntruck,1,10,crane,100"


def day(rows):
    return read(HEADER + rows, fleet=file(FLEET, "fleet.csv"))


@pytest.mark.parametrize(
    ("rows", "kind", "said"),
    [
        ("a,3,4,5,tent1\ntent,6,8,5", "broken_pair", "'tent1', which is no customer"),
        ("a,3,4,5,a", "broken_pair", "delivers to itself"),
        ("a,3,4,5,b\nb,6,8,2,c\nc,6,9,0", "broken_pair", "a, b and c form a chain"),
        ("a,3,4,5,b\nb,6,8,2,a", "broken_pair", "circle"),
        ("a,3,4,5,c\nb,6,8,2,c\nc,6,9,", "broken_pair", "deliver to the same stop"),
        (
            "a,3,4,5,b,40\nb,6,8,,,,30",
            "pair_window",
            "b closes at 30, before a, where its goods are collected",
        ),
        ("a,3,4,5,b,28\nb,6,8,,,,30", "pair_window", "cannot be there before 33"),
        ("a,30,0,5,b\nb,-30,0,", "shift", "serves only a and b is back at 120"),
        ("a,3,4,5,b,,,cold\nb,6,8,,,,,crane", "pair_vehicle", "both a (van) and b (truck)"),
        ("a,3,4,5,b,,,,last\nb,6,8,", "pair_order", "its goods go on to b"),
        ("a,3,4,5,b\nb,6,8,,,,,,first", "pair_order", "must be collected at a"),
        ("a,3,4,15,b\nb,6,8,", "too_big", "a has a demand of 15"),
    ],
)
def test_a_finding_and_its_fixes(rows, kind, said):
    problem = day(rows)
    (finding,) = check(problem)
    assert finding.kind == kind and said in finding.text and finding.fixes
    for fix in finding.fixes:
        assert check(fix.apply(problem)) == [], fix.label


def test_a_chain_becomes_pairs_that_carry_the_same_goods():
    problem = day("a,3,4,5,b\nb,6,8,2,c\nc,6,9,0")
    mended = check(problem)[0].fixes[0].apply(problem)
    assert mended.pairs == (("a", "b-2"), ("b", "c")) and sum(mended.typical_demands) == 8


def test_pairs_need_no_room_for_the_whole_day():
    rows = "".join(f"c{n},3,4,9,d{n}\nd{n},4,4,\n" for n in range(5))
    assert check(day(rows)) == []


def test_an_amount_typed_at_both_ends():
    problem = day("a,3,4,5,b\nb,6,8,")
    twice = problem.replace(stops=[*problem.stops[:2], problem.stop("b").replace(demand=5)])
    (finding,) = check(twice)
    assert "as much again from the depot" in finding.text and finding.fixes[0].apply(twice) == problem
