"""Looks for the best site for a depot or a tip, by turns of locating and routing.

Sites are screened by what a plan's routes would cost from each. The likeliest are then solved, and the winner's
routes screen the sites again, on a finer grid around it.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from hedgeroute.decide.what_if.amounts import position_text
from hedgeroute.decide.what_if.options import Change
from hedgeroute.decide.what_if.site_changes import site_of
from hedgeroute.decide.what_if.trial import Trial, to_take
from hedgeroute.decide.what_if.work import Work
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.streets import with_streets
from hedgeroute.problem import editing
from hedgeroute.problem.fitting import plan_within
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.places import ReloadPlace
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.travel import NO_ROAD

Point = tuple[float, float]
# A node, or an array of them.
Nodes = Any

SITES_SOLVED, SITE_SHARE = 6, 0.08
_GRID, _FINE_GRID, _REFINEMENTS = 12, 7, 2
_MOST_PLACES = 600
# Sites that are solved lie at least this share of the area's diagonal apart.
_APART = 0.08
_FIRST_SEARCH = 200


def best_site(
    problem: Problem, change: Change, trial_at: Callable[[Change], Trial], plan: Plan, work: Work
) -> tuple[Change, Trial]:
    """The change with a position, and its trial. `problem` is that before the change."""
    x, y = problem.network.x, problem.network.y
    middle, size = np.array([x.max() + x.min(), y.max() + y.min()]) / 2, np.array([np.ptp(x), np.ptp(y)])
    tried: dict[Point, tuple[Change, Trial]] = {}

    def attempt(site: Point, start: Plan) -> None:
        placed = change.replace(value=position_text(*site, problem))
        tried[site] = placed, trial_at(placed)
        tried[site][1].offer([start])
        work.search(tried[site][1], [start], SITE_SHARE, _FIRST_SEARCH)

    def leader() -> Point:
        bests = {site: trial.best for site, (_, trial) in tried.items()}
        best = to_take(list(bests.values()), next(iter(tried.values()))[1].pricer.settings.good_days)
        return next(site for site, own in bests.items() if own is best)

    screen = _Screen(problem, change, _grid(middle, size, _GRID))
    for site in screen.likeliest(plan, _APART * float(np.hypot(*size)))[: SITES_SOLVED - _REFINEMENTS]:
        attempt(site, plan)
    for _ in range(_REFINEMENTS):
        size, best = size / (_FINE_GRID - 2), tried[leader()][1].best
        screen = _Screen(problem, change, _grid(np.array(leader()), size, _FINE_GRID))
        if (site := screen.best_for(best, tried[leader()][1].problem)) not in tried:
            attempt(site, best)
    plans = tried[leader()][1].leaders
    for _, trial in tried.values():
        trial.offer(plans)
    return tried[leader()]


def _grid(middle: Floats, size: Floats, count: int) -> list[Point]:
    across, up = (middle[:, None] + size[:, None] * np.linspace(-0.5, 0.5, count)).round(5).tolist()
    return [(x, y) for x in across for y in up]


class _Screen:
    """The sites are the problem's own places, and a grid wherever its ways can be measured as theirs were."""

    def __init__(self, problem: Problem, change: Change, grid: Sequence[Point]) -> None:
        self.problem, self.is_new = problem, change.what.startswith("new")
        self.is_depot = change.what.endswith("depot")
        self.moved = None if self.is_new else site_of(problem, change).id
        travel, survey = problem.travel, problem
        if travel.streets or not (travel.distances or travel.times or travel.arcs):
            ids = editing.free_ids(problem, "site", len(grid))
            extra = [ReloadPlace(id=id_, x=x, y=y) for id_, (x, y) in zip(ids, grid, strict=True)]
            same = {place.id: place.id for place in problem.places}
            survey = with_streets(editing.rebuilt(problem, [*problem.places, *extra], same), ReadOptions())
        own, far = len(problem.places), survey.travel.streets.far_snaps if survey.travel.streets else {}
        nodes = [*range(0, own, 1 + own // _MOST_PLACES), *range(own, len(survey.places))]
        usable = (
            node
            for node in nodes
            if editing.ESTIMATED not in survey.places[node].attributes and survey.places[node].id not in far
        )
        self.sites, self.survey = np.array(list(usable) or [0]), survey

    def likeliest(self, plan: Plan, apart: float) -> list[Point]:
        """The best by each estimate in turn, and then the next best that lie `apart` from those."""
        plan = plan_within(plan, self.problem)
        estimates = [self._as_driven(plan, self.problem), self._cut_anew(plan), self._radial()]
        ranked = np.array([self.sites[estimate.argsort(kind="stable")] for estimate in estimates])
        picks: list[Point] = []
        for site in map(self._point, ranked.T.ravel().tolist()):
            if all(np.hypot(*np.subtract(site, other)) > apart for other in picks):
                picks.append(site)
        return picks

    def best_for(self, plan: Plan, placed: Problem) -> Point:
        """For the very routes of a plan of the problem that has the site `placed` somewhere."""
        return self._point(int(self.sites[self._as_driven(plan, placed).argmin()]))

    def _point(self, node: int) -> Point:
        return float(self.survey.network.x[node]), float(self.survey.network.y[node])

    def _as_driven(self, plan: Plan, placed: Problem) -> Floats:
        """Each call at the site is made elsewhere. A site that is yet to be added takes the calls that it betters."""
        added = next((place.id for place in placed.places if place.id not in self.problem.node_of), None)
        costs = np.zeros(len(self.sites))
        for route in plan.routes:
            vehicle = placed.vehicle_type(route.vehicle_type)
            walk = [placed.places[node].id for node in placed.walk(route.path, vehicle)]
            change = np.zeros(len(self.sites))
            for at, place in enumerate(walk):
                is_end = at in (0, len(walk) - 1)
                is_rival = self.is_new and not added and is_end == self.is_depot
                if place in (self.moved, added) or (is_rival and place not in placed.index_of):
                    node = self.problem.node_of.get
                    before, after = (node(walk[n]) if 0 <= n < len(walk) else None for n in (at - 1, at + 1))
                    now = self._via(vehicle, before, self.problem.node_of[place], after) if is_rival else 0.0
                    change += self._via(vehicle, before, self.sites, after) - now
            costs += np.minimum(change, 0) if self.is_new and not added else change
        return costs

    def _cut_anew(self, plan: Plan) -> Floats:
        """Each trip's stops are a loop, which the site joins where that adds least."""
        costs = np.zeros(len(self.sites))
        for vehicle, stops in self._trips(plan):
            added = self._joining(vehicle, stops, self.sites)
            if self.is_new:
                added = np.minimum(added, self._joining(vehicle, stops, self._rivals()).min())
            costs += added
        return costs

    def _joining(self, vehicle: VehicleType, stops: Nodes, sites: Nodes) -> Floats:
        before, after = stops[:, None], np.roll(stops, -1)[:, None]
        return (self._via(vehicle, before, sites, after) - self._cost(vehicle, before, after)).min(axis=0)

    def _radial(self) -> Floats:
        """Each stop's way there and back, by its share of a load, on the roomiest vehicle that has a road."""
        step = 1 + len(self.problem.stops) // _MOST_PLACES
        stops = np.arange(len(self.problem.stops))[::step, None] + len(self.problem.depots)
        costs = self._there_and_back(stops, self.sites)
        if self.is_new:
            costs = np.minimum(costs, self._there_and_back(stops, self._rivals()).min(axis=1, keepdims=True))
        return (np.array(self.problem.typical_demands[::step]) + 1e-9) @ costs

    def _there_and_back(self, stops: Nodes, sites: Nodes) -> Floats:
        fleet = sorted(self.problem.fleet, key=lambda own: (own.count != 0, own.room), reverse=True)
        costs = np.full((len(stops), len(sites)), np.inf)
        for network in dict.fromkeys(map(self.survey.network_of, fleet)):
            vehicle = next(own for own in fleet if self.survey.network_of(own) is network)
            has_road = network.distance(stops, sites) + network.distance(sites, stops) < NO_ROAD
            costs = np.where(np.isinf(costs) & has_road, self._via(vehicle, stops, sites, stops), costs)
        return np.minimum(costs, NO_ROAD)

    def _rivals(self) -> Nodes:
        places = self.problem.depots if self.is_depot else self.problem.reloads or self.problem.depots
        return np.array([self.problem.node_of[place.id] for place in places])

    def _trips(self, plan: Plan) -> Iterator[tuple[VehicleType, Nodes]]:
        for route in plan.routes:
            for is_stop, places in groupby(route.path, self.problem.index_of.__contains__):
                if is_stop:
                    nodes = np.array([self.problem.node_of[place] for place in places])
                    yield self.problem.vehicle_type(route.vehicle_type), nodes

    def _via(self, vehicle: VehicleType, before: Nodes, sites: Nodes, after: Nodes) -> Floats:
        """A route's start has nothing `before` it, and its end nothing `after`."""
        there = 0.0 if before is None else self._cost(vehicle, before, sites)
        return np.add(there, 0.0 if after is None else self._cost(vehicle, sites, after))

    def _cost(self, vehicle: VehicleType, origins: Nodes, destinations: Nodes) -> Floats:
        network = self.survey.network_of(vehicle)
        driving = vehicle.cost_per_hour / 60 * network.plain_time(origins, destinations)
        return driving + (vehicle.cost_per_distance or 1e-3) * network.distance(origins, destinations)
