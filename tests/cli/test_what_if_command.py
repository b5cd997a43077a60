import json
from pathlib import Path

import pytest

from hedgeroute import Result


def test_options_are_compared_written_and_put_on_paper(run):
    run("solve corners.csv --capacity 10 --iterations 100 --out result.json")
    Path("one.csv").write_text("name,count,capacity\nvan,1,10\n", "utf-8")
    status, out, _ = run(
        'what-if result.json --option "<b>Large</b>: capacity=200%" --option "One van: fleet=one.csv" '
        "--iterations 200 --out options.json --paper paper.html --working-days 123"
    )
    today, large, one = json.loads(Path("options.json").read_text("utf-8"))["options"]
    assert status == 0
    assert large.keys() >= {"name", "result", "plan", "average_cost", "good_days", "noise"}
    assert (today["average_cost"], large["average_cost"]) == pytest.approx(
        (40 + 4 * 200**0.5, 60 + 2 * 200**0.5)
    )
    assert Result.from_json(json.dumps(one["result"])).plan(one["plan"]).required_left == 2
    assert out.startswith("“<b>Large</b>” does best. It saves 8.28 a day (8.6%).")
    assert "One van: Cannot serve everyone" in out
    paper = Path("paper.html").read_text("utf-8")
    assert "123 working days" in paper
    assert "<b>Large" not in paper


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "Give an option"),
        ("--curve prices", "vehicles or growth"),
        ("--option vehicles=+1 --out result.json", "also an input"),
        ("--option vehicles=+1 --paper same --out same", "different names"),
        ("--option vehicles=+1 --iterations 0", "iterations"),
    ],
)
def test_what_cannot_be_compared_is_refused(run, options, cause):
    run("solve corners.csv --capacity 10 --iterations 10 --out result.json")
    status, _, err = run(f"what-if result.json {options}")
    assert (status, cause in err) == (2, True)
