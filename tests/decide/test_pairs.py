"""Whatever is done to one end of a pair is done to both."""

import random
from contextlib import suppress
from itertools import combinations_with_replacement

import numpy as np
import pytest

from hedgeroute import Conditions, Draft, InputError, Plan, Route, Settings
from hedgeroute.analysis.simulation.rating import Rater
from hedgeroute.decide.compare.parts import difference
from hedgeroute.decide.compare.taking import taken
from hedgeroute.decide.edit import by_hand, trades
from hedgeroute.decide.edit.gestures import BoardGesture, applied
from hedgeroute.decide.edit.offers import offers
from hedgeroute.decide.edit.placing import added_distances, put_in
from hedgeroute.decide.replan import minimal_repair
from hedgeroute.decide.what_if.changing import changed
from hedgeroute.decide.what_if.cost_to_serve import cost_to_serve
from hedgeroute.decide.what_if.options import Change, Option
from tests.build import problem_of, random_points

ONE, TWO, THREE = VANS = [f"van #{n}" for n in (1, 2, 3)]
FOLLOWS = "along with the collection at Brewery, which must come before it and is now stop"


def drafted(*paths, **van):
    """Stops 1 to 4 lie east in a row and 5 and 6 west. What is collected at 1 goes to 3."""
    points = [(0, 0), (10, 0), (20, 0), (30, 0), (40, 0), (-10, 0), (-20, 0)]
    stops = [{"deliver_to": "3", "name": "Brewery"}, {}, {"name": "Inn"}, {}, {}, {}]
    problem = problem_of(
        points, [4, 1, 0, 1, 1, 1], stops=stops, fleet=[{"name": "van", "count": 3, "capacity": 9} | van]
    )
    return Draft.of(problem, Plan(routes=[Route.along(problem, list(p)) for p in paths or ("1234", "56")]))


def after(draft, kind, stops="", **fields):
    return applied(draft, BoardGesture(id="", kind=kind, stops=list(stops), **fields), Conditions())


def paths(draft):
    return {route.vehicle: "".join(route.path) for route in draft.plan.routes}


def is_whole(problem, plan):
    """By a literal reading of the rule."""
    trips = [trip.split() for r in plan.routes for trip in f" {' '.join(r.path)} ".split(" 0 ")]
    where = {stop: (number, at) for number, trip in enumerate(trips) for at, stop in enumerate(trip)}
    return all(
        where[one][0] == where[other][0] and where[one] < where[other]
        if one in where and other in where
        else one not in where and other not in where
        for one, other in problem.pairs
    )


def test_the_other_end_follows_and_the_words_say_so():
    moved = after(drafted(), "move", "3", vehicle=THREE)
    assert paths(moved) == {ONE: "24", TWO: "56", THREE: "13"}
    assert moved.last_edit == f"Moved Inn to route 3, {FOLLOWS} 1"
    assert paths(moved.undo()) == paths(drafted())
    left = after(drafted(), "leave out", "1")
    assert {own.stop for own in left.plan.unserved} == {"1", "3"}
    assert left.last_edit == "Left out Brewery, along with the delivery to Inn"
    assert after(drafted(), "pin", "3").pinned == drafted().pin("1").pinned == {"1", "3"}
    assert set(after(drafted(), "cancel", "3").problem.index_of) == set("2456")
    assert after(drafted(), "order", "3", entries={"amount": "6"}).problem.typical_demands[:3] == (6, 1, 0)


def test_a_delivery_that_is_dropped_first_gets_its_collection_before_it():
    dropped = after(drafted(), "place", "3", vehicle=ONE, after=None)
    assert paths(dropped)[ONE] == "1324"
    kept = after(drafted("2143", "56"), "place", "3", vehicle=ONE, after="1")
    assert (paths(kept)[ONE], kept.last_edit) == ("2134", "Moved Inn to route 1, stop 3")
    mended = after(drafted("2143", "56"), "place", "3", vehicle=ONE, after=None)
    assert mended.last_edit == f"Moved Inn to route 1, stop 2, {FOLLOWS} 1"


def test_a_step_pushes_the_other_end_along_or_says_why_it_cannot():
    pushed = after(drafted("2134", "56"), "earlier", "3")
    assert (paths(pushed)[ONE], pushed.last_edit) == ("1324", f"Moved Inn earlier, {FOLLOWS} 1")
    assert paths(after(drafted("2134", "56"), "later", "1"))[ONE] == "2413"
    for draft, kind, stop in (
        (pushed, "earlier", "3"),
        (pushed, "place", "3"),
        (drafted("2413"), "later", "1"),
    ):
        with pytest.raises(InputError, match="goods for Inn must first be collected at Brewery"):
            after(draft, kind, stop, vehicle=ONE)


def test_a_vehicle_without_a_driver_is_named_in_a_mixed_fleet():
    problem = problem_of(
        [(0, 0), (1, 0), (2, 0)], [1, 1], fleet=[{"name": n, "count": 1} for n in ("Van", "Bike")]
    )
    draft = Draft.of(problem, Plan(routes=[Route(stops=["1", "2"], vehicle_type="Van")]))
    assert after(draft, "move", "1", vehicle="Bike").last_edit == "Moved stop 1 to route 2 (Bike)"


@pytest.mark.parametrize(
    ("kind", "stops", "fields", "why"),
    [
        ("swap", "13", {}, "must be collected before"),
        ("sequence", "3", {"other": "first"}, "cannot be the first"),
        ("sequence", "1", {"other": "last"}, "cannot be the last"),
        ("add reload", "", {"vehicle": ONE, "after": "2"}, "carries the goods for Inn"),
    ],
)
def test_what_cannot_be_mended_is_explained(kind, stops, fields, why):
    with pytest.raises(InputError, match=why):
        after(drafted(trips=2), kind, stops, **fields)


@pytest.mark.parametrize("seed", range(6))
def test_no_run_of_gestures_parts_a_pair(seed):
    rng = random.Random(seed)
    links = [{"deliver_to": str(n + 1)} if n in (1, 3, 5) else {} for n in range(1, 10)]
    van = {"name": "van", "count": 3, "capacity": 8, "trips": "any" if seed % 2 else 1}
    problem = problem_of(random_points(rng, 9), [4, 0, 3, 0, 5, 0, 2, 3, 4], stops=links, fleet=[van])
    draft = Draft.of(problem, Plan(routes=[Route(stops=list(own)) for own in ("13724", "5869")]))
    kinds = "move,place,place,earlier,later,leave out,swap,swap,reverse,give,split,share out,add reload,move reload"
    made = 0
    for _ in range(70):
        stop, vehicle, kind = rng.choice("123456789"), rng.choice(VANS), rng.choice(kinds.split(","))
        stops = rng.sample("123456789", 2 if kind == "swap" else rng.choice([1, 1, 3]))
        behind = rng.choice([None, *by_hand.route_of(draft, vehicle).stops])
        other = rng.choice(VANS) if kind == "give" else ""
        with suppress(InputError):
            draft = after(
                draft, kind, stops, vehicle=vehicle, after=behind, other=other, past_reload=made % 2
            )
            made += 1
        assert is_whole(problem, draft.plan), draft.last_edit
        with suppress(InputError):
            assert is_whole(problem, draft.move(stop, rng.choice([None, 0]), rng.randrange(2)).plan)
    assert made > 30


@pytest.mark.parametrize("end", [None, "none"])
def test_added_distances_are_those_of_the_whole_route_on_its_own_roads(end):
    draft = drafted("2405", "6", trips=2, end=end)
    route, pricer = draft.plan.routes[0], draft.pricer
    expected = np.full((5, 5), np.inf)
    for slots in (*combinations_with_replacement(range(3), 2), *combinations_with_replacement((3, 4), 2)):
        longer = pricer.route(put_in(route.path, "13", slots), "van").metrics["distance"]
        expected[slots] = longer - route.metrics["distance"]
    np.testing.assert_allclose(added_distances(draft.problem, route, ("1", "3")), expected, atol=1e-9)


def test_offers_and_places_price_the_whole_pair():
    draft = drafted()
    prices = {
        own.vehicle: (own.cost_change, own.verdict) for own in offers(draft, Rater(draft.pricer, 2), ["3"])
    }
    assert prices == {TWO: (60, "safe"), THREE: (60, "safe")}
    for place in draft.places("3"):
        moved = draft.move("3", place.route, place.position)
        assert moved.plan.metrics["cost"] - draft.plan.metrics["cost"] == pytest.approx(place.cost_change)


def test_repairs_trades_and_parts_take_both_ends():
    draft, short = drafted(), drafted("24", "56")
    pricer = draft.pricer
    assert minimal_repair.with_the_unserved(pricer, short.plan, pricer.lowest_level).routes[0].stops == tuple(
        "1234"
    )
    (trade,) = trades.relocations(pricer, draft.plan, {TWO: "13"})
    assert trade[ONE].stops == ("2", "4") and is_whole(draft.problem, trades.traded(draft.plan, trade))
    for part, _ in difference(draft.problem, draft.plan, drafted("24", "1356").plan).parts:
        assert paths(taken(draft, part)) == {ONE: "24", TWO: "1356"}


def test_what_if_loses_grows_and_costs_a_pair_as_one():
    draft, said = drafted("13", "2456"), []
    lost = changed(
        draft.problem, Option(name="a", changes=[Change(what="lose", value="3")]), notify=said.append
    )
    assert set(lost.index_of) == set("2456") and said == [
        "Also lost, as the other end of a pair: Brewery (1)."
    ]
    grown = changed(draft.problem, Option(name="a", changes=[Change(what="demand", where="3", value="200%")]))
    assert grown.typical_demands[:3] == (8, 1, 0)
    served = cost_to_serve(Rater(draft.pricer, 2), draft.plan)
    assert served[0].saving == served[2].saving == served[0].cost + served[2].cost == 60


def test_improving_the_rest_keeps_a_pinned_pair_and_moves_a_free_one_whole():
    start = drafted("24", "1356")
    draft = Draft.of(start.problem, start.plan, Settings(iterations=300, workers=1))
    improved = after(draft, "improve")
    assert is_whole(draft.problem, improved.plan) and improved.plan.metrics["cost"] == 120
    assert {"1", "3"} <= set(paths(after(after(draft, "pin", "1"), "improve"))[TWO])
