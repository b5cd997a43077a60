"""The script that Streamlit runs: the frame around every page."""

import logging
from pathlib import Path

import streamlit as st

from hedgeroute.inputs.preview import without_flags
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import (
    component,
    fields,
    grids,
    navigation,
    progress,
    project_menu,
    road_job,
    session,
    unapplied,
    undo_buttons,
    widgets,
)
from hedgeroute_dashboard.customers import preview
from hedgeroute_dashboard.internals import drawn, markup, memory
from hedgeroute_dashboard.week import day_picker

ASSETS = Path(__file__).with_name("assets")


def main() -> None:
    page = navigation.current_page()
    st.set_page_config(page_title=f"{page.title} · Hedgeroute", page_icon=ASSETS / "icon.svg", layout="wide")
    st.logo(str(ASSETS / "logo.svg"), size="large")
    st.html(ASSETS / "app.css")
    markup.load_scripts()
    news = None
    header = st.container(key="header", horizontal=True, vertical_alignment="center", gap="xsmall")
    steps = header.container(horizontal=True, gap=None, width="content")
    try:
        with widgets.refusals():
            session.refresh()
            drawn.begin_run(page.title)
            road_job.collect()
            navigation.keep_in_address(session.project_id(), session.is_exploring())
            with header:
                project_menu.show()
            # Always one element, so that what comes and goes in it does not redraw the maps below.
            with (news := st.container()):
                _show_news()
                if page.title not in ("Customers", "Today"):  # which show the upload itself
                    preview.show_reminder()
                day_picker.show(page.title)
            unapplied.begin_run()
            page.run()
    except Exception:
        logging.getLogger("hedgeroute").exception("The %s page failed", page.title)
        saved = "" if session.not_saved() else "Your work is saved: reload to carry on. "
        st.error(
            f"Something went wrong on this page. {saved}The terminal has the details.",
            icon=":material/error:",
        )
    if news:
        with steps:
            undo_buttons.show()
        with news:  # only now is it known which forms the page has drawn, and what it has tried to save
            project_menu.show_what_is_not_saved()
            unapplied.show_reminders()
            fields.end_run()
            grids.end_run()
            _show_toasts()  # those of the gestures that the page has taken
        component.preload()
    memory.set_libraries_aside()


def _show_news() -> None:
    warnings, _ = session.news()
    for warning in warnings:
        st.warning(markdown(without_flags(warning)), icon=":material/info:")
    warnings.clear()
    _show_toasts()
    if run := session.ended_run():
        progress.show_ending(run)
    progress.show_bar()
    road_job.show_bar()


def _show_toasts() -> None:
    _, toasts = session.news()
    for message, icon in toasts:
        st.toast(markdown(message), icon=icon)
    toasts.clear()


main()
