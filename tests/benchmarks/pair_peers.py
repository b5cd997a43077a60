"""PyVRP and VROOM on pairs, plain stops and each truck's own roads. They return routes for `day_rules.checked_cost`."""

from datetime import timedelta

import numpy as np

from tests.benchmarks.day_peers import whole

# In place of a road that a truck may not take. No day is so long, and sums of it still fit VROOM's 32 bits.
_FAR = 10**4


def _costs_and_times(rules, truck):
    """Times are rounded up, so that a plan that is on time by them is so by the checker."""
    roads = np.minimum(rules.roads(truck), _FAR)
    times = np.ceil(roads / truck.speed * rules.scale - 1e-9).astype(np.int64)
    return np.array(whole(rules, truck.rate * roads)), times


def _plain_stops(rules):
    return sorted(set(rules.stops) - {*rules.pairs, *rules.pairs.values()})


def _amount(loads):
    return loads.astype(int).tolist()


def pyvrp(rules, seconds, seed):
    import pyvrp

    def call(node):
        return (*whole(rules, rules.hours(node)[0]), whole(rules, rules.service[node]))

    plain, pairs, (opens, closes) = (
        _plain_stops(rules),
        list(rules.pairs.items()),
        whole(rules, rules.hours(0)[0]),
    )
    clients = [
        pyvrp.Client(node, _amount(rules.deliveries[node]), [], call(node)[2], *call(node)[:2])
        for node in plain
    ]
    shipments = [
        pyvrp.Shipment(*pair, *call(pair[0]), *call(pair[1]), _amount(rules.pickups[pair[0]]))
        for pair in pairs
    ]
    vehicles = [
        pyvrp.VehicleType(
            truck.count,
            _amount(np.array(truck.capacity)),
            fixed_cost=whole(rules, truck.fixed),
            tw_early=opens,
            tw_late=closes,
            profile=kind,
        )
        for kind, truck in enumerate(rules.trucks)
    ]
    costs, times = zip(*(_costs_and_times(rules, truck) for truck in rules.trucks), strict=True)
    places = [pyvrp.Location(x, y) for x, y in rules.points.tolist()]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], vehicles, costs, times, shipments=shipments)
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best

    def node_of(activity):
        return plain[activity.idx] if activity.is_client() else pairs[activity.idx][activity.is_delivery()]

    return [
        (route.vehicle_type(), [node_of(at) for at in route if not at.is_depot()]) for route in best.routes()
    ]


def pyvroom(rules, seconds, seed):
    """At its deepest exploration, on one thread. It takes no seed. A stop that a truck cannot reach asks a skill."""
    import vroom

    def hours(node):
        return [vroom.TimeWindow(*whole(rules, window)) for window in rules.hours(node)]

    def call(node):
        return {"default_service": whole(rules, rules.service[node]), "time_windows": hours(node)}

    def skills(*nodes):
        return {node for node in nodes if any(rules.roads(truck)[0, node] >= _FAR for truck in rules.trucks)}

    day, kinds = vroom.Input(), [kind for kind, truck in enumerate(rules.trucks) for _ in range(truck.count)]
    for kind, truck in enumerate(rules.trucks):
        costs, times = _costs_and_times(rules, truck)
        day.set_costs_matrix(str(kind), costs.tolist())
        day.set_durations_matrix(str(kind), times.tolist())
    for number, kind in enumerate(kinds):
        truck = rules.trucks[kind]
        reached = skills(*np.flatnonzero(rules.roads(truck)[0] < _FAR).tolist())
        capacity, costs = (
            _amount(np.array(truck.capacity)),
            vroom.VehicleCosts(fixed=whole(rules, truck.fixed)),
        )
        day.add_vehicle(vroom.Vehicle(number, 0, 0, str(kind), capacity, reached, hours(0)[0], costs=costs))
    for node in _plain_stops(rules):
        amount = vroom.Amount(_amount(rules.deliveries[node]))
        day.add_job(vroom.Job(node, node, delivery=amount, skills=skills(node), **call(node)))
    for pair in rules.pairs.items():
        ends = (vroom.ShipmentStep(node, node, **call(node)) for node in pair)
        day.add_shipment(*ends, vroom.Amount(_amount(rules.pickups[pair[0]])), skills(*pair))
    steps = day.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    calls = steps[steps["type"].isin(["job", "pickup", "delivery"])]
    return [(kinds[number], own["location_index"].tolist()) for number, own in calls.groupby("vehicle_id")]
