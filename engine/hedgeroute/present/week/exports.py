"""Every file that a week can be handed over as."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hedgeroute.decide.week.result import WeekResult
from hedgeroute.present.handover.exports import FORMATS
from hedgeroute.present.handover.sheets import sheets_page
from hedgeroute.present.templating import render
from hedgeroute.present.week import calendar, words

SHEETS = ".week.html"


class WeekFormat(NamedTuple):
    """`write` gets the week, and a warning that goes with it."""

    label: str
    purpose: str
    media_type: str
    write: Callable[[WeekResult, str], bytes]


def week_sheets(week: WeekResult, warning: str = "") -> bytes:
    sections = [sheets_page(day.result, day.suggestion, day=week.week.name(day.day)) for day in week.days]
    warnings = [text for text in (warning, *week.violations) if text]
    return render("week_sheets.html", week=week, sections=sections, warnings=warnings, words=words).encode()


WEEK_FORMATS = {
    SHEETS: WeekFormat(
        "The week's sheets", "A printable sheet for each day and driver.", "text/html", week_sheets
    ),
    ".calendar.html": WeekFormat(
        "Calendar", "Who is visited when, to print.", "text/html", calendar.calendar_page
    ),
    ".calendar.xlsx": WeekFormat(
        "Calendar in Excel",
        "Who is visited when, each day's figures, and every stop.",
        FORMATS[".xlsx"].media_type,
        calendar.calendar_workbook,
    ),
    ".calendar.csv": WeekFormat(
        "Calendar as CSV", "A row for each customer.", "text/csv", calendar.calendar_csv
    ),
}


def week_suffix(path: str | Path) -> str | None:
    """The ending by which a name asks for a week's file. `calendar.html` will do by itself."""
    return next(filter(f".{Path(path).name.lower()}".endswith, WEEK_FORMATS), None)
