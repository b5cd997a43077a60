"""A problem's distances and times on the streets of a map, for each way in which its fleet travels."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hedgeroute.inputs.roads import places
from hedgeroute.inputs.roads.area import WIDER, Area, Crop
from hedgeroute.inputs.roads.extract import read_streets
from hedgeroute.inputs.roads.fleet_modes import other_vehicles, unmeasured, usual_vehicle, vehicle_of
from hedgeroute.inputs.roads.map_file import MapFile, kept_map, open_map
from hedgeroute.inputs.roads.placing import NOTABLE_SNAP_KM, elsewhere, placed_on
from hedgeroute.inputs.roads.profiles import Vehicle
from hedgeroute.inputs.roads.progress import Progress, part, unwatched
from hedgeroute.inputs.roads.street_map import Flags, TooManyStreets
from hedgeroute.inputs.sample_files import MADE_UP_TOWN
from hedgeroute.inputs.tables.columns import listed
from hedgeroute.inputs.tables.source import File, Notify, ignore
from hedgeroute.problem.editing import ESTIMATED, change_places, with_travel
from hedgeroute.problem.network import Floats
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import NO_ROAD, Matrix, Mode, ModeTravel, Streets
from hedgeroute.problem.wording.roads import mode_words

_PASSED_OVER_KM = 0.1


class _Survey(NamedTuple):
    """Kilometres and minutes between all places, on one vehicle's streets."""

    streets: Streets
    km: Floats
    minutes: Floats


def with_map(
    problem: Problem,
    map: File | MapFile,
    vehicle: Vehicle | None = None,
    notify: Notify = ignore,
    on_progress: Progress = unwatched,
) -> Problem:
    """The problem on the streets of an OpenStreetMap extract, which it then holds: the file is not needed again.

    `vehicle` is the usual one, for those of the fleet that do not say how they travel.
    """
    places.check_places(problem, "a map")
    file, vehicle = open_map(map), vehicle or usual_vehicle(problem)
    others = other_vehicles(problem, vehicle)
    surveys = _surveys(problem, file, [vehicle, *others], {}, notify, on_progress)
    return _measured(problem, surveys, np.ones(len(problem.places), bool), notify)


def completed(problem: Problem, notify: Notify = ignore) -> Problem:
    """With real ways to and from the places that were added or moved, as far as the problem's streets reach.

    The streets of a vehicle that has left the fleet are dropped.
    """
    if not (held := _held(problem)):
        return problem
    network = problem.network
    is_new = np.array([ESTIMATED in place.attributes for place in problem.places])
    is_outside = np.zeros_like(is_new)
    for survey in held.values():
        is_outside |= is_new & ~Area(*survey.streets.area).holds(network.x, network.y)
    is_new &= ~is_outside
    if not is_new.any() and len(held) == 1 + len(problem.travel.modes) and _are_closed_rightly(problem, held):
        return problem
    surveys = _brought_up_to_date(problem, held, is_new, is_outside, notify)
    return _measured(problem, surveys, is_new, notify)


def with_whole_fleet(
    problem: Problem, file: MapFile, notify: Notify = ignore, on_progress: Progress = unwatched
) -> Problem:
    """With streets for each vehicle that has none yet. The others are not measured again."""
    problem = completed(problem, notify)
    nowhere = np.zeros(len(problem.places), bool)
    is_estimated = np.array([ESTIMATED in place.attributes for place in problem.places])
    held = _brought_up_to_date(problem, _held(problem), nowhere, is_estimated, notify)
    return _measured(
        problem, _surveys(problem, file, unmeasured(problem), held, notify, on_progress), nowhere, notify
    )


def map_of(streets: Streets | None) -> MapFile | None:
    """The file that these streets came from, if this computer has it."""
    if streets and streets.made_up:
        return open_map(MADE_UP_TOWN)
    return kept_map(streets.name, streets.key) if streets else None


def _held(problem: Problem) -> dict[Vehicle, _Survey]:
    """The usual vehicle's first, and then those that the fleet still needs."""
    travel = problem.travel
    if not (travel.streets and travel.distances and travel.times):
        return {}
    usual = _Survey(travel.streets, travel.distances.values, travel.times.values)
    held, own = {Vehicle.on(travel.streets): usual}, {tuple(way.mode): way for way in travel.modes}
    for vehicle in other_vehicles(problem, Vehicle.on(travel.streets)):
        if way := own.get(tuple(vehicle)):
            survey = usual
            if way.streets and way.distances and way.times:
                survey = _Survey(way.streets, way.distances.values, way.times.values)
            held[vehicle] = _alike(held, survey.streets) or survey
    return held


def _surveys(
    problem: Problem,
    file: MapFile,
    vehicles: Sequence[Vehicle],
    held: dict[Vehicle, _Survey],
    notify: Notify,
    on_progress: Progress,
) -> dict[Vehicle, _Survey]:
    """Vehicles to which the same streets are open share one survey."""
    surveys, around = dict(held), _area_of_places_on(file, problem)
    for at, vehicle in enumerate(vehicles):
        report = part(on_progress, at / len(vehicles), (at + 1) / len(vehicles))
        streets = _streets_around(problem, file, around, vehicle, report)
        if survey := _alike(surveys, streets):
            surveys[vehicle] = survey
            continue
        placed = placed_on(streets, problem)
        if (nearest := placed.snaps.km.min()) > places.OFF_THE_MAP_KM:
            raise elsewhere(streets.name, problem, f"its nearest road is {nearest:,.0f} km away")
        nodes = np.arange(len(problem.places), dtype=np.int32)
        km, minutes = placed.router.table(nodes, part(report, 0.5, 1.0))
        more_km, more_minutes = places.rest_of_the_way(problem, placed.snaps.km, vehicle.profile)
        surveys[vehicle] = _Survey(_with_far_snaps(streets, problem), km + more_km, minutes + more_minutes)
    _name_snaps(problem, surveys, [surveys[vehicle] for vehicle in vehicles], True, notify)
    return surveys


def _alike(surveys: Mapping[Vehicle, _Survey], streets: Streets) -> _Survey | None:
    drawn = streets.packed, streets.profile
    return next((s for s in surveys.values() if (s.streets.packed, s.streets.profile) == drawn), None)


def _streets_around(
    problem: Problem, file: MapFile, around: Area, vehicle: Vehicle, on_progress: Progress
) -> Streets:
    streets = streets_in(file, Crop.around(around), vehicle, part(on_progress, 0.0, 0.4))
    on_progress(0.4, "Joining the streets")
    if placed_on(streets, problem).may_lack_a_detour:
        try:
            return streets_in(file, Crop.around(around, WIDER), vehicle, part(on_progress, 0.4, 0.5))
        except TooManyStreets:
            on_progress(0.5, "Joining the streets")
    return streets


def _brought_up_to_date(
    problem: Problem, held: dict[Vehicle, _Survey], is_new: Flags, is_outside: Flags, notify: Notify
) -> dict[Vehicle, _Survey]:
    """With the ways to and from the new places, and those that were closed to a vehicle as too far from its streets."""
    done: dict[int, _Survey] = {}
    for survey in {id(survey): survey for survey in held.values()}.values():
        is_due = is_new | (_is_shut(problem, survey) & ~is_outside)
        done[id(survey)] = _with_places(problem, survey, is_due, is_outside) if is_due.any() else survey
    surveys = {vehicle: done[id(survey)] for vehicle, survey in held.items()}
    if is_new.any():
        _name_snaps(problem, surveys, list(done.values()), is_new, notify)
    return surveys


def _with_places(problem: Problem, survey: _Survey, is_due: Flags, is_outside: Flags) -> _Survey:
    placed, new = placed_on(survey.streets, problem), np.flatnonzero(is_due).astype(np.int32)
    outward, inward = (placed.router.table(new, unwatched, inward) for inward in (False, True))
    tables, known = [], np.flatnonzero(~is_outside)
    rests = places.rest_of_the_way(problem, placed.snaps.km, survey.streets.profile)
    for old, out, back, rest in zip(survey[1:], outward, inward, rests, strict=True):
        table = old.copy()
        table[np.ix_(known, new)] = (back + rest[new]).T[known]
        table[np.ix_(new, known)] = (out + rest[new])[:, known]
        tables.append(table)
    return _Survey(_with_far_snaps(survey.streets, problem), *tables)


def _with_far_snaps(streets: Streets, problem: Problem) -> Streets:
    km = placed_on(streets, problem).snaps.km
    far = {problem.places[node].id: round(km[node], 2) for node in np.flatnonzero(km > places.FAR_SNAP_KM)}
    return streets.replace(far_snaps=far)


def _is_far(problem: Problem, survey: _Survey) -> Flags:
    """Of the stops alone."""
    far = survey.streets.far_snaps
    return np.array([place.id in far and place.id in problem.index_of for place in problem.places])


def _is_shut(problem: Problem, survey: _Survey) -> Flags:
    return _is_far(problem, survey) & ((survey.km < NO_ROAD).sum(axis=1) <= 1)


def _out_of_reach(problem: Problem, surveys: Mapping[Vehicle, _Survey], survey: _Survey) -> Flags:
    """The stops that are far from these streets, where another vehicle of the fleet has a street near."""
    usual = next(iter(surveys))
    going = {vehicle_of(own, usual) for own in problem.fleet if own.count != 0}
    far = [_is_far(problem, other) for vehicle, other in surveys.items() if vehicle in going]
    return _is_far(problem, survey) & ~np.all(far, axis=0)


def _are_closed_rightly(problem: Problem, held: Mapping[Vehicle, _Survey]) -> bool:
    return all(np.array_equal(_is_shut(problem, s), _out_of_reach(problem, held, s)) for s in held.values())


def _area_of_places_on(file: MapFile, problem: Problem) -> Area:
    """A stray place in another country must not widen the crop."""
    x, y = problem.network.x, problem.network.y
    if stated := file.stated_area:
        is_on = stated.widened(places.OFF_THE_MAP_KM).holds(x, y)
        if not is_on.any():
            raise elsewhere(file.name, problem, f"it is a map of {stated}")
        x, y = x[is_on], y[is_on]
    return Area.around(x, y)


def streets_in(file: MapFile, crop: Crop, vehicle: Vehicle, on_progress: Progress) -> Streets:
    packed = read_streets(file, crop, vehicle, on_progress)
    return Streets(
        name=file.name,
        key=file.key,
        made_up=file.is_made_up,
        area=crop.near,
        packed=packed,
        **vehicle._asdict(),
    )


def _measured(
    problem: Problem, surveys: Mapping[Vehicle, _Survey], is_fresh: Flags, notify: Notify
) -> Problem:
    """The first survey is the usual one. `is_fresh` has the places whose ways they have just been given."""
    roads: dict[int, dict[str, Any]] = {}
    for survey in {id(survey): survey for survey in surveys.values()}.values():
        shut = _out_of_reach(problem, surveys, survey)
        # Three decimals are exact enough, and half the size when saved.
        km, minutes = (Matrix(np.where(shut[:, None] | shut, NO_ROAD, t.round(3))) for t in survey[1:])
        roads[id(survey)] = {"distances": km, "times": minutes, "streets": survey.streets}
    (_, usual), *others = surveys.items()
    modes = [
        ModeTravel(mode=Mode(*vehicle), **({} if survey is usual else roads[id(survey)]))
        for vehicle, survey in others
    ]
    marks = {
        place.id: {"attributes": place.attributes}
        for place, fresh in zip(problem.places, is_fresh, strict=True)
        if ESTIMATED in place.attributes and not fresh
    }
    problem = with_travel(problem, problem.travel.replace(**roads[id(usual)], modes=modes, osrm=None))
    if any((own["distances"].values[is_fresh] >= NO_ROAD).any() for own in roads.values()):
        places.name_cut_off(problem, notify)
    return change_places(problem, marks) if marks else problem


def _name_snaps(
    problem: Problem,
    surveys: Mapping[Vehicle, _Survey],
    named: Sequence[_Survey],
    chosen: Flags | bool,
    notify: Notify,
) -> None:
    distinct = {id(survey): survey for survey in surveys.values()}
    for survey in {id(survey): survey for survey in named}.values():
        who = mode_words(Mode(*Vehicle.on(survey.streets))) if len(distinct) > 1 else "the vehicle"
        snaps, shut = placed_on(survey.streets, problem).snaps, _out_of_reach(problem, surveys, survey)
        places.name_far_snaps(
            problem, snaps.km * (chosen & ~shut), f"any street that {who} can reach", notify
        )
        if labels := [problem.places[node].label for node in np.flatnonzero(chosen & shut)]:
            notify(
                f"Too far from any street for {who}, so left to the others: {listed(labels, places.MOST_NAMED)}."
            )
        is_notable = (snaps.km > NOTABLE_SNAP_KM) | (snaps.km - snaps.nearest_km > _PASSED_OVER_KM)
        nodes = np.flatnonzero(chosen & is_notable & (snaps.km <= places.FAR_SNAP_KM))
        if labels := [f"{problem.places[node].label} ({snaps.km[node] * 1000:.0f} m)" for node in nodes]:
            notify(
                f"Served from some way off, at the nearest street that {who} can reach and leave: "
                f"{listed(labels, places.MOST_NAMED)}."
            )
