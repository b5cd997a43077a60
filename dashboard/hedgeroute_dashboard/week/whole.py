"""The Routes page while it shows the whole week."""

import streamlit as st

from hedgeroute.present.week.exports import SHEETS, WEEK_FORMATS
from hedgeroute.present.week.overview import overview_of
from hedgeroute.projects.week.desk import WeekDesk, desk_of
from hedgeroute.util.text import file_name, markdown
from hedgeroute_dashboard import component, inbox, session, widgets
from hedgeroute_dashboard.board import gestures as board
from hedgeroute_dashboard.roads_panel import named_server
from hedgeroute_dashboard.week import gestures

_NAME = "week"
_BUTTON_PIXELS = 230


def show(answers: dict[str, inbox.Answer]) -> bool:
    """False where the page is to show a day. A gesture may lead from one to the other, so the two share `answers`."""
    message = component.message(_NAME)
    answers |= inbox.answer(message.gestures, gestures.or_else(board.do))
    if not ((week := session.project().week) and week.shows_all):
        return False
    with st.container(key="above-the-board"):
        widgets.watch_other_tabs()
    desk = desk_of(session.project())
    view, pieces = overview_of(desk.table.patterns, named_server()).view(desk.result)
    view |= {
        "week": gestures.strip(message),
        "step": session.history().present.id,
        "answers": answers,
    }
    component.show(_NAME, "week", view, pieces)
    if session.state().get(board.HANDING_OVER):
        _hand_over(desk)
    return True


@st.dialog(
    "Hand over the week", width="medium", on_dismiss=lambda: session.state().pop(board.HANDING_OVER, None)
)
def _hand_over(desk: WeekDesk) -> None:
    store, project_id = session.store(), session.project_id()
    if desk.staleness:
        st.warning(markdown(desk.staleness))
    for suffix, kind in WEEK_FORMATS.items():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.download_button(
                kind.label,
                lambda suffix=suffix: WeekDesk(store.load(project_id)).file(suffix),  # type: ignore[misc]
                file_name(desk.project.name, suffix),
                kind.media_type,
                type="primary" if suffix == SHEETS else "secondary",
                width=_BUTTON_PIXELS,
                on_click="ignore",
            )
            st.caption(kind.purpose, width="stretch")
    st.caption("For phone sheets, loading lists and arrival windows, open a day and hand that over.")
