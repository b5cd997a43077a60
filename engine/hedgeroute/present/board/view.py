"""A plan on the board. Its large pieces are named by their content, so that only new ones need be sent."""

import hashlib
import json
import math
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.edit import by_hand
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.edit.offers import Offer
from hedgeroute.models.pricer import NOT_VISITED
from hedgeroute.models.unserved import reason_alone
from hedgeroute.present.board import ground
from hedgeroute.present.board.lanes import Data, Lanes
from hedgeroute.present.colours import route_colour
from hedgeroute.present.maps import tile_server
from hedgeroute.problem.metrics import METRICS, TIDY_METRICS
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.wording import formats

_MOST_EXPLAINED = 20
_MOST_TICKS = 14
_MOST_DAYS = 0.5


class Piece(NamedTuple):
    name: str
    content: Any

    @staticmethod
    def of(content: Any) -> "Piece":
        return Piece(hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12], content)


class Board:
    """For one problem and its settings. It remembers the lanes that it has worked out."""

    def __init__(self, rater: Rater, server: str | None = None) -> None:
        self.rater, self.pricer, self.problem, self.server = rater, rater.pricer, rater.pricer.problem, server
        self._lanes = Lanes(rater)
        self._ground_under = lru_cache(maxsize=1)(lambda _tiles: Piece.of(ground.ground(self.problem)))
        self._lane = lru_cache(maxsize=600)(self._new_lane)
        self._outline = lru_cache(maxsize=600)(self._new_outline)
        self._reason = lru_cache(maxsize=200)(
            lambda stop: reason_alone(self.pricer, stop, self.pricer.lowest_level)
        )

    def view(self, draft: Draft, began: Mapping[str, float] | None = None) -> tuple[Data, dict[str, Any]]:
        """The view, and the pieces that it names. `began` has the ratings from which the changes are counted."""
        routes = by_hand.routes_by_vehicle(draft)
        lanes = [
            self._lane(route.path, route.waits, route.vehicle_type, vehicle, number)
            for number, (vehicle, route) in zip(
                self.pricer.roster.numbers(routes), routes.items(), strict=True
            )
        ]
        lanes = sorted([*lanes, *self._broken_down], key=lambda piece: piece.content["number"])
        view = {
            "ground": self._ground.name,
            "streets": self._streets.name,
            "lanes": [piece.name for piece in lanes],
            "axis": self._axis([piece.content for piece in lanes]),
            "figures": list(self._figures(draft.plan, began)),
            "faults": [fault for fault in draft.plan.violations if not fault.startswith("Route ")],
            "tray": list(self._tray(draft.plan)),
            "pinned": sorted(draft.pinned),
            "locked": [
                vehicle for vehicle, route in routes.items() if route.stops and route.stops in draft.locked
            ],
        }
        return view, dict([self._ground, self._streets, *lanes])

    def outline(self, plan: Plan) -> tuple[Data, dict[str, Any]]:
        """A view for the map alone, which needs no simulation."""
        lanes = [
            self._outline(route.path, route.vehicle_type, number)
            for number, route in numbered(self.problem, plan).items()
        ]
        view = {
            "ground": self._ground.name,
            "streets": self._streets.name,
            "lanes": [own.name for own in lanes],
        }
        return view | {"tray": [], "pinned": []}, dict([self._ground, self._streets, *lanes])

    def paths(self, plan: Plan) -> list[Data]:
        """For a small picture: each route's colour and the nodes that it passes."""
        problem = self.problem
        return [
            {
                "colour": route_colour(number - 1),
                "nodes": problem.walk(route.path, problem.vehicle_type(route.vehicle_type)),
            }
            for number, route in numbered(problem, plan).items()
        ]

    def offer(self, offer: Offer) -> Data:
        figures = [formats.signed_money(offer.cost_change, self.problem)]
        if offer.verdict == "breaks":
            figures.append("breaks a limit")
        elif offer.verdict == "safe" and offer.good_days < _MOST_DAYS:
            figures.append("safe on this route")  # the plan fails for another route's sake
        elif self._lanes.is_uncertain:
            figures.append(f"{formats.percent(offer.good_days)} good days")
        return {
            "vehicle": offer.vehicle,
            "text": offer.refusal or " · ".join(figures),
            "verdict": offer.verdict,
            "broken": offer.broken,
            "partner": offer.partner,
        }

    @property
    def _ground(self) -> Piece:
        return self._ground_under(tile_server.chosen())

    @cached_property
    def _streets(self) -> Piece:
        return Piece.of(ground.streets(self.problem))

    @cached_property
    def _broken_down(self) -> list[Piece]:
        roster = self.pricer.roster
        return [
            Piece.of(self._lanes.heading(vehicle, roster.number(vehicle) or 0) | _OUT_OF_SERVICE)
            for vehicle in roster.out_of_service()
        ]

    def _new_lane(
        self,
        path: tuple[str, ...],
        waits: tuple[float, ...] | None,
        kind: str | None,
        vehicle: str,
        number: int,
    ) -> Piece:
        route = Route.along(self.problem, path, kind, vehicle).replace(waits=waits)
        return Piece.of(self._lanes.lane(route, number, self.server))

    def _new_outline(self, path: tuple[str, ...], kind: str | None, number: int) -> Piece:
        return Piece.of(self._lanes.outline(path, kind, number, self.server))

    def _axis(self, lanes: list[Data]) -> Data:
        out = [lane for lane in lanes if lane["calls"]]
        first = min((lane["starts"] for lane in out), default=0.0)
        span = max((lane["ends"] - first for lane in out), default=0.0) or 60.0
        decade = 10 ** math.floor(math.log10(span / _MOST_TICKS))
        round_steps = [own * decade for own in (1, 2, 5, 10)]
        steps = [15, 30, 60, 120, 360, 720, *round_steps[-1:]] if self.problem.geographic else round_steps
        step = next(own for own in steps if span / own <= _MOST_TICKS)
        ticks = [step * n for n in range(math.floor(first / step), math.ceil((first + span) / step) + 1)]
        return {"ticks": [[tick, formats.clock(tick, self.problem)] for tick in ticks]}

    def _figures(self, plan: Plan, began: Mapping[str, float] | None) -> Iterator[Data]:
        problem, now = self.problem, self.rater.rated([plan])[0].metrics
        cost, days = (now[name] - (began or now)[name] for name in ("average_cost", "good_days"))
        simulated = f"An estimate from {self.rater.days:,} simulated days."
        yield {
            "label": "Average day" if self._lanes.is_uncertain else "Cost",
            "value": formats.money(now["average_cost"], problem),
            "change": formats.signed_money(cost, problem) if abs(cost) >= 0.005 else "",
            "isWorse": cost > 0,
            "help": f"With wages, extra trips and your prices of trouble. {simulated}"
            if self._lanes.is_uncertain
            else "",
        }
        if self._lanes.is_uncertain:
            wanted = self.pricer.settings.good_days
            yield {
                "label": "Days without trouble",
                "value": formats.percent(now["good_days"]),
                "change": f"{100 * days:+.1f} points".replace("-", "−") if abs(days) >= 0.0005 else "",
                "isWorse": days < 0,
                "isLow": now["good_days"] < wanted,
                "help": f"No overflow, late stop or late return. You want {formats.percent(wanted)}. {simulated}",
            }

        for name in TIDY_METRICS:
            applies = name != "away" or self.pricer.roster.usual
            if applies and name in plan.metrics and len(plan.routes) > 1:
                value = formats.metric_value(name, plan.metrics[name], problem)
                yield {
                    "label": METRICS[name].label,
                    "value": value,
                    "help": METRICS[name].help,
                    "isMinor": True,
                }

    def _tray(self, plan: Plan) -> Iterator[Data]:
        for rank, left in enumerate(plan.unserved):
            is_unexplained = left.reason == NOT_VISITED and rank < _MOST_EXPLAINED
            reason = (self._reason(left.stop) if is_unexplained else None) or left.reason
            yield {"place": left.stop, "reason": reason, "isOptional": left.optional}


_OUT_OF_SERVICE = {"summary": "Broken down", "isBroken": True}


@lru_cache(maxsize=2)
def board_of(rater: Rater, server: str | None) -> Board:
    return Board(rater, server)
