"""What OpenStreetMap's tags mean for a car, a truck and a bike: where it may go, which way, and how fast."""

import math
from enum import IntEnum
from typing import NamedTuple

from hedgeroute.inputs.roads.access import LOCAL, OPEN, Traveller, listed_values
from hedgeroute.inputs.roads.tag_values import Tags, amount, speed_limit
from hedgeroute.problem.travel import VAN_TONNES, Profile, Streets
from hedgeroute.util.errors import InputError

FERRY_ROUTES = ("ferry", "shuttle_train")


class Kind(IntEnum):
    """How a way is drawn, most important first."""

    MAIN = 0
    THROUGH = 1
    STREET = 2
    LANE = 3
    FERRY = 4


class Stopping(IntEnum):
    """Whether a place may be served from a way. A tunnel or a motorway is `UNLIKELY`."""

    USUAL = 0
    UNLIKELY = 1
    NEVER = 2


class Passage(NamedTuple):
    """A way for one vehicle. Speeds are km/h, and 0 where it is closed in that direction.

    `reluctance` multiplies its time when routes are compared. A `local` way is only for reaching a place on it.
    """

    kind: Kind
    forward: float
    backward: float
    reluctance: float = 1.0
    local: bool = False
    stopping: Stopping = Stopping.USUAL


class Obstacle(NamedTuple):
    """What a point on a way does to a vehicle."""

    seconds: float = 0.0
    closed: bool = False
    local: bool = False


class _Build(NamedTuple):
    """`modes` are the keys of access tags that apply, the most specific first."""

    modes: tuple[str, ...]
    tonnes: float
    metres: float
    top_speed: float
    pace: float
    turning: float


BUILDS: dict[str, _Build] = {
    "car": _Build(("motorcar", "motor_vehicle", "vehicle"), 2.0, 2.0, 115, 1.0, 1.0),
    "truck": _Build(("hgv", "motor_vehicle", "vehicle"), 18.0, 3.8, 80, 0.9, 1.5),
    "bike": _Build(("bicycle", "vehicle"), 0.0, 0.0, 16, 1.0, 0.5),
}

# The kind of each road, and the km/h that a car keeps up on it where the map has no limit.
_ROADS = {
    "motorway": (Kind.MAIN, 90),
    "motorway_link": (Kind.MAIN, 45),
    "trunk": (Kind.MAIN, 85),
    "trunk_link": (Kind.MAIN, 40),
    "primary": (Kind.MAIN, 65),
    "primary_link": (Kind.MAIN, 30),
    "secondary": (Kind.THROUGH, 55),
    "secondary_link": (Kind.THROUGH, 25),
    "tertiary": (Kind.THROUGH, 40),
    "tertiary_link": (Kind.THROUGH, 20),
    "unclassified": (Kind.STREET, 25),
    "residential": (Kind.STREET, 25),
    "road": (Kind.STREET, 20),
    "living_street": (Kind.STREET, 10),
    "service": (Kind.LANE, 15),
}
THROUGH_ROADS = tuple(road for road, (kind, _) in _ROADS.items() if kind < Kind.STREET)
# A bike's km/h off the roads. It is pushed where that is walking pace.
_PATHS = {"cycleway": 16, "track": 12, "path": 12, "pedestrian": 5, "footway": 5}
_SIGNED_ONLY = ("bridleway", "busway")
_OFF_ROAD_SPEED = 10
_WALKING_SPEED = 5
_FERRY_SPEED = 10
_SHARE_OF_LIMIT = 0.8
_LIMIT_ZONES = ("maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
# The width in metres of a vehicle of over so many tonnes.
_WIDTHS = ((7.5, 2.5), (VAN_TONNES, 2.2), (0.0, 1.9))
_ROUGH = (
    dict.fromkeys(
        ("unpaved", "gravel", "ground", "dirt", "grass", "pebblestone", "sett", "grade2", "bad"), 40
    )
    | dict.fromkeys(("cobblestone", "unhewn_cobblestone", "grade3", "grade4"), 30)
    | dict.fromkeys(("earth", "sand", "mud", "grade5", "very_bad"), 20)
    | dict.fromkeys(("horrible", "very_horrible"), 10)
)
_GATES = frozenset(("gate", "lift_gate", "swing_gate", "sliding_gate"))
_NO_BARRIER = frozenset(
    (
        "no",
        "entrance",
        "cattle_grid",
        "border_control",
        "toll_booth",
        "sally_port",
        "arch",
        "height_restrictor",
    )
)
_STOPS_BIKES = frozenset(("wall", "fence", "stile", "turnstile", "full-height_turnstile"))
_SECONDS_AT = {"traffic_signals": 2.0, "stop": 2.0, "give_way": 1.0}
_SECONDS_AT_A_GATE = 60.0


class Vehicle(NamedTuple):
    profile: Profile
    tonnes: float
    metres: float

    @staticmethod
    def of(profile: str | None = None, tonnes: float | None = None, metres: float | None = None) -> "Vehicle":
        """A weight or a height alone means a truck."""
        sized = tonnes is not None or metres is not None
        name = (profile or ("truck" if sized else "car")).strip().lower()
        if name not in BUILDS:
            raise InputError(f"There is no profile '{name[:40]}'. Choose from {', '.join(BUILDS)}.")
        if sized and name != "truck":
            raise InputError(f"A weight and a height go with the profile truck, not with {name}.")
        for value, most, what in ((tonnes, 200, "weight in tonnes"), (metres, 10, "height in metres")):
            if value is not None and not 0 < value <= most:
                raise InputError(f"A truck's {what} must be above 0 and at most {most}, not {value:g}.")
        return Vehicle(name, tonnes or BUILDS[name].tonnes, metres or BUILDS[name].metres)  # type: ignore[arg-type]

    @staticmethod
    def on(streets: Streets) -> "Vehicle":
        return Vehicle(streets.profile, streets.tonnes, streets.metres)

    @property
    def _traveller(self) -> Traveller:
        modes, is_truck = BUILDS[self.profile].modes, self.profile == "truck"
        if is_truck and self.tonnes <= VAN_TONNES:
            modes = ("goods", *modes[1:])
        width = next((metres for tonnes, metres in _WIDTHS if self.tonnes > tonnes), 0.0)
        sizes = {"weight": self.tonnes, "weightrating": self.tonnes, "height": self.metres, "width": width}
        return Traveller(modes, sizes, ("motorcar",) if is_truck else ())

    def passage(self, tags: Tags) -> Passage | None:
        """None for a way that is no road and that the vehicle cannot use. A closed road is still drawn."""
        highway, is_ferry = tags.get("highway", ""), tags.get("route") in FERRY_ROUTES
        kind = Kind.FERRY if is_ferry else _ROADS.get(highway, (Kind.LANE,))[0]
        access = [self._traveller.entry(tags, side) for side in (":forward", ":backward")]
        speeds = [
            self._speed(tags, side) if allowed and entry != "closed" else 0.0
            for side, allowed, entry in zip(
                (":forward", ":backward"), self._directions(tags), access, strict=True
            )
        ]
        if tags.get("area") == "yes" or not (any(speeds) or highway in _ROADS):
            return None
        stopping = Stopping.USUAL
        if is_ferry or (highway == "service" and self._traveller.access(tags) == "private"):
            stopping = Stopping.NEVER
        elif highway.startswith("motorway") or tags.get("tunnel") == "yes":
            stopping = Stopping.UNLIKELY
        is_for_car_pools = self.profile != "bike" and (
            tags.get("hov") == "designated" or set(tags.get("hov:lanes", "").split("|")) == {"designated"}
        )
        is_local = "local" in access or is_for_car_pools
        return Passage(kind, speeds[0], speeds[1], self._reluctance(tags, all(speeds)), is_local, stopping)

    def obstacle(self, tags: Tags) -> Obstacle | None:
        barrier, seconds = tags.get("barrier", "no"), _SECONDS_AT.get(tags.get("highway", ""), 0.0)
        access = self._traveller.entry(tags)
        if barrier in _GATES and access != "open":
            seconds += _SECONDS_AT_A_GATE
        if self.profile == "bike":
            blocks = barrier in _STOPS_BIKES
        else:
            lowered = barrier == "kerb" or tags.get("bollard") == "rising"
            blocks = barrier not in _GATES | _NO_BARRIER and not lowered
        # Whoever is expected behind a private gate is let in.
        is_locked = tags.get("locked") == "yes" and access != "local" and not self._is_signed_for(tags)
        closed = access == "closed" or (blocks and access == "unsigned") or is_locked or _is_impassable(tags)
        return (
            Obstacle(seconds, closed, access == "local") if seconds or closed or access == "local" else None
        )

    def turn_rule(self, tags: Tags) -> str:
        """Such as `no_left_turn` or `only_straight_on`; empty where the restriction is for other vehicles."""
        traveller, only_for = self._traveller, tags.get("type", "").partition(":")[2]
        is_for_others = only_for not in ("", "conditional", *traveller.modes)
        if is_for_others or listed_values(tags.get("except", "")) & set(traveller.modes):
            return ""
        rule = traveller.value(tags, "restriction")
        return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else ""

    def _is_signed_for(self, tags: Tags) -> bool:
        """By a tag for its own class: a general `access` tag opens no footpath or ferry to vehicles."""
        traveller = self._traveller
        modes = (*traveller.modes, *traveller.lesser)
        return any(listed_values(tags[mode]) & (OPEN | LOCAL) for mode in modes if mode in tags)

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        oneway = self._traveller.value(tags, "oneway") or ("yes" if implied else "no")
        if self.profile == "bike" and any(
            tags.get(key, "").startswith("opposite")
            for key in ("cycleway", "cycleway:left", "cycleway:right")
        ):
            return True, True
        return oneway not in ("-1", "reverse", "reversible"), oneway not in ("yes", "true", "1", "reversible")

    def _speed(self, tags: Tags, side: str) -> float:
        highway, build, is_bike = tags.get("highway", ""), BUILDS[self.profile], self.profile == "bike"
        signed = self._is_signed_for(tags)
        if tags.get("route") in FERRY_ROUTES:
            return _FERRY_SPEED if signed or is_bike else 0.0
        if _is_impassable(tags) or tags.get("service") == "emergency_access":
            return 0.0
        if is_bike:
            return self._cycling_speed(tags)
        if highway not in _ROADS:
            signed = signed or (highway == "track" and tags.get("access") in OPEN)
            return _OFF_ROAD_SPEED if signed and highway in (*_PATHS, *_SIGNED_ONLY) else 0.0
        limit = self._limit(tags, side)
        speed = limit * _SHARE_OF_LIMIT if limit else _ROADS[highway][1]
        return min(min(speed, _roughness(tags)) * build.pace, build.top_speed)

    def _cycling_speed(self, tags: Tags) -> float:
        highway, top, signed = tags.get("highway", ""), BUILDS["bike"].top_speed, tags.get("bicycle") in OPEN
        if not signed and (
            highway.startswith("motorway") or tags.get("motorroad") == "yes" or "sac_scale" in tags
        ):
            return 0.0
        speed = top if highway in _ROADS else _PATHS.get(highway, 0)
        if signed and highway in (*_PATHS, *_SIGNED_ONLY):
            speed = max(speed, _PATHS["path"])
        if tags.get("bicycle") == "dismount":
            speed = min(speed, _WALKING_SPEED)
        return min(speed, max(_roughness(tags) / 4, _WALKING_SPEED), self._limit(tags, "") or top)

    def _limit(self, tags: Tags, side: str) -> float | None:
        texts = (self._traveller.value(tags, "maxspeed", side), *(tags.get(key, "") for key in _LIMIT_ZONES))
        return next((max(limit, 1.0) for text in texts if text and (limit := speed_limit(text))), None)

    def _reluctance(self, tags: Tags, two_way: bool) -> float:
        """Drivers keep out of car parks and single-track roads, and cyclists off main roads, at a small loss."""
        if self.profile == "bike":
            return 1.3 if _ROADS.get(tags.get("highway", ""), (None,))[0] == Kind.MAIN else 1.0
        narrow = two_way and (tags.get("lanes") == "1" or (amount(tags.get("width")) or math.inf) <= 3)
        return 2.0 if narrow or "service" in tags else 1.0


def _is_impassable(tags: Tags) -> bool:
    return tags.get("impassable") == "yes" or "impassable" in (tags.get("smoothness"), tags.get("status"))


def _roughness(tags: Tags) -> float:
    """The most km/h that the surface allows a car."""
    return min(_ROUGH.get(tags.get(key, ""), math.inf) for key in ("surface", "tracktype", "smoothness"))
