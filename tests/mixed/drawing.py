"""Seeded problems of four stops, with every rule and model mixed. All data are whole numbers."""

import math
import random

from hedgeroute import Problem, Settings

DEMAND_MODELS = ("typical", "credibility", "belief", "recourse")
TIME_MODELS = ("typical", "on-time", "typical", "skip", "typical", "on-time", "soft")
STOPS = "abcd"
UNTIMED = ("measures", "pickups", "skills", "prizes", "max_stops", "max_distance", "max_duration")
TIMED = ("trips", "tips", "ends_empty", "loading", "release", "break", "wages", "windows", "end", "traffic")
# From this seed on, a problem also has kinds of day for times and a vehicle on the road, where its model takes them.
EVENTFUL = 1000
# The hundred seeds from this one on, in each thousand, also have first and last stops.
SEQUENCED = 500
# Likewise these have pairs, where their models take them; a van that travels in its own way; and both.
PAIRED, OWN_TRAVEL, BOTH = 700, 800, 900


def drawn(seed):
    rng = random.Random(seed)
    demand_model, time_model = DEMAND_MODELS[seed % 4], TIME_MODELS[seed % 7]
    possible = UNTIMED + (TIMED if time_model in ("typical", "on-time") else ())
    rules = {rule for rule in possible if rng.random() < 0.5} - (
        {"pickups"} if demand_model == "recourse" else set()
    )
    ids = ["yard", *STOPS, *["tip"] * ("tips" in rules)]
    spots = [(rng.randint(0, 14), rng.randint(0, 14)) for _ in ids]
    ways = [[abs(x - u) + abs(y - v) for u, v in spots] for x, y in spots]
    problem = Problem(
        depots=[{"id": "yard", "closes": 170, "service": rng.randint(1, 4) * ("loading" in rules)}],
        stops=[_stop(rng, name, rules, demand_model, time_model) for name in STOPS],
        reloads=[{"id": "tip", "opens": rng.randint(0, 40), "closes": 150, "service": 3}] * ("tips" in rules),
        fleet=[_vehicle(rng, name, rules) for name in ("van", "truck")],
        travel={"distances": ways, "traffic": [(30, 2), (70, 1)] * ("traffic" in rules)},
    )
    if 0 <= seed % EVENTFUL - SEQUENCED < 100:
        ends = rng.sample(["first", "first", "last", "last", None, None, None], len(STOPS))
        problem = problem.replace(
            stops=[s.replace(sequence=end) for s, end in zip(problem.stops, ends, strict=True)]
        )
    hundred = seed % EVENTFUL // 100 * 100
    if hundred in (PAIRED, BOTH) and demand_model != "recourse" and time_model in ("typical", "on-time"):
        problem = _with_pairs(rng, problem, demand_model)
    if hundred in (OWN_TRAVEL, BOTH):
        problem = _with_own_travel(rng, problem, spots)
    if seed >= EVENTFUL and time_model in ("on-time", "skip"):
        problem = _with_wet_days(rng, problem)
    if seed >= EVENTFUL and time_model in ("on-time", "typical"):
        problem = _under_way(rng, problem)
    options = {
        "credibility": {"levels": rng.choice([0.25, 0.75, 1])},
        "belief": {rng.choice(["min_belief", "min_day_belief"]): rng.choice([0.4, 0.7])},
        "recourse": {"max_load": 1.25, "when_full": rng.choice(["continue", "return"])},
        "on-time": {"min_on_time": rng.choice([0.5, 0.9])},
        "soft": {"travel_gamma": (1, 0.5, 0.5)},
    }
    chosen = options.get(demand_model, {}) | options.get(time_model, {})
    return problem, Settings(demand_model=demand_model, time_model=time_model, **chosen)


def _with_pairs(rng, problem, demand_model):
    """One or two. Some deliveries also have a demand of their own. Of two windows, the collection gets the earlier."""
    stops, order = {stop.id: stop for stop in problem.stops}, rng.sample(STOPS, 4)
    for ends in (order[:2], order[2:])[: rng.randint(1, 2)]:
        collection, delivery = sorted(ends, key=lambda name: stops[name].opens or rng.randint(0, 70))
        known = {"demand": rng.randint(2, 6)} if demand_model == "belief" else {}
        stops[collection] = stops[collection].replace(deliver_to=delivery, **known)
        if rng.random() < 0.6:
            stops[delivery] = stops[delivery].replace(demand=0, loads={})
    return problem.replace(stops=list(stops.values()))


def _with_own_travel(rng, problem, spots):
    """The van has roads of its own, on which north takes longer. Either vehicle may be faster or slower."""
    lengths = [[max(abs(x - u), abs(y - v)) for u, v in spots] for x, y in spots]
    times = [[max(abs(x - u), abs(y - v)) + max(v - y, 0) for u, v in spots] for x, y in spots]
    own = {"mode": ("cart", 0, 0), "distances": lengths, "times": times}
    van, truck = problem.fleet
    van = van.replace(profile=rng.choice(["cart", "cart", ""]), speed_factor=rng.choice([0.5, 1, 2]))
    truck = truck.replace(speed_factor=rng.choice([0.5, 1, 1]))
    return problem.replace(fleet=[van, truck], travel=problem.travel.replace(modes=[own]))


def _with_wet_days(rng, problem):
    """On those, two stops take longer, and so does one road."""
    services = {
        name: f"{rng.randint(7, 9)}: 0.5 | 10..{rng.randint(11, 20)}: 0.5" for name in rng.sample(STOPS, 2)
    }
    origin, destination = rng.sample(["yard", *STOPS], 2)
    slow = {"origin": origin, "destination": destination, "time": rng.randint(29, 40)}
    wet = {"name": "wet", "mass": 0.25, "services": services, "arcs": [slow]}
    return problem.replace(day_kinds=[{"name": "dry", "mass": 0.75}, wet])


def _under_way(rng, problem):
    """One more vehicle has served the first stop, and the others can leave no sooner than now."""
    started_at = rng.randint(0, 15)
    done_at = started_at + rng.randint(10, 25)
    underway = {
        "started_at": started_at,
        "now": done_at + rng.choice([0, 3, 12]),
        "facts": [{"place": STOPS[0], "done_at": done_at, "amount": rng.randint(1, 7)}],
        "had_break": rng.random() < 0.3,
        "heading_to": rng.choice(STOPS[1:]),
    }
    out = rng.choice(problem.fleet).replace(name="out", count=1, shift_start=0, underway=underway)
    waiting = [vehicle.replace(shift_start=underway["now"]) for vehicle in problem.fleet]
    first, *others = problem.stops
    first = first.replace(pickup=None) if first.deliver_to else first  # what it has taken on must fit
    return problem.replace(fleet=[*waiting, out], stops=[first, *others])


def _amount(rng, model):
    low = rng.randint(1, 4)
    if model == "credibility":
        return f"triangle({low}, {low + rng.randint(0, 2)}, {low + 3})"
    return low + 1 if model == "typical" else f"{low}: 0.75 | {low + 1}..{low + 3}: 0.25"


def _stop(rng, name, rules, demand_model, time_model):
    plain = "credibility" if demand_model == "credibility" else "typical"
    opens, service = rng.randint(0, 70), rng.randint(1, 6)
    stop = {"id": name, "demand": _amount(rng, demand_model), "service": service}
    if time_model in ("on-time", "skip"):
        stop["service"] = f"{service}: 0.75 | {service + 2}..{service + 14}: 0.25"
    if rng.random() < 0.7 or name == "a":
        stop |= {"opens": opens, "closes": opens + rng.randint(15, 50)}
        if "windows" in rules:
            stop |= {"closes": opens + 6, "more_windows": [(opens + 30, opens + 55)]}
    extras = {
        "measures": {"loads": {"volume": _amount(rng, plain)}},
        "pickups": {"pickup": _amount(rng, plain)},
        "skills": {"skills": ["crane"]},
        "prizes": {"prize": rng.randint(5, 50)},
        "release": {"release": rng.randint(0, 35)},
    }
    for rule, fields in extras.items():
        if rule in rules and rng.random() < (0.35 if rule == "skills" else 0.7):
            stop |= fields
    return stop


def _vehicle(rng, name, rules):
    lunch = rng.randint(25, 60)
    extras = {
        "measures": {"capacities": {"volume": rng.randint(7, 12)}},
        "skills": {"skills": ["crane"] * (name == "truck")},
        "max_stops": {"max_stops": rng.randint(2, 3)},
        "max_distance": {"max_distance": rng.randint(50, 80)},
        "max_duration": {"max_duration": rng.randint(60, 110)},
        "trips": {"trips": rng.choice([2, "any"])},
        "ends_empty": {"ends_empty": True},
        "break": {
            "break_length": rng.randint(4, 12),
            "break_from": lunch,
            "break_to": lunch + rng.randint(5, 30),
            "break_always": lunch % 5 == 0,
        },
        "wages": {"cost_per_hour": rng.choice([0, 30, 60]), "overtime_after": 45, "overtime_per_hour": 30},
        "end": {"end": rng.choice(["none", "tip" if "tips" in rules else "none"])},
    }
    vehicle = {"name": name, "count": 2, "capacity": rng.randint(8, 13), "fixed_cost": rng.randint(10, 40)}
    for rule, fields in extras.items():
        if rule in rules and (rng.random() < 0.8 or rule == "skills"):
            vehicle |= fields
    # The day may then start within the window. In rush hours, the on-time search places such a break only roughly.
    if "break_length" in vehicle and lunch % 3 == 0 and "traffic" not in rules:
        vehicle["break_from"] = 5
    return vehicle | {"cost_per_distance": rng.choice([1, 2]), "shift_start": rng.choice([0, 10])}


def same(one, other):
    return one == other or math.isclose(one, other, abs_tol=1e-5)
