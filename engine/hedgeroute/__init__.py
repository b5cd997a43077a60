"""Vehicle routing with uncertain demands and times. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hedgeroute.errors import InputError
    from hedgeroute.models.evaluate import evaluate
    from hedgeroute.problem.problem import Problem
    from hedgeroute.problem.quantity import Quantity
    from hedgeroute.result import Plan, Result
    from hedgeroute.settings import Settings

__all__ = ["InputError", "Plan", "Problem", "Quantity", "Result", "Settings", "evaluate"]

# Loaded on first use, so that `hedgeroute --help` does not wait for NumPy and Numba.
_HOMES = {
    "InputError": "errors",
    "Plan": "result",
    "Problem": "problem.problem",
    "Quantity": "problem.quantity",
    "Result": "result",
    "Settings": "settings",
    "evaluate": "models.evaluate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hedgeroute' has no attribute {name!r}")
    return getattr(import_module(f"hedgeroute.{_HOMES[name]}"), name)
