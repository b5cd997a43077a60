"""The list of options, beside their comparison or the one that is being edited."""

from functools import partial

import streamlit as st

from hedgeroute.decide.what_if.options import Option
from hedgeroute.decide.what_if.study import Outcome
from hedgeroute.present.what_if.change_words import described
from hedgeroute.problem.wording import formats
from hedgeroute.projects import what_if
from hedgeroute.projects.studies import KeptStudy
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.what_if import editor, findings


def show() -> None:
    project = session.project()
    listed, kept = project.what_if.listed, project.what_if.options
    faults = [
        common.remembered(("fault", own), partial(what_if.fault_of, project.problem, own)) for own in listed
    ]
    is_current = bool(
        kept and what_if.has_the_options(project, kept) and not what_if.is_outdated(project, kept)
    )
    is_current = is_current and not (kept and kept.study.stopped)
    _show_offers()
    in_a_list, beside = st.columns([1, 2.15], gap="medium")
    with in_a_list, st.container(gap="xsmall"):
        st.button(
            "Compare with twice the effort" if is_current else "Compare with today",
            type="secondary" if is_current else "primary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=not listed or any(faults) or session.job().is_pending,
            help="A longer search may settle what is too close to call." if is_current else None,
            on_click=fields.action(_compare, kept if is_current else None),
        )
        for position, (option, fault) in enumerate(zip(listed, faults, strict=True)):
            _show_card(position, option, fault, what_if.outcome_of(project, option))
    # Streamlit leaves old elements in sight until a run ends. A slot for each part clears the other at once.
    for_editing, for_findings = beside.empty(), beside.empty()
    if (in_hand := editor.position()) is not None:
        with for_editing.container(border=True):
            editor.show(in_hand, listed[in_hand])
        return
    with for_findings.container():
        findings.show_mishap()
        if kept:
            findings.show("options", kept, is_list_changed=not what_if.has_the_options(project, kept))
        elif not session.job().is_pending:
            text = "Press Compare with today." if listed else "Add a few options with the buttons above."
            st.info(
                f"{text} Each is planned afresh, and driven on the same simulated days as today's fleet.",
                icon=":material/touch_app:",
            )


def _show_offers() -> None:
    taken = {own.changes for own in session.project().what_if.listed}
    with st.container(horizontal=True, gap="xsmall"):
        for option in what_if.usual_options(session.project().problem):
            st.button(
                markdown(option.name),
                help=markdown(described(option, session.project().problem)),
                disabled=option.changes in taken,
                on_click=fields.action(_add, option),
            )
        st.button("Another option", icon=":material/add:", on_click=fields.action(_start_one))


def _show_card(position: int, option: Option, fault: str, outcome: Outcome | None) -> None:
    with st.container(border=True, gap="xxsmall", key=f"option-card-{position}"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.markdown(f"**{markdown(option.name)}**", width="stretch")
            for label, save, which in (("Edit", editor.open_on, position), ("Remove", _remove, option.name)):
                # By name, so that the second half of a double click does not reach the next option.
                key = f"{label}-{option.name}"
                st.button(label, key, type="tertiary", on_click=fields.action(save, which))
        if fault:
            st.markdown(f":red[{markdown(fault)}]")
            return
        words = described(option, session.project().problem) or "It changes nothing yet"
        said = [f"{words}."] if words != option.name else []
        if option.investment:
            said.append(f"Investment: {formats.money(option.investment, session.project().problem)}.")
        if said := [*said, outcome.verdict, *outcome.notes] if outcome else said:
            st.caption(markdown(" ".join(said)))


def _add(option: Option) -> None:
    session.change(lambda latest: what_if.with_option(latest, option), f"add the option “{option.name}”")


def _start_one() -> None:
    session.change(what_if.with_option, "add an option")
    editor.open_on(len(session.project().what_if.listed) - 1)


def _remove(name: str) -> None:
    session.change(lambda latest: what_if.without_option(latest, name), f"remove the option “{name}”")
    editor.open_on(None)


def _compare(again: KeptStudy | None) -> None:
    editor.open_on(None)
    findings.start("options", what_if.with_twice_the_work(session.project(), again) if again else None)
