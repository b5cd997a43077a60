"""Improves the rest of a draft. Searches propose, and of each find only the trades that are worth it are taken."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from hedgeroute.analysis.pool.dealing import dealt
from hedgeroute.analysis.pool.soundness import is_sound
from hedgeroute.decide.edit import trades
from hedgeroute.decide.edit.draft import Draft
from hedgeroute.decide.edit.judging import Judge
from hedgeroute.decide.edit.trades import Trade
from hedgeroute.decide.replan.minimal_repair import with_reloads
from hedgeroute.problem.conditions import Conditions
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Level
from hedgeroute.search.nearby import Aim, Nearby, nearby
from hedgeroute.search.warmup import parts_for, warm_up
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import listed

_ROUNDS = 6
# How many moves of a single stop are priced in one go.
_RELOCATIONS = 8
# A toll this many times the usual one leaves only the moves that a limit forces.
_FORBIDDING = 20
# Each rung of safety leaves this share of the way to certainty, and counts expected trouble this many times over.
_RUNG, _CAUTION = 0.85, 3.0
# Of the time: when the first mending by single moves must end, and when all judging must.
_FIRST_AID, _OVERTIME = 0.25, 1.15
_ITERATIONS_A_SECOND = 5_000


def improved(draft: Draft, conditions: Conditions, seconds: float, steady: bool) -> Draft:
    """See `solve_around_pins`."""
    if not 0 < seconds < math.inf:
        raise InputError(f"Improving a plan needs a time above 0 seconds, not {seconds}.")
    warm_up(parts_for(draft.problem, draft.pricer.settings))
    improver = _Improver(draft, conditions.replace(pins=draft.pins), seconds, steady)
    improver.run()
    plan, judge = improver.plan, improver.judge
    if improver.standing.broken_conditions:
        raise InputError(
            "No plan was found that keeps these pins and conditions within the limits. Free a stop or drop a condition."
        )
    is_same = not trades.trades_between(draft.plan, plan)
    pinned = (r for r in plan.routes if draft.pinned.intersection(r.stops) and r.stops not in draft.locked)
    if is_same and any(judge.trouble(route)[0] for route in pinned):
        raise InputError("No plan was found that keeps these pins within the limits. Free a stop or a route.")
    # Adopting deals the routes to vehicles once more, so the changes are counted after it.
    done = "Found nothing worth a change" if is_same else _changes(draft.plan, draft.adopt(plan, "").plan)
    if plan.violations:
        done += "; a limit is still broken"
    elif improver.standing.unreliable:
        done += "; it is still less reliable than it was"
    return draft.adopt(plan, done)


def _changes(old: Plan, new: Plan) -> str:
    was_on, now_on, drove = trades.vehicle_of(old), trades.vehicle_of(new), trades.by_vehicle(old)
    moved = sum(now_on.get(stop, vehicle) != vehicle for stop, vehicle in was_on.items())
    counts = [
        (moved, "stop changes vehicle", "stops change vehicle"),
        (len(now_on.keys() - was_on.keys()), "more stop is served", "more stops are served"),
        (len(was_on.keys() - now_on.keys()), "stop is left out", "stops are left out"),
    ]
    if not any(count for count, _, _ in counts):
        pairs = [(drove[vehicle], route) for vehicle, route in trades.by_vehicle(new).items()]
        reordered = sum(before.stops != after.stops for before, after in pairs)
        reloading = sum(before.path != after.path for before, after in pairs) - reordered
        counts = [
            (reordered, "route is reordered", "routes are reordered"),
            (reloading, "route has other reloads", "routes have other reloads"),
        ]
    parts = [f"{count} {one if count == 1 else many}" for count, one, many in counts if count]
    return f"Improved the rest: {listed(parts, len(parts))}"


class _Improver:
    """`plan` is the best so far, and only ever gives way to one of a better `standing`."""

    def __init__(self, draft: Draft, conditions: Conditions, seconds: float, steady: bool) -> None:
        self.began, self.draft, self.pricer = time.monotonic(), draft, draft.pricer
        self.settings = draft.pricer.settings
        self.seconds = min(seconds, self.settings.time_limit or seconds)
        self.judge = Judge(draft, conditions, steady)
        self.plan, self.standing = self.judge.start, self.judge.standing(self.judge.start)
        self.began_broken = self.standing.needs_mending
        self.fixed = {stop for pin in conditions.pins for stop in pin.stops}
        self.rung, self.until = 0.0, _FIRST_AID

    def run(self) -> None:
        self._relieve()
        if self.began_broken:
            self._take_from(self.draft.original)
        if self.standing.needs_mending and self._has_time():
            self._take_from(with_reloads(self.pricer, self.plan, self._level_of(self.draft.original)))
        self.until = _OVERTIME
        # Settings that count iterations give the same plan every time, so no clock may cut them short.
        if counted := self.settings.iterations:
            most = max(1, min(counted, int(self.seconds * _ITERATIONS_A_SECOND)))
            budget = self.settings.replace(iterations=most, time_limit=None)
        else:
            left = self.began + self.seconds - time.monotonic()
            budget = self.settings.replace(time_limit=max(left, _FIRST_AID * self.seconds))
        with nearby(self.pricer, self.draft.plan, self.judge.anchored_conditions, budget) as search:
            for number in range(_ROUNDS):
                if search and (not number or self._has_time(1.0)):
                    self._round(search, number)
        if self.standing.needs_mending:
            self._relieve()

    def _round(self, search: Nearby, number: int) -> None:
        toll, before = self.judge.toll, self.plan
        on_ladder = Aim(self.plan, self._level_on_ladder(), toll, _CAUTION ** max(self.rung, 0.0))
        as_safe = Aim(self.plan, self._level_of(self.plan), toll)
        if self.standing.needs_mending or (self.began_broken and number in (0, 2)):
            other = on_ladder._replace(start=self.draft.plan, toll=_FORBIDDING * toll)
        else:
            other = as_safe._replace(toll=_FORBIDDING * toll) if number % 3 == 1 else as_safe
        aims = [(other, on_ladder)[lane % 2] for lane in range(max(2, search.lanes))]
        found = search.find(aims, _ROUNDS - number)
        for plan in found:
            self._take_from(plan)
        if self.plan is not before and toll:
            self._take_back()
        if self._has_time(1.0):
            probe = self.judge.rated(found[1])
            # A rung at which stops no longer fit is too high as well.
            is_high = is_sound(probe, self.judge.wanted) or probe.shortfall > self.plan.shortfall
            self.rung += -0.5 if is_high else 1.0

    def _take_from(self, found: Plan) -> None:
        found = dealt(self.draft.problem, found, self.plan, self.judge.conditions.pins)
        offered = trades.trades_between(self.plan, found)
        if self.standing.needs_mending and len(offered) > 1:
            # With trouble on two routes, mending either alone may gain no good day.
            troubled = {r.vehicle for r in self.plan.routes if self._is_troubled(*self.judge.trouble(r))}
            offered.sort(key=troubled.isdisjoint)
            mends = [trade for trade in offered if not troubled.isdisjoint(trade)]
            offered.insert(len(mends), {v: route for trade in mends for v, route in trade.items()})
        for trade in offered:
            if trade and self._has_time():
                back = trades.turned_back(self.pricer, self.judge.routes, trade)
                self._take_best([trade] if back == trade else [back, trade])

    def _is_troubled(self, violations: int, bad_days: float) -> bool:
        return bool(violations) or bad_days > 1 - self.judge.wanted

    def _take_best(self, options: Iterable[Trade]) -> bool:
        base, is_sound_now = self.plan, not self.standing.needs_mending
        for trade in options:
            if not self._has_time():
                break
            if is_sound_now and not self.judge.may_pay(base, trade):
                continue
            plan = self.judge.rated(trades.traded(base, trade))
            if (standing := self.judge.standing(plan)) < self.standing:
                self.plan, self.standing = plan, standing
        return self.plan is not base

    def _relieve(self) -> None:
        """Takes single stops off the route with most trouble, for as long as that mends something."""
        while self.standing.needs_mending and self._has_time():
            free = [route for route in self.plan.routes if route.stops not in self.draft.locked]
            if not free:
                return
            stops = set(max(free, key=self.judge.trouble).stops) - self.fixed
            offers = {str(route.vehicle): stops for route in free}
            if not self._take_best(islice(trades.relocations(self.pricer, self.plan, offers), _RELOCATIONS)):
                return

    def _take_back(self) -> None:
        """Undoes the trades, and then the single moves, that later ones have made needless."""
        for trade in trades.trades_between(self.plan, self.draft.plan):
            self._take_best([trade])
        while self._has_time():
            offers = defaultdict(list)
            for stop, vehicle in trades.vehicle_of(self.plan).items():
                if (home := self.judge.homes.get(stop, vehicle)) != vehicle:
                    offers[home].append(stop)
            options = islice(trades.relocations(self.pricer, self.plan, offers), _RELOCATIONS)
            if not any(self._take_best([trade]) for trade in options):
                return

    def _level_of(self, plan: Plan) -> Level:
        """That which its unlocked routes reach, in each chance that the settings ask of a route."""
        lowest, highest = self.pricer.lowest_level, self.settings.sweep[-1]
        free = [route.metrics for route in plan.routes if route.stops not in self.draft.locked]
        reached = {
            name: math.floor(100 * min((own.get(name, 1.0) for own in free), default=0.0) + 1e-6) / 100
            for name in self._chances()
        }
        return lowest._replace(
            **{n: max(min(own, getattr(highest, n)), getattr(lowest, n)) for n, own in reached.items()}
        )

    def _level_on_ladder(self) -> Level:
        """Rung 0 is the level of the plan that editing began from. Those below it lead to the lowest level."""
        level, share = self._level_of(self.draft.original), 1 - _RUNG ** abs(self.rung)
        ends = {n: 1.0 if self.rung > 0 else getattr(self.pricer.lowest_level, n) for n in self._chances()}
        return level._replace(**{n: (1 - share) * getattr(level, n) + share * end for n, end in ends.items()})

    def _chances(self) -> list[str]:
        return [
            name for name in ("credibility", "belief", "on_time") if getattr(self.settings.sweep[-1], name)
        ]

    def _has_time(self, share: float | None = None) -> bool:
        spent = time.monotonic() - self.began
        return bool(self.settings.iterations) or spent < (share or self.until) * self.seconds
