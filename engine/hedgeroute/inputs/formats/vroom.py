"""VROOM's JSON input as a problem, with a sentence for each rule of it that cannot be planned for."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np

from hedgeroute.inputs.customers.ends import end_ids
from hedgeroute.inputs.formats.foreign import Foreign, unread_keys
from hedgeroute.inputs.formats.setups import Setups
from hedgeroute.inputs.formats.vroom_file import Job, Matrices, Spot, Vehicle, VroomFile, Window
from hedgeroute.inputs.tables.limits import MOST_ROAD_PLACES
from hedgeroute.inputs.tables.profiles import profile_in
from hedgeroute.inputs.tables.source import Notify
from hedgeroute.problem.fleet import LAST_STOP
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD, Matrix, Mode, ModeTravel, Travel
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import free_name, listed, one_line, told_apart

_DAY_SECONDS = 86_400
# Later times are Unix times, and VROOM's "never" is the largest number of 32 bits.
_FIRST_UNIX_TIME, _NEVER = 10**8, 2**31 - 1
# A priority and a capacity must be above 0 here.
_LOWEST_PRIORITY, _NO_CAPACITY = 0.001, 1e-9


def is_vroom(content: dict[str, Any]) -> bool:
    return "features" not in content and ("jobs" in content or "shipments" in content)


def read_vroom(content: dict[str, Any], notify: Notify) -> tuple[Problem, Setups]:
    """The problem, and the setups that `with_setups` must add once its roads are settled."""
    file = VroomFile(**content)
    if not (file.jobs or file.shipments):
        raise InputError("it has no jobs and no shipments.")
    reader = _Reader(file)
    problem = reader.problem()
    for notice in reader.notices():
        notify(notice)
    return problem, reader.shared_setups()


class _Reader:
    def __init__(self, file: VroomFile) -> None:
        self.file, self.vehicles, self.roads = file, file.vehicles, file.roads
        self.jobs, self.links = _with_shipments(file)
        self.usual, *others = file.profiles
        self.own_roads = {name: file.matrices[name] for name in others if name in file.matrices}
        ends = [spot for vehicle in self.vehicles for spot in (vehicle.origin, vehicle.destination) if spot]
        spots = list(dict.fromkeys(ends))
        self.depot_ids = {
            spot: f"depot-{n}" if len(spots) > 1 else "depot" for n, spot in enumerate(spots, 1)
        }
        self.has_priorities = any(job.priority for job in self.jobs)
        self.has_pickups = any(any(job.pickup) for job in self.jobs)
        self.types = {vehicle.type for vehicle in self.vehicles}
        # With no table of distances, the minutes stand for them, and costs are exactly VROOM's.
        self.counts_minutes = any(
            roads.durations is not None and roads.distances is None
            for roads in (self.roads, *self.own_roads.values())
        )
        ways = {(self._profile(vehicle), vehicle.speed_factor) for vehicle in self.vehicles}
        self.travel_alike = ways == {("", self.vehicles[0].speed_factor)}
        windows = [window for job in self.jobs for window in job.time_windows]
        windows += [vehicle.time_window for vehicle in self.vehicles if vehicle.time_window]
        first = min((t for window in windows for t in window if _FIRST_UNIX_TIME < t < _NEVER), default=0)
        self.midnight = first - first % _DAY_SECONDS
        starts = {self._site(vehicle.origin) for vehicle in self.vehicles if vehicle.origin}
        self.calls_at = Counter([*starts, *(self._site(job.spot) for job in self.jobs)])
        self.setups = {job.id: self._setup(job) for job in self.jobs if self._sets_up_once(job)}

    def _profile(self, vehicle: Vehicle) -> str:
        """A name that has matrices stays as it is written. The only profile of a file needs none."""
        has_matrices = self.roads.durations is not None or self.roads.distances is not None
        if len(self.file.profiles) == 1 and (has_matrices or vehicle.profile == "car"):
            return ""
        return vehicle.profile if has_matrices else profile_in(vehicle.profile) or vehicle.profile

    def _site(self, spot: Spot) -> Hashable:
        return spot.position if spot.row is None else spot.row

    def _setup(self, job: Job) -> float:
        return max(map(job.setup_seconds, self.types))

    def _shares_place(self, job: Job) -> bool:
        return self.calls_at[self._site(job.spot)] > 1

    def _sets_up_once(self, job: Job) -> bool:
        """Elsewhere the setup is simply a part of the service."""
        setup = self._setup(job)
        has_matrix = self.roads.durations is not None or len(self.jobs) <= MOST_ROAD_PLACES
        fits = all(end - start >= setup for start, end in job.time_windows)
        return bool(setup) and self._shares_place(job) and has_matrix and fits and self.travel_alike

    def shared_setups(self) -> Setups:
        sites = {id_: self._site(spot) for spot, id_ in self.depot_ids.items()}
        sites |= {job.id: self._site(job.spot) for job in self.jobs}
        factor = self.vehicles[0].speed_factor  # which a setup, as part of a drive, will be divided by
        return Setups({id_: seconds / 60 * factor for id_, seconds in self.setups.items()}, sites)

    def problem(self) -> Problem:
        spots = [*self.depot_ids, *(job.spot for job in self.jobs)]
        positions = [spot.position for spot in spots if spot.position]
        on_earth = all(abs(x) <= 180 and abs(y) <= 90 for x, y in positions)
        return Problem(
            geographic=on_earth or self.roads.durations is None,
            fleet=list(
                map(self._vehicle, self.vehicles, told_apart([one_line(v.name) for v in self.vehicles]))
            ),
            depots=[{"id": id_} | _position(spot) for spot, id_ in self.depot_ids.items()],
            stops=[self._stop(job) for job in self.jobs],
            travel=self._travel(spots),
            not_planned=list(self._not_planned()),
        )

    def _stop(self, job: Job) -> dict[str, Any]:
        demand, loads = _measures(job.delivery or job.amount)
        pickup, pickups = _measures(job.pickup if self.has_pickups else ())
        setup = self.setups.get(job.id, 0.0)
        windows = [self._window((start + setup, end)) for start, end in sorted(job.time_windows)]
        opens, closes = windows[0] if windows else (None, None)
        return _position(job.spot) | {
            "id": job.id,
            "name": one_line(job.description),
            "demand": demand or 0,
            "loads": loads,
            "pickup": pickup,
            "pickups": pickups,
            "service": max(max(map(job.seconds, self.types)) - setup, 0) / 60,
            "deliver_to": self.links.get(job.id),
            "skills": job.skills,
            "priority": (job.priority or _LOWEST_PRIORITY) if self.has_priorities else None,
            "opens": opens,
            "closes": closes,
            "more_windows": [(start, _NEVER / 60 if end is None else end) for start, end in windows[1:]],
        }

    def _vehicle(self, vehicle: Vehicle, name: str) -> dict[str, Any]:
        start, end = vehicle.origin or vehicle.destination, vehicle.destination
        if start is None:
            raise InputError(f"vehicle {vehicle.id} has neither a start nor an end.")
        capacity, capacities = _measures(vehicle.capacity)
        # Where minutes stand for distances, they are those of a speed factor of 1.
        seconds = 60 / vehicle.speed_factor
        limit, unit = (
            (vehicle.max_travel_time, seconds) if self.counts_minutes else (vehicle.max_distance, 1000)
        )
        fields: dict[str, Any] = {
            "name": name,
            "count": 1,
            "depot": self.depot_ids[start],
            "end": LAST_STOP if end is None else None if end == start else self.depot_ids[end],
            "capacity": _NO_CAPACITY if capacity == 0 else capacity,
            "capacities": capacities,
            "skills": vehicle.skills,
            "max_stops": vehicle.max_tasks,
            "max_distance": None if limit is None else limit / unit,
            "fixed_cost": vehicle.costs.fixed,
            "profile": self._profile(vehicle),
            "speed_factor": vehicle.speed_factor,
        }
        if self.counts_minutes:
            fields["cost_per_distance"] = vehicle.costs.per_hour / 60 / vehicle.speed_factor
        elif self._pays_by_the_hour:
            fields |= {"cost_per_distance": vehicle.costs.per_km, "cost_per_hour": vehicle.costs.per_hour}
        if vehicle.time_window:
            fields["shift_start"], fields["shift_end"] = self._window(vehicle.time_window)
        if pause := vehicle.planned_break:
            fields |= {"break_length": pause.service / 60, "break_always": True}
        if pause and pause.time_windows:
            fields["break_from"], fields["break_to"] = self._window(pause.time_windows[0])
        return fields

    @property
    def _pays_by_the_hour(self) -> bool:
        """With neither times nor prices the cost stays the distance, of which the time is a fixed multiple."""
        priced = any("costs" in vehicle.model_fields_set for vehicle in self.vehicles)
        return not self.counts_minutes and (priced or self.roads.durations is not None)

    def _window(self, window: Window) -> tuple[float, float | None]:
        opens, closes = (max(time - self.midnight, 0) / 60 for time in window)
        return opens, None if window[1] >= _NEVER else closes

    def _travel(self, spots: list[Spot]) -> Travel:
        names = [*["a vehicle's start or end"] * len(self.depot_ids), *(f"job {job.id}" for job in self.jobs)]

        def table(matrix: Matrix | None, unit: float) -> Matrix | None:
            if matrix is None:
                return None
            for name, spot in zip(names, spots, strict=True):
                if spot.row is None or spot.row >= len(matrix.values):
                    has = "no index" if spot.row is None else f"the index {spot.row}"
                    raise InputError(
                        f"{name} has {has}, and the matrix has rows 0 to {len(matrix.values) - 1}."
                    )
            rows = [spot.row or 0 for spot in spots]
            values = matrix.values[np.ix_(rows, rows)]
            return Matrix(np.where(values < NO_ROAD, values / unit, NO_ROAD))

        def tables(roads: Matrices) -> dict[str, Any]:
            times = table(roads.durations, 60)
            return {
                "times": times,
                "distances": times if self.counts_minutes else table(roads.distances, 1000),
            }

        modes = [ModeTravel(mode=Mode(name), **tables(roads)) for name, roads in self.own_roads.items()]
        return Travel(**tables(self.roads), modes=modes)

    def notices(self) -> Iterator[str]:
        yield "Read as VROOM's input: its seconds became minutes, and its metres km."
        if self.midnight:
            day = date(1970, 1, 1) + timedelta(seconds=self.midnight)
            yield f"Its times are Unix times, and are shown in UTC from midnight on {day}."
        if self.has_priorities:
            yield "Jobs have priorities, so each is optional: where not all fit, the largest numbers are served."
        if self._pays_by_the_hour and any(vehicle.costs.per_hour for vehicle in self.vehicles):
            yield "'per_hour' is paid for the whole route here, and in VROOM for the driving alone."
        steps = (step for shipment in self.file.shipments for step in (shipment.pickup, shipment.delivery))
        ends = self.jobs[len(self.file.jobs) :]
        if renamed := [job.id for job, step in zip(ends, steps, strict=True) if step.id not in ("", job.id)]:
            yield f"Some ends of shipments share an id with another stop, so they are called {listed(renamed)}."
        if len({vehicle.name for vehicle in self.vehicles}) < len(self.vehicles):
            yield "Some vehicles share an id, so they are numbered."
        if self.setups:
            yield (
                "Where jobs share a place, 'setup' is counted once, as part of the drive there. "
                "Their service starts within their windows, and after the setup."
            )
        if any(
            self._setup(job) and self._shares_place(job) and job.id not in self.setups for job in self.jobs
        ):
            yield (
                "'setup' is counted at every job that has a window shorter than it, where vehicles travel "
                f"differently, and in a file with no matrix and over {MOST_ROAD_PLACES:,} jobs."
            )

    def _not_planned(self) -> Iterator[str]:
        for what, instead, vehicles in self._vehicle_rules():
            if vehicles:
                whose = f"vehicle{'s' if len(vehicles) > 1 else ''} {listed([vehicle.id for vehicle in vehicles])}"
                yield f"{what} is not planned for ({whose}){f': {instead}' if instead else ''}."
        if any(roads.costs is not None for roads in (self.roads, *self.own_roads.values())):
            yield "A matrix of 'costs' is not planned for: plans are priced by time and distance."
        if any(len(set(map(job.seconds, self.types))) > 1 for job in self.jobs):
            yield "'service_per_type' and 'setup_per_type' are not planned for: each job takes its longest time."
        records: list[Foreign] = [self.file, *self.jobs, *self.vehicles, *self.file.matrices.values()]
        records += [part for one in self.file.shipments for part in (one, one.pickup, one.delivery)]
        records += [part for vehicle in self.vehicles for part in (vehicle.costs, *vehicle.breaks)]
        if unread := unread_keys(records):
            yield f"These keys are unknown, and not planned for: {listed(unread, most=20)}."

    def _vehicle_rules(self) -> Iterator[tuple[str, str, list[Vehicle]]]:
        """What a rule is, what is done in its place, and the vehicles that have it."""
        fleet = self.vehicles
        breaks = [(v, pause) for v in fleet if (pause := v.planned_break)]
        yield "Starting at the first job", "routes start where they end", [v for v in fleet if not v.origin]
        if self.roads.durations is not None:
            lacking_roads = [v for v in fleet if v.profile not in (self.usual, *self.own_roads)]
            yield "A 'profile' with no matrix", f"it takes the roads of '{self.usual}'", lacking_roads
        yield "More than one break", "the longest is kept", [v for v, _ in breaks if len(v.breaks) > 1]
        yield (
            "A break's second window",
            "the first is kept",
            [v for v, b in breaks if len(b.time_windows) > 1],
        )
        yield "A break's 'max_load'", "", [v for v, pause in breaks if pause.max_load]
        yield "A given order of 'steps'", "", [v for v in fleet if v.steps]
        yield "'per_task_hour'", "", [v for v in fleet if v.costs.per_task_hour]
        if self.counts_minutes:
            lacking = "the file has no 'distances'"
            yield "'max_distance'", lacking, [v for v in fleet if v.max_distance is not None]
            yield "'per_km'", lacking, [v for v in fleet if v.costs.per_km]
        else:
            yield "'max_travel_time'", "", [v for v in fleet if v.max_travel_time is not None]


def _with_shipments(file: VroomFile) -> tuple[list[Job], dict[str, str]]:
    """The jobs and then both ends of each shipment, and the delivery of each collection.

    VROOM numbers jobs, pickups and deliveries apart, so an id may come once in each.
    """
    steps = [step for shipment in file.shipments for step in (shipment.pickup, shipment.delivery)]
    uses = Counter(task.id for task in (*file.jobs, *steps))
    jobs, links, taken = list(file.jobs), {}, set(uses)
    for number, shipment in enumerate(file.shipments, start=1):
        ids = []
        for end, step in enumerate((shipment.pickup, shipment.delivery)):
            own = step.id
            if not own or uses[own] > 1:
                own = end_ids(own or str(number))[end]
                own = free_name(own, taken, first=2) if own in taken else own
                taken.add(own)
            ids.append(own)
        jobs += shipment.as_jobs(*ids)
        links[ids[0]] = ids[1]
    return jobs, links


def _position(spot: Spot) -> dict[str, Any]:
    return dict(zip("xy", spot.position or (), strict=False))


def _measures(amounts: Sequence[float]) -> tuple[float | None, dict[str, float]]:
    """The first measure, and the others by name."""
    return next(iter(amounts), None), {f"measure {n}": amount for n, amount in enumerate(amounts[1:], 2)}
