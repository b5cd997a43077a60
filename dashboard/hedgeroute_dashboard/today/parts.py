"""What the morning, the road and the evening share."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from hedgeroute.inputs.history.learn_from_days import learnt_in_words
from hedgeroute.inputs.preview import without_flags
from hedgeroute.present.charts.promise_chart import promise_chart
from hedgeroute.present.words import today
from hedgeroute.projects import days
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.customers import preview, uploads

_SHORT_CELL = 14


def tell(notice: str) -> None:
    session.warn(without_flags(notice))


def show_rows(rows: Sequence[Mapping[str, str]]) -> None:
    """Without the columns that have nothing in them."""
    head = [name for name in rows[0] if any(row[name] for row in rows)]
    common.show_table(head, [[_unbroken(row[name]) for name in head] for row in rows])


def _unbroken(cell: str) -> str:
    """A cell such as "planned → actual" may break at its arrow, but not inside a figure."""
    parts = cell.split(" → ")
    return "\u00a0→ ".join(
        part.replace(" ", "\u00a0") if len(part) <= _SHORT_CELL else part for part in parts
    )


def ask_if_tied() -> None:
    def save(is_tied: bool) -> None:
        session.remember(days.TIED, is_tied)
        if session.project().today:
            session.change(days.tracked)

    st.checkbox(
        "Goods are tied to their customer",
        help="As with parcels: a loaded order stays on its vehicle, and a new one needs a reload. "
        "Untick it for waste, fuel, or anything that any vehicle can give or take.",
        **fields.field("goods-tied", days.are_goods_tied(session.project()), save),
    )


def pick_next_file() -> None:
    label = "**Load the next day's customers.** Depots, fleet, roads, settings and history come along."
    uploads.pick(label, preview.key("next-day"), partial(preview.start, is_next_day=True))


def show_track_record() -> None:
    problem = session.project().problem
    if problem.past.days:
        st.subheader("Promised against observed", anchor=False)
        common.show_list([today.track_record(problem.past.days)])
        if problem.past.days[1:]:
            common.show_chart(promise_chart(problem.past.days, 230), "track-record")
        st.subheader("What the closed days taught", anchor=False)
        common.show_list(learnt_in_words(problem))
        store, project_id = session.store(), session.project_id()
        st.download_button(
            "The recorded amounts",
            lambda: today.records_csv(store.load(project_id).problem.past.days),
            "history.csv",
            "text/csv",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )
