"""A day under way: what a re-plan at midday gains, how soon it answers, and whether learnt promises hold."""

import csv
import math
import statistics
from collections import defaultdict

import numpy as np

from hedgeroute import (
    Problem,
    Settings,
    advise,
    evaluate,
    load_sample,
    outlook,
    reroute,
    solve,
    stress,
    track,
    typical_plan,
)
from hedgeroute.analysis.simulation.days import Days
from hedgeroute.analysis.simulation.playing import Simulator
from hedgeroute.inputs.formats.progress import Tick
from hedgeroute.inputs.history.learn_from_days import learn_from_days
from hedgeroute.inputs.history.learning import neighbours
from hedgeroute.inputs.samples import OPENING_SAMPLE
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.editing import change_vehicle, remove_places
from hedgeroute.problem.journal import ClosedDay, Past, Served
from hedgeroute.problem.places import Stop
from hedgeroute.problem.quantity import Focal, MassFunction
from hedgeroute.problem.route.driving import Driver, Hold, State, step
from hedgeroute.problem.route.trips import detours
from hedgeroute.problem.wording import formats
from hedgeroute.search.warmup import EVERY_PART, warm_up
from tests.benchmarks.harness import SHARED, mean, table, timed

DAYS = 200
# The advice plays seed 0, so it never sees the days on which it is judged.
TRUE_DAYS = 1
TARGETS = (0.5, 0.8, 0.95)
TRUCK = 4000
FILLS = np.linspace(0.5, 1.0, 21).tolist()
COLLECTIONS = SHARED / "real-files" / "edinburgh-bins" / "collections.csv"


def true_days(result, count):
    pricer = Pricer(result.problem, result.settings)
    return Simulator(pricer, Days(result.problem, pricer.settings, count, TRUE_DAYS, with_bounds=False))


def morning_of(simulator, plan, day, now):
    """The ticks of one simulated day up to `now`, and whether it has had trouble by then."""
    pricer, days, problem = simulator.pricer, simulator.days, simulator.pricer.problem
    ticks, trouble = [], False

    def on_the_day(values):
        return np.broadcast_to(values, (1, days.count))[0, day]

    for number, route in enumerate(plan.routes, 1):
        planned, stops = pricer.timed(route), [problem.index_of[stop] for stop in route.stops]
        nodes = [problem.node_of[stop] for stop in route.stops]
        refuges = dict(zip(nodes, detours(problem, stops, planned.vehicle).refuges.tolist(), strict=True))
        driver = Driver(np.array(problem.capacities(planned.vehicle))[:, None, None], pricer.traffic, refuges)
        state = State(planned.timing.start, Hold(0.0, 0.0))
        for call in planned.calls[:-1]:
            state, event = step(state, call, days, driver)
            if (done := float(on_the_day(state.clock))) > now:
                break
            if call.kind in ("visit", "reload"):
                trouble |= bool(on_the_day(event.late) or on_the_day(event.trips))
                if on_the_day(event.trips):
                    ticks.append(Tick(problem.places[refuges[call.node]].id, done - 0.01, None, number))
                place = problem.places[call.node].id
                amount = float(on_the_day(days.demand(place))) if call.kind == "visit" else None
                ticks.append(Tick(place, done, amount, number))
    return ticks, trouble


def with_and_without(result, now, days, count, seconds):
    """For each day: its cost and later trouble when driving on, the same re-planned, drivers told, earlier trouble."""
    simulator, rows = true_days(result, count), []
    for day in days:
        ticks, trouble = morning_of(simulator, result.plans[0], day, now)
        tracked = track(result, result.plans[0].id, now, ticks)
        found = reroute(tracked, seconds=seconds)
        choice = next(own for own in found.choices if own.plan.id == found.result.suggested.plan)
        rest, row = true_days(tracked, count), []
        for plan in (tracked.plans[0], choice.plan):
            outcome = rest.plan(plan)
            row += [outcome.cost[0, day], not outcome.is_clean[0, day] or bool(plan.shortfall[0])]
        rows.append([*row, choice.drivers_told, trouble])
    return rows


def midday(options):
    problem, settings = load_sample(OPENING_SAMPLE)
    solved = solve(problem, settings.replace(time_limit=5 * options.scale, workers=options.workers))
    count, rows = max(2, round(DAYS * min(options.scale, 1))), []
    for name, plan in (
        ("Suggested", advise(solved).plan),
        ("Made from typical values", typical_plan(solved)),
    ):
        result = solved.replace(plans=[plan], settings=solved.settings.replace(workers=1))
        starts, ends = (mean(route.schedule[at].starts for route in plan.routes) for at in (0, -1))
        now = round((starts + ends) / 60) * 30
        cases = [(result, now, range(at, count, options.cores), count, 0.2) for at in range(options.cores)]
        days = np.array([row for part in options.run(with_and_without, cases) for row in part], dtype=float)
        saving = days[:, 0] - days[:, 2]
        rows.append(
            [
                name,
                formats.clock(now, problem),
                *(float(days[:, column].mean()) for column in (0, 2)),
                f"{saving.mean():.2f} ± {1.96 * saving.std(ddof=1) / math.sqrt(count):.2f}",
                int(days[:, 5].sum()),
                *(int(days[:, column].sum()) for column in (1, 3)),
                *(int(np.maximum(days[:, column], days[:, 5]).sum()) for column in (1, 3)),
                int((days[:, 4] > 0).sum()),
            ]
        )
    table(
        f"Re-planning once, halfway through the day: {count} simulated days of {problem.name}",
        [
            *("Morning's plan", "At", "Cost, driving on", "Cost, re-planned", "Saving (95%)"),
            *(
                "Days with trouble before",
                "After, driving on",
                "After, re-planned",
                "In all, driving on",
                "In all, re-planned",
                "Days with a change",
            ),
        ],
        rows,
        "Both go on from the same ticks and meet the same afternoon. Each re-plan searches for 0.2 s on one core, "
        "and takes the suggested choice. A stop left unserved counts as trouble.",
    )


def made_up_round(stops):
    rng = np.random.default_rng(stops)
    opens = rng.choice([420.0, 420.0, 480.0, 600.0], stops)
    return Problem(
        geographic=True,
        depots=[{"id": "yard", "x": 0.0, "y": 52.0}],
        stops=[
            Stop(
                id=f"s{n}",
                x=x,
                y=52 + y,
                demand=int(demand),
                service=5,
                opens=opens[n],
                closes=opens[n] + 420,
            )
            for n, (x, y, demand) in enumerate(rng.uniform((-0.15, -0.1, 40), (0.15, 0.1, 200), (stops, 3)))
        ],
        fleet=[
            {
                "capacity": 2000,
                "count": 10,
                "trips": 2,
                "shift_start": 420,
                "shift_end": 1020,
                "fixed_cost": 60,
            }
        ],
        demand_as="triangle(70%, 100%, 140%)",
    )


def replanning(options):
    problem = made_up_round(200)
    result = solve(problem, Settings(levels=(0.8,), time_limit=5 * options.scale, workers=options.workers))
    plan, rows = result.front[0], []
    warm_up(EVERY_PART)
    orders = [Stop(id=f"late{n}", x=0.02 * n, y=52.05, demand=100, service=5) for n in range(3)]
    for now in (480, 660):
        ticks, _ = morning_of(true_days(result, 2), plan, 0, now)
        for event, arguments in (
            ("None", {}),
            ("3 orders", {"orders": orders}),
            ("Breakdown", {"broken_down": [1]}),
        ):
            answers = []

            def answer(now=now, ticks=ticks, arguments=arguments, answers=answers):
                tracked = track(result, plan.id, now, ticks)
                outlook(tracked, tracked.plans[0])
                answers.append(reroute(tracked, **arguments))

            seconds = [timed(answer) for _ in range(options.seeds or 3)]
            plans = answers[-1].result.plans
            served = sum(tick.place in problem.index_of for tick in ticks)
            figures = [
                len(plans),
                plans[0].metrics["cost"],
                plans[-1].metrics["cost"],
                len(plans[-1].unserved),
            ]
            rows.append([served, event, statistics.median(seconds), max(seconds), *figures])
    table(
        "A re-plan of 200 made-up stops, with windows, two trips and fuzzy demands",
        [
            "Served",
            "Event",
            "Seconds, median",
            "Most",
            "Choices",
            "Cost of the first",
            "Of the last",
            "Unserved",
        ],
        rows,
        "From the ticks to the advised choices, in a process whose kernels are loaded, as the dashboard's are.",
    )


def edinburgh_days():
    """For each day, the litres collected at each site, to the nearest 5. Of two collections the larger counts."""
    days = defaultdict(dict)
    with COLLECTIONS.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            day = days[row["time"][:10]]
            day[row["site"]] = max(5.0 * round(float(row["litres"]) / 5), day.get(row["site"], 0.0))
    return dict(sorted(days.items()))


def learnt_city(days, learning):
    """Every site begins with the spread of all the early records, and then learns from its own, as closed days."""
    amounts = [(litres, litres) for date in learning for litres in days[date].values()]
    groups = neighbours(amounts, 10)
    given = MassFunction(tuple(Focal(((own[0][0], own[-1][1]),), len(own) / len(amounts)) for own in groups))
    sites, rng = sorted({site for day in days.values() for site in day}), np.random.default_rng(0)
    closed = [
        ClosedDay(
            date=date,
            promised=1,
            served=[
                Served(stop=site, expected=given.typical, amount=litres)
                for site, litres in days[date].items()
            ],
        )
        for date in learning
    ]
    return learn_from_days(
        Problem(
            depots=[{"id": "depot", "x": 0, "y": 0}],
            stops=[Stop(id=site, x=rng.uniform(-5, 5), y=rng.uniform(-5, 5), demand=given) for site in sites],
            fleet=[{"capacity": TRUCK, "fixed_cost": 10}],
            past=Past(days=closed),
        )
    )


def promises_of(city, litres, iterations):
    """By dependence, scope and target: the cost of the cheapest plan that promises it, its promises, and the truth."""
    problem = remove_places(city, city.index_of.keys() - litres.keys())
    # Plans that leave more and more of each truck free span every promise, from a gamble to a near certainty.
    quick, plans = Settings(demand_model="typical", iterations=iterations, workers=1, variety=0), []
    for fill in FILLS:
        plans += solve(change_vehicle(problem, "vehicle", capacity=TRUCK * fill), quick).front[:1]
    result = evaluate(problem, plans, quick)
    found = {}
    for together in (0.0, city.past.together):
        offers = defaultdict(list)
        for plan in stress(result, 2000, together=together).plans:
            fits = [sum(litres[stop] for stop in route.stops) <= TRUCK for route in plan.routes]
            by_route = [1 - route["overflow"] for route in plan.stress["routes"]]
            offers["Each route"].append((plan.metrics["cost"], by_route, fits))
            offers["Whole day"].append((plan.metrics["cost"], [plan.stress["failure_free"]], [all(fits)]))
        for scope, own in offers.items():
            for target in TARGETS:
                enough = [offer for offer in own if min(offer[1]) >= target]
                found[scope, target, together] = min(enough) if enough else max(own, key=lambda o: min(o[1]))
    return found


def edinburgh(options):
    days = edinburgh_days()
    cut = round(len(days) * 2 / 3)
    learning, tested = list(days)[:cut], options.chosen(list(days)[cut:])
    city = learnt_city(days, learning)
    outcomes = options.run(promises_of, [(city, days[date], round(1000 * options.scale)) for date in tested])
    rows = []
    for scope, target, together in sorted(outcomes[0]):
        costs, promised, held = zip(*(outcome[scope, target, together] for outcome in outcomes), strict=True)
        promised, held = ([value for own in column for value in own] for column in (promised, held))
        observed = f"{mean(held):.0%} ({sum(held)} of {len(held)})"
        rows.append([scope, f"{target:.0%}", together, f"{mean(promised):.0%}", observed, mean(costs)])
    table(
        f"Edinburgh's bins: learnt from {len(learning)} days, and replayed on the next {len(tested)}",
        ["Fits", "Asked", "Dependence", "Promised", "Observed", "Cost"],
        rows,
        "The litres are real (City of Edinburgh Council, Open Government Licence v3.0). The positions, the depot and "
        "the trucks of 4,000 litres are made up. Each day is planned for the sites that were collected on it, so no "
        "amount is filled in. A promise is the stress test's, for the cheapest plan found that promises what is asked.",
    )
