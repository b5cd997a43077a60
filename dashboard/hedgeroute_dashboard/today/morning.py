"""Before anyone leaves: which plan goes out, and what familiar routes would cost."""

from functools import partial

import streamlit as st

from hedgeroute.decide.day.tomorrow import with_familiar
from hedgeroute.decide.replan.options import Option
from hedgeroute.present.charts.choice_charts import replan_chart
from hedgeroute.present.maps.scene import plan_scene
from hedgeroute.present.words import today
from hedgeroute.problem.result import Plan, Result
from hedgeroute.problem.wording import formats
from hedgeroute.problem.wording.headline import headline
from hedgeroute.projects import days
from hedgeroute.projects.handover import Handover
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, session, widgets
from hedgeroute_dashboard.choosing import common, suggestion
from hedgeroute_dashboard.map_view import show_map
from hedgeroute_dashboard.roads_panel import named_server
from hedgeroute_dashboard.today import closed_days, parts


def show() -> None:
    pool = session.pool()
    plan = Handover.of(session.project(), suggestion.advice(pool)).plan if pool.plans else None
    left, right = st.columns([2, 3], gap="medium")
    with left:
        if plan:
            if session.job().is_running:
                st.info(
                    "The search is still running, so this plan may change.", icon=":material/hourglass_top:"
                )
            _start(pool, plan)
        elif session.job().is_running:
            st.info("Today's routes are being planned.", icon=":material/hourglass_top:")
        else:
            widgets.no_plans("Once there is a plan, start the day here.")
        if plan and (earlier := days.earlier_plan(session.project())):
            _familiar(pool, earlier)
        with st.expander("Plan another day from a new file"):
            parts.pick_next_file()
        if pool.problem.past.days:
            with st.expander("Closed days", key=session.key("closed-days")):
                closed_days.show()
    with right:
        if plan:
            scene = plan_scene(pool.problem, plan, server=named_server())
            is_last = not pool.problem.past.days
            show_map(scene, session.key("morning-map"), 560 if is_last else 300, fills=is_last)
        parts.show_track_record()


def _start(pool: Result, plan: Plan) -> None:
    with st.container(border=True):
        which = "your chosen plan" if plan.id == session.project().chosen else "the suggested plan"
        st.subheader(markdown(f"{formats.plan_title(plan)}, {which}"), anchor=False)
        rated = suggestion.advice(pool).result.plan(plan.id)
        st.markdown(markdown(headline(rated, pool.problem, session.project().day_name)))
        parts.ask_if_tied()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Start the day", type="primary", on_click=fields.action(_begin, plan, area="today"))
            widgets.link("routes", "Choose another, or print its sheets")


def _begin(plan: Plan) -> None:
    begin = partial(days.begun, plan_id=plan.id, notify=parts.tell)
    session.change(begin, chosen=plan.id, problem=session.project().problem, today=None)


def _familiar(pool: Result, earlier: Plan) -> None:
    state, assumptions = session.state(), session.project().assumptions
    with st.container(border=True):
        st.subheader("Familiar routes", anchor=False)
        if state.get("familiar", (None,))[0] != assumptions:
            st.caption(
                "Drivers work best on routes that they know. See what it costs to stay near the last ones."
            )
            if st.button("Show the price of familiar routes"):
                with widgets.refusals(), common.searching("Searching near the earlier routes"):
                    state["familiar"] = (
                        assumptions,
                        with_familiar(pool, earlier, session.project().conditions)[1],
                    )
                    state["familiar pick"] = 0
                    st.rerun()
            return
        options: list[Option] = state["familiar"][1]
        picked = state["familiar pick"]
        if len(options) > 1:
            st.caption("Click a point: further left is more familiar, further down costs less.")
            chart = replan_chart(options, pool.problem, picked, 200)
            common.show_chart(
                chart, "familiar-front", lambda found: state.update({"familiar pick": found[-1]})
            )
        else:
            st.caption("The most familiar plan is also the cheapest that was found near it.")
        parts.show_rows([today.familiar_rows(pool.problem, options)[picked] | {"Plan": ""}])
        st.button("Choose this plan", on_click=fields.action(_choose, options[picked].plan))


def _choose(plan: Plan) -> None:
    common.choose(session.add_plans([plan], "Familiar routes")[0])
