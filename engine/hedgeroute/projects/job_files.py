"""What a job and its worker tell each other, through files that are replaced atomically."""

import json
from pathlib import Path
from typing import TypeVar

from hedgeroute.decide.week.result import Tradeoff, Visits
from hedgeroute.decide.what_if.options import Option
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Generation, Lap, Plan
from hedgeroute.problem.settings import Settings, Solver
from hedgeroute.problem.week import Week
from hedgeroute.projects.project import Ending
from hedgeroute.projects.studies import KeptStudy, Subject
from hedgeroute.util.files import patiently, write_atomically
from hedgeroute.util.record import Record

STOP = "stop"


class FoundWeek(Record):
    """A week without its problem and its figures."""

    terms: Week
    visits: Visits = {}
    plans: dict[int, Plan] = {}
    front: tuple[Tradeoff, ...] = ()
    notices: tuple[str, ...] = ()


class Request(Record):
    """The arguments of `solve`. With `solvers`, those are compared instead; with a `study`, options are.

    With a `week` to start from, the week is planned.
    """

    problem: Problem
    settings: Settings
    start: tuple[Plan, ...] = ()
    conditions: Conditions | None = None
    like: Plan | None = None
    unlike: tuple[Plan, ...] = ()
    scheduler: str | None = None
    solvers: tuple[Solver, ...] = ()
    study: Subject | None = None
    options: tuple[Option, ...] = ()
    week: FoundWeek | None = None


class Ticket(Record):
    """Who runs the job. `assumptions` is the project's count; `prices_alike` says that the job prices as it does.

    `day` is that of the week which was open.
    """

    id: str
    label: str
    pid: int
    process_started: float
    settings: Settings
    assumptions: int
    prices_alike: bool
    study: Subject | None = None
    plans_the_week: bool = False
    day: int | None = None

    @property
    def is_open_ended(self) -> bool:
        """Whether the search stops by its progress, so that nobody knows how long it will take."""
        has_an_end = self.study or self.plans_the_week or self.settings.time_limit or self.settings.iterations
        return self.settings.solver == "auto" and not has_an_end


class Status(Record):
    share: float = 0.0
    message: str = "Starting the search"
    seconds: float = 0.0
    ending: Ending | None = None
    laps: tuple[Lap, ...] = ()


class Found(Record):
    """A result without its problem, which is large and does not change."""

    plans: tuple[Plan, ...] = ()
    notices: tuple[str, ...] = ()
    iterations: int = 0
    convergence: tuple[Generation, ...] | None = None
    settings: Settings


Message = TypeVar("Message", Request, Ticket, Status, Found, FoundWeek, KeptStudy)


def _path(folder: Path, kind: type[Record]) -> Path:
    return folder / f"{kind.__name__.lower()}.json"


def write(folder: Path, message: Record) -> None:
    write_atomically(_path(folder, type(message)), message.model_dump_json())


def read(folder: Path, kind: type[Message], insists: bool = False) -> Message | None:
    """None if the file is missing or unusable. For one that another program holds, `insists` raises PermissionError."""
    try:
        return kind(**json.loads(patiently(_path(folder, kind).read_bytes)))
    except (OSError, ValueError, TypeError) as error:
        if insists and isinstance(error, PermissionError):
            raise
        return None


def clear(folder: Path) -> None:
    """Leaves an empty folder, even where a virus scanner kept the last job's from being removed."""
    folder.mkdir(exist_ok=True)
    for path in folder.iterdir():
        patiently(path.unlink)
