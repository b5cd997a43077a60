"""Works out which column of a table means what, from the words that people use for it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from hedgeroute.errors import InputError

Choices = Mapping[str, str] | Iterable[str] | None

_UNITS = (
    "kg kgs g t tonnes tons lb lbs l litres liters m3 pallets boxes crates units pcs deg degrees dd wgs84 "
    "min mins minutes h hr hrs hours s sec secs seconds km m metres meters mi miles eur usd gbp hhmm"
)
UNITS = frozenset(_UNITS.split())
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_OWNERS = ("customer", "client", "stop", "site", "location", "delivery", "order", "gps", "geo", "total")


@lru_cache(maxsize=4096)
def _words(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).replace("#", " no ")
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c)
    )
    return tuple(re.findall(r"[^\W_]+", plain))


def key_of(heading: str) -> str:
    """A heading or label without case, accents, spaces and punctuation."""
    return "".join(_words(heading))


def unit_of(heading: str) -> str:
    """The unit in `Weight (kg)` or `service_minutes`, or nothing."""
    words = _words(heading)
    return words[-1] if len(words) > 1 and words[-1] in UNITS else ""


def _readings(heading: str) -> list[str]:
    """The heading as it is, then without its unit, then without a word such as `customer` before it."""
    bare = _words(_BRACKETS.sub(" ", heading[:200]))
    readings = [key_of(heading), "".join(bare)]
    if len(bare) > 1 and bare[-1] in UNITS:
        bare = bare[:-2] if len(bare) > 2 and bare[-2] == "in" else bare[:-1]
    readings.append("".join(bare))
    return [*readings, "".join(bare[1:])] if len(bare) > 1 and bare[0] in _OWNERS else readings


@dataclass(frozen=True)
class Vocabulary:
    """For each field, the other headings that mean it, best first, without spaces.

    For the fields in `sole`, two headings that both fit are an ambiguity rather than a choice.
    `prefix` is what `--column` puts before these fields.
    """

    headings: Mapping[str, str]
    sole: tuple[str, ...] = ()
    prefix: str = ""

    @cached_property
    def _meanings(self) -> dict[str, tuple[str, int]]:
        return {
            word: (field, rank)
            for field, words in self.headings.items()
            for rank, word in enumerate(dict.fromkeys([key_of(field), *words.split()]))
        }

    def meaning(self, heading: str) -> tuple[str, int] | None:
        """The field that a heading names, and how far down its list; 0 is the field's own name."""
        return next((self._meanings[key] for key in _readings(heading) if key in self._meanings), None)

    def score(self, cells: Sequence[str], chosen: Iterable[str] = ()) -> int:
        """How many fields a row would name if it were the header."""
        named = {key_of(heading) for heading in chosen} - {""}
        fields = {meaning[0] for cell in cells[:200] if (meaning := self.meaning(cell))}
        return len(fields) + sum(key_of(cell) in named for cell in cells[:200])

    def candidates(self, header: Sequence[str]) -> dict[str, list[int]]:
        """The columns that could be each field. More than one is an ambiguity."""
        ranked: dict[str, list[tuple[int, int]]] = {}
        for column, heading in enumerate(header):
            if meaning := self.meaning(heading):
                ranked.setdefault(meaning[0], []).append((meaning[1], column))
        found = {}
        for field, options in ranked.items():
            best, first = min(options)
            rivals = [column for rank, column in options if rank == best or best > 0]
            found[field] = rivals if field in self.sole else [first]
        return found

    def match(self, header: Sequence[str], chosen: Mapping[str, str], file: str) -> dict[str, int]:
        """The column of each field. `chosen` overrides the guesses; an empty heading there means none."""
        columns = {}
        for field, heading in chosen.items():
            if field not in self.headings:
                fields = ", ".join(self.prefix + name for name in self.headings)
                raise InputError(
                    f"'{self.prefix}{field}' is not a column that can be set. Choose from {fields}."
                )
            if heading:
                columns[field] = _find(header, heading, file)
        free = ["" if column in columns.values() else heading for column, heading in enumerate(header)]
        for field, options in self.candidates(free).items():
            if field in chosen:
                continue
            if len(options) > 1:
                names = " and ".join(f"'{header[column]}'" for column in options)
                raise InputError(
                    f"{file}: the columns {names} could each be the {field}. Remove one, or say which with "
                    f'--column "{self.prefix}{field}={header[options[0]]}".'
                )
            columns[field] = options[0]
        return columns


def _find(header: Sequence[str], heading: str, file: str) -> int:
    if heading in header:
        return header.index(heading)
    for column, other in enumerate(header):
        if key_of(other) == key_of(heading):
            return column
    raise InputError(f"{file} has no column '{heading}'. Its columns are {listed(header, 30)}.")


def listed(names: Iterable[str], most: int = 6) -> str:
    """A few names, and how many more there are."""
    names = [name[:80] for name in names if name]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def parse_choices(choices: Choices, prefix: str = "") -> dict[str, str]:
    """The user's `field=heading` pairs for one table: those with its prefix, or those with none."""
    if isinstance(choices, Mapping):
        pairs = list(choices.items())
    else:
        pairs = []
        for choice in [choices] if isinstance(choices, str) else choices or ():
            field, equals, heading = choice.partition("=")
            if not equals:
                raise InputError(f"Cannot use the column choice '{choice}'. Write it like demand=Weight.")
            pairs.append((field, heading))
    chosen = {field.strip().lower(): heading.strip() for field, heading in pairs}
    if prefix:
        return {
            field.removeprefix(prefix): text for field, text in chosen.items() if field.startswith(prefix)
        }
    return {field: heading for field, heading in chosen.items() if not field.startswith("history.")}
