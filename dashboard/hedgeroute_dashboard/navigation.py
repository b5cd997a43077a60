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
    return st.navigation([*map(page, PAGES)], position="top")


def keep_in_address(project_id: str, is_exploring: bool) -> None:
    """So that a reload shows the same. Only a widget's part of the address outlasts a change of page."""
    if "project" not in st.session_state:  # a widget's first value is not written to the address
        st.query_params["project"] = project_id
    st.session_state["project"], st.session_state["explore"] = project_id, is_exploring
    with st.container(key="address"):
        st.text_input("Project id", key="project", bind="query-params")
        st.checkbox("Unfolded", key="explore", bind="query-params")
