"""A tab of the dashboard without a browser."""

import uuid
from functools import cache
from pathlib import Path

from streamlit.components.v2 import manifest_scanner
from streamlit.runtime.scriptrunner import ScriptRunner, StopException
from streamlit.testing.v1 import AppTest

import hedgeroute_dashboard
from hedgeroute.problem.settings import Settings
from hedgeroute.projects import changes
from hedgeroute.projects.desk import Desk
from hedgeroute.projects.project import Project
from hedgeroute.projects.store import Store
from hedgeroute_dashboard import component, navigation

DASHBOARD = Path(hedgeroute_dashboard.__file__).parent
# Each AppTest would read the metadata of every installed package again.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def saved_project(problem, plans=(), settings=None, **fields):
    """Returns its id. The plans get the ids p1, p2 and so on."""
    project = Project(name="Test", problem=problem, settings=settings or Settings())
    return Store().create(changes.with_plans(project, plans, "")[0].replace(**fields))


class Tab:
    def __init__(self, monkeypatch, project_id):
        self.monkeypatch, self.project_id = monkeypatch, project_id
        self.app = AppTest.from_file(str(DASHBOARD / "app.py"), default_timeout=120)
        self.app.query_params["project"] = project_id
        self.view, self.state = "customers", {}

    @property
    def project(self):
        return Store().load(self.project_id)

    def go(self, view, **state):
        """`state` opens tabs within the page, by their keys with underscores for dashes."""
        self.view, self.state = view, {key.replace("_", "-"): value for key, value in state.items()}
        return self.run()

    def run(self, stop_at=None):
        """With `stop_at`, a new click ends the script at that one of the points at which Streamlit lets it."""
        points = []

        def point(runner):
            points.append(runner._execing)
            if runner._execing and stop_at and sum(points) >= stop_at:
                raise StopException

        for key, value in self.state.items():
            self.app.session_state[key] = value
        with self.monkeypatch.context() as patch:
            patch.setattr(ScriptRunner, "_maybe_handle_execution_control_request", point)
            page = navigation.page
            patch.setattr(navigation, "current_page", lambda: navigation.st.navigation([page(self.view)]))
            self.app.run()
        assert not self.app.exception
        assert not any("Something went wrong" in error.value for error in self.app.error)
        return self

    def values(self):
        """What the browser would send now. It says nothing of a button that was not clicked."""
        sent = self.app._tree.get_widget_states()
        for state in [state for state in sent.widgets if state.HasField("trigger_value")]:
            sent.widgets.remove(state)
        return sent

    def send(self, values):
        """A rerun with `values`, such as those of a browser that has not yet heard of the last run."""
        with self.monkeypatch.context() as patch:
            patch.setattr(type(self.app._tree), "get_widget_states", lambda _: values)
            return self.run()

    def widget(self, kind, label):
        return next(one for one in self.app.get(kind) if one.label.startswith(label))

    def enter(self, kind, label, value, stop_at=None):
        self.widget(kind, label).set_value(value)
        return self.run(stop_at)

    def press(self, label, stop_at=None):
        self.widget("button", label).click()
        return self.run(stop_at)

    def gesture(self, kind, **fields):
        """One from the board of the Routes page. Afterwards `board` is what the browser was sent."""
        origin = Desk(changes.rescored(self.project), self.project.chosen or "p1").edits.origin
        return self.tell(gestures=[{"id": uuid.uuid4().hex, "kind": kind, "origin": origin} | fields])

    def unfold(self, is_on=True):
        """Goes to Solve, and sets its switch."""
        return self.go("solve").enter("toggle", "Explore the plans", is_on)

    def explore(self, kind, **fields):
        """A gesture among the plans that Solve has unfolded. Afterwards `explorer` is what the browser was sent."""
        return self.unfold().tell("solve", gestures=[{"id": uuid.uuid4().hex, "kind": kind} | fields])

    def type(self, *entries):
        """Into the open table of the Customers page. Each entry is a row, a column and a text."""
        return self.tell("customers", gestures=[{"id": uuid.uuid4().hex, "kind": "type", "entries": entries}])

    def tell(self, view="routes", **message):
        with self.monkeypatch.context() as patch:
            patch.setattr(component, "message", lambda _: component.Message(**message))
            patch.setattr(component, "show", lambda _, kind, view, *_rest: setattr(self, kind, view))
            return self.run() if view == self.view == "customers" else self.go(view)

    @property
    def messages(self):
        kinds = (self.app.error, self.app.warning, self.app.info)
        return " ".join(one.value for kind in kinds for one in kind).replace("\\", "")
