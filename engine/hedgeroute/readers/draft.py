"""What a customer file holds, before the options and the other files complete it."""

from dataclasses import dataclass, field

from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, Stop
from hedgeroute.problem.travel import Travel
from hedgeroute.readers.cells import Fault


@dataclass
class Draft:
    """`vehicle` is the file's own kind of vehicle; `no_demand` has the ids of the stops that state none."""

    name: str
    geographic: bool = False
    depots: list[Depot] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    vehicle: VehicleType = field(default_factory=VehicleType)
    travel: Travel = field(default_factory=Travel)
    load_unit: str = ""
    no_demand: set[str] = field(default_factory=set)
    no_service: set[str] = field(default_factory=set)
    advice: list[str] = field(default_factory=list)
    faulty_depot: bool = False
    faults: list[Fault] = field(default_factory=list)
