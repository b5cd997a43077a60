"""Where plans are found: the week's terms, and the button that plans it."""

from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.present.week import words
from hedgeroute.problem.week import MOST_DAYS, Week
from hedgeroute.problem.week_days import has_week, week_of
from hedgeroute.projects.week import planning, shelf
from hedgeroute.projects.week.desk import desk_of
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, map_view, road_job, session
from hedgeroute_dashboard.customers import findings
from hedgeroute_dashboard.navigation import page
from hedgeroute_dashboard.week import day_picker
from hedgeroute_dashboard.week.gestures import open_day

_AREA = "week"
_MAP_PIXELS = 460
_WITH_FILLS = "The search chooses how often each customer is visited, on which days, and the routes."
_WITH_VISITS = "The settings below hold for the week too. Solve would visit all customers on one day."


def show() -> bool:
    """Draws nothing for those who plan one day. True if the rest of the page has nothing to show."""
    project, job = session.project(), session.job()
    if not (project.week or has_week(project.table)):
        return False
    is_planning = bool((ticket := job.ticket) and ticket.plans_the_week)
    with st.container(gap="xsmall", key="week-planner"):
        if project.week and not is_planning:
            _outcome()
        # Once there are plans, they get the room.
        is_folded = bool(project.plans or project.week) and not is_planning
        is_stale = bool(project.week and project.week.is_stale)
        title = "Change the week" if project.week else "Plan a week instead"
        if is_folded:
            box: Any = st.expander(title, expanded=is_stale, type="compact")
        else:
            box = st.container(border=True, gap="xsmall")
        with box:
            _terms_and_button()
            if not (project.week or is_planning):
                st.caption(_WITH_FILLS if _has_fills() and not project.plans else _WITH_VISITS)
        fields.show_refusal(_AREA)
        if not is_planning and (mishap := session.recall(planning.MISHAP)):
            st.warning(markdown(mishap), icon=":material/info:")
    # Loads that gather over days give one day nothing to go by.
    is_alone = is_planning or (_has_fills() and not (project.week or project.plans))
    if is_alone:
        if not is_planning and (found := findings.current()):
            findings.show(found)
        map_view.show_map(customer_scene(project.table), "week-map", _MAP_PIXELS, fills=True)
    elif project.week:
        with st.container(horizontal=True, vertical_alignment="center", key="week-day"):
            day_picker.pick()
            st.caption("Below is this day alone. Solve looks for other routes for its customers.")
    return is_alone


def _terms_and_button() -> None:
    project = session.project()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _ask(week_of(project.table))
        if project.week:
            st.button(
                "Back to one day",
                type="tertiary",
                help="Forgets the week's days and routes. The customers stay as they are.",
                disabled=session.job().is_pending,
                on_click=fields.action(session.change, shelf.without_week, "forget the week", area=_AREA),
            )
        st.button(
            f"{planning.LABEL} again" if project.week else planning.LABEL,
            type="secondary" if project.week else "primary",
            icon=":material/calendar_month:",
            help="Chooses each customer's days together with the routes. It replaces all but the starred plans.",
            disabled=session.job().is_pending,
            on_click=fields.action(road_job.when_done, session.start_week, area=_AREA),
        )


def _has_fills() -> bool:
    return any(stop.fills is not None for stop in session.problem().stops)


def _outcome() -> None:
    project = session.project()
    desk = desk_of(project)
    with st.container(horizontal=True, vertical_alignment="center"):
        stale = f" :orange[{markdown(desk.staleness)}]" if desk.staleness else ""
        st.markdown(f"**{markdown(words.headline(desk.result))}**{stale}", width="stretch")
        if st.button("Open the week", type="primary", on_click=fields.action(open_day, None)):
            st.switch_page(page("routes"))
    if project.week and project.week.notices and not project.week.is_stale:
        st.caption(markdown(" ".join(project.week.notices)))


def _ask(terms: Week) -> None:
    def field(name: str, shown: object, save: fields.Save) -> dict[str, Any]:
        return fields.field(f"week-{name}", shown, save, _AREA)

    off = terms.length - terms.days
    st.number_input(
        "Days of driving",
        1,
        MOST_DAYS,
        help="From Monday on. For a fortnight of five days a week, enter 10 here and 4 days off.",
        width=140,
        **field("days", terms.days, lambda days: _save("days", days=days, calendar=max(days, terms.length))),
    )
    st.number_input(
        "Days off",
        0,
        MOST_DAYS - 1,
        help="Nobody drives, and containers go on filling. Then the days repeat.",
        width=140,
        **field("off", off, lambda off: _save("days off", calendar=terms.days + off)),
    )
    if any(stop.fills is not None and stop.container is not None for stop in session.problem().stops):
        st.number_input(
            "Sure to last until the next visit (%)",
            0.0,
            100.0,
            step=1.0,
            format="%g",
            help="The least chance that a bin has not overflowed, or a tank run dry, by its next visit.",
            width=240,
            **field(
                "room",
                round(100 * terms.min_room, 6),
                lambda percent: _save("chance that a container lasts", min_room=round(percent / 100, 8)),
            ),
        )
        st.toggle(
            "Tanks, not bins",
            help="No delivery is larger than its tank. Of a bin, what has spilt is collected too.",
            **field("capped", terms.capped, lambda capped: _save("kind of container", capped=capped)),
        )
    st.toggle(
        "Balance the days",
        help="Evens out the days' work, which may cost a little more.",
        **field("balance", terms.balance, lambda balance: _save("balance", balance=balance)),
    )
    st.space("stretch")


def _save(what: str, **changes: Any) -> None:
    terms = week_of(session.problem()).replace(**changes)
    session.change(partial(shelf.with_terms, terms=terms), f"change the week's {what}")
