"""The cells that say on which days, and how often: `Mon | Thu`, `1-5`, `2x a week`, `fortnightly`."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Literal, TypeVar

from hedgeroute.inputs.tables.cells import Cells, parse_number
from hedgeroute.inputs.tables.doubts import NotPlanned
from hedgeroute.inputs.tables.table import Row
from hedgeroute.inputs.tables.words import key_of, says, weekdays, words_of
from hedgeroute.problem.week import MOST_DAYS, MOST_VISITS
from hedgeroute.util.errors import InputError

T = TypeVar("T")

_UNTIL = re.compile(r"\s*(?:[-–—]|\.\.|\b(?:to|through|thru|bis|tot|t/m|au|al|a|à)\b)\s*")
_AND = re.compile(r"[|;,，、/&+]|\b(?:and|or|und|oder|et|ou|y|o|e|en|of)\b")
_BUT = re.compile(
    r"(?:\w+ (?:days? )?)?(?:not|no|never|except|but|nicht|außer|ausser|sauf|niet|behalve) (?:on )?(.+)"
)
_LETTERS = {"m": 1, "tu": 2, "t": 2, "w": 3, "th": 4, "r": 4, "f": 5, "sa": 6, "su": 7}
_LETTER = "th|tu|sa|su|[mtwrf]"
_SEVERAL = {
    "weekdays? ?(only)?|work(ing)? ?days|wochentags|en semaine|werkdagen": (1, 2, 3, 4, 5),
    "weekends? ?(only)?|wochenende": (6, 7),
}
_DAILY = re.compile(r"daily|(every|each|any|once a) ?day|taglich|quotidien|diario|dagelijks|giornaliero")
_NUMBERS = {"once": 1, "one": 1, "twice": 2, "two": 2, "other": 2, "second": 2, "thrice": 3, "three": 3, "four": 4,
            "five": 5, "six": 6, "einmal": 1, "zweimal": 2, "dreimal": 3}  # fmt: skip
# The weeks in each period. A month counts as four.
_PERIODS = {
    r"fortnight|bi ?weekly|zweiwochentlich|vierzehntag|quinzaine|quincenal|tweewekelijks": 2.0,
    r"week|\bwks?\b|\bp ?w\b|woche|semaine|hebdo|semana|settiman|weke": 1.0,
    r"month|monat|\bmois\b|mensu|mensil|\bmes\b|maand": 4.0,
    r"quarter": 13.0,
    r"year|annual|jahr": 52.0,
    r"\bdays?\b|\btag|\bjours?\b|\bdias?\b|\bdagen\b": 1 / 7,
}
_TIMES = re.compile(
    r"\d ?x\b|\b(times?|once|twice|thrice|per|an?|pro|par|por|fois|veces|keer|volte)\b|mal\b|/"
)


def days_parser(texts: Sequence[str]) -> Callable[[str], tuple[int, ...]]:
    """`Ma` is Monday in Dutch and Tuesday in French, so the language that reads most of a column comes first."""
    texts = list(dict.fromkeys(texts))[:50]
    return partial(
        parse_days,
        languages=sorted(weekdays(), key=lambda names: -sum(_days(t, names) is not None for t in texts)),
    )


def parse_days(text: str, languages: Sequence[Sequence[str]] = ()) -> tuple[int, ...]:
    """From 1 for Monday. None at all means any."""
    if says(text, "any") or text == "*" or _DAILY.fullmatch(" ".join(words_of(text))):
        return ()
    for names in languages or weekdays():
        if days := _days(text, names):
            return days
    raise InputError(
        f"'{text[:40]}' names no days. Write them like Mon | Thu, Mon-Fri or 1 | 4, with numbers up to {MOST_DAYS}"
    )


def _days(text: str, names: Sequence[str]) -> tuple[int, ...] | None:
    text = " ".join(text[:200].lower().split())
    if but := _BUT.fullmatch(text):
        barred = _days(but[1], names)
        return tuple(day for day in range(1, 8) if day not in barred) if barred and barred[-1] <= 7 else None
    if several := next((days for pattern, days in _SEVERAL.items() if re.fullmatch(pattern, text)), None):
        return several
    text = re.sub(r"(?<=\d)\.0$|\bonly\b|-feira", "", text)
    if re.search(r"\d", text) and re.search(r"[^\W\d]", _AND.sub(" ", _UNTIL.sub("-", text))):
        return None
    found: set[int] = set()
    for part in _AND.sub(" ", _UNTIL.sub("-", text.replace(".-", "-"))).replace(".", " ").split():
        ends = [_named(end, names) for end in part.split("-")]
        if not all(ends):
            return None
        found.update(*ends)
        if len(ends) == 2:  # three are a list: Mon-Wed-Fri
            first, last = ends[0][-1], ends[1][0]
            if first > max(last, 7):
                return None
            found.update(range(first, last) if first <= last else (*range(first, 8), *range(1, last)))
    return tuple(sorted(found)) or None


def _named(word: str, names: Sequence[str]) -> list[int]:
    """One day by its number or the start of its name, or several by English letters, as in MWF."""
    if word.isdecimal():
        return [int(word)] if len(word) < 3 and 1 <= int(word) <= MOST_DAYS else []
    word = key_of(word)
    for start in (word, word.removesuffix("s")):
        days = [day for day, name in enumerate(names, start=1) if len(start) > 1 and name.startswith(start)]
        if len(days) == 1:
            return days
    if names[0] == "monday" and re.fullmatch(f"(?:{_LETTER})+", word):
        letters = [_LETTERS[letter] for letter in re.findall(_LETTER, word.replace("wtf", "wthf"))]
        return letters if letters == sorted(set(letters)) else []
    return []


def parse_visits(text: str, heading: str = "") -> float | Literal["daily"]:
    """Visits a week. A bare number takes its period from the heading, as in `Visits per month` or `Every (days)`."""
    words = _plain(text)
    if _DAILY.fullmatch(words):
        return "daily"
    written = re.findall(r"-?\d+(?:[.,]\d+)?", text[:80].replace("-", " ") if text[:1] != "-" else text[:80])
    numbers = [*map(parse_number, written), *(_NUMBERS[word] for word in words.split() if word in _NUMBERS)]
    is_bare = bool(re.fullmatch(r"[\d ]+(x|times|mal)?|once|twice|thrice", words))
    about = _plain(heading) if is_bare else words
    weeks = next((weeks for pattern, weeks in _PERIODS.items() if re.search(pattern, about)), None)
    if len(numbers) > 1 or not (weeks or is_bare) or (is_bare and not numbers):
        raise InputError(f"'{text[:40]}' does not say how often. Write it like 2, 2x a week or fortnightly")
    count, weeks = numbers[0] if numbers else 1, weeks or 1.0
    is_interval = bool(re.search(r"\b(every|alle|tous|toutes|cada|elke|ogni|interval)\b", about))
    if not is_interval and not _TIMES.search(f"{about} {'/' if '/' in text + heading else ''}"):
        # `4 weeks` and `4-weekly` are intervals, and a 4 under `Weekly visits` is not.
        is_interval = bool(re.search(r"\b(days|weeks|tage|wochen)\b", about)) if is_bare else True
    if weeks < 1 and not is_interval:
        raise InputError(f"'{text[:40]}' counts visits in a day. To plan several, give each a row")
    visits = 1 / (count * weeks) if is_interval and count else count / weeks
    if not 0 <= visits <= MOST_VISITS:
        raise InputError(f"'{text[:40]}' is not from 0 to {MOST_VISITS} visits a week")
    return round(visits, 4)


def _plain(text: str) -> str:
    return re.sub(r"(?<=\d)(?=[a-z])", " ", " ".join(words_of(text.replace("×", "x"))))


def share_read(texts: Sequence[str], parse: Callable[[str], object]) -> float:
    read = 0
    for text in texts:
        with suppress(InputError):
            parse(text)
            read += 1
    return read / (len(texts) or 1)


def read_for_week(cells: Cells, row: Row, field: str, parse: Callable[[str], T]) -> T | None:
    """A faulty cell refuses the file only where a week is planned, as one day can do without it."""
    before = len(cells.faults)
    value = cells.read(row, field, parse)
    if len(cells.faults) > before and not cells.table.dialect.for_week:
        fault = cells.faults.pop()
        if (key := f"{field}: {cells.text(row, field)}") not in cells.excused:
            cells.excused.add(key)
            cells.table.dialect.notify(NotPlanned(f"{fault.text} Cells like it count as empty."))
    return value
