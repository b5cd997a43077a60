import json
from pathlib import Path

import pytest

ROUND = """id,type,x,y,demand,visits,days
0,depot,0,0,,,
a,,3,4,5,2,
b,,0,8,5,1,Tue
"""


@pytest.fixture
def run(run):
    Path("round.csv").write_text(ROUND, "utf-8")
    return run


def test_a_week_is_written_and_other_commands_take_one_of_its_days(run):
    status, out, err = run("week round.csv --days 4 --capacity 10 --iterations 200 --out week.json")
    week = json.loads(Path("week.json").read_text("utf-8"))
    assert (status, week["cost"], [own["day"] for own in week["days"]]) == (0, 28, [2, 4])
    assert out.splitlines()[-1] == "3 visits on 2 days, 28 a week."
    assert "week.json:tue" in err
    assert run("export week.json:thu --out thursday.sol").status == 0
    assert "Cost 10" in Path("thursday.sol").read_text("utf-8")
    assert "also an input" in run("shortlist week.json:thu --out week.json").err
    assert run("week week.json --start week.json --iterations 50").out == out


def test_a_visit_that_is_left_out_is_named(run):
    status, _, err = run("week round.csv --days 1 --iterations 50")
    assert status == 1
    assert "b has no day on which it can be visited." in err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--days 29", "--days: it should be less than or equal to 28"),
        ("--days 6 --calendar 5", "cannot hold 6 days"),
        ("--min-room 95", "--min-room: it should be less than or equal to 1"),
        ("--front", "needs customers with fills"),
    ],
)
def test_wrong_terms_are_refused(run, options, cause):
    status, _, err = run(f"week round.csv {options}")
    assert status == 2
    assert cause in err
