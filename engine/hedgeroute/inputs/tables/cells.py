"""Numbers and quantities as people type them, and faults that name their row and column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import NamedTuple, TypeVar

from hedgeroute.inputs.tables.content import UNSAVED_FORMULA, is_error
from hedgeroute.inputs.tables.content import is_blank as is_blank
from hedgeroute.inputs.tables.table import Row, Table
from hedgeroute.inputs.tables.units import converted, dimension_of, factor, scaled, split_unit, unit_of
from hedgeroute.inputs.tables.words import key_of, says
from hedgeroute.inputs.tables.workbook import Number
from hedgeroute.problem.quantity import Quantity, known
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import from_csv_cell

T = TypeVar("T")

MOST_FAULTS_SHOWN = 25
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MARKED = re.compile(r"[+-]?[\d.,]*([.,])\d+")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"(?<=\d)[ '’\xa0\u202f\u2009](?=\d{3}(?!\d))")
_ACCOUNTANTS_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
_DASHED = re.compile(r"([\d.,]+)\s*(?:-|–|—|to|\.\.|…)\s*([\d.,]+)")
# Codes such as 007 and long phone numbers are no measures.
_IS_MEASURE = re.compile(r"-?(0|[1-9]\d{0,8})([.,]\d{1,20})?").fullmatch
CURRENCY = re.compile(r"[€$£¥₹]|\b(?:EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CAD|AUD|INR)\b", re.IGNORECASE)


class Fault(NamedTuple):
    """`row` is the number of the row at fault; `text` says where and why."""

    row: int
    text: str
    field: str | None = None


class BadRows(InputError):
    """Every faulty row of a table at once. `advice` holds further lines about the file as a whole."""

    def __init__(self, faults: list[Fault], advice: Iterable[str] = ()) -> None:
        self.faults, self.advice = faults, list(advice)
        lines = [fault.text for fault in faults[:MOST_FAULTS_SHOWN]]
        if len(faults) > len(lines):
            lines.append(f"There are {len(faults) - len(lines):,} more faults.")
        super().__init__("\n".join(lines + self.advice))


def identifier(text: str) -> str:
    """An id without the wrapping that keeps a spreadsheet from reading it as a number."""
    if text[:1] not in "='":
        return text
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if re.fullmatch(r"'\d+", text) else from_csv_cell(text)


def yes_or_no(text: str) -> bool:
    if not says(text, "yes") and not says(text, "no"):
        raise InputError(f"'{text[:40]}' is neither yes nor no")
    return says(text, "yes")


def split_names(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in re.split(r"[|;,，；、]", text) if name.strip())
    return () if [name.lower() for name in names] in (["all"], ["any"], ["*"]) else names


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be using as its decimal mark."""
    matches = (_MARKED.fullmatch(cell[:40]) for cell in cells if not isinstance(cell, Number))
    return {
        match[1]
        for match in matches
        if match and match[0].count(match[1]) == 1 and not _EITHER.fullmatch(match[0])
    }


def parse_number(text: str, decimal: Callable[[], str | None] = lambda: ".") -> float:
    """`decimal` is asked only for a number such as 1,234, which could be read either way."""
    if text.isdecimal() and len(text) <= 40:
        return float(text)
    if (
        len(text) <= 40
        and _PLAIN.fullmatch(text)
        and (isinstance(text, Number) or not _EITHER.fullmatch(text))
    ):
        return float(text)
    bare = CURRENCY.sub("", unicodedata.normalize("NFKC", identifier(text))).strip().replace("−", "-")
    bare = _ACCOUNTANTS_MINUS.sub(r"-\1\2", _SPACED.sub("", bare))
    if _EITHER.fullmatch(bare):
        if (mark := decimal()) is None:
            small, large = bare.replace(",", "."), re.sub("[.,]", "", bare)
            raise InputError(
                f"'{text}' could mean {float(small):g} or {large}. "
                "Write it without a thousands mark, or give --decimal . or --decimal ,"
            )
        bare = bare.replace("," if mark == "." else ".", "")
    elif grouping := next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(bare[:40])), None):
        bare = bare.replace(grouping, "")
    bare = bare.replace(",", ".")
    if len(bare) > 40 or not _PLAIN.fullmatch(bare):
        raise InputError(f"'{text[:40]}' is not a number")
    return float(bare)


def parse_written_quantity(text: str, number: Callable[[str], float]) -> Quantity:
    """The notation, and also `10-15`, decimal commas and `triangle(1,5; 2; 3)`."""
    if _PLAIN.fullmatch(text[:41]):
        return known(number(text))
    if dashed := _DASHED.fullmatch(text) if len(text) < 60 and "..." not in text else None:
        return Quantity.parse(f"{number(dashed[1]):.15g}..{number(dashed[2]):.15g}")
    if not re.search(r"\w\s*\(|[:{|]|\.\.", text):
        return known(number(text))
    if re.fullmatch(r"\d+:\d\d(:\d\d)?", text):
        raise InputError(f"'{text}' is a time, not an amount")
    with_points = re.sub(r"(?<=\d),(?=\d)", ".", text).replace(";", ",")
    if ";" in text or not re.search(r"[({]", text):
        return Quantity.parse(with_points)
    # Commas in brackets part the values, unless others there have a space after them.
    if re.search(r"[({][^)}]*, ", text) and with_points != text:
        try:
            return Quantity.parse(with_points)
        except InputError:
            pass
    return Quantity.parse(re.sub(r"(:\s*\d),(?=\d)", r"\1.", text))


def column_unit(table: Table, column: int, among: Collection[str]) -> str:
    if unit := unit_of(table.header[column], among):
        return unit
    written = Counter(split_unit(text)[1] for text in table.content(column).sample)
    return next((unit for unit, _ in written.most_common() if dimension_of(unit, among)), "")


class Cells:
    """Reads a table's cells by field, and collects a fault for each one that it cannot read.

    `units` has the unit of each field's bare numbers. Amounts come out in that, unless `wanted` has another.
    """

    def __init__(self, table: Table, columns: dict[str, int]) -> None:
        self.table, self.columns = table, columns
        self.faults: list[Fault] = []
        self.units = {field: self.stated_unit(field) or unit_of(self.heading(field)) for field in columns}
        self.wanted: dict[str, str] = {}
        self.also_kept: set[str] = set()
        self.excused: set[str] = set()
        self._remarks: set[str] = set()
        self._marks: dict[str, str | None] = {}
        self._quantities: dict[tuple[str, str, type], Quantity] = {}

    def heading(self, field: str) -> str:
        return self.table.header[self.columns[field]]

    def stated_unit(self, field: str) -> str:
        """As the user gave it."""
        return key_of(self.table.dialect.units.get(self.table.prefix + field, ""))

    def settle_unit(self, field: str, among: Collection[str]) -> str:
        """Finds the field's unit among those dimensions: as stated, in its heading, or else in most of its cells."""
        if field not in self.columns:
            return ""
        self.units[field] = self.stated_unit(field) or column_unit(self.table, self.columns[field], among)
        return self.units[field]

    def text(self, row: Row, field: str) -> str:
        return row.cells[self.columns[field]] if field in self.columns else ""

    def has(self, row: Row, field: str) -> bool:
        return field in self.columns and not is_blank(row.cells[self.columns[field]])

    def filled(self, *fields: str) -> list[str]:
        columns = (self.table.column(self.columns[field]) for field in fields if field in self.columns)
        return [text for column in columns for text in column if not is_blank(text)]

    def read(self, row: Row, field: str, parse: Callable[[str], T]) -> T | None:
        """None for a blank cell, and for a faulty one."""
        if field not in self.columns or is_blank(text := row.cells[self.columns[field]]):
            return None
        try:
            if text[0] in "#E" and is_error(text):
                raise InputError(error_in_words(text))
            return parse(text)
        except InputError as error:
            self.fault(row, field, str(error))
            return None

    def number(self, row: Row, field: str) -> float | None:
        if field not in self.columns:
            return None

        def parse(text: str) -> float:
            bare, by = self.measured(text, field)
            return converted(self.to_number(bare, field), by)

        return self.read(row, field, parse)

    def quantity(self, row: Row, field: str) -> Quantity | None:
        return self.read(row, field, lambda text: self.to_amount(text, field))

    def to_amount(self, text: str, field: str) -> Quantity:
        bare, by = self.measured(text, field)
        return scaled(self.to_quantity(bare, field), by)

    def to_number(self, text: str, field: str) -> float:
        return parse_number(text, lambda: self._decimal(field))

    def to_quantity(self, text: str, field: str) -> Quantity:
        if (key := (field, text, type(text))) not in self._quantities:
            self._quantities[key] = parse_written_quantity(text, lambda part: self.to_number(part, field))
        return self._quantities[key]

    def measured(self, text: str, field: str) -> tuple[str, float]:
        """A cell without its unit, and the factor that turns it into the unit wanted."""
        bare, unit = split_unit(text)
        usual = self.units[field] = self.units[field] or unit
        by = factor(unit or usual, self.wanted.get(field) or usual) if usual else 1.0
        if by is None and unit and factor(unit, usual) is None:
            raise InputError(f"'{text}' is in {unit}, but the column is in {usual}. Use one unit")
        return bare, by or 1.0

    def attributes(self, row: Row) -> dict[str, str | float]:
        """The cells of the columns that are no field or are `also_kept`. A column of numbers gives numbers."""
        texts = row.cells
        return {
            heading: value(texts[at])
            for at, heading, gaps, value in self._other_columns
            if texts[at] not in gaps
        }

    def fits_header(self, row: Row) -> bool:
        """False, with a fault, for a row whose cells have slipped to the right."""
        width = len(self.table.header)
        if not self.table.separator or not any(row.cells[width:]):
            return True
        cause = f"it has {len(row.cells)} cells, but the header has {width}"
        self.fault(
            row, None, f"{cause}. Put quotation marks round any value with a '{self.table.separator}' in it"
        )
        return False

    def fault(self, row: Row, field: str | None, cause: str) -> None:
        who = " ".join(dict.fromkeys(filter(None, (self.text(row, "id")[:40], self.text(row, "name")[:60]))))
        place = f"{self.table.name}, {self.table.row_word} {row.number}" + (f" ({who})" if who else "")
        if field in self.columns:
            place += f", column '{self.heading(field)}'"
        self.faults.append(Fault(row.number, f"{place}: {cause}" + ("" if cause[-1] in ".," else "."), field))

    def remark(self, text: str) -> None:
        """Tells the user once, however many rows bring it up."""
        if text not in self._remarks:
            self._remarks.add(text)
            self.table.dialect.notify(f"{self.table.name}: {text}")

    def raise_faults(self) -> None:
        if self.faults:
            raise BadRows(self.faults)

    def _decimal(self, field: str) -> str | None:
        if field not in self._marks:
            own = _decimal_marks(split_unit(cell)[0] for cell in self.filled(field))
            mark = self.table.dialect.decimal or (own.pop() if len(own) == 1 else self._table_mark)
            if mark is None and self.table.separator != ";" and not any("," in c for c in self.filled(field)):
                mark = "."
            self._marks[field] = mark
        return self._marks[field]

    @cached_property
    def _table_mark(self) -> str | None:
        marks = _decimal_marks(
            cell for row in self.table.rows[:2000] for cell in row.cells if "." in cell or "," in cell
        )
        return self.table.dialect.decimal or (marks.pop() if len(marks) == 1 else None)

    @cached_property
    def _other_columns(self) -> list[tuple[int, str, frozenset[str], Callable[[str], str | float]]]:
        """With the texts that count as blank in each, and what gives a cell's value."""
        used = {at for field, at in self.columns.items() if field not in self.also_kept}
        return [
            (at, heading, self.table.content(at).gaps, self._valuer(self.table.content(at).filled))
            for at, heading in enumerate(self.table.header)
            if heading and at not in used
        ]

    def _valuer(self, texts: list[str]) -> Callable[[str], str | float]:
        if not all(map(_IS_MEASURE, texts)):
            return str
        if not re.search(r",|\.\d{3}\b", " ".join(texts)):
            return float
        return lambda text: parse_number(text, lambda: self._table_mark or ".")


def error_in_words(text: str) -> str:
    if text == UNSAVED_FORMULA:
        return "it has a formula with no saved value. Open the workbook in Excel, and save it again"
    return f"'{text}' is not a number or a value, but a spreadsheet's error. Mend the cell, or empty it"
