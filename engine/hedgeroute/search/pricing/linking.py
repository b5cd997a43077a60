"""Lets a kernel call another through a pointer.

Numba copies a callee into every kernel above it and optimises it again. A linked kernel is compiled once, by itself,
and only when a problem needs it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
from numba.experimental.function_type import FunctionType
from numba.extending import typeof_impl

from hedgeroute.compiling import cache_folder

_TYPES: dict[int, FunctionType] = {}
_NO_FUNCTION = -1


def kernel_apart(function: Callable[..., None]) -> Callable[..., None]:
    """Marks a kernel that is called through a `Link`."""
    return function


class Link(NamedTuple):
    """A kernel as an argument. Numba recognises the type of a named tuple of numbers quickly, so this is one."""

    address: int
    signature_number: int

    @staticmethod
    def to(function: Callable[..., None] | None, *examples: Any) -> "Link":
        """For calls like that with the `examples`. A link to None must never be called."""
        kind = FunctionType(numba.void(*map(numba.typeof, examples)))
        _TYPES[hash(kind)] = kind
        return Link(_compiled(function, kind.signature).address if function else _NO_FUNCTION, hash(kind))

    def __wrapper_address__(self) -> int:
        return self.address


typeof_impl.register(Link, lambda link, _: _TYPES[link.signature_number])


@cache
def _compiled(function: Callable[..., None], signature: Any) -> Any:
    config: Any = numba.config
    usual = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(cache_folder()), "hedgeroute.kernel_cache.Locator"
    try:
        return numba.cfunc(signature, cache=True, error_model="numpy", _nrt=False)(function)  # type: ignore[call-arg]
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = usual
