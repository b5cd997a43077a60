"""Earlier runs, two of them compared, and plans brought in from a file."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from hedgeroute.inputs.formats.plans import read_plans
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present import colours
from hedgeroute.present.charts.front import CHART_CONFIG, metric_axis
from hedgeroute.problem.metrics import METRICS
from hedgeroute.problem.wording import formats
from hedgeroute.projects import changes
from hedgeroute.projects.comparison import Comparison, compare_runs
from hedgeroute.projects.project import Project, Run
from hedgeroute.util.text import counted, one_line
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.customers import uploads
from hedgeroute_dashboard.solving.settings_form import DEMAND_MODELS


def show_runs(project: Project) -> None:
    st.dataframe(pd.DataFrame(map(_run_row, reversed(project.runs))), hide_index=True, row_height=30)
    st.button(
        "Forget these runs",
        help="The next search starts afresh. Starred, named and chosen plans are kept.",
        disabled=session.job().is_running,
        on_click=fields.action(session.change, changes.without_unmarked_plans),
    )
    runs = {run.number: run for run in project.runs if run.front}
    if len(runs) < 2:
        st.caption("Solve again, perhaps with other settings, and you can compare two runs here.")
        return
    with st.container(horizontal=True):
        one, other = (
            runs[
                st.selectbox(
                    label,
                    list(runs),
                    len(runs) - back,
                    lambda n: one_line(f"Run {n}: {runs[n].label}"),
                    key=session.key(f"{label}-{max(runs)}"),
                    width=280,
                )
            ]
            for label, back in (("Compare", 2), ("With", 1))
        )
    _show_comparison(compare_runs(project, one, other), project)


def _run_row(run: Run) -> dict[str, str | int | float]:
    return {
        "Run": run.number,
        "What": run.label,
        "Demands": DEMAND_MODELS[run.settings.demand_model or "typical"],
        "Traded": _in_words(run.settings.front_metrics),
        "Plans": len(run.plans),
        "On its front": len(run.front),
        "Seconds": round(run.seconds, 1),
        "Ended": run.ending.capitalize(),
    }


def _in_words(metrics: tuple[str, ...]) -> str:
    return " · ".join(METRICS[name].label for name in metrics)


def _show_comparison(comparison: Comparison, project: Project) -> None:
    figures, chart = st.columns([2, 3], gap="medium")
    up, across, *_ = dict.fromkeys((*comparison.metrics, "cost", "longest"))
    figure = go.Figure()
    for side, rival, colour, symbol in zip(
        comparison.sides,
        comparison.sides[::-1],
        (colours.ACCENT, colours.HIGHLIGHT),
        ("circle-open", "diamond"),
        strict=True,
    ):
        with figures.container(horizontal=True):
            st.metric(
                f"Run {side.run.number}: hypervolume",
                formats.percent(side.volume),
                help="How much ground its plans gain, as a share of what both runs gain together. More is better.",
            )
            st.metric(
                f"Coverage of run {rival.run.number}",
                formats.percent(side.covers),
                help="The share of the other run's best plans that this run matches or beats.",
            )
        figure.add_scatter(
            x=[plan.metrics[across] for plan in side.plans],
            y=[plan.metrics[up] for plan in side.plans],
            name=f"Run {side.run.number}",
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 14 if symbol == "circle-open" else 8},
        )
    figures.caption(
        f"Both are priced under the current assumptions, and measured on: {_in_words(comparison.metrics)}"
    )
    figure.update_layout(
        height=280,
        margin={"l": 0, "r": 0, "t": 10, "b": 0},
        xaxis=metric_axis(across, project.problem),
        yaxis=metric_axis(up, project.problem),
    )
    chart.plotly_chart(figure, config=CHART_CONFIG, key="run-comparison")


def show_upload() -> None:
    st.caption("Your routes are priced under the current assumptions, and join the other plans.")
    key = session.key(f"plans-file-{session.state().get('plan-uploads', 0)}")
    label = "A table with the columns route and id, a .sol file or a result file"
    uploads.pick(label, key, _price, "own plans")
    fields.show_refusal("own plans")


def _price(upload: Source) -> None:
    plans = read_plans(upload, session.project().problem)
    if len(plans) == 1 and not plans[0].name:
        plans = [plans[0].replace(name=upload.name)]
    ids = session.add_plans(plans, upload.name)
    session.select(ids[:1])
    session.toast(f"Priced {counted(len(ids), 'plan')} from {upload.name}.")
    session.state()["plan-uploads"] = session.state().get("plan-uploads", 0) + 1
