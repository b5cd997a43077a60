"""What the table says about a field of a stop or of a vehicle."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

# A count is a whole limit, and either may be written as "any". An internal field is neither read nor typed.
Type = Literal[
    "text", "names", "flag", "number", "limit", "count", "quantity", "clock", "coordinate", "degrees",
    "priority", "sequence", "trips", "windows", "place", "places", "by measure", "internal",
    "days", "visits", "profile",
]  # fmt: skip
Unit = Literal["", "load", "minutes", "distance", "per distance", "per hour"]


class Field(NamedTuple):
    """A row whose name is no field of the record is a column that its reader turns into others.

    `headings` are those that also mean it, best first and without spaces. `column` is its own, if not its name.
    With an `example` it is in the template. `assumption` is what the report says where it is set.
    The fields of a `group` are shown and carried over together.
    """

    label: str
    type: Type
    unit: Unit = ""
    help: str = ""
    headings: str = ""
    column: str = ""
    example: str = ""
    assumption: str = ""
    group: str = ""
    carries_over: bool = True


Fields = Mapping[str, Field]


def by_column(fields: Fields) -> dict[str, Field]:
    """The rows that a file can have a column for."""
    return {
        field.column or name: field
        for name, field in fields.items()
        if field.type not in ("windows", "by measure", "internal")
    }


def headings_of(fields: Fields) -> dict[str, str]:
    """Without the examples of a further measure or window, which are known by their form."""
    columns = by_column(fields).items()
    return {name: field.headings for name, field in columns if ":" not in name and not name[-1].isdecimal()}
