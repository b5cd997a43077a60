"""Projects in the user's data folder: a folder each, saved atomically and under a lock."""

import json
import os
import re
import shutil
import uuid
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock
from platformdirs import user_data_path

from hedgeroute.errors import InputError
from hedgeroute.files import write_atomically
from hedgeroute.runs.project import SUFFIX, Project

_ID = re.compile(r"[0-9a-f]{12}")
_NAME = re.compile(r'"name":"((?:[^"\\]|\\.)*)"')
_REMEMBERED = 4

_loaded: dict[Path, tuple[tuple[int, ...], Project]] = {}


class Conflict(InputError):
    """Someone else changed the same thing first."""


class Entry(NamedTuple):
    id: str
    name: str
    used: float


def home() -> Path:
    return Path(
        os.environ.get("HEDGEROUTE_HOME") or user_data_path("hedgeroute", appauthor=False)
    ).expanduser()


class Store:
    def __init__(self, root: Path | None = None) -> None:
        self.root = (root or home()).resolve()

    def folder(self, project_id: str) -> Path:
        if not _ID.fullmatch(project_id):
            raise InputError("There is no such project.")
        return self.root / "projects" / project_id

    def path(self, project_id: str) -> Path:
        return self.folder(project_id) / f"project{SUFFIX}"

    def entries(self) -> list[Entry]:
        """Every project, damaged ones too, with the last used first."""
        paths = self.root.glob(f"projects/*/project{SUFFIX}")
        found = [
            Entry(path.parent.name, _name_in(path, _stamp(path)), path.parent.stat().st_mtime)
            for path in paths
            if _ID.fullmatch(path.parent.name)
        ]
        return sorted(found, key=lambda entry: -entry.used)

    def create(self, project: Project) -> str:
        """Saves a new project, under a name that no other has, and returns its id."""
        taken = {entry.name for entry in self.entries()}
        names = (f"{project.name} ({n})" if n > 1 else project.name for n in range(1, len(taken) + 2))
        project_id = uuid.uuid4().hex[:12]
        try:
            self.folder(project_id).mkdir(parents=True)
        except OSError as error:
            raise InputError(
                f"Cannot save projects in {self.root}: {error.strerror}. Set HEDGEROUTE_HOME to another folder."
            ) from None
        self._write(project_id, project.replace(name=next(name for name in names if name not in taken)))
        return project_id

    def load(self, project_id: str) -> Project:
        path = self.path(project_id)
        try:
            stamp, known = _stamp(path), _loaded.get(path)
            if known and known[0] == stamp:
                return known[1]
            project = Project.from_json(path.read_bytes(), str(path))
        except FileNotFoundError:
            raise InputError("That project has been deleted.") from None
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        _remember(path, stamp, project)
        return project

    def mark_used(self, project_id: str) -> None:
        self.folder(project_id).touch()

    def lock(self, project_id: str) -> FileLock:
        """Held against other threads and processes; its holder may take it again."""
        self.load(project_id)
        return FileLock(self.folder(project_id) / "lock", is_singleton=True)

    def change(self, project_id: str, edit: Callable[[Project], Project]) -> Project:
        """Applies `edit` to the latest state, so that nobody's change is lost."""
        with self.lock(project_id):
            latest = self.load(project_id)
            edited = edit(latest)
            if edited is not latest:
                self._write(project_id, edited)
            return edited

    def delete(self, project_id: str) -> Path:
        """Moves the project's file to the trash folder, and returns its place there."""
        trash = self.root / "trash"
        trash.mkdir(exist_ok=True)
        kept = self.path(project_id).replace(trash / f"{project_id}{SUFFIX}")
        shutil.rmtree(self.folder(project_id), ignore_errors=True)
        return kept

    def _write(self, project_id: str, project: Project) -> None:
        path = self.path(project_id)
        write_atomically(path, project.to_json())
        _remember(path, _stamp(path), project)


def refuse_if_changed(seen: Project, latest: Project, changes: dict[str, Any]) -> None:
    """Raises Conflict if `changes`, made while looking at `seen`, would overwrite someone else's."""
    for field, value in changes.items():
        now = getattr(latest, field)
        if now is not getattr(seen, field) and now != getattr(seen, field) and now != value:
            raise Conflict(
                "This project was changed in another tab, so your last change was not saved. "
                "The page now shows the latest state: make the change again if you still want it."
            )


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size


def _remember(path: Path, stamp: tuple[int, ...], project: Project) -> None:
    _loaded.pop(path, None)
    _loaded[path] = stamp, project
    for old in list(_loaded)[:-_REMEMBERED]:
        _loaded.pop(old, None)


@lru_cache(maxsize=256)
def _name_in(path: Path, _stamp: tuple[int, ...]) -> str:
    """The name stands first in the file, so a list of projects need not read them whole."""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            found = _NAME.search(file.read(4096))
        return json.loads(f'"{found[1]}"') if found else "Unreadable project"
    except (OSError, ValueError):
        return "Unreadable project"
