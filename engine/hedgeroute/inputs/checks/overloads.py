"""Holds a plan against the findings about loads: would a vehicle be overloaded, if the finding is right?"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby

from hedgeroute.inputs.tables.cells import parse_number
from hedgeroute.inputs.tables.columns import senses_of
from hedgeroute.inputs.tables.units import dimension_of, factor, split_unit, unit_of
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.wording import formats
from hedgeroute.util.errors import InputError

_MEASURED = ("weight", "volume")
# Last year's tonnage, or the heaviest truck that a yard admits, is not on board.
_NO_LOAD = "record max min capacity"


def likely_overloads(problem: Problem, plan: Plan) -> list[str]:
    """A sentence for each trip that fits only because a limit is missing, or a column of loads is not planned for."""
    found = []
    headings = dict.fromkeys(heading for stop in problem.stops for heading in stop.attributes)
    doubted = [
        heading
        for heading in headings
        if not senses_of(heading).has(_NO_LOAD)
        and any(f"'{heading}'" in said and "not planned for" in said for said in problem.not_planned)
    ]
    for route in plan.routes:
        vehicle = problem.vehicle_type(route.vehicle_type)
        for is_trip, ids in groupby(route.path, key=problem.index_of.__contains__):
            stops = [problem.stop(stop) for stop in ids if stop not in problem.other_end] if is_trip else []
            causes = (
                *_beyond_the_others(problem, vehicle, stops),
                *_unplanned(problem, vehicle, stops, doubted),
            )
            found += [
                f"Plan {plan.id} may overload '{route.vehicle or vehicle.name}': {cause}" for cause in causes
            ]
    return found


def _beyond_the_others(problem: Problem, vehicle: VehicleType, stops: Sequence[Stop]) -> Iterator[str]:
    for at, name in enumerate(problem.measures):
        if problem.capacities(vehicle)[at] < math.inf:
            continue
        limits = [limit for other in problem.fleet if (limit := problem.capacities(other)[at]) < math.inf]
        amounts = (stop.loads.get(name) if name else stop.demand for stop in stops)
        load = math.fsum(amount.typical for amount in amounts if amount)
        if limits and load > max(limits):
            carried, most = (formats.load(amount, problem, name) for amount in (load, max(limits)))
            yield f"it has no capacity and takes {carried}, where the largest of the others carries {most}."


def _unplanned(
    problem: Problem, vehicle: VehicleType, stops: Sequence[Stop], headings: list[str]
) -> Iterator[str]:
    units = [problem.load_unit, *(problem.measure_units.get(name, "") for name in problem.measures[1:])]
    for heading in headings:
        written = [split_unit(str(stop.attributes.get(heading, 0))) for stop in stops]
        unit = unit_of(heading, _MEASURED) or next((own for _, own in written if own), "")
        if not dimension_of(unit, _MEASURED):
            continue
        amounts = []
        for text, own in written:
            with suppress(InputError):
                amounts.append(parse_number(text) * (factor(own, unit) or 1))
        at = next((at for at, own in enumerate(units) if own and factor(unit, own)), None)
        capacity = problem.capacities(vehicle)[at or 0]
        # A capacity in no known unit of weight or volume is meant for this column only if its orders fit.
        if at is None and (dimension_of(units[0], _MEASURED) or max(amounts, default=0) > capacity):
            continue
        if math.fsum(amounts) * (1 if at is None else factor(unit, units[at]) or 1) > capacity * (1 + 1e-9):
            yield (
                f"'{heading}' is not planned for, and adds up to {math.fsum(amounts):,.10g} there. "
                f"Its capacity is {capacity:,.10g}{f' {units[at]}' if at is not None else ''}."
            )
