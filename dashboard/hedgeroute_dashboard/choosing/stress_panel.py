"""The stress test of the compared plans."""

from collections.abc import Sequence

import streamlit as st

from hedgeroute.decide.advice.suggestion import Advice
from hedgeroute.present.charts.choice_charts import cost_spread_chart
from hedgeroute.present.maps.scene import plan_scene
from hedgeroute.present.words.choice_tables import trouble_rows
from hedgeroute.present.words.stress_figures import main_rows, stress_rows
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import session, widgets
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.map_view import show_map


def show(advice: Advice, plans: Sequence[Plan]) -> None:
    pool = advice.result
    if not (baseline := common.baseline(advice)):
        st.info(
            "Nothing is uncertain, so every day is the same. Say what may vary first.", icon=":material/info:"
        )
        widgets.link("uncertainty", "Go to Uncertainty")
        return
    *tested, typical = common.tested_with_baseline(advice, plans, baseline)
    rows = stress_rows(pool.problem, [*tested, typical])
    left, right = st.columns([2, 1], gap="medium")
    with left:
        st.subheader(f"The same {advice.days:,} days for every plan", anchor=False)
        common.show_figures([*tested, typical], main_rows(rows))
        st.caption(
            "Trouble is an overflow, a late stop or a late return. ± is the sampling error, at 95% confidence."
        )
        common.show_worth(pool.problem, typical, tested)
    with right:
        st.subheader("What a day costs", anchor=False)
        common.show_chart(cost_spread_chart([*tested, typical], pool.problem), "cost-spread")
        st.caption(
            "Half of the days fall in the box and 98% between the whiskers. The diamond is the average."
        )
    _show_causes(pool, [*tested, typical])
    with st.expander("All figures", key="stress-figures", on_change="rerun") as fold:
        if fold.open:
            common.show_figures([*tested, typical], rows)
    assumptions = dict.fromkeys(
        line for plan in (*tested, typical) for line in (plan.stress or {})["assumptions"]
    )
    with st.expander("What the test assumes"):
        common.show_list(assumptions)


def _show_causes(pool: Result, plans: list[Plan]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Where it goes wrong", anchor=False, width="content")
        position = st.segmented_control(
            "Plan to look into",
            range(len(plans)),
            default=0,
            required=True,
            format_func=lambda at: markdown(formats.plan_title(plans[at])),
            label_visibility="collapsed",
        )
    plan = plans[position]
    risks = {stop["stop"]: stop["overflow"] + stop["late"] for stop in (plan.stress or {})["stops"]}
    if not risks:
        st.success("No stop overflowed or was late on any day.", icon=":material/check_circle:")
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        shades = {stop: risk / max(risks.values()) for stop, risk in risks.items()}
        show_map(plan_scene(pool.problem, plan, shades=shades), session.key("trouble-map"), 440)
    with right:
        st.dataframe(
            trouble_rows(pool.problem, plan), hide_index=True, height=410 if len(risks) > 10 else "content"
        )
        st.caption("The share of days. The darker a stop on the map, the more often it goes wrong there.")
