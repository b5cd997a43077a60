"""Pieces that several pages share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import streamlit as st

from hedgeroute.inputs.preview import without_flags
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import capital, markdown
from hedgeroute_dashboard import session
from hedgeroute_dashboard.navigation import page

_WATCH_SECONDS = 2


def heading(title: str, purpose: str, next_page: str | None = None) -> None:
    """A page's first line: its name, what it is for, and the way on."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", key="heading"):
        st.title(title, anchor=False, width="content")
        st.caption(purpose, width="stretch")
        if next_page:
            link(next_page, f"Next: {page(next_page).title}")


def link(name: str, label: str) -> None:
    st.page_link(page(name), label=label, icon=":material/arrow_forward:", icon_position="right")


def pointer(text: str, name: str, label: str, is_warning: bool = False) -> None:
    """Plain text, with a link to the page where the matter is dealt with."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        (st.warning if is_warning else st.info)(markdown(text), icon=":material/info:")
        link(name, label)


def tabs(parts: Mapping[str, Callable[..., None]], key: str, *arguments: object) -> None:
    """By title. Only the open tab is drawn, and its function gets the `arguments`."""
    for tab, show in zip(st.tabs(list(parts), key=key, on_change="rerun"), parts.values(), strict=True):
        if tab.open:
            with tab:
                show(*arguments)


def no_plans(purpose: str) -> None:
    """The empty state of a page that needs plans."""
    with st.container(border=True):
        st.subheader("No plans yet", anchor=False)
        st.write(purpose)
        if st.button("Go to Solve", type="primary"):
            st.switch_page(page("solve"))


@st.fragment(run_every=_WATCH_SECONDS)
def watch_other_tabs() -> None:
    if session.is_outdated():
        st.rerun()


@contextmanager
def refusals() -> Iterator[None]:
    """Shows refused input as a message in place, and lets the rest of the page go on."""
    try:
        yield
    except InputError as error:
        message = without_flags(str(error))
        st.error(markdown(capital(message)), icon=":material/error:")
