"""Lets kernels reach the shared route pricer through a plain function pointer.

Numba copies a callee into every kernel above it and optimises it again, which for the pricer takes seconds each
time. Here it is compiled once, and its arguments wait in a buffer.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hedgeroute.compiling import kernel, kernel_part
from hedgeroute.search.layout import Instance, Records
from hedgeroute.search.pricing.route import Pricing, price_walk

_WORD = ir.IntType(64)
_ENTRY = ir.FunctionType(ir.VoidType(), [_WORD, _WORD])
_BUFFER_BYTES = 2**14


@kernel_part
def _price_row(instance: Instance, pricing: Pricing, run: Records, stops: Any, routes: Any, row: int) -> None:
    route = routes[row]
    allowed, route.recourse, route.penalty, _ = price_walk(
        instance, pricing, run[0], 0, stops[row, : route.size]
    )
    if not allowed:
        route.excess += route.size


@intrinsic
def _park(_: Any, buffer: Any, arguments: Any) -> Any:
    """Stores the arguments, and gives the address of a function of (buffer, row) that calls `_price_row`."""
    kinds = (*arguments, types.int64)
    _price_row.compile(kinds)
    compiled = _price_row.overloads[kinds]

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        assert context.get_abi_sizeof(values[1].type) <= _BUFFER_BYTES
        parked = values[1].type.as_pointer()
        builder.store(values[1], builder.inttoptr(values[0], parked))
        entry = ir.Function(builder.module, _ENTRY, "price_parked")
        entry.linkage = "internal"
        body = ir.IRBuilder(entry.append_basic_block())
        held = body.load(body.inttoptr(entry.args[0], parked))
        passed = [*(body.extract_value(held, place) for place in range(len(arguments))), entry.args[1]]
        context.add_linking_libs([compiled.library])
        context.call_internal_no_propagate(body, compiled.fndesc, compiled.signature, passed)
        body.ret_void()
        return builder.ptrtoint(entry, _WORD)

    return types.int64(buffer, arguments), generate


@intrinsic
def call_pricer(_: Any, entry: Any, buffer: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.call(builder.inttoptr(values[0], _ENTRY.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), generate


@kernel
def _connect(buffer: int, instance: Instance, pricing: Pricing, run: Records, stops: Any, routes: Any) -> int:
    return _park(buffer, (instance, pricing, run, stops, routes))  # type: ignore[call-arg]


class Bridge:
    """`entry` and `buffer` are the addresses for `call_pricer`. They are valid for as long as this object lives."""

    def __init__(self, instance: Instance, pricing: Pricing, run: Records, stops: Any, routes: Any) -> None:
        self._arguments = instance, pricing, run, stops, routes
        self._bytes = np.zeros(_BUFFER_BYTES, np.uint8)
        self.buffer = self._bytes.ctypes.data
        self.entry = _connect(self.buffer, *self._arguments)
