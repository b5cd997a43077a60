"""An uploaded file as it was understood, with the means to correct that before it becomes a project."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.errors import InputError
from hedgeroute.intake.preview import Preview, layout_of, preview, without_flags
from hedgeroute.present.scene import customer_scene
from hedgeroute.readers.cells import BadRows
from hedgeroute.readers.headings import FIELD_LABELS
from hedgeroute.readers.source import Source
from hedgeroute.text import counted, markdown
from hedgeroute.wording.describe import summary
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.customers import addresses, uploads
from hedgeroute_dashboard.map_view import show_map, take_click
from hedgeroute_dashboard.today import next_day

_USUAL_FIELDS = ("id", "name", "type", "lat", "lon", "demand", "opens", "closes", "service")
_NO_COLUMN = ""
_ENCODINGS = (
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gb18030",
    "cp949",
    "mac_roman",
)
_ROWS_SHOWN = 200


@dataclass
class _Upload:
    """`number` counts the tab's uploads, so that each gets a fresh form."""

    source: Source | None = None
    is_next_day: bool = False
    number: int = 0


def _upload() -> _Upload:
    return session.widget_value("upload") or st.session_state.setdefault("upload", _Upload())


def start(source: Source, is_next_day: bool = False) -> None:
    upload = _upload()
    upload.source, upload.is_next_day, upload.number = source, is_next_day, upload.number + 1


def pending() -> Source | None:
    return _upload().source


def key(name: str) -> str:
    return f"upload-{_upload().number}-{name}"


def _close() -> None:
    _upload().source = None


def _entries() -> dict[str, Any]:
    prefix = key("")
    return {name: value for name, value in st.session_state.to_dict().items() if name.startswith(prefix)}


def show(source: Source) -> None:
    bar = st.container(horizontal=True, vertical_alignment="center")
    left, right = st.columns([6, 5], gap="medium")
    _take_depot_click()
    with left:
        carried = next_day.options(key("carry-over"), _upload().is_next_day)
        st.caption("What is left empty is taken from the file.")
        fleet, columns, more = st.container(), st.container(), st.expander("More files and options")
        with more:
            dialect, files = _dialect(), _side_files()
        with columns:
            layout = _columns(source, dialect)
        with fleet:
            options = _fleet_and_depot() | carried | addresses.options(key("addresses"))
    seen = preview(
        source, **options, **dialect, **files, **layout, skip_bad_rows=bool(st.session_state.get(key("skip")))
    )
    with bar:
        st.title("Check your file", anchor=False, width="content")
        st.caption(
            markdown(f"{source.name}: {summary(seen.problem)}" if seen.problem else source.name),
            width="stretch",
        )
        st.button("Cancel", on_click=_close)
        accept, entries = partial(_accept, seen, bool(carried)), _entries()
        # The very click may commit a typed figure. The file is then accepted here, once it has been read with it.
        at_once = fields.action(lambda: accept() if _entries() == entries else None)
        if st.button("Use this file", type="primary", disabled=seen.problem is None, on_click=at_once):
            fields.attempt(accept)
            st.rerun()
    with right:
        if not addresses.show(key("addresses"), seen.error):
            _outcome(seen)


def _accept(seen: Preview, is_next_day: bool) -> None:
    if seen.problem:
        file = addresses.map_used(key("addresses"))
        (next_day.begin if is_next_day else session.new_project)(seen.problem)
        _close()
        addresses.drive_on(file)


def _take_depot_click() -> None:
    click = take_click(key("map"))
    if click and st.session_state.get(key("needs-depot")):
        first, second = (
            (click.y, click.x) if st.session_state[key("needs-depot")] == "map" else (click.x, click.y)
        )
        st.session_state[key("depot")] = f"{first:.5f}, {second:.5f}"


def _fleet_and_depot() -> dict[str, Any]:
    depot, capacity, vehicles, speed, service = st.columns([1.9, 1, 1, 1, 1], gap="xsmall")
    return {
        "service": service.number_input(
            "Minutes a stop", 0.0, value=None, step=5.0, format="%g", key=key("service")
        ),
        "depot": depot.text_input("Depot", key=key("depot"), placeholder="lat, lon (or x, y)").strip()
        or None,
        "capacity": capacity.number_input(
            "Capacity", 0.0, value=None, step=1.0, format="%g", key=key("capacity")
        ),
        "vehicles": vehicles.number_input("Vehicles", 1, value=None, key=key("vehicles")),
        "speed": speed.number_input(
            "Speed (km/h)", 1.0, value=None, step=5.0, format="%g", key=key("speed"), placeholder="40"
        ),
    }


def _dialect() -> dict[str, Any]:
    encoding, decimal = st.columns(2)
    return {
        "encoding": encoding.selectbox(
            "Encoding", _ENCODINGS, None, key=key("encoding"), placeholder="Work it out"
        ),
        "decimal": decimal.selectbox(
            "Decimal mark",
            (".", ","),
            None,
            lambda mark: f"1{mark}5",
            key("decimal"),
            placeholder="Work it out",
        ),
    }


def _side_files() -> dict[str, Source | None]:
    return {
        "fleet": uploads.pick("A fleet table", key("fleet")),
        "arcs": uploads.pick("Arcs, or a matrix of distances", key("arcs")),
    }


def _columns(source: Source, dialect: dict[str, Any]) -> dict[str, Any]:
    """The sheet and the columns, as `read_problem` takes them."""
    sheet = st.session_state.get(key("sheet"))
    layout = layout_of(source, sheet, **dialect)
    if layout is None:
        if not source.is_workbook:
            st.markdown("**How the file begins**")
            st.code(source.content[:1500].decode(errors="replace"), language=None, height=330)
        return {}
    table = layout.table
    if len(layout.sheets) > 1:
        st.selectbox("Sheet", layout.sheets, layout.sheets.index(table.sheet), key=key("sheet"))
    st.markdown("**How the columns were understood**")
    usual = [field for field in FIELD_LABELS if field in _USUAL_FIELDS or field in layout.guesses]
    if layout.guesses.keys() & {"x", "position"}:
        usual = [field for field in usual if field not in ("lat", "lon") or field in layout.guesses]
    headings = [_NO_COLUMN, *dict.fromkeys(filter(None, table.header))]

    def choose(fields: list[str]) -> dict[str, str]:
        chosen = {}
        for start in range(0, len(fields), 5):
            for cell, field in zip(st.columns(5, gap="xsmall"), fields[start : start + 5], strict=False):
                guess = layout.guesses.get(field, _NO_COLUMN)
                chosen[field] = cell.selectbox(
                    FIELD_LABELS[field],
                    headings,
                    headings.index(guess),
                    _heading,
                    _column_key(table.sheet, field),
                )
        return chosen

    chosen = choose(usual)
    with st.expander("Other columns"):
        chosen |= choose([field for field in FIELD_LABELS if field not in usual])
    shown = table.rows[:_ROWS_SHOWN]
    meanings = {heading: FIELD_LABELS[field] for field, heading in chosen.items() if heading.lower() != field}
    st.dataframe(
        {"Row": [row.number for row in shown]}
        | {
            _titled(heading, meanings): [str(row.cells[at]) for row in shown]
            for at, heading in enumerate(table.header)
        },
        hide_index=True,
        height=min(215, 35 * len(shown) + 38),
    )
    st.session_state[key("swap")] = _swapper(table.sheet, chosen)
    # What is still as guessed is left to the reader, so that it reports any ambiguity.
    return {
        "sheet": sheet,
        "columns": {f: h for f, h in chosen.items() if h != layout.guesses.get(f, _NO_COLUMN)},
    }


def _column_key(sheet: str, field: str) -> str:
    return key(f"column-{sheet}-{field}")


def _heading(heading: str) -> str:
    return heading or "–"


def _titled(heading: str, meanings: dict[str, str]) -> str:
    meaning = meanings.get(heading, heading)
    return f"{heading} " if meaning.lower() == heading.lower() else f"{heading} → {meaning}"


def _swapper(sheet: str, chosen: dict[str, str]) -> Callable[[], None]:
    def swap() -> None:
        st.session_state[_column_key(sheet, "lat")] = chosen["lon"]
        st.session_state[_column_key(sheet, "lon")] = chosen["lat"]

    return swap


def _outcome(seen: Preview) -> None:
    with st.container():
        if seen.error:
            _refusal(seen.error)
        if isinstance(seen.error, BadRows) or st.session_state.get(key("skip")):
            st.checkbox("Leave out the rows that cannot be read", key=key("skip"))
        if seen.problem is None:
            return
        if seen.depot_is_guessed:
            st.session_state[key("needs-depot")] = "map" if seen.problem.geographic else "plane"
            st.warning(
                "The file has no depot, so it is in the middle for now. Type its position, or click the map."
            )
        if all(vehicle.capacity is None for vehicle in seen.problem.fleet):
            st.warning("Type the capacity of a vehicle. Without one, a single vehicle can carry everything.")
    show_map(customer_scene(seen.problem), key("map"), height=380)
    for notice in seen.notices[:12]:
        st.caption(markdown(notice))
    if len(seen.notices) > 12:
        st.caption(f"And {counted(len(seen.notices) - 12, 'more note')}.")


def _refusal(error: InputError) -> None:
    with st.container(height=380 if str(error).count("\n") > 5 else "content", border=False):
        st.error(markdown(without_flags(str(error))), icon=":material/error:")
    if isinstance(error, BadRows) and any("look swapped" in fault.text for fault in error.faults):
        st.button("Swap the latitude and longitude columns", on_click=st.session_state.get(key("swap")))
