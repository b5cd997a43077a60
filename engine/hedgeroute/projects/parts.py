"""A record as parts that are named by their content, so that states which share a part store it once.

A record's outline has, for each field, the outline of the record in it or else the digests of its parts.
"""

import hashlib
import json
import math
import re
from collections.abc import Callable, Hashable, Iterator
from functools import cache, lru_cache
from itertools import chain
from typing import Any, TypeVar, get_args

import numpy as np
from pydantic import TypeAdapter

from hedgeroute.problem.travel import Matrix
from hedgeroute.util.record import Record

Kind = TypeVar("Kind", bound=Record)
Outline = dict[str, Any]

# Fields whose items are large, and change one at a time. Other long lists are cut into batches.
_ONE_BY_ONE = ("plans", "runs", "days", "notebook", "outcomes", "modes")
_BATCH = 250
_DIGITS = 32
_MATRIX_MARK = b"matrix: "


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


@lru_cache(maxsize=128)
def digests_in(outline: bytes) -> frozenset[str]:
    return frozenset(re.findall(f"[0-9a-f]{{{_DIGITS}}}", outline.decode()))


class Parts:
    """One reading or writing. What the `earlier` one has met is neither parsed nor serialised again."""

    def __init__(self, earlier: "Parts | None" = None) -> None:
        self._values: dict[Hashable, Any] = {}
        # Each value is held beside its digest, so that no other object can get its id.
        self._digests: dict[Hashable, tuple[str, Any]] = {}
        self._earlier_values: dict[Hashable, Any] = earlier._values if earlier else {}
        self._earlier_digests: dict[Hashable, tuple[str, Any]] = earlier._digests if earlier else {}

    def split(self, record: Record, has: Callable[[str], bool], put: Callable[[bytes], str]) -> Outline:
        """Hands `put` the parts that the store does not yet have."""
        kind = type(record)
        outline: Outline = {}
        for name, field in kind.model_fields.items():
            value = getattr(record, name)
            if field.exclude_if and field.exclude_if(value):
                continue
            if isinstance(value, Record):
                outline[name] = self.split(value, has, put)
                continue
            outline[name] = []
            for piece in _pieces(value, 1 if name in _ONE_BY_ONE else _BATCH):
                identity = _identity(piece)
                digest, _ = self._digests.get(identity) or self._earlier_digests.get(identity, ("", None))
                if not has(digest):
                    digest = put(_serialised(kind, name, piece))
                outline[name].append(digest)
                self._note((kind, name, digest), piece)
        self._values[kind, json.dumps(outline)] = record
        return outline

    def join(self, kind: type[Kind], outline: Outline, get: Callable[[str], bytes]) -> Kind:
        fields: dict[str, Any] = {}
        for name, inner in outline.items():
            if isinstance(inner, dict):
                annotation = kind.model_fields[name].annotation  # a record's class, or that or None
                fields[name] = self.join((*get_args(annotation), annotation)[0], inner, get)
                continue
            pieces = []
            for digest in inner:
                key = kind, name, digest
                pieces.append(self._met(key) or _parsed(kind, name, get(digest)))
                self._note(key, pieces[-1])
            fields[name] = _whole(pieces)
        whole = kind, json.dumps(outline)
        self._values[whole] = self._met(whole) or kind(**fields)
        return self._values[whole]

    def _met(self, key: Hashable) -> Any:
        return self._values.get(key) or self._earlier_values.get(key)

    def _note(self, key: tuple[type, str, str], piece: Any) -> None:
        if identity := _identity(piece):
            self._values[key], self._digests[identity] = piece, (key[-1], piece)


def _pieces(value: Any, size: int) -> Iterator[Any]:
    is_list = isinstance(value, tuple) and value and isinstance(value[0], Record)
    if is_list or (isinstance(value, dict) and value):
        items = tuple(value if is_list else value.items())
        yield from (type(value)(items[start : start + size]) for start in range(0, len(items), size))
    else:
        yield value


def _whole(pieces: list[Any]) -> Any:
    if isinstance(pieces[0], dict):
        return {key: item for piece in pieces for key, item in piece.items()}
    return tuple(chain(*pieces)) if isinstance(pieces[0], tuple) else pieces[0]


def _identity(piece: Any) -> Hashable:
    """The same for pieces that are made of the same immutable objects. None for any other piece."""
    if isinstance(piece, Matrix | str):
        return id(piece)
    if isinstance(piece, tuple) and piece and isinstance(piece[0], Record):
        return tuple(map(id, piece))
    if isinstance(piece, dict) and isinstance(next(iter(piece.values()), None), Record):
        return (*piece, *map(id, piece.values()))
    return None


def _serialised(kind: type[Record], name: str, piece: Any) -> bytes:
    if isinstance(piece, Matrix):  # compressing it would take most of the time of a save, and of opening
        return _MATRIX_MARK + piece.values.astype("<f8", copy=False).tobytes()
    return _adapter(kind, name).dump_json(piece)


def _parsed(kind: type[Record], name: str, content: bytes) -> Any:
    if content.startswith(_MATRIX_MARK):
        flat = np.frombuffer(content, "<f8", offset=len(_MATRIX_MARK))
        return Matrix(flat.reshape(math.isqrt(flat.size), -1))
    return _adapter(kind, name).validate_json(content)


@cache
def _adapter(kind: type[Record], name: str) -> TypeAdapter[Any]:
    annotation: Any = kind.model_fields[name].annotation
    return TypeAdapter(annotation)
