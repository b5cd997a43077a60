"""A mypy plugin that makes `records["field"]` quick to check, and changes no verdict.

mypy tries NumPy's overloads in turn, and words an error for each that takes no text as its key. Spelling out their
recursive types takes over a minute in all, so here such an overload asks for a plain `int`.
"""

from collections.abc import Callable

from mypy.nodes import StrExpr
from mypy.plugin import MethodSigContext, Plugin
from mypy.subtypes import is_subtype
from mypy.types import CallableType

_INDEXING = "numpy.ndarray.__getitem__", "numpy.ndarray.__setitem__"


def _with_a_short_key(call: MethodSigContext) -> CallableType:
    signature, named = call.default_signature, call.api.named_generic_type
    key_type, *others = signature.arg_types
    if isinstance(call.args[0][0], StrExpr) and not is_subtype(named("builtins.str", []), key_type):
        return signature.copy_modified(arg_types=[named("builtins.int", []), *others])
    return signature


class _Fields(Plugin):
    def get_method_signature_hook(self, fullname: str) -> Callable[[MethodSigContext], CallableType] | None:
        return _with_a_short_key if fullname in _INDEXING else None


def plugin(version: str) -> type[Plugin]:
    return _Fields
