"""The vehicles for which a map must be read, so that each of a fleet has its own streets."""

from collections import Counter

from hedgeroute.inputs.roads.profiles import BUILDS, Vehicle
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Mode, mode_beside


def vehicle_of(own: VehicleType, usual: Vehicle) -> Vehicle:
    """The usual one for a profile that no map knows."""
    mode = mode_beside(Mode(*usual), own.profile, own.tonnes, own.metres)
    return Vehicle._make(mode) if mode.profile in BUILDS else usual


def other_vehicles(problem: Problem, usual: Vehicle) -> list[Vehicle]:
    fleet = (*problem.fleet, *(problem.today.fleet if problem.today else ()))
    return [vehicle for vehicle in dict.fromkeys(vehicle_of(own, usual) for own in fleet) if vehicle != usual]


def unmeasured(problem: Problem) -> list[Vehicle]:
    """Those of a problem on a map that have no streets of their own yet."""
    travel = problem.travel
    held = {tuple(way.mode) for way in travel.modes}
    others = other_vehicles(problem, Vehicle.on(travel.streets)) if travel.streets else []
    return [vehicle for vehicle in others if tuple(vehicle) not in held]


def usual_vehicle(problem: Problem) -> Vehicle:
    """That of its streets, or else a car. A fleet that has no car needs no map read for one."""
    if problem.travel.streets:
        return Vehicle.on(problem.travel.streets)
    car = Vehicle.of()
    vehicles = [vehicle_of(own, car) for own in problem.fleet]
    counts = Counter(vehicles)
    for usual in sorted(
        counts, key=lambda vehicle: (vehicle != car, vehicle.profile == "bike", -counts[vehicle])
    ):
        if [vehicle_of(own, usual) for own in problem.fleet] == vehicles:
            return usual
    return car
