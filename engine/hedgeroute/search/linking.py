"""Lets a kernel call another through a pointer.

Numba copies a callee into every kernel above it and optimises it again. A linked kernel is compiled once, by itself,
and only when a problem needs it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
from numba._dispatcher import compute_fingerprint
from numba.experimental.function_type import FunctionType
from numba.extending import typeof_impl

from hedgeroute.compiling import compile_apart

_NO_FUNCTION = -1
_TYPES: dict[int, FunctionType] = {}


class Link(NamedTuple):
    """A kernel as an argument. Numba recognises the type of a named tuple of numbers quickly, so this is one."""

    address: int
    type_number: int

    @staticmethod
    def to(function: Callable[..., Any] | None, *examples: Any, returns: Any = None) -> "Link":
        """For calls like that with the `examples`. A link to None must never be called."""
        number = hash((compute_fingerprint(examples), type(returns)))
        if number not in _TYPES:
            _TYPES[number] = FunctionType(numba.typeof(returns)(*map(numba.typeof, examples)))
        address = compile_apart(function, _TYPES[number].signature).address if function else _NO_FUNCTION
        return _link_class(number)(address, number)

    def __wrapper_address__(self) -> int:
        return self.address


@cache
def _link_class(number: int) -> type[Link]:
    """Numba tells named tuples apart by their names. Under one name, every type but the first is slow to call."""
    return type(f"Link{number}", (Link,), {})


typeof_impl.register(Link, lambda link, _: _TYPES[link.type_number])
