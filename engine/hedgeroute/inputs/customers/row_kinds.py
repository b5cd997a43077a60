"""What each row of a customer table is: a depot, a stop, a reload place, or none of them."""

from contextlib import suppress
from functools import cached_property

from hedgeroute.inputs.tables.cells import Cells, yes_or_no
from hedgeroute.inputs.tables.columns import key_of
from hedgeroute.inputs.tables.content import is_blank
from hedgeroute.inputs.tables.table import Row
from hedgeroute.inputs.tables.words import names_only
from hedgeroute.util.errors import InputError

_DEPOT_WORDS = frozenset(("depot", "warehouse", "deposito", "lager"))
_CUSTOMER_WORDS = frozenset(("customer", "client", "stop", "kunde"))


class RowKinds:
    """A word such as `hub` or `tip` may also describe a customer, so it counts only in a row with no demand."""

    def __init__(self, cells: Cells, depot_is_given: bool) -> None:
        self.cells = cells
        self.types = set(cells.filled("type"))
        self.names_customers = any(key_of(text) in _CUSTOMER_WORDS for text in self.types)
        self.has_demands = bool(cells.columns.keys() & {"demand", "demand_min", "demand_max"})
        self.is_flag = "type" in cells.columns and "depot" in key_of(cells.heading("type"))
        plain = self.types if "type" in cells.columns else cells.filled("id", "name")
        words = _DEPOT_WORDS if "type" in cells.columns else {"depot"}
        self.depot_is_given = depot_is_given
        self.seeks_depot = not any(len(t) < 12 and key_of(t) in words for t in plain)

    def of(self, row: Row) -> str:
        """`depot`, `stop`, `reload`, `tip` for a reload place by any other word, or `other`."""
        cells = self.cells
        text = cells.text(row, "type")
        if self.is_flag:
            with suppress(InputError):
                return "depot" if yes_or_no(text) else "stop"
            return "stop"
        if "type" not in cells.columns:
            labels = [cells.text(row, field) for field in ("id", "name")]
            if any(len(label) < 12 and key_of(label) == "depot" for label in labels):
                return "depot"
            is_depot = self._may_be_depot(row) and any(names_only(label, "depot") for label in labels)
            return "depot" if is_depot else "stop"
        word = key_of(text)
        if word in _DEPOT_WORDS or word == "reload":
            return "reload" if word == "reload" else "depot"
        if not word or word in _CUSTOMER_WORDS or not self._has_no_demand(row):
            return "stop"
        if self._may_be_depot(row) and names_only(text, "depot"):
            return "depot"
        if self.has_demands and names_only(text, "reload"):
            return "tip"
        is_order = names_only(text, "pickup") or names_only(text, "delivery")
        return "other" if self.names_customers and self.has_demands and not is_order else "stop"

    def attribute(self, row: Row) -> dict[str, str]:
        text = self.cells.text(row, "type")
        if is_blank(text) or key_of(text) in _CUSTOMER_WORDS:
            return {}
        return {self.cells.heading("type"): str(text)}

    def is_pickup(self, row: Row) -> bool:
        """Whether the row's demand is collected, in a file whose other rows are deliveries."""
        return self._mixes_orders and names_only(self.cells.text(row, "type"), "pickup")

    def _may_be_depot(self, row: Row) -> bool:
        """Beside a depot from the options, only a row that could not be a stop."""
        if not self.seeks_depot or not self._has_no_demand(row):
            return False
        is_no_stop = self.has_demands and not self.names_customers and not self.cells.has(row, "demand")
        return is_no_stop or not self.depot_is_given

    def _has_no_demand(self, row: Row) -> bool:
        fields = (field for field in self.cells.columns if field.startswith(("demand", "load:", "pickup")))
        return all(is_blank(text := self.cells.text(row, field)) or not text.strip("0.,") for field in fields)

    def _rows_of(self, sense: str) -> list[Row]:
        words = {text for text in self.types if names_only(text, sense)}
        return (
            [row for row in self.cells.table.rows if self.cells.text(row, "type") in words] if words else []
        )

    @cached_property
    def _mixes_orders(self) -> bool:
        return "pickup" not in self.cells.columns and all(map(self._rows_of, ("pickup", "delivery")))
