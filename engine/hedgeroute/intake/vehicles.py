"""The fleet: from a table, from the customer file itself, or from the options."""

from hedgeroute.errors import InputError
from hedgeroute.intake.options import ReadOptions, stated
from hedgeroute.readers import assembly
from hedgeroute.readers.columns import key_of
from hedgeroute.readers.customer_file import CustomerFile
from hedgeroute.readers.fleet import fleet_table, read_fleet
from hedgeroute.readers.source import Source
from hedgeroute.readers.workbook import sheet_names


def complete_fleet(given: CustomerFile, source: Source, options: ReadOptions) -> None:
    vehicles = options.vehicles
    if vehicles is not None and vehicles < 1:
        raise InputError(f"The number of vehicles must be at least 1, not {vehicles}.")
    sheet = None
    if options.fleet is None and source.is_workbook:
        sheet = next((name for name in sheet_names(source) if key_of(name) == "fleet"), None)
    if options.fleet is not None or sheet is not None:
        table = fleet_table(options.fleet or source, options.dialect, sheet)
        given.fleet, currency = read_fleet(table, given.depots, given.geographic)
        given.currency = currency or given.currency
    if given.fleet:
        fleet = assembly.limited_fleet(given.fleet, vehicles)
    else:
        fleet = assembly.default_fleet(given, vehicles, options.notify)
    changes = stated(capacity=options.capacity, fixed_cost=options.vehicle_cost)
    given.fleet = [vehicle.replace(**changes) for vehicle in fleet]
    assembly.match_vehicle_types(given, given.fleet)
