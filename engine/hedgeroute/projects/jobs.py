"""Solves in the background, one at a time for each project. All state is on disk, so any tab finds it."""

import os
import shutil
import subprocess
import sys
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import psutil

from hedgeroute.decide.advice.race import UNEQUAL
from hedgeroute.models.choice import resolve
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.projects import changes
from hedgeroute.projects.history import Gesture
from hedgeroute.projects.job_files import STOP, Found, FoundWeek, Request, Status, Ticket, clear, read, write
from hedgeroute.projects.project import Ending, Project, Run
from hedgeroute.projects.store import Store
from hedgeroute.projects.studies import KeptStudy, Subject
from hedgeroute.projects.week import planning, shelf
from hedgeroute.util.errors import InputError
from hedgeroute.util.files import NotWritten
from hedgeroute.util.parent_process import child_environment

MOST_RUNS = 30


class _Workers:
    """This process's workers. A spare one compiles or loads the kernels before it is needed."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._spare: subprocess.Popen[bytes] | None = None
        self._running: set[subprocess.Popen[bytes]] = set()

    def prepare(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._spare not in self._running or self._spare is None:
                # -P keeps the user's own files in the current folder from shadowing a module.
                command = [sys.executable, "-P", "-m", "hedgeroute.projects.worker"]
                self._spare = subprocess.Popen(
                    command, stdin=subprocess.PIPE, bufsize=0, env=child_environment()
                )
                self._running.add(self._spare)
                threading.Thread(target=self._reap, args=(self._spare,), daemon=True).start()
            return self._spare

    @property
    def has_spare(self) -> bool:
        return self._spare in self._running

    def take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            worker, self._spare = self.prepare(), None
            return worker

    def close(self) -> None:
        for worker in list(self._running):
            worker.kill()
            worker.wait()
            self._running.discard(worker)

    def _reap(self, worker: "subprocess.Popen[bytes]") -> None:
        worker.wait()
        self._running.discard(worker)
        if worker.stdin:
            worker.stdin.close()


workers = _Workers()


class Job:
    """A project's background solve, whether or not there is one now."""

    def __init__(self, store: Store, project_id: str) -> None:
        self.store = store
        self.project_id = project_id
        self.folder = store.folder(project_id) / "job"

    def start(
        self,
        label: str = "Solve",
        *,
        settings: Settings | None = None,
        start: Iterable[Plan] | None = None,
        conditions: Conditions | None = None,
        like: Plan | None = None,
        unlike: Iterable[Plan] = (),
        scheduler: str | None = None,
        solvers: Iterable[str] = (),
        study: Subject | None = None,
    ) -> None:
        """Takes the arguments of `solve`. By default it starts from the whole pool, so it cannot do worse.

        With a `study`, it compares the project's options or draws a curve instead.
        """
        with self._turn() as project:
            settings = settings or project.settings
            resolved, _ = resolve(project.problem, settings)
            request = Request(
                problem=project.problem,
                settings=settings,
                start=tuple(project.plans if start is None else start),
                conditions=conditions,
                like=like,
                unlike=tuple(unlike),
                scheduler=scheduler,
                solvers=tuple(solvers),
                study=study,
                options=project.what_if.listed if study == "options" else (),
            )
            alike = changes.prices_alike(resolved, resolve(project.problem, project.settings)[0])
            self._hand_to_a_worker(label, project, request, resolved, alike)

    def start_week(self, scheduler: str | None = None) -> None:
        with self._turn() as project:
            self._hand_to_a_worker(
                planning.LABEL, project, planning.request(project, scheduler), project.settings, True
            )

    @contextmanager
    def _turn(self) -> Iterator[Project]:
        """The project, locked, once the last job's work is in it."""
        with self.store.lock(self.project_id):
            try:
                is_running, _ = self._collect()
            except PermissionError as error:
                raise InputError(
                    f"The last search's plans cannot be read yet: {error.strerror}. Try again."
                ) from None
            if is_running:
                raise InputError("A search is already running. Wait for it, or stop it first.")
            yield self.store.load(self.project_id)

    def _hand_to_a_worker(
        self, label: str, project: Project, request: Request, settings: Settings, alike: bool
    ) -> None:
        try:
            clear(self.folder)
            write(self.folder, request)
            worker = workers.take()
            assert worker.stdin
            with worker.stdin:  # a worker that is given no job ends
                ticket = Ticket(
                    id=uuid.uuid4().hex[:12],
                    label=label,
                    pid=worker.pid,
                    process_started=psutil.Process(worker.pid).create_time(),
                    settings=settings,
                    assumptions=project.assumptions,
                    prices_alike=alike,
                    study=request.study,
                    plans_the_week=request.week is not None,
                    day=project.week and project.week.open_day,
                )
                write(self.folder, ticket)
                worker.stdin.write(os.fsencode(self.folder) + b"\n")
        except (OSError, NotWritten) as error:
            shutil.rmtree(self.folder, ignore_errors=True)
            cause = error.cause if isinstance(error, NotWritten) else error.strerror
            raise InputError(
                f"The search cannot start, as it needs to write in {self.folder}: {cause}."
            ) from None

    def stop(self) -> None:
        """Asks the worker to hand over what it has found and end. One that cannot be asked is killed."""
        with suppress(OSError):
            (self.folder / STOP).touch()
        is_listening = self.is_stopping and read(self.folder, Status) is not None
        if not is_listening and (process := _process_of(self.ticket)):
            with suppress(psutil.Error):
                process.kill()

    @property
    def ticket(self) -> Ticket | None:
        return read(self.folder, Ticket)

    @property
    def status(self) -> Status:
        return read(self.folder, Status) or Status()

    @property
    def found(self) -> Found | None:
        return read(self.folder, Found)

    @property
    def is_stopping(self) -> bool:
        return (self.folder / STOP).exists()

    @property
    def is_running(self) -> bool:
        return _process_of(self.ticket) is not None and not self.status.ending

    @property
    def is_pending(self) -> bool:
        """From its start until its plans have been collected."""
        ticket = self.ticket
        return ticket is not None and self._is_new(ticket)

    def collect(self) -> Run | None:
        """Moves the plans of a job that has ended, however it ended, into the project."""
        if self.folder.exists():
            # Files that a virus scanner holds are left for the next time.
            with self.store.lock(self.project_id), suppress(PermissionError):
                return self._collect()[1]
        return None

    def _collect(self) -> tuple[bool, Run | None]:
        """Whether the job is still running, and else its run if that is new."""
        ticket, run = read(self.folder, Ticket, insists=True), None
        is_alive = _process_of(ticket) is not None
        status = read(self.folder, Status, insists=True) or Status()
        if is_alive and not status.ending:
            return True, None
        if ticket and ticket.plans_the_week and self._is_new(ticket):
            self._collect_week(ticket, status)
        elif ticket and ticket.study and self._is_new(ticket):
            keep = partial(self._with_study, ticket.study, status, read(self.folder, KeptStudy, insists=True))
            self.store.change(self.project_id, keep, Gesture(ticket.label.lower(), ticket.id))
        elif ticket and self._is_new(ticket):
            found = read(self.folder, Found, insists=True) or Found(settings=ticket.settings)
            merge = partial(self._merged, ticket, status, found)
            run = self.store.change(self.project_id, merge, Gesture(id=ticket.id)).runs[-1]
        shutil.rmtree(self.folder, ignore_errors=True)
        return False, run

    def _collect_week(self, ticket: Ticket, status: Status) -> None:
        mishap = ""
        if status.ending == "failed":
            mishap = f"The search for the week could not finish. {status.message}"
        if found := read(self.folder, FoundWeek, insists=True):
            keep = partial(planning.with_found, found=found, asked=read(self.folder, Request, insists=True))
            self.store.change(self.project_id, keep, Gesture(ticket.label.lower(), ticket.id))
        elif not mishap:
            ending = "stopped" if self.is_stopping else "interrupted"
            mishap = f"The last search was {ending} before it had a week."
        self.store.amend(self.project_id, partial(planning.with_mishap, text=mishap))

    def _is_new(self, ticket: Ticket) -> bool:
        history = self.store.history(self.project_id)
        return ticket.id not in [run.id for run in history.project.runs] + [step.id for step in history.steps]

    def _with_study(
        self, subject: Subject, status: Status, study: KeptStudy | None, project: Project
    ) -> Project:
        """One that has compared nothing leaves the last study as it is."""
        if study and len(study.outcomes) > 1:
            return project.replace(what_if=project.what_if.replace(mishap="", **{subject: study}))
        if status.ending == "failed":
            mishap = f"The last comparison could not finish. {status.message}"
        else:
            ending = "stopped" if self.is_stopping else "interrupted"
            mishap = f"The last comparison was {ending} before it had figures."
        return project.replace(what_if=project.what_if.replace(mishap=mishap))

    def _merged(self, ticket: Ticket, status: Status, found: Found, project: Project) -> Project:
        ending: Ending = status.ending or ("stopped" if self.is_stopping else "interrupted")
        if ticket.day and project.week and project.week.open_day != ticket.day:  # Undo has opened another
            with suppress(InputError):
                project = shelf.showing(project, ticket.day)
        number = project.runs[-1].number + 1 if project.runs else 1
        priced = ticket.prices_alike and ticket.assumptions == project.assumptions
        project, ids = changes.with_plans(project, found.plans, f"Run {number}", priced)
        unequal = [notice for notice in found.notices if notice.startswith(UNEQUAL)]
        run = Run(
            id=ticket.id,
            number=number,
            label=ticket.label,
            ending=ending,
            settings=found.settings,
            assumptions=ticket.assumptions,
            plans=tuple(dict.fromkeys(ids)),
            front=tuple(id_ for id_, plan in zip(ids, found.plans, strict=True) if plan.on_front),
            notices=(status.message, *unequal) if ending == "failed" else found.notices,
            seconds=status.seconds,
            iterations=found.iterations,
            laps=status.laps,
            convergence=found.convergence,
        )
        return project.replace(runs=(*project.runs, run)[-MOST_RUNS:])


def _process_of(ticket: Ticket | None) -> psutil.Process | None:
    if ticket is None:
        return None
    with suppress(psutil.Error):
        process = psutil.Process(ticket.pid)
        is_ours = abs(process.create_time() - ticket.process_started) < 2  # process ids are used again
        if is_ours and process.status() != psutil.STATUS_ZOMBIE:
            return process
    return None
