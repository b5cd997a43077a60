"""The map on which places are picked, added and moved, and the forms that change them."""

from collections.abc import Collection, Sequence
from functools import partial

import streamlit as st

from hedgeroute.inputs.customers import notes
from hedgeroute.inputs.customers.own_columns import own_headings
from hedgeroute.inputs.customers.typed import OWN, place_row, with_typed_places
from hedgeroute.present.grids.places import PLACES
from hedgeroute.present.maps.positions import has_coordinates
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.present.words.labels import label_and_help
from hedgeroute.problem import editing
from hedgeroute.problem.fields.stops import STOP_FIELDS
from hedgeroute.problem.places import Place
from hedgeroute.problem.problem import Problem
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.customers import edits
from hedgeroute_dashboard.map_view import Click, show_map, take_click

_TOOLS = {
    "Select": "Click a place. Squares are depots, diamonds tips.",
    "Add customer": "Click where the new customer is.",
    "Add depot": "Click where the new depot is.",
    "Add tip": "Click where vehicles can tip or refill.",
    "Move": "Click a place, then where it should be.",
}
_ADDING = {
    "Add customer": (editing.add_stop, "stops"),
    "Add depot": (editing.add_depot, "depots"),
    "Add tip": (editing.add_reload_place, "reloads"),
}
_FORM_ROWS = (("name", "demand"), ("lat", "lon", "x", "y", "service"), ("opens", "closes", "priority"))
_KINDS = {"customer": "", "depot": " · depot", "reload": " · tip or refill point"}


def selected() -> Place | None:
    problem, place_id = session.problem(), session.state().get("place")
    return problem.places[problem.node_of[place_id]] if place_id in problem.node_of else None


def select(place_id: str | None) -> None:
    session.state()["place"] = place_id


def take_map_click() -> None:
    if click := take_click(session.key("customer-map")):
        _use_tool(st.session_state.get("map-tool") or "Select", click)


def _use_tool(tool: str, click: Click) -> None:
    place = selected()
    if tool in _ADDING:
        add, kind = _ADDING[tool]
        if edits.apply(partial(add, x=click.x, y=click.y), "map"):
            select(getattr(session.problem(), kind)[-1].id)
    elif tool == "Move" and place and click.place is None:
        edits.apply(partial(notes.moved_by_hand, place_id=place.id, x=click.x, y=click.y), "map")
    else:
        select(click.place)


def show_place_map(flagged: Collection[str]) -> None:
    problem, place = session.problem(), selected()
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = st.segmented_control(
            "Map tool",
            list(_TOOLS),
            default="Select",
            required=True,
            key="map-tool",
            label_visibility="collapsed",
            disabled=not has_coordinates(problem),
        )
        hint = (
            _TOOLS[tool or "Select"]
            if has_coordinates(problem)
            else "No coordinates: drawn from the distances."
        )
        st.caption(hint, width="stretch")
    edits.show_refusal("map")
    scene = customer_scene(
        problem, selected=problem.with_other_ends([place.id]) if place else (), flagged=flagged
    )
    show_map(scene, session.key("customer-map"), height=510, fills=True)


def show_form(place: Place) -> None:
    problem = session.problem()
    row = place_row(place, problem)
    usual = {"id", "type", *(field for names in _FORM_ROWS for field in names)}
    loads, rest = [f for f in row if f.startswith("load:")], [f for f in row if f not in usual]
    rest = [field for field in rest if field not in loads]
    headings = own_headings(problem)
    row |= {OWN + heading: notes.note_text(place, heading) for heading in headings}
    address = [OWN + heading for heading in headings if notes.is_address(heading)]
    remarks = [OWN + heading for heading in headings if notes.is_notes(heading)]

    def show_fields(names: Sequence[str]) -> None:
        shown = [name for name in names if name in row]
        for column, field in zip(st.columns(len(shown)) if shown else (), shown, strict=True):
            label, help_text = (
                (field.removeprefix(OWN), None)
                if field.startswith(OWN)
                else label_and_help(field, STOP_FIELDS, problem)
            )
            edit = partial(_with_field, place.id, field)
            saved = edits.field(f"place-{place.id}-{field}", row[field], edit, "place")
            column.text_input(markdown(label), help=help_text, **saved)

    with st.container(border=True, gap="small"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{markdown(place.label)}**" + _KINDS[row["type"]], width="stretch")
            ends = problem.with_other_ends([place.id])
            remove = fields.action(edits.save, partial(editing.remove_places, place_ids=ends), area="place")
            label = "Remove the pair" if ends[1:] else "Remove"
            st.button(label, icon=":material/delete:", type="tertiary", on_click=remove)
            st.button("Close", icon=":material/close:", type="tertiary", on_click=select, args=(None,))
        if ends[1:]:
            _show_other_end(problem, place)
        for names in (_FORM_ROWS[0], loads, address):
            show_fields(names)
        with st.container():
            if notes.km_from_address(place):
                st.warning("It was moved from this address, which the drivers' sheets now leave out.")
        for others in (*_FORM_ROWS[1:], remarks):
            show_fields(others)
        if rest:
            with st.expander("More", expanded=any(row[field] for field in rest)):
                for first in range(0, len(rest), 2):
                    show_fields(rest[first : first + 2])
        edits.show_refusal("place")


def _show_other_end(problem: Problem, place: Place) -> None:
    other = problem.stop(problem.other_end[place.id])
    way = "Its demand goes to" if place.id in problem.delivery_of else "It gets the demand of"
    st.button(
        markdown(f"{way} {other.label}"),
        icon=":material/link:",
        type="tertiary",
        on_click=select,
        args=(other.id,),
    )


def _with_field(place_id: str, field: str, problem: Problem, text: str) -> Problem:
    return with_typed_places(problem, typed={place_id: {field: text}})


def show_table() -> None:
    st.caption("Click a cell and type, or paste from a spreadsheet. Add and remove places on the map.")
    edits.show_grid("places", PLACES)
