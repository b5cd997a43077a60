"""Work that the disk refuses stays in memory, for all of this process's tabs, until it can be written."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from hedgeroute.projects.history import History
from hedgeroute.projects.project import Project
from hedgeroute.projects.step_names import differing
from hedgeroute.projects.store import Entry, Store
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import NotWritten
from hedgeroute.util.text import listed

_PARTS = {
    "the customers, fleet or roads": ("problem",),
    "the settings": ("settings",),
    "the plans": ("plans", "runs"),
    "the conditions": ("conditions",),
    "the stars or the chosen plan": ("stars", "chosen"),
    "the day under way": ("today",),
    "the week": ("week",),
    "the project's name": ("name",),
}


class _Kept(NamedTuple):
    history: History
    cause: str | None
    changed: float


_kept: dict[Path, _Kept] = {}
_locks: dict[Path, threading.RLock] = defaultdict(threading.RLock)


class KeepingStore(Store):
    """A store in which a change never fails for want of a disk."""

    def entries(self) -> list[Entry]:
        found = {entry.id: entry for entry in super().entries()}
        for project_id, kept in self._kept_here().items():
            found[project_id] = Entry(project_id, kept.history.project.name, kept.changed)
        return sorted(found.values(), key=lambda entry: -entry.used)

    def history(self, project_id: str) -> History:
        kept = _kept.get(self.path(project_id))
        return kept.history if kept else super().history(project_id)

    @contextmanager
    def lock(self, project_id: str) -> Iterator[None]:
        with _locks[self.path(project_id)], ExitStack() as stack:
            with suppress(NotWritten):
                stack.enter_context(super().lock(project_id))
            yield

    def delete(self, project_id: str) -> Path:
        if self.save_again(project_id):
            raise InputError("The project cannot be deleted while the disk refuses to save it.")
        return super().delete(project_id)

    def save_again(self, project_id: str) -> str | None:
        """Tries to write what is only in memory. Returns `not_saved`."""
        if self.path(project_id) in _kept:
            with self.lock(project_id):
                self._write(project_id, self.history(project_id))
        return self.not_saved(project_id)

    def save_all_again(self) -> None:
        for project_id in self.only_in_memory():
            self.save_again(project_id)

    def only_in_memory(self) -> dict[str, Project]:
        """By id."""
        return {project_id: kept.history.project for project_id, kept in self._kept_here().items()}

    def not_saved(self, project_id: str) -> str | None:
        """What is only in memory and why, in words."""
        if (kept := _kept.get(self.path(project_id))) is None:
            return None
        try:
            saved = super().history(project_id).project
        except InputError:
            what = "this project"
        else:
            changed = differing(saved, kept.history.project)
            parts = [part for part, names in _PARTS.items() if set(names).intersection(changed)]
            others = ["your notes or options"] if "notebook" in changed or not parts else []
            what = f"changes to {listed(parts + others, most=len(_PARTS) + 1)}"
        return f"Not saved: {what}. {self.root} cannot be written: {kept.cause}."

    def _kept_here(self) -> dict[str, _Kept]:
        return {path.stem: own for path, own in list(_kept.items()) if path.is_relative_to(self.root)}

    def _write(self, project_id: str, history: History) -> None:
        path = self.path(project_id)
        try:
            super()._write(project_id, history)
        except NotWritten as error:
            _kept[path] = _Kept(history, error.cause, time.time())
        else:
            _kept.pop(path, None)
