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
    upload = session.widget_value(key)
    return Source(upload.name, upload.getvalue()) if upload else None


def side_file(
    label: str, area: str, read: Callable[[Problem, Source, Dialect], Problem], **options: Any
) -> None:
    """A file that changes the current problem as soon as it is picked."""

    def edit(problem: Problem, upload: Any) -> Problem:
        if upload is None:
            return problem
        return read(problem, Source(upload.name, upload.getvalue()), Dialect(notify=session.warn))

    pick(label, **edits.event(f"upload-{label}", edit, area), **options)
