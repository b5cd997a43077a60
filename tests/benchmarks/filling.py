"""Edinburgh's bins over a week: each as often as it needs, beside one frequency for all."""

import csv
import datetime
from collections import defaultdict
from itertools import pairwise

import numpy as np

from hedgeroute import Settings, read_problem
from hedgeroute.decide.week.planning import plan_week
from hedgeroute.inputs.tables.source import Source
from hedgeroute.models.week_patterns import Patterns
from hedgeroute.problem.week import Week
from tests.benchmarks.daily import COLLECTIONS
from tests.benchmarks.harness import table

ALARM, TRUCK = 100, 6000
ROOMS = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98)
REPLAYED = 14
DAY = datetime.timedelta(days=1)


def collections():
    """By site, the time and the fill of each collection; and the midnight at which the last third begins."""
    sites = defaultdict(list)
    with COLLECTIONS.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            sites[row["site"]].append(
                (datetime.datetime.fromisoformat(row["time"]), float(row["fill_percent"]))
            )
    dates = sorted({time.date() for own in sites.values() for time, _ in own})
    return sites, datetime.datetime.combine(dates[round(len(dates) * 2 / 3)], datetime.time())


def daily_fills(records, cut):
    """For each day replayed. A collection is spread evenly since the one before; past the last, the mean goes on."""
    fills, covered = np.zeros(REPLAYED), np.zeros(REPLAYED)
    for (before, _), (time, fill) in pairwise(records):
        for day in range(REPLAYED):
            overlap = min(time, cut + (day + 1) * DAY) - max(before, cut + day * DAY)
            if overlap > 0 * DAY:
                fills[day] += fill * (overlap / (time - before))
                covered[day] += overlap / DAY
    return fills + (1 - covered) * fills.sum() / covered.sum()


def learnt_city(sites, cut):
    positions = np.random.default_rng(0).uniform(-5, 5, (len(sites), 2))
    bins = [f"{site},,{x},{y},{ALARM}" for site, (x, y) in zip(sites, positions, strict=True)]
    early = [f"{site},{time.date()},{fill}" for site in sites for time, fill in sites[site] if time < cut]
    return read_problem(
        Source("bins.csv", "\n".join(["id,type,x,y,container", "depot,depot,0,0,", *bins]).encode()),
        history=Source("records.csv", "\n".join(["id,date,amount", *early]).encode()),
        capacity=TRUCK,
        for_week=True,
    )


def planned(city, visits, room, iterations):
    """Each bin's days, the km of the week worked out from the positions, and the overflows that the fills promise."""
    week = Week(days=7, min_room=room)
    asked = city.replace(stops=[stop.replace(visits=visits) for stop in city.stops])
    result = plan_week(
        asked, week, Settings(demand_model="typical", iterations=iterations, workers=1, variety=0)
    )
    days, km, at = defaultdict(list), 0.0, {place.id: (place.x, place.y) for place in city.places}
    for day, plan in result.plans.items():
        for route in plan.routes:
            km += np.hypot(*np.diff([at[id_] for id_ in ("depot", *route.stops, "depot")], axis=0).T).sum()
            for stop in route.stops:
                days[stop].append(day)
    assert days.keys() == city.index_of.keys() and not result.violations
    assert not visits or all(len(own) == visits for own in days.values())
    patterns = Patterns(city, week)
    return dict(days), km, sum(patterns.on(stop, own).risk for stop, own in days.items())


def replayed(days, fills, cut):
    """A week's visits that find a bin past its alarm level, and its days spent there. The fortnight repeats."""
    overflows = days_over = 0
    for site, own in days.items():
        level = 0.0
        for step in range(2 * REPLAYED):  # the first round only settles the level
            level += fills[site][step % REPLAYED]
            is_over = level >= ALARM - 1e-9 and step >= REPLAYED
            days_over += is_over
            if (cut + step * DAY).isoweekday() in own:
                overflows, level = overflows + is_over, 0.0
    return overflows * 7 / REPLAYED, days_over * 7 / REPLAYED


def filling(options):
    sites, cut = collections()
    usable = {
        site: own
        for site, own in sorted(sites.items())
        if len({time.date() for time, _ in own if time < cut}) > 1 and own[-1][0] > cut
    }
    city, fills = learnt_city(usable, cut), {site: daily_fills(own, cut) for site, own in usable.items()}
    cases = [(visits, 0.0) for visits in range(1, 8)] + [(None, room) for room in ROOMS]
    outcomes = options.run(planned, [(city, *case, round(200_000 * options.scale)) for case in cases])
    weeks = [
        (
            f"{visits} a week" if visits else f"Room {room:.0%}",
            sum(map(len, days.values())),
            km,
            promised,
            *replayed(days, fills, cut),
        )
        for (visits, room), (days, km, promised) in zip(cases, outcomes, strict=True)
    ]
    table(
        f"{len(usable)} of Edinburgh's {len(sites)} bins: learnt until {cut.date()}, and replayed on {REPLAYED} days",
        ["Plan", "Visits", "km", "Overflows promised", "Observed", "Days over"],
        [[name, *(f"{figure:,.0f}" for figure in figures)] for name, *figures in weeks],
        "All for one week. The fills are real (City of Edinburgh Council, Open Government Licence v3.0), and an "
        "overflow is a bin at its alarm level. The positions, the depot and the trucks of 60 bins are made up.",
    )
    rows = []
    for name, _, km, promised, observed, _ in weeks[:7]:
        if safer := [own for own in weeks[7:] if own[3] <= promised]:
            own = min(safer, key=lambda own: own[2])
            rows.append([name, own[0], f"{own[2] / km - 1:+.1%}", f"{own[4]:.0f} against {observed:.0f}"])
    table(
        "Beside each frequency, the shortest week that promises no more overflows",
        ["Frequency", "Plan", "Driving", "Overflows observed"],
        rows,
    )
