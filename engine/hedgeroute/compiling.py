"""Compiles kernels with Numba, into a cache that is keyed on the kernels' sources."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import platformdirs

_PACKAGE = Path(__file__).parent


@cache
def cache_folder(with_papers: bool = False) -> Path:
    """Numba's own cache misses an edit to a kernel or record layout that another file uses.

    The papers' solvers compile only when one is chosen, and nothing else calls them, so they have their own key.
    """
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {version('numpy')}".encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes() if with_papers or "papers" not in path.relative_to(_PACKAGE).parts else b""
        if b"\n@kernel" in source or b"np.dtype(" in source:
            digest.update(path.relative_to(_PACKAGE).as_posix().encode() + source)
    home = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hedgeroute"))
    folder = home / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:  # a read-only home costs a compile each time, not the run
        return Path(tempfile.mkdtemp(prefix="hedgeroute-"))
    return folder


def compiled_marker() -> Path:
    return cache_folder() / "compiled"


def is_compiled() -> bool:
    return compiled_marker().exists()


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    import numba

    folder = cache_folder(".papers." in function.__module__)
    # Without Numba's runtime there is no reference counting, which would dominate calls that pass many arrays.
    config: Any = numba.config
    usual = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), "hedgeroute.cache_locator.Locator"
    try:
        compiled = numba.njit(  # type: ignore[call-overload]
            function, nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options
        )
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = usual

    # Numba would compile a copy for each constant, and each width of integer, that a caller passes.
    specialise = compiled.get_call_template

    def for_any_integer(arguments: Any, keywords: Any) -> Any:
        signed = (numba.types.unliteral(kind) in numba.types.signed_domain for kind in arguments)
        return specialise(
            tuple(numba.int64 if s else k for s, k in zip(signed, arguments, strict=True)), keywords
        )

    compiled.get_call_template = for_any_integer
    return compiled


def kernel(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls. It releases the GIL, and allocates nothing: pass its arrays in."""
    return _compile(function, cache=True)


def kernel_part(function: Callable[..., Any]) -> Any:
    """A function that only kernels call. Leaving out its Python wrapper shortens the compile."""
    return _compile(function, no_cpython_wrapper=True)


def kernel_inline(function: Callable[..., Any]) -> Any:
    """A small part that is copied into its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def kernel_step(function: Callable[..., Any]) -> Any:
    """A step of one larger kernel, merged into it before compiling. Apart, it would compile all its callees again."""
    return _compile(function, inline="always")
