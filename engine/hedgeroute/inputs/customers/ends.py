"""A row with a from and a to: which columns belong to which end, and the two rows that it becomes."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from hedgeroute.inputs.customers.headings import ADDRESS_FIELDS, CUSTOMERS
from hedgeroute.inputs.tables.cells import Cells, identifier
from hedgeroute.inputs.tables.columns import BRACKETS, key_of, listed, senses_of
from hedgeroute.inputs.tables.content import Content, is_blank
from hedgeroute.inputs.tables.coordinates import parse_degrees, split_position
from hedgeroute.inputs.tables.doubts import NotPlanned
from hedgeroute.inputs.tables.table import Row, Table
from hedgeroute.inputs.tables.words import lexicon, names_only, pieces_of
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.util.errors import InputError

FROM, TO = "from:", "to:"
_POSITIONS = (("lat", "lon"), ("x", "y"), ("position",), ("address",), ("street",), ("postcode",), ("town",))
_WHERE = ("lat", "lon", "x", "y", "position", *ADDRESS_FIELDS)
_WHEN = ("opens", "closes", "window")
_OF_AN_END = (*_WHERE, *_WHEN, "service", "name", "id")
# In `Pickup from` and `From pickup` alike, the first of these that a heading has tells the end.
_SIDES = (
    ({"pickup", "origin"}, FROM),
    ({"delivery", "destination"}, ""),
    ({"from"}, FROM),
    ({"to"}, ""),
)


def _side(heading: str) -> tuple[str, str] | None:
    """The prefix of its end, and the rest of the heading."""
    pieces = pieces_of(BRACKETS.sub(" ", heading))
    for senses, side in _SIDES:
        for at, piece in enumerate(pieces):
            if not senses.isdisjoint(lexicon("words").get(piece, ())):
                return side, " ".join((*pieces[:at], *pieces[at + 1 :], *BRACKETS.findall(heading)))
    return None


def _field(rest: str, side: str, content: Content) -> str:
    """`place` for a column that only says where, in any form."""
    is_timed = content.share("clock") > 0.5
    if not rest or names_only(rest, "from") or names_only(rest, "to") or names_only(rest, "place"):
        if content.share("position") > 0.5:
            return "position"
        if not (is_timed or content.share("window") > 0.5 or (content.looks("amount") and not rest)):
            return "place"
    if is_timed and names_only(rest, "time"):
        return "opens" if side else "closes"
    found = next(iter(CUSTOMERS.candidates([rest], lambda _: content)), "")
    return found if found in _OF_AN_END else ""


def end_columns(
    table: Table, taken: Mapping[str, int], chosen: Collection[str], depot: object, knows_ids: bool
) -> dict[str, int]:
    """Empty unless both ends say where they are, in the same way. The to has the usual fields, but for its id."""
    is_chosen = any(field.startswith((FROM, TO)) for field in taken)
    if not table.has_header or (not is_chosen and any(field.startswith(FROM) for field in chosen)):
        return {}
    found: dict[str, int] = {}
    for at, heading in enumerate(table.header):
        if at not in taken.values() and not table.is_plain(at) and (sided := _side(heading)):
            side, rest = sided
            if not senses_of(rest).has("depot record") and (field := _field(rest, side, table.content(at))):
                found.setdefault(side + field, at)
    _settle_places(table, found, taken, knows_ids)
    found = {field: at for field, at in found.items() if field not in chosen}
    if is_chosen:
        return found
    others = table.candidates(CUSTOMERS, [*taken.values(), *found.values()])
    every = {field: options[0].column for field, options in others.items()} | found | dict(taken)
    ways = [way for way in _POSITIONS if all(FROM + field in every and field in every for field in way)]
    if not every.keys().isdisjoint(("lat", "x", "position")):  # addresses then only describe the places
        ways = [way for way in ways if way[0] not in ADDRESS_FIELDS]
    if every.keys() >= {FROM + "id", TO + "id"} and not ways:
        return found
    return found if ways and _is_elsewhere(table, every, ways[0], depot) else {}


def _settle_places(table: Table, found: dict[str, int], taken: Mapping[str, int], knows_ids: bool) -> None:
    """Beside a position, a bare `From` holds names. Alone it holds ids, or else addresses."""
    others = table.candidates(CUSTOMERS, [*taken.values(), *found.values()])
    id_column = taken.get("id", others["id"][0].column if "id" in others else None)
    ids = set() if id_column is None else set(table.column(id_column))
    is_placed = any(FROM + field in (*found, *taken) for field in _WHERE)
    has_positions = any(field in (*others, *taken) for field in _WHERE)
    for side in (FROM, ""):
        own_id, place = found.pop(side + "id", None), found.pop(side + "place", None)
        if (at := place if own_id is None else own_id) is None:
            continue
        filled = table.content(at).filled
        names_rows = 2 * sum(text in ids for text in filled) >= len(filled) > 0
        if is_placed:
            if place is not None:
                found.setdefault(side + "name", place)
        elif names_rows or (knows_ids and not has_positions):
            found[(side or TO) + "id"] = at
        elif not has_positions and own_id is None and table.content(at).looks("text"):
            found[side + "address"] = at


def _is_elsewhere(table: Table, columns: Mapping[str, int], way: Sequence[str], depot: object) -> bool:
    """Orders that all leave from one place, or each from a depot, are ordinary deliveries."""
    cells = Cells(table, dict(columns))
    orders = [row for row in table.rows if not _is_depot(cells, row)]
    origins = [_spot(cells, row, FROM, way) for row in orders]
    if len(origins) > 1 and len(set(origins)) == 1:
        return False
    return bool(set(origins) - _depot_spots(cells, way, depot) - {()})


def _is_depot(cells: Cells, row: Row) -> bool:
    return any(names_only(cells.text(row, field), "depot") for field in ("type", "id"))


def _spot(cells: Cells, row: Row, side: str, way: Sequence[str]) -> tuple[object, ...]:
    """For telling places apart. Empty where the row gives none."""
    if way[0] in ADDRESS_FIELDS:
        way = [field for field in ADDRESS_FIELDS if FROM + field in cells.columns]
    return _spot_of([cells.text(row, side + field) for field in way if cells.has(row, side + field)])


def _spot_of(texts: Sequence[str]) -> tuple[object, ...]:
    try:
        return tuple(map(parse_degrees, split_position(texts[0]) if len(texts) == 1 else texts))
    except InputError:
        return (key_of(" ".join(texts)),)


def _depot_spots(cells: Cells, way: Sequence[str], depot: object) -> set[tuple[object, ...]]:
    if depot is not None:
        return {tuple(depot) if isinstance(depot, tuple | list) else _spot_of([str(depot)])}
    rows = [row for row in cells.table.rows if _is_depot(cells, row)]
    return {_spot(cells, row, "", way) or _spot(cells, row, FROM, way) for row in rows}


def with_ends_split(cells: Cells, depot: object) -> tuple[Cells, dict[int, int]]:
    """A row for each end. By position among the new rows, also the row that each collection goes to."""
    if not any(field.startswith((FROM, TO)) for field in cells.columns):
        return cells, {}
    splitter = _Splitter(cells, depot)
    return splitter.split(), splitter.links


class _Splitter:
    """A row is a list of cells, with a column added for each field that only the from has."""

    def __init__(self, cells: Cells, depot: object) -> None:
        self.cells, self.table, self.depot = cells, cells.table, depot
        self.header, self.columns = list(cells.table.header), dict(cells.columns)
        self.from_fields = [field.removeprefix(FROM) for field in cells.columns if field.startswith(FROM)]
        self.by_id = "id" in self.from_fields
        if self.by_id != (TO + "id" in cells.columns):
            raise InputError(f"{self.table.name}: name both columns of ids, with --column from:id and to:id.")
        for field in self.from_fields:
            self._join_headings(field)
        if "id" not in self.columns:
            self._add_column("id", "id")
        self.order_column = self._add_column("", "order") if self.by_id and "id" in cells.columns else None
        if self.by_id and "deliver_to" not in self.columns:
            self._add_column("deliver_to", "deliver_to")
        # Like ends of different orders must not be taken for copies of one row.
        self.origin_column = self._add_column("", "")
        self.rows: list[Row] = []
        self.links: dict[int, int] = {}

    def _add_column(self, field: str, heading: str) -> int:
        self.header.append(heading)
        if field:
            self.columns[field] = len(self.header) - 1
        return len(self.header) - 1

    def _join_headings(self, field: str) -> None:
        heading = self.cells.heading(FROM + field)
        if field not in self.columns:
            self._add_column(field, "id" if field == "id" else heading)
        elif field != "id":
            self.header[self.columns[field]] = f"{heading} or {self.cells.heading(field)}"
        if field in ADDRESS_FIELDS:  # which the sheets find by its heading
            self.header[self.columns[field]] = STOP_FIELDS[field].label

    def split(self) -> Cells:
        cells, table = self.cells, self.table
        for position, row in enumerate(table.rows, start=1):
            if not cells.fits_header(row):
                continue
            own = [*row.cells[: len(table.header)], *[""] * (len(self.header) - len(table.header))]
            own[self.origin_column] = "|".join(row.cells)
            if "id" not in cells.columns and not self.by_id:
                own[self.columns["id"]] = str(position)
            (self._add_by_id if self.by_id else self._add)(row, own)
        if self.by_id:
            self._drop_bare_places()
        split = Cells(replace(table, header=self.header, rows=self.rows), self.columns)
        split.faults = cells.faults
        return split

    def _collection(self, row: Row, delivery: list[str]) -> list[str]:
        """What says nothing of an end holds for both. A window, a prize and a pickup are the delivery's."""
        own = list(delivery)
        for field, at in self.columns.items():
            is_sided = field in ("name", "service") and (_side(self.header[at]) or (FROM,))[0] != FROM
            if field in self.from_fields:
                own[at] = self.cells.text(row, FROM + field)
            elif is_sided or field in _WHERE or re.match("opens|closes|window|pickup|prize|sequence", field):
                own[at] = ""
        return own

    def _without_load(self, own: list[str]) -> list[str]:
        loads = {
            at
            for field, at in self.columns.items()
            if re.match("demand|load:|release|fills|container", field)
        }
        return ["" if at in loads else text for at, text in enumerate(own)]

    def _link(self, row: Row, collection: list[str], delivery: list[str]) -> None:
        self.links[len(self.rows)] = len(self.rows) + 1
        self.rows += [Row(row.number, collection), Row(row.number, self._without_load(delivery))]

    def _says(self, row: Row, fields: Sequence[str]) -> bool:
        """Whether the from has any of them."""
        return any(self.cells.has(row, FROM + field) for field in fields)

    def _add(self, row: Row, own: list[str]) -> None:
        origin, destination = (_spot(self.cells, row, side, self._way) for side in (FROM, ""))
        collection = self._collection(row, own)
        if _is_depot(self.cells, row):
            self.rows.append(Row(row.number, own if destination else collection))
        elif not self._says(row, self.from_fields) or (
            self._homes == {origin} and not self._says(row, _WHEN)
        ):
            self.rows.append(Row(row.number, own))
        else:
            if order := identifier(own[self.columns["id"]]):
                collection[self.columns["id"]], own[self.columns["id"]] = end_ids(order)
            self._link(row, collection, own)

    @cached_property
    def _way(self) -> Sequence[str]:
        for way in _POSITIONS:
            if set(way) <= set(self.from_fields):
                return way
        raise InputError(
            f"{self.table.name} does not say where its orders are collected. Name the columns with "
            "--column from:lat=HEADING --column from:lon=HEADING, or with from:address."
        )

    @cached_property
    def _homes(self) -> set[tuple[object, ...]]:
        return _depot_spots(self.cells, self._way, self.depot)

    @cached_property
    def _places(self) -> dict[str, Row]:
        """The rows that are no orders."""
        rows = (row for row in self.table.rows if not self.cells.has(row, TO + "id"))
        return {identifier(self.cells.text(row, "id")): row for row in rows}

    def _add_by_id(self, row: Row, own: list[str]) -> None:
        cells = self.cells
        if not cells.has(row, TO + "id"):
            if cells.has(row, FROM + "id"):
                cells.fault(row, TO + "id", "it says where the goods come from, but not where they go")
            self.rows.append(Row(row.number, own))
            return
        if self.order_column is not None:
            own[self.order_column] = cells.text(row, "id")
        if self._is_home(row, FROM):
            if self._says(row, _WHEN):
                cause = (
                    "a window for collecting at the depot is not planned for. Give its start as the release."
                )
                self.table.dialect.notify(NotPlanned(f"{self.table.name}: {cause}"))
            self.rows.append(Row(row.number, self._at_place(row, TO, own)))
            return
        collection = self._at_place(row, FROM, self._collection(row, own))
        if self._is_home(row, TO):
            collection[self.columns["deliver_to"]] = cells.text(row, TO + "id")
            self.rows.append(Row(row.number, collection))
        else:
            self._link(row, collection, self._at_place(row, TO, own))

    def _is_home(self, row: Row, side: str) -> bool:
        place_id = identifier(self.cells.text(row, side + "id"))
        if place := self._places.get(place_id):
            return _is_depot(self.cells, place)
        return is_blank(place_id) or place_id == "depot"

    def _at_place(self, row: Row, side: str, own: list[str]) -> list[str]:
        """The end takes the place's id, and whatever else the order leaves open."""
        cells, place_id = self.cells, self.cells.text(row, side + "id")
        own = list(own)
        own[self.columns["id"]] = place_id
        if place := self._places.get(identifier(place_id)):
            kept = {at for field, at in cells.columns.items() if re.match("demand|load:|pickup|type", field)}
            for at in range(len(self.table.header)):
                if at not in kept and is_blank(own[at]):
                    own[at] = place.cells[at]
        elif not cells.columns.keys().isdisjoint(_WHERE):
            cells.fault(row, side + "id", f"no row has the id '{place_id[:40]}'")
        return own

    def _drop_bare_places(self) -> None:
        """A row with no load of its own only says where a place is."""
        cells = self.cells
        loads = [field for field in cells.columns if re.match("demand|load:|pickup", field)]
        bare = {
            row.number: place_id
            for place_id, row in self._places.items()
            if not any(cells.has(row, field) for field in (*loads, FROM + "id"))
            and not _is_depot(cells, row)
            and not names_only(cells.text(row, "type"), "reload")
        }
        kept = [at for at, row in enumerate(self.rows) if row.number not in bare]
        now = {at: new for new, at in enumerate(kept)}
        self.rows = [self.rows[at] for at in kept]
        self.links = {now[start]: now[end] for start, end in self.links.items()}
        used = set(map(identifier, cells.filled(FROM + "id", TO + "id")))
        if idle := [place_id for place_id in bare.values() if place_id not in used]:
            self.table.dialect.notify(f"Left out, as no order names them: {listed(idle)}.")


def end_ids(order: str) -> tuple[str, str]:
    return f"{order} collect", f"{order} deliver"
