"""What each customer costs in the plan in hand, as a map and a table."""

from functools import partial

import pandas as pd
import streamlit as st

from hedgeroute.decide.what_if.cost_to_serve import cost_to_serve
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.present.words import serving_costs
from hedgeroute.problem.wording import formats
from hedgeroute.projects.desk import rater_of
from hedgeroute.projects.handover import Handover
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common, suggestion
from hedgeroute_dashboard.map_view import show_map

_HEIGHT = 460


def show() -> None:
    project, pool = session.project(), session.pool()
    problem, plan = project.problem, Handover.of(project, suggestion.advice(pool)).plan
    with st.spinner("Sharing out the day's cost"):
        served = common.remembered(
            ("cost to serve", plan.key), partial(cost_to_serve, rater_of(project), plan)
        )
    st.markdown(
        f"**{markdown(formats.plan_title(plan))}.** {markdown(serving_costs.sentence(problem, served))}"
    )
    on_map, in_table = st.columns([2, 3], gap="medium")
    with on_map:
        shades, notes = serving_costs.on_the_map(problem, served)
        losing = [own.stop for own in served if own.revenue is not None and own.revenue < own.cost]
        scene = customer_scene(problem, shades=shades, notes=notes, flagged=losing)
        show_map(scene, session.key("cost-map"), _HEIGHT, fills=True)
        st.caption(
            "Darker costs more. A red ring earns less than it costs." if losing else "Darker costs more."
        )
    with in_table:
        titles = {"": "Each customer"} | {name: f"By {name}" for name in serving_costs.columns(problem)}
        column = session.recall("grouping of customers", "")
        column = column if column in titles else ""
        st.selectbox(
            "Sum by",
            label_visibility="collapsed",
            width=260,
            **fields.entry("grouping of customers", column, titles),
        )
        rows = (
            serving_costs.summed_rows(problem, plan, served, column)
            if column
            else serving_costs.customer_rows(problem, served)
        )
        figures = {name: st.column_config.NumberColumn(format="%.2f") for name in serving_costs.FIGURES}
        st.dataframe(
            pd.DataFrame(rows), hide_index=True, height="stretch", column_config=figures, placeholder=""
        )
        unit = formats.cost_unit(problem)
        st.caption(markdown(f"{f'In {unit} a day. ' if unit else ''}{serving_costs.METHOD}"))
