"""JSON files: GeoJSON points, or a whole problem with its fleet and roads."""

from dataclasses import replace
from pathlib import PurePath

from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.formats.geojson import parse_json, read_geojson
from hedgeroute.inputs.formats.vroom import is_vroom, read_vroom
from hedgeroute.inputs.formats.waste_rounds import is_waste_round, read_waste_round
from hedgeroute.inputs.tables.doubts import NotPlanned
from hedgeroute.inputs.tables.limits import MOST_PLACES, too_many_stops
from hedgeroute.inputs.tables.table import Dialect, Table
from hedgeroute.problem.problem import Problem
from hedgeroute.util.errors import InputError


def read_document(text: str, name: str, dialect: Dialect) -> Table | CustomerFile:
    if text.count('"Point"') > MOST_PLACES:
        raise too_many_stops(name)
    content = parse_json(text, name)
    if isinstance(content, dict) and is_vroom(content):
        try:
            problem, setups = read_vroom(content, dialect.notify)
            return replace(_as_given(problem, name, dialect), setups=setups)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if isinstance(content, dict) and is_waste_round(content):
        try:
            return _as_given(read_waste_round(content, dialect.notify), name, dialect)
        except InputError as error:
            dialect.notify(f"Only the points of {name} were read, without its 'info' and 'duration': {error}")
    return read_geojson(content, name, dialect)


def _as_given(problem: Problem, name: str, dialect: Dialect) -> CustomerFile:
    for sentence in problem.not_planned:
        dialect.notify(NotPlanned(sentence))
    return CustomerFile(
        PurePath(name).stem,
        problem.geographic,
        list(problem.depots),
        list(problem.stops),
        list(problem.reloads),
        fleet=list(problem.fleet),
        travel=problem.travel,
        week=problem.week,
        says_pairs=True,
        not_planned=list(problem.not_planned),
        no_demand={stop.id for stop in problem.stops if not stop.demand.most} - problem.other_end.keys(),
        no_service={stop.id for stop in problem.stops if not stop.service.most},
    )
