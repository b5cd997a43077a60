"""Tests that need more than `pip install` carry a marker, and are left out where what they need is missing.

`--everything` also runs the tests that are marked `full_size`, and fails if a test is left out or skipped.
"""

import os
import shutil

import pytest

from tests.data_folder import HELP, data_folder, use_data_folder
from tests.inputs.servers import has_osrm

# A test that uses the fixture of that name gets the marker: whether it can run, and what it needs.
NEEDS = {
    "browser": (
        lambda: shutil.which("chromium") or os.environ.get("HEDGEROUTE_TEST_BROWSER"),
        "chromium on the PATH",
    ),
    "osrm_server": (has_osrm, "an OSRM server, which .ci/osrm installs"),
    "published": (
        lambda: (data_folder() / "benchmarks").is_dir(),
        "the published files of tests/benchmarks/README.md, named with --data=FOLDER",
    ),
}
_LEFT_OUT = pytest.StashKey[dict]()


def pytest_addoption(parser):
    parser.addoption("--data", metavar="FOLDER", help=HELP)
    parser.addoption(
        "--everything", action="store_true", help="run whole sweeps, and allow no test to be left out"
    )


def pytest_configure(config):
    for name, (_, need) in NEEDS.items():
        config.addinivalue_line("markers", f"{name}: needs {need}")
    config.addinivalue_line(
        "markers", "full_size: a slow test, or a case of a wide sweep, that only --everything runs"
    )
    if folder := config.option.data:
        use_data_folder(folder)
        if not (data_folder() / "benchmarks").is_dir():
            raise pytest.UsageError(f"{folder} has no folder 'benchmarks'. See tests/benchmarks/README.md.")
    config.stash[_LEFT_OUT] = {}


def pytest_itemcollected(item):
    for name in NEEDS.keys() & item.fixturenames:
        item.add_marker(name)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    is_named = any("::" in argument for argument in config.args)
    if not (config.option.everything or is_named) and (count := _leave_out("full_size", config, items)):
        config.stash[_LEFT_OUT]["full_size"] = count
    for name, (is_met, _) in NEEDS.items():
        if not is_met() and (count := _leave_out(name, config, items)):
            config.stash[_LEFT_OUT][name] = count
    if hasattr(config, "workeroutput"):
        config.workeroutput["left_out"] = config.stash[_LEFT_OUT]


def _leave_out(marker, config, items):
    marked = [item for item in items if item.get_closest_marker(marker)]
    config.hook.pytest_deselected(items=marked)
    items[:] = [item for item in items if not item.get_closest_marker(marker)]
    return len(marked)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    node.config.stash[_LEFT_OUT] |= getattr(node, "workeroutput", {}).get("left_out", {})


def pytest_sessionfinish(session):
    if _falls_short(session.config):
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    for name, count in config.stash[_LEFT_OUT].items():
        tests = "1 test that needs" if count == 1 else f"{count} tests that need"
        need = NEEDS[name][1] if name in NEEDS else "--everything"
        terminalreporter.write_line(f"Left out: {tests} {need}.")
    if _falls_short(config):
        terminalreporter.write_line("Tests were left out or skipped, which --everything forbids.", red=True)


def _falls_short(config):
    if not config.option.everything or hasattr(config, "workerinput"):
        return False
    return config.stash[_LEFT_OUT] or config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")


@pytest.fixture(scope="session")
def published():
    """The folder of published instances and real files, which are read in place."""
    return data_folder()
