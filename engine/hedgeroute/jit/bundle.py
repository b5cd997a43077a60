"""Arrays that travel together into a kernel, as one pointer.

Numba passes a named tuple by value, at seven words or more an array. Kernels that hand dozens of arrays to one another
would spend most of their compile time, and some of their running time, on copying those.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from typing import Any, Self, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

_WORD = ir.IntType(64)


@dataclass(frozen=True)
class Variants:
    """As a bundle's field `variants`: for its variants from 1 on, the fields in which each differs from it."""

    changes: tuple[Mapping[str, Any], ...] = ()
    _numba_type_ = types.voidptr


@dataclass_transform(eq_default=False, frozen_default=True)
class Bundle:
    """A subclass is a frozen dataclass of C-contiguous arrays, bundles, links, and named tuples of those.

    A kernel reads its fields as attributes, and may write into the arrays.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)

    def replace(self, **changes: Any) -> Self:
        return type(self)(**self._parts() | changes)

    def variant(self, number: int) -> Self:
        """For Python to read. Kernels are given the bundle itself, and call the function `variant`."""
        return self.replace(**self._parts()["variants"].changes[number - 1]) if number else self

    def __reduce__(self) -> tuple[Any, ...]:
        """Addresses mean nothing in a copy."""
        return type(self), tuple(self._parts().values())

    def _parts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).__annotations__}

    @cached_property
    def _words(self) -> np.ndarray:
        """A row for each variant. In each, the word for `variants` is the address of the first row."""
        parts = self._parts()
        rows = [parts | changes for changes in ({}, *parts.get("variants", Variants()).changes)]
        words = np.array(
            [[word for part in row.values() for word in _words_of(part)] for row in rows], np.uint64
        )
        if "variants" in parts:
            words[:, _first_word(self._numba_type_, "variants")] = words.ctypes.data
        return words

    @cached_property
    def address(self) -> int:
        return self._words.ctypes.data

    @cached_property
    def _numba_type_(self) -> Any:
        return _bundle_type(
            type(self).__name__, tuple((name, _type_of(part)) for name, part in self._parts().items())
        )


class _BundleType(types.Type):
    def __init__(self, name: str, parts: tuple[tuple[str, Any], ...]) -> None:
        self.parts = dict(parts)
        super().__init__(f"{name}_{hashlib.sha256(str(parts).encode()).hexdigest()[:12]}")

    @property
    def literal_type(self) -> Self:
        """With this, Numba drops the branch that `argument is None` rules out, also when it is not None."""
        return self


_bundle_type = cache(_BundleType)
register_model(_BundleType)(models.OpaqueModel)


@cache
def _array_type(dtype: np.dtype, dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


def _type_of(part: Any) -> Any:
    if isinstance(part, np.ndarray):
        return _array_type(part.dtype, part.ndim)
    if isinstance(part, tuple):
        return types.BaseTuple.from_types([_type_of(inner) for inner in part], type(part))
    return part._numba_type_


def _words_of(part: Any) -> list[int]:
    if isinstance(part, Variants):
        return [0]
    if isinstance(part, np.ndarray):
        if not part.flags.c_contiguous:
            raise TypeError("A bundle's arrays must be C-contiguous.")
        return [part.ctypes.data, *part.shape]
    return (
        [word for inner in part for word in _words_of(inner)] if isinstance(part, tuple) else [part.address]
    )


def _word_count(kind: Any) -> int:
    if hasattr(kind, "types"):
        return sum(_word_count(inner) for inner in kind.types)
    return 1 + kind.ndim if isinstance(kind, types.Array) else 1


def _first_word(bundle: _BundleType, name: str) -> int:
    return sum(map(_word_count, list(bundle.parts.values())[: list(bundle.parts).index(name)]))


def _variant(_: Any, bundle: Any, number: Any) -> Any:
    def find(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = _read_field(context, builder, bundle, arguments[0], "variants")
        row = _WORD(8 * sum(map(_word_count, bundle.parts.values())))
        return builder.gep(first, [builder.mul(arguments[1], row)], inbounds=True)

    return bundle(bundle, types.int64), find


# In a kernel, `variant(bundle, number)` is that variant, of the bundle or of any other of its variants.
variant: Any = intrinsic(_variant)


@unbox(_BundleType)
def _unbox(_: Any, bundle: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(bundle, "address")
    failed, pointer = cgutils.is_null(c.builder, address), cgutils.alloca_once(c.builder, cgutils.voidptr_t)
    with c.builder.if_then(c.builder.not_(failed)):
        c.builder.store(c.pyapi.long_as_voidptr(address), pointer)
        c.pyapi.decref(address)
    return NativeValue(c.builder.load(pointer), failed)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:  # type: ignore[override]
        return bundle.parts.get(name)


@lower_getattr_generic(_BundleType)
def _read_field(context: Any, builder: Any, bundle: _BundleType, pointer: Any, name: str) -> Any:
    def word(index: int) -> Any:
        loaded = builder.load(builder.gep(start, [_WORD(index)], inbounds=True))
        # No store can change it, so it need not be read again after each.
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    start, first = builder.bitcast(pointer, _WORD.as_pointer()), _first_word(bundle, name)
    return _assemble(context, builder, bundle.parts[name], map(word, count(first)))


def _assemble(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Undoes `_words_of` in a kernel."""
    if hasattr(kind, "types"):
        return context.make_tuple(
            builder, kind, [_assemble(context, builder, inner, words) for inner in kind.types]
        )
    model = context.data_model_manager[kind]
    if not isinstance(kind, types.Array):
        return builder.inttoptr(next(words), model.get_value_type())
    array, place = model.get_value_type()(None), model.get_field_position
    data = builder.inttoptr(next(words), array.type.elements[place("data")])
    step = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    array = builder.insert_value(builder.insert_value(array, step, place("itemsize")), data, place("data"))
    items = None
    for axis, length in reversed([(axis, next(words)) for axis in range(kind.ndim)]):
        array = builder.insert_value(array, length, [place("shape"), axis])
        array = builder.insert_value(
            array, builder.mul(step, items) if items else step, [place("strides"), axis]
        )
        items = builder.mul(items, length) if items else length
    return builder.insert_value(array, items, place("nitems"))
