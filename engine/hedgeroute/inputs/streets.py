"""The steps of reading a problem that use a map or a server: positions for addresses, then roads and rush hours."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

from hedgeroute.inputs.customers.customer_file import CustomerFile
from hedgeroute.inputs.options import ReadOptions
from hedgeroute.inputs.roads.area import Area, Crop
from hedgeroute.inputs.roads.fetching import with_server
from hedgeroute.inputs.roads.fleet_modes import unmeasured
from hedgeroute.inputs.roads.places import check_places
from hedgeroute.inputs.roads.profiles import Vehicle
from hedgeroute.inputs.roads.progress import unwatched
from hedgeroute.inputs.tables.cells import MOST_FAULTS_SHOWN
from hedgeroute.inputs.tables.columns import parse_pairs
from hedgeroute.inputs.travel.traffic import read_traffic
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording.roads import rush_hours
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted

if TYPE_CHECKING:  # what reads maps is slow to import, so each step imports it once it has a map to read
    from hedgeroute.inputs.roads.geocoding.matching import Match

P = TypeVar("P", bound=Place)

_LEFT_OUT = "you gave it no position"


class Unplaced(InputError):
    """Some addresses are doubtful or missing.

    By address: the `matches` of all, and the `names` of their places. The `needed` ones cannot be left out.
    """

    matches: "dict[str, Match]"
    names: dict[str, str]
    needed: set[str]


def place_addresses(given: CustomerFile, options: ReadOptions) -> None:
    """Gives coordinates to the places that have only an address. Nothing doubtful is placed or dropped unsaid."""
    # A row that is faulty or left out has made no place, and is reported for its own fault.
    given.addresses = {p.id: given.addresses[p.id] for p in given.places if p.id in given.addresses}
    if not given.addresses:
        return
    if not given.geographic:
        raise InputError(
            "Addresses give latitudes and longitudes, but the other rows have x and y. Use one kind."
        )
    if options.depot is not None and len(given.depots) == 1:
        given.addresses.pop(given.depots[0].id, None)
    by_address = _matches(given, options)
    matches = {id_: by_address[address] for id_, address in given.addresses.items()}
    names = {place.id: f"{place.label}, '{given.addresses.get(place.id, '')[:80]}'" for place in given.places}
    accepted = ("sure", "doubtful") if options.accept_doubtful else ("sure",)
    # Whoever settles `positions` by hand is asked about each. For others a likely typing error is taken, and named.
    is_asked = options.positions is not None and not (options.map or options.nominatim or options.photon)
    unplaced = {
        id_: _trouble(names[id_], match)
        for id_, match in matches.items()
        if match.status not in accepted and not (match.is_slip and not is_asked)
    }
    stops = {stop.id for stop in given.stops}
    skips = options.skip_bad_rows and not is_asked
    spared = {id_ for id_ in stops & unplaced.keys() if skips or matches[id_].doubt == _LEFT_OUT}
    if unplaced.keys() - spared or spared == stops:
        raise _refusal(unplaced, matches, given)

    def placed(places: list[P]) -> list[P]:
        kept = ((place, matches.get(place.id)) for place in places if place.id not in unplaced)
        return [
            place.replace(x=match.at[0], y=match.at[1]) if match and match.at else place
            for place, match in kept
        ]

    given.depots = placed(given.depots)
    given.stops = placed(given.stops)
    given.reloads = placed(given.reloads)
    for id_, match in matches.items():
        if id_ in unplaced:
            options.notify(f"Left out: {unplaced[id_]}")
        elif match.status == "doubtful" and not match.is_slip:
            options.notify(f"Placed on trust: {_trouble(names[id_], match)}")
    slips = {id_: match for id_, match in matches.items() if match.is_slip and id_ not in unplaced}
    if guesses := "; ".join(f"'{given.addresses[id_]}' as {match.found}" for id_, match in slips.items()):
        options.notify(
            f"Taken for typing errors, though the map may lack the street that is meant: {guesses}."
        )
    _announce({id_: match for id_, match in matches.items() if match.status == "sure"}, options)


def _matches(given: CustomerFile, options: ReadOptions) -> "dict[str, Match]":
    from hedgeroute.inputs.roads.geocoding.addresses import CONFIRMED, NOT_LOOKED_UP, look_up
    from hedgeroute.inputs.roads.geocoding.gazetteer import gazetteer_of, read_gazetteer
    from hedgeroute.inputs.roads.geocoding.geocoders import Geocoder
    from hedgeroute.inputs.roads.geocoding.matching import Match

    if options.nominatim and options.photon:
        raise InputError("Name one server for addresses: --nominatim or --photon.")
    url, on_progress = options.nominatim or options.photon, options.on_progress or unwatched
    geocoder = Geocoder("nominatim" if options.nominatim else "photon", url) if url else None
    known = {
        text: Match("sure", (spot[1], spot[0]), CONFIRMED) if spot else Match("missing", doubt=_LEFT_OUT)
        for text, spot in (options.positions or {}).items()
    }
    wanted = [address for address in given.addresses.values() if address not in known]
    if options.positions and not (options.map or geocoder):
        return known | dict.fromkeys(wanted, NOT_LOOKED_UP)
    gazetteer = None
    if wanted and options.map:
        placed = [(p.x, p.y) for p in given.places if p.x is not None and p.y is not None]
        gazetteer = read_gazetteer(options.map, on_progress, wanted, placed)
    elif wanted and options.earlier_streets:
        gazetteer = gazetteer_of(options.earlier_streets, on_progress)
    return known | look_up(wanted, gazetteer, geocoder, on_progress)


def _trouble(name: str, match: "Match") -> str:
    if not match.at:
        return f"{name} has no place on the map: {match.doubt}."
    return f"{name} is doubtful: {match.doubt}. The best guess is {match.found} ({match.at[1]:.5f}, {match.at[0]:.5f})."


def _refusal(unplaced: Mapping[str, str], matches: "Mapping[str, Match]", given: CustomerFile) -> Unplaced:
    stops = {stop.id for stop in given.stops}
    lines = [unplaced[id_] for id_ in sorted(unplaced, key=stops.__contains__)][:MOST_FAULTS_SHOWN]
    if len(unplaced) > len(lines):
        lines.append(f"There are {len(unplaced) - len(lines):,} more.")
    if all(match.status == "missing" for match in matches.values()):
        lines.append("Not one address was found. Is it a map of another region?")
    ways = ["Correct them", "give their lat and lon", "confirm them in the dashboard"]
    if any(matches[id_].at for id_ in unplaced):
        ways.append("take the best guesses with --accept-doubtful")
    if unplaced.keys() < stops:
        ways.append("leave them out with --skip-bad-rows")
    heading = (
        f"Of {counted(len(matches), 'address', 'addresses')}, {len(unplaced):,} could not be placed for sure."
    )
    error = Unplaced("\n".join([heading, *lines, f"{', '.join(ways[:-1])}, or {ways[-1]}."]))
    places = [(place, given.addresses[place.id]) for place in given.places if place.id in matches]
    error.matches = {address: matches[place.id] for place, address in places}
    error.names = {address: place.label for place, address in reversed(places)}
    error.needed = {address for place, address in places if place.id not in stops}
    return error


def _announce(sure: "Mapping[str, Match]", options: ReadOptions) -> None:
    from hedgeroute.inputs.roads.geocoding.addresses import CONFIRMED

    if sure and not options.positions:
        confirmed = sum(match.found == CONFIRMED for match in sure.values())
        earlier = f", {confirmed:,} of them where you confirmed them before" if confirmed else ""
        options.notify(f"Found {counted(len(sure), 'address', 'addresses')}{earlier}.")


def with_streets(problem: Problem, options: ReadOptions) -> Problem:
    """With the roads of the one source that the options name, and their rush hours."""
    sources = [name for name in ("map", "overpass", "osrm") if getattr(options, name)]
    if len(sources) > 1:
        raise InputError(f"Roads come from one source: give --{sources[0]} or --{sources[1]}, not both.")
    if _names_a_vehicle(options) and not (options.map or options.overpass):
        raise InputError(
            "--profile, --truck-weight and --truck-height apply to the streets of a map: give --map."
        )
    if options.traffic:
        traffic = read_traffic(options.traffic, options.dialect, problem.geographic)
        problem = problem.replace(travel=problem.travel.replace(traffic=traffic))
        options.notify(rush_hours(problem) or "Every factor of the rush hours is 1, so they change nothing.")
    servers = _servers(problem, options)
    if options.osrm:
        return with_server(problem, options.osrm, options.notify, options.on_progress or unwatched, servers)
    if sources:
        return _on_a_map(problem, options)
    if problem.travel.streets:
        from hedgeroute.inputs.roads.measuring import completed, map_of, with_whole_fleet

        if unmeasured(problem) and (file := map_of(problem.travel.streets)):
            return with_whole_fleet(problem, file, options.notify, options.on_progress or unwatched)
        return completed(problem, options.notify)
    return problem


def _servers(problem: Problem, options: ReadOptions) -> dict[str, str] | None:
    if not options.osrm_for:
        return None
    if not options.osrm:
        raise InputError("Beside --osrm-for, name the usual server with --osrm.")
    profiles = {vehicle.profile.lower(): vehicle.profile for vehicle in problem.fleet if vehicle.profile}
    servers = parse_pairs(options.osrm_for, "bike=http://localhost:5001")
    if unknown := sorted(servers.keys() - profiles.keys()):
        raise InputError(
            f"No vehicle of the fleet has the profile '{unknown[0][:40]}', so none needs --osrm-for."
        )
    return {profiles[name]: url for name, url in servers.items()}


def _names_a_vehicle(options: ReadOptions) -> bool:
    return any(value is not None for value in (options.profile, options.truck_weight, options.truck_height))


def _on_a_map(problem: Problem, options: ReadOptions) -> Problem:
    from hedgeroute.inputs.roads.measuring import with_map
    from hedgeroute.inputs.roads.overpass import PUBLIC_POLICY, fetch_map, is_public

    has_matrix = problem.travel.distances is not None or problem.travel.times is not None
    if has_matrix and options.has_road_tables:
        raise InputError("Distances and times come from a map or from your own matrix, not from both.")
    check_places(problem, "a map")
    replaces = has_matrix and not problem.travel.streets and not options.carry_over
    crop = Crop.around(Area.around(problem.network.x, problem.network.y))
    if options.overpass:
        options.notify(f"The bounds of the area ({crop.far}) are sent to {options.overpass}.")
        if is_public(options.overpass):
            options.notify(PUBLIC_POLICY)
    file = options.map or fetch_map(
        options.overpass or "", crop, on_progress=options.on_progress or unwatched
    )
    named = Vehicle.of(options.profile, options.truck_weight, options.truck_height)
    vehicle = named if _names_a_vehicle(options) else None
    problem = with_map(problem, file, vehicle, options.notify, options.on_progress or unwatched)
    if replaces:
        options.notify("The map's distances and times replace those that the file held.")
    if options.speed:
        options.notify("Times come from the map, so --speed only applies to places far from any road.")
    return problem
