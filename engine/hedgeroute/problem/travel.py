"""How far and how long it is between places."""

import base64
import zlib
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PlainSerializer, PlainValidator

from hedgeroute.problem.quantity import Quantity
from hedgeroute.util.record import Record, added

Profile = Literal["car", "truck", "bike"]
Rounding = Literal["exact", "nearest", "tenth", "thousandth", "down", "up"]
ROUNDING_WORDS = {
    "nearest": "rounded to the nearest whole number",
    "tenth": "cut to one decimal",
    "thousandth": "rounded to three decimals",
    "down": "rounded down to a whole number",
    "up": "rounded up to a whole number",
}

# The distance and time of a pair that no road joins. Finite, so that sums and JSON stay well defined.
NO_ROAD = 1e9
# The tonnes and metres of a vehicle that gives none.
USUAL_SIZE = {"car": (2.0, 2.0), "truck": (18.0, 3.8), "bike": (0.0, 0.0)}
# Up to this weight a truck is a van, for which signs for heavy goods vehicles do not hold.
VAN_TONNES = 3.5
# The km/h of a bike for which no times are known.
BIKE_SPEED = 15.0
# The attribute of an arc that is what remains of one vehicle's leg, on a day under way. It holds for a bike too.
OWN_LEG = "a leg begun"
_LARGEST_MATRIX_BYTES = 8 * 12_000**2


class Matrix:
    """A square table over the problem's places. Saved as compressed little-endian doubles."""

    def __init__(self, values: Any) -> None:
        try:
            table = np.array(values, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise ValueError("a travel matrix must be a square table of numbers") from None
        if table.ndim != 2 or table.shape[0] != table.shape[1]:
            raise ValueError("a travel matrix must be square")
        if (table < 0).any():
            raise ValueError("a travel matrix cannot hold negative values")
        table[~(table < NO_ROAD)] = NO_ROAD
        np.fill_diagonal(table, 0)
        table.flags.writeable = False
        self.values: NDArray[np.float64] = table

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and np.array_equal(self.values, other.values)

    def packed(self) -> str:
        return base64.b64encode(zlib.compress(self.values.astype("<f8").tobytes(), 1)).decode()

    @staticmethod
    def read(source: Any) -> "Matrix":
        if not isinstance(source, str):
            return source if isinstance(source, Matrix) else Matrix(source)
        try:
            unpacked = zlib.decompressobj().decompress(base64.b64decode(source), _LARGEST_MATRIX_BYTES)
            flat = np.frombuffer(unpacked, dtype="<f8")
            return Matrix(flat.reshape(round(flat.size**0.5), -1))
        except (zlib.error, ValueError):
            raise ValueError("the travel matrix is damaged") from None


SavedMatrix = Annotated[Matrix, PlainValidator(Matrix.read), PlainSerializer(Matrix.packed)]


class Arc(Record):
    """One way between two places, by id. It also holds for the way back, unless that has an arc of its own."""

    origin: str
    destination: str
    distance: float | None = Field(None, ge=0)
    time: Quantity | None = None
    attributes: dict[str, str | float] = {}


class Streets(Record):
    """The part of a map that the matrices came from, as one vehicle may drive it. `roads` reads `packed`.

    `key` tells the map's file from others. Every street within `area` (west, south, east, north) is held.
    `far_snaps` has, by id, the km from its street of each place that is far from any.
    """

    name: str
    key: str
    made_up: bool = False
    profile: Profile
    tonnes: float
    metres: float
    area: tuple[float, float, float, float]
    packed: str = Field(repr=False)
    far_snaps: dict[str, float] = {}


class Mode(NamedTuple):
    """A way of travelling. Away from a map, weight and height make no difference and are 0."""

    profile: str
    tonnes: float = 0.0
    metres: float = 0.0


def mode_beside(usual: Mode, profile: str, tonnes: float | None, metres: float | None) -> Mode:
    """On a map that was read for the usual mode. Signs for trucks hold for whatever is heavier than a van."""
    profile = profile or ("truck" if (tonnes or 0) > VAN_TONNES else usual.profile)
    if profile not in USUAL_SIZE or profile == "bike":
        return Mode(profile)
    size = usual[1:] if profile == usual.profile else USUAL_SIZE[profile]
    return Mode(profile, tonnes or size[0], metres or size[1])


class ModeTravel(Record):
    """The matrices of one way of travelling, and the streets that they came from. None is as usual."""

    mode: Mode
    distances: SavedMatrix | None = None
    times: SavedMatrix | None = None
    streets: Streets | None = None
    osrm: str | None = None


class Travel(Record):
    """Arcs override the matrices, which override the coordinates.

    `speed` (km/h) and `detour` (road length over great-circle length) apply to geographic problems only.
    `osrm` is the server that the matrices came from. `traffic` has pairs of a clock time and a factor: from then on,
    driving takes that many times as long. `pace` is such a factor for the whole day, learnt from closed days.
    All this is the usual way of travelling. `modes` has the matrices of each other way.
    """

    rounding: Rounding = "exact"
    speed: float = Field(40.0, gt=0)
    detour: float = Field(1.3, ge=1)
    distances: SavedMatrix | None = None
    times: SavedMatrix | None = None
    arcs: tuple[Arc, ...] = ()
    osrm: str | None = None
    streets: Streets | None = added(None)
    traffic: tuple[tuple[float, Annotated[float, Field(gt=0)]], ...] = added(())
    pace: float = added(1.0, gt=0)
    modes: tuple[ModeTravel, ...] = added(())

    @property
    def usual_mode(self) -> Mode:
        streets = self.streets
        return Mode(streets.profile, streets.tonnes, streets.metres) if streets else Mode("")

    def mode(self, profile: str, tonnes: float | None, metres: float | None) -> Mode:
        """With what is not given filled in, so that vehicles that travel alike have the same."""
        return mode_beside(self.usual_mode, profile, tonnes, metres) if self.streets else Mode(profile)

    @cached_property
    def counts_minutes(self) -> bool:
        """True where only times are known, and stand in for the distances too."""
        return self.times is not None and self.times == self.distances
