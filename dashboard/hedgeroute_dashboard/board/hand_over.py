"""The content of the Hand over dialog: the files for drivers, loaders, customers and other programs."""

from typing import Any

import streamlit as st
from streamlit.typing import UploadedFile

from hedgeroute.decide.day.loading import delivers
from hedgeroute.inputs.formats.plans import read_plans
from hedgeroute.inputs.tables.limits import MEGABYTE, MOST_BYTES
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present.handover.customer_windows import times_are_known
from hedgeroute.present.handover.driver_files import LOADING, PHONE, SHEETS
from hedgeroute.present.handover.exports import FORMATS, obstacle
from hedgeroute.present.handover.naming import route_file_name, route_title
from hedgeroute.present.handover.version import plan_version
from hedgeroute.problem.result import Plan
from hedgeroute.problem.roster import numbered
from hedgeroute.problem.wording import formats
from hedgeroute.projects.handover import Handover, differs_from_the_day, under_present_name
from hedgeroute.projects.project import Project
from hedgeroute.util.text import counted, file_name, left_to_right, markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common

_AREA, _LOADED = "hand-over", "plan loaded from a table"
_TIMES_ARE_KNOWN = "Driving and service times are taken as known, so real days will vary more."
_BUTTON_PIXELS = 230
_ROUTES_A_PAGE = 12  # `internals.downloads` keeps only so many buttons working
_ICONS = {
    SHEETS: ":material/print:",
    PHONE: ":material/smartphone:",
    ".zip": ":material/folder_zip:",
    LOADING: ":material/pallet:",
    ".windows.xlsx": ":material/schedule:",
    ".xlsx": ":material/table:",
}
_FOR_ONE_DRIVER = {SHEETS: "Print", PHONE: "Phone", LOADING: "Loading"}


def show(project: Project, plan: Plan) -> None:
    """`plan` is the project's chosen plan, or else its suggested one."""
    if session.state().pop(_LOADED, plan.id) != plan.id:
        st.rerun()  # only the dialog has run, and the page behind it still shows the plan before
    shown = Handover(project, plan=plan)
    plan, problem = shown.plan, shown.day.problem if shown.day else project.problem
    with st.container(key=_AREA, gap="xsmall"):
        st.caption(
            markdown(f"{formats.plan_title(plan)} · Version {plan_version(problem, plan)}"),
            help="It is printed on the sheets. A sheet with another version was made from other routes or data.",
        )
        common.show_faults(plan.replace(notes=()), problem, most=12)
        if shown.day:
            st.info("These files have the routes of the day under way, which have changed since the morning.")
        elif differs_from_the_day(project, plan):
            st.warning("The day under way has other routes than these files. Its sheets are on Today.")
        for suffix in (SHEETS, PHONE, ".zip"):
            _offer(shown, suffix)
        with st.expander("One driver at a time"):
            _by_driver(shown)
        _offer(shown, LOADING)
        are_known = times_are_known(project.problem, shown.pool.settings)
        _offer(shown, ".windows.xlsx", _TIMES_ARE_KNOWN if are_known else "")
        _offer(shown, ".xlsx")
        with st.expander("Formats for other programs"):
            _other_formats(shown)
        with st.expander("Load an edited table"):
            st.file_uploader(
                "Change the route and order columns of the Excel or CSV table, and drop it here as a new plan.",
                ["xlsx", "csv", "sol"],
                max_upload_size=MOST_BYTES // MEGABYTE,
                **fields.event(session.key("edited-table"), _load_edited, _AREA),
            )
            fields.show_refusal(_AREA)


def _offer(shown: Handover, suffix: str, caveat: str = "") -> None:
    kind, reason = FORMATS[suffix], obstacle(suffix, shown.project.problem)
    # No file is named after the plan, since another tab may choose another before the click.
    stem = f"{shown.project.title} driver sheets" if suffix == SHEETS else shown.project.title
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.download_button(
            kind.label,
            type="primary" if suffix == SHEETS else "secondary",
            icon=_ICONS.get(suffix),
            disabled=bool(reason),
            width=_BUTTON_PIXELS,
            **_download(shown, suffix, file_name(stem, suffix)),
        )
        st.caption(reason or f"{kind.purpose} {caveat}", width="stretch")


def _by_driver(shown: Handover) -> None:
    problem = under_present_name(shown.project, shown.pool).problem
    routes = [(number, route) for number, route in numbered(problem, shown.plan).items() if route.stops]
    if len(routes) > _ROUTES_A_PAGE:
        parts = (routes[first : first + _ROUTES_A_PAGE] for first in range(0, len(routes), _ROUTES_A_PAGE))
        pages = {" to ".join(dict.fromkeys(str(part[end][0]) for end in (0, -1))): part for part in parts}
        routes = pages[st.radio("Routes", list(pages), horizontal=True)]
    for number, route in routes:
        has_loads = delivers(problem, problem.vehicle_type(route.vehicle_type))
        title = f"{route_title(problem, number, route)} · {counted(len(route.stops), 'stop')}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            for suffix, label in _FOR_ONE_DRIVER.items():
                if suffix != LOADING or has_loads:
                    name = route_file_name(problem, number, route, suffix)
                    st.download_button(label, icon=_ICONS[suffix], **_download(shown, suffix, name, number))
            st.markdown(markdown(left_to_right(title)), width="stretch")


def _other_formats(shown: Handover) -> None:
    for suffix in (".csv", ".windows.csv", ".geojson", ".gpx", ".sol"):
        _offer(shown, suffix)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.download_button("Result file", width=_BUTTON_PIXELS, **_download(shown, ".json", "result.json"))
        st.caption("The problem, the settings and every plan, for the command line.", width="stretch")


def _download(shown: Handover, suffix: str, name: str, route: int | None = None) -> dict[str, Any]:
    """A button's arguments. Its file is made at the click, outside the tab's session, from what is saved then."""
    store, project_id = session.store(), session.project_id()
    return {
        "data": lambda: shown.as_saved_now(store, project_id).file(suffix, route),
        "file_name": name,
        "mime": FORMATS[suffix].media_type if suffix in FORMATS else "application/json",
        "key": f"download{suffix}-{route or 'all'}",
        "on_click": "ignore",
    }


def _load_edited(file: UploadedFile | None) -> None:
    if file is None:
        return
    ids = session.add_plans(
        read_plans(Source(file.name, file.getvalue()), session.project().problem), "Edited table"
    )
    session.update(chosen=ids[0])
    session.state()[_LOADED] = ids[0]
    session.toast(f"Loaded {file.name} as plan {ids[0]}, which is now the chosen one.")
