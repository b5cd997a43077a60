"""Changing what is believed about demands, service times and legs, without losing the figures first given."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

from hedgeroute.problem.places import DayKind, Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import MassFunction, Quantity, known, number_text, parse_template
from hedgeroute.problem.travel import Arc
from hedgeroute.util.errors import InputError

Subject = Literal["demand", "service"]
# By stop id, in notation: the quantity first given, and the one that replaced it.
Originals = dict[str, list[str]]

AS_GIVEN = "100%"
_MOST_GROUPS = 40


def usual(quantity: Quantity) -> float:
    """What percentages refer to: the one value that holds at least half the mass, else the typical value."""
    if isinstance(quantity, MassFunction):
        heaviest = max(quantity.focals, key=lambda focal: focal.mass)
        if heaviest.low == heaviest.high and heaviest.mass >= 0.5:
            return heaviest.low
        if all(float(end).is_integer() for focal in quantity.focals for end in (focal.low, focal.high)):
            return max(round(quantity.typical), 1)
    return round(quantity.typical, 6)


def groups(problem: Problem) -> dict[str, dict[str, list[str]]]:
    """Stop ids by attribute and value, for the attributes that sort stops into a few groups."""
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for stop in problem.stops:
        for name, value in stop.attributes.items():
            found[name][value if isinstance(value, str) else number_text(value)].append(stop.id)
    return {
        name: dict(sorted(values.items())) for name, values in found.items() if len(values) <= _MOST_GROUPS
    }


class Revision(NamedTuple):
    """A problem's demands or service times, on every day or on the kind of day named.

    Percentages always refer to the figures first given, so applying a change twice is the same as once.
    Where a stop has `fills`, they stand for its demand.
    """

    problem: Problem
    subject: Subject
    originals: Originals
    day: str | None = None

    @property
    def template(self) -> str | None:
        return None if self.day else getattr(self.problem, f"{self.subject}_as")

    @property
    def quantities(self) -> Sequence[Quantity]:
        """As the models see them, in the order of the stops."""
        for kind, day in zip(self.problem.day_kinds, self.problem.days, strict=False):
            if kind.name == self.day:
                return day.cases[0]
        return self.problem.amounts if self.subject == "demand" else self.problem.services

    def _field(self, stop: Stop) -> str:
        return "fills" if self.subject == "demand" and stop.fills is not None else self.subject

    def first_given(self, stop: Stop) -> Quantity:
        own: Quantity = getattr(stop, self._field(stop))
        first, replacement = self.originals.get(stop.id, (None, None))
        return Quantity.parse(first) if first and replacement == str(own) else own

    def preview(self, text: str, stop_ids: Collection[str]) -> dict[str, Quantity]:
        """What a template or a plain notation makes of these stops."""
        plain = {stop.id: float(usual(self.first_given(stop))) for stop in self.problem.stops}
        whole = self.subject == "demand" and all(value.is_integer() for value in plain.values())
        template = parse_template(text)
        made = {value: template.apply(value, whole) for value in {plain[stop_id] for stop_id in stop_ids}}
        return {stop_id: made[plain[stop_id]] for stop_id in stop_ids}

    def for_all(self, text: str) -> "Revision":
        if self.day:
            return self.for_some(self.preview(text, self.problem.index_of))
        plain = {stop.id: known(usual(self.first_given(stop))) for stop in self.problem.stops}
        return self._with(plain, None if text == AS_GIVEN else text)

    def for_some(self, quantities: Mapping[str, Quantity]) -> "Revision":
        if self.day:
            return self._with_cases(quantities, ())
        if self.template and any(quantity.is_known for quantity in quantities.values()):
            # The template would make a known value uncertain again, so it is written out for the others.
            return self._with(
                dict(zip(self.problem.index_of, self.quantities, strict=True)) | dict(quantities), None
            )
        return self._with(quantities, self.template)

    def restored(self, stop_ids: Collection[str]) -> "Revision":
        """Back to the figures first given; on a kind of day, back to those of every day."""
        if self.day:
            return self._with_cases({}, stop_ids)
        first = {stop_id: self.first_given(self.problem.stop(stop_id)) for stop_id in stop_ids}
        return self._with(first, None) if len(first) == len(self.problem.stops) else self.for_some(first)

    def _with(self, quantities: Mapping[str, Quantity], template: str | None) -> "Revision":
        stops, originals = list(self.problem.stops), dict(self.originals)
        for stop_id, quantity in quantities.items():
            stop = self.problem.stop(stop_id)
            if quantity != getattr(stop, self._field(stop)):
                originals[stop_id] = [str(self.first_given(stop)), str(quantity)]
                stops[self.problem.index_of[stop_id]] = stop.replace(**{self._field(stop): quantity})
        problem = self.problem.replace(stops=tuple(stops), **{f"{self.subject}_as": template})
        return self._replace(problem=problem, originals=originals)

    def _with_cases(self, added: Mapping[str, Quantity], removed: Collection[str]) -> "Revision":
        def edited(kind: DayKind) -> DayKind:
            kept = (
                {id_: demand for id_, demand in case.items() if id_ not in removed} for case in kind.cases
            )
            return kind.replace(cases=tuple(case | dict(added) for case in kept))

        kinds = tuple(edited(kind) if kind.name == self.day else kind for kind in self.problem.day_kinds)
        return self._replace(problem=self.problem.replace(day_kinds=kinds))


def with_day_kinds(problem: Problem, rows: Sequence[tuple[str | None, str | None, float | None]]) -> Problem:
    """Each row is a kind's old name or None, its new name, and its share of days in percent."""
    cases = {kind.name: kind.cases for kind in problem.day_kinds}
    kinds: dict[str, DayKind] = {}
    for number, (was, name, share) in enumerate(rows, start=1):
        name = (name or "").strip()
        if not name and share is None:
            continue
        if not name or not share or not 0 < share <= 100:
            raise InputError(f"Row {number} needs a name, and a share of days above 0% and up to 100%.")
        if name in kinds:
            raise InputError(f"Two kinds of day are called '{name}'.")
        kinds[name] = DayKind(name=name, mass=share / 100, cases=cases.get(was or "", ({},)))
    total = 100 * math.fsum(kind.mass for kind in kinds.values())
    if kinds and abs(total - 100) > 1e-4:
        raise InputError(f"The shares of days add up to {total:g}%, not to 100%.")
    return problem.replace(day_kinds=tuple(kinds.values()))


def with_leg_time(problem: Problem, origin: str, destination: str, time: Quantity | None) -> Problem:
    """A travel time for one leg; None puts it back to what its length gives."""
    if origin == destination:
        raise InputError("A leg needs two different places.")
    arcs = {(arc.origin, arc.destination): arc for arc in problem.travel.arcs}
    old = arcs.pop((origin, destination), None) or arcs.get((destination, origin))
    arc = (old or Arc(origin=origin, destination=destination)).replace(
        origin=origin, destination=destination, time=time
    )
    kept = (arc,) if arc.time is not None or arc.distance is not None or arc.attributes else ()
    return problem.replace(travel=problem.travel.replace(arcs=(*arcs.values(), *kept)))
