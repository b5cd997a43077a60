"""Present: the chosen plan, its report for stakeholders, and the files for the drivers."""

from functools import partial

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from hedgeroute.decide.explain import plan_labels
from hedgeroute.present import report
from hedgeroute.present.exports import FORMATS, obstacle
from hedgeroute.present.scene import plan_scene
from hedgeroute.present.verdict import suggested
from hedgeroute.readers.limits import MEGABYTE, MOST_BYTES
from hedgeroute.readers.plans import read_plans
from hedgeroute.readers.source import Source
from hedgeroute.result import Plan, Result
from hedgeroute.text import file_name
from hedgeroute.wording import formats
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.map_view import show_map
from hedgeroute_dashboard.roads_panel import named_server
from hedgeroute_dashboard.views import projector


def show() -> None:
    pool = session.pool()
    if not pool.plans:
        widgets.heading("Present", "A report for stakeholders, and sheets for the drivers.")
        widgets.no_plans("Once there are plans, this page writes the report and the drivers' sheets.")
        return
    chosen = session.project().chosen
    plan, why = (pool.plan(chosen), "") if chosen else suggested(pool)
    if st.session_state.get("projecting"):
        projector.show(pool, [plan, *map(pool.plan, _alternatives(pool, plan))], _title())
        return

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.title("Present", anchor=False, width="content")
        _choose_plan(pool, plan)
        st.caption(f"Suggested: {why}." if why else "Your chosen plan.", width="stretch")
        st.button("Projector view", icon=":material/co_present:", on_click=projector.switch, args=(True,))
    projector.show_verdict(pool, plan)
    on_map, for_stakeholders, for_drivers = st.columns([4, 4.2, 2.8])
    with on_map, st.container(key="present-stage"):
        show_map(plan_scene(pool.problem, plan, server=named_server()), "present-map", height=410)
    with for_stakeholders, st.container(border=True, gap="xsmall"):
        _report(pool, plan, is_chosen=not why)
    with for_drivers, st.container(key="hand-over", border=True):
        _hand_over(pool, plan)


def _captions(pool: Result) -> dict[str, str]:
    """By id, the likeliest picks first."""
    project, labels = session.project(), plan_labels(pool.plans)
    liked = {*project.stars, *project.shortlist}
    captions = {}
    for plan in sorted(
        pool.plans, key=lambda plan: (plan.id not in liked, not plan.on_front, plan.metrics["cost"])
    ):
        sure = formats.sureness(plan.metrics)
        facts = [f"cost {formats.plan_metric(plan, 'cost', pool.problem)}", " ".join(sure or ()).lower()]
        facts.append(labels[plan.id] if labels[plan.id] != "alternative" else "")
        name = f"{plan.name} ({plan.id})" if plan.name else formats.plan_title(plan)
        captions[plan.id] = f"{'★ ' * (plan.id in project.stars)}{name}: {', '.join(filter(None, facts))}"
    return captions


def _choose_plan(pool: Result, plan: Plan) -> None:
    captions = _captions(pool)
    st.selectbox(
        "Plan to present",
        captions,
        format_func=captions.__getitem__,
        label_visibility="collapsed",
        width=480,
        **fields.field("presented-plan", plan.id, lambda plan_id: session.update(chosen=plan_id)),
    )


def _title() -> str:
    return session.recall("report title") or session.project().name


def _alternatives(pool: Result, plan: Plan) -> list[str]:
    """The planner's own picks; else the starred plans and the shortlist."""
    project = session.project()
    picks = session.recall("report alternatives")
    if picks is None:
        picks = [*project.stars, *project.shortlist] or report.usual_alternatives(pool, plan)
    known = (other for other in dict.fromkeys(picks) if other in project.plan_by_id and other != plan.id)
    return list(known)[: report.MOST_ALTERNATIVES]


def _report(pool: Result, plan: Plan, is_chosen: bool) -> None:
    top = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
    top.subheader("Report", anchor=False, width="content")
    title = st.text_input("Title", max_chars=120, **fields.entry("report title", _title()))
    note = st.text_area(
        "Note",
        placeholder="Why this plan, in your own words. It goes on the first page.",
        height=68,
        label_visibility="collapsed",
        **fields.entry("report note", session.recall("report note", "")),
    )
    captions = {other: text for other, text in _captions(pool).items() if other != plan.id}
    alternatives = st.multiselect(
        "Alternatives to show beside it",
        captions,
        format_func=captions.__getitem__,
        max_selections=report.MOST_ALTERNATIVES,
        placeholder="None",
        **fields.entry("report alternatives", _alternatives(pool, plan)),
    )
    sections = st.pills(
        "Sections",
        report.SECTIONS,
        format_func=report.SECTIONS.__getitem__,
        selection_mode="multi",
        **fields.entry("report sections", session.recall("report sections", list(report.SECTIONS))),
    )
    # A download button here would miss a note that is committed by the very click on it.
    if top.button("Make report", type="primary", icon=":material/description:"):
        with st.spinner("Writing the report"):
            page = report.report_page(
                projector.with_tests(pool),
                plan.id if is_chosen else None,
                alternatives,
                sections,
                title or "",
                note or "",
                named_server(),
            )
        _preview(page, file_name(f"{title} report", ".html"))


@st.dialog("Report", width="large")
def _preview(page: str, name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download report",
            page,
            name,
            "text/html",
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
        st.caption("One file that opens without a network. Print it from your browser to get an A4 PDF.")
    st.iframe(page, height=540)


def _hand_over(pool: Result, plan: Plan) -> None:
    st.subheader("Hand over", anchor=False)
    stem = f"{session.project().name} {plan.name or plan.id}"
    sheets, tables = st.container(), st.container(horizontal=True, gap="xsmall")
    for suffix, kind in FORMATS.items():
        reason, for_drivers = obstacle(suffix, pool.problem), suffix == ".html"
        (sheets if for_drivers else tables).download_button(
            kind.label,
            partial(kind.write, pool, plan),
            file_name(f"{stem} driver sheets" if for_drivers else stem, suffix),
            kind.media_type,
            icon=":material/print:" if for_drivers else None,
            help=reason or kind.purpose,
            disabled=bool(reason),
            on_click="ignore",
            width="stretch",
        )
    tables.download_button(
        "Result file",
        pool.to_json,
        "result.json",
        "application/json",
        help="The result file: the problem, the settings and every plan, for the command line.",
        on_click="ignore",
        width="stretch",
    )
    st.file_uploader(
        "Load an edited table as a new plan",
        ["xlsx", "csv", "sol"],
        max_upload_size=MOST_BYTES // MEGABYTE,
        help="Change the route and order columns of an exported table, or delete rows, and drop it here.",
        **fields.event(session.key("edited-table"), _load_edited),
    )


def _load_edited(file: UploadedFile | None) -> None:
    if file is None:
        return
    ids = session.add_plans(read_plans(Source(file.name, file.getvalue()), session.problem()), "Edited table")
    session.update(chosen=ids[0])
    session.toast(f"Loaded {file.name} as plan {ids[0]}, which is now the chosen one.")
