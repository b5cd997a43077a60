"""What the cells of a column look like, whatever its heading says."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import filterfalse, product

from hedgeroute.inputs.tables.units import LOADS, dimension_of, split_unit
from hedgeroute.inputs.tables.words import key_of, lexicon, names_only, reading_of, says

_BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "na", "nan", "null", "none", "\\n"))
_BLANK_SPELLINGS = frozenset(
    "".join(letters) for word in _BLANKS for letters in product(*({c, c.upper()} for c in word))
)
UNSAVED_FORMULA = "#FORMULA!"
_ERROR = re.compile(r"#(N/A|NV|[A-ZÀ-Ü¡¿/0_]{3,12}[!?])|Err:\d{3}", re.IGNORECASE)
_MOST_SAMPLED = 200
_GLANCE = 12

_NUMBER = r"(?:[€$£¥₹] ?)?[+-]?(?:\d[\d.,'’ \xa0\u202f]*|[.,]\d+)(?:e[+-]?\d+)?(?: ?[€$£¥₹])?"
_DATE = (
    r"(?:[^\W\d]{2,12}\.?,? )?(?:\d{1,4}[-/.年] ?\d{1,2}[-/.月] ?\d{1,4}日?"
    r"|\d{1,2}[-. ]+(?:de )?[^\W\d]{3,9}[-., ]+(?:de )?\d{2,4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4})"
)
_CLOCK = (
    r"(?:[0-4]?\d(?: ?[:：hu] ?[0-5]\d|:\d(?=:))(?::[0-5]?\d(?:[.,]\d+)?)?"
    r"(?: ?(?:[ap]\.? ?m\.?|h|hrs|uhr|uur|wib))?"
    r"|[012]?\d(?:\.[0-5]\d)? ?(?:[ap]\.?m\.?|h|uhr))"
)
_END = rf"(?:{_CLOCK}|[012]?\d(?:\.[0-5]\d)?|[012]\d[0-5]\d)"
UNTIL = r"\s*(?:[-–—~～至到]|\.\.|\b(?:to|bis|tot|à|às|até|hasta|alle|sampai|s/d)\b|\ba(?= \d))\s*"


def is_blank(text: str) -> bool:
    return text in _BLANK_SPELLINGS


def is_unknown(text: str) -> bool:
    """A blank that says there is a value, and nobody knows it."""
    return text.lower() in ("n/a", "na", "nan", "null", "\\n")


def is_error(text: str) -> bool:
    """What a spreadsheet shows where a formula failed."""
    return text.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(text))


def _like(pattern: str) -> Callable[[str], object]:
    return re.compile(pattern, re.IGNORECASE).fullmatch


_is_number = _like(_NUMBER)
_is_moment = _like(
    rf"(?:{_DATE}[t, ]+)?{_CLOCK} ?(?:z|utc|gmt|[+-]\d\d:?\d\d(?<=[+]\d\d:\d\d)|(?<=:\d\d:\d\d)[+-][\d:]+)?"
)
_is_notation = _like(r"[a-z]+ ?\([\d.,; %]+\)|[\d.,]+ ?(?:\.\.|-|–) ?[\d.,]+|[\d.,{} ]+:[^|]+(?:\|[^|]+)+")
_is_date = _like(rf"{_DATE}(?:[t, ]+\d.*)?")
_is_span = _like(rf"(?:\w+ )?{_END}{UNTIL}{_END}(?:\W.*)?|(?:before|after|until|by|from|[<>]) ?{_CLOCK}")


def is_number(text: str) -> bool:
    return bool(_is_number(text))


def _is_window(text: str) -> object:
    return _is_span(text) and not _is_date(text)


def _is_amount(text: str) -> object:
    bare = split_unit(text)[0]
    return is_number(bare) or (_is_notation(bare) and not _is_long_postcode(bare))


def _is_long_postcode(text: str) -> bool:
    """ZIP+4 and its like in other countries. As a range it would run backward, or have a leading zero."""
    parts = re.fullmatch(r"(\d{2,5})-(\d{3,4})", text)
    return bool(parts and (int(parts[1]) > int(parts[2]) > 99 or "0" in (parts[1][0], parts[2][0])))


def _is_duration(text: str) -> object:
    return _is_amount(text) or re.fullmatch(r"\d+[:h]\d\d(:\d\d)?|(\d+ ?[^\W\d]+\.? ?){1,3}|PT[\dHMS]+", text)


def _is_day(text: str) -> object:
    return _is_date(text) or re.fullmatch(r"20\d\d[01]\d[0-3]\d|4\d{4}", text) or names_only(text, "weekday")


def _is_priority(text: str) -> object:
    return is_number(text) or lexicon("cells").get(key_of(text), frozenset()) & {
        "low",
        "medium",
        "high",
        "required",
    }


KINDS: dict[str, Callable[[str], object]] = {
    "any": bool,
    "text": lambda text: not is_number(text),
    "label": lambda text: not (_is_moment(text) or KINDS["hours"](text)),
    "number": is_number,
    "count": lambda text: is_number(text) or says(text, "any") or says(text, "yes") or says(text, "no"),
    "amount": _is_amount,
    "limit": lambda text: _is_amount(text) or says(text, "any"),
    "load": lambda text: dimension_of(split_unit(text)[1], LOADS) and _is_amount(text),
    "money": _like(rf"(?:[a-z]{{2,3}} ?)?{_NUMBER} ?(?:[a-z]{{1,5}})?(?: ?(?:/|per |an? ) ?\w+)?"),
    "duration": _is_duration,
    "short": _like(r"0?[0-2]:[0-5]\d(?::[0-5]\d)?"),
    "several": _like(r"[1-9](?:[.,]0+)? ?x?"),
    "postcode": lambda text: _is_long_postcode(text) or re.fullmatch(r"\d{5}", text),
    "road": lambda text: _is_duration(text) or key_of(text) in ("closed", "inf", "x"),
    "degrees": _like(r"[NSEW-]? ?[−+]?\d{1,3}(?:[.,]\d+)?(?: ?[°º].*| ?[NSEW])?"),
    "position": _like(r"(?:point ?)?[(\[]?-?\d{1,3}[.,]\d+ ?[,; ] ?-?\d{1,3}[.,]\d+[)\]]?"),
    "clock": _is_moment,
    "time": lambda text: _is_moment(text) or is_number(text),
    "window": _is_window,
    "hours": lambda text: _is_window(text) and re.search(r"(?i)\d[:：h]\d\d|\d ?[ap]m", text),
    "date": _is_date,
    "day": _is_day,
    "weekdays": lambda text: reading_of(text).has("weekday") and not reading_of(text).unknown,
    "flag": lambda text: says(text, "yes") or says(text, "no"),
    "priority": _is_priority,
}


class Content:
    """A column's filled cells, and how many of them look like one of the `KINDS`."""

    def __init__(self, cells: Sequence[str]) -> None:
        joined = "".join(cells)
        errors = filter(is_error, cells) if "#" in joined or "Err:" in joined else ()
        self.gaps, self._size = _BLANK_SPELLINGS.union(errors), len(cells)
        self.filled = list(filterfalse(self.gaps.__contains__, cells))
        self.sample = [cell[:80] for cell in self.filled[:: len(self.filled) // _MOST_SAMPLED + 1]]
        # `none` is a blank, but may be all that a column of places holds.
        self._shares = {"any": float(any(cells))}

    @cached_property
    def is_key(self) -> bool:
        """Whether each row has a value of its own. One, such as the depot's, may have none."""
        return len(set(self.filled)) == len(self.filled) >= self._size - 1

    def share(self, kind: str) -> float:
        """0 for an empty column. The kind `key` is a value of its own in each row."""
        if kind == "key":
            return float(self.is_key and bool(self.filled))
        if kind not in self._shares:
            # Most columns are of most kinds not at all, which a few cells show.
            is_like, glance = KINDS[kind], self.sample[:: len(self.sample) // _GLANCE + 1]
            fitting = sum(map(bool, map(is_like, self.sample))) if any(map(is_like, glance)) else 0
            self._shares[kind] = fitting / (len(self.sample) or 1)
        return self._shares[kind]

    def looks(self, kind: str) -> bool:
        """A few cells that do not are faults in such a column, not a sign of another kind."""
        return self.share(kind) >= 0.9
