import gc
import os
import tempfile

import pytest

pytest_plugins = ["tests.needs"]

# No test, and no dashboard that one starts, can reach the public Overpass server.
os.environ["HEDGEROUTE_OVERPASS"] = "http://127.0.0.1:9"
# Dozens of child processes would each compile the whole package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HEDGEROUTE_HOME", tempfile.mkdtemp(prefix="home", dir=tmp_path_factory.getbasetemp()))


@pytest.fixture
def brief_searches(monkeypatch):
    """Every solve takes its settings from its pricer, however `solve` itself was imported."""
    from hedgeroute import Settings
    from hedgeroute.decide.what_if import comparing
    from hedgeroute.models.pricer import Pricer
    from hedgeroute.search import solve as search

    def pricer(problem, settings):
        return Pricer(problem, (settings or Settings()).replace(iterations=300, time_limit=None))

    monkeypatch.setattr(search, "Pricer", pricer)
    monkeypatch.setattr(comparing, "usual_iterations", lambda *_: 300)


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests themselves need not be gone over again
