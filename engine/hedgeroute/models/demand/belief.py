"""Belief and plausibility that a load fits (Helal et al. 2018, section 3.1)."""

from collections.abc import Container, Sequence
from functools import lru_cache, partial
from typing import Any, ClassVar

import numpy as np

from hedgeroute.models.demand.credibility import TENTHS
from hedgeroute.models.demand.grid import Floats, Sets
from hedgeroute.models.demand.loads import LoadModel
from hedgeroute.models.demand.sums import chances_within
from hedgeroute.models.figure import Figure, extreme
from hedgeroute.models.model import USUAL_LEVEL
from hedgeroute.models.running_law import Term, chances_to_pass
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Law, known
from hedgeroute.problem.route.driving import Hold, take_on
from hedgeroute.problem.route.trips import Trip
from hedgeroute.problem.settings import Level, Settings
from hedgeroute.problem.uncertainty import all_demands, other_amounts

# A kind of day on one trip: its mass, and for each case the stops' focal sets.
RouteDay = tuple[float, list[list[Sets]]]


def ends_within(route: Sequence[Sets], capacity: int, upper: bool) -> Floats:
    """Bounds (two rows) on the chance that the upper, or lower, ends of the focal sets fit through each stop."""
    terms = [(sets.highs if upper else sets.lows, sets.masses) for sets in route]
    if sum(int(values.max()) for values, _ in terms) <= capacity:
        return np.ones((2, len(route)))
    packed = tuple((values.tobytes(), masses.tobytes()) for values, masses in terms)
    return _within(packed, capacity, tuple(sets.continuous for sets in route)).copy()


@lru_cache(maxsize=16)
def _within(packed: tuple[tuple[bytes, bytes], ...], capacity: int, smooth: tuple[bool, ...]) -> Floats:
    """Remembered, because a route's recourse needs the same sums as its belief."""
    terms = [(np.frombuffer(values, np.int64), np.frombuffer(masses)) for values, masses in packed]
    return np.array(chances_within(terms, capacity, smooth))


class BeliefLoads(LoadModel):
    """The first measure's demands are uncertain. A route is as sure as its weakest trip.

    A route's figures also hold, under `fits:N`, the belief that all its trips fit in case N of the kinds of day.
    """

    description = "each load must fit with the belief asked"
    weakest: ClassVar[tuple[str, ...]] = ("belief", "plausibility")
    objectives: ClassVar[tuple[str, ...]] = ("belief", "plausibility", "day_belief")
    refuses: ClassVar[Container[str]] = ("uncertain_pairs",)
    instead = "typical"

    @staticmethod
    def defaults(problem: Problem, settings: Settings) -> dict[str, Any]:
        if settings.min_belief or settings.min_plausibility or settings.min_day_belief:
            return {}
        unbounded = any(isinstance(demand, Law) for demand in all_demands(problem))
        sweep = (
            (USUAL_LEVEL,)
            if settings.sweeps_another
            else (*TENTHS[:-1], 0.95, 0.99, 0.999 if unbounded else 1.0)
        )
        swept = next((name for name in BeliefLoads.objectives if name in settings.objectives), "belief")
        return {f"min_{swept}": sweep}

    @staticmethod
    def check(problem: Problem, settings: Settings) -> list[str]:
        if all(amount.is_known for amount in other_amounts(problem)):
            return []
        return [
            f"Under the {settings.demand_model} model only the demand is uncertain: other measures and pickups "
            "count at their typical values. The stress test plays them all."
        ]

    def load_limit(self, vehicle: VehicleType) -> float:
        return np.inf

    def counted_demands(self, level: Level) -> Floats:
        if not (level.belief or level.plausibility or level.day_belief):
            return np.zeros(len(self.problem.stops))
        cases = [case for day in self.cargo.days for case in day.cases]
        return np.min([[demand.least for demand in case] for case in cases], axis=0)

    def figures(self, trips: Sequence[Trip], vehicle: VehicleType) -> dict[str, Figure]:
        figures = super().figures(trips, vehicle)
        fits = {
            upper: [self._fits(trip, vehicle, upper)[..., -1] for trip in trips] for upper in (True, False)
        }
        for name, upper in (("belief", True), ("plausibility", False)):
            each = [Figure.within(*self._over_kinds(fit, upper)) for fit in fits[upper]]
            figures[name] = extreme(each or [Figure(1.0)], highest=False)
        cases = sum(len(day.cases) for day in self.problem.days)
        all_trips = np.prod([np.ones((cases, 2)), *fits[True]], axis=0)
        figures |= {f"fits:{case}": Figure.within(*bounds) for case, bounds in enumerate(all_trips)}
        return figures | self.plan_figures([figures])

    def plan_figures(self, routes: Sequence[dict[str, Figure]]) -> dict[str, Figure]:
        """Within one case of one kind of day the trips are independent, so their beliefs multiply."""
        bounds = np.ones((sum(len(day.cases) for day in self.problem.days), 2))
        for figures in routes:
            fits = (figures[f"fits:{case}"] for case in range(len(bounds)))
            bounds *= [(fit.value - fit.error, fit.value + fit.error) for fit in fits]
        return {"day_belief": Figure.within(*self._over_kinds(bounds, upper=True))}

    def chances_of_overflow(self, trip: Trip, vehicle: VehicleType) -> list[tuple[float, float]]:
        belief, plausibility = (self._over_kinds(self._fits(trip, vehicle, up), up) for up in (True, False))
        return list(zip((1 - plausibility[1]).tolist(), (1 - belief[0]).tolist(), strict=True))

    def trip_days(self, trip: Trip) -> list[RouteDay]:
        """A load that is on board already comes first, as one more stop."""
        aboard = [self.grid.sets(known(float(trip.hold.peak[0])))] if trip.hold.peak[0] else []
        return [
            (
                day.mass,
                [[*aboard, *(self.grid.sets(case[stop]) for stop in trip.stops)] for case in day.cases],
            )
            for day in self.cargo.days
        ]

    def _fits(self, trip: Trip, vehicle: VehicleType, upper: bool) -> Floats:
        """Cases by two bounds by stops: the chance that the upper, or lower, ends fit through each stop."""
        capacity, count = self.capacity_steps(vehicle), len(trip.stops)
        cases = [case for _, own in self.trip_days(trip) for case in own]
        exchanged = self.cargo.exchanged(trip, self.cargo.picked, self.cargo.collected)[:, 0]
        if not exchanged.any():
            return np.array([ends_within(case, capacity, upper)[:, -count:] for case in cases])
        picked = self.grid.steps(trip.hold.picked[0] + exchanged.cumsum()).tolist()
        start = float(self.grid.steps(trip.hold.peak[0]))
        terms = [
            [
                Term(
                    (sets.highs if upper else sets.lows).astype(np.float64),
                    sets.masses,
                    partial(_peak, so_far),
                    capacity,
                )
                for sets, so_far in zip(case[-count:], picked, strict=True)
            ]
            for case in cases
        ]
        return np.array([chances_to_pass(start, case) for case in terms])

    def _over_kinds(self, by_case: Floats, upper: bool) -> Floats:
        """Belief needs every case of a kind of day to fit, and plausibility any."""
        days = self.problem.days
        kinds = np.split(by_case, np.cumsum([len(day.cases) for day in days])[:-1])
        chances = (
            day.mass * (cases.min(0) if upper else cases.max(0))
            for day, cases in zip(days, kinds, strict=True)
        )
        return np.round(sum(chances), 12)


def _peak(picked: float, peak: Floats, delivered: Floats) -> Floats:
    return take_on(Hold(peak, 0.0), delivered, picked).peak
