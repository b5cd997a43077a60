"""One option: its name, its investment and its changes."""

from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple

import streamlit as st

from hedgeroute.decide.what_if.changing import changed, holding
from hedgeroute.decide.what_if.options import Change, Option, What
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.present.what_if.change_words import described
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.revision import groups
from hedgeroute.problem.wording import formats
from hedgeroute.projects import what_if
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import markdown, one_line
from hedgeroute_dashboard import fields, session
from hedgeroute_dashboard.choosing import common
from hedgeroute_dashboard.map_view import show_map, take_click

_AREA = "option"
_IN_HAND = "option in hand"
_FIGURE = "A new figure, or a change such as +5 or -10%"


class _Kind(NamedTuple):
    """A kind with no `label` for its value is made on the map, or from a file."""

    title: str
    scope: Literal["vehicles", "customers", "depots", "tips", ""]
    label: str = ""
    example: str = ""


_KINDS: dict[What, _Kind] = {
    "vehicles": _Kind("More or fewer vehicles", "vehicles", "How many, or a change such as +1", "+1"),
    "capacity": _Kind("Bigger or smaller vehicles", "vehicles", _FIGURE, "+20%"),
    "fleet": _Kind("Another fleet, from a table", ""),
    "trips": _Kind("More or fewer trips a day", "vehicles", "How many, or a change such as +1", "+1"),
    "shift_start": _Kind("Start of the shift", "vehicles", "A time, or minutes such as -30", "-30"),
    "shift_end": _Kind("End of the shift", "vehicles", "A time, or minutes such as +60", "+60"),
    "max_duration": _Kind("Longest working day", "vehicles", "Minutes, or a change such as +60", "+60"),
    "fixed_cost": _Kind("Cost of a vehicle a day", "vehicles", _FIGURE, "+10%"),
    "cost_per_distance": _Kind("Cost of distance", "vehicles", _FIGURE, "+10%"),
    "cost_per_hour": _Kind("Hourly pay", "vehicles", _FIGURE, "+10%"),
    "overtime_per_hour": _Kind("Overtime pay", "vehicles", _FIGURE, "+10%"),
    "depot": _Kind("Move or close a depot", "depots"),
    "new_depot": _Kind("Add a depot", ""),
    "tip": _Kind("Move or close a tip", "tips"),
    "new_tip": _Kind("Add a tip", ""),
    "demand": _Kind("Growth", "customers", "A change such as +10%", "+10%"),
    "new_customer": _Kind("Gain customers", ""),
    "lose": _Kind("Lose customers", "customers"),
    "windows": _Kind("Wider windows", "customers", "Minutes more at each end", "30"),
    "known": _Kind(
        "Know demands beforehand", "customers", "all, or best 10 for the ten that matter most", "best 10"
    ),
}


def position() -> int | None:
    at = session.state().get(_IN_HAND)
    return at if at is not None and at < len(session.project().what_if.listed) else None


def open_on(position: int | None) -> None:
    session.state()[_IN_HAND] = position


def show(position: int, option: Option) -> None:
    problem = session.project().problem
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = fields.field(f"option-name-{position}", option.name, partial(_edit, position, "name"), _AREA)
        st.text_input("Name", max_chars=what_if.LONGEST_NAME, **name)
        st.number_input(
            markdown(formats.with_unit("Investment", problem.currency)),
            min_value=0.0,
            value=None,
            step=1000.0,
            format="%.0f",
            width=190,
            help="What it costs once. The paper then gives its payback.",
            **fields.field(
                f"investment-{position}", option.investment, partial(_edit, position, "investment"), _AREA
            ),
        )
        st.button("Done", icon=":material/check:", on_click=open_on, args=(None,))
    with st.container(horizontal=True, gap="xsmall"):
        for at, change in enumerate(option.changes):
            st.button(
                markdown(described(option.replace(changes=[change]), problem)),
                f"change-{at}-{change}",
                help="Take this change out",
                icon=":material/close:",
                icon_position="right",
                on_click=fields.action(
                    _edit, position, "changes", option.changes[:at] + option.changes[at + 1 :]
                ),
            )
    fields.show_refusal(_AREA)
    _show_form(position, option, problem)


def _show_form(position: int, option: Option, problem: Problem) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    titles = {what: kind.title for what, kind in _KINDS.items() if what != "tip" or problem.reloads}
    what = row.selectbox("Change", width=250, **_picked("kind of change", titles))
    kind, scopes = _KINDS[what], _scopes(what, problem)
    where = next(iter(scopes))
    if len(scopes) > 1:
        where = row.selectbox("Which", width=220, **_picked(f"scope-{what}", scopes))
    add = partial(_add, position, what)
    if kind.label:
        name = f"value-{what}"
        row.text_input(kind.label, **_held(name, kind.example))
        # A value that the click itself commits is newer than this run.
        typed = fields.action(lambda: add(where, session.state().get(name, kind.example)), area=_AREA)
        row.button("Add the change", type="primary", on_click=typed)
    elif what == "lose":
        row.button("Add the change", type="primary", on_click=fields.action(add, "", where, area=_AREA))
    elif what == "fleet":
        _show_upload("A fleet table", position, what)
    elif what == "new_customer":
        with row.popover("From a table"):
            _show_upload("A table of new customers", position, what)
        _show_map(option, problem, partial(add, where))
    else:
        row.button("Find the best site", on_click=fields.action(add, where, "best", area=_AREA))
        if what == "tip" or (what == "depot" and len(problem.depots) > 1):
            row.button("Close it", on_click=fields.action(add, where, "closed", area=_AREA))
        _show_map(option, problem, partial(add, where))


def _show_upload(label: str, position: int, what: What) -> None:
    key = session.table_key(f"option-{what}")
    st.file_uploader(label, **fields.event(key, partial(_add_table, position, what), _AREA))


def _show_map(option: Option, problem: Problem, add: partial[None]) -> None:
    key = session.key("option-map")
    if click := take_click(key):
        first, second = (click.y, click.x) if problem.geographic else (click.x, click.y)
        fields.attempt(partial(add, f"{round(first, 5)},{round(second, 5)}"), _AREA)
        st.rerun()
    shown = problem
    with suppress(InputError):  # the option's card says what is wrong
        shown = common.remembered(("changed", option.changes), partial(changed, problem, option))
    were = {(place.id, place.x, place.y) for place in problem.places}
    scene = customer_scene(
        shown, selected=[own.id for own in shown.places if (own.id, own.x, own.y) not in were]
    )
    if scene.sketched:
        st.info("These places have no coordinates, so there is no map to click on.", icon=":material/info:")
        return
    st.caption("Click the map where it should be.")
    show_map(scene._replace(view=customer_scene(problem).bounds), key, 330, fills=True)


def _scopes(what: What, problem: Problem) -> dict[str, str]:
    """The titles of what a change can be narrowed to, by its `where`."""
    match _KINDS[what].scope:
        case "vehicles" if len(problem.fleet) > 1:
            return {"": "All vehicles"} | {own.name: one_line(own.name) for own in problem.fleet}
        case "depots":
            return {own.id: one_line(own.label) for own in problem.depots}
        case "tips":
            return {own.id: one_line(own.label) for own in problem.reloads}
        case "customers":
            shared = {
                f"{column}={value}": one_line(f"{column}: {value} ({len(ids)})")
                for column, values in groups(problem).items()
                for value, ids in values.items()
            }
            every = {} if what == "lose" else {"": "All customers"}
            return every | shared | {own.id: one_line(own.label) for own in problem.stops}
    return {"": ""}


def _held(name: str, default: str, titles: dict[Any, str] | None = None) -> dict[str, Any]:
    """A field of the form, which this tab holds until the change is added."""
    shown = session.state().get(name, default)
    shown = default if titles and shown not in titles else shown
    return fields.field(
        name.replace(" ", "-"), shown, lambda own: session.state().update({name: own}), titles=titles
    )


def _picked(name: str, titles: dict[Any, str]) -> dict[str, Any]:
    return _held(name, next(iter(titles)), titles)


def _edit(position: int, field: str, value: object) -> None:
    session.change(lambda latest: what_if.with_edit(latest, position, **{field: value}), "edit an option")


def _add(position: int, what: What, where: str, value: str) -> None:
    if not value.strip():
        raise InputError("Enter a figure first.")
    _save(position, Change(what=what, value=value.strip(), where=where))


def _add_table(position: int, what: What, upload: Any) -> None:
    if upload:
        table = Source(upload.name, upload.getvalue())
        _save(
            position,
            holding(session.project().problem, Change(what=what, value=table.name), table, session.warn),
        )
        session.renew_tables()


def _save(position: int, change: Change) -> None:
    session.change(lambda latest: what_if.with_change(latest, position, change), "add a change to an option")
