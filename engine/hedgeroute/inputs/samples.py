"""Made-up problems that ship with Hedgeroute."""

from pathlib import Path
from typing import Any, NamedTuple

from hedgeroute.inputs.read import read_problem
from hedgeroute.inputs.sample_files import FOLDER, MADE_UP_TOWN
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Settings
from hedgeroute.util.errors import InputError

_FLEET = ("capacity", "vehicle_cost")


class Sample(NamedTuple):
    """`options` are the keywords that `read_problem` needs for the file; `history` is a table of past visits."""

    key: str
    title: str
    description: str
    file: Path
    options: dict[str, Any]
    history: Path | None = None


_SAMPLES = (
    Sample(
        "round",
        "Hedgeford waste round",
        "Made-up bins in a made-up town. Up to three trucks start at 07:00, tip at the quarry and stop for lunch. "
        "Nobody knows how full the bins are, so each has a least, a most plausible and a most weight.",
        FOLDER / "round.csv",
        {
            "fleet": FOLDER / "round-fleet.csv",
            "map": MADE_UP_TOWN,
            "profile": "truck",
            "load_unit": "kg",
            "currency": "£",
        },
    ),
    Sample(
        "week",
        "Hedgeford's week",
        "Made-up bins in a made-up town, over a week. Most fill at an uncertain rate, and are emptied as often as "
        "they need. A few have so many visits on certain days. The small truck works three days.",
        FOLDER / "week.csv",
        {
            "fleet": FOLDER / "week-fleet.csv",
            "map": FOLDER / "hedgeford.osm.pbf",
            "profile": "truck",
            "load_unit": "kg",
            "currency": "£",
        },
        FOLDER / "week-history.csv",
    ),
    Sample(
        "waste",
        "Waste collection",
        "Made-up collection points in Leicester. Nobody knows how full they are, so each has a least, "
        "a most plausible and a most weight.",
        FOLDER / "waste.csv",
        {"capacity": 3000, "speed": 25, "load_unit": "kg"},
        FOLDER / "waste-history.csv",
    ),
    Sample(
        "deliveries",
        "Bakery deliveries",
        "Made-up shops, cafes and hotels in Coventry. Orders are usually right, but some change at the door.",
        FOLDER / "deliveries.csv",
        {"capacity": 115, "speed": 30, "load_unit": "crates"},
    ),
    Sample(
        "windows",
        "Pharmacy round",
        "Made-up pharmacies, surgeries and care homes in Birmingham, with time windows. "
        "One leg in four may meet traffic.",
        FOLDER / "windows.csv",
        {
            "capacity": 80,
            "vehicle_cost": 40,
            "speed": 28,
            "travel_as": "100%: 0.75 | 100%..180%: 0.25",
            "load_unit": "boxes",
            "currency": "£",
        },
    ),
)
SAMPLES = {sample.key: sample for sample in _SAMPLES}
DEFAULT_SAMPLE = "waste"
# What the dashboard shows at its first start.
OPENING_SAMPLE = "round"


def load_sample(key: str = DEFAULT_SAMPLE, **options: Any) -> tuple[Problem, Settings]:
    """A sample with settings that suit it. `options` are `read_problem`'s, and override the sample's own."""
    if key not in SAMPLES:
        raise InputError(f"There is no sample '{key}'. Choose from {', '.join(SAMPLES)}.")
    sample = SAMPLES[key]
    own = {
        name: value
        for name, value in sample.options.items()
        if not options.get("fleet") or name not in _FLEET
    }
    given = {name: value for name, value in options.items() if value is not None}
    return read_problem(sample.file, **own | given).replace(name=sample.title), Settings()
