"""Which rows of a customer table are the two ends of a pair: by `deliver_to`, or by a shared order number."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from hedgeroute.inputs.customers.ends import end_ids
from hedgeroute.inputs.customers.headings import ADDRESS_FIELDS
from hedgeroute.inputs.tables.cells import Cells, identifier
from hedgeroute.inputs.tables.columns import key_of, listed, senses_of
from hedgeroute.inputs.tables.content import is_blank, is_number
from hedgeroute.inputs.tables.doubts import Doubt, NotPlanned, Remedy
from hedgeroute.inputs.tables.source import ignore
from hedgeroute.inputs.tables.table import Row, Table
from hedgeroute.inputs.tables.words import names_only

_NO_ORDER_NUMBER = (
    "customer place contact house postcode vehicle driver plate trip date record depot position"
)
_AMOUNT = re.compile("demand|load:")


def names_other_rows(table: Table, column: int, labels: Iterable[int]) -> bool:
    """Whether a column such as `Deliver to` links rows. It may as well hold a recipient, or an hour."""
    if table.header[column].lower() == "deliver_to":
        return True
    rows = {key_of(identifier(row.cells[at])): row for at in labels for row in table.rows if row.cells[at]}
    filled = [row for row in table.rows if not is_blank(row.cells[column])]
    named = [
        other for row in filled if (other := rows.get(key_of(identifier(row.cells[column])), row)) is not row
    ]
    are_hours = all(is_number(other.cells[column]) for other in named)
    return 2 * len(named) >= len(filled) > 0 and not are_hours


def linking_columns(cells: Cells) -> list[int]:
    """Those that may hold order numbers, if the table has pairs."""
    quiet = replace(cells.table, dialect=replace(cells.table.dialect, notify=ignore))
    keys = [at for at in _likely_keys(cells) if at not in cells.columns.values()]
    return keys if keys and Links(Cells(quiet, cells.columns), {}).rows else []


def _likely_keys(cells: Cells) -> list[int]:
    used = {at for field, at in cells.columns.items() if field != "id"}
    return [
        at
        for at, heading in enumerate(cells.table.header)
        if at not in used
        and not cells.table.is_plain(at)
        and (reading := senses_of(heading)).has("order pair id number")
        and not reading.has(_NO_ORDER_NUMBER)
    ]


class Links:
    """By position, `rows` has the row that each collection goes to, and `unknown` any text that names none.

    In `cells`, two rows of a pair that shared an id have one each, and a delivery's amount has lost its minus sign.
    """

    def __init__(self, cells: Cells, rows: Mapping[int, int]) -> None:
        self.cells, self.table, self.notify = cells, cells.table, cells.table.dialect.notify
        self.rows, self.unknown = dict(rows), dict[int, str]()
        self._follow_deliver_to()
        if not rows and self.table.dialect.columns.get("pair") != "":
            self._follow_order_numbers()
        self.ends = {*self.rows, *self.rows.values(), *self.unknown}
        if self.rows:
            self._rewrite()

    def _follow_deliver_to(self) -> None:
        """Where an id has several rows, each collection takes the next."""
        cells = self.cells
        if "deliver_to" not in cells.columns:
            return
        by_label: dict[str, list[int]] = defaultdict(list)
        for at, row in enumerate(self.table.rows):
            own = identifier(cells.text(row, "id")) if "id" in cells.columns else ""
            for label in {own, "~" + key_of(own), "~" + key_of(cells.text(row, "name"))} - {"", "~"}:
                by_label[label].append(at)
        used: Counter[int] = Counter()
        for at, row in enumerate(self.table.rows):
            if not (text := cells.read(row, "deliver_to", identifier)):
                continue
            named = by_label.get(text) or by_label.get("~" + key_of(text), [])
            if len({self._where(other) for other in named if other != at}) > 1:
                cells.fault(
                    row, "deliver_to", f"'{text[:40]}' names several places. Give each an id of its own"
                )
            elif named:
                self.rows[at] = min(named, key=lambda to: (to == at, self._sends(to), used[to]))
                used[self.rows[at]] += 1
            else:
                self.unknown[at] = text

    def _sends(self, at: int) -> bool:
        return self.cells.has(self.table.rows[at], "deliver_to")

    def _where(self, at: int) -> tuple[str, ...]:
        fields = ("lat", "lon", "x", "y") if self.cells.columns.keys() & {"lat", "x"} else ADDRESS_FIELDS
        return tuple(self.cells.text(self.table.rows[at], field) for field in fields)

    def _amount(self, at: int) -> str:
        row = self.table.rows[at]
        return (self.cells.text(row, "demand") or self.cells.text(row, "pickup")).lstrip("+-−")

    @cached_property
    def _sides(self) -> tuple[list[int], list[int]]:
        """The pickups and the deliveries not yet linked: by their type, or else by the sign of their demand."""
        linked = {*self.rows, *self.rows.values(), *self.unknown}
        free = [(at, row) for at, row in enumerate(self.table.rows) if at not in linked]
        pickups, deliveries = (
            [at for at, row in free if names_only(self.cells.text(row, "type"), sense)]
            for sense in ("pickup", "delivery")
        )
        if not pickups and (
            below := [at for at, row in free if self.cells.text(row, "demand").startswith(("-", "−"))]
        ):
            return sorted({at for at, _ in free if self._amount(at).strip("0.,")} - set(below)), below
        return pickups, deliveries

    def _follow_order_numbers(self) -> None:
        cells, table = self.cells, self.table
        pickups, deliveries = self._sides
        if not (pickups and deliveries):
            if "pair" in cells.columns and not self.rows and cells.filled("pair"):
                cause = f"'{cells.heading('pair')}' does not say which end is collected, so it is not planned for."
                self.notify(NotPlanned(f"{table.name}: {cause} Give each row the type pickup or delivery."))
            return
        columns = [cells.columns["pair"]] if "pair" in cells.columns else _likely_keys(cells)
        column, links = max(
            ((at, self._linked_by(at)) for at in columns), key=lambda one: len(one[1]), default=(0, {})
        )
        if not links:
            self._mention_like_amounts()
            return
        heading = table.header[column]
        agreeing = sum(len({self._amount(a), self._amount(b)} - {"", "0"}) < 2 for a, b in links.items())
        apart = Remedy("They are no pairs", {"columns": {"pair": ""}})
        if "pair" not in cells.columns and 2 * agreeing < len(links):
            cause = f"{table.name}: pickups and deliveries share their '{heading}' but not an amount, so are no pairs."
            self.notify(
                NotPlanned(cause, Remedy("Pair them", {"columns": {"pair": table.choice(column)}}), apart)
            )
            return
        self.rows |= links
        self.notify(
            Doubt(f"{table.name}: each pickup goes to the delivery with the same '{heading}'.", apart)
        )
        places = {self._where(at) for at in deliveries}
        if lone := [
            str(table.rows[at].number)
            for at in pickups
            if at not in links and self._key(at, column) and self._where(at) not in places
        ]:
            self.notify(
                NotPlanned(
                    f"{table.name}: the '{heading}' of {table.row_word} {listed(lone)} does not name one pickup and "
                    "one delivery, so those goods are carried to the depot."
                )
            )

    def _key(self, at: int, column: int) -> str:
        text = identifier(self.table.rows[at].cells[column])
        return "" if is_blank(text) or text == "0" else text

    def _linked_by(self, column: int) -> dict[int, int]:
        """The key is the same at both ends, or is the other end's id. Empties from a delivery are no pair."""
        pickups, deliveries = self._sides
        ids = self.cells.columns.get("id", column)
        found: list[dict[int, int]] = []
        for of_pickup, of_delivery in dict.fromkeys(((column, column), (column, ids), (ids, column))):
            groups: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
            for side, (rows, at) in enumerate(((pickups, of_pickup), (deliveries, of_delivery))):
                for row in rows:
                    groups[self._key(row, at)][side].append(row)
            groups.pop("", None)
            found.append(
                {
                    start: end
                    for starts, ends in groups.values()
                    if len(starts) == len(ends) == 1
                    for start, end in zip(starts, ends, strict=True)
                    if not self._is_one_place(start, end)
                }
            )
        return max(found, key=len)

    def _is_one_place(self, first: int, second: int) -> bool:
        if any(self._where(first)):
            return self._where(first) == self._where(second)
        return len({self.cells.text(self.table.rows[at], "id") for at in (first, second)}) == 1

    def _mention_like_amounts(self) -> None:
        taken, left = (Counter(map(self._amount, rows)) for rows in self._sides)
        places = [{self._where(at) for at in rows} for rows in self._sides]
        if taken == left and places[0] != places[1]:
            cause = (
                f"{self.table.name}: the same amounts are picked up and delivered, but nothing links the rows. "
                "To keep the two on one vehicle, add a column deliver_to."
            )
            self.notify(NotPlanned(cause, Remedy("They are no pairs", {"columns": {"pair": ""}})))

    def _rewrite(self) -> None:
        columns = self.cells.columns
        rows = [list(row.cells) for row in self.table.rows]
        for start, end in self.rows.items():
            for at in (at for field, at in columns.items() if _AMOUNT.match(field)):
                if rows[end][at].startswith(("-", "−")) and not is_blank(text := rows[end][at]):
                    rows[end][at] = type(text)(text[1:])
            if "id" in columns and start != end and rows[start][at := columns["id"]] == rows[end][at] != "":
                rows[start][at], rows[end][at] = end_ids(identifier(rows[start][at]))
        table = replace(
            self.table, rows=[Row(old.number, own) for old, own in zip(self.table.rows, rows, strict=True)]
        )
        faults, self.cells = self.cells.faults, Cells(table, columns)
        self.cells.faults = faults

    def by_id(self, ids: Mapping[int, str]) -> dict[str, str]:
        """`ids` has that of each row."""
        named = self.unknown | {start: ids[end] for start, end in self.rows.items() if end in ids}
        return {ids[start]: end for start, end in named.items() if start in ids}
