"""Puts together what one thread needs to price routes: the models' kernels and tables, and a memory of prices."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.linking import Link
from hedgeroute.search.pricing.belief import price_belief
from hedgeroute.search.pricing.lateness import price_lateness
from hedgeroute.search.pricing.load_tables import load_scratch
from hedgeroute.search.pricing.loads import TRIP_PRICE
from hedgeroute.search.pricing.on_time import price_on_time
from hedgeroute.search.pricing.overflow import price_overflow
from hedgeroute.search.pricing.overflow_tables import no_overflows
from hedgeroute.search.pricing.pair_overflow import price_pair_overflow
from hedgeroute.search.pricing.recourse import price_recourse
from hedgeroute.search.pricing.route import ASKED, MEMBERSHIP, Likeness, Pricing, Trouble
from hedgeroute.search.pricing.skip import price_skip
from hedgeroute.search.pricing.soft import price_soft
from hedgeroute.search.pricing.time_tables import time_scratch
from hedgeroute.search.pricing.times import TIME_PRICE, TimeTables, price_duration
from hedgeroute.search.running.encoding import Encoding, Routes
from hedgeroute.search.running.task import Task

_MEMORY_SIZE = 2**18
# By the field of the tables' mode that says that a model is in use.
_LOAD_MODELS = {"belief": price_belief, "recourse": price_recourse}
_TIME_MODELS = {"skip": price_skip, "soft": price_soft, "on_time": price_on_time}


class Pricers:
    """One per thread. Its remembered prices outlive a task. `longest_walk` counts stops and reloads."""

    def __init__(self, encoding: Encoding, longest_walk: int) -> None:
        self.encoding, settings = encoding, encoding.pricer.settings
        loads = encoding.load_tables.replace(
            cases=encoding.load_tables.cases.copy(), scratch=load_scratch(longest_walk)
        )
        instance, mode = encoding.instance(settings.sweep[0]), loads.mode[0]
        times = encoding.time_tables.replace(scratch=time_scratch(instance, longest_walk))
        load_model = next((model for name, model in _LOAD_MODELS.items() if mode[name]), None)
        time_model = next((model for name, model in _TIME_MODELS.items() if times.mode[name][0]), None)
        if settings.scenarios:  # the papers' sampled days stand in for the recourse model
            load_model = None
        if settings.solver != "auto" and any(kind.max_duration for kind in encoding.kinds):
            time_model = time_model or price_duration

        asked = np.zeros(1, ASKED)
        asked["first_stop"], asked["last_stop"] = encoding.stop_nodes[0], encoding.stop_nodes[-1]
        self._has_models, self._longest_walk = (bool(load_model), bool(time_model)), longest_walk
        asked["in_order"] = mode["recourse"] or loads.typical["pickup"].any()
        trips = np.zeros(_MEMORY_SIZE if load_model else 1, TRIP_PRICE)
        walks = np.zeros(_MEMORY_SIZE if time_model or encoding.can_be_late else 1, TIME_PRICE)
        walk = np.zeros(1, np.int32)
        self._pricing = Pricing(
            asked,
            trips,
            Link.to(load_model, loads, instance.distance, asked[0], 0, walk, 0, trips[0]),
            loads,
            walks,
            Link.to(time_model, instance, times, 0.0, 0, walk, walks[0]),
            times,
            self._trouble(times, is_real=False),
            self._likeness(()),
            _rows(()),
        )

    def for_task(self, task: Task) -> Pricing:
        """Valid until the next call."""
        asked, loads, level = self._pricing.asked[0], self._pricing.loads, task.level
        if loads.mode["belief"][0]:
            # No trip can be less sure than the whole day.
            asked["belief"], asked["plausibility"] = max(level.belief, level.day_belief), level.plausibility
            loads.cases["weight"][loads.cases["ends_day"]] = task.day_weights or 0.0
        asked["on_time"], asked["salt"] = level.on_time, hash((level.on_time, task.day_weights)) % 2**63
        asked["loads"], asked["times"] = self._has_models
        asked["overflow"] = bool(task.aim) and self.encoding.can_overflow
        asked["lateness"] = bool(task.aim) and self.encoding.can_be_late
        if (
            task.aim
        ):  # the trouble takes the place of the models' prices, so only their levels are left to keep
            asked["loads"] = task.aim.checks_level and loads.mode["belief"][0]
            is_level = task.aim.checks_level and self._pricing.times.mode["on_time"][0]
            asked["times"] &= is_level or not asked["lateness"]
        return self._pricing.replace(
            trouble=self._real_trouble if task.aim else self._pricing.trouble,
            likeness=self._likeness(task.likeness),
            refused=_rows(task.refused),
        )

    @cached_property
    def _real_trouble(self) -> Trouble:
        return self._trouble(self._pricing.times, is_real=True)

    def _trouble(self, times: TimeTables, is_real: bool) -> Trouble:
        """Only a search that aims at the suggestion compiles these kernels, or builds their tables."""
        encoding, walk, price = self.encoding, np.zeros(1, np.int32), np.zeros(1, TIME_PRICE)
        overflow_model, lateness_model, overflows = None, None, no_overflows()
        if is_real and encoding.can_overflow:
            aboard = np.zeros(2 * self._longest_walk, np.int32)
            overflow_model = price_pair_overflow if encoding.problem.pairs else price_overflow
            overflows = encoding.overflows.tables.replace(aboard=aboard)
        if is_real and encoding.can_be_late:
            lateness_model, times = price_lateness, encoding.played_times.replace(scratch=times.scratch)
        instance = encoding.instance(encoding.pricer.settings.sweep[0])
        return Trouble(
            Link.to(overflow_model, overflows, 0, walk, price[0]),
            overflows,
            price,
            Link.to(lateness_model, instance, times, 0, walk, price[0]),
            times,
        )

    def _likeness(self, plans: Sequence[tuple[float, Routes]]) -> Likeness:
        problem = self.encoding.problem
        memberships = np.zeros((len(plans), len(problem.places)), MEMBERSHIP)
        for members, (_, routes) in zip(memberships, plans, strict=True):
            for number, (_, nodes) in enumerate(routes, 1):
                served = self.encoding.stops_of(nodes)
                members[served] = number, len(served)
        weights = np.array([weight for weight, _ in plans], np.float64)
        return Likeness(weights, memberships, np.zeros(len(problem.places) + 1, np.int32))


def _rows(routes: Routes) -> NDArray[np.int32]:
    rows = np.zeros((len(routes), 2 + max((len(path) for _, path in routes), default=0)), np.int32)
    for row, (kind, path) in zip(rows, routes, strict=True):
        row[: 2 + len(path)] = kind, len(path), *path
    return rows
