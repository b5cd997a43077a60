"""Any closed day: what it came to, and the means to correct it, leave it out of the learning or reopen it."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from hedgeroute.decide.day.closed_days import with_day_left_out
from hedgeroute.present.grids.closed_day import records_grid
from hedgeroute.present.words import closed_days as words
from hedgeroute.present.words import today
from hedgeroute.problem.problem import Problem
from hedgeroute.projects import closed_days
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, grids, session
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.today import parts

_AREA = "closed day"


def show(first: str = "") -> None:
    """It opens on the day of that date, or else the latest."""
    problem, state = session.project().problem, session.state()
    by_date = {day.date: day for day in reversed(problem.past.days)}
    picked = f"closed day after {first} in {session.project_id()}"
    day = by_date.get(state.get(picked, first), problem.past.days[-1])
    with st.container(horizontal=True, vertical_alignment="center"):
        titles = {date: date for date in by_date}
        pick = fields.field("closed-day", day.date, partial(state.__setitem__, picked), titles=titles)
        st.selectbox("Closed day", **pick, width=140, label_visibility="collapsed")
        learn = fields.field(f"learn-{day.date}", not day.left_out, partial(_learn, day.date), _AREA)
        st.checkbox("Learn from this day", **learn)
        st.button(
            "Reopen the day",
            icon=":material/lock_open:",
            disabled=not day.kept,
            help="To change its ticks, times or events." if day.kept else "Only its records were kept.",
            on_click=fields.action(_reopen, day.date, area=_AREA),
        )
    fields.show_refusal(_AREA)
    st.markdown(markdown(today.verdict(day)))
    common.show_list([*day.trouble, *words.not_learnt(problem, day)])
    with st.container():
        if day.driven:
            parts.show_rows(today.account_rows(problem, day))
            st.caption(
                "Planned → actual. Distances, the way home and costs are worked out from the ticks, "
                "at the plan's own rates."
            )
    with st.expander("Stop by stop, to correct an amount", key=session.key("closed-stops")):
        _records(day.date)


def _records(date: str) -> None:
    def save(problem: Problem) -> None:
        revise = partial(closed_days.revised, problem=problem, notify=parts.tell)
        session.change(revise, f"correct {date}", problem=problem)

    grids.show(f"records-{date}", records_grid(date, parts.tell), session.problem, save)


def _learn(date: str, learns: bool) -> None:
    name = f"learn from {date}" if learns else f"leave {date} out of the learning"
    _revise(partial(with_day_left_out, date=date, left_out=not learns), name)


def _revise(revise: Callable[[Problem], Problem], name: str) -> None:
    session.change(lambda project: closed_days.revised(project, revise(project.problem), parts.tell), name)


def _reopen(date: str) -> None:
    session.change(partial(closed_days.reopened, date=date, notify=parts.tell), f"reopen {date}")
    session.reset_widgets()
