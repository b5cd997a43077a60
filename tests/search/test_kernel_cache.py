"""A cache that is damaged, foreign or unwritable costs a compile and nothing else."""

import errno
import importlib.util
import os
import sys
import time

import pytest
from numba.core import caching, codegen, config

from hedgeroute import Settings, jit
from hedgeroute.jit import compiling, old_caches
from hedgeroute.search import solve as search
from tests.build import problem_of

SOURCE = """
from hedgeroute.jit.compiling import kernel, kernel_inline, kernel_part

@kernel_inline
def at_least_one(number):
    return max(number, 1)

@kernel_part
def times(one, other):
    return at_least_one(one) * other

@kernel
def double(number):
    return times(2, number)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Loads a tiny kernel afresh, as a new process would, and says whether it had to be compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiling, "cache_folder", compiling.cache_folder.__wrapped__)
    (tmp_path / "tiny.py").write_text(SOURCE, "utf-8")

    def compiles():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(importlib.sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        with compiling.compiling():
            assert module.double(21) == 42
        return not module.double.stats.cache_hits

    return compiles


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    ("spoil", "is_seen"),
    [(lambda content: b"", True), (lambda content: content[:200] + bytes(len(content) - 200), False)],
    ids=["emptied", "zeroed"],
)
def test_a_damaged_file_is_compiled_again_once(start, suffix, spoil, is_seen):
    assert start()
    (file,) = compiling.cache_folder().glob(f"*/*.{suffix}")
    file.write_bytes(spoil(file.read_bytes()))
    assert compiling.is_compiled() is not is_seen
    assert start()
    assert compiling.is_compiled()
    assert not start()


def test_the_marker_is_for_one_processor(start, monkeypatch):
    start()
    monkeypatch.setattr(config, "CPU_NAME", "generic")
    assert not compiling.is_compiled()


def test_a_full_disk_costs_a_compile_each_time(start, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert start()
    assert not compiling.is_compiled()


@pytest.mark.parametrize("fault", [None, "import", "internals"])
def test_a_kernel_compiles_and_is_cached_without_the_quick_compilers(start, monkeypatch, recwarn, fault):
    monkeypatch.setattr(compiling, "_quick_compilers", compiling._quick_compilers.__wrapped__)
    if fault == "import":
        monkeypatch.delattr(jit, "kernel_parts", raising=False)
        monkeypatch.setitem(sys.modules, "hedgeroute.jit.kernel_parts", None)
    if fault == "internals":
        monkeypatch.setattr("hedgeroute.jit.kernel_parts.JITCodeLibrary", codegen.CodeLibrary)
    assert start()
    assert any("takes longer" in str(warning.message) for warning in recwarn) is bool(fault)
    assert not start()


def test_only_kernel_caches_that_have_long_been_unused_are_deleted(tmp_path):
    own, unused, read, fresh = (f"kernels-{digit * 16}" for digit in "0123")
    now, long_ago = time.time(), time.time() - 40 * 24 * 3600
    for name in (own, unused, read, fresh, "kernels-of-mine"):
        (file := tmp_path / name / "part" / "loop.nbc").parent.mkdir(parents=True)
        file.touch()
        os.utime(file, (now if name == read else long_ago, now if name == fresh else long_ago))
        os.utime(tmp_path / name, (long_ago, long_ago))
    if (tmp_path / unused / "part" / "loop.nbc").stat().st_atime > now - 60:
        pytest.skip("asking when a file was read counts as reading it here")
    old_caches.note_use(tmp_path / own)
    assert {path.name for path in tmp_path.iterdir()} == {own, read, fresh, "kernels-of-mine"}


def test_the_clock_starts_after_a_compile_that_the_marker_did_not_foresee(monkeypatch):
    search.warm_up()
    now, lost = search.time.monotonic, []
    monkeypatch.setattr(search.time, "monotonic", lambda: now() + sum(lost))
    monkeypatch.setattr(search, "warm_up", lambda parts: lost.append(60))
    problem = problem_of([(x, x * x % 7) for x in range(8)], [1] * 7, 3)
    assert search.solve(problem, Settings(time_limit=30, iterations=200)).iterations >= 200
