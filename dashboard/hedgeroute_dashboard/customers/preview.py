"""An uploaded file as it was understood, with the means to correct that before it becomes a project."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.inputs.checks.start import start_findings
from hedgeroute.inputs.corrections import Corrections, corrected
from hedgeroute.inputs.layouts import Layout, layouts_of, open_tables
from hedgeroute.inputs.options import stated
from hedgeroute.inputs.preview import Preview, preview, without_flags
from hedgeroute.inputs.tables.cells import BadRows
from hedgeroute.inputs.tables.source import Source
from hedgeroute.inputs.tables.workbook import sheet_names
from hedgeroute.present.maps.address_scene import with_proposal
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.wording.describe import summary
from hedgeroute.projects import remembered
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.customers import addresses, columns, uploads
from hedgeroute_dashboard.map_view import show_map, take_click
from hedgeroute_dashboard.today import next_day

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
_TITLES = {"": "Customers", "fleet.": "Fleet", "arcs.": "Arcs"}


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


def show_reminder() -> None:
    """On the pages that go on with the open project while a file waits to be checked."""
    if source := pending():
        with st.container(horizontal=True, vertical_alignment="center"):
            text = f"{source.name} is not in use yet. This page shows “{session.project().name}”."
            st.warning(markdown(text), icon=":material/upload_file:")
            widgets.link("customers", "Finish checking it")
            st.button("Drop the file", on_click=_close)


def key(name: str) -> str:
    return f"upload-{_upload().number}-{name}"


def _entry(name: str) -> dict[str, Any]:
    """The arguments of a widget that keeps its value while another page is looked at."""
    return {"key": key(name), "persist_state": "session"}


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
        carrying = st.container()
        st.caption(
            "Fill in what your file does not say. Costs, breaks and trips come later, on the Fleet tab."
        )
        fleet, tables, more = st.container(), st.container(), st.expander("More files and options")
        with more:
            speed = st.number_input(
                "Speed (km/h)", 1.0, value=None, step=5.0, format="%g", placeholder="40", **_entry("speed")
            )
            files = _dialect() | _side_files()
        opened = open_tables(source, **files, sheet=_state().get("corrections", {}).get("sheet"))
        recalled = remembered.recall(opened) if not _state().get("forgets") else {}
        corrections = corrected(recalled, _state().get("corrections", {}))
        with carrying:
            as_read = layouts_of(opened, **files | corrections)
            carried = next_day.options(key("carry-over"), _upload().is_next_day, as_read)
        with fleet:
            options = files | corrections | _fleet_and_depot() | carried | addresses.options(key("addresses"))
            options["speed"] = speed
            layouts = layouts_of(opened, **options)
            options |= _further_capacities(layouts, has_fleet=bool(carried))
        with tables:
            _corrections_made(bool(recalled))
            _tables(source, layouts)
    seen = preview(source, **options, skip_bad_rows=bool(st.session_state.get(key("skip"))))
    with bar:
        st.title("Check your file", anchor=False, width="content")
        st.caption(
            markdown(f"{source.name}: {summary(seen.problem)}" if seen.problem else source.name),
            width="stretch",
        )
        st.button("Cancel", on_click=_close)
        accept, entries = (
            partial(_accept, seen, bool(carried), partial(remembered.remember, opened, corrections)),
            _entries(),
        )
        # The very click may commit a typed figure. The file is then accepted here, once it has been read with it.
        at_once = fields.action(lambda: accept() if _entries() == entries else None)
        if st.button("Use this file", type="primary", disabled=seen.problem is None, on_click=at_once):
            fields.attempt(accept)
            st.rerun()
    with right:
        if not addresses.show(key("addresses"), seen.error):
            _outcome(seen, layouts)


def _accept(seen: Preview, is_next_day: bool, remember: Callable[[], None]) -> None:
    if seen.problem:
        remember()
        file = addresses.map_used(key("addresses"))
        (next_day.begin if is_next_day else session.new_project)(seen.problem)
        _close()
        addresses.drive_on(file)


def _take_depot_click() -> None:
    """A click only proposes a position."""
    if (click := take_click(key("map"))) and _state().get("needs depot"):
        _state()["clicked"] = click.x, click.y


def _ask_about_click(problem: Problem) -> None:
    def put(x: float, y: float) -> None:
        _state().pop("clicked", None)
        st.session_state[key("depot")] = f"{y:.5f}, {x:.5f}" if problem.geographic else f"{x:.5f}, {y:.5f}"

    if clicked := _state().get("clicked"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("Is the depot at the red mark?", width="content")
            st.button("Put the depot here", type="primary", on_click=put, args=clicked)
            st.button("No", on_click=_state().pop, args=("clicked", None))


def _fleet_and_depot() -> dict[str, Any]:
    depot, capacity, vehicles, start, service = st.columns([1.9, 1, 1, 1, 1], gap="xsmall")
    where = depot.text_input(
        "Depot",
        placeholder="lat, lon or an address",
        help="An address needs a file with addresses. For a file with x and y, type x, y.",
        **_entry("depot"),
    )
    leaves = start.text_input("Day starts", placeholder="hh:mm", **_entry("start"))
    return {
        "depot": where.strip() or None,
        "capacity": capacity.number_input(
            "Capacity", 0.0, value=None, step=1.0, format="%g", **_entry("capacity")
        ),
        "vehicles": vehicles.number_input("Vehicles", 1, value=None, **_entry("vehicles")),
        "shift_start": leaves.strip() or None,
        "service": service.number_input(
            "Minutes a stop", 0.0, value=None, step=5.0, format="%g", **_entry("service")
        ),
    }


def _dialect() -> dict[str, Any]:
    encoding, decimal = st.columns(2)
    return {
        "encoding": encoding.selectbox(
            "Encoding", _ENCODINGS, None, placeholder="Work it out", **_entry("encoding")
        ),
        "decimal": decimal.selectbox(
            "Decimal mark",
            (".", ","),
            None,
            lambda mark: f"1{mark}5",
            placeholder="Work it out",
            **_entry("decimal"),
        ),
    }


def _side_files() -> dict[str, Source | None]:
    return {
        "fleet": uploads.keep("A fleet table", key("fleet")),
        "arcs": uploads.keep("Arcs, or a matrix of distances", key("arcs")),
        "time_matrix": uploads.keep("A matrix of travel times", key("times")),
    }


def _further_capacities(layouts: list[Layout], has_fleet: bool) -> dict[str, Any]:
    """A box for each further measure, unless a fleet gives the capacities."""
    if has_fleet or not layouts or any(layout.table.prefix == "fleet." for layout in layouts):
        return {}
    loads = {field[5:]: at for field, at in layouts[0].columns.items() if field.startswith("load:")}
    typed = {}
    for cell, (name, at) in zip(st.columns(max(3, len(loads)), gap="xsmall"), loads.items(), strict=False):
        label = markdown(f"Capacity for {layouts[0].table.header[at]}")
        typed[name] = cell.number_input(
            label, 0.0, value=None, step=1.0, format="%g", **_entry(f"most-{name}")
        )
    return {"capacity_of": stated(**typed)}


def _tables(source: Source, layouts: list[Layout]) -> None:
    if not layouts or layouts[0].table.prefix:
        if not source.is_workbook:
            st.markdown("**How the file begins**")
            st.code(source.content[:1500].decode(errors="replace"), language=None, height=330)
    elif source.is_workbook and len(sheets := sheet_names(source)) > 1:
        st.selectbox("Sheet", sheets, **fields.field(key("sheets"), layouts[0].table.sheet, _pick_sheet))
    if not layouts:
        return
    st.markdown("**How the columns were understood**")
    titles = [_TITLES[layout.table.prefix] for layout in layouts]
    for part, layout in zip(st.tabs(titles) if len(layouts) > 1 else [st.container()], layouts, strict=True):
        with part:
            columns.show_layout(layout, key("column"), _correct)


def _state() -> dict[str, Any]:
    """This upload's corrections, and whether it forgets those to earlier files."""
    return session.state().setdefault(key("state"), {})


def _correct(change: Corrections) -> None:
    _state()["corrections"] = corrected(_state().get("corrections", {}), change)


def _pick_sheet(sheet: str) -> None:
    _state()["corrections"] = {"sheet": sheet}


def _corrections_made(are_recalled: bool) -> None:
    state = _state()
    if not are_recalled and not state.get("corrections"):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        text = "Your corrections will be remembered for the next file with these headings."
        if are_recalled:
            text = "Your corrections to an earlier file with these headings were applied."
        st.caption(text, width="content")
        forget = fields.action(state.update, {"corrections": {}, "forgets": True})
        st.button("Undo all corrections", icon=":material/undo:", type="tertiary", on_click=forget)


def _outcome(seen: Preview, layouts: list[Layout]) -> None:
    with st.container():
        if seen.error:
            _refusal(seen.error, layouts)
        if isinstance(seen.error, BadRows) or st.session_state.get(key("skip")):
            st.checkbox("Leave out the rows that cannot be read", **_entry("skip"))
        columns.show_doubts(seen.notices, key("doubt"), _correct)
        if seen.problem is None:
            columns.show_notes(seen.notices)
            return
        if seen.depot_is_guessed:
            _state()["needs depot"] = True
        if gaps := list(_gaps(seen.problem, seen.depot_is_guessed)):
            st.warning("\n".join(f"- {gap}" for gap in gaps))
        _ask_about_click(seen.problem)
    scene = addresses.on_streets(key("addresses"), customer_scene(seen.problem))
    show_map(with_proposal(scene, _state().get("clicked"), "Where you clicked"), key("map"), 380, fills=True)
    columns.show_notes(addresses.true_notices(key("addresses"), seen.notices))


def _gaps(problem: Problem, depot_is_guessed: bool) -> Iterator[str]:
    if depot_is_guessed:
        yield "The file has no depot, so it is in the middle for now. Fill in **Depot**, or click the map."
    if all(vehicle.capacity is None and not vehicle.capacities for vehicle in problem.fleet):
        yield "Fill in **Capacity**, or a single vehicle can carry everything."
    if start_findings(problem):
        yield "Fill in **Day starts**, or vehicles may leave at midnight."


def _refusal(error: InputError, layouts: list[Layout]) -> None:
    with st.container(height=380 if str(error).count("\n") > 5 else "content", border=False):
        st.error(markdown(without_flags(str(error))), icon=":material/error:")
    is_swapped = isinstance(error, BadRows) and any("look swapped" in fault.text for fault in error.faults)
    if is_swapped and (found := layouts[0].columns).keys() >= {"lat", "lon"}:
        swap = {"lat": layouts[0].table.choice(found["lon"]), "lon": layouts[0].table.choice(found["lat"])}
        st.button(
            "Swap the latitude and longitude columns", on_click=fields.action(_correct, {"columns": swap})
        )
