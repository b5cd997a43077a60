"""The Present page and its files, on a problem whose every name would run if it were taken for code."""

import base64
import re
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from hedgeroute import Settings, export, write_report
from hedgeroute.util.text import file_name
from tests.build import plan_of, problem_of
from tests.present.made_up import IDS, NAMES, priced, three_plans, town

LEVELS = Settings(levels=(0.5, 1))
ONE_PIXEL = base64.b64decode("R0lGODlhAQABAIAAAAAAAP///ywAAAAAAQABAAACAUwAOw==")


def download(app, name, folder):
    with app.page.expect_download() as started:
        app.page.get_by_role("button", name=name).first.click()
    path = Path(folder, started.value.suggested_filename)
    started.value.save_as(path)
    return path


def assert_nothing_ran(page):
    for frame in page.frames:
        assert frame.locator("img[src=x], img[onerror], a[href*='example.org']").count() == 0


def test_names_stay_text_on_the_page_the_map_and_the_projector(app):
    page = app.open("present", town(), LEVELS, three_plans(), chosen="p2", stars=("p1", "p3"))
    expect(page.locator(".answer")).to_contain_text(f"Chosen: {NAMES[5]}. Three vehicles")
    streets = app.map()
    expect(streets.locator("path.route")).to_have_count(3)
    for stop_id, name in zip(IDS, NAMES, strict=True):
        streets.locator("#map_div").hover(position=streets.evaluate("id => hedgeroute.pixelOf(id)", stop_id))
        expect(streets.locator(".hint").last).to_contain_text(name)
    assert_nothing_ran(page)

    page.set_viewport_size({"width": 1024, "height": 768})
    app.press("Projector view")
    expect(page.get_by_role("radio", checked=True)).to_have_text(f"{NAMES[5]} (chosen)")
    expect(page.get_by_role("heading", level=1)).to_contain_text(NAMES[3])
    expect(page.get_by_test_id("stHeader")).to_be_hidden()
    page.get_by_test_id("stButtonGroup").get_by_text(NAMES[0]).click()
    expect(page.get_by_role("radio", checked=True)).to_contain_text(NAMES[0])
    expect(page.locator(".lane:not(.idle)")).to_have_count(4)
    expect(page.locator(".board")).to_be_in_viewport(ratio=1)
    page.locator(".chip").first.hover()
    expect(page.locator(".board .hint")).to_contain_text("Route 1 (=van #1), stop 1")
    assert not page.locator(".board .more, .board .footer").count()
    page.get_by_text("Why this plan", exact=True).click()
    expect(page.locator(".answer")).to_contain_text("Four vehicles")
    expect(page.locator(".annotation-text")).to_have_text([NAMES[5], NAMES[3], NAMES[0]])
    expect(page.locator(".card").last).to_contain_text("Against typical values")
    expect(page.locator(".xtitle")).to_be_in_viewport(ratio=1)
    assert_nothing_ran(page)
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stHeader")).to_be_visible()


@pytest.mark.full_size
def test_the_report_and_the_sheets_open_offline_and_an_edited_table_comes_back(app, tmp_path):
    page = app.open("present", town(), LEVELS, three_plans(), stars=("p1", "p3"))
    app.choose("Plan to present", NAMES[5])
    page.get_by_test_id("stButtonGroup").get_by_text("Assumptions").click()
    app.press("How sure is this?")
    expect(page.locator(".card", has_text="Credibility")).to_contain_text("81%")
    page.keyboard.press("Escape")
    app.settle()
    page.get_by_label("Note").fill(" ".join(NAMES))  # committed only by the next click
    app.press("Make report")
    expect(page.get_by_role("dialog").frame_locator("iframe").locator(".note")).to_have_text(" ".join(NAMES))
    report = download(app, "Download report", tmp_path)
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    app.go("Routes")
    app.press("Hand over")
    page.get_by_text("Formats for other programs").click()
    sheets, table = (download(app, name, tmp_path) for name in ("Driver sheets", "CSV"))
    assert re.fullmatch(r"img-src-x-onerror-alert-1[-\d]+report\.html", report.name)

    table.write_text(re.sub(r"(?m)^1,1,", "4,1,", table.read_text("utf-8")), "utf-8")
    page.get_by_text("Load an edited table").click()
    page.locator(".st-key-hand-over input[type=file]").set_input_files(table)
    expect(page.locator(".lane:not(.idle)")).to_have_count(4)
    assert (IDS[0],) in [route.stops for route in app.project.plan_by_id[app.project.chosen].routes]

    requests = []
    page.on("request", lambda request: requests.append(request.url))
    for file in (sheets, report):
        page.goto(file.as_uri())
        assert all(name in page.inner_text("body") for name in NAMES)
        assert_nothing_ran(page)
    assert [url for url in requests if url.startswith("http") and app.server.url not in url] == []
    assert page.locator("section").evaluate_all("all => all.map(one => one.id)") == [
        "front",
        "maps",
        "differences",
        "stress",
        "settings",
    ]
    expect(page.locator(".answer")).to_be_in_viewport(ratio=1)
    expect(page.locator(".card").last).to_be_hidden()
    page.emulate_media(media="print")
    assert page.locator(".card").last.evaluate("card => card.checkVisibility()")
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) <= 5


@pytest.mark.full_size
def test_every_button_of_a_large_fleet_gives_its_own_file(app, tmp_path):
    problem = problem_of([(0, 0), *((number, 5) for number in range(26))], [1] * 26, 1)
    page = app.open("routes", problem, plans=[plan_of(*([stop] for stop in range(1, 27)))], chosen="p1")
    app.press("Hand over")
    page.get_by_text("One driver at a time").click()
    assert download(app, "Driver sheets", tmp_path).read_text("utf-8").count("<section") == 26
    page.get_by_text("13 to 24").click()
    expect(page.get_by_text("Route 13 ")).to_be_visible()
    app.settle()
    own = download(app, re.compile(r"Phone$"), tmp_path)
    assert own.name == file_name(f"Route 13 {app.project.name}", ".phone.html")
    assert re.findall(r'data-id="(\d+)"', own.read_text("utf-8")) == ["13"]
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_a_name_of_300_characters_wraps_on_the_sheets_and_in_the_report(browser, tmp_path):
    name, usual = "W" * 300, town()
    problem = town(
        name=name,
        stops=[stop.replace(name=name, attributes={"note": name}) for stop in usual.stops],
        depots=[usual.depots[0].replace(name=name)],
        fleet=[usual.fleet[0].replace(name=name), usual.fleet[0]],
    )
    result = priced(problem, [plan.replace(name=name) for plan in three_plans()])
    sheets, report = (tmp_path / file_name(f"{name} {kind}", ".html") for kind in ("driver sheets", "report"))
    assert sheets != report
    export(result, "p1", sheets)
    write_report(result, report, chosen="p1", alternatives=["p2", "p3"])
    with closing(browser.new_page()) as page:
        page.set_viewport_size({"width": 800, "height": 600})
        for file in (sheets, report):
            page.goto(file.as_uri())
            assert page.evaluate("document.documentElement.scrollWidth") <= 800
        overhangs = page.locator("svg text", has_text=name[:5]).evaluate_all(
            """texts => texts.map((text) => {
                const [own, chart] = [text, text.ownerSVGElement].map((one) => one.getBoundingClientRect());
                return Math.max(chart.left - own.left, own.right - chart.right);
            })"""
        )
    assert len(overhangs) >= 6 and max(overhangs) <= 0


@pytest.mark.full_size
def test_a_name_in_arabic_leaves_the_figures_beside_it_in_their_order(app, tmp_path):
    name, usual = "مخبز النور", town()
    stops = [stop.replace(name=name, attributes={"street": name, "tel": "079 555"}) for stop in usual.stops]
    problem = town(name=name, stops=stops, depots=[usual.depots[0].replace(name=name)])
    result = priced(problem, [plan.replace(name=f"{name} - 12.5 kg") for plan in three_plans()])
    # Within each line of a block, every digit is to stand right of the characters before it.
    reversed_figures = """(root) => {
        const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), found = [];
        let before, block, digits = 0;
        while (walker.nextNode()) {
            const node = walker.currentNode, range = document.createRange();
            const own = node.parentElement.closest("p, td, th, h1, h2, li, div, figcaption, text");
            if (own !== block) [block, before] = [own, null];
            for (const { 0: letter, index } of node.data.matchAll(/[\\p{L}\\d]/gu)) {
                range.setStart(node, index);
                range.setEnd(node, index + letter.length);
                const box = range.getBoundingClientRect(), isDigit = /\\d/.test(letter);
                if (!own || !box.width) continue;
                digits += isDigit;
                const isBeside = before && Math.abs(box.bottom - before.bottom) < 5;
                if (isDigit && isBeside && box.left < before.left) found.push(own.textContent);
                before = box;
            }
        }
        return digits ? found : ["no figures"];
    }"""
    app.open("present", problem, LEVELS, three_plans(), chosen="p1")
    streets = app.map()
    streets.locator("#map_div").hover(position=streets.evaluate("id => hedgeroute.pixelOf(id)", IDS[0]))
    assert streets.locator(".hint").last.evaluate(reversed_figures) == []
    files = [tmp_path / f"sheets{suffix}" for suffix in (".html", ".phone.html", ".loading.html")]
    for file in files:
        export(result, "p1", file, driver=1)
    write_report(result, report := tmp_path / "report.html", chosen="p1", sections=["maps", "differences"])
    for file in (*files, report):
        app.page.goto(file.as_uri())
        assert name in app.page.inner_text("body")
        assert app.page.locator("body").evaluate(reversed_figures) == [], file.name


@pytest.mark.full_size
def test_street_tiles_show_when_they_can_be_had_and_stops_at_one_spot_stay_apart(app):
    app.page.route(
        "**/tile.openstreetmap.org/**", lambda route: route.fulfill(body=ONE_PIXEL, content_type="image/gif")
    )
    crowded = town(stops=[stop.replace(x=10.75, y=59.91) for stop in town().stops])
    app.open("present", crowded, LEVELS, three_plans()[:1])
    streets = app.map()
    expect(streets.locator(".leaflet-tile-loaded").first).to_be_attached()
    for stop_id, name in zip(IDS, NAMES, strict=True):
        streets.locator("#map_div").hover(position=streets.evaluate("id => hedgeroute.pixelOf(id)", stop_id))
        expect(streets.locator(".hint").last).to_contain_text(name)
