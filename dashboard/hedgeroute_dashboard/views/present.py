"""Present: the chosen plan, and its report for stakeholders."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from hedgeroute.present import report
from hedgeroute.present.maps.scene import plan_scene
from hedgeroute.problem.wording.formats import plan_title
from hedgeroute.projects.advising import plan_options
from hedgeroute.projects.handover import Handover, differs_from_the_day, with_note, with_note_pinned
from hedgeroute.util.text import file_name
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.choosing import common, suggestion
from hedgeroute_dashboard.map_view import show_map
from hedgeroute_dashboard.roads_panel import named_server
from hedgeroute_dashboard.views import projector


def show() -> None:
    if not session.pool().plans:
        widgets.heading("Present", "A report for stakeholders, and a view for the projector.")
        widgets.no_plans("Once there are plans, this page writes the report.")
        return
    common.enter("present")
    pool = session.pool()
    shown = Handover.of(session.project(), suggestion.advice(pool))
    project, advice, plan = shown.project, shown.advice, shown.plan
    with st.container():
        widgets.watch_other_tabs()
        if shown.day:
            text = "These are the routes of the day under way, which have changed since the morning."
            widgets.pointer(text, "today", "Go to Today")
        elif differs_from_the_day(project, plan):
            text = "The day under way has other routes than this page and its report."
            widgets.pointer(text, "today", "Go to Today", is_warning=True)
    if st.session_state.get("projecting"):
        projector.show(advice, [plan, *map(pool.plan, shown.alternatives)], shown.title)
        return

    captions = plan_options(project, suggestion.advice(pool))
    captions |= {plan.id: f"{plan_title(plan)}, as it is being driven"} if shown.day else {}
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", wrap=False):
        st.title("Present", anchor=False, width="content")
        st.selectbox(
            "Plan to present",
            label_visibility="collapsed",
            width=400,
            **fields.field("presented-plan", plan.id, partial(_present, plan.id), titles=captions),
        )
        st.space("stretch")
        suggestion.show_how_sure(advice, plan)
        st.button("Projector view", icon=":material/co_present:", on_click=projector.switch, args=(True,))
        widgets.link("today", "Next: Today")
    projector.show_verdict(advice, plan)
    on_map, for_stakeholders = st.columns([6.8, 4.2])
    with on_map, st.container(key="present-stage"):
        show_map(plan_scene(shown.pool.problem, plan, server=named_server()), "present-map", height=410)
    with for_stakeholders, st.container(border=True, gap="xsmall"):
        brief = {} if shown.day else plan_options(project, advice, brief=True)
        _report(shown, {other: text for other, text in brief.items() if other != plan.id})


def _save_note(plan_id: str, text: str) -> None:
    session.change(lambda latest: with_note(latest, plan_id, text))


def _present(before: str, plan_id: str) -> None:
    session.amend(lambda latest: with_note_pinned(latest, before))
    session.update(chosen=plan_id)


def _saved_now(shown: Handover) -> Callable[[], Handover]:
    """For a download, which is made at its click and outside the tab's session."""
    return partial(shown.as_saved_now, session.store(), session.project_id())


def _report(shown: Handover, captions: dict[str, str]) -> None:
    top = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
    top.subheader("Report", anchor=False, width="content")
    st.text_input("Title", max_chars=120, **fields.entry("report title", shown.title))
    st.text_area(
        "Note",
        placeholder="Why this plan, in your own words. It goes on the first page.",
        height=68,
        label_visibility="collapsed",
        **fields.field(f"report-note-{shown.plan.id}", shown.note, partial(_save_note, shown.plan.id)),
    )
    st.multiselect(
        "Alternatives to show beside it",
        max_selections=report.MOST_ALTERNATIVES,
        placeholder="None",
        **fields.entry("report alternatives", shown.alternatives, captions),
    )
    st.selectbox(
        "Set it against the routes driven today",
        help="Load them on the Solve page, and pick them here.",
        **fields.entry("routes driven today", shown.against, {"": "No"} | captions),
    )
    st.pills(
        "Sections",
        report.SECTIONS,
        format_func=report.SECTIONS.__getitem__,
        selection_mode="multi",
        **fields.entry("report sections", shown.sections),
    )
    # A download button here would miss a note that is committed by the very click on it.
    if top.button("Make report", type="primary", icon=":material/description:"):
        with st.spinner("Writing the report"):
            page = shown.report_page(named_server())
        _preview(shown, page)


@st.dialog("Report", width="large")
def _preview(shown: Handover, page: str) -> None:
    saved_now, server = _saved_now(shown), named_server()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download report",
            lambda: page if (now := saved_now()) is shown else now.report_page(server),
            file_name(f"{shown.title} report", ".html"),
            "text/html",
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
        st.caption("One file that opens without a network. Print it from your browser to get an A4 PDF.")
    st.iframe(page, height=540)
