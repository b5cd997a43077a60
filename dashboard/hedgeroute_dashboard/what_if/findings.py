"""What a study found, and what can be done with it."""

from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.present.what_if import charts, paper, yearly
from hedgeroute.problem.settings import Settings
from hedgeroute.projects import what_if
from hedgeroute.projects.studies import KeptStudy, Subject
from hedgeroute.util.text import file_name, markdown, one_line
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.what_if import on_the_board

_PAPER = "paper in hand"
_CHART_PIXELS = 900  # at most, as its lettering grows with it


def start(subject: Subject, settings: Settings | None = None) -> None:
    label = "Compare the options" if subject == "options" else f"Draw the {subject} curve"
    session.start_job(label, study=subject, settings=settings, conditions=session.project().conditions)


def show_mishap() -> None:
    if (mishap := session.project().what_if.mishap) and not session.job().is_pending:
        st.warning(markdown(mishap), icon=":material/info:")


def show(subject: Subject, kept: KeptStudy, is_list_changed: bool = False) -> None:
    project = session.project()
    study, terms = what_if.with_investments(project, kept), project.what_if.terms
    with st.container(gap="xsmall"):
        if what_if.is_outdated(project, kept):
            st.warning(
                "The project has changed since. These figures are from before.", icon=":material/history:"
            )
        elif is_list_changed:
            st.info("The options have changed since. Compare them again.", icon=":material/history:")
        st.markdown(f"**{markdown(study.answer)}**")
        if study.stopped:
            st.caption("It was stopped early, so its figures are rougher than usual.")
    st.container(width=_CHART_PIXELS).image(
        str(charts.chart(study, terms)), charts.caption(study), width="stretch"
    )
    with st.container(horizontal=True):
        st.button(
            "Paper for the board",
            f"paper-{subject}",
            type="primary",
            icon=":material/description:",
            on_click=lambda: session.state().update({_PAPER: subject}),
        )
        st.selectbox(
            "See the routes of, or adopt",
            index=None,
            placeholder="See the routes, or adopt",
            label_visibility="collapsed",
            width=300,
            **fields.field(
                f"open-{subject}",
                None,
                partial(on_the_board.open_on, subject),
                titles={own.name: one_line(own.name) for own in study.options},
            ),
        )
    if not study.curve:
        rows = yearly.side_by_side(study, terms)
        for columns in paper.tables(study):
            common.show_table(
                ["", *(study.options[at].name for at in columns)],
                [[label, *(cells[at] for at in columns)] for label, cells in rows.items()],
            )
    st.caption(
        markdown(" ".join((f"Estimates, for {terms.working_days} working days a year.", *study.notices)))
    )
    if session.state().get(_PAPER) == subject:
        _show_paper(kept)


@st.dialog("Paper for the board", width="large", on_dismiss=lambda: session.state().pop(_PAPER, None))
def _show_paper(kept: KeptStudy) -> None:
    study, terms = what_if.with_investments(session.project(), kept), session.project().what_if.terms
    store, project_id = session.store(), session.project_id()

    def as_saved() -> str:
        project = store.load(project_id)
        return paper.paper_page(
            what_if.with_investments(project, kept), project.what_if.terms, what_if.is_outdated(project, kept)
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not study.curve:
            usual = paper.usual_question(study)
            st.text_input(
                "The question", max_chars=160, placeholder=usual, **_term("question", terms.question)
            )
        st.number_input("Working days a year", 1, 366, width=170, **_term("working_days", terms.working_days))
        if (factor := yearly.co2_factor(kept.problem, terms)) is not None:
            st.number_input("CO₂ (kg a km)", 0.0, step=0.05, width=150, **_term("co2", factor))
        st.download_button(
            "Download paper",
            # From what is saved at the click, which may itself have committed a field.
            as_saved,
            file_name(f"{session.project().name} paper", ".html"),
            "text/html",
            type="primary",
            icon=":material/download:",
            help="One file that opens without a network. Print it from your browser to get an A4 PDF.",
            on_click="ignore",
        )
    st.iframe(paper.paper_page(study, terms, what_if.is_outdated(session.project(), kept)), height=500)


def _term(name: str, saved: object) -> dict[str, Any]:
    def save(value: object) -> None:
        session.change(
            lambda latest: what_if.with_entries(latest, terms=latest.what_if.terms.replace(**{name: value})),
            "change the paper for the board",
        )

    return fields.field(f"paper-{name}", saved, save)
