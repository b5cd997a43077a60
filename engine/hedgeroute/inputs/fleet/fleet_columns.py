"""Decides what each column of a fleet table is."""

from collections.abc import Collection, Iterator, Sequence

from hedgeroute.inputs.customers.guesses import follows
from hedgeroute.inputs.customers.load_parts import typical_amounts
from hedgeroute.inputs.customers.measures import Measure, measure_in, named_columns
from hedgeroute.inputs.customers.week_columns import days_column
from hedgeroute.inputs.fleet.availability import AVAILABILITY, is_mixed, names_a_fault, settle_availability
from hedgeroute.inputs.fleet.travel_columns import drop_unlikely
from hedgeroute.inputs.tables.accounting import Suspicion, is_in_a_load_unit, reading_as
from hedgeroute.inputs.tables.cells import Cells, identifier, split_names
from hedgeroute.inputs.tables.columns import Sign, Vocabulary, key_of, senses_of
from hedgeroute.inputs.tables.doubts import Remedy
from hedgeroute.inputs.tables.table import Table
from hedgeroute.inputs.tables.words import says
from hedgeroute.problem.fields.field import headings_of
from hedgeroute.problem.fields.vehicles import SPANS, VEHICLE_FIELDS
from hedgeroute.problem.places import Place

_NO_CAPACITY = "cost net record fill per min size type [distance] [time] trip place id"
_NO_SHIFT = "break overtime record cost depot place weekday"
_ANY_DUTY = {"shift", "today", "vehicle", "not", "allowed", "travel", "delivery", "service"}
_PER_HOUR = "cost+[time] cost+hourly cost+time"

_SIGNS = (
    Sign("overtime_per_hour", "overtime+cost overtime+cost+[time] overtime+per+[time] overtime+cost+hourly", "money"),
    Sign("overtime_after", "overtime", "duration", "cost per"),
    Sign("cost_per_distance", "cost+[distance] cost+distance cost+[distance]+fixed [money]+[distance]", "money"),
    Sign("cost_per_hour", _PER_HOUR, "money", "overtime fixed [distance] service"),
    Sign("fixed_cost", "cost+fixed cost+day cost+vehicle", "money", "[distance] place trip overtime"),
    Sign("break_from", "break+from break+open break+open+from", "time"),
    Sign("break_to", "break+to break+close break+close+from", "time"),
    Sign("break_window", "break+window break+time break", "hours"),
    Sign("break", "break", "duration", "from to open close cost"),
    Sign("shift_start", "from open", "clock", _NO_SHIFT),
    Sign("shift_end", "to close", "clock", _NO_SHIFT),
    Sign("shift_start", "shift+from time+from window+from", "time", _NO_SHIFT),
    Sign("shift_end", "shift+to time+to window+to", "time", _NO_SHIFT),
    Sign("shift", "shift window time [time] count", "hours", _NO_SHIFT),
    Sign("max_distance", "max+distance max+[distance] range", "limit", "cost speed size record time"),
    Sign("max_stops", "max+place max+order max+customer max+delivery", "limit", "time duration weight volume"),
    Sign("max_duration", "max+duration max+time max+[time] max+shift shift+duration shift+[time]", "duration",
         f"{_NO_SHIFT} speed travel service"),
    Sign("trips", "max+trip =trip trip+day number+trip count+trip", "count", "cost duration time distance [distance]"),
    Sign("capacity", "capacity max+amount max+weight max+volume max+[counted]", "limit", _NO_CAPACITY),
    Sign("capacity", "=weight =volume =[counted]", "limit", _NO_CAPACITY),
    Sign("unavailable", "unavailable not+available not+status", "flag", "weekday record"),
    Sign("available", "=available =status available+vehicle status+vehicle available+today", "any",
         "unavailable not time [time] weight volume [counted]"),
    Sign("count", "=count count+available amount+available count+vehicle number+fleet amount+vehicle =amount", "count",
         "place trip [counted] id"),
    Sign("reload_at", "reload", "any", "time duration max count cost [time] number"),
    Sign("ends_empty", "empty", "flag"),
    Sign("end", "to+depot to+place pickup+depot destination", "any", "time"),
    Sign("depot", "depot from+place origin", "any", "time lat lon address to"),
    Sign("skills", "skill requirement", "any"),
    Sign("name", "vehicle+id vehicle+name vehicle+type plate =vehicle =name =id =type", "any", "depot cost"),
    Sign("name", "vehicle+number", "any", "fleet"),
    Sign("driver", "=driver driver+name", "text", "contact"),
)  # fmt: skip

FLEET = Vocabulary(
    headings_of(VEHICLE_FIELDS),
    prefix="fleet.",
    signs=_SIGNS,
    apart=("days",),
    checked={"shift": "window", "break_window": "window"},
    more_fields=r"(capacity|skill):.+",
)


def _capacity_remedies(cells: Cells, columns: list[int]) -> Iterator[Remedy]:
    """As the capacity of its own measure, or else as the first."""
    table = cells.table
    limited = {measure_in(table, at).kind: f for f, at in cells.columns.items() if f.startswith("capacity")}
    for at in columns[:2]:
        kind = measure_in(table, at).kind
        if kind and kind not in limited and "capacity" in cells.columns:
            yield reading_as(cells, {f"capacity:{kind}": at})
        yield reading_as(cells, {limited.get(kind, "capacity"): at})


SUSPICIONS = (
    Suspicion("times of day", Sign("shift_start shift_end", "", "clock", "record")),
    Suspicion("working hours", Sign("shift", "", "hours")),
    Suspicion("a speed", Sign("", "speed"), "Give a speed_factor instead: 0.5 is half the usual speed."),
    Suspicion(
        "a way of travelling",
        Sign("", ""),
        "A profile is car, truck or bike.",
        only_if=lambda table, at: key_of(table.header[at]) == "profile",
    ),
    Suspicion(
        "a vehicle's height",
        Sign("", ""),
        "Give it in metres.",
        only_if=lambda table, at: (FLEET.meaning(table.header[at]) or ("",))[0] == "height",
    ),
    Suspicion("a cost", Sign("fixed_cost cost_per_distance cost_per_hour", "cost", "money", "record")),
    Suspicion(
        "a capacity",
        Sign("capacity", "capacity max+weight max+volume =weight =volume", "any", "net record"),
        ways=_capacity_remedies,
    ),
    Suspicion("a capacity", Sign("capacity", ""), ways=_capacity_remedies, only_if=is_in_a_load_unit),
    Suspicion("a limit", Sign("", "max min break overtime trip")),
    Suspicion("skills", Sign("skills", "skill requirement equipment allowed")),
    Suspicion(
        "a position",
        Sign("", "lat lon position address"),
        "A vehicle starts at a depot of the customer file.",
    ),
    Suspicion(
        "a place to start or end", Sign("", "depot reload origin destination"), "It names no depot or tip."
    ),
    Suspicion("days of work", Sign("", "weekday date day", "any", "record")),
    Suspicion(
        "which vehicles may go out",
        Sign("available", "available unavailable status", "any", "record"),
        only_if=is_mixed,
    ),
    Suspicion("which vehicles may go out", Sign("available", ""), only_if=names_a_fault),
    Suspicion(
        "which vehicles may go out",
        Sign("", "", "flag"),
        ways=lambda cells, columns: [reading_as(cells, {field: columns[0]}) for field in AVAILABILITY],
        only_if=lambda table, at: senses_of(table.header[at]).senses <= _ANY_DUTY and is_mixed(table, at),
    ),
)


def fleet_columns(table: Table, places: Sequence[Place] = ()) -> tuple[dict[str, int], dict[Measure, int]]:
    """The column of each field but the capacities, and then of each capacity."""
    chosen = table.choices(FLEET)
    columns = FLEET.chosen_columns(table.header, chosen, table.name)
    columns |= {
        field: at
        for field, at in named_columns(table, "capacity|skill", columns).items()
        if field not in chosen
    }
    if "days" not in chosen and (days := days_column(table, columns.values())) is not None:
        columns["days"] = days
    found = table.candidates(FLEET, columns.values())
    drop_unlikely(table, found, columns)
    # The most telling heading names the rows, unless it repeats itself and another does not.
    found.get("name", []).sort(key=lambda c: (not table.content(c.column).is_key, c))
    guessed = {field: options[0].column for field, options in found.items() if field not in chosen}
    guessed.pop("capacity", None)
    columns |= guessed
    limits = {
        measure_in(table, at, field.partition(":")[2]): at
        for field, at in columns.items()
        if field.startswith("capacity")
    }
    for option in found.get("capacity", []):
        limit = measure_in(table, option.column)
        is_new = all(other.kind != limit.kind or other.is_special for other in limits)
        if is_new and (limit.kind or "capacity" not in chosen) and chosen.get("capacity") != "":
            limits[limit] = option.column
    if "capacity" not in chosen:
        limits |= _loads_as_limits(table, {*columns.values(), *limits.values()}, limits)
    settle_availability(table, columns, chosen)
    _tell_places_from_times(table, columns, guessed, {place.id for place in places})
    _drop_whole_spans(columns, guessed)
    labels = {key_of(label) for place in places for label in (place.id, place.name)}
    for field in ("depot", "end", "reload_at"):
        if field in guessed and field in columns and places and found[field][0].by_words:
            content = table.content(columns[field])
            names = {
                key_of(name)
                for text in content.filled
                for name in split_names(text)
                if not says(name, "none")
            }
            if names and names.isdisjoint(labels) and not (field == "end" and content.looks("flag")):
                del columns[field]
    if "name" not in (*columns, *chosen) and "driver" in columns and table.content(columns["driver"]).is_key:
        columns["name"] = columns["driver"]
    _guess_by_cells(table, columns, {*limits.values()}, chosen)
    return {field: at for field, at in columns.items() if not field.startswith("capacity")}, limits


def _loads_as_limits(table: Table, taken: set[int], limits: Collection[Measure]) -> dict[Measure, int]:
    """Where nothing is called the capacity for a measure, the smallest figures in its unit are."""
    kinds = {limit.kind for limit in limits}
    free = [
        at
        for at, heading in enumerate(table.header)
        if at not in taken
        and not table.is_plain(at)
        and not senses_of(heading).has(
            "cost net record fill per min [l] [gal]"
        )  # litres are most likely fuel
        and measure_in(table, at).kind
        and table.content(at).looks("limit")
    ]
    found: dict[str, int] = {}
    for at in sorted(free, key=lambda at: sum(typical_amounts(table, at, "kg"))) if "" not in kinds else ():
        found.setdefault(measure_in(table, at).kind, at)
    return {measure_in(table, at): at for kind, at in found.items() if kind not in kinds}


def is_called_a_capacity(table: Table, column: int) -> bool:
    named = named_columns(table, "capacity", {}).values()
    return column in named or any(c.column == column for c in table.candidates(FLEET).get("capacity", []))


def plain_capacity(table: Table, limits: dict[Measure, int]) -> float | None:
    """The largest, of a capacity that names no measure."""
    plain = [at for limit, at in limits.items() if not limit.kind and not limit.name]
    return max(typical_amounts(table, plain[0]), default=None) if plain else None


def kind_column(table: Table, name_column: int | None) -> int | None:
    """The column that says which kind each named vehicle is."""
    named = table.candidates(FLEET).get("name", [])
    return next(
        (at for _, _, at in named if at != name_column and senses_of(table.header[at]).has("type")), None
    )


def _tell_places_from_times(
    table: Table, columns: dict[str, int], guessed: Collection[str], place_ids: Collection[str]
) -> None:
    """`Start` and `End` head places as often as times, and `Break` a span as often as a length."""

    def holds_places(field: str) -> bool:
        texts = table.content(columns[field]).filled
        return all(identifier(text) in place_ids or says(text, "none") for text in texts)

    def move(field: str, other: str) -> None:
        if other not in columns:
            columns[other] = columns.pop(field)

    if "shift_start" in guessed and key_of(table.header[columns["shift_start"]]) == "start":
        content = table.content(columns["shift_start"])
        if content.filled and not content.share("time") and holds_places("shift_start"):
            move("shift_start", "depot")
    if "end" in guessed and key_of(table.header[columns["end"]]).startswith("end"):
        content = table.content(columns["end"])
        has_start = "shift_start" in columns and key_of(table.header[columns["shift_start"]]).startswith(
            "start"
        )
        if content.share("time") > 0.5 and (has_start or not holds_places("end")):
            move("end", "shift_end")
    elif "end" in guessed and table.content(columns["end"]).share("time") and not holds_places("end"):
        del columns["end"]
    if "break" in guessed and table.content(columns["break"]).looks("hours"):
        move("break", "break_window")


def _drop_whole_spans(columns: dict[str, int], guessed: Collection[str]) -> None:
    for whole, halves in SPANS.items():
        if whole in guessed and columns.keys() & halves:
            del columns[whole]


def _guess_by_cells(table: Table, columns: dict[str, int], taken: set[int], chosen: Collection[str]) -> None:
    taken |= set(columns.values())
    free = [at for at in range(len(table.header)) if at not in taken and not table.is_plain(at)]
    if (
        "name" not in (*columns, *chosen)
        and free[:1] == [0]
        and all(map(table.content(0).looks, ("text", "key")))
    ):
        columns["name"] = free.pop(0)
    clocks = [
        at
        for at in free
        if table.content(at).looks("clock") and not senses_of(table.header[at]).has(_NO_SHIFT)
    ]
    has_shift = any(field.startswith("shift") for field in (*columns, *chosen))
    if not has_shift and len(clocks) == 2 and follows(table, *clocks):
        columns["shift_start"], columns["shift_end"] = clocks
