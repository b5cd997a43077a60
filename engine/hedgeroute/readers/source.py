"""A file's bytes, from disk or an upload, and the text that they hold."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hedgeroute.errors import InputError
from hedgeroute.readers.limits import MEGABYTE, MOST_BYTES

Notify = Callable[[str], None]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "cp874",
    "koi8_r",
]
_SAMPLE_BYTES = 100_000
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")


def ignore(_notice: str) -> None:
    """The default for `on_notice`."""


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)
    decoded: str | None = field(default=None, repr=False)

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    def text(self, encoding: str | None = None, notify: Notify = ignore) -> str:
        """The content with plain line ends. An encoding that had to be guessed is announced."""
        if self.decoded is not None:
            return self.decoded
        chosen = encoding or _marked_encoding(self.content)
        try:
            text = self.content.decode(chosen or "utf-8")
        except LookupError:
            raise InputError(f"'{encoding}' is not an encoding. Try utf-8, utf-16 or cp1252.") from None
        except UnicodeError:
            if chosen:
                raise InputError(f"{self.name} is not valid {chosen} text. Save it as UTF-8.") from None
            chosen = _code_page(self.content)
            text = self.content.decode(chosen, errors="replace")
            notify(
                f"{self.name} is not UTF-8 and was read as {chosen}. If names look wrong, give --encoding."
            )
        text = text.rstrip("\0")
        if "\0" in text or text.startswith("%PDF"):
            raise InputError(f"{self.name} is not a text file or a workbook. Save it as CSV or Excel.")
        if not text.isascii():
            text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text.rstrip("\x1a")


File = str | os.PathLike[str] | Source


def open_source(file: File, most_bytes: int = MOST_BYTES) -> Source:
    if not isinstance(file, Source):
        try:
            with Path(file).open("rb") as opened:
                file = Source(Path(file).name, opened.read(most_bytes + 1))
        except OSError as error:
            raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    if len(file.content) > most_bytes:
        raise InputError(f"{file.name} is larger than {most_bytes // MEGABYTE} MB, which is the limit.")
    if not file.content or file.content.isspace():
        raise InputError(f"{file.name} is empty.")
    return file


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start()) + 1 if first else 0
    sample = content[start : start + _SAMPLE_BYTES]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Accents stand alone among plain letters. Statistical detectors guess wildly on so little evidence.
    if sum(map(len, runs)) < 2 * len(runs) or max(map(len, runs), default=0) < 3:
        return min(_LATIN_PAGES, key=lambda page: _oddities(sample.decode(page, errors="replace")))

    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", sample)[:-1] or runs)
    best = from_bytes(words, cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else _LATIN_PAGES[0]


def _oddities(text: str) -> int:
    """Characters that no word would hold: symbols beside letters, and capitals after small letters."""
    count = text.count("\ufffd")
    for match in re.finditer(r"[^\x00-\x7f]", text):
        character, before, after = match[0], text[match.start() - 1], text[match.end() : match.end() + 1]
        if character.isalpha():
            count += character.isupper() and before.islower()
        elif character not in "’´–—°\xa0":
            count += before.isalpha() + after.isalpha()
    return count
