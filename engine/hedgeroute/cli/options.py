"""Options that several commands share. Each is named for the keyword or setting that it fills."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from hedgeroute.problem.fields.settings import SEARCH_FIELDS, SETTINGS, settings_in

Command = Callable[..., None]
ResultOut = Annotated[Path | None, typer.Option(metavar="RESULT.json", help="The result file to write.")]


class Option(NamedTuple):
    kind: Any
    metavar: str
    help: str
    flag: str = ""


PROBLEM = {
    "capacity": Option(float, "Q", "What a vehicle can carry."),
    "capacity_of": Option(list[str], "NAME=Q", "The same for a further measure: volume=8. Repeatable."),
    "vehicles": Option(int, "N", "The most vehicles that may go out; overrides the file's number."),
    "vehicle_cost": Option(float, "M", "The fixed cost of each vehicle used."),
    "trips": Option(str, "N|any", "The most trips that a vehicle makes in a day. Default: 1."),
    "shift_start": Option(str, "TIME", "The earliest that vehicles leave, such as 07:00."),
    "fleet": Option(Path, "FILE", "A table of vehicles, or of kinds of vehicle."),
    "fleet_rows": Option(str, "vehicles|kinds", "What the rows of a fleet table with no count are."),
    "depot": Option(str, "LAT,LON", "Where the depot is; X,Y for x/y data; an address; or centre."),
    "demand_as": Option(str, "QUANTITY", "Make plain demands uncertain: 'triangle(80%, 100%, 130%)'."),
    "service_as": Option(str, "QUANTITY", "The same for service times: '+0: 0.8 | +0..+10: 0.2'."),
    "travel_as": Option(str, "QUANTITY", "The same for travel times."),
    "service": Option(str, "QUANTITY", "The service time of stops that have none."),
    "day_kinds": Option(Path, "FILE", "A table of kinds of day, on which demands move together."),
    "history": Option(Path, "FILE", "A table of past visits, to derive the demands from."),
    "history_as": Option(
        str,
        "masses|triangle|frequencies|fills",
        "What to derive. Default: masses, and for a week's containers fills.",
    ),
    "history_full": Option(float, "AMOUNT", "What 100% stands for in the history. Default: 100."),
    "hold_back": Option(float, "SHARE", "The share of the latest days that is kept for a replay."),
    "speed": Option(float, "KMH", "For lat/lon data without road times."),
    "detour": Option(float, "FACTOR", "Road length over straight-line length, for lat/lon data."),
    "rounding": Option(str, "NAME", "Of distances: exact, nearest, tenth, thousandth, down or up."),
    "arcs": Option(Path, "FILE", "A table with from, to, distance and time."),
    "distance_matrix": Option(Path, "FILE", "Your own distances, as a square table."),
    "time_matrix": Option(Path, "FILE", "Your own travel times, as a square table."),
    "map": Option(Path, "FILE", "An OpenStreetMap extract, for real streets and for addresses."),
    "profile": Option(str, "car|truck|bike", "On a map, for vehicles that name no profile. Default: car."),
    "truck_weight": Option(float, "TONNES", "Laden, for weight limits. Default: 18."),
    "truck_height": Option(float, "METRES", "For height limits. Default: 3.8."),
    "overpass": Option(str, "URL", "Fetch the map from this Overpass server. It is sent the area's bounds."),
    "traffic": Option(Path, "FILE", "Rush hours: a table with from (a clock time) and factor."),
    "nominatim": Option(str, "URL", "Look addresses up at this Nominatim server. It is sent them."),
    "photon": Option(str, "URL", "The same with a Photon server."),
    "accept_doubtful": Option(bool, "", "Place doubtful addresses at the best guess, and list them."),
    "osrm": Option(str, "URL", "Fetch roads from this OSRM server. It is sent the coordinates."),
    "osrm_for": Option(list[str], "PROFILE=URL", "The OSRM server for one profile of the fleet. Repeatable."),
    "columns": Option(
        list[str],
        "FIELD=HEADING",
        "Say what a column holds: demand=Weight, demand=Dry+Frozen, fleet.capacity=3. Repeatable.",
        "--column",
    ),
    "units": Option(
        list[str], "FIELD=UNIT", "Say a column's unit: demand=t, arcs.time=s. Repeatable.", "--unit"
    ),
    "attributes": Option(list[str], "HEADING", "This column is no rule. Repeatable.", "--attribute"),
    "date": Option(str, "YYYY-MM-DD", "Plan only the orders of this date."),
    "priority_first": Option(str, "largest|smallest", "Which priority is served first. Default: largest."),
    "windows": Option(str, "any|each", "One visit in any of a stop's windows (the default), or one in each."),
    "early_closing": Option(str, "pm|am", "Whether 9:00 to 5:00 ends that afternoon, or the next morning."),
    "skip_hidden_rows": Option(bool, "", "Leave out a workbook's hidden rows."),
    "sheet": Option(str, "NAME", "The workbook's sheet with the customers."),
    "encoding": Option(str, "NAME", "The file's encoding, where the guess is wrong."),
    "decimal": Option(str, ".|,", "The decimal mark, where it is ambiguous."),
    "carry_over": Option(
        Path, "OLD", "An earlier result or project: its fleet, roads, settings, customers and history hold."
    ),
    "add_missed": Option(bool, "", "Add the stops that the earlier day missed, ahead of others."),
    "skip_bad_rows": Option(bool, "", "Leave out rows that cannot be read, and list them."),
    "currency": Option(str, "SYMBOL", "Shown with costs."),
    "load_unit": Option(str, "UNIT", "Of loads and of --capacity. Other units are converted to it."),
}
_SETTINGS = {name: Option(row.type, row.metavar, row.help, row.flag) for name, row in SETTINGS.items()}
PRICING = {name: option for name, option in _SETTINGS.items() if name not in SEARCH_FIELDS}
SEARCH = {name: option for name, option in _SETTINGS.items() if name in SEARCH_FIELDS}
LIMITS = {name: SEARCH[name] for name in ("time_limit", "iterations", "seed", "workers")}
WISHES = {name: _SETTINGS[name] for name in settings_in("wishes")}


def flag_of(name: str, option: Option) -> str:
    return option.flag or "--" + name.replace("_", "-")


def with_options(options: Mapping[str, Option]) -> Callable[[Command], Command]:
    """Shows Typer these options in place of the command's `**options`. Each is None unless it was given."""

    def extend(command: Command) -> Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
        parameters = own + [_parameter(name, option) for name, option in options.items()]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return extend


def given(values: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in options and value is not None}


def _parameter(name: str, option: Option) -> inspect.Parameter:
    described = typer.Option(flag_of(name, option), metavar=option.metavar or None, help=option.help)
    annotation = Annotated[option.kind | None, described]  # type: ignore[name-defined]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
