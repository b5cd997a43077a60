"""The week's sheets and its calendar."""

import csv
import io
import re

import openpyxl
import pytest

from hedgeroute.cli import main
from hedgeroute.problem import editing
from hedgeroute.projects.handover import Handover
from hedgeroute.projects.opening import open_saved
from hedgeroute.projects.week import shelf
from hedgeroute.projects.week.desk import WeekDesk
from hedgeroute.util.errors import InputError
from tests.build import plan_of
from tests.present.reading import Page
from tests.week.kept import PLANS, TERMS, VISITS, planned_week

NAMES = {"stop1": "=1+1", "stop2": "<script>x</script>"}


def test_the_calendar_says_who_is_visited_when_and_names_stay_text():
    week = shelf.with_week(planned_week(**NAMES), TERMS, VISITS, PLANS | {2: plan_of([3])})
    desk = WeekDesk(week)
    page = Page(desk.file(".calendar.html").decode())
    assert not page.tags["script"] and "1 visit is left out" in page.text
    assert page.rows[2] == ["<script>x</script> (2)", "7 Route 1", "", "5 Route 1", ""]
    book = openpyxl.load_workbook(io.BytesIO(desk.file(".calendar.xlsx")))
    rows = list(book["Calendar"].values)
    assert rows[0] == ("id", "name", "visits", "Monday", "Tuesday", "Wednesday", "Thursday")
    assert rows[1][:4] == ("1", "=1+1", 1, "3 · Route 1") and book["Calendar"]["B2"].data_type == "s"
    assert rows[4][2:5] == (0, None, "Left out")
    assert [row[0] for row in book["Stops"].values][1:] == ["Monday"] * 2 + ["Tuesday"] * 2 + [
        "Wednesday"
    ] * 2
    assert list(csv.reader(io.StringIO(desk.file(".calendar.csv").decode("utf-8-sig"))))[1][1] == "'=1+1"


def test_the_sheets_name_their_days_and_say_when_the_week_is_stale():
    week = planned_week(**NAMES)
    page = Page(
        WeekDesk(shelf.with_table(week, editing.move_place(week.table, "1", 0, 4)))
        .file(".week.html")
        .decode()
    )
    assert page.sections == ["Monday-route-1", "Tuesday-route-1", "Wednesday-route-1"]
    assert "Tuesday · Route 1" in page.text and "changed since this week was planned" in page.text
    assert not page.tags["script"] and page.tags["html"] == 1


def test_a_days_sheet_names_its_day_and_has_the_version_that_it_has_among_the_weeks():
    week = shelf.with_week(planned_week(), TERMS, VISITS, PLANS | {3: plan_of([5], [2])})
    own = Page(Handover(shelf.showing(week, 3)).file(".html").decode()).text
    assert "Rounds, Wednesday" in own
    assert re.findall(r"Version \w+", own)[0] in Page(WeekDesk(week).file(".week.html").decode()).text


@pytest.mark.parametrize("kind", ["project", "week"])
def test_the_command_line_hands_over_the_week_or_one_day(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    week = planned_week()
    (tmp_path / "saved").write_text((week if kind == "project" else WeekDesk(week).result).to_json(), "utf-8")
    assert main(["export", "saved", "--out", "calendar.csv"]) == 0
    assert (tmp_path / "calendar.csv").read_bytes() == WeekDesk(week).file(".calendar.csv")
    assert list(open_saved("saved", day="tue").result.problem.index_of) == ["3", "4"]
    with pytest.raises(InputError, match="no day 'Sun'"):
        open_saved("saved", day="Sun")
    assert main(["export", "saved", "--out", "first.csv"]) == 0
    assert main(["export", "saved", "--driver", "1", "--out", "all.week.html"]) == 2
    said = capsys.readouterr().err
    assert all(text in said for text in ("This is its Monday.", "holds the whole week"))
