"""What a customer file holds, before the options and the other files complete it."""

from dataclasses import dataclass, field

from hedgeroute.inputs.customers.measures import Measure
from hedgeroute.inputs.formats.setups import Setups
from hedgeroute.inputs.tables.cells import Fault
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.places import Depot, Place, ReloadPlace, Stop
from hedgeroute.problem.travel import Travel
from hedgeroute.problem.week import Week


@dataclass
class CustomerFile:
    """`fleet` has the file's own vehicle types. Without any, `vehicle` is the kind that each depot gets.

    `no_demand` and `no_service` have the ids of the stops that state none. `addresses` has, by id, the address of
    each place that has one and no coordinates. `order` has the id of every row, as the file lists them, and
    `measures` says what each load's column holds. `spare` are the reload places that count only if a vehicle reloads.
    `repeats` has, for a further order or visit, the id of the first. `mornings` has, for a place that is open
    overnight, when it closes. `unknown_loads` has a sentence for each measure that some stops do not state.
    One that `says_pairs` takes none from an earlier day.
    """

    name: str
    geographic: bool = False
    depots: list[Depot] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    reloads: list[ReloadPlace] = field(default_factory=list)
    vehicle: VehicleType = field(default_factory=VehicleType)
    fleet: list[VehicleType] = field(default_factory=list)
    travel: Travel = field(default_factory=Travel)
    week: Week | None = None
    currency: str = ""
    load_unit: str = ""
    measure_units: dict[str, str] = field(default_factory=dict)
    not_planned: list[str] = field(default_factory=list)
    addresses: dict[str, str] = field(default_factory=dict)
    no_demand: set[str] = field(default_factory=set)
    no_service: set[str] = field(default_factory=set)
    order: list[str] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    spare: set[str] = field(default_factory=set)
    repeats: dict[str, str] = field(default_factory=dict)
    mornings: dict[str, float] = field(default_factory=dict)
    unknown_loads: dict[str, list[str]] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    setups: Setups = field(default_factory=Setups)
    in_seconds: bool = False
    says_pairs: bool = False
    advice: list[str] = field(default_factory=list)
    faulty_depot: bool = False
    faults: list[Fault] = field(default_factory=list)

    @property
    def places(self) -> list[Place]:
        """In the order of the problem's nodes."""
        return [*self.depots, *self.stops, *self.reloads]
