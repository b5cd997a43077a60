"""Findings on a working day's rules, and that findings are true."""

import itertools
import random

import pytest

from hedgeroute import Problem, Settings
from hedgeroute.inputs.checks.check import check
from hedgeroute.models.pricer import Pricer
from hedgeroute.models.unserved import reason_alone
from hedgeroute.present.words.assumptions import assumptions
from hedgeroute.problem.settings import Level
from hedgeroute.problem.wording import formats
from tests.inputs.files import read
from tests.inputs.test_awkward_files import RING, SHORT_CUT

TRUCK = {"count": 2, "capacity": 30, "shift_start": 420, "shift_end": 960, "trips": "any", "ends_empty": True}
VAN = {"capacity": 30, "name": "v"}
ONE_TRIP = {"trips": 1, "count": 3}
LUNCH = {"break_length": 45, "break_from": 690, "break_to": 780}


def day(vehicle=(), stop=(), tip=(), others=()):
    return Problem(
        geographic=True,
        depots=[{"id": "D", "x": -1.14, "y": 52.64}],
        stops=[
            {"id": "a", "x": -1.11, "y": 52.65, "demand": 20, **dict(stop)},
            {"id": "b", "x": -1.15, "y": 52.63, "demand": 20},
            {"id": "c", "x": -1.16, "y": 52.64, "demand": 25},
        ],
        reloads=[{"id": "T", "x": -1.15, "y": 52.65, "service": 10, **dict(tip)}],
        fleet=[TRUCK | LUNCH | dict(vehicle), *others],
    )


CASES = [
    ("break", "cannot be over in time", day({"break_from": 1080, "break_to": 1140})),
    ("break", "cannot be over in time", day({"break_from": 930, "break_to": 940})),
    ("break", "cannot begin in time", day({"break_from": 300, "break_to": 360})),
    ("break", "over by 16:30 takes none", day({"break_to": 990})),
    ("break", "lasts at most 9 h", day({"break_length": 600})),
    ("break", "no length", day({"break_length": None})),
    ("tip_shut", "never open", day(tip={"opens": 1080, "closes": 1200})),
    ("tip_shut", "none can be there before 07:0", day(tip={"opens": 300, "closes": 400})),
    ("tip_shut", "must end empty", day(stop={"opens": 800}, tip={"closes": 780})),
    ("tip_unused", "No vehicle calls at T", day({"trips": 1, "ends_empty": False, "count": 3})),
    ("skill", "the skill 'crane', which a needs", day(stop={"skills": ["crane"]})),
    ("skill", "all of", day({"skills": ["x"]}, {"skills": ["x", "y"]}, others=[VAN | {"skills": ["y"]}])),
    ("no_capacity", "no vehicle has a capacity", day(stop={"loads": {"volume": 3}})),
    ("no_capacity", "'v' has no capacity", day({"capacities": {"m": 5}}, {"loads": {"m": 3}}, others=[VAN])),
    ("too_big", "a load of 9 pallets", day({"capacities": {"pallets": 4}}, {"loads": {"pallets": 9}})),
    ("too_big", "a pickup of 70", day(stop={"pickup": 70})),
    ("shortfall", "carries 60 on all its trips", day({"trips": 2, "count": 1})),
    ("shortfall", "may make 2 stops", day({"max_stops": 1})),
    ("window", "ready at 10:00", day(ONE_TRIP, {"release": 600, "closes": 480, "more_windows": [(500, 601)]})),
    ("distance", "may be 7 km long", day({"max_distance": 7})),
    ("overtime", "none is paid", day({"overtime_per_hour": 9})),
]  # fmt: skip


@pytest.mark.parametrize(("kind", "words", "problem"), CASES, ids=[case[1] for case in CASES])
def test_each_cause_is_named_and_each_fix_mends_it(kind, words, problem):
    (finding,) = check(problem)
    assert finding.kind == kind and words in finding.text
    assert finding.fixes and not any(check(fix.apply(problem)) for fix in finding.fixes)


@pytest.mark.parametrize(
    "problem",
    [
        day(),
        day({"trips": 1}, {"prize": 5}),
        day({"end": "none", "ends_empty": False}, {"opens": 958}),
        day(stop={"closes": 421, "more_windows": [(600, 700)]}),
    ],
)
def test_a_sound_day_has_no_findings(problem):
    assert not check(problem)


def test_the_report_repeats_what_no_plan_keeps():
    problem = day(stop={"loads": {"volume": 3}}).replace(not_planned=["Pairs are not planned for."])
    assert check(problem)[0].text == "Pairs are not planned for."
    topics = dict(assumptions(problem, Settings()))
    assert "Pairs are" in topics["Not planned for"] and "loads in volume" in topics["Not planned for"]
    assert "a break of 45 min, starting 11:30 to 13:00" in topics["Fleet"]


@pytest.mark.parametrize(
    ("text", "options", "unit"), [(*RING, ""), (*SHORT_CUT, "min")], ids=["ring", "short cut"]
)
def test_a_way_through_other_stops_is_a_way(text, options, unit):
    problem = read(text, **options)
    assert not check(problem)
    assert not any(reason_alone(Pricer(problem), stop.id, Level()) for stop in problem.stops)
    assert formats.cost_unit(problem) == unit


@pytest.mark.parametrize("seed", range(12))
def test_no_route_serves_a_stop_that_a_finding_gives_up(seed):
    rng = random.Random(seed)
    times = [[rng.choice([2, 5, 9, 30, 1e9]) for _ in range(5)] for _ in range(5)]
    vehicle = {"shift_end": 45, "max_duration": 35, "max_distance": 30, "end": rng.choice([None, "none"])}
    problem = Problem(
        depots=[{"id": "D"}],
        stops=[{"id": n, "closes": rng.randint(5, 30), "service": rng.randint(0, 3)} for n in "abc"],
        reloads=[{"id": "T", "closes": 25}],
        fleet=[vehicle | {"ends_empty": seed % 2 == 0, "trips": 2}],
        travel={"distances": times},
    )
    pricer = Pricer(problem)
    paths = (path for size in range(1, 5) for path in itertools.permutations("abcT", size) if path != ("T",))
    served = {place for path in paths if not pricer.route(path).violations for place in path}
    assert not served & {place for finding in check(problem) for place in finding.places}
    assert not any(reason_alone(pricer, stop, Level()) for stop in served - {"T"})
