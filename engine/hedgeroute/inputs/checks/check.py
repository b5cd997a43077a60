"""Checks before solving. They only advise: a problem with findings can still be solved."""

from hedgeroute.inputs.checks.drivers import driver_findings
from hedgeroute.inputs.checks.findings import Finding, vehicle_fix
from hedgeroute.inputs.checks.fleet import fleet_findings, more_vehicles
from hedgeroute.inputs.checks.loads import LoadChecks
from hedgeroute.inputs.checks.pairs import link_findings, pair_findings
from hedgeroute.inputs.checks.positions import position_findings
from hedgeroute.inputs.checks.roads import blaming_depots, road_findings
from hedgeroute.inputs.checks.times import time_findings
from hedgeroute.inputs.checks.week import week_findings
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.editing import change_places
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week_days import has_week
from hedgeroute.util.errors import InputError

# These take all customers to be visited on the same day.
_OF_A_WHOLE_DAY = ("shortfall", "sequence")


def check(problem: Problem, settings: Settings | None = None) -> list[Finding]:
    """Everything that looks wrong or will leave stops unserved, each with the ways to mend it.

    A problem with a week is checked as one.
    """
    if not has_week(problem):
        return _day_findings(problem, settings)
    plain = {stop.id: {"demand": 0, "fills": None} for stop in problem.stops if stop.fills is not None}
    findings = _day_findings(change_places(problem, plain) if plain else problem, settings)
    kept = [finding for finding in findings if finding.kind not in _OF_A_WHOLE_DAY]
    return [*kept, *week_findings(problem, settings or Settings())]


def _day_findings(problem: Problem, settings: Settings | None) -> list[Finding]:
    findings = [Finding("not_planned", sentence) for sentence in problem.not_planned]
    findings += position_findings(problem)
    findings += road_findings(problem)
    findings += link_findings(problem)
    fleet = [vehicle for vehicle in problem.fleet if vehicle.count != 0 and vehicle.max_stops != 0]
    if not fleet:
        return [*findings, _no_fleet(problem)]
    if any(vehicle.underway for vehicle in fleet):  # its bounds hold for a day that has yet to begin
        return findings
    try:
        pricer = Pricer(problem, settings)
    except InputError:  # solving says why the settings do not suit
        pricer = Pricer(problem, Settings(demand_model="typical", time_model="typical"))
    misplaced = {
        place for finding in findings if finding.kind in ("swapped", "at_zero") for place in finding.places
    }
    findings += fleet_findings(problem, fleet)
    findings += pair_findings(problem, fleet)
    findings += driver_findings(problem, fleet)
    findings += LoadChecks(pricer, fleet).findings()
    # A wrong position would be the true cause of any trouble with times.
    if pricer.settings.time_model != "soft" and misplaced <= problem.index_of.keys():
        findings += (found for found in time_findings(problem, fleet) if found.places[0] not in misplaced)
    return blaming_depots(problem, findings)


def _no_fleet(problem: Problem) -> Finding:
    if stopped := next((vehicle for vehicle in problem.fleet if vehicle.count != 0), None):
        lift = vehicle_fix("Lift the limit on stops", stopped, max_stops=None)
        return Finding("no_vehicle", "No vehicle may make a stop.", (), (lift,))
    return Finding(
        "no_vehicle", "The fleet has no vehicles.", (), (more_vehicles(problem, problem.fleet[0], 1),)
    )
