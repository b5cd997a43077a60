"""Excel and OpenDocument workbooks, as sheets of text."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.readers.limits import (
    MEGABYTE,
    MOST_CELLS,
    MOST_STOPS,
    MOST_UNPACKED_BYTES,
    MOST_WORKBOOK_CELLS,
)
from hedgeroute.readers.source import Source

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_REPEATED_VALUE = re.compile(rb'-repeated="\d{4,}"[^>]*(?:value-type|><table:table-cell[^>]*value-type)')
_CHUNK = 4 * MEGABYTE


class Number(str):
    """A cell that was stored as a number, so that its point is surely a decimal point."""


def cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return Number(f"{value:.15g}" if abs(value) >= 1e-4 or not value else f"{value:.15f}".rstrip("0"))
    if isinstance(value, int):
        return Number(value)
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value = value.time()
    if isinstance(value, datetime.time):
        seconds = value.second + value.microsecond / 1e6
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=seconds)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()


class Workbook:
    def __init__(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self.name = source.name
        if source.content.startswith(b"PK"):
            _check_size(source)
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        except Exception:  # the library has an error class for each format
            raise _damaged(self.name) from None
        sheets = sorted(
            self._book.sheets_metadata, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible
        )
        self.sheets = [sheet.name for sheet in sheets]

    def rows(self, sheet: str) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not blank, each with its number."""
        try:
            cells = self._book.get_sheet_by_name(sheet)
        except Exception:
            raise _damaged(self.name) from None
        if cells.start is None:
            return
        for number, row in enumerate(cells.iter_rows(), start=1):
            if row.count("") < len(row):
                yield number, [cell_text(value) for value in row]


def sheet_names(source: Source) -> list[str]:
    """The sheets of a workbook that has been opened before, and so is known to be sound."""
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(source.content)).sheet_names


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, locked with a password, or no workbook. Save it again as .xlsx or CSV."
    )


def _check_size(source: Source) -> None:
    """The library unpacks every sheet into a dense grid, so a small file could take all the memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            parts = archive.infolist()
            if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{source.name} unpacks to more than {MOST_UNPACKED_BYTES // MEGABYTE} MB, which is the limit."
                )
            # Reading each part to its end also exposes one that is larger than it claims.
            room = MOST_WORKBOOK_CELLS
            for part in parts:
                with archive.open(part) as opened:
                    room -= _filled_cells(iter(partial(opened.read, _CHUNK), b""), room, source.name)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise _damaged(source.name) from None


def _filled_cells(chunks: Iterator[bytes], room: int, name: str) -> int:
    width = height = filled = 0
    tail = b""
    for chunk in chunks:
        text, tail = tail + chunk, chunk[-200:]
        filled += chunk.count(b"</c>") + chunk.count(b"</table:table-cell>")
        if filled > room:
            raise InputError(
                f"{name} has more than {MOST_WORKBOOK_CELLS:,} filled cells, which is the limit for a workbook. "
                f"A CSV file may have more, but at most {MOST_STOPS:,} stops."
            )
        if cells := _FILLED_CELL.findall(text):
            width = max(width, *map(_column_number, {letters for letters, _ in cells}))
            height = max(height, int(max({row for _, row in cells}, key=int)))
        if width * height > MOST_CELLS or (b"-repeated=" in text and _REPEATED_VALUE.search(text)):
            raise InputError(
                f"A sheet of {name} spans more than {MOST_CELLS:,} cells, which is the limit. "
                "Delete any stray cells far from the table."
            )
    return filled


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
