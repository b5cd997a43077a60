"""Opens a result file or a project file alike."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from hedgeroute.analysis.pool.repricing import repriced
from hedgeroute.decide.week.result import WeekResult
from hedgeroute.present.week.words import day_called
from hedgeroute.problem.result import Result
from hedgeroute.projects import changes, database
from hedgeroute.projects.project import Project
from hedgeroute.projects.week import planning, shelf
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import read_file

_MARK = re.compile(rb'"format"\s*:\s*"hedgeroute-(result|project|week)"')
_HEAD_BYTES = 4096


class Saved(NamedTuple):
    """`project` is None for a result file. `notices` say what opening it had to correct."""

    result: Result
    project: Project | None = None
    notices: tuple[str, ...] = ()


def open_result(path: str | Path) -> Result:
    """The plans of a result file or a project file, priced again."""
    return open_saved(path).result


def open_saved(path: str | Path, priced: bool = True, day: str | None = None) -> Saved:
    """Without `priced` it is quicker, and only the problem, the settings and the routes may be used.

    Of a week it gives the `day` of that name or number, or else the one that is open.
    """
    path, named = file_and_day(Path(path))
    content, source, day = read_file(path), str(path), day or named
    if content.startswith(database.MARK):
        opened: Project | Result = database.read(Path(path)).project
    elif _kind(content) == "week":
        opened = as_project(content, source)
    else:
        opened = (Project if _kind(content) == "project" else Result).from_json(content, source)
    if day is not None:
        if not (isinstance(opened, Project) and opened.week):
            raise InputError(f"{source} holds no planned week, so it has no day '{day}'.")
        opened = shelf.showing(opened, day_called(opened.week.terms, day))
    project = opened if isinstance(opened, Project) else None
    try:
        if isinstance(opened, Project):
            opened = changes.as_result(changes.rescored(opened) if priced else changes.fitted(opened))
        result = repriced(opened, source) if priced else opened
    except InputError as error:
        raise InputError(f"{source} cannot be used: {error}") from None
    return Saved(result, project, tuple(notice for notice in result.notices if notice.startswith(source)))


def file_and_day(path: Path) -> tuple[Path, str | None]:
    """`week.json:tue` stands for one day of that file."""
    name, _, day = str(path).rpartition(":")
    return (Path(name), day) if day and os.path.isfile(name) and not os.path.isfile(path) else (path, None)


def as_project(content: bytes, source: str) -> Project:
    """A project file, or a result or a week as a new project."""
    if _kind(content) == "week":
        week = WeekResult.from_json(content, source)
        name, table = week.problem.name or Path(source).stem, week.problem.replace(week=week.week)
        try:
            return planning.with_found(
                Project(name=name, problem=table, settings=week.settings), planning.found_in(week)
            )
        except InputError as error:
            raise InputError(f"{source} is damaged: {error}") from None
    if _kind(content) != "result":
        return Project.from_json(content, source)
    result = Result.from_json(content, source)
    name = result.problem.name or Path(source).stem
    project = Project(name=name, problem=result.problem, settings=result.settings)
    return changes.with_plans(project, result.pool, "")[0]


def kind_of(path: Path) -> str | None:
    """'result', 'project' or 'week', or None for any other file."""
    path = file_and_day(path)[0]
    try:
        if not path.is_file():  # a pipe can be read only once
            return None
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            # An editor may have sorted the keys, which puts the mark anywhere.
            return _kind(head) or (_kind(head + file.read()) if b"{" in head[:16] else None)
    except OSError:
        return None


def _kind(content: bytes) -> str | None:
    if content.startswith(database.MARK):
        return "project"
    found = _MARK.search(content.replace(b"\0", b""))  # PowerShell's `>` writes UTF-16
    return found[1].decode() if found else None
