"""Each customer's allowed patterns of days, with the load and the risk of every visit."""

from collections.abc import Iterable
from functools import cached_property

from hedgeroute.models.demand.loads import CHANCE_TOLERANCE
from hedgeroute.models.week_fills import gathered, room_beliefs
from hedgeroute.models.week_spacing import Days, lasting, spread
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Quantity
from hedgeroute.problem.week import Pattern, Week


class Patterns:
    """Without `visits` or a container, a customer is visited once a week. With both, `visits` is the least.

    The two ends of a pair share their days, and the collection says how often.
    """

    def __init__(self, problem: Problem, week: Week) -> None:
        self.problem, self.week = problem, week
        self._pair_of = {end: pair for pair in problem.pairs for end in pair}
        self._open_days: dict[object, Days] = {}
        self._visits: dict[tuple[str, int], tuple[Quantity, float]] = {}

    @cached_property
    def allowed(self) -> dict[str, tuple[Pattern, ...]]:
        """By id, the fewest visits first. Where the days cannot give what is asked, the nearest to it."""
        return {
            stop.id: tuple(self._pattern(stop.id, days) for days in self.choices(stop.id))
            for stop in self.problem.stops
        }

    def choices(self, stop_id: str) -> tuple[Days, ...]:
        """The days of its allowed patterns."""
        stop, open_days = self._ends(stop_id)[0], self.open_days(stop_id)
        if stop.visits == 0:
            return ((),)
        if not open_days:
            return ()
        longest = self.longest_gap(stop.id)
        if stop.visits is None and stop.fills is not None and stop.container is not None:
            return lasting(self.week, open_days, longest)
        return spread(self.week, open_days, self.week.visits_in_all(stop.visits), longest)

    def on(self, stop_id: str, days: Iterable[int]) -> Pattern:
        """The pattern of any days, allowed or not."""
        return self._pattern(stop_id, tuple(sorted(set(days))))

    def open_days(self, stop_id: str) -> Days:
        """The driving days that it allows, and on which a vehicle works that may serve it."""
        ends, week = self._ends(stop_id), self.week
        key = tuple((stop.days, stop.skills, stop.vehicle_types) for stop in ends)
        if key not in self._open_days:
            fleet = [own for own in self.problem.fleet if own.count != 0 and all(map(own.may_serve, ends))]
            self._open_days[key] = tuple(
                day
                for day in week.driving_days
                if all(week.allows(stop.days, day) for stop in ends)
                and any(week.allows(vehicle.days, day) for vehicle in fleet)
            )
        return self._open_days[key]

    def fills(self, stop_id: str) -> Quantity | None:
        """A day's amount, with the template for demands applied to a plain number."""
        return self.problem.stop(stop_id).fills and self.problem.amounts[self.problem.index_of[stop_id]]

    def beliefs(self, stop_id: str) -> tuple[float, ...]:
        """By the number of days since a visit, the belief that its container has lasted."""
        if (fills := self.fills(stop_id)) is None:
            return (1.0,) * (self.week.length + 1)
        return room_beliefs(fills, self.problem.stop(stop_id).container, self.week.length)

    def longest_gap(self, stop_id: str) -> int:
        """The most days that its container lasts with the belief asked."""
        return sum(belief >= self.week.min_room - CHANCE_TOLERANCE for belief in self.beliefs(stop_id)) - 1

    def _ends(self, stop_id: str) -> list[Stop]:
        return [self.problem.stop(end) for end in self._pair_of.get(stop_id, (stop_id,))]

    def _pattern(self, stop_id: str, days: Days) -> Pattern:
        visits = [self._visit(stop_id, gap) for gap in self.week.gaps(days)]
        return Pattern(days, tuple(load for load, _ in visits), tuple(risk for _, risk in visits))

    def _visit(self, stop_id: str, gap: int) -> tuple[Quantity, float]:
        if (stop_id, gap) not in self._visits:
            load, fills = self.problem.amounts[self.problem.index_of[stop_id]], self.fills(stop_id)
            if fills is not None:
                load = gathered(
                    fills, gap, self.problem.stop(stop_id).container if self.week.capped else None
                )
            self._visits[stop_id, gap] = load, 1 - self.beliefs(stop_id)[gap]
        return self._visits[stop_id, gap]
