"""What a user can state about their tables where it cannot be worked out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from hedgeroute.inputs.tables.source import Notify, ignore
from hedgeroute.inputs.tables.units import is_unit
from hedgeroute.inputs.tables.words import key_of
from hedgeroute.util.errors import InputError


@dataclass(frozen=True)
class Dialect:
    """`columns` and `units` are by field, with their table's prefix. `attributes` are headings that mean nothing."""

    encoding: str | None = None
    decimal: str | None = None
    notify: Notify = ignore
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    attributes: Collection[str] = ()
    skip_hidden_rows: bool = False
    fleet_rows: str | None = None
    early_closing: str | None = None
    for_week: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark is '.' or ',', not '{self.decimal}'.")
        if self.fleet_rows not in (None, "vehicles", "kinds"):
            raise InputError(f"The rows of a fleet table are vehicles or kinds, not '{self.fleet_rows}'.")
        if self.early_closing not in (None, "pm", "am"):
            raise InputError(
                f"Hours such as 9:00 to 5:00 end in the pm or the am, not '{self.early_closing}'."
            )
        for name, unit in self.units.items():
            if not is_unit(key_of(unit)):
                raise InputError(
                    f"'{unit[:40]}' is no unit for {name}. Try kg, t, lb, l, m3, km, m, mi, min, h or s."
                )
