"""Tests that need more than `pip install` carry a marker, and are left out where what they need is missing.

`--everything` leaves none out, and fails the run if a test is skipped.
"""

import shutil

import pytest

from tests.data_folder import HELP, data_folder, use_data_folder
from tests.inputs.servers import has_osrm

# A test that uses the fixture of that name gets the marker: whether it can run, and what it needs.
NEEDS = {
    "browser": (lambda: shutil.which("chromium"), "chromium on the PATH"),
    "osrm_server": (has_osrm, "an OSRM server, which .ci/osrm installs"),
    "published": (
        lambda: (data_folder() / "benchmarks").is_dir(),
        "the published files of tests/benchmarks/README.md, named with --data=FOLDER",
    ),
}
_LEFT_OUT = pytest.StashKey[dict]()


def pytest_addoption(parser):
    parser.addoption("--data", metavar="FOLDER", help=HELP)
    parser.addoption("--everything", action="store_true", help="leave no test out, and allow no skip")


def pytest_configure(config):
    for name, (_, need) in NEEDS.items():
        config.addinivalue_line("markers", f"{name}: needs {need}")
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
    for name, (is_met, _) in NEEDS.items():
        needy = [item for item in items if item.get_closest_marker(name)]
        if needy and not is_met():
            config.stash[_LEFT_OUT][name] = len(needy)
            config.hook.pytest_deselected(items=needy)
            items[:] = [item for item in items if not item.get_closest_marker(name)]
    if hasattr(config, "workeroutput"):
        config.workeroutput["left_out"] = config.stash[_LEFT_OUT]


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    node.config.stash[_LEFT_OUT] |= getattr(node, "workeroutput", {}).get("left_out", {})


def pytest_sessionfinish(session):
    if _falls_short(session.config):
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    for name, count in config.stash[_LEFT_OUT].items():
        tests = "1 test that needs" if count == 1 else f"{count} tests that need"
        terminalreporter.write_line(f"Left out: {tests} {NEEDS[name][1]}.")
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
