"""The whole week on one screen: its map, who is visited when, and cost against overflows."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from hedgeroute.decide.week.result import WeekResult
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.present.board import ground
from hedgeroute.present.board.lanes import Data, legs_of
from hedgeroute.present.board.view import Piece
from hedgeroute.present.maps import tile_server
from hedgeroute.present.maps.positions import positions
from hedgeroute.present.week import words
from hedgeroute.present.week.calendar import left_out
from hedgeroute.present.week.strip import day_colour
from hedgeroute.problem.result import Route
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import counted


class Overview:
    """For one table and its terms. It remembers the routes that it has drawn."""

    def __init__(self, patterns: Patterns, server: str | None) -> None:
        self.patterns, self.server, self.table = patterns, server, patterns.problem
        self._ground = lru_cache(maxsize=1)(lambda _tiles: Piece.of(ground.ground(self.table)))
        self._streets, self._points = Piece.of(ground.streets(self.table)), positions(self.table)
        self._possible = {
            stop.id: tuple(sorted(set().union(*patterns.choices(stop.id)))) for stop in self.table.stops
        }
        self._line = lru_cache(maxsize=2000)(self._new_line)

    def view(self, week: WeekResult) -> tuple[Data, dict[str, Any]]:
        """The view, and the pieces that it names."""
        places, customers = self._ground(tile_server.chosen()), Piece.of(list(self._customers(week)))
        lines = [
            self._line(day, route.path, route.vehicle_type)
            for day, plan in week.plans.items()
            for route in plan.routes
        ]
        scene = {"ground": places.name, "streets": self._streets.name, "lanes": [own.name for own in lines]}
        view = {"map": scene | {"tray": [], "pinned": []}, "customers": customers.name, "front": front(week)}
        return view, dict([places, self._streets, customers, *lines])

    def _new_line(self, day: int, path: tuple[str, ...], vehicle_type: str | None) -> Piece:
        legs = legs_of(self.table, self._points, Route.along(self.table, path, vehicle_type), self.server)
        return Piece.of({"number": day, "colour": day_colour(day), "calls": [], "legs": legs})

    def _customers(self, week: WeekResult) -> Iterator[Data]:
        terms, missed = week.week, left_out(week)
        for stop in self.table.stops:
            days, allowed = week.visits[stop.id], self._possible[stop.id]
            lines = [words.days_named(terms, days) or "It has no day"]
            if stop.id in missed:
                lines.append(f"Left out on {words.days_named(terms, missed[stop.id])}")
            if allowed and allowed not in (terms.driving_days, days):
                lines.append(f"Possible on {words.days_named(terms, allowed)}")
            if stop.fills is not None and stop.container is not None and days:
                lasts = 1 - max(self.patterns.on(stop.id, days).risks)
                lines.append(f"Chance that it lasts to its next visit: {formats.percent(lasts)}")
            yield {
                "id": stop.id,
                "days": days,
                "allowed": allowed,
                "missed": missed.get(stop.id, []),
                "lines": lines,
            }


@lru_cache(maxsize=2)
def overview_of(patterns: Patterns, server: str | None) -> Overview:
    return Overview(patterns, server)


def front(week: WeekResult) -> Data | None:
    """Overflows run across and cost up. None where there is nothing to choose between."""
    if len(week.front) < 2 or week.overflows is None:
        return None
    risks = [week.overflows, *(own.overflows for own in week.front)]
    costs = [week.cost, *(own.cost for own in week.front)]

    def point(cost: float, risk: float, unserved: int, is_taken: bool) -> Data:
        said = [formats.money(cost, week.problem), words.overflows(risk, week.week)]
        said += [f"{counted(unserved, 'visit')} left out"] if unserved else []
        return {
            "at": [_share(risk, risks), _share(cost, costs)],
            "text": " · ".join(said),
            "isTaken": is_taken,
        }

    what = "empty tanks" if week.week.capped else "overflows"
    return {
        "title": f"Cost against {what} {words.period(week.week)}. Click a point to take it.",
        "points": [
            point(own.cost, own.overflows, own.unserved, own.visits == week.visits) for own in week.front
        ],
        "now": point(week.cost, week.overflows, week.unserved, True),
        "across": [words.overflows(end(risks), week.week) for end in (min, max)],
        "up": [formats.money(end(costs), week.problem) for end in (min, max)],
    }


def _share(value: float, values: list[float]) -> float:
    return (value - min(values)) / ((max(values) - min(values)) or 1.0)
