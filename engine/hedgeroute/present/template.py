"""A customer file to fill in."""

import csv
import io

from hedgeroute.errors import InputError

_CUSTOMERS = (
    ("id", "name", "type", "lat", "lon", "demand", "demand_min", "demand_max", "opens", "closes", "service"),
    ("D", "Our depot", "depot", 52.6435, -1.144, "", "", "", "07:00", "18:00", ""),
    ("001", "Known demand", "customer", 52.6512, -1.1103, 12, "", "", "", "", 5),
    ("002", "Least, likely and most", "customer", 52.6281, -1.0954, 20, 15, 32, "08:00", "12:00", 10),
    ("003", "Somewhere in a range", "customer", 52.6147, -1.1388, "", 10, 25, "", "15:30", 5),
)
_FLEET = (
    (
        "name",
        "count",
        "capacity",
        "depot",
        "fixed_cost",
        "cost_per_distance",
        "shift_start",
        "shift_end",
        "max_duration",
    ),
    ("van", 2, 40, "D", 60, 0.5, "07:00", "17:00", 480),
)
_TEXT_COLUMNS = ("id", "depot")


def template(suffix: str = ".csv") -> bytes:
    """As `.csv`, or as `.xlsx` with a second sheet for the fleet."""
    if suffix.lower() == ".csv":
        text = io.StringIO()
        csv.writer(text).writerows(_CUSTOMERS)
        return text.getvalue().encode()
    if suffix.lower() != ".xlsx":
        raise InputError(f"A template is a .csv or an .xlsx file, not '{suffix}'.")

    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        bold, as_text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, (header, *rows) in (("Customers", _CUSTOMERS), ("Fleet", _FLEET)):
            sheet = book.add_worksheet(name)
            for at, heading in enumerate(header):
                width = 24 if heading == "name" else max(10, len(heading) + 2)
                sheet.set_column(at, at, width, as_text if heading in _TEXT_COLUMNS else None)
            sheet.write_row(0, 0, header, bold)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate(rows, start=1):
                sheet.write_row(number, 0, row)
    return content.getvalue()
