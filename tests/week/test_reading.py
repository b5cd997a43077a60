"""The columns of a week, as people write them."""

import json

import pytest

from hedgeroute import InputError, Plan, Route, evaluate, read_problem
from hedgeroute.inputs.customers.own_columns import own_headings
from hedgeroute.inputs.customers.typed import place_columns, place_row, with_typed_places
from hedgeroute.inputs.fleet.typed_fleet import fleet_rows, with_typed_vehicle
from hedgeroute.inputs.tables.source import Source
from hedgeroute.inputs.tables.week_cells import days_parser, parse_days, parse_visits
from hedgeroute.problem.week import Week
from hedgeroute.problem.week_days import has_week, one_day


def read(headings, *rows, **options):
    lines = [f"{'abcdef'[at]},,{at + 1},0,{row}" for at, row in enumerate(rows)]
    text = "\n".join([f"id,type,x,y,{headings}", "D,depot,0,0", *lines])
    return read_problem(Source("bins.csv", text.encode()), **options)


@pytest.mark.parametrize(
    ("days", "texts"),
    [
        ((1, 4), ["Mon | Thu", "1 | 4", "1,4", "mon/thurs", "Mondays and Thursdays", "Mo, Do", "MTh", "Mon Thu"]),
        ((1, 4), ["lundi et jeudi", "周一、周四", "Thu; Mon", "Mo. + Do.", "segunda-feira e quinta-feira"]),
        ((1, 2, 3, 4, 5), ["Mon-Fri", "Mon – Fri", "Monday to Friday", "1-5", "weekdays", "Mo.-Fr.", "M-F", "MTWTF"]),
        ((1, 3, 5), ["MWF", "Mon-Wed-Fri", "M/W/F", "Mon, Weds & Fri"]),
        ((1, 6, 7), ["Sat-Mon", "not Tue-Fri"]),
        ((1, 2, 3, 4, 6, 7), ["not Fri", "any day except Friday"]),
        ((2, 9), ["2 | 9"]),
        ((2,), ["2.0", "Tuesday only"]),
        ((), ["any", "daily", "every day", "*"]),
    ],
)  # fmt: skip
def test_days(days, texts):
    assert {text: parse_days(text) for text in texts} == dict.fromkeys(texts, days)


@pytest.mark.parametrize("text", ["Mon | Thx", "0", "29", "Mon 2", "12-9", "soon", "S", "Mon-", "-1"])
def test_what_names_no_days(text):
    with pytest.raises(InputError, match="names no days"):
        parse_days(text)


def test_a_column_has_one_language():
    assert days_parser(["Ma", "Wo | Vr"])("Ma") == (1,)
    assert days_parser(["Ma", "Lu | Je"])("Ma") == (2,)


@pytest.mark.parametrize(
    ("visits", "texts"),
    [
        (2, ["2", "2.0", "2x", "2x a week", "2 x per week", "2/week", "twice weekly", "2× pro Woche", "twice"]),
        (1, ["weekly", "once a week", "every week", "every 7 days", "wöchentlich"]),
        (0.5, ["fortnightly", "every 2 weeks", "every other week", "0.5", "2-weekly", "twice a month", "14 days"]),
        (0.25, ["monthly", "4-weekly", "every four weeks"]),
        ("daily", ["Daily", "every day"]),
        (0, ["0"]),
    ],
)  # fmt: skip
def test_visits(visits, texts):
    assert {text: parse_visits(text) for text in texts} == dict.fromkeys(texts, visits)


@pytest.mark.parametrize("text", ["often", "-1", "2-3", "1e9", "2x a day", "500", "on call"])
def test_what_does_not_say_how_often(text):
    with pytest.raises(InputError):
        parse_visits(text)


@pytest.mark.parametrize(
    ("heading", "cell", "visits"),
    [
        ("visits", "2", 2),
        ("Collections per week", "3", 3),
        ("Weekly visits", "4", 4),
        ("days per week", "4", 4),
        ("Leerungen pro Woche", "2", 2),
        ("Frequency", "fortnightly", 0.5),
        ("Visits/month", "2", 0.5),
        ("Interval (days)", "14", 0.5),
    ],
)
def test_headings_of_visits(heading, cell, visits):
    problem = read(f"demand,{heading}", f"5,{cell}")
    assert (problem.stop("a").visits, problem.not_planned) == (visits, ())


@pytest.mark.parametrize(
    "column",
    [
        ("Week", "12"),
        ("Days overdue", "3"),
        ("Visits per day", "2"),
        ("kg per week", "3"),
        ("Container", "240"),
        ("Delivery day", "Mon"),
        ("Frequency", "on call"),
        ("Days", "90"),
    ],
)
def test_columns_that_are_no_week(column):
    assert not has_week(read(f"demand,{column[0]}", f"5,{column[1]}"))


def test_fills_and_containers_share_the_unit_of_loads():
    problem = read("Daily use (l),Tank size (m3)", '"triangle(20, 30, 60)",1.2', "10%,0.5", capacity=9000)
    assert [(str(s.fills), s.container) for s in problem.stops] == [
        ("triangle(20, 30, 60)", 1200),
        ("50", 500),
    ]
    assert (problem.load_unit, problem.not_planned) == ("l", ())
    assert read("fills (kg/day),container (kg)", "4,30").stop("a").fills.typical == 4
    (doubt,) = read("fills (kg),container (l)", "4,240").not_planned
    assert "'container (l)' is in l, but was read as kg" in doubt


def test_a_row_has_either_a_demand_or_fills():
    problem = read("demand,visits,fills,container", "5,2,,", ",,3,20")
    assert [str(demand) for demand in one_day(problem).demands] == ["5", "3"]


def test_a_faulty_cell_refuses_a_week_and_not_a_day():
    rows = "5,Mon | Thu", "5,Tue", "5,Mon | Thx"
    (doubt,) = read("demand,days", *rows).not_planned
    assert "row 5 (c), column 'days': 'Mon | Thx' names no days" in doubt
    with pytest.raises(InputError, match="row 5 .c., column 'days'"):
        read("demand,days", *rows, for_week=True)


def test_one_day_of_a_week_is_written_as_before_and_says_so():
    fleet = Source("fleet.csv", b"name,count,capacity,Working days\nvan,1,9,Mon-Wed\n")
    problem = read("demand,visits,allowed days", "5,2,Mon|Thu", fleet=fleet)
    assert problem.fleet[0].days == (1, 2, 3)
    written = json.loads(evaluate(problem, [Plan(routes=[Route(stops=["a"])])]).to_json())
    assert written["version"] == 1
    assert written["problem"]["stops"][0]["attributes"] == {"visits": 2, "allowed days": "Mon|Thu"}
    assert "days" not in written["problem"]["stops"][0] | written["problem"]["fleet"][0]
    assert written["problem"]["not_planned"][0].startswith("This plans one day")


def test_the_editors_show_a_week_only_where_there_is_one():
    plain, weekly = read("demand", "5"), read("demand,Collections per week", "5,fortnightly")
    assert set(place_columns(weekly)) - set(place_columns(plain)) == {"visits", "days"}
    assert own_headings(weekly) == own_headings(plain)
    assert place_row(weekly.stop("a"), weekly)["visits"] == "every 2 weeks"
    cells = {"visits": "every 3 weeks", "days": "Mon | Thu", "fills": "2..4", "container": "30"}
    typed = with_typed_places(plain, {"a": cells})
    assert place_row(typed.stop("a"), typed).items() >= cells.items()
    assert with_typed_places(typed, {"a": dict.fromkeys(cells, "")}) == plain
    assert fleet_rows(with_typed_vehicle(plain, "vehicle", {"days": "1-2"}))[0]["days"] == "Mon | Tue"


def test_a_waste_round_has_its_own_week():
    features = [
        {
            "properties": {"id": at, "type": kind, "frequency": 2 * at},
            "geometry": {"type": "Point", "coordinates": [9, 45]},
        }
        for at, kind in enumerate(("depot", "customer"))
    ]
    content = {
        "info": {"maxCapacity": 9, "planningHorizon": 6},
        "features": features,
        "duration": [[0, 1], [1, 0]],
    }
    problem = read_problem(Source("round.geojson", json.dumps(content).encode()))
    assert (problem.week, problem.stops[0].visits, problem.not_planned) == (Week(days=6), 2, ())
