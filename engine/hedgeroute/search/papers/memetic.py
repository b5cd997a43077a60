"""The memetic algorithms of Carmona et al. (Algorithm 2) and, for missed windows, Tedjini et al. 2021."""

import math

import numpy as np

from hedgeroute.problem.result import Generation
from hedgeroute.problem.wording.formats import level_percent
from hedgeroute.search.papers.giant_tour import (
    CROSSOVERS,
    LABEL,
    MARK,
    MUTATIONS,
    climb,
    cross,
    cut,
    mutate,
    split,
)
from hedgeroute.search.papers.lane import Lane, Tour
from hedgeroute.search.papers.moves import BLENDS, TWO_OPT, descend
from hedgeroute.search.papers.working_plan import NOISE, unpack

SIZE, TOURNAMENT, CROSSOVER_CHANCE, MUTATION_CHANCE, STALE_GENERATIONS = 60, 3, 0.8, 0.2, 15
SEARCH_CHANCE, NEIGHBOURS_TRIED = 0.02, 0.1
SKIP_MUTATION_CHANCE, SKIP_SEARCH_CHANCE = 0.01, 0.2


class _Population:
    def __init__(self, lane: Lane) -> None:
        settings, self.lane = lane.settings, lane
        self.steady = settings.time_model == "skip"
        self.crossover = CROSSOVERS.index(settings.crossover or ("ox" if self.steady else "erx"))
        self.mutation = MUTATIONS.index(settings.mutation or "swap")
        self.labels, self.marks = np.zeros(len(lane.plan.nodes), LABEL), np.zeros(len(lane.plan.nodes), MARK)
        self.orders = np.zeros((0, 0), np.int32)
        self.is_charted = True

    def evolve(self, until: float) -> None:
        """Carries on at the lane's level, until the best plan stops improving."""
        lane, stops = self.lane, self.lane.stops
        if self.orders.shape[1] != len(stops):
            size = max(len(stops), 4) if self.steady else SIZE
            self.orders = lane.random.permuted(np.tile(stops, (size, 1)), axis=1)
        self.costs = np.full(len(self.orders), math.inf)
        for number, order in enumerate(self.orders):
            if not number or lane.has_room(until):
                self.costs[number] = split(lane.plan, order, self.labels)
        stale, patience = 0, len(stops) if self.steady else STALE_GENERATIONS
        self._record()
        while stale < patience and lane.has_room(until):
            best = self.costs.min()
            self._steady_generation(until) if self.steady else self._generation(until)
            stale = 0 if self.costs.min() < best - NOISE else stale + 1
            self._record()

    def _parents(self, shape: tuple[int, ...], tournament: int) -> np.ndarray:
        drawn = self.lane.random.integers(len(self.costs), size=(*shape, tournament))
        return np.take_along_axis(drawn, self.costs[drawn].argmin(-1)[..., None], -1)[..., 0]

    def _generation(self, until: float) -> None:
        lane, plan, chances = self.lane, self.lane.plan, self.lane.random.random((3, SIZE))
        parents = self._parents((SIZE,), TOURNAMENT)
        children, costs = self.orders[parents], self.costs[parents]
        for number, child in enumerate(children):
            crossed, mutated = (
                chances[0, number & ~1] < CROSSOVER_CHANCE,
                chances[1, number] < MUTATION_CHANCE,
            )
            if crossed:
                pair = self.orders[parents[number]], self.orders[parents[number ^ 1]]
                cross(self.crossover, *pair, child, self.marks, plan.random)
            if mutated:
                mutate(self.mutation, child, plan.random)
            if crossed or mutated:
                costs[number] = split(plan, child, self.labels)
        worst, elite = costs.argmax(), self.costs.argmin()
        children[worst], costs[worst] = self.orders[elite], self.costs[elite]
        self.orders, self.costs = children, costs
        for number in dict.fromkeys((costs.argmin(), *np.flatnonzero(chances[2] < SEARCH_CHANCE))):
            if lane.has_room(until):
                costs[number] = self._climb(children[number], costs[number])

    def _climb(self, order: Tour, cost: float) -> float:
        tried = math.ceil(NEIGHBOURS_TRIED * math.comb(len(order), 2))
        kind = int(self.lane.settings.local_search == "2-opt")
        return climb(self.lane.plan, kind, order, cost, self.labels, tried)

    def _steady_generation(self, until: float) -> None:
        """As many children as there are members. Each replaces its equal in cost, or else the worst."""
        lane, plan, child = self.lane, self.lane.plan, np.empty_like(self.lane.stops)
        for one, other in self._parents((len(self.costs), 2), 2):
            if not lane.has_room(until):
                return
            cross(self.crossover, self.orders[one], self.orders[other], child, self.marks, plan.random)
            if lane.random.random() < SKIP_MUTATION_CHANCE:
                mutate(self.mutation, child, plan.random)
            elif lane.random.random() < SKIP_SEARCH_CHANCE:
                self._search_routes(child)
            cost = split(plan, child, self.labels)
            if cost <= self.costs.max():
                gaps = np.abs(self.costs - cost)
                replaced = gaps.argmin() if gaps.min() < NOISE else self.costs.argmax()
                self.orders[replaced], self.costs[replaced] = child, cost

    def _search_routes(self, order: Tour) -> None:
        if self.lane.settings.local_search:
            self._climb(order, split(self.lane.plan, order, self.labels))
        else:
            self._decode(order)
            descend(self.lane.plan, TWO_OPT, 2, BLENDS, len(order))
            order[:] = np.abs(self.lane.keep())

    def _decode(self, order: Tour) -> None:
        tour = np.empty_like(order)
        split(self.lane.plan, order, self.labels)
        cut(order, self.labels, tour)
        unpack(self.lane.plan, tour)

    def _record(self) -> None:
        lane = self.lane
        self._decode(self.orders[self.costs.argmin()])
        routes, level = int((lane.keep() < 0).sum()), max(lane.level)
        lane.activity = (
            f"Breeding plans for level {level_percent(level)}"
            if len(lane.settings.sweep) > 1
            else "Breeding plans"
        )
        if self.is_charted:
            # A member with too many routes carries a charge that is no part of its cost.
            mean = np.mean(self.costs[np.isfinite(self.costs)] % lane.state["breach"])
            number = len(lane.generations)
            lane.generations.append(
                Generation(number=number, level=level, best=lane.figures[0], mean=mean, routes=routes)
            )


def search(lane: Lane) -> None:
    """The threshold rises again and again: with the same population while it improves, and then with a new one."""
    population, record = _Population(lane), math.inf
    while True:
        total = 0.0
        for until in lane.levels():
            population.evolve(until)
            total += population.costs.min()
        population.is_charted = False
        if not population.orders.size or not lane.has_room(1.0):
            return
        if total < record - NOISE:
            record = total
        else:
            population.orders, record = population.orders[:, :0], math.inf
