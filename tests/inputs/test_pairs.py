"""Pairs in customer tables, in each form that people write them."""

import pytest

from hedgeroute.inputs.customers.typed import with_typed_places
from hedgeroute.inputs.missed import with_missed
from hedgeroute.inputs.orders import accepted, read_orders, with_orders
from hedgeroute.present.grids.places import PLACES
from hedgeroute.problem.wording.describe import summary
from hedgeroute.util.errors import InputError
from tests.inputs.files import file, notices, read, refusal, remedy

KEGS = """id,name,type,lat,lon,demand,deliver_to
D,Yard,depot,52,5,,
p,Brewery,,52.2,5,6,d
d,Tent,,52.1,5,,
c,Cafe,,52.3,5,2,
"""
ENDS = """Order,Pickup lat,Pickup lon,Pickup from,Pickup until,\
Delivery lat,Delivery lon,Delivery from,Delivery until,Weight (kg),Service
17,52.2,5,08:00,09:00,52.1,5,10:00,11:00,6,5
18,52,5,,,52.3,5,,,2,5
"""


def orders(problem):
    """Each pair as two latitudes and an amount, and what is loaded at the depot."""
    pairs = [(problem.stop(a).y, problem.stop(b).y, problem.stop(a).demand.typical) for a, b in problem.pairs]
    assert not problem.broken_pairs
    return pairs, sum(stop.demand.typical for stop in problem.stops if not stop.deliver_to)


@pytest.mark.parametrize(
    "text",
    [
        KEGS,
        KEGS.replace("52.1,5,,", "52.1,5,6,"),
        KEGS.replace("52.1,5,,", "52.1,5,-6,"),
        KEGS.replace("52.1,5,,", "52.1,5,6,").replace("6,d", ",d"),
        KEGS.replace("deliver_to", "Deliver to").replace("6,d", "6,tent"),
        "id,type,lat,lon,demand,pickup,deliver_to\np,,52.2,5,,6,d\nd,,52.1,5,6,,\nc,,52.3,5,2,,",
        "id,type,lat,lon,demand,order\np,pickup,52.2,5,6,1\nd,delivery,52.1,5,6,1\nc,delivery,52.3,5,2,2",
        "Order no,Type,lat,lon,kg\n1,Delivery,52.1,5,6\n1,Collection,52.2,5,6\n2,Delivery,52.3,5,2",
        "Auftrag,Typ,lat,lon,Menge\n1,Abholung,52.2,5,6\n1,Lieferung,52.1,5,\n2,Lieferung,52.3,5,2",
        "id,lat,lon,demand,pickup_id,delivery_id\n1,52.2,5,6,0,2\n2,52.1,5,-6,1,0\n3,52.3,5,2,0,0",
        ENDS,
        "from_lat,from_lon,to_lat,to_lon,demand\n52.2,5,52.1,5,6\n,,52.3,5,2",
        'id,From,To,demand\n1,"52.2, 5.0","52.1, 5.0",6\n2,"52.0, 5.0","52.3, 5.0",2',
        "id,lat,lon,from,to,demand\nA,52.2,5,,,\nB,52.1,5,,,\nC,52.3,5,,,2\no1,,,A,B,6",
    ],
)
def test_every_form_gives_the_same_pair(text):
    problem = read(text, depot="52,5")
    assert orders(problem) == ([(52.2, 52.1, 6)], 2)
    assert len(problem.stops) == 3 and not any(stop.pickup for stop in problem.stops)
    assert not problem.not_planned


def test_each_end_has_its_own_window():
    problem = read(ENDS, depot="52,5")
    assert [(stop.id, stop.opens, stop.closes, stop.service.typical) for stop in problem.stops] == [
        ("17 collect", 480, 540, 5),
        ("17 deliver", 600, 660, 5),
        ("18", None, None, 5),
    ]


def test_a_collections_window_is_never_dropped():
    timed = ENDS.replace("18,52,5,,,", "18,52,5,07:00,08:00,")
    assert read(timed, depot="52,5").stop("18 collect").closes == 480
    assert "it has no coordinates" in refusal(timed.replace("18,52,5,", "18,,,"), depot="52,5")


def test_a_faulty_row_is_left_out_with_both_its_ends():
    problem = read(ENDS.replace("52.1,5,10", "x,5,10"), depot="52,5", skip_bad_rows=True)
    assert [stop.id for stop in problem.stops] == ["18"]


def test_both_ends_may_be_addresses():
    text = "Job,Collect from,Deliver to,Qty\n1,1 Mill Road,2 High Street,6\n2,2 High Street,1 Mill Road,3"
    problem = read(text, depot="52,5", positions={"1 Mill Road": (52.2, 5), "2 High Street": (52.1, 5)})
    assert orders(problem) == ([(52.2, 52.1, 6), (52.1, 52.2, 3)], 0)
    assert problem.stop("1 collect").attributes["Address"] == "1 Mill Road"


def test_both_ends_may_be_ids_of_a_matrix():
    matrix = file(",depot,A,B,C\ndepot,0,1,2,3\nA,1,0,4,5\nB,2,4,0,6\nC,3,5,6,0", "roads.csv")
    problem = read("id,from,to,demand\ndepot,,,\n1,A,B,5\n2,A,C,5\n3,depot,C,1", distance_matrix=matrix)
    assert problem.pairs == (("A", "B"), ("A (2)", "C")) and not problem.not_planned
    assert problem.network.distance(problem.node_of["A (2)"], problem.node_of["C"]) == 5
    assert problem.stop("C (2)").demand.typical == 1 and problem.stop("B").attributes == {"order": 1}


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon,demand,Deliver from,Deliver to\n1,52.2,5,6,08:00,12:00\n2,52.1,5,6,09:00,13:00",
        "id,lat,lon,demand,Deliver from,Deliver to\n1,52.2,5,6,1,2\n2,52.1,5,6,1,1",
        "id,name,lat,lon,demand,Deliver to\n1,Mill,52.2,5,6,Mill\n2,Inn,52.1,5,6,Mrs Lee",
        "id,lat,lon,demand,from,to\n1,52.2,5,6,480,600\n2,52.1,5,6,500,700",
        "id,lat,lon,demand,order\n1,52.2,5,6,17\n2,52.1,5,6,17",
        "id,type,lat,lon,demand,order\n1,delivery,52.2,5,6,17\n2,pickup,52.2,5,6,17",
        "id,type,lat,lon,demand,Route no\n1,delivery,52.2,5,6,1\n2,pickup,52.1,5,4,1",
        "id,origin_lat,origin_lon,lat,lon,demand\n1,52.5,5,52.2,5,6\n2,52.5,5,52.1,5,6",
        "id,lat,lon,demand,Pickup address,Delivery address\n1,52.2,5,6,1 A St,2 B St\n2,52.1,5,6,3 A St,4 B St",
        "id,Sender,lat,lon,demand\n1,Acme,52.2,5,6\n2,Bolt,52.1,5,6",
    ],
)
def test_what_only_looks_like_a_pair_is_none(text):
    problem = read(text, depot="52,5")
    assert [stop.id for stop in problem.stops] == ["1", "2"]
    assert not any(stop.deliver_to for stop in problem.stops)


def test_a_guess_can_be_turned_either_way():
    text = "id,type,x,y,demand,order\nD,depot,0,0,,\np,pickup,1,1,6,17\nd,delivery,2,2,{},17"
    assert read(text.format(5), **remedy(text.format(5), "Pair them")).pairs == (("p", "d"),)
    apart = read(text.format(6), **remedy(text.format(6), "They are no pairs"))
    assert not apart.pairs and apart.stop("p").pickup.typical == 6 and not apart.not_planned
    text = "id,origin_lat,origin_lon,lat,lon,demand\n1,52.5,5,52.2,5,6\n2,52.5,5,52.1,5,6"
    collected = remedy(text, "The goods are collected there", depot="52,5")
    assert orders(read(text, depot="52,5", **collected)) == ([(52.5, 52.2, 6), (52.5, 52.1, 6)], 0)


def test_a_pickup_whose_order_has_no_delivery_is_named():
    text = "id,type,x,y,demand,order\nD,depot,0,0,,\np,pickup,1,1,6,1\nd,delivery,2,2,6,1\nq,pickup,3,3,2,9"
    (sentence,) = read(text).not_planned
    assert "row 5" in sentence and "carried to the depot" in sentence


def test_links_are_kept_as_they_are_written():
    assert read(KEGS.replace("6,d", "6,gone").replace("52.1,5,,", "52.1,5,1,")).broken_pairs == (
        ("missing", ("p",)),
    )
    home = read(KEGS.replace("6,d", "6,D").replace("52.1,5,,", "52.1,5,1,")).stop("p")
    assert (home.deliver_to, home.demand.most, home.pickup.typical) == (None, 0, 6)
    twice = read(KEGS.replace("2,\n", "2,d\nd,Tent,,52.1,5,,\n"))
    assert twice.pairs == (("p", "d"), ("c", "d (2)"))


def test_an_order_between_ids_may_end_at_the_depot_but_not_nowhere():
    text = "id,x,y,from,to,demand\ndepot,0,0\nA,1,1\no,,,A,depot,6\nq,,,depot,{},1"
    assert [(stop.demand.most, bool(stop.pickup)) for stop in read(text.format("A")).stops] == [
        (0, True),
        (1, False),
    ]
    assert "no row has the id 'Z'" in refusal(text.format("Z"))


def test_one_optional_end_makes_the_pair_optional():
    text = "id,x,y,demand,prize,deliver_to\ndepot,0,0\np,1,1,6,30,d\nd,2,2,,,"
    assert [stop.prize for stop in read(text).stops] == [30, 0] and "optional too" in notices(text)


def test_pairs_carry_over_unless_the_file_has_its_own():
    earlier = read(KEGS)
    assert orders(read("id,demand\np,9\nd,9\nc,1", carry_over=earlier)) == ([(52.2, 52.1, 9)], 1)
    assert orders(read("id,demand\nc,2\np,\nd,", carry_over=earlier)) == ([(52.2, 52.1, 6)], 2)
    assert orders(read("id,demand,deliver_to\np,9,\nd,4,", carry_over=earlier)) == ([], 13)
    assert orders(read("order,from,to,demand\n1,c,p,4", carry_over=earlier)) == ([(52.3, 52.2, 4)], 0)


def test_new_orders_and_missed_ones_keep_their_links_under_new_ids():
    problem, said = read(KEGS), []
    new = read_orders(file("id,lat,lon,demand,deliver_to\nq,52.4,5,3,c\nc,52.5,5,,"), problem)
    grown = with_orders(problem, accepted(problem, new, (), said.append))
    assert orders(grown) == ([(52.2, 52.1, 6), (52.4, 52.5, 3)], 2)
    assert accepted(problem, problem.stops[:2], ["p"], said.append) == []
    stops, _ = with_missed(problem.stops, (), new, ["q"], lambda old, own: True)
    assert orders(problem.replace(stops=stops)) == orders(grown)


def test_a_typed_link_must_name_another_customer():
    problem = read(KEGS.replace("6,d", "6,").replace("52.1,5,,", "52.1,5,0,"))
    assert with_typed_places(problem, {"p": {"deliver_to": "tent"}}).pairs == (("p", "d"),)
    for text, cause in (
        ("p", "itself"),
        ("D", "Pickup"),
        ("nobody", "called .nobody..$"),
        ("Tennt", "closest is Tent"),
    ):
        with pytest.raises(InputError, match=cause):
            with_typed_places(problem, {"p": {"deliver_to": text}})


def test_a_typed_link_says_what_it_does_to_both_demands():
    typed = {"p": {"deliver_to": "c"}}
    problem = with_typed_places(read(KEGS), typed)
    assert PLACES.remark(problem, typed) == (
        "6 is now collected at Brewery (p) and taken to Cafe (c). That stop still gets its own 2 from the depot."
    )
    assert "1 pair to collect and deliver" in summary(problem)
