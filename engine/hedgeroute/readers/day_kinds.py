"""The table of kinds of day: demands that are high or low together."""

from hedgeroute.errors import InputError
from hedgeroute.problem.notation import parse_template
from hedgeroute.problem.places import DayKind
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import MASS_TOLERANCE, Quantity
from hedgeroute.readers.cells import Cells, identifier, parse_number
from hedgeroute.readers.columns import Vocabulary, key_of, listed
from hedgeroute.readers.headings import DEMAND_HEADINGS, ID_HEADINGS
from hedgeroute.readers.source import File, open_source
from hedgeroute.readers.table import Dialect, Row, Table, read_table

DAY_KINDS = Vocabulary(
    {
        "day": "kind daykind kindofday daytype scenario name",
        "mass": "probability share chance frequency",
        "case": "alternative",
        "id": f"customer stop {ID_HEADINGS}",
        "demand": DEMAND_HEADINGS,
    }
)


def with_day_kinds(problem: Problem, file: File, dialect: Dialect | None = None) -> Problem:
    table = read_table(open_source(file), DAY_KINDS, dialect or Dialect())
    return problem.replace(day_kinds=_day_kinds(table, problem))


def _day_kinds(table: Table, problem: Problem) -> tuple[DayKind, ...]:
    """A row gives one customer's demand, or every customer's where it has no id, or has a column for each."""
    by_stop = {f"={heading}": at for at, heading in enumerate(table.header) if heading in problem.index_of}
    ignored = dict.fromkeys(("id", "demand"), "") if by_stop else {}
    columns = table.match(DAY_KINDS, ("day", "mass") if by_stop else ("day", "mass", "demand"), ignored)
    cells = Cells(table, columns | by_stop)
    if by_stop and (
        strangers := [h for at, h in enumerate(table.header) if h and at not in cells.columns.values()]
    ):
        raise InputError(f"{table.name}: the columns {listed(strangers)} are no customers' ids.")
    masses: dict[str, float] = {}
    cases: dict[str, dict[str, dict[str, Quantity]]] = {}
    name = ""
    for row in filter(cells.fits_header, table.rows):
        name = str(cells.text(row, "day")) or name  # merged cells name a day only once
        if not name:
            cells.fault(row, "day", "the kind of day has no name")
            continue
        mass = cells.read(row, "mass", _mass)
        if mass is not None and masses.setdefault(name, mass) != mass:
            cells.fault(row, "mass", f"'{name}' has the mass {masses[name]:g} in an earlier row")
        case = cases.setdefault(name, {}).setdefault(cells.text(row, "case"), {})
        for field in by_stop:
            case |= _demands(cells, row, field, [field[1:]], problem)
        if not by_stop:
            _add_row(cells, row, case, problem)
    cells.raise_faults()
    if massless := cases.keys() - masses.keys():
        raise InputError(f"{table.name}: the day '{min(massless)}' has no mass.")
    if abs(sum(masses.values()) - 1) > MASS_TOLERANCE:
        raise InputError(
            f"{table.name}, column 'mass': the masses add up to {sum(masses.values()):.7g}, not to 1."
        )
    return tuple(
        DayKind(name=day, mass=masses[day], cases=tuple(cases[day].values())) for day in cases if masses[day]
    )


def _mass(text: str) -> float:
    mass = parse_number(text.removesuffix("%").strip()) / (100 if text.endswith("%") else 1)
    if not 0 <= mass <= 1:
        raise InputError(f"the mass {text} is not from 0 to 1")
    return mass


def _add_row(cells: Cells, row: Row, case: dict[str, Quantity], problem: Problem) -> None:
    stop_id = str(identifier(cells.text(row, "id")))
    if stop_id in problem.index_of:
        case |= _demands(cells, row, "demand", [stop_id], problem)
    elif key_of(stop_id) in ("", "all"):
        case |= _demands(
            cells, row, "demand", [stop.id for stop in problem.stops if stop.id not in case], problem
        )
    else:
        cells.fault(row, "id", f"'{stop_id[:40]}' is no customer")


def _demands(
    cells: Cells, row: Row, field: str, stop_ids: list[str], problem: Problem
) -> dict[str, Quantity]:
    """A cell with a share or an addition in it is applied to each stop's typical demand."""

    def parse(text: str) -> dict[str, Quantity]:
        if "%" not in text and "+" not in text:
            return dict.fromkeys(stop_ids, cells.to_quantity(text, field))
        whole = all(stop.demand.typical.is_integer() for stop in map(problem.stop, stop_ids))
        return {id_: parse_template(text).apply(problem.stop(id_).demand.typical, whole) for id_ in stop_ids}

    return cells.read(row, field, parse) or {}
