"""Decides what each column of a customer table is."""

import datetime
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hedgeroute.inputs.customers.ends import end_columns
from hedgeroute.inputs.customers.guesses import Guesser, follows
from hedgeroute.inputs.customers.headings import CUSTOMERS, NO_AMOUNT
from hedgeroute.inputs.customers.links import names_other_rows
from hedgeroute.inputs.customers.load_choice import load_columns
from hedgeroute.inputs.customers.load_parts import with_sums_spelt_out
from hedgeroute.inputs.customers.measures import Measure, measure_in, named_columns
from hedgeroute.inputs.customers.unused_loads import load_remedies
from hedgeroute.inputs.customers.week_columns import week_columns
from hedgeroute.inputs.tables.accounting import Suspicion, is_in_a_load_unit, reading_as
from hedgeroute.inputs.tables.cells import Cells
from hedgeroute.inputs.tables.columns import Candidate, Sign, senses_of
from hedgeroute.inputs.tables.content import is_number
from hedgeroute.inputs.tables.doubts import Remedy
from hedgeroute.inputs.tables.sequences import sequence_in
from hedgeroute.inputs.tables.skills import shared_flags
from hedgeroute.inputs.tables.table import Table
from hedgeroute.inputs.tables.words import names_only


def _is_kind_of_goods(table: Table, column: int) -> bool:
    """`Frozen` heads an amount as often as a yes or no."""
    content = table.content(column)
    is_amount = content.looks("amount") and not content.looks("flag")
    return is_amount and senses_of(table.header[column]).has("equipment")


def _as_origins(cells: Cells, columns: list[int]) -> Iterator[Remedy]:
    axes = {
        f"from:{axis}": at
        for at in columns
        for axis in ("lat", "lon")
        if senses_of(cells.table.header[at]).has(axis)
    }
    if len(axes) == 2:
        yield reading_as(cells, axes)._replace(label="The goods are collected there")


_NO_VISITS = "record weight volume [counted] duration [time] priority"
SUSPICIONS = (
    Suspicion(
        "a second position",
        Sign("", "lat+pickup lon+pickup lat+origin lon+origin lat+from lon+from", "degrees"),
        "Every delivery comes from the depot.",
        ways=_as_origins,
    ),
    Suspicion("a place of collection", Sign("from:address", "pickup+address")),
    Suspicion("a link between stops", Sign("pair", "pair pickup+id")),
    Suspicion(
        "a link between stops",
        Sign("deliver_to", "=delivery+to", "label"),
        only_if=lambda table, at: 2 * len(table.content(at).filled) < len(table.rows),
    ),
    Suspicion("opening hours", Sign("window", "", "hours")),
    Suspicion("a service time", Sign("service", "", "short", "record travel open close from to window")),
    Suspicion("times of day", Sign("opens closes", "", "clock", "record")),
    Suspicion(
        "times of day", Sign("opens closes", "window open+time close+time from+time to+time", "any", "record")
    ),
    Suspicion("dates", Sign("date", "", "day", "record id number postcode contact")),
    Suspicion("days of the week", Sign("days", "", "weekdays", "record name")),
    Suspicion("days of the week", Sign("", "weekday")),
    Suspicion("visits that repeat", Sign("visits", "frequency")),
    Suspicion(
        "several visits in a day",
        Sign("", "=visit visit+count visit+number visit+day pickup+day delivery+day", "several", _NO_VISITS),
        "To plan them, give each visit a row.",
        only_if=lambda table, at: any(text[0] != "1" for text in table.content(at).filled),
    ),
    Suspicion("a release time", Sign("release", "release", "any", "record")),
    Suspicion("pickups", Sign("pickup", "pickup", "amount", "record cost number id")),
    Suspicion("pickups", Sign("", "pickup", "flag", "record")),
    Suspicion(
        "a weight or a volume",
        Sign("demand", "weight volume [counted]", "any", f"{NO_AMOUNT} net"),
        ways=load_remedies,
    ),
    Suspicion(
        "a service time",
        Sign("service", "service duration", "duration", "id number record cost fill [distance]"),
    ),
    Suspicion(
        "skills",
        Sign("skills", "skill requirement equipment", "any", "record"),
        only_if=lambda table, at: not _is_kind_of_goods(table, at),
    ),
    Suspicion(
        "a limit on vehicles", Sign("", "vehicle+max vehicle+size vehicle+allowed vehicle+type size+max")
    ),
    Suspicion("a weight or a volume", Sign("demand", ""), ways=load_remedies, only_if=is_in_a_load_unit),
    Suspicion(
        "a service time",
        Sign("service", "time [time]", "amount", "id number record cost travel shift distance [distance]"),
    ),
    Suspicion("a priority", Sign("priority", "priority")),
    Suspicion("a cost of leaving a stop out", Sign("prize", "prize penalty")),
)
# With a capacity and no demand, any column of numbers may be the demand.
ANY_AMOUNT = Suspicion(
    "a demand", Sign("demand", "", "amount", f"{NO_AMOUNT} number postcode house lat lon"), ways=load_remedies
)
GOODS = Suspicion("a load", Sign("demand", "equipment"), ways=load_remedies, only_if=_is_kind_of_goods)
_OWN_WAY = ("demand", "pickup", "opens", "closes", "window")


@dataclass(frozen=True)
class CustomerContext:
    """What the options and the other files say about a customer table.

    `has_matrix` and `has_demands` make up for missing coordinates and demands. `limits` are the fleet's capacities.
    Where an earlier day `knows_places`, coordinates may be missing, but are still looked for.
    """

    has_matrix: bool = False
    has_demands: bool = False
    knows_places: bool = False
    finds_addresses: bool = False
    depot: str | Sequence[float] | None = None
    date: str | datetime.date | None = None
    priority_first: str | None = None
    load_unit: str = ""
    measure_units: Mapping[str, str] = field(default_factory=dict)
    limits: Sequence[Measure] = ()
    has_capacity: bool = False
    capacity: float | None = None
    named_capacities: Collection[str] = ()
    windows: str | None = None
    fleet_skills: Sequence[str] = ()
    fleet_has_skills: bool = False


def customer_columns(
    table: Table, chosen: Mapping[str, str], context: CustomerContext
) -> tuple[dict[str, int], list[str]]:
    """The column of each field, and what to tell the user. Their own choices come first, then headings, then cells."""
    chosen = with_sums_spelt_out(table, chosen)
    columns = CUSTOMERS.chosen_columns(table.header, chosen, table.name)
    columns |= {
        f: at for f, at in named_columns(table, "load|pickup|skill", columns).items() if f not in chosen
    }
    if "sequence" not in chosen and (at := _first_and_last(table, columns.values())) is not None:
        columns["sequence"] = at
    columns |= week_columns(table, columns, chosen)
    columns |= end_columns(table, columns, chosen, context.depot, context.has_matrix)
    found = table.candidates(CUSTOMERS, columns.values())
    found = {name: options for name, options in found.items() if name in chosen or name not in columns}
    for name, options in found.items():
        if (
            name not in chosen
            and name not in _OWN_WAY
            and (options := _credible(table, name, options, context))
        ):
            columns[name] = CUSTOMERS.best(name, options, table.header, table.name)
    if "deliver_to" in columns.keys() - chosen.keys():
        labels = [columns[field] for field in ("name", "id") if field in columns]
        if not names_other_rows(table, columns["deliver_to"], labels):
            del columns["deliver_to"]
    _add_windows(table, columns, found, chosen)
    columns |= {
        f: at for f, at in shared_flags(table, columns, context.fleet_skills).items() if f not in chosen
    }
    guesser = Guesser(table, columns, chosen)
    claimed = {option.column for options in found.values() for option in options}
    for at in guesser.free():
        if (
            at not in claimed
            and table.content(at).looks("load")
            and not senses_of(table.header[at]).has(NO_AMOUNT)
        ):
            found.setdefault("demand", []).append(Candidate(True, 1, at))
    remarks = load_columns(
        table, columns, found, chosen, context.limits, context.capacity, context.named_capacities
    )
    _drop_the_spare(table, columns, found)
    has_others = (context.has_matrix and not context.knows_places) or context.finds_addresses
    guesser.guess(context.depot, context.capacity, needs_coordinates=not has_others)
    return columns, remarks + guesser.remarks


def window_fields(columns: Mapping[str, int]) -> list[tuple[str, str]]:
    """The opening and the closing field of each window, in order. One of a pair may have no column."""
    numbers = {match[1] for name in columns if (match := re.fullmatch(r"(?:opens|closes)(\d*)", name))}
    return [(f"opens{number}", f"closes{number}") for number in sorted(numbers, key=lambda n: int(n or 0))]


def _credible(table: Table, name: str, options: list[Candidate], context: CustomerContext) -> list[Candidate]:
    """Without the columns whose words alone are too little to go on."""

    def says(option: Candidate, senses: str) -> bool:
        return senses_of(table.header[option.column]).has(senses)

    match name:
        case "type":
            return [c for c in options if not c.by_words or _marks_rows(table, c.column)]
        case "skills":
            named = (c for c in options if says(c, "skill") or context.fleet_has_skills)
            return [c for c in named if not c.by_words or not table.content(c.column).looks("flag")]
        case "sequence":  # numbers are the order of some earlier plan
            cells = ((c, table.content(c.column).filled) for c in options)
            return [
                c
                for c, texts in cells
                if any(map(sequence_in, texts)) or not (c.rank or any(map(is_number, texts)))
            ]
        case "date":
            return sorted(
                options, key=lambda c: (not says(c, "delivery service place pickup"), says(c, "order"), c)
            )
        case "lat" | "lon":
            return [c for c in options if not says(c, "pickup origin from")] or options
    return options


def _first_and_last(table: Table, taken: Collection[int]) -> int | None:
    """A column that says nothing but first or last, under a heading such as `Position` that may mean other things."""
    for at, heading in enumerate(table.header):
        if at not in taken and not table.is_plain(at) and senses_of(heading).has("position order"):
            texts = table.content(at).filled
            if texts and all(map(sequence_in, texts)):
                return at
    return None


def _marks_rows(table: Table, column: int) -> bool:
    words = set(table.content(column).filled)
    return len(words) < 50 and any(
        names_only(word, sense) for word in words for sense in ("depot", "reload", "pickup")
    )


def _add_windows(
    table: Table, columns: dict[str, int], found: dict[str, list[Candidate]], chosen: Mapping[str, str]
) -> None:
    """A further window has a number in its heading, or begins after the one before it has ended."""
    numbered: dict[str, dict[int, list[Candidate]]] = {}
    for name in ("opens", "closes", "window"):
        for option in found.get(name, []):
            number = senses_of(table.header[option.column]).number
            numbered.setdefault(name, {}).setdefault(max(number, 1), []).append(option)
    for name, by_number in numbered.items():
        for number, options in by_number.items():
            options.sort(key=lambda c: (c.by_words, senses_of(table.header[c.column]).has("pickup"), *c[1:]))
            if (field := name + str(number) * (number > 1)) not in chosen:
                columns[field] = options.pop(0).column
    spare = [sorted(c.column for c in numbered.get(name, {}).get(1, [])) for name in ("opens", "closes")]
    for opens, closes in zip(*spare, strict=False):
        last = window_fields(columns)[-1][1]
        number = int(last.removeprefix("closes") or 1) + 1
        is_pickup = senses_of(table.header[opens]).has("pickup")
        if last in columns and number < 10 and not is_pickup and follows(table, columns[last], opens):
            columns |= {f"opens{number}": opens, f"closes{number}": closes}
    if "window" in columns and "window" not in chosen and columns.keys() & {"opens", "closes"}:
        del columns["window"]


def _drop_the_spare(table: Table, columns: dict[str, int], found: dict[str, list[Candidate]]) -> None:
    """What another column makes needless, or what cannot stand alone, is an attribute after all."""
    by_words = {
        name
        for name, options in found.items()
        for c in options
        if c.by_words and columns.get(name) == c.column
    }
    spare: set[str] = set()
    if columns.keys() >= {"x", "y"} and not columns.keys() >= {"lat", "lon"}:
        spare |= {"lat", "lon"}
    if columns.keys() >= {"lat", "lon"}:
        spare |= {"position", "x", "y"}
    elif "position" in columns:
        spare |= {"position"} if "position" in by_words and "x" in columns else {"lat", "lon", "x", "y"}
    if bounds := by_words & {"demand_min", "demand_max"}:
        kinds = {measure_in(table, at).kind for name, at in columns.items() if name.startswith("demand")}
        if len(kinds) > 1 or not columns.keys() >= {"demand_min", "demand_max"}:
            spare |= bounds
    if "demand" in columns and (kind := measure_in(table, columns["demand"]).kind):  # Pallets, and Max weight
        unchosen = {name for name in ("demand_min", "demand_max") if name in columns and name in found}
        spare |= {name for name in unchosen if measure_in(table, columns[name]).kind not in ("", kind)}
    for name in spare:
        columns.pop(name, None)
    # A bare `No` right after the street is the house's.
    is_bare = "id" in columns and names_only(table.header[columns["id"]], "number")
    if is_bare and "house_number" not in columns and columns.get("street") == columns["id"] - 1:
        columns["house_number"] = columns.pop("id")
