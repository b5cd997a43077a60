"""Above a page that shows one day of a week: which day that is."""

import streamlit as st

from hedgeroute.projects.week.desk import desk_of
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.week.gestures import open_day

# These show the week's table, or have a way of their own to pick a day.
_WITHOUT = ("Customers", "Uncertainty", "Solve", "Routes")
_MOST_BUTTONS = 7


def show(page: str) -> None:
    if session.project().week and page not in _WITHOUT:
        with st.container(horizontal=True, vertical_alignment="center", key="day-picker"):
            pick()
            if staleness := desk_of(session.project()).staleness:
                st.caption(f":orange[{markdown(staleness)} Plan the week again on Solve.]")


def pick() -> None:
    week = desk_of(session.project()).week
    days = sorted({day for own in week.visits.values() for day in own})
    field = fields.field(
        "open-day", week.open_day, open_day, titles={day: week.terms.name(day) for day in days}
    )
    if len(days) > _MOST_BUTTONS:
        st.selectbox("Day of the week", label_visibility="collapsed", width=170, **field)
    else:
        st.segmented_control("Day of the week", label_visibility="collapsed", required=True, **field)
