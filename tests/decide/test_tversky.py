import random
import statistics
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from hedgeroute import evaluate, shortlist
from hedgeroute.analysis.distance.attributes import Weights, attributes
from hedgeroute.analysis.distance.tversky import distance, distances, stop_distances
from hedgeroute.analysis.pool.dealing import dealt
from hedgeroute.decide.advice.criteria import arcs_of
from hedgeroute.inputs.read import read_problem
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import ReloadPlace
from hedgeroute.problem.result import Plan, Route
from hedgeroute.problem.travel import Arc, Travel
from hedgeroute.util.errors import InputError
from tests.decide.builders import plan_of, random_plan, scattered

TABLE_2 = [
    "30 26 28 18 22 15 29 27, 21 31 19 17 14 24 20, 8 13 7 16 12, 6 3 2 23 4 11 9, 5 25 10 1",
    "30 26 23 28 18 22 15 29 27, 21 31 19 17 14 24 20, 8 11 13 16 12, 7 6 3 2 4 9, 5 25 10 1",
    "30 26 31 19 23 28 18 29 27, 12 1 21 14 24 10 20, 15 22 8 11 13 16, 7 6 3 2 4 9 5, 25 17",
    "29 15 10 25 5 20, 7 21 31 19 17 13, 23 3 2 6 30, 14 28 4 11 8 18 9 22 27, 12 1 16 26 24",
]


def jaccard_gap(one, other):
    return 1 - len(one & other) / len(one | other) if one | other else 0.0


def measured(one, other, every, spread):
    if one is None or other is None:
        return float(one != other)
    known = [value for value in every if value is not None]
    spread = max(known) - min(known) if spread == "range" else np.std(known, ddof=1)
    return min(1.0, abs(one - other) / spread) if spread else 0.0


class Literal:
    """The paper's eta, delta, g, h and d, written as they are defined."""

    def __init__(self, problem, weights):
        self.problem, self.weights = problem, weights
        pairs = combinations if problem.network.is_symmetric else permutations
        self.lengths = {
            arc: float(problem.network.distance(*arc)) for arc in pairs(range(len(problem.places)), 2)
        }

    def stop_delta(self, one, other):
        stops, spread = self.problem.stops, self.weights.spread
        one, other = self.problem.stop(one), self.problem.stop(other)
        etas = {
            "id": one.id != other.id,
            "demand": abs(one.demand.typical - other.demand.typical) / 40
            if spread == "capacity"
            else measured(
                one.demand.typical, other.demand.typical, [s.demand.typical for s in stops], spread
            ),
            "zone": one.attributes["zone"] != other.attributes["zone"],
            "floor": measured(
                *(s.attributes.get("floor") for s in (one, other)),
                [s.attributes.get("floor") for s in stops],
                spread,
            ),
            "goods": jaccard_gap(*(set(s.attributes["goods"].split(";")) - {""} for s in (one, other))),
        }
        return self.weighed(etas, {"id": 1, "demand": 1} | self.weights.stop)

    def arc_delta(self, one, other):
        arcs = self.problem.network.arcs
        tolls = [arcs[arc].attributes.get("toll") if arc in arcs else None for arc in (one, other)]
        etas = {
            "ends": one != other,
            "length": measured(
                self.lengths[one], self.lengths[other], self.lengths.values(), self.weights.spread
            ),
            "toll": tolls[0] != tolls[1],
        }
        return self.weighed(etas, {"ends": 1, "length": 1} | self.weights.arc)

    @staticmethod
    def weighed(etas, weights):
        return sum(etas[name] * weight for name, weight in weights.items()) / sum(weights.values())

    @staticmethod
    def d(a, b, delta):
        if not a or not b:
            return float(a != b)

        def g(first, second):
            return sum(delta(k, other) / len(second) for k in first - second for other in second)

        h = (len(a) - g(a, b) + len(b) - g(b, a)) / 2
        return 1 - h / (h + g(a, b) + g(b, a))

    def arcs(self, route):
        legs = pairwise(self.problem.walk(route.stops, self.problem.vehicle_type(route.vehicle_type)))
        return {leg if leg in self.lengths else leg[::-1] for leg in legs}

    def distance(self, one, other):
        stop_share, arc_share, tour_share = (part / sum(self.weights.mix) for part in self.weights.mix)
        tour_weights = {"vehicle": 1, "stops": 1} | self.weights.tour
        total = 0.0
        for stop in self.problem.index_of:
            pair = [next((r for r in plan.routes if stop in r.stops), None) for plan in (one, other)]
            total += stop_share * self.d(
                *(set(r.stops) - {stop} if r else set() for r in pair), self.stop_delta
            )
            total += arc_share * self.d(*(self.arcs(r) if r else set() for r in pair), self.arc_delta)
            if all(pair):
                etas = {
                    "vehicle": 1,
                    "stops": jaccard_gap(*(set(route.stops) for route in pair)),
                    "type": pair[0].vehicle_type != pair[1].vehicle_type,
                }
                total += tour_share * self.weighed(etas, tour_weights)
            else:
                total += tour_share * any(pair)
        total -= (
            tour_share * self.most_staying(one, other) * tour_weights["vehicle"] / sum(tour_weights.values())
        )
        return total / len(self.problem.stops)

    @staticmethod
    def most_staying(one, other):
        fewer, more = sorted((one.routes, other.routes), key=len)
        return max(
            sum(
                len({*a.stops} & {*b.stops})
                for a, b in zip(fewer, order, strict=True)
                if a.vehicle_type == b.vehicle_type
            )
            for order in permutations(more, len(fewer))
        )


def rich_problem(seed):
    rng = random.Random(seed)
    problem = scattered(
        8,
        seed,
        fleet=[VehicleType(name="van", capacity=40), VehicleType(name="truck", capacity=25)][: 1 + seed % 2],
    )
    stops = [
        stop.replace(
            attributes={
                "zone": rng.choice("NS"),
                "goods": ";".join(rng.sample(["dry", "cold", "glass"], index % 3)),
            }
            | ({"floor": rng.randint(0, 9)} if index else {})
        )
        for index, stop in enumerate(problem.stops)
    ]
    arcs = [Arc(origin="0", destination=str(end), attributes={"toll": "yes"}) for end in (1, 2, 3)]
    if seed % 3 == 0:
        arcs += [Arc(origin="1", destination="2", distance=5), Arc(origin="2", destination="1", distance=70)]
    return problem.replace(stops=stops, travel=Travel(arcs=arcs))


@pytest.mark.parametrize("seed", range(6))
def test_equals_the_literal_definitions(seed):
    rng, problem = random.Random(seed), rich_problem(seed)
    weights = Weights(
        mix=[rng.random() for _ in range(3)],
        stop={name: rng.random() for name in ("demand", "zone", "floor", "goods")},
        arc={"toll": rng.random()},
        tour={"vehicle": rng.random(), "type": rng.random()},
        spread=("deviation", "range", "capacity")[seed // 2],
    )
    plans = [random_plan(problem, rng, rng.randint(1, 4), left_out=rng.choice((0, 0, 2))) for _ in range(4)]
    matrix, literal = distances(problem, plans, weights), Literal(problem, weights)
    for one, other in combinations(range(len(plans)), 2):
        assert matrix[one, other] == pytest.approx(literal.distance(plans[one], plans[other]), abs=1e-9)


def test_matches_the_papers_four_plans(published):
    problem = read_problem(published / "benchmarks/augerat-a/A-n32-k5.vrp", rounding="exact")
    plans = [
        plan_of(*(" ".join(str(int(stop) + 1) for stop in route.split()) for route in plan.split(",")))
        for plan in TABLE_2
    ]
    pairs = np.triu_indices(4, 1)
    stops, arcs = (distances(problem, plans, Weights(mix=mix))[pairs] for mix in ("1,0,0", "0,1,0"))
    assert stops == pytest.approx([0.2185, 0.6663, 0.7319, 0.5269, 0.7688, 0.8339], abs=5e-5)
    assert arcs == pytest.approx([0.3308, 0.7955, 0.8092, 0.6382, 0.8096, 0.8590], abs=5e-5)
    names = np.array(["AB", "AC", "AD", "BC", "BD", "CD"])
    assert list(names[np.argsort(distances(problem, plans)[pairs])]) == ["AB", "BC", "AC", "AD", "BD", "CD"]


def test_is_symmetric_bounded_and_blind_to_the_order_of_plans():
    rng, problem = random.Random(1), scattered(30)
    plans = [random_plan(problem, rng, rng.randint(1, 9), left_out=rng.randint(0, 3)) for _ in range(25)]
    matrix = distances(problem, plans)
    assert np.array_equal(matrix, matrix.T)
    assert matrix == pytest.approx(distances(problem, plans[::-1])[::-1, ::-1], abs=1e-12)
    assert not matrix.diagonal().any()
    assert 0 < matrix[np.triu_indices(25, 1)].min() < matrix.max() <= 1


def test_renumbered_and_reversed_routes_are_at_zero():
    assert distance(scattered(6), plan_of("1 2 3", "4 5", "6"), plan_of("6", "3 2 1", "4 5")) == 0


def test_direction_counts_where_travel_is_not_symmetric():
    assert distance(rich_problem(0), plan_of("1 2 3", "4 5 6 7 8"), plan_of("3 2 1", "4 5 6 7 8")) > 0


def test_the_legs_to_a_tip_count_and_an_open_route_has_none_back():
    tips = [ReloadPlace(id="north", x=0, y=40), ReloadPlace(id="south", x=0, y=-40)]
    problem = scattered(3, reloads=tips, fleet=[VehicleType(capacity=20, trips=2, end="none")])
    north, south = (Plan(routes=[Route.along(problem, ["1", "2", tip.id, "3"])]) for tip in tips)
    assert arcs_of(problem, north) == {("0", "1"), ("1", "2"), ("2", "north"), ("north", "3")}
    assert distance(problem, north, south, Weights(mix="1,0,1")) == 0
    # Two of four legs differ: g is 2 each way, so d = 2 * 4 / (4 + 4 + 4).
    assert distance(problem, north, south, Weights(mix="0,1,0", arc={"length": 0})) == pytest.approx(2 / 3)


def test_the_stops_shares_average_to_the_distance_and_spare_untouched_routes():
    problem, one, other = scattered(7), plan_of("1 2 3", "4 5", "6 7"), plan_of("6 7", "1 2", "3 4 5")
    shares = stop_distances(problem, one, other)
    assert statistics.mean(shares.values()) == pytest.approx(distance(problem, one, other))
    assert shares == stop_distances(problem, other, one)
    assert max(shares, key=shares.get) == "3"
    assert shares["6"] == shares["7"] == 0


def test_plans_that_serve_nobody_are_at_one_from_others_and_zero_from_each_other():
    matrix = distances(scattered(4), [plan_of(), plan_of("1 2", "3 4"), plan_of()])
    assert matrix[0].tolist() == pytest.approx([0, 1, 0])


def test_the_kernel_matches_vehicles_as_well_as_scipy():
    rng, problem = (
        random.Random(2),
        scattered(60, fleet=[VehicleType(name="van", capacity=9), VehicleType(name="truck")]),
    )
    plans = [dealt(problem, random_plan(problem, rng, rng.randint(1, 25))) for _ in range(30)]
    matrix = distances(problem, plans, Weights(mix=(0, 0, 1), tour={"stops": 0}))
    for (row, one), (column, other) in combinations(enumerate(plans), 2):
        drivers = [
            {(s, r.vehicle) for r in plan.routes for s in r.stops}
            for plan in (one, dealt(problem, other, one))
        ]
        staying = len(set.intersection(*drivers))
        assert matrix[row, column] == pytest.approx(1 - staying / 60)


def test_own_columns_are_recognised_by_kind():
    kinds = {
        attribute.name: attribute.kind for attribute in attributes(rich_problem(1), "stop") if attribute.own
    }
    assert kinds == {"zone": "categorical", "goods": "set", "floor": "measured"}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"mix": "1,0"}, "three weights"),
        ({"mix": "0,0,0"}, "weight above 0"),
        ({"mix": "1,-1,0"}, "greater than or equal to 0"),
        ({"mix": "a,b,c"}, "valid number"),
        ({"stop": {"colour": 1}}, "'colour' is not an attribute of stops"),
        ({"stop": {"id": 0, "demand": 0}}, "Every attribute of stops has weight 0"),
        ({"spread": "median"}, "'deviation', 'range' or 'capacity'"),
        ({"stop": {"zone": 1}, "kinds": {"zone": "measured"}}, "'zone' cannot be measured"),
    ],
)
def test_bad_weights_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        distance(rich_problem(1), plan_of("1 2"), plan_of("1", "2"), Weights(**fields))


def test_an_id_without_weight_takes_the_least_share_and_the_shortlist_says_so():
    problem, plans = rich_problem(1), [plan_of("1 2"), plan_of("1", "2")]
    none, least = (Weights(stop={"id": weight, "demand": 19}) for weight in (0, 1))
    assert distance(problem, *plans, none) == pytest.approx(distance(problem, *plans, least))
    result = evaluate(problem, plans)
    for weights in (none, least):
        notices = shortlist(result, weights=weights).notices
        assert any("'id' cannot be 0" in notice for notice in notices) == (weights is none)
