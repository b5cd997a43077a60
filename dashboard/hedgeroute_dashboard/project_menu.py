"""The menu in the header: switch, rename, download, open and delete projects."""

import streamlit as st

from hedgeroute.errors import InputError
from hedgeroute.intake.samples import SAMPLES
from hedgeroute.runs.project import SUFFIX, Project
from hedgeroute.runs.store import Store
from hedgeroute.text import file_name, markdown, one_line
from hedgeroute_dashboard import session

_LONGEST_LABEL = 28


def show() -> None:
    project = session.project()
    label = project.name if len(project.name) <= _LONGEST_LABEL else project.name[: _LONGEST_LABEL - 1] + "…"
    with st.container(key="project-menu"):
        menu = st.popover(markdown(label), icon=":material/folder_open:", key=session.key("menu"))
    with menu, st.container(width=380):
        name_key = session.key("project-name")
        st.text_input(
            "Project name", project.name, max_chars=120, key=name_key, on_change=_rename, args=(name_key,)
        )
        st.caption("Every change is saved on this computer as you make it.")
        with st.container(horizontal=True):
            name = file_name(project.name, SUFFIX)
            st.download_button(
                "Download", project.to_json, name, icon=":material/download:", on_click="ignore"
            )
            st.button("Make a copy", icon=":material/content_copy:", on_click=_open_copy, args=(project,))
            st.button("Delete", icon=":material/delete:", on_click=_delete)
        _ways_to_open()


def _ways_to_open() -> None:
    names = {entry.id: entry.name for entry in Store().entries() if entry.id != session.project_id()}
    saved, sample, file = (session.key(f"open-{way}") for way in ("saved", "sample", "file"))
    if names:
        st.selectbox(
            "Open a saved project",
            names,
            None,
            lambda id_: one_line(names[id_]),
            key=saved,
            on_change=_open_saved,
            args=(saved,),
        )
    st.selectbox(
        "Start from a sample",
        list(SAMPLES),
        None,
        lambda name: SAMPLES[name].title,
        key=sample,
        on_change=lambda: session.open_sample(st.session_state[sample]),
    )
    st.file_uploader("Open a project file", key=file, on_change=_open_file, args=(file,))
    st.caption("To start from your own customers, upload them on the Customers page.")


def _rename(key: str) -> None:
    session.update(name=one_line(st.session_state[key]).strip() or session.project().name)


def _open_copy(project: Project) -> None:
    session.open_project(Store().create(project))


def _open_saved(key: str) -> None:
    try:
        session.open_project(st.session_state[key])
    except InputError as error:
        session.warn(f"{error} It has been left untouched.")
        session.reset_widgets()


def _open_file(key: str) -> None:
    if upload := st.session_state[key]:
        try:
            _open_copy(Project.from_json(upload.getvalue(), upload.name))
        except InputError as error:
            session.warn(str(error))
            session.reset_widgets()


def _delete() -> None:
    name, kept = session.project().name, Store().delete(session.project_id())
    session.warn(f"Deleted '{name}'. To get it back, open the file {kept}.")
    session.open_latest()
