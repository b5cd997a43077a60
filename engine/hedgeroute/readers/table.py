"""Finds the table in a CSV, TSV or workbook: its separator, its header, and the rows that hold data."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from hedgeroute.errors import InputError
from hedgeroute.readers.columns import UNITS, Vocabulary, key_of, listed
from hedgeroute.readers.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from hedgeroute.readers.source import Notify, Source, ignore
from hedgeroute.readers.workbook import Workbook

_SEPARATORS = ",;\t| "
_HEADER_WITHIN = 60
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|average|count)\b(?P<more>.{0,30})",
    re.IGNORECASE,
)


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Dialect:
    """What a user can state about their files where it cannot be worked out, and where notices go."""

    encoding: str | None = None
    decimal: str | None = None
    notify: Notify = ignore

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark is '.' or ',', not '{self.decimal}'.")


@dataclass
class Table:
    """Rows are numbered as an editor or a spreadsheet shows them, and are at least as long as the header."""

    name: str
    header: list[str]
    rows: list[Row]
    dialect: Dialect = field(default_factory=Dialect)
    separator: str = ""
    sheet: str = ""
    row_word: str = "row"

    def column(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def match(
        self, vocabulary: Vocabulary, needed: Iterable[str] = (), chosen: Mapping[str, str] | None = None
    ) -> dict[str, int]:
        columns = vocabulary.match(self.header, chosen or {}, self.name)
        for name in needed:
            if name not in columns:
                fix = (
                    f" Name it with --column {vocabulary.prefix}{name}=HEADING." if vocabulary.prefix else ""
                )
                raise InputError(
                    f"{self.name} has no '{name}' column. Its columns are {listed(self.header, 30)}.{fix}"
                )
        return columns


def read_table(
    source: Source,
    vocabulary: Vocabulary,
    dialect: Dialect,
    *,
    sheet: str | None = None,
    chosen: Iterable[str] = (),
    most_rows: int = MOST_ROWS,
    too_long: InputError | None = None,
) -> Table:
    """The header is the row that names most of the vocabulary's fields or of the `chosen` headings."""
    chosen = list(chosen)
    separator = ""
    if source.is_workbook:
        sheet, rows = _best_sheet(Workbook(source), sheet, vocabulary, chosen)
    else:
        text = source.text(dialect.encoding, dialect.notify)
        if text.count("\n") > MOST_ROWS:
            raise too_long or _too_long(source.name, most_rows)
        separator = _separator(text, source.name, vocabulary, chosen)
        if text.count(separator) > MOST_CELLS:
            raise InputError(f"{source.name} has more than {MOST_CELLS:,} cells, which is the limit.")
        rows = _split(text, separator, source.name)
    top = list(islice(rows, _HEADER_WITHIN))
    if not top:
        raise InputError(f"{source.name} is empty.")
    start = _header_at(top, vocabulary, chosen)[1]
    header = [" ".join(cell.split()) for cell in top[start][1]]
    while len(header) > 1 and not header[-1]:
        header.pop()
    most_rows = min(most_rows, MOST_CELLS // len(header))
    body = list(islice(chain(top[start + 1 :], rows), most_rows + 1))
    if len(body) > most_rows:
        raise too_long or _too_long(source.name, most_rows)
    table = Table(source.name, header, [], dialect, separator, sheet or "")
    table.rows = _data_rows(table, body, top[start][1])
    return table


def _too_long(name: str, most_rows: int) -> InputError:
    return InputError(f"{name} has more than {most_rows:,} rows, which is the limit for such a table.")


def _split(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number + 1 and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error
            if len(cells) > MOST_COLUMNS:
                raise InputError(
                    f"{name}, row {number}: it has more than {MOST_COLUMNS:,} columns, which is the limit."
                )
            stripped = [cell.strip() for cell in cells]
            if any(stripped):
                yield number, stripped
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, row {number}: a quotation mark is never closed, or a cell is far too long."
        ) from None


def _holds_rows(cell: str, separator: str) -> bool:
    return cell.count("\n") > 1 and all(line.count(separator) > 2 for line in cell.split("\n")[1:-1])


def _separator(text: str, name: str, vocabulary: Vocabulary, chosen: list[str]) -> str:
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return stated[1]
    start = "\n".join(text[:200_000].lstrip().split("\n")[: 2 * _HEADER_WITHIN])

    def fit(separator: str) -> tuple[int, int]:
        try:
            top = list(islice(_split(start, separator, name), _HEADER_WITHIN))
        except InputError:
            top = [(0, line.split(separator)) for line in start.split("\n")]
        if not top:
            return 0, 0
        score, at = _header_at(top, vocabulary, chosen)
        width = len(top[at][1])
        return score, sum(len(cells) == width > 1 for _, cells in top[at:])

    # Spaces part the words of any title, so they count only where nothing else makes a table.
    best = max(_SEPARATORS[:-1], key=fit)
    return " " if not fit(best)[1] and fit(" ")[0] > 1 and fit(" ")[1] > 1 else best


def _header_at(
    top: list[tuple[int, list[str]]], vocabulary: Vocabulary, chosen: list[str]
) -> tuple[int, int]:
    """The best row's score and position. Where no row names two fields, it is the first of full width."""
    scores = [vocabulary.score(cells, chosen) for _, cells in top]
    if max(scores) > 1:
        return max(scores), scores.index(max(scores))
    widths = [len(cells) - cells.count("") for _, cells in top]
    first = next(
        at for at, width in enumerate(widths) if width >= max(widths) - 1 and width >= min(2, max(widths))
    )
    return scores[first], first


def _best_sheet(
    book: Workbook, wanted: str | None, vocabulary: Vocabulary, chosen: list[str]
) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    names = [name for name in book.sheets if wanted is None or key_of(name) == key_of(wanted)]
    if not names:
        raise InputError(f"{book.name} has no sheet '{wanted}'. Its sheets are {listed(book.sheets, 30)}.")
    best: tuple[int, str, Iterator[tuple[int, list[str]]]] = (-1, names[0], iter(()))
    for name in names:
        rows = book.rows(name)
        top = list(islice(rows, _HEADER_WITHIN))
        if top and (score := _header_at(top, vocabulary, chosen)[0]) > best[0]:
            best = (score, name, chain(top, rows))
    return best[1:]


def _data_rows(table: Table, body: list[tuple[int, list[str]]], header: list[str]) -> list[Row]:
    """Drops repeated headers, comments and totals, and pads short rows. A row of units joins the header."""
    width, rows, dropped = len(table.header), [], []
    if body and _names_units(body[0][1]):
        units = (unit.strip("()[]-–") for unit in body.pop(0)[1] + [""] * width)
        table.header = [
            f"{name} ({unit})" if unit else name for name, unit in zip(table.header, units, strict=False)
        ]
    for number, cells in body:
        if cells == header:
            continue
        if _is_remark(cells, width, is_last=number == body[-1][0]):
            dropped.append(str(number))
        else:
            rows.append(Row(number, cells + [""] * (width - len(cells))))
    while rows and width > 2 and _is_footnote(rows[-1].cells):
        dropped.append(str(rows.pop().number))
    if dropped:
        table.dialect.notify(f"{table.name}: left out as a total or a note: row {listed(dropped)}.")
    return rows


def _names_units(cells: list[str]) -> bool:
    """A second header row, with units such as (kg) where the numbers would be."""
    units = sum(key_of(cell) in UNITS or cell.startswith(("(", "[", "%", "$", "€", "°")) for cell in cells)
    has_numbers = any(re.search(r"(?<![a-z])\d", cell) for cell in cells)
    return not has_numbers and units > 0 and (not cells[0] or 2 * units >= len(cells) - cells.count(""))


def _is_remark(cells: list[str], width: int, is_last: bool) -> bool:
    first, filled = next(filter(None, cells)), len(cells) - cells.count("")
    if first.startswith("#") and (filled == 1 or (first.startswith("# ") and filled < width)):
        return True
    total = _TOTAL.fullmatch(first)
    if not total:
        return False
    if is_last and not re.search(r"\w", total["more"]):
        return True
    # A customer may be called Total Garage, but then the row has more in it than sums.
    return filled <= width - (2 if total["more"].strip(": ") else 1) and not _is_located(cells)


def _is_located(cells: list[str]) -> bool:
    return sum(bool(re.fullmatch(r"-?\d{1,2}[.,]\d{3,}|-?1[0-7]\d[.,]\d{3,}", cell)) for cell in cells) > 1


def _is_footnote(cells: list[str]) -> bool:
    return not any(cells[1:]) and (" " in cells[0] or not any(map(str.isalnum, cells[0])))
