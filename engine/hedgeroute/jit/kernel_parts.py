"""Shortens the compile, above all by having LLVM work on a kernel once, as a whole.

Numba would optimise each part and turn it into machine code, and then do both again in every kernel that calls it.
Only the machine code of a whole kernel is ever run.
"""

import operator
from collections.abc import Callable
from functools import partial
from graphlib import TopologicalSorter
from types import FunctionType, SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba import njit
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder, Flags
from numba.core.compiler_machinery import PassManager
from numba.core.typed_passes import InlineOverloads, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes
from numba.extending import intrinsic


def _extreme(beats: Callable[[Any, Any], Any]) -> Any:
    """`min` or `max` of two numbers or three. Numba's own are compiled anew for each mix of types, and are slower."""

    def choose(typing: Any, first: Any, second: Any, third: Any = None) -> Any:
        given = [kind for kind in (first, second, third) if isinstance(kind, types.Number | types.Boolean)]
        kind = typing.unify_types(*map(types.unliteral, given))

        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            chosen, *others = values[: len(given)]
            for other in others:
                chosen = builder.select(compare(builder, (other, chosen)), other, chosen)
            return chosen

        if first in given and second in given:
            return kind(kind, kind, kind if third in given else types.Omitted(None)), generate
        return None

    return intrinsic(choose)


_BUILT_IN = {"min": _extreme(operator.lt), "max": _extreme(operator.gt)}


def _with_room(work: Callable[[Any], Any], argument: Any) -> Any:
    return work(argument)


# CPython maps and unmaps memory whenever a call crosses the end of a block of its stack, which the compiler's deep
# calls do all the time. A large frame brings a block with room for them all.
_with_room.__code__ = _with_room.__code__.replace(co_stacksize=70_000)


class _Library(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout


class _PartLibrary(_Library):
    def finalize(self) -> None:
        """Its callees are left to the whole kernel, which would otherwise get a copy of each by every way to it."""
        self.callees, self._linking_libraries = self._linking_libraries, []
        super().finalize()

    @property
    def codegen(self) -> Any:
        """Numba asks this to tie the machine code to Python's globals."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def _callers_first(libraries: list[Any]) -> list[Any]:
    """With all that they call. The linker takes only those functions that something calls already."""
    callees, waiting = {}, list(libraries)
    while waiting:
        if (library := waiting.pop()) not in callees:
            callees[library] = getattr(library, "callees", [])
            waiting += callees[library]
    return [*TopologicalSorter(callees).static_order()][::-1]


class _WholeLibrary(_Library):
    def finalize(self) -> None:
        self._linking_libraries: list[Any] = _callers_first(self._linking_libraries)
        super().finalize()

    def _optimize_final_module(self) -> None:
        """An array is passed as seven numbers or more. A part that is private to its kernel drops those it ignores."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
                if "hedgeroute" in function.name and b"alwaysinline" not in b" ".join(function.attributes):
                    function.add_function_attribute("noinline")
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _Flags(Flags):
    def values(self) -> dict[str, Any]:
        """Numba asks this for each operator that it types, and would read the options one by one."""
        return _DEFAULT_FLAGS | self._values


_DEFAULT_FLAGS = Flags().values()
# These serve closures, array expressions and overloads that are inlined, none of which a kernel has.
_NEEDLESS_PASSES = InlineClosureLikes, InlineOverloads, NopythonRewrites


class WholeCompiler(Compiler):
    library: type[_Library] = _WholeLibrary

    def define_pipelines(self) -> list[PassManager]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        self.state.flags = _Flags(self.state.flags)
        self.state.library = self.library(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        copy = FunctionType(
            func.__code__, func.__globals__ | _BUILT_IN, None, func.__defaults__, func.__closure__
        )
        return _with_room(super().compile_extra, copy)


class PartCompiler(WholeCompiler):
    library = _PartLibrary


def try_out(options: dict[str, Any]) -> None:
    """Raises where Numba no longer has what is replaced here, or where a small kernel does not compile and run."""
    for name in {*vars(_Library), *vars(_PartLibrary), *vars(_WholeLibrary)} - {"__annotations__"}:
        getattr(JITCodeLibrary, name)
    compile_with: Any = partial(njit, no_cfunc_wrapper=True, forceinline=False, **options)
    part = compile_with(lambda number: max(number, 2), pipeline_class=PartCompiler, no_cpython_wrapper=True)
    if compile_with(lambda number: part(number) + 1, pipeline_class=WholeCompiler)(1) != 3:
        raise ArithmeticError("a trial kernel gave a wrong answer")
