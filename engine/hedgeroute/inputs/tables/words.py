"""The words in a heading or a cell, and what they mean in any of the languages under `vocabulary/`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

_CHINESE = "\u3400-\u9fff"
_TOKEN = re.compile(rf"[{_CHINESE}]+|(?:m|ft|yd)3|wgs84|2nd|\d+|[^\W\d_{_CHINESE}]+")
_MONEY = re.compile(r"[€$£¥₹]|(?<![a-z])(?:eur|usd|gbp|chf)(?![a-z])", re.IGNORECASE)
# What joins the parts of a German or Dutch compound.
_JOINTS = ("", "s", "n", "e", "en")
_SHORTEST_PART = 3
# A word this long is recognised at either end of one that is otherwise unknown: Sendungsgewicht.
_LONG_WORD = 6
_LONGEST_WORD = 24


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("#", " no ")
    spaced = re.sub(r"(?<=[^\W\d])['’]s\b", "s", spaced)  # the s of `Kilo's` is no second
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c)
    )
    return tuple(re.findall(r"[^\W_]+", plain))


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """A heading or label without case, accents, spaces and punctuation."""
    return "".join(words_of(text))


@cache
def _languages() -> list[dict[str, dict[str, str]]]:
    folder = files("hedgeroute.inputs.tables") / "vocabulary"
    return [
        tomllib.loads(file.read_text("utf-8"))
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(".toml")
    ]


@cache
def lexicon(table: str) -> dict[str, frozenset[str]]:
    """Each word of that table, in all languages, with its senses."""
    found: dict[str, set[str]] = {}
    umlauts = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
    for language in _languages():
        for sense, words in language.get(table, {}).items():
            for word in words.split():
                for spelling in {word, word.translate(umlauts)}:
                    plain = word if word.isascii() and word.isalnum() else key_of(spelling)
                    found.setdefault(plain, set()).add(sense)
    return {word: frozenset(senses) for word, senses in found.items()}


@cache
def months() -> dict[str, int]:
    """By their first three or four letters."""
    names = (language["cells"].get("months", "").split() for language in _languages())
    return {key_of(name): number for year in names for number, name in enumerate(year, start=1)}


@cache
def weekdays() -> list[list[str]]:
    """From Monday, in each language. English comes first, and Dutch before the others that have `ma` and `di`."""
    names = filter(None, (language["cells"].get("weekdays", "").split() for language in _languages()))
    first = ("monday", "montag", "maandag")
    return sorted(([*map(key_of, week)] for week in names), key=lambda week: (*first, week[0]).index(week[0]))


def says(text: str, sense: str) -> bool:
    """Whether a whole cell is one of the words for yes, no, any, none and the like."""
    return sense in lexicon("cells").get(key_of(text), ())


def _is_known(word: str) -> bool:
    return word in lexicon("words") or word in lexicon("units")


@lru_cache(maxsize=4096)
def pieces_of(text: str) -> tuple[str, ...]:
    """The words, with phrases joined and compounds split as the vocabulary has them."""
    tokens = _TOKEN.findall(" ".join(words_of(text)))
    pieces: list[str] = []
    while tokens:
        size = next((size for size in (3, 2) if _is_phrase(tokens[:size], size)), 1)
        pieces += _parts("".join(tokens[:size]))
        del tokens[:size]
    return tuple(pieces)


def _is_phrase(tokens: list[str], size: int) -> bool:
    joined = "".join(tokens)
    # `Time (s)` is not `times`.
    return len(tokens) == size and _is_known(joined) and len(joined) > size + 1 and tokens[-1] != "s"


def _parts(token: str) -> list[str]:
    if _is_known(token) or token.isdecimal():
        return [token]
    if re.match(f"[{_CHINESE}]", token):
        return _longest_first(token)
    if len(token) > 2 * _LONGEST_WORD:
        return [token]
    if compound := _compound(token):
        return list(compound)
    for size in range(len(token) - _SHORTEST_PART, _LONG_WORD - 1, -1):
        for cut, known in ((-size, token[-size:]), (size, token[:size])):
            if _is_known(known):
                return [token[:cut], token[cut:]]
    return [token]


@lru_cache(maxsize=4096)
def _compound(token: str) -> tuple[str, ...]:
    if _is_known(token) and (len(token) >= _SHORTEST_PART or token in ("nr", "id", "km", "kg")):
        return (token,)
    for size in range(min(len(token) - 2, _LONGEST_WORD), _SHORTEST_PART - 1, -1):
        if _is_known(head := token[:size]):
            for joint in _JOINTS:
                if token.startswith(joint, size) and (rest := _compound(token[size + len(joint) :])):
                    return (head, *rest)
    return ()


def _longest_first(text: str) -> list[str]:
    parts = []
    while text:
        size = next((size for size in range(6, 1, -1) if _is_known(text[:size])), 1)
        parts.append(text[:size])
        text = text[size:]
    return parts


class Reading(NamedTuple):
    """What a heading's words mean. `size` counts those that are neither units nor fillers, and `unknown` those
    with no sense. `number` is the 2 of `opens2`, or 0.
    """

    senses: frozenset[str]
    size: int
    unknown: int
    number: int

    def has(self, senses: str) -> bool:
        """Any of them."""
        return not self.senses.isdisjoint(senses.split())


@lru_cache(maxsize=4096)
def reading_of(heading: str) -> Reading:
    """A unit counts as a sense of its own, written like `[kg]`."""
    pieces = pieces_of(heading)
    senses = {"cost"} if _MONEY.search(heading) else set()
    size = unknown = number = 0
    last = next((piece for piece in reversed(pieces) if not piece.isdecimal()), "")
    for piece in pieces:
        own = set(lexicon("words").get(piece, ()))
        if piece == last:
            own |= lexicon("last").get(piece, frozenset())
        size += bool(own - {"filler"})
        if len(piece) > 1 or not piece.isascii() or (piece == last and len(pieces) > 1):
            own |= {f"[{unit}]" for unit in lexicon("units").get(piece, ())}
        if piece.isdecimal() and len(piece) == 1:
            number = int(piece)
        elif not own and not _MONEY.fullmatch(piece):
            unknown += 1
        senses |= own
    return Reading(
        frozenset(senses - {"filler"}), size + unknown, unknown, number or 2 * ("second" in senses)
    )


def names_only(text: str, sense: str) -> bool:
    """Whether a cell says just that: `Depot` and `warehouse 2` do, `Depot Road Cafe` does not."""
    reading = reading_of(text)
    return sense in reading.senses and reading.size == 1
