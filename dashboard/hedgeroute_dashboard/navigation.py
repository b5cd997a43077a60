"""The pages, in the order of the work."""

from importlib import import_module

import streamlit as st

# They have no icons, as Streamlit would make the browser fetch each from Google, for a favicon.
PAGES = ("customers", "uncertainty", "solve", "compare", "routes", "what_if", "present", "today")


def page(name: str) -> st.Page:
    """For `st.page_link` and `st.switch_page`. A page's code is imported when it is first shown."""

    def show() -> None:
        import_module(f"hedgeroute_dashboard.views.{name}").show()

    title, address = name.replace("_", " ").capitalize(), name.replace("_", "-")
    return st.Page(show, title=title, url_path=address, default=name == "customers")


def current_page() -> st.Page:
    former = st.Page(_explore, title="Solve", url_path="explore", visibility="hidden")
    return st.navigation([*map(page, PAGES), former], position="top")


def _explore() -> None:
    """An address of earlier releases. A switch of page from here would trap the browser's Back button."""
    import_module("hedgeroute_dashboard.views.solve").show_unfolded()


def keep_in_address(project_id: str) -> None:
    """So that a reload shows the same project. Only a widget's part of the address outlasts a change of page."""
    if "project" not in st.session_state:  # a widget's first value is not written to the address
        st.query_params["project"] = project_id
    st.session_state["project"] = project_id
    with st.container(key="address"):
        st.text_input("Project id", key="project", bind="query-params")
