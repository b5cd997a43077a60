"""Compiles kernels with Numba, into a cache that is keyed on the kernels' sources."""

import gc
import hashlib
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import platformdirs
from filelock import FileLock

from hedgeroute.jit.old_caches import note_use

_PACKAGE = Path(__file__).parents[1]
# Folders of `search` whose kernels compile only when they are used, and that nothing else calls.
_APART = ("papers", "week")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
# Without Numba's runtime there is no reference counting, which would dominate calls that pass many arrays.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


@cache
def cache_folder(apart: str = "") -> Path:
    """Numba's own cache misses an edit to a kernel or record layout that another file uses.

    Each folder that stands `apart` has a key of its own, and no part in any other.
    """
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {version('numpy')} {_processor()}".encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes() if _apart(path.relative_to(_PACKAGE).parts) in ("", apart) else b""
        if any(sign in source for sign in (b"\n@kernel", b"np.dtype(", b"llvmlite")):
            digest.update(path.relative_to(_PACKAGE).as_posix().encode() + source)
    home = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hedgeroute"))
    return home / f"kernels-{digest.hexdigest()[:16]}"


def _apart(names: Sequence[str]) -> str:
    """From the parts of a module's path within the package."""
    return next((folder for folder in _APART if tuple(names[:2]) == ("search", folder)), "")


def _processor() -> tuple[str, str]:
    """What Numba compiles for. Machines that share a home folder may differ in it."""
    from numba.core import codegen, config

    asked: Any = config
    features = codegen.get_host_cpu_features() if asked.CPU_FEATURES is None else asked.CPU_FEATURES
    return asked.CPU_NAME or codegen.ll.get_host_cpu_name(), features


def _marker(part: str, apart: str) -> Path:
    return cache_folder(apart) / f"compiled-{part}.json"


def is_compiled(part: str = "search", apart: str = "") -> bool:
    """Whether that part has been compiled, and no file of the cache has been lost or cut short since."""
    marker = _marker(part, apart)
    try:
        sizes = json.loads(marker.read_bytes())
        return all((marker.parent / name).stat().st_size >= size for name, size in sizes.items())
    except (OSError, ValueError, AttributeError, TypeError):
        return False


def _touched(path: Path) -> Path:
    """Raises OSError where it cannot be written. On Windows, FileLock would take that for a lock held, and wait."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


def can_share() -> bool:
    """Whether what one process compiles reaches another."""
    with suppress(OSError):
        return bool(_touched(cache_folder() / "writable"))
    return False


@contextmanager
def compiling(part: str = "search", apart: str = "", lock: str = "") -> Iterator[None]:
    """Around the first use of a part's kernels: it waits for a process that is compiling, and leaves the marker.

    Parts compile side by side, unless they name the same `lock`. A cache that cannot be written costs a compile each
    time, not the run.
    """
    folder = cache_folder(apart)
    note_use(folder)
    if is_compiled(part, apart):
        yield
        return
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(FileLock(_touched(folder / f"{lock or part}.lock")))
        # The compiler makes millions of small objects, and the collector would go over them again and again.
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        yield
        with suppress(OSError):
            files = {
                path.relative_to(folder).as_posix(): path.stat().st_size for path in folder.glob("*/*.nb[ic]")
            }
            if files:
                _marker(part, apart).write_text(json.dumps(files), encoding="utf-8")


@cache
def _quick_compilers() -> Any:
    """The module `kernel_parts`, or None where it does not work with this Numba."""
    try:
        from hedgeroute.jit import kernel_parts

        kernel_parts.try_out(_OPTIONS)
    except Exception as error:  # other internals can raise anything
        warnings.warn(f"Compiling takes longer with this version of Numba: {error!r}", stacklevel=1)
        return None
    return kernel_parts


def _compiler(name: str, *arguments: Any) -> Any:
    """Numba calls this when it has something to compile, so loading from the cache tries nothing out."""
    from numba.core.compiler import Compiler

    return getattr(_quick_compilers(), name, Compiler)(*arguments)


def _compile(function: Callable[..., Any], cached: bool = False, **options: Any) -> Any:
    import numba

    compiled = numba.njit(function, nogil=True, no_cfunc_wrapper=True, **_OPTIONS, **options)  # type: ignore[call-overload]
    if cached:
        compiled._cache = _cache_for(function)

    # Numba would compile a copy for each constant, and each width of integer, that a caller passes.
    specialise = compiled.get_call_template

    def for_any_integer(arguments: Any, keywords: Any) -> Any:
        signed = (numba.types.unliteral(kind) in numba.types.signed_domain for kind in arguments)
        return specialise(
            tuple(numba.int64 if s else k for s, k in zip(signed, arguments, strict=True)), keywords
        )

    compiled.get_call_template = for_any_integer
    return compiled


def _cache_for(function: Callable[..., Any]) -> Any:
    import numba

    from hedgeroute.jit.kernel_cache import KernelCache

    config: Any = numba.config
    usual = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR = str(cache_folder(_apart(function.__module__.split(".")[1:])))
    config.CACHE_LOCATOR_CLASSES = "hedgeroute.jit.kernel_cache.Locator"
    try:
        return KernelCache(function)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = usual


def kernel(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls. It releases the GIL, and allocates nothing: pass its arrays in."""
    return _compile(function, cached=True, pipeline_class=partial(_compiler, "WholeCompiler"))


def kernel_part(function: Callable[..., Any], inline: bool = False) -> Any:
    """A function that only kernels call."""
    compiler = partial(_compiler, "PartCompiler")
    # Left unsaid, `forceinline` would pass from a part to all that it calls.
    return _compile(function, no_cpython_wrapper=True, pipeline_class=compiler, forceinline=inline)


def kernel_inline(function: Callable[..., Any]) -> Any:
    """A small part that is copied into its callers."""
    return kernel_part(function, inline=True)


def kernel_apart(function: Callable[..., Any]) -> Callable[..., Any]:
    """Marks a kernel that is compiled by itself, and that others call through a `jit.linking.Link`."""
    return function


@cache
def compile_apart(function: Callable[..., Any], signature: Any) -> Any:
    from numba.core.ccallback import CFunc

    compiler: Any = partial(_compiler, "WholeCompiler")
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, dict(_OPTIONS), compiler)
    compiled._cache = _cache_for(function)
    compiled.compile()
    return compiled
