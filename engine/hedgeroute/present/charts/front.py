"""The front as a Plotly chart."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from hedgeroute.analysis.pool.dominance import front_flags
from hedgeroute.analysis.pool.soundness import fails_on_most_days
from hedgeroute.present import colours
from hedgeroute.present.charts.labels import hint, place_labels
from hedgeroute.present.maps.positions import Point
from hedgeroute.problem.metrics import LEVEL_METRICS, METRICS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.result import Plan
from hedgeroute.problem.settings import Settings
from hedgeroute.problem.wording import formats
from hedgeroute.util import text

CHART_CONFIG = {"showSendToCloud": False, "displaylogo": False, "displayModeBar": False}
SIMULATED_AXES = ("good_days", "average_cost")
_NARROW_PLOT = 380
_LABEL_SIZE = 13


def default_axes(plans: Sequence[Plan], settings: Settings) -> tuple[str, str]:
    """The metrics across and up: what was traded, else whatever best tells the plans apart."""
    common = [name for name in formats.shown_metrics(plans) if all(name in plan.metrics for plan in plans)]
    varying = [name for name in common if len({plan.metrics[name] for plan in plans}) > 1]
    traded = [name for name in settings.front_metrics if name in common]
    if varying:  # an objective on which all plans tie would draw them in one line
        traded = [name for name in traded if name in varying]
    others = [name for name in (*LEVEL_METRICS, "recourse", "skip_penalty", "longest") if name in varying]
    if len(traded) < 2 and "good_days" in varying:
        return SIMULATED_AXES
    if len(traded) < 2 and not set(others) - {
        "longest"
    }:  # plans of much the same cost, which differ for the drivers
        others = [name for name in ("hours_range", "overlap") if name in varying] + others
    up, across, *_ = dict.fromkeys((*traded, "cost", *others, "longest"))
    return across, up


def headline_axes(plans: Sequence[Plan], settings: Settings) -> tuple[str, str]:
    """For a chart beside the suggestion: its two figures, unless the user asked to trade objectives."""
    shares = {plan.metrics.get("good_days") for plan in plans}
    if len(settings.objectives) == 1 and len(shares) > 1 and None not in shares:
        return SIMULATED_AXES
    return default_axes(plans, settings)


def in_the_frame(plans: Sequence[Plan], axes: Sequence[str], kept: Collection[str]) -> list[Plan]:
    """On simulated days one hopeless plan would squeeze all the others into a corner. The `kept` ones always stay."""
    return that_work(plans, kept) if set(axes) == set(SIMULATED_AXES) else list(plans)


def that_work(plans: Sequence[Plan], kept: Collection[str]) -> list[Plan]:
    """With the `kept` ones. All, if that leaves too few to scale a chart by."""
    working = [
        plan
        for plan in plans
        if plan.id in kept or not (plan.shortfall[0] or plan.violations or fails_on_most_days(plan))
    ]
    return working if working[1:] else list(plans)


def best_trade_offs(plans: Sequence[Plan], axes: Sequence[str]) -> set[str]:
    """The ids of the plans on the front. Simulated days have a front of their own, which is not the search's."""
    is_simulated = set(axes) == set(SIMULATED_AXES)
    flags = front_flags(plans, axes) if is_simulated and plans else [plan.on_front for plan in plans]
    return {plan.id for plan, is_best in zip(plans, flags, strict=True) if is_best}


def front_chart(
    plans: Sequence[Plan],
    problem: Problem,
    x: str,
    y: str,
    *,
    selected: Collection[str] = (),
    labels: Mapping[str, str] | None = None,
    height: int = 380,
) -> go.Figure:
    """Front plans in colour, others in grey, hollow ones that fail on most days, and red ones with a fault.

    By plan id, `selected` plans get a ring and `labels` are written beside theirs. Each point's
    `customdata` is `[plan id]`.
    """
    plans = sorted((p for p in plans if x in p.metrics and y in p.metrics), key=lambda p: p.metrics[x])
    complete = [plan for plan in plans if not plan.shortfall[0] and not plan.violations]
    best = best_trade_offs(plans, (x, y))
    failing = sorted(filter(fails_on_most_days, complete), key=lambda plan: plan.id in best)
    working = [plan for plan in complete if not fails_on_most_days(plan)]
    edges = [colours.ACCENT if plan.id in best else colours.MUTED for plan in failing]
    hollow = {"color": "white", "symbol": "triangle-down", "line": {"color": edges, "width": 2}}
    groups: list[tuple[str, list[Plan], dict[str, Any]]] = [
        ("Other plans", [p for p in working if p.id not in best], {"color": colours.MUTED, "opacity": 0.6}),
        ("Fails on most days", failing, hollow),
        ("Best trade-offs", [p for p in working if p.id in best], {"color": colours.ACCENT}),
        (
            "Leaves stops unserved",
            [plan for plan in plans if plan.shortfall[0]],
            {"color": colours.ALERT, "symbol": "x"},
        ),
        (
            "Breaks a limit",
            [plan for plan in plans if plan.violations and not plan.shortfall[0]],
            {"color": colours.ALERT, "symbol": "square"},
        ),
    ]
    figure = go.Figure()
    for name, members, marker in groups:
        if members:
            figure.add_scatter(
                name=name,
                x=[plan.metrics[x] for plan in members],
                y=[plan.metrics[y] for plan in members],
                customdata=[[plan.id] for plan in members],
                hovertext=[_hover(plan, problem, (y, x)) for plan in members],
                hovertemplate="%{hovertext}<extra></extra>",
                mode="markers",
                # Where marks overlap Plotly picks the smallest, even a hidden one; among equals, the one on top.
                marker={"size": 11, "line": {"color": "white", "width": 1}} | marker,
                unselected={"marker": {"opacity": marker.get("opacity", 1)}},
            )
    if ringed := [plan for plan in plans if plan.id in selected]:
        figure.add_scatter(
            x=[plan.metrics[x] for plan in ringed],
            y=[plan.metrics[y] for plan in ringed],
            customdata=[[plan.id] for plan in ringed],
            mode="markers",
            marker={"symbol": "circle-open", "size": 22, "color": colours.HIGHLIGHT, "line": {"width": 3}},
            unselected={"marker": {"opacity": 1}},
            hoverinfo="skip",
            showlegend=False,
        )
    figure.update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        xaxis=metric_axis(x, problem),
        yaxis=metric_axis(y, problem),
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        hovermode="closest",
        uirevision=f"{x} {y}",
    )
    if labels and plans:
        _write_labels(figure, {plan.id: (plan.metrics[x], plan.metrics[y]) for plan in plans}, labels, height)
    return figure


def metric_axis(name: str, problem: Problem) -> dict[str, Any]:
    ticks: dict[str, dict[str, Any]] = {"chance": {"tickformat": ".1~%"}, "count": {"dtick": 1}}
    title = text.plotly(formats.metric_title(name, problem))
    usual = {"title": title, "zeroline": False, "automargin": True, "tickformat": ",~f"}
    return usual | ticks.get(METRICS[name].unit, {})


def _write_labels(
    figure: go.Figure, points: Mapping[str, Point], labels: Mapping[str, str], height: int
) -> None:
    # The plot's size is known only in the browser, so labels are placed for a small one that may be stretched.
    size = np.array([_NARROW_PLOT, max(height - 115, 100)])
    values = np.array(list(points.values()))
    least, most = values.min(axis=0), values.max(axis=0)
    extent = np.where(most - least > 1e-9, most - least, np.maximum(np.abs(most), 1e-3) / 2)
    low, high = least - extent * (0.06, 0.08), most + extent * (0.06, 0.18)
    # Left to itself, Plotly would make room for the labels, and so move the marks under them.
    figure.update_layout(xaxis_range=[low[0], high[0]], yaxis_range=[low[1], high[1]])
    pixels = np.abs((values - (low[0], high[1])) / (high - low)) * size
    marks = {plan_id: (across, down) for plan_id, (across, down) in zip(points, pixels.tolist(), strict=True)}
    texts = {plan_id: label for plan_id, label in labels.items() if plan_id in points}
    box = ((0, 8), (size[0], size[1] - 8))
    for label in place_labels(texts, marks, box, _LABEL_SIZE, widest=2.2, tallest=1.25):
        figure.add_annotation(
            x=points[label.id][0],
            y=points[label.id][1],
            ax=label.at[0] - marks[label.id][0],
            ay=label.at[1] - marks[label.id][1],
            text="<br>".join(map(text.plotly, label.lines)),
            font={"color": colours.INK, "size": _LABEL_SIZE},
            standoff=7,
            arrowhead=0,
            arrowcolor=colours.MUTED,
            arrowwidth=1,
        )


def _hover(plan: Plan, problem: Problem, axes: tuple[str, str]) -> str:
    names = (
        name for name in dict.fromkeys((*axes, "cost", *SIMULATED_AXES, "vehicles")) if name in plan.metrics
    )
    lines = [f"{METRICS[name].label}: {formats.plan_metric(plan, name, problem)}" for name in names]
    if plan.unserved:
        lines.append(f"{text.counted(len(plan.unserved), 'stop')} not served")
    return "<br>".join([f"<b>{hint(formats.plan_title(plan))}</b>", *map(text.plotly, lines)])
