"""What was collected stays on its vehicle."""

import pytest

from hedgeroute import InputError, close_day, reroute, track
from hedgeroute.decide.day import mishaps
from hedgeroute.decide.day.closing import review
from hedgeroute.decide.day.gestures import Dispatch
from hedgeroute.decide.day.tracking import day_of
from hedgeroute.decide.edit.gestures import BoardGesture
from hedgeroute.decide.edit.offers import offers
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.inputs.tables.source import ignore
from hedgeroute.models.pricer import Pricer
from hedgeroute.present.board.day import DayBoard
from hedgeroute.present.board.ground import ground
from hedgeroute.present.handover.sheet_words import sheets_of
from hedgeroute.present.itinerary import itineraries
from hedgeroute.present.words.day_events import consequences
from hedgeroute.search.residual import Residual
from tests.daily.days import morning

ONE, TWO = "van #1", "van #2"


def at(now, *ticks, **fields):
    """What is collected at stop 1 goes to stop 3, both on the way east."""
    stops = ({"deliver_to": "3"}, {}, {}, {}, {})
    return track(morning(demands=(20, 10, 0, 10, 10), stops=stops, **fields), "p1", now, ticks)


def used(result, kind, stops="", **fields):
    gesture = BoardGesture(id="", kind=kind, stops=list(stops), **fields)
    return Dispatch(day_of(result), gesture, True, None, ignore).done().result


def stops_of(plan):
    return {route.vehicle: "".join(route.path) for route in plan.routes}


def reasons(plan):
    return {left.stop: left.reason for left in plan.unserved}


def test_a_pair_may_change_vehicle_until_it_is_collected():
    assert {"1", "3"} <= set(stops_of(used(at(5), "move", "3", vehicle=TWO).plans[0])[TWO])
    collected = at(13, Tick("1", 12), trips=2)
    with pytest.raises(InputError, match="on route 1, which collected them"):
        used(collected, "move", "3", vehicle=TWO)
    with pytest.raises(InputError, match="carries the goods"):
        used(collected, "add reload", vehicle=ONE, after="2")
    assert stops_of(used(collected, "earlier", "3").plans[0])[ONE] == "132"


def test_a_ticked_amount_carries_to_the_delivery():
    day = at(13, Tick("1", 12, 25))
    stops = itineraries(day, day.plans[0])[0].stops
    assert [own.transfer for own in stops] == [
        "Collect 25 for customer 3, stop 3",
        "",
        "Deliver 25 from customer 1, stop 1",
    ]
    facts = {place["id"]: place["facts"] for place in ground(day.problem)["places"]}
    assert "Collect 25 for customer 3" in facts["1"] and "Deliver 25 from customer 1" in facts["3"]
    sheet = sheets_of(day.problem, itineraries(day, day.plans[0]))[0]
    assert [line.amounts for line in sheet.lines] == [["collect 25"], ["drop 10"], ["drop 25"]]
    assert [own.visit.load for own in stops] == [35, 25, 0]


def test_no_price_is_offered_for_goods_that_another_vehicle_has():
    shown = DayBoard(at(13, Tick("1", 12), driver="Eva | Jan"))
    (offer,) = (shown.board.offer(own) for own in offers(shown.draft, shown.board.rater, ["3"]))
    assert (offer["vehicle"], offer["verdict"], offer["text"]) == (TWO, "refused", "Goods are with Eva")


def test_the_rest_of_the_day_has_the_goods_on_board_once():
    day = at(13, Tick("1", 12, 25), trips=2)
    rest = Residual(Pricer(day.problem, day.settings))
    pricer, route = Pricer(rest.problem, rest.settings), rest.reduced(day.plans[0]).routes[0]
    price = pricer.route(route.path, ONE)
    assert not price.violations and price.metrics["load"] == 35
    assert pricer.route((*route.path[:-1], "0", "3"), ONE).violations
    assert pricer.route(("3",), TWO).violations


def test_goods_on_a_broken_vehicle_stay_there():
    before = day_of(at(13, Tick("1", 12)))
    broken = mishaps.broken_down(before, ONE)
    assert reasons(broken.result.plans[0])["3"] == "Its goods are on the vehicle that broke down."
    assert "no re-plan gives them to another vehicle" in consequences(before, broken)[-1]
    assert mishaps.repaired(broken, ONE).result.plans == before.result.plans


def test_a_replan_leaves_collected_goods_where_they_are_and_moves_the_rest_in_pairs():
    for plan in reroute(at(13, Tick("1", 12)), broken_down=[ONE], seconds=None).result.plans:
        assert reasons(plan) == {"3": "Its goods are on the vehicle that broke down."}
    plan = reroute(at(5), broken_down=[ONE], seconds=None).suggested
    assert not plan.violations and set(stops_of(plan)[TWO]) == set("12345")
    plan = reroute(at(13, Tick("1", 12, 30), trips=2), broken_down=[TWO], seconds=None).suggested
    assert not plan.violations and not plan.unserved and "3" in stops_of(plan)[ONE].split("0")[0]


def test_a_collection_by_another_vehicle_takes_the_delivery_off_its_route():
    plan = at(13, Tick("1", 12, None, 2)).plans[0]
    assert reasons(plan) == {"3": "Its goods are on the vehicle that collected them."} and not plan.violations


def test_a_cancellation_takes_the_other_end_unless_that_is_collected():
    cancelled = used(at(5), "cancel", "1")
    assert set(cancelled.problem.index_of) == set("245")
    assert set(used(cancelled, "order", "3", entries={"amount": "7"}).problem.index_of) == set("12345")
    before = at(13, Tick("1", 12, 25))
    late = used(before, "cancel", "3")
    assert not late.plans[0].violations and itineraries(late, late.plans[0])[0].home.load == 25
    assert consequences(day_of(before), day_of(late)) == [
        "The goods for stop 3 have been collected, and stay on route 1."
    ]
    assert not close_day(late, "p1", date="2026-03-02").plans[0].violations


def test_a_delivery_that_is_ticked_first_is_questioned():
    assert (
        "Has 3 really been served? Its goods come from 1, which is not ticked off."
        in at(40, Tick("3", 36)).notices
    )
    assert "Was 3 really served first? Its goods come from 1." in at(70, Tick("3", 36), Tick("1", 60)).notices
    (asked,) = review(at(40, Tick("1", 12, 20), Tick("3", 36, 18)), "p1").questions
    assert (asked.text, asked.stop) == ("Is 20 right for 1? The tick at 3 says 18.", "1")


@pytest.mark.parametrize("amounts", [(24, 24), (24, None), (None, 24)])
def test_closing_learns_a_pairs_amount_once(amounts):
    day = at(40, Tick("1", 12, amounts[0]), Tick("2", 24), Tick("3", 36, amounts[1]))
    (closed,) = close_day(day, "p1", date="2026-03-02").problem.past.days
    assert {own.stop: own.amount for own in closed.served} == {"1": 24, "2": None, "3": None}
    assert closed.driven[0].amount == (34 if amounts[0] else 30)


def test_what_is_missed_is_owed_whole_or_from_the_depot():
    def owed(*ticks):
        past = close_day(at(40, Tick("4", 12), Tick("5", 24), *ticks), "p1", date="2026-03-02").problem.past
        return {stop.id: (stop.demand.typical, stop.deliver_to) for stop in past.missed}

    assert owed() == {"1": (20, "3"), "2": (10, None), "3": (0, None)}
    assert owed(Tick("1", 12, 25)) == {"2": (10, None), "3": (25, None)}
