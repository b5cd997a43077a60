import gc
import os
import tempfile

import pytest

pytest_plugins = ["tests.needs"]
_LONGEST_FIRST = "tests/browser/", "tests/test_docs.py", "tests/search/", "tests/mixed/", ""

# No test, and no dashboard that one starts, can reach the public Overpass server.
os.environ["HEDGEROUTE_OVERPASS"] = "http://127.0.0.1:9"
# Dozens of child processes would each compile the whole package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The workers fill the cores already, and the threads of NumPy's and SciPy's BLAS spin while they wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HEDGEROUTE_HOME", tempfile.mkdtemp(prefix="home", dir=tmp_path_factory.getbasetemp()))


@pytest.fixture
def brief_searches(monkeypatch):
    """A solve takes its settings from its pricer, and a week from its planner, however they were imported."""
    from hedgeroute import Settings
    from hedgeroute.decide.week import planning
    from hedgeroute.decide.what_if import comparing
    from hedgeroute.models.pricer import Pricer
    from hedgeroute.search import solve as search

    def pricer(problem, settings):
        return Pricer(problem, (settings or Settings()).replace(iterations=300, time_limit=None))

    def week_planner(patterns, settings, *rest, planner=planning._Planner):
        return planner(patterns, settings.replace(iterations=3000, time_limit=None), *rest)

    monkeypatch.setattr(planning, "_Planner", week_planner)
    monkeypatch.setattr(search, "Pricer", pricer)
    monkeypatch.setattr(comparing, "usual_iterations", lambda *_: 300)


def pytest_collection_modifyitems(items):
    """So that no worker is left with a long file at the end."""
    items.sort(key=lambda item: [item.nodeid.startswith(start) for start in _LONGEST_FIRST].index(True))


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests themselves need not be gone over again
