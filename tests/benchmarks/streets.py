"""Streets from a map beside a real OSRM server, at size, and addresses as people write them."""

import multiprocessing
import os
import random
import re
import shutil
import string
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import osmium
from playwright.sync_api import expect, sync_playwright

from hedgeroute import evaluate, read_problem
from hedgeroute.inputs.roads.area import apart_km
from hedgeroute.inputs.roads.geocoding.addresses import look_up
from hedgeroute.inputs.roads.geocoding.gazetteer import read_gazetteer
from hedgeroute.inputs.roads.geocoding.spelling import house_numbers, street_key
from hedgeroute.inputs.tables.source import Source
from hedgeroute.problem.travel import NO_ROAD
from tests.benchmarks.harness import BENCHMARKS, gap, peak_megabytes, solved, table, timed
from tests.browser import test_addresses
from tests.browser.driver import PATIENCE_MS, App, Server, start_chromium
from tests.inputs.servers import INSTALLED, real_osrm
from tests.roads.drawing import at
from tests.roads.region import BYTES_A_TOWN, NUMBERS, SIDE, Region

MAPS = {name: BENCHMARKS.parent / "maps" / f"{name}.osm.pbf" for name in ("liechtenstein", "monaco")}
_SHORT = {"strasse": "str.", "straße": "str.", "Strasse": "Str.", "gasse": "g.", "Sankt": "St."}
_SHORT |= {
    "Avenue": "Av.",
    "Boulevard": "Bd",
    "Place": "Pl.",
    "Route": "Rte",
    "ä": "ae",
    "ö": "oe",
    "ü": "ue",
}
_COMMON_NAMES = (
    "Linden Birken Eichen Garten Sonnen Mühle Wald Bach See Rosen Tannen Markt Haupt Ring Wein Hof Brücken Amsel "
    "Pasteur Voltaire Mozart Verdi Gambetta Mimosas Oliviers Carnot Foch Mistral Zola Molière"
)
_STEMS = _COMMON_NAMES.split()


@contextmanager
def _nothing_cached():
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, HEDGEROUTE_HOME=home):
        yield Path(home)


@contextmanager
def _osrm_on(path, folder):
    copy, tools = Path(shutil.copyfile(path, folder / "map.osm.pbf")), INSTALLED / "osrm" / "bin"
    profile = INSTALLED / "osrm/share/profiles/car.lua"
    subprocess.run([tools / "osrm-extract", "-l", "ERROR", "-p", profile, copy], check=True)
    subprocess.run([tools / "osrm-contract", "-l", "ERROR", folder / "map.osrm"], check=True)
    with real_osrm(map=folder / "map.osrm") as url:
        yield url


def _customers(points):
    rows = (f"{number or 'depot'},{y:.6f},{x:.6f},{int(number > 0)}" for number, (x, y) in enumerate(points))
    return Source("customers.csv", "\n".join(["id,lat,lon,demand", *rows]).encode())


def _beside_streets(path, count, seed):
    """Up to 20 m from random points of the streets that people live and work on."""
    kinds = ("residential", "unclassified", "living_street", "tertiary", "secondary", "primary")
    ways = osmium.FileProcessor(path).with_locations()
    ways.with_filter(osmium.filter.TagFilter(*(("highway", kind) for kind in kinds)))
    points = [(n.lon, n.lat) for way in ways if way.is_way() for n in way.nodes if n.location.valid()]
    rng = random.Random(seed)
    return [
        (x + rng.uniform(-2e-4, 2e-4), y + rng.uniform(-1.3e-4, 1.3e-4)) for x, y in rng.sample(points, count)
    ]


def streets(options):
    agreement, plans = [], []
    for name in options.chosen(MAPS):
        with _nothing_cached() as folder, _osrm_on(MAPS[name], folder) as url:
            file, seconds, problems = _customers(_beside_streets(MAPS[name], 1000, 0)), {}, {}
            for source, option in (("ours", {"map": MAPS[name]}), ("osrm", {"osrm": url}), ("guess", {})):
                seconds[source] = timed(lambda: problems.update({source: read_problem(file, **option)}))  # noqa: B023
            pairs = np.indices((1000, 1000))
            km, minutes = (
                {source: measure(problem.network)(*pairs) for source, problem in problems.items()}
                for measure in (lambda network: network.distance, lambda network: network.plain_time)
            )
            counted = (km["osrm"] > 1) & (km["osrm"] < NO_ROAD)
            within = [
                100 * np.mean(abs(km[s][counted] / km["osrm"][counted] - 1) <= 0.1) for s in ("ours", "guess")
            ]
            ratio = minutes["ours"][counted] / minutes["osrm"][counted]
            agreement.append([name, *within, 100 * (np.median(ratio) - 1), 100 * np.median(abs(ratio - 1))])
            agreement[-1] += [seconds["ours"], seconds["osrm"]]
            plans += [
                _driven(name, seed, url, 2 * options.scale) for seed in range(1, 1 + (options.seeds or 3))
            ]
    header = [
        "Map",
        "Distances over 1 km within 10% of OSRM's, %",
        "The guess's, %",
        "Median time against OSRM's, %",
    ]
    header += ["Median difference in time, %", "Seconds from the file", "Seconds from a prepared OSRM server"]
    table("Streets beside OSRM, 1,000 places", header, agreement)
    header = [
        "Map",
        "Seed",
        "Planned on OSRM, km",
        "Planned on our streets, % more",
        "Planned on the guess, % more",
    ]
    table("Plans for 80 stops, all driven on OSRM's distances", header, plans)


def _driven(name, seed, url, seconds):
    """Among places that OSRM can join: an extract's edge cuts some streets off."""
    points = _beside_streets(MAPS[name], 100, seed)
    km = read_problem(_customers(points), osrm=url).travel.distances.values
    joined = np.maximum(km, km.T) < NO_ROAD
    file = _customers([points[at] for at in np.flatnonzero(joined[joined.sum(axis=1).argmax()])[:81]])
    problems = [
        read_problem(file, capacity=20, **source) for source in ({"osrm": url}, {"map": MAPS[name]}, {})
    ]
    best, *others = (
        evaluate(problems[0], solved(problem, seconds).front[:1]).plans[0].metrics["distance"]
        for problem in problems
    )
    return [name, seed, best, *(gap(km, best) for km in others)]


def street_grid(options):
    """Every node is a junction, which is the worst case. The places are spread over all of it."""
    side = round(1000 * options.scale**0.5)
    with _nothing_cached() as folder:
        _write_grid(folder / "grid.osm.pbf", side)
        (row,) = options.run(_measure_grid, [(folder / "grid.osm.pbf", side)], options.cores)
    table(
        "A grid of streets, 500 places",
        ["Nodes", "Seconds", "Peak MB", "Mean over the shortest way, %"],
        [row],
    )


def _write_grid(path, side):
    with osmium.SimpleWriter(str(path)) as writer:
        for number in range(side**2):
            writer.add_node(
                osmium.osm.mutable.Node(id=number + 1, location=at(number % side / 10, number // side / 10))
            )
        ids = np.arange(1, side**2 + 1).reshape(side, side)
        for number, nodes in enumerate([*ids.tolist(), *ids.T.tolist()]):
            tags = {"highway": "residential" if number % 10 else "secondary"}
            tags |= {"oneway": "yes"} if number % 10 == 5 else {}
            writer.add_way(osmium.osm.mutable.Way(id=number + 1, nodes=nodes, tags=tags))


def _measure_grid(path, side):
    spots = np.random.default_rng(0).uniform(0, (side - 1) / 10, (500, 2))
    file, found = _customers([at(*spot) for spot in spots]), []
    seconds = timed(lambda: found.append(read_problem(file, map=path)))
    blocks = abs(spots[:, None] - spots).sum()
    return [f"{side**2:,}", seconds, peak_megabytes(), gap(found[0].travel.distances.values.sum(), blocks)]


def large_map(options):
    """300 customers in nine towns of a generated region. Each row is a process of its own."""
    region, rng = Region(max(round((2**30 * options.scale / BYTES_A_TOWN) ** 0.5), 4)), random.Random(0)
    middle = region.across * (region.across // 2) + region.across // 2
    towns = [middle + row * region.across + column for row in (-1, 0, 1) for column in (-1, 0, 1)]
    days = [
        [region.address(rng.choice(towns), rng.randrange(SIDE * NUMBERS)) for _ in range(301)]
        for _ in range(2)
    ]
    with _nothing_cached() as folder:
        path = region.save(folder / "region.osm.pbf")
        cases = {
            "From addresses to distances": (_measure_large, path, days[0]),
            "Other addresses, the next day": (_measure_large, path, days[1]),
            "libosmium: one pass that only locates the ways": (_measure_libosmium, path),
        }
        rows = []
        for name, case in cases.items():
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                rows.append([name, *pool.submit(*case).result()])
        title = f"An extract of {path.stat().st_size / 2**20:,.0f} MB, 300 customers"
    table(title, ["Reading", "Seconds", "Peak MB", "Longest wait for progress, s"], rows)


def _measure_large(path, day):
    rows = (f'{number or "depot"},"{text}",{int(number > 0)}' for number, (text, _) in enumerate(day))
    customers, told = (
        Source("customers.csv", "\n".join(["id,address,demand", *rows]).encode()),
        [time.perf_counter()],
    )
    problem = read_problem(customers, map=path, on_progress=lambda *_: told.append(time.perf_counter()))
    told.append(time.perf_counter())
    assert all(apart_km((p.x, p.y), at) < 0.02 for p, (_, at) in zip(problem.places, day, strict=True))
    assert problem.travel.distances.values.max() < NO_ROAD and not problem.travel.streets.far_snaps
    return [told[-1] - told[0], peak_megabytes(), np.diff(told).max()]


def _measure_libosmium(path):
    nothing = osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("none"))
    return [timed(lambda: list(nothing)), peak_megabytes(), ""]


def addresses(options):
    rows = []
    for name in options.chosen(MAPS):
        with _nothing_cached():
            gazetteer, rng = read_gazetteer(MAPS[name]), random.Random(0)
            houses = [house for house in gazetteer.houses if house.number]
            chosen = rng.choices(houses, k=300)
            written = [_as_typed(house, rng) for house in chosen]
            matches = look_up(written, gazetteer)
            found = [
                (
                    "slip" if match.is_slip else match.status,
                    bool(match.at) and apart_km(match.at, house[-2:]) < 0.15,
                )
                for house, match in zip(chosen, map(matches.get, written), strict=True)
            ]
            invented = [_invented(gazetteer, houses, rng, kind % 3) for kind in range(300)]
            matches = look_up(invented, gazetteer)
            counts = map(found.count, (("sure", True), ("slip", True), ("doubtful", True)))
            wrong = found.count(("sure", False)) + found.count(("slip", False))
            rows.append(
                [
                    name,
                    len(houses),
                    *counts,
                    wrong,
                    sum(m.status == "sure" or m.is_slip for m in map(matches.get, invented)),
                ]
            )
    header = ["Map", "Its addresses", "Of 300 as typed: sure and right", "A likely typing error, and right"]
    header += ["Otherwise doubtful, with the right guess", "Sure or a likely error, and wrong"]
    table("Addresses", [*header, "Of 300 that do not exist: sure or a likely error"], rows)


def _as_typed(house, rng):
    """Half are abbreviated, and two in three have a letter dropped, doubled, changed or swapped."""
    street = house.street
    if rng.random() < 0.5:
        street = re.sub("|".join(_SHORT), lambda found: _SHORT[found[0]], street)
    if rng.random() < 2 / 3:
        at = rng.choice([at for at, letter in enumerate(street[:-1]) if letter.isalpha()])
        one, other = street[at : at + 2]
        slips = (other, one + one + other, rng.choice(string.ascii_lowercase) + other, other + one)
        street = street[:at] + rng.choice(slips) + street[at + 2 :]
    text = rng.choice((f"{street} {house.number}", f"{house.number} {street}", f"{house.number}, {street}"))
    text += f"{rng.choice((',', ''))} {house.postcode} {house.town}".rstrip(", ")
    return rng.choice((str, str.lower, str.upper))(text)


def _invented(gazetteer, houses, rng, kind):
    """A number that its street lacks, a street that the map lacks, or a real address in a town elsewhere."""
    while True:
        house, other = rng.sample(houses, 2)
        number, street = (
            str(rng.randint(1, 120)),
            rng.choice(_STEMS) + rng.choice(("strasse", "weg", "gasse")),
        )
        if " " in other.street:
            street = f"{other.street.rpartition(' ')[0]} {rng.choice(_STEMS)}"
        taken = {
            n for known in gazetteer.on_street[street_key(house.street)] for n in house_numbers(known.number)
        }
        if kind == 0 and number not in taken:
            return f"{house.street} {number}, {house.town}"
        if kind == 1 and not gazetteer.streets_like(street_key(street), 0):
            return f"{street} {other.number}"
        if kind == 2:
            return f"{house.street} {house.number}, {rng.choice(('Bern', 'Linz', 'Lyon', 'Konstanz'))}"


def address_path(options):
    """The clicks of a dispatcher, with nothing cached but the compiled search."""
    rng = random.Random(0)
    with _nothing_cached():
        houses = [house for house in read_gazetteer(MAPS["liechtenstein"]).houses if house.number]
    rows = (
        f'{n or "depot"},"{_as_typed(house, rng)}",{min(n, 1)}'
        for n, house in enumerate(rng.sample(houses, 81))
    )
    with _nothing_cached() as home, Server(home) as server, sync_playwright() as playwright:
        expect.set_options(timeout=PATIENCE_MS)
        app = App(start_chromium(playwright), server)
        page, confirmed = app.page, 0
        page.goto(server.url)
        app.settle()
        started = time.perf_counter()
        test_addresses.look_up(app, "\n".join(["id,address,demand", *rows]), MAPS["liechtenstein"])
        while page.get_by_role("button", name="It is there").count():
            app.press("It is there")
            confirmed += 1
        app.fill("Capacity", "20")
        app.press("Use this file")
        expect(page.get_by_text("follow the streets of liechtenstein")).to_be_visible()
        app.go("Solve")
        page.get_by_role("button", name="Solve").first.click()
        expect(page.locator(".plan-map")).to_be_visible()
        expect(page.get_by_role("button", name="Stop")).to_have_count(0)
        app.go("Routes")
        app.press("Hand over")
        with page.expect_download() as download:
            page.get_by_role("button", name="Driver sheets").click()
        sheets, seconds = download.value.path().read_text("utf-8"), time.perf_counter() - started
        app.close()
    count = sheets.count('<section class="sheet"')
    assert sheets.count('class="streets"') >= count > 0
    header = ["Addresses", "Confirmed by a click", "Sheets", "Seconds, with the default search"]
    table(
        "In Chromium, from addresses and an extract to sheets with streets",
        header,
        [[81, confirmed, count, seconds]],
    )
