"""Reads maps, fetches roads and looks up addresses in the background, so that no click abandons the work.

Each job is a thread of the dashboard's process. What it has read or fetched is cached as it goes.
"""

import logging
import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import Generic, TypeVar

from hedgeroute.inputs.roads import overpass
from hedgeroute.inputs.roads.area import Area, Crop
from hedgeroute.inputs.roads.fetching import with_server
from hedgeroute.inputs.roads.fleet_modes import unmeasured
from hedgeroute.inputs.roads.map_file import MapFile
from hedgeroute.inputs.roads.measuring import completed, map_of, with_map, with_whole_fleet
from hedgeroute.inputs.roads.places import check_places
from hedgeroute.inputs.roads.profiles import Vehicle
from hedgeroute.inputs.roads.progress import Progress, part
from hedgeroute.inputs.tables.source import Notify, Source
from hedgeroute.problem import editing
from hedgeroute.problem.problem import Problem
from hedgeroute.util.errors import InputError

T = TypeVar("T")
Work = Callable[[Notify, Progress], T]


class _Stopped(Exception):
    pass


class Background(Generic[T]):
    """Once it is not running it has an `outcome` or a `failure`, or neither if it was stopped.

    `step` is the id of the step in the project's history that it completes, if it is no step of its own.
    """

    def __init__(self, work: Work[T], step: str | None = None) -> None:
        self.step = step
        self.share, self.doing = 0.0, "Starting"
        self.outcome: T | None = None
        self.failure = ""
        self.notices: list[str] = []
        self._over = threading.Event()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    @property
    def is_running(self) -> bool:
        return not self._over.is_set()

    def wait(self, seconds: float) -> bool:
        return self._over.wait(seconds)

    def stop(self) -> None:
        """It is over at once. A thread that is waiting for a server ends when that answers."""
        self._over.set()

    def _report(self, share: float, doing: str) -> None:
        if not self.is_running:
            raise _Stopped
        self.share, self.doing = min(max(share, 0.0), 1.0), doing

    def _run(self, work: Work[T]) -> None:
        try:
            outcome = work(self.notices.append, self._report)
            self.outcome = outcome if self.is_running else None
        except _Stopped:
            pass
        except InputError as error:
            self.failure = str(error)
        except MemoryError:
            self.failure = "The machine ran out of memory. Try a smaller map."
        except Exception:
            logging.getLogger("hedgeroute").exception("Reading roads failed")
            self.failure = "Reading the roads hit a fault. The terminal has the details."
        self._over.set()


# By project. A job stays until a page takes it, so that a reload or a closed tab loses nothing.
_jobs: dict[str, Background[Problem]] = {}


def job_of(project_id: str) -> Background[Problem] | None:
    return _jobs.get(project_id)


def start(project_id: str, work: Work[Problem], step: str | None = None) -> None:
    """In place of any job that the project has."""
    if earlier := _jobs.get(project_id):
        earlier.stop()
    _jobs[project_id] = Background(work, step)


def take_ended(project_id: str) -> Background[Problem] | None:
    job = _jobs.get(project_id)
    return _jobs.pop(project_id, None) if job and not job.is_running else None


def from_map(problem: Problem, file: Source | MapFile, vehicle: Vehicle | None) -> Work[Problem]:
    return lambda notify, on_progress: with_map(problem, file, vehicle, notify, on_progress)


def from_overpass(problem: Problem, url: str, vehicle: Vehicle | None) -> Work[Problem]:
    check_places(problem, "a map")

    def work(notify: Notify, on_progress: Progress) -> Problem:
        file = overpass.fetch_map(url, crop_of(problem), on_progress=part(on_progress, 0.0, 0.5))
        return with_map(problem, file, vehicle, notify, part(on_progress, 0.5, 1.0))

    return work


def from_osrm(problem: Problem, url: str, by_profile: Mapping[str, str] | None = None) -> Work[Problem]:
    return lambda notify, on_progress: with_server(problem, url, notify, on_progress, by_profile)


def crop_of(problem: Problem) -> Crop:
    return Crop.around(Area.around(problem.network.x, problem.network.y))


def after_an_edit(project_id: str, problem: Problem, notify: Notify, step: str | None = None) -> Problem:
    """With real ways for its new places. A job reads the map for those beyond its streets, or for a new vehicle."""
    problem, streets = completed(problem, notify), problem.travel.streets
    is_short = any(editing.ESTIMATED in place.attributes for place in problem.places)
    is_short &= bool(streets and not streets.made_up)
    if (is_short or unmeasured(problem)) and not job_of(project_id) and (file := map_of(streets)):
        work = from_map(problem, file, None) if is_short else partial(with_whole_fleet, problem, file)
        start(project_id, work, step)
    return problem


def with_roads_of(measured: Problem, latest: Problem) -> Problem:
    """The job's roads for the problem as it is now, which may have been edited meanwhile."""
    was = {place.id: (place.x, place.y) for place in measured.places}
    same = {place.id: place.id for place in latest.places if was.get(place.id) == (place.x, place.y)}
    latest = editing.with_travel(latest, latest.travel)
    places, found = editing.travel_for(measured, list(latest.places), same)
    roads = {name: getattr(found, name) for name in ("distances", "times", "streets", "osrm", "modes")}
    sure = same.keys() - {place.id for place in measured.places if editing.ESTIMATED in place.attributes}
    mark: dict[str, str | float] = {editing.ESTIMATED: "yes"}
    marks = {place.id: {"attributes": place.attributes | mark} for place in places if place.id not in sure}
    return editing.change_places(latest.replace(travel=latest.travel.replace(**roads)), marks)
