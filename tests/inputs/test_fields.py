"""One row of the table of fields is enough for a field to be read, edited, offered, reported and carried over."""

import pytest

from hedgeroute import Settings, read_problem
from hedgeroute.inputs.customers.typed import place_row, with_typed_places
from hedgeroute.inputs.fleet.typed_fleet import fleet_rows, with_typed_vehicle
from hedgeroute.inputs.layouts import open_tables
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present.handover.template import template
from hedgeroute.present.words.assumptions import assumptions
from hedgeroute.problem.fields.settings import SETTINGS
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.fields.vehicles import VEHICLE_FIELDS
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, ReloadPlace, Stop

PLACES = "id,type,lat,lon,demand{}\nD,depot,52,4,0\nT1,reload,52,4.1,\nT2,reload,52,4.2,\n"
PLACES += "002,,52.2,4,0\na,,52.1,4,3{}\n"


def examples(fields, record):
    return [name for name, field in fields.items() if field.example and name in record.model_fields]


def fields_of(problem):
    """A driver and a zone are attributes too, to group and weigh stops by."""
    return [stop.replace(attributes={}) for stop in problem.stops]


def day(stop=None, vehicle=None, **options):
    def table(text, field, name):
        extra = (f",{field.column or name}", f",{field.example}") if field else ("", "")
        return Source("table.csv", text.format(*extra).encode())

    if "carry_over" not in options:
        options["fleet"] = table("name,count,capacity{}\nvan,1,9{}\n", VEHICLE_FIELDS.get(vehicle), vehicle)
    return read_problem(table(PLACES, STOP_FIELDS.get(stop), stop), **options)


@pytest.mark.parametrize(
    ("record", "rows"),
    [
        (Stop, STOP_FIELDS),
        (Depot, STOP_FIELDS),
        (ReloadPlace, STOP_FIELDS),
        (VehicleType, VEHICLE_FIELDS),
        (Settings, SETTINGS),
    ],
)
def test_every_field_of_a_record_has_a_row(record, rows):
    assert record.model_fields.keys() - rows.keys() == set(), "Add a row in hedgeroute/problem/fields."


def test_every_row_of_the_settings_is_a_setting():
    assert SETTINGS.keys() <= Settings.model_fields.keys()


@pytest.mark.parametrize("name", examples(STOP_FIELDS, Stop))
def test_a_field_of_a_stop(name):
    field, plain, problem = STOP_FIELDS[name], day(), day(stop=name)
    value = getattr(problem.stop("a"), name)
    assert value != getattr(plain.stop("a"), name)
    cell = place_row(problem.stop("a"), problem)[name]
    assert fields_of(with_typed_places(plain, {"a": {name: cell}})) == fields_of(problem)
    assert fields_of(with_typed_places(problem, {"a": {name: ""}})) == fields_of(plain)
    assert name in template().decode().splitlines()[0].split(",")
    assert assumptions(problem, Settings()) != assumptions(plain, Settings())
    if field.group != "demands":  # which a new day's own demand replaces
        assert (getattr(day(carry_over=problem).stop("a"), name) == value) == field.carries_over


@pytest.mark.parametrize("name", examples(VEHICLE_FIELDS, VehicleType))
def test_a_field_of_a_vehicle(name):
    field, plain, problem = VEHICLE_FIELDS[name], day(), day(vehicle=name)
    value = getattr(problem.fleet[0], name)
    assert value != getattr(plain.fleet[0], name)
    assert with_typed_vehicle(plain, "van", {name: fleet_rows(problem)[0][name]}).fleet == problem.fleet
    assert (getattr(day(carry_over=problem).fleet[0], name) == value) == field.carries_over
    if field.assumption:
        assert field.assumption.partition("{")[0] in dict(assumptions(problem, Settings()))["Fleet"]


def test_the_template_has_a_column_for_each_example_of_the_fleet():
    (sheet,) = [t for t in open_tables(Source("day.xlsx", template(".xlsx"))) if t.prefix == "fleet."]
    assert {field.column or name for name, field in VEHICLE_FIELDS.items() if field.example} < {*sheet.header}
