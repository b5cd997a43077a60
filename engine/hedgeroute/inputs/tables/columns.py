"""Works out which column of a table means what, from its heading and from what its cells look like."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from hedgeroute.inputs.tables.content import Content, is_number
from hedgeroute.inputs.tables.units import SIZES
from hedgeroute.inputs.tables.words import Reading, reading_of, words_of
from hedgeroute.inputs.tables.words import key_of as key_of
from hedgeroute.util.errors import InputError

Choices = Mapping[str, str] | Iterable[str] | None

_ENDINGS = (
    "kg kgs g t tonnes tons lb lbs l litres liters m3 pallets boxes crates units pcs deg degrees dd wgs84 "
    "min mins minutes h hr hrs hours s sec secs seconds km m metres meters mi miles eur usd gbp hhmm"
)
_UNIT_ENDINGS = frozenset(_ENDINGS.split())
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_OWNERS = ("customer", "client", "stop", "site", "location", "delivery", "order", "gps", "geo", "total")
_LABELS = ("id", "name", "type", "zone", "driver", "count", "available")
_TABLE_PREFIX = re.compile(r"[a-z_]+\.")


@lru_cache(maxsize=4096)
def _spellings(heading: str) -> list[str]:
    """The heading as it is, then without its unit, then without a word such as `customer` before it."""
    bare = words_of(BRACKETS.sub(" ", heading[:200]))
    spellings = [key_of(heading), "".join(bare)]
    if len(bare) > 1 and bare[-1] in _UNIT_ENDINGS:
        bare = bare[:-2] if len(bare) > 2 and bare[-2] == "in" else bare[:-1]
    spellings.append("".join(bare))
    return [*spellings, "".join(bare[1:])] if len(bare) > 1 and bare[0] in _OWNERS else spellings


def senses_of(heading: str) -> Reading:
    """With the dimension of any unit among them: `[kg]` brings `weight`, and `[h]` brings `[time]`."""
    reading = reading_of(heading)
    dimensions = {
        name for name, units in SIZES.items() if any(f"[{unit}]" in reading.senses for unit in units)
    }
    more = {name if name in ("weight", "volume") else f"[{name}]" for name in dimensions}
    if "[m]" in reading.senses:  # more likely metres than minutes
        more.discard("[time]")
    if dimensions - {"weight", "volume", "distance", "time", "money"}:
        more.add("[counted]")
    return reading._replace(senses=reading.senses | more)


def _is_measured(heading: str) -> bool:
    """`Truck (kg)` is no name, though `Truck` is. In `Customer(s)` the letter is no unit."""
    return senses_of(heading).has("weight volume [counted] [min] [h]")


class Sign(NamedTuple):
    """Words that mark a field, in a column whose cells are of the kind `content`.

    `senses` has alternatives, each of senses joined by `+`. One that starts with `=` allows no other word.
    A heading with any sense in `never` is something else.
    """

    field: str
    senses: str
    content: str = "any"
    never: str = ""

    def strength(self, reading: Reading) -> int:
        """How many senses its best alternative finds."""
        if reading.has(self.never):
            return 0
        best = 0
        for alternative in self.senses.split():
            needed = set(alternative.lstrip("=").split("+"))
            if needed <= reading.senses and (
                alternative[0] != "=" or (reading.size <= len(needed) and not reading.unknown)
            ):
                best = max(best, len(needed))
        return best


class Candidate(NamedTuple):
    """The least is the best. A listed heading beats one known by its words, and rank 0 is the field's own name."""

    by_words: bool
    rank: int
    column: int


@dataclass(frozen=True)
class Vocabulary:
    """`headings` lists, for each field, the other whole headings that mean it, best first and without spaces.

    Any other heading is judged by the `signs`. A listed heading of a field in `checked` counts only if its cells are
    of that kind. For the fields in `sole`, two headings that both fit are an ambiguity rather than a choice.
    `prefix` is what `--column` puts before these fields, and `more_fields` matches those that have a name or number.
    The fields `apart` can be chosen, and are otherwise found by code of their own.
    """

    headings: Mapping[str, str]
    sole: tuple[str, ...] = ()
    prefix: str = ""
    signs: tuple[Sign, ...] = ()
    checked: Mapping[str, str] = field(default_factory=dict)
    more_fields: str = ""
    apart: tuple[str, ...] = ()

    @cached_property
    def _meanings(self) -> dict[str, tuple[str, int]]:
        return {
            word: (field, rank)
            for field, words in self.headings.items()
            if field not in self.apart
            for rank, word in enumerate(dict.fromkeys([key_of(field), *words.split()]))
        }

    def meaning(self, heading: str) -> tuple[str, int] | None:
        """The field that lists a heading, and how far down its list; 0 is the field's own name."""
        if heading[:1].isdecimal():
            return None
        return next((self._meanings[key] for key in _spellings(heading) if key in self._meanings), None)

    def _by_words(self, heading: str, fits: Callable[[str], bool]) -> tuple[str, int] | None:
        reading = senses_of(heading)
        strengths = [sign.strength(reading) for sign in self.signs] if reading.senses else []
        for at in sorted(range(len(strengths)), key=lambda at: -strengths[at]):
            if strengths[at] and fits(self.signs[at].content):
                return self.signs[at].field, reading.unknown
        return None

    def score(self, cells: Sequence[str], chosen: Iterable[str] = ()) -> tuple[int, int]:
        """How many fields a row would name if it were the header: as listed headings, and in all."""
        cells = cells[:200]
        named = {key for heading in chosen if not (key := key_of(heading)).isdecimal()} - {""}
        fields = {meaning[0] for cell in cells if (meaning := self.meaning(cell))}
        extra = sum(key_of(cell) in named for cell in cells) if named else 0
        as_listed = len(fields)
        if self.signs and not any(cell[:1].isdecimal() or is_number(cell) for cell in cells):
            unlisted = (cell for cell in cells if 1 < len(cell) < 60 and not self.meaning(cell))
            fields |= {meaning[0] for cell in unlisted if (meaning := self._by_words(cell, bool))}
        return as_listed + extra, len(fields) + extra

    def candidates(
        self, header: Sequence[str], content: Callable[[int], Content]
    ) -> dict[str, list[Candidate]]:
        """The columns that could be each field, the best first. A column is under one field at most."""
        found: dict[str, list[Candidate]] = {}
        for column, heading in enumerate(header):
            meaning = self.meaning(heading)
            if meaning and (kind := self.checked.get(meaning[0])):
                cells = content(column)
                meaning = meaning if cells.share(kind) >= 0.5 or not cells.filled else None
            if (
                meaning
                and meaning[0] in _LABELS
                and _is_measured(heading)
                and content(column).looks("amount")
            ):
                meaning = None
            by_words = meaning is None
            if by_words and heading:
                meaning = self._by_words(heading, lambda kind, at=column: content(at).looks(kind))  # type: ignore[misc]
            if meaning:
                found.setdefault(meaning[0], []).append(Candidate(by_words, meaning[1], column))
        return {field: sorted(options) for field, options in found.items()}

    def chosen_columns(self, header: Sequence[str], chosen: Mapping[str, str], file: str) -> dict[str, int]:
        """An empty heading in `chosen` means that the field has no column."""
        for name in chosen:
            if name not in self.headings and not re.fullmatch(self.more_fields or "(?!)", name):
                fields = ", ".join(self.prefix + name for name in self.headings)
                raise InputError(
                    f"'{self.prefix}{name}' is not a column that can be set. Choose from {fields}."
                )
        return {name: find_column(header, heading, file) for name, heading in chosen.items() if heading}

    def best(self, field: str, options: Sequence[Candidate], header: Sequence[str], file: str) -> int:
        first = options[0]
        if field in self.sole:
            rivals = [
                c for c in options if c.by_words == first.by_words and (first[:2] > (False, 0) or not c.rank)
            ]
            if len(rivals) > 1:
                raise self.ambiguity(field, sorted(rival.column for rival in rivals), header, file)
        return first.column

    def ambiguity(self, field: str, columns: Sequence[int], header: Sequence[str], file: str) -> "Ambiguous":
        names = " and ".join(f"'{header[column]}'" for column in columns)
        error = Ambiguous(
            f"{file}: the columns {names} could each be the {field}. Remove one, or say which with "
            f'--column "{self.prefix}{field}={header[columns[0]]}".'
        )
        error.field = field
        return error


class Ambiguous(InputError):
    """Several columns could be one field."""

    field = ""


def find_column(header: Sequence[str], heading: str, file: str) -> int:
    """By its heading, or else by its number from 1."""
    if heading in header:
        return header.index(heading)
    for column, other in enumerate(header):
        if key_of(other) == key_of(heading):
            return column
    if re.fullmatch(r"#?\d{1,5}", heading) and 0 < (number := int(heading.lstrip("#"))) <= len(header):
        return number - 1
    raise InputError(
        f"{file} has no column '{heading}'. Its columns are {listed(header, 30)}; "
        f"or give a number from 1 to {len(header)}."
    )


def headings_in(choice: str, header: Sequence[str]) -> list[str]:
    """Those of `Chilled+Frozen`, unless that is one heading."""
    parts = [part.strip() for part in choice.split("+")]
    return parts if all(parts) and key_of(choice) not in map(key_of, header) else [choice]


def listed(names: Iterable[str], most: int = 6) -> str:
    """A few names, and how many more there are."""
    names = [name[:80] for name in names if name]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def parse_pairs(choices: Choices, example: str = "demand=Weight") -> dict[str, str]:
    """The user's `field=text` pairs. A field is in lower case, but for a name after a colon."""
    if isinstance(choices, Mapping):
        pairs = list(choices.items())
    else:
        pairs = []
        for choice in [choices] if isinstance(choices, str) else choices or ():
            field, equals, text = choice.partition("=")
            if not equals:
                raise InputError(f"Cannot use the choice '{choice}'. Write it like {example}.")
            pairs.append((field, text))
    parts = ((*field.strip().partition(":"), text) for field, text in pairs)
    return {field.lower() + colon + name: str(text).strip() for field, colon, name, text in parts}


def parse_choices(choices: Choices, prefix: str = "") -> dict[str, str]:
    """The user's `field=heading` pairs for one table: those with its prefix, or those with none."""
    chosen = parse_pairs(choices)
    if prefix:
        return {
            field.removeprefix(prefix): text for field, text in chosen.items() if field.startswith(prefix)
        }
    return {field: heading for field, heading in chosen.items() if not _TABLE_PREFIX.match(field)}
