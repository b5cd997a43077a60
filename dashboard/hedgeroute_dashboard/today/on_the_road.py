"""While the vehicles are out: the clock and the day's files, over the board, the re-plan and the closing."""

from functools import partial

import streamlit as st
from streamlit.typing import UploadedFile

from hedgeroute.inputs.tables.limits import MEGABYTE, MOST_BYTES
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present.handover.exports import FORMATS, PHONE
from hedgeroute.problem.result import Result
from hedgeroute.problem.wording import formats
from hedgeroute.projects import days
from hedgeroute.projects.handover import under_present_name
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, file_name
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.customers import uploads
from hedgeroute_dashboard.roads_panel import named_server
from hedgeroute_dashboard.today import board, evening, parts, rerouting


def show() -> None:
    answers, state, key = board.take_gestures(), session.state(), session.key("today-tab")
    if not session.project().today:  # Undo has gone back to before its start
        st.rerun()
    if tab := state.pop(board.NEXT_TAB, None):
        st.session_state[key] = tab
    day = days.as_of_now(session.project())
    shown = board.of(day)
    fields.show_refusal("today")
    with st.container(
        key="today-bar", horizontal=True, vertical_alignment="center", horizontal_alignment="right"
    ):
        _clock(day)
        with st.popover("Load files", icon=":material/upload:"):
            _uploads()
        with st.popover("Sheets", icon=":material/download:"):
            _downloads()
    tabs = {
        board.ON_THE_ROAD: partial(board.show, shown, answers),
        board.REPLAN: partial(rerouting.show, day, shown.seen),
        "Close the day": partial(evening.show_closing, day, shown.seen),
    }
    widgets.tabs(tabs, key)


def _clock(day: Result) -> None:
    assert day.problem.today

    def set_time(written: str) -> None:
        session.change(partial(days.tracked, now=written), "set the time")

    def follow(is_live: bool) -> None:
        session.change(partial(days.following_the_clock, is_live=is_live), "set the time")

    st.caption("Time now", width="content")
    shown = formats.clock(day.problem.today.now, day.problem)
    st.text_input(
        "Time now", label_visibility="collapsed", width=90, **fields.field("now", shown, set_time, "today")
    )
    if day.problem.geographic:
        st.toggle(
            "Follow the clock",
            help="The board then moves on by itself, and each tick takes its time from this computer.",
            **fields.field("live", bool(session.recall(days.LIVE)), follow, "today"),
        )


def _uploads() -> None:
    st.file_uploader(
        "Drivers' saved ticks, or the filled-in workbook",
        accept_multiple_files=True,
        max_upload_size=MOST_BYTES // MEGABYTE,
        **fields.event(session.table_key("progress"), _load_ticks, "today"),
    )
    uploads.pick(
        "New or changed orders, as a customer table", session.table_key("orders"), _load_orders, "today"
    )


def _load_ticks(files: list[UploadedFile]) -> None:
    """One that cannot be read does not hold up the others."""
    session.renew_tables()
    for file in files:
        source = Source(file.name, file.getvalue())
        name = f"load {file.name if len(files) == 1 else counted(len(files), 'file')}"
        try:
            session.change(partial(days.tracked, progress=source, notify=parts.tell), name)
        except InputError as error:
            parts.tell(f"{file.name} was not loaded. {error}")


def _load_orders(file: Source) -> None:
    session.renew_tables()
    session.change(
        partial(days.with_orders_from, file=file, osrm=named_server(), notify=parts.tell), f"load {file.name}"
    )


def _downloads() -> None:
    store, project_id, name = session.store(), session.project_id(), session.project().title

    def file(suffix: str) -> bytes:
        saved = store.load(project_id)
        day = under_present_name(saved, days.for_the_drivers(saved))
        return FORMATS[suffix].write(day, day.plans[0])

    for suffix, label in (
        (PHONE, "Phone sheets"),
        (".html", "Printed sheets"),
        (".xlsx", "Workbook to fill in"),
    ):
        st.download_button(
            label,
            partial(file, suffix),
            file_name(f"{name} today", suffix),
            FORMATS[suffix].media_type,
            on_click="ignore",
            width="stretch",
        )
