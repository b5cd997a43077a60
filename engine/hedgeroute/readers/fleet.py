"""The fleet table: a row for each kind of vehicle."""

from collections.abc import Sequence
from typing import Any

from hedgeroute.errors import InputError
from hedgeroute.problem.editing import with_fleet
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.cells import CURRENCY, Cells, identifier
from hedgeroute.readers.columns import Vocabulary, key_of, listed
from hedgeroute.readers.limits import MOST_VEHICLE_TYPES
from hedgeroute.readers.source import File, open_source
from hedgeroute.readers.table import Dialect, Row, Table, read_table
from hedgeroute.readers.times import Windows, read_duration

FLEET = Vocabulary(
    {
        "name": "vehicletype type vehicle vehiclename vehicleid id truck fahrzeug",
        "count": "vehicles number available numavailable numvehicles quantity qty howmany anzahl",
        "capacity": "maxload payload cap maxcapacity maxweight load kapazitat",
        "depot": "depotid homedepot startdepot base home",
        "fixed_cost": "vehiclecost costpervehicle costperday dailycost fixed fixkosten",
        "cost_per_distance": "costperkm perkm kmcost unitdistancecost distancecost variablecost costperunit costkm",
        "shift_start": "start starts starttime shiftfrom from opens earliest",
        "shift_end": "end ends endtime shiftto to until closes latest",
        "max_duration": "longestduration maximumduration maxtime maxroutetime maxrouteduration duration longestday "
        "maxhours",
    }
)


def with_fleet_file(problem: Problem, file: File, dialect: Dialect) -> Problem:
    fleet, currency = read_fleet(fleet_table(file, dialect), problem.depots, problem.geographic)
    return with_fleet(problem, fleet).replace(currency=currency or problem.currency)


def fleet_table(file: File, dialect: Dialect, sheet: str | None = None) -> Table:
    return read_table(open_source(file), FLEET, dialect, sheet=sheet, most_rows=MOST_VEHICLE_TYPES)


def read_fleet(table: Table, depots: Sequence[Depot], geographic: bool) -> tuple[list[VehicleType], str]:
    """The vehicle types, and the currency if the table shows one."""
    cells = Cells(table, table.match(FLEET))
    if not cells.columns.keys() - {"name"} or not table.rows:
        raise InputError(
            f"{table.name} is not a fleet table. It needs rows under some of {', '.join(FLEET.headings)}."
        )
    if unused := [
        heading for at, heading in enumerate(table.header) if heading and at not in cells.columns.values()
    ]:
        table.dialect.notify(f"{table.name}: these columns were not used: {listed(unused)}.")
    shifts = Windows(cells, "shift_start", "shift_end", geographic)
    # A table of named vehicles, such as number plates, has one of each.
    one_each = "count" not in cells.columns and "name" in cells.columns
    one_each = one_each and key_of(table.header[cells.columns["name"]]) in ("id", "vehicleid")
    fleet: dict[str, VehicleType] = {}
    for position, row in enumerate(filter(cells.fits_header, table.rows), start=1):
        name = identifier(str(cells.text(row, "name"))) or f"vehicle {position}"
        if name in fleet:
            cells.fault(row, "name", f"'{name}' is already the name of another row")
        fields = _fields(cells, row, shifts, depots) | ({"count": 1} if one_each else {})
        fleet[name] = VehicleType(name=name, **fields)
    cells.raise_faults()
    money = " ".join([*table.header, *cells.filled("fixed_cost", "cost_per_distance")])
    currency = CURRENCY.search(money.replace("_", " "))
    return list(fleet.values()), currency[0].upper() if currency else ""


def _fields(cells: Cells, row: Row, shifts: Windows, depots: Sequence[Depot]) -> dict[str, Any]:
    def depot_id(text: str) -> str:
        for same in (
            lambda d: d.id == identifier(text),
            lambda d: key_of(text) in (key_of(d.id), key_of(d.name)),
        ):
            if found := next(filter(same, depots), None):
                return found.id
        raise InputError(
            f"'{text[:40]}' is no depot. The depots are {listed(depot.label for depot in depots)}"
        )

    fields: dict[str, Any] = {"depot": cells.read(row, "depot", depot_id)}
    for field in ("count", "capacity", "fixed_cost", "cost_per_distance"):
        if "cost" in field or key_of(cells.text(row, field)) not in ("unlimited", "any", "inf"):
            fields[field] = cells.number(row, field)
    fields["shift_start"], fields["shift_end"] = shifts.read(row)
    duration = read_duration(cells, row, "max_duration")
    fields["max_duration"] = duration and duration.typical
    usable = {}
    for field, value in fields.items():
        try:
            if value is not None:
                VehicleType(**{field: value})
                usable[field] = value
        except InputError as error:
            cells.fault(row, field, str(error).partition(": ")[2])
    return usable
