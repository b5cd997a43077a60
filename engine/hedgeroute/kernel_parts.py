"""Has LLVM work on a kernel once, as a whole.

Numba would optimise each part and turn it into machine code, and then do both again in every kernel that calls it.
Only the machine code of a whole kernel is ever run.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout


class _PartLibrary(_Library):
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


class _WholeLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """An array is passed as seven numbers or more. A part that is private to its kernel drops those it ignores."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
                if __package__ in function.name and b"alwaysinline" not in b" ".join(function.attributes):
                    function.add_function_attribute("noinline")
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class WholeCompiler(Compiler):
    library: type[_Library] = _WholeLibrary

    def compile_extra(self, func: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class PartCompiler(WholeCompiler):
    library = _PartLibrary
