"""File pickers."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from hedgeroute.problem.problem import Problem
from hedgeroute.readers.limits import MEGABYTE, MOST_BYTES
from hedgeroute.readers.source import Source
from hedgeroute.readers.table import Dialect
from hedgeroute_dashboard import session
from hedgeroute_dashboard.customers import edits


def pick(label: str, key: str, **options: Any) -> Source | None:
    st.file_uploader(label, key=key, max_upload_size=MOST_BYTES // MEGABYTE, **options)
    return picked(key)


def picked(key: str) -> Source | None:
    upload = st.session_state.get(key)
    return Source(upload.name, upload.getvalue()) if upload else None


def side_file(
    label: str, area: str, read: Callable[[Problem, Source, Dialect], Problem], **options: Any
) -> None:
    """A file that changes the current problem as soon as it is picked."""
    key = edits.key(f"upload-{label}")

    def load() -> None:
        if source := picked(key):
            edits.apply(lambda problem: read(problem, source, Dialect(notify=session.warn)), area)

    pick(label, key, on_change=load, **options)
