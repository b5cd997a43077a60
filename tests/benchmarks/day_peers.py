"""PyVRP and VROOM on a working day's rules. They return routes for `day_rules.checked_cost`."""

import math
from datetime import timedelta

import numpy as np

FOREVER = 10**9


def whole(rules, values):
    return np.rint(np.minimum(np.multiply(values, rules.scale), FOREVER)).astype(np.int64).tolist()


def _hours(rules, node):
    ((opens, closes),) = rules.hours(node)
    return {"tw_early": whole(rules, opens), "tw_late": whole(rules, closes)} if rules.windows else {}


def _shift(rules, truck):
    longest = {"shift_duration": whole(rules, truck.longest)} if truck.longest < math.inf else {}
    return longest | _hours(rules, truck.depot)


def _clients(rules):
    import pyvrp

    return [
        pyvrp.Client(
            node,
            whole(rules, rules.deliveries[node]),
            whole(rules, rules.pickups[node]),
            whole(rules, rules.service.get(node, 0)),
            release_time=whole(rules, rules.release.get(node, 0)),
            prize=whole(rules, rules.prizes.get(node, 0)),
            required=node not in rules.prizes,
            **_hours(rules, node),
        )
        for node in rules.stops
    ]


def pyvrp(rules, seconds, seed):
    """One kind of truck, with no break, skill or second window.

    Routes end at a further place. The way there is the way home, by the best tip if a truck must end empty, or
    nothing for an open route.
    """
    import pyvrp

    (truck,) = rules.trucks
    size, tips = len(rules.points), list(range(rules.stops.stop, len(rules.points)))
    ways_home = rules.distance[:, tips] + rules.distance[tips, 0]
    last_leg = ways_home.min(axis=1) if truck.ends_empty else rules.distance[:, 0] * truck.goes_home
    distance = np.zeros((size + 1, size + 1))
    distance[:size, :size], distance[1:size, size] = rules.distance, last_leg[1:]
    depots = [0, *tips, *[size] * (truck.ends_empty or not truck.goes_home)]

    vehicle = pyvrp.VehicleType(
        truck.count,
        whole(rules, truck.capacity),
        end_depot=depots.index(size) if size in depots else 0,
        reload_depots=[depots.index(node) for node in truck.reload_at],
        **_shift(rules, truck),
    )
    matrix = np.array(whole(rules, distance))
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in [*rules.points.tolist(), rules.points[0]]],
        _clients(rules),
        [pyvrp.Depot(node, **_hours(rules, node)) for node in depots],
        [vehicle],
        [matrix],
        [matrix],
    )
    routes = []
    for route in pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best.routes():
        nodes = [call.idx + 1 if call.is_client() else depots[call.idx] for call in list(route)[1:-1]]
        if truck.ends_empty and (best := tips[ways_home[nodes[-1]].argmin()]) != nodes[-1]:
            nodes.append(best)
        routes.append((0, nodes))
    return routes


def pyvrp_fleet(rules, seconds, seed):
    """Several kinds of truck, each with a matrix in which the stops that it may not serve are out of reach."""
    import pyvrp

    matrix, hundredths = np.array(whole(rules, rules.distance)), 1 if rules.windows else 100
    vehicles, matrices = [], []
    for number, truck in enumerate(rules.trucks):
        barred = [node for node, needed in rules.skills.items() if not needed <= truck.skills]
        matrices.append(matrix.copy())
        matrices[-1][:, barred] = matrices[-1][barred] = FOREVER
        np.fill_diagonal(matrices[-1], 0)
        vehicle = pyvrp.VehicleType(
            truck.count,
            whole(rules, truck.capacity),
            truck.depot,
            truck.depot,
            whole(rules, hundredths * truck.fixed),
            unit_distance_cost=round(hundredths * truck.rate),
            profile=number,
            **_shift(rules, truck),
        )
        vehicles.append(vehicle)
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in rules.points.tolist()],
        _clients(rules),
        [pyvrp.Depot(node, **_hours(rules, node)) for node in range(rules.depots)],
        vehicles,
        matrices,
        matrices,
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    return [
        (route.vehicle_type(), [call.idx + rules.depots for call in route if call.is_client()])
        for route in best.routes()
    ]


def pyvroom(rules, seconds):
    """At its deepest exploration, on one thread. Its default cost is the driving time, as here."""
    import vroom

    def windows(hours):
        return [vroom.TimeWindow(*whole(rules, window)) for window in hours]

    day = vroom.Input()
    day.set_durations_matrix("car", whole(rules, rules.distance))
    kinds = [kind for kind, truck in enumerate(rules.trucks) for _ in range(truck.count)]
    for number, truck in enumerate(rules.trucks[kind] for kind in kinds):
        length, *lunch_hours = truck.lunch
        day.add_vehicle(
            vroom.Vehicle(
                number,
                start=0,
                end=0,
                capacity=truck.capacity,
                skills=set(truck.skills),
                time_window=windows(rules.hours(0))[0],
                breaks=[vroom.Break(number, windows([lunch_hours]), whole(rules, length))],
                costs=vroom.VehicleCosts(fixed=whole(rules, truck.fixed)),
            )
        )
    for node in rules.stops:
        day.add_job(
            vroom.Job(
                node,
                node,
                default_service=whole(rules, rules.service[node]),
                delivery=vroom.Amount(rules.deliveries[node].tolist()),
                skills=rules.skills.get(node),
                time_windows=windows(rules.hours(node)),
            )
        )
    steps = day.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    jobs = steps[steps["type"] == "job"]
    return [(kinds[number], own["location_index"].tolist()) for number, own in jobs.groupby("vehicle_id")]
