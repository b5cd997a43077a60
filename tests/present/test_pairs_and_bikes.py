"""What drivers and loaders are told of pairs, and of each vehicle's own travel."""

import html

from hedgeroute import Plan, Route, Settings, evaluate
from hedgeroute.present.handover.exports import FORMATS
from hedgeroute.present.handover.loading import loadings
from hedgeroute.present.itinerary import itineraries
from hedgeroute.present.load_ranges import LoadRanges
from hedgeroute.present.words.assumptions import assumptions
from tests.build import problem_of

TRUCK, BIKE = ["1", "2", "3"], ["4"]


def day():
    stops = [{"deliver_to": "3", "name": "Brewery"}, {}, {"name": "<b>Inn</b>"}, {}]
    fleet = [{"name": "truck", "capacity": 20, "profile": "truck"}, {"name": "bike", "profile": "bike"}]
    points = [(9.5, 47.1), (9.51, 47.1), (9.52, 47.1), (9.53, 47.1), (9.5, 47.11)]
    problem = problem_of(points, ["triangle(3, 4, 6)", 7, 0, 1], stops=stops, fleet=fleet, geographic=True)
    routes = [Route(stops=TRUCK, vehicle_type="truck"), Route(stops=BIKE, vehicle_type="bike")]
    return evaluate(problem, [Plan(routes=routes)], Settings(levels=(0.5,)))


def test_every_paper_says_what_is_collected_for_whom():
    result = day()
    for suffix in (".html", ".phone.html", ".loading.html", ".csv", ".gpx", ".geojson"):
        text = FORMATS[suffix].write(result, result.plans[0]).decode()
        assert "Collect 4 for <b>Inn</b> (3)" in html.unescape(text), suffix
        assert "Deliver 4 from Brewery (1)" in text, suffix
        assert "<b>Inn" not in text or "html" not in suffix


def test_a_pairs_goods_take_room_on_the_way_and_are_not_loaded_at_the_depot():
    result = day()
    problem = result.problem
    (loading,) = loadings(problem, itineraries(result, result.plans[0])[0])
    assert ([own.place.id for own in loading.deliveries], loading.totals) == (["2"], [7])
    assert LoadRanges(problem).fullest(TRUCK, problem.fleet[0], True)[1:] == (10, 11, 13, 20)
    assert "4 goes from one stop to another" in dict(assumptions(problem, result.settings))["Customers"]


def test_only_the_bike_gets_links_for_cycling_and_only_the_truck_a_caution():
    result = day()
    for suffix in (".html", ".phone.html"):
        truck, bike = (
            FORMATS[suffix].write_only(result, result.plans[0], [tour]).decode()
            for tour in itineraries(result, result.plans[0])
        )
        assert "travelmode=driving" in truck and "bicycling" not in truck and "height and weight" in truck
        assert "travelmode=bicycling" in bike and "=driving" not in bike and "height and weight" not in bike
