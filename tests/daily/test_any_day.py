"""Whatever happens in a day, in whatever order, the day stays whole and each event can be taken back."""

from collections import Counter
from contextlib import suppress

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from hedgeroute import InputError, Plan, Result, Route, Stop, take_back, track
from hedgeroute.decide.day import mishaps
from hedgeroute.decide.day.gestures import Dispatch
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.decide.edit.gestures import BoardGesture
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.inputs.tables.source import ignore
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.underway import served_stops
from hedgeroute.projects import changes, closed_days, days
from hedgeroute.projects.project import Project
from tests.daily.days import morning, phone_file

PATHS = [["1", "2", "0", "3"], ["4", "5"]]
PAIRS = {"1": "2", "4": "5"}
VANS = ["van #1", "van #2", "van #3"]
picks = st.integers(0, 50)


def one_of(items, pick):
    return sorted(items)[pick % len(items)]


def seen(result):
    """All that is worked out from the events."""
    return result.problem.replace(today=result.problem.today.replace(log=None)), result.plans


class AnyDay(RuleBasedStateMachine):
    @initialize(tied=st.booleans(), ends_empty=st.booleans(), paired=st.booleans())
    def begin(self, tied, ends_empty, paired):
        paths = [path + ["0"] * ends_empty for path in PATHS]
        self.pairs = PAIRS if paired else {}
        stops = [{"deliver_to": self.pairs.get(stop)} for stop in "12345"]
        demands = [0 if stop in self.pairs.values() else 10 for stop in "12345"]
        result = morning(paths, demands, stops, count=3, trips="any", ends_empty=ends_empty)
        empty = Project(name="Monday", problem=result.problem, settings=result.settings)
        self.project = changes.with_plans(empty, result.plans, "")[0]
        self.day = track(result, "p1", 1, tied=tied)
        self.evening = None
        self.phones, self.files = {1: {}, 2: {}, 3: {}}, []

    @property
    def now(self):
        return self.day.problem.today.now

    @property
    def events(self):
        return self.day.problem.today.log.events

    @property
    def waiting(self):
        return self.day.problem.index_of.keys() - served_stops(self.day.problem).keys()

    @property
    def overtaken(self):
        """The collections whose delivery is ticked off before them."""
        served = served_stops(self.day.problem)
        return {one for one, other in self.pairs.items() if other in served and one not in served}

    def tracked(self, day, progress=(), **more):
        return track(day, "p1", self.now, progress, **more).replace(notices=())

    def happens(self, after):
        """Each event is also taken back, which must leave the day exactly as it was."""
        if new := after.problem.today.log.events[len(self.events) :]:
            (event,) = new
            assert take_back(after, event.number) == self.day
        else:
            assert after == self.day
        self.day = after

    @rule(minutes=st.integers(1, 30))
    def time_passes(self, minutes):
        self.day = track(self.day, "p1", self.now + minutes).replace(notices=())

    @precondition(lambda self: self.waiting)
    @rule(pick=picks, ago=st.none() | st.integers(0, 20), amount=st.none() | st.integers(0, 30))
    def the_office_ticks(self, pick, ago, amount):
        tick = Tick(one_of(self.waiting, pick), None if ago is None else max(self.now - ago, 0), amount)
        after = self.tracked(self.day, [tick])
        assert seen(self.tracked(after, undone=[tick])) == seen(self.day)
        self.happens(after)

    @precondition(lambda self: served_stops(self.day.problem))
    @rule(pick=picks)
    def the_office_unticks(self, pick):
        stop = one_of(served_stops(self.day.problem), pick)
        self.happens(self.tracked(self.day, undone=[Tick(stop, None)]))
        assert stop not in served_stops(self.day.problem)

    @rule(number=st.integers(1, 3), count=st.integers(0, 3), untick=st.none() | picks)
    def a_driver_saves_a_file(self, number, count, untick):
        route, phone = numbered(self.day.problem, self.day.plans[0]).get(number), self.phones[number]
        ahead = [place for place in (route.path if route else ()) if phone.get(place, "no") == "no"]
        phone |= dict.fromkeys(ahead[:count], self.now)
        if phone and untick is not None:
            phone[one_of(phone, untick)] = "no"
        if phone:
            self.files.append(phone_file(number, phone, saved=len(self.files)))

    @precondition(lambda self: self.files)
    @rule(first=picks, second=picks)
    def files_arrive_late_and_again(self, first, second):
        one, other = (self.files[pick % len(self.files)] for pick in (first, second))
        other_way = self.tracked(self.tracked(self.day, other), one)
        self.happens(self.tracked(self.day, one))
        assert self.tracked(self.day, one) == self.day
        self.happens(self.tracked(self.day, other))
        assert seen(other_way) == seen(self.day)

    @rule(id_=st.sampled_from(["n", "m", "2", "5"]), amount=st.integers(1, 20))
    def an_order_comes(self, id_, amount):
        x = {"n": 5, "m": -5, "2": 20, "5": -20}[id_]
        self.happens(mishaps.ordered(day_of(self.day), [Stop(id=id_, x=x, y=0, demand=amount)]).result)
        assert id_ in self.day.problem.index_of

    @precondition(lambda self: len(self.waiting - self.overtaken) > 2)
    @rule(pick=picks)
    def a_customer_cancels(self, pick):
        stop = one_of(self.waiting - self.overtaken, pick)
        self.happens(mishaps.cancelled(day_of(self.day), [stop]).result)
        assert stop not in self.day.problem.index_of

    @rule(van=st.sampled_from(VANS))
    def a_van_breaks_down_or_is_repaired(self, van):
        day = day_of(self.day)
        if van in day.broken:
            self.happens(mishaps.repaired(day, van).result)
        else:
            broken = mishaps.broken_down(day, van)
            assert seen(mishaps.repaired(day_of(broken.result), van).result) == seen(self.day)
            self.happens(broken.result)

    @rule(random=st.randoms(use_true_random=False))
    def the_rest_is_planned_anew(self, random):
        """Any plan will do that keeps the facts: the day must then be that plan."""
        problem = self.day.problem
        pricer = Pricer(problem, self.day.settings)
        kinds = {van: own for own in problem.fleet for van in pricer.roster.ids(own.name)}
        paths = {
            van: [f.place for f in own.underway.facts] if own.underway else [] for van, own in kinds.items()
        }
        running = sorted(kinds.keys() - day_of(self.day).broken.keys())
        served, waiting = served_stops(problem), self.waiting
        for one, other in self.pairs.items():
            if other in waiting and served.get(one) in running:
                paths[served[one]].append(other)
        free = sorted(waiting - {*self.pairs.values()})
        for stop in random.sample(free, len(free)) if running else ():
            path = paths[random.choice(running)]
            path += ["0", stop] if path and path[-1] != "0" and random.random() < 0.3 else [stop]
            path += waiting & {self.pairs.get(stop)}
        for van in running:
            paths[van] += ["0"] * (kinds[van].ends_empty and paths[van][-1:] not in ([], ["0"]))
        routes = [Route.along(problem, path, kinds[van].name, van) for van, path in paths.items()]
        plan = pricer.plan(Plan(id="p1", routes=routes))
        self.happens(self.tracked(self.day.replace(plans=[self.day.plans[0].replace(routes=plan.routes)])))
        assert {own.vehicle: own.stops for own in self.day.plans[0].routes} == {
            own.vehicle: own.stops for own in plan.routes
        }

    @precondition(lambda self: self.events)
    @rule(pick=picks)
    def any_event_is_taken_back(self, pick):
        try:
            self.day = take_back(self.day, self.events[pick % len(self.events)].number)
        except InputError as error:
            assert "Untick it first" in str(error)

    @rule(
        kind=st.sampled_from(["done up to", "move", "place", "earlier", "leave out", "swap"]),
        pick=picks,
        other=picks,
    )
    def the_board_is_used(self, kind, pick, other):
        stop, partner = (one_of(self.day.problem.index_of, own) for own in (pick, other))
        holder = {stop: route.vehicle for route in self.day.plans[0].routes for stop in route.stops}
        vehicle = holder.get(stop if kind == "done up to" else partner, VANS[2])
        stops = [stop, partner] if kind == "swap" else [stop]
        gesture = BoardGesture(id="", kind=kind, stops=stops, vehicle=vehicle, after=partner)
        with suppress(InputError):
            self.happens(Dispatch(day_of(self.day), gesture, True, None, ignore).done().result)

    @rule()
    def it_is_saved_and_opened(self):
        assert seen(self.tracked(Result.from_json(self.day.to_json()))) == seen(self.day)

    @precondition(lambda self: served_stops(self.day.problem))
    @rule()
    def it_is_closed(self):
        """Each order is then either a record or offered for tomorrow, unless its goods have been delivered."""
        self.evening = days.closed(self.project.replace(today=self.day), date="2026-03-02"), self.day
        past = self.evening[0].problem.past
        accounted = [own.stop for own in past.days[0].served] + [stop.id for stop in past.missed]
        assert sorted([*accounted, *self.overtaken]) == sorted(self.day.problem.index_of)

    @precondition(lambda self: self.evening)
    @rule()
    def the_closed_day_is_reopened(self):
        (closed, as_it_was), self.evening = self.evening, None
        opened = closed_days.reopened(Project.from_json(closed.to_json()), "2026-03-02")
        assert (opened.today, opened.problem.stops) == (as_it_was, self.project.problem.stops)
        self.day = opened.today

    @invariant()
    def no_order_is_lost_or_served_twice(self):
        plan, problem, wanted = self.day.plans[0], self.day.problem, set("12345")
        served = served_stops(problem)
        for event in self.events:
            if event.kind == "ordered":
                ids = {stop.id for stop in event.stops}
                wanted |= ids.union(*(pair for pair in self.pairs.items() if ids.intersection(pair)))
            elif event.kind == "cancelled":
                ids = set(event.stops)
                wanted -= ids.union(*(pair for pair in self.pairs.items() if ids.intersection(pair)))
        placed = [stop for route in plan.routes for stop in route.stops] + [own.stop for own in plan.unserved]
        assert Counter(placed) == Counter(wanted | served.keys() | self.overtaken)

    @invariant()
    def no_vehicle_is_to_deliver_what_it_will_not_have(self):
        holder = {stop: route.vehicle for route in self.day.plans[0].routes for stop in route.stops}
        for one, other in self.pairs.items():
            if other in self.waiting and (other in holder or one in self.waiting):
                assert holder.get(one) == holder.get(other)

    @invariant()
    def each_route_begins_with_what_its_vehicle_did(self):
        problem, day = self.day.problem, day_of(self.day)
        assert served_stops(problem) == {mark.place: mark.vehicle for mark in day.marks if not mark.is_reload}
        for route in self.day.plans[0].routes:
            underway = problem.vehicle_type(route.vehicle_type).underway
            made = tuple(fact.place for fact in underway.facts) if underway else ()
            assert (route.path if route.vehicle in day.broken else route.path[: len(made)]) == made
        assert day.log.events == self.events


def test_any_day(pytestconfig):
    effort = settings(
        max_examples=30 if pytestconfig.option.everything else 12,
        stateful_step_count=25,
        deadline=None,
        derandomize=True,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(AnyDay, settings=effort)
