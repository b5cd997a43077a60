"""What the planner asks of a plan beyond the problem's own limits."""

from hedgeroute.record import Record


class Pin(Record):
    """Stops tied to one vehicle of a type. When `locked`, they are its whole route, in this order."""

    stops: tuple[str, ...]
    vehicle_type: str | None = None
    locked: bool = False


class Conditions(Record):
    """Each pin is a vehicle of its own. An avoided arc is avoided in both directions; its ends may be depots."""

    avoid_arcs: tuple[tuple[str, str], ...] = ()
    together: tuple[tuple[str, str], ...] = ()
    apart: tuple[tuple[str, str], ...] = ()
    pins: tuple[Pin, ...] = ()
