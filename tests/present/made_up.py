"""Small problems whose every name would be run, if anything took it for code."""

import math

from hedgeroute import Depot, Plan, Problem, Route, Settings, Stop, VehicleType, evaluate

NAMES = (
    "{{7*7}}",
    "{%",
    "${1}",
    "<img src=x onerror=alert(1)>",
    "=1+1",
    "**a**",
    "O'Brien & Søn",
    "東京",
    '</script>"\\',
    ":smile: www.example.org",
)
IDS = ("007", "=1+1", "-3", "a b", "{{7*7}}", "東京", "7", "@x", "1e3", "10")


def town(geographic=True, **changes):
    """Ten stops of about 10 on a circle round the depot, for vehicles of 50."""
    stops = [
        Stop(
            id=stop_id,
            name=name,
            x=round(10.7 + 0.08 * math.cos(turn * math.tau / 10), 6),
            y=round(59.9 + 0.04 * math.sin(turn * math.tau / 10), 6),
            demand="triangle(8, 10, 14)",
            service=5,
        )
        for turn, (stop_id, name) in enumerate(zip(IDS, NAMES, strict=True))
    ]
    fields = {
        "name": NAMES[3],
        "geographic": geographic,
        "depots": [Depot(id="depot", name=NAMES[0], x=10.7, y=59.9, opens=480)],
        "stops": stops,
        "fleet": [VehicleType(name="=van", capacity=50, fixed_cost=10)],
        "currency": "$",
        "load_unit": "<b>kg",
    }
    return Problem(**fields | changes)


def plan_of(*cuts, **fields):
    """Routes through the stops from each cut to the next."""
    return Plan(
        routes=[Route(stops=IDS[start:end]) for start, end in zip(cuts, cuts[1:], strict=False)], **fields
    )


def three_plans():
    """From the cheapest, with a credibility of 50%, through 81% to 100%."""
    return [
        plan_of(0, 5, 10, id="p1", name=NAMES[3]),
        plan_of(0, 4, 7, 10, id="p2", name=NAMES[5]),
        plan_of(0, 3, 6, 8, 10, id="p3", name=NAMES[0]),
    ]


def priced(problem=None, plans=None, **settings):
    return evaluate(problem or town(), plans or three_plans(), Settings(**settings or {"levels": (0.5, 1)}))
