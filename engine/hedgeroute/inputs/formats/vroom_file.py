"""The shape of VROOM's input. Times are seconds, distances metres, and a position is longitude and latitude."""

from typing import Annotated, Any, NamedTuple

from pydantic import Field

from hedgeroute.inputs.formats.foreign import Foreign
from hedgeroute.inputs.tables.limits import MOST_STOPS, MOST_VEHICLE_TYPES
from hedgeroute.problem.travel import SavedMatrix

Amount = Annotated[float, Field(ge=0)]
Index = Annotated[int, Field(ge=0)]
Position = tuple[float, float]
Window = tuple[Amount, Amount]


class Spot(NamedTuple):
    """Where something is: on the map, in the matrices, or both."""

    position: Position | None
    row: int | None


class Step(Foreign):
    """One end of a shipment."""

    id: str = ""
    description: str = ""
    location: Position | None = None
    location_index: Index | None = None
    setup: Amount = 0
    service: Amount = 0
    setup_per_type: dict[str, Amount] = {}
    service_per_type: dict[str, Amount] = {}
    time_windows: list[Window] = []

    @property
    def spot(self) -> Spot:
        return Spot(self.location, self.location_index)

    def setup_seconds(self, vehicle_type: str) -> float:
        return self.setup_per_type.get(vehicle_type, self.setup)

    def seconds(self, vehicle_type: str) -> float:
        return self.setup_seconds(vehicle_type) + self.service_per_type.get(vehicle_type, self.service)


class Job(Step):
    id: str
    amount: list[Amount] = []  # the older name of `delivery`
    delivery: list[Amount] = []
    pickup: list[Amount] = []
    skills: list[str] = []
    priority: Amount = 0


class Shipment(Foreign):
    pickup: Step
    delivery: Step
    amount: list[Amount] = []
    skills: list[str] = []
    priority: Amount = 0

    def as_jobs(self, collection_id: str, delivery_id: str) -> list[Job]:
        shared = {"skills": self.skills, "priority": self.priority}
        return [
            Job(**{name: getattr(step, name) for name in Step.model_fields} | shared | own)
            for step, own in (
                (self.pickup, {"id": collection_id, "amount": self.amount}),
                (self.delivery, {"id": delivery_id}),
            )
        ]


class Break(Foreign):
    id: str = ""
    description: str = ""
    service: Amount = 0
    time_windows: list[Window] = []
    max_load: list[Amount] = []


class Costs(Foreign):
    """`per_hour` is for driving alone, and `per_task_hour` for setup and service."""

    fixed: Amount = 0
    per_hour: Amount = 3600
    per_task_hour: Amount = 0
    per_km: Amount = 0


class Vehicle(Foreign):
    id: str
    description: str = ""
    profile: str = "car"
    type: str = ""
    start: Position | None = None
    start_index: Index | None = None
    end: Position | None = None
    end_index: Index | None = None
    capacity: list[Amount] = []
    costs: Costs = Costs()
    skills: list[str] = []
    time_window: Window | None = None
    breaks: list[Break] = []
    speed_factor: float = Field(1, ge=0.01, le=100)
    max_tasks: Index | None = None
    max_travel_time: Amount | None = None
    max_distance: Amount | None = None
    steps: list[Any] = []

    @property
    def name(self) -> str:
        return f"{self.description} ({self.id})" if self.description else self.id

    @property
    def origin(self) -> Spot | None:
        return None if self.start is None and self.start_index is None else Spot(self.start, self.start_index)

    @property
    def destination(self) -> Spot | None:
        return None if self.end is None and self.end_index is None else Spot(self.end, self.end_index)

    @property
    def planned_break(self) -> Break | None:
        """The longest."""
        return max(
            (pause for pause in self.breaks if pause.service), key=lambda pause: pause.service, default=None
        )


class Matrices(Foreign):
    durations: SavedMatrix | None = None
    distances: SavedMatrix | None = None
    costs: SavedMatrix | None = None


class VroomFile(Foreign):
    jobs: list[Job] = Field([], max_length=MOST_STOPS)
    shipments: list[Shipment] = Field([], max_length=MOST_STOPS // 2)
    vehicles: list[Vehicle] = Field(min_length=1, max_length=MOST_VEHICLE_TYPES)
    matrices: dict[str, Matrices] = {}
    matrix: SavedMatrix | None = None  # the older place of the durations
    options: Any = None  # for VROOM's web server; they change no plan

    @property
    def profiles(self) -> list[str]:
        """First the usual one: it has matrices if any has, and is no bike if another will do."""
        names = dict.fromkeys(vehicle.profile for vehicle in self.vehicles)
        return sorted(names, key=lambda name: (name not in self.matrices, name == "bike"))

    @property
    def roads(self) -> Matrices:
        """Those of the usual profile."""
        own = self.matrices.get(self.profiles[0]) or next(iter(self.matrices.values()), None)
        return own or Matrices(durations=self.matrix)
