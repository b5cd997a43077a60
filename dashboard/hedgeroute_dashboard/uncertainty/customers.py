"""The editor for demands and service times: pick customers, say what is known, see it, apply it."""

from collections import Counter
from contextlib import suppress
from functools import partial

import streamlit as st

from hedgeroute.analysis.simulation import whole_loads
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.problem import evidence
from hedgeroute.problem.busy_days import BUSY_DAY, BUSY_TEMPLATE, keeping_busy_days, lower_tops
from hedgeroute.problem.focal import focal_sets
from hedgeroute.problem.focal_table import DEMAND_PRESETS, TIME_PRESETS
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import Law, Quantity
from hedgeroute.problem.revision import Revision, Subject, groups, usual
from hedgeroute.problem.uncertainty import all_demands
from hedgeroute.problem.wording import formats
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, listed, markdown, one_line
from hedgeroute_dashboard import fields, map_view, session, unapplied, widgets
from hedgeroute_dashboard.unapplied import watched
from hedgeroute_dashboard.uncertainty import chart, form

ALL, GROUP, ONE = "All customers", "A group", "One customer"
_RECENT, _MOST_RECENT = "recent templates", 12
_NAMES = {"demand": "Demand", "service": "Service time"}
_KINDS = {
    form.KNOWN: "known",
    form.RANGE: "a range",
    form.FUZZY: "fuzzy",
    form.MASSES: "a mass function",
    form.LAW: "a probability law",
}


def show(subject: Subject, day: str | None = None) -> None:
    revision = saved_revision(subject, day)
    key = session.key(f"{subject}-{day}")
    left, right = st.columns([5, 6], gap="medium")
    with left:
        scope, stop_ids = _pick(revision, key)
    with right, widgets.refusals():
        on_day = f" on {day}" if day else ""
        what = f"the {_NAMES[subject].lower()} of {_whom(revision, scope, stop_ids)}{on_day}"
        form_key = unapplied.form(f"{subject}-{day}-{scope}-{hash(tuple(stop_ids))}", what)
        _edit(revision, scope, stop_ids, form_key)


def saved_revision(subject: Subject, day: str | None) -> Revision:
    return Revision(session.problem(), subject, session.recall(f"original {subject}", {}), day)


def _whom(revision: Revision, scope: str, stop_ids: list[str]) -> str:
    if scope == ONE:
        return formats.stop_names(stop_ids, revision.problem)
    return f"{'all ' if scope == ALL else ''}{counted(len(stop_ids), 'customer')}"


def _pick(revision: Revision, key: str) -> tuple[str, list[str]]:
    problem, state = revision.problem, st.session_state
    click = map_view.take_click(f"{key}-map")
    if click and click.place in problem.index_of:
        state[f"{key}-scope"], state[f"{key}-stop"] = ONE, click.place
    known_groups = groups(problem)
    scopes = [ALL, GROUP, ONE] if known_groups else [ALL, ONE]
    state.setdefault(f"{key}-scope", ALL)
    scope = st.segmented_control("For whom?", scopes, required=True, key=f"{key}-scope") or ALL
    stop_ids = list(problem.index_of)
    with st.container(horizontal=True):
        if scope == GROUP:
            attribute = st.selectbox("Column", list(known_groups), key=f"{key}-attribute")
            values = known_groups[attribute]
            stop_ids = values[st.selectbox("Value", list(values), key=f"{key}-value-{attribute}")]
        elif scope == ONE:
            stop_ids = [
                st.selectbox(
                    "Customer",
                    stop_ids,
                    format_func=lambda id_: one_line(problem.stop(id_).label),
                    key=f"{key}-stop",
                )
            ]
    widths = [quantity.most - quantity.least for quantity in revision.quantities]
    widest = max(widths) or 1
    shades = {stop.id: width / widest for stop, width in zip(problem.stops, widths, strict=True)}
    scene = customer_scene(problem, selected=set() if scope == ALL else set(stop_ids), shades=shades)
    map_view.show_map(scene, f"{key}-map", height=380, fills=True)
    st.caption("Darker has a wider range. Click a customer to edit it.")
    return scope, stop_ids


def _edit(revision: Revision, scope: str, stop_ids: list[str], key: str) -> None:
    problem, quantities = revision.problem, revision.quantities
    present = {stop_id: quantities[problem.index_of[stop_id]] for stop_id in stop_ids}
    template, alike = (None, list(present)) if scope == ONE else _template(revision, present)
    example = sorted(alike, key=lambda stop_id: present[stop_id].typical)[len(alike) // 2]
    presets = DEMAND_PRESETS if revision.subject == "demand" else TIME_PRESETS
    kinds = Counter(form.kind_of(quantity) for quantity in present.values())
    start = form.Start(present[example], presets, scope != ONE, template)
    # No percentages spell such figures, so the form would open on others, and the chart would show those.
    is_bespoke = revision.day or form.kind_of(start.quantity) == form.MASSES
    if is_bespoke and start.relative and not (template or start.quantity.is_known):
        st.write("These customers each have figures of their own. Click one on the map to see or edit them.")
        if not st.toggle("Replace them all, by percentages of the usual figure", key=f"{key}replace"):
            _draw(revision, present, example)
            st.caption(markdown(f"The chart shows {formats.stop_names([example], problem)} as saved."))
            _offer_to_restore(revision, stop_ids)
            return
    text = form.ask(start, key)
    if scope == ONE:
        drafts = {example: _with_second_source(Quantity.parse(text), start, key)}
    else:
        drafts = revision.preview(text, stop_ids)
    _draw(revision, drafts, example)

    whom = "this customer" if scope == ONE else _whom(revision, scope, stop_ids)
    subject, day = revision.subject, revision.day
    if own := [one for one in present if one not in alike and not present[one].is_known]:
        st.caption(markdown(f"This also replaces the figures set for {formats.stop_names(own, problem)}."))
    with st.container(horizontal=True, vertical_alignment="center"):
        apply = partial(_apply, subject, day, scope, text, drafts)
        unapplied.apply_button(f"Apply to {whom}", key, apply, drafts == present)
        _offer_to_restore(revision, stop_ids)
    now = listed([f"{_KINDS[kind]} for {counted(count, 'customer')}" for kind, count in kinds.most_common()])
    drawn = f"The chart shows {formats.stop_names([example], problem)}" + (
        " as saved." if drafts == present else " as it would be once you apply this."
    )
    st.caption(markdown(drawn if scope == ONE else f"{drawn} Saved now: {now}."))


def _draw(revision: Revision, quantities: dict[str, Quantity], example: str) -> None:
    problem, name = revision.problem, _NAMES[revision.subject]
    unit = problem.load_unit if revision.subject == "demand" else "min" if problem.geographic else ""
    if revision.subject == "demand" and not revision.day and problem.stop(example).fills is not None:
        name = "Fills a day"
    chart.show(quantities[example], f"{name} ({unit})" if unit else name, f"{revision.subject}-chart")
    if revision.subject != "demand":
        return
    _warn_of_excess(problem, quantities)
    if revision.day == BUSY_DAY and (lower := lower_tops(problem, quantities)):
        names = formats.stop_names(lower, problem)
        st.warning(markdown(f"A busy day then has a lower top than an ordinary one for {names}."))
    if whole_loads.has_ranges(quantities.values()):
        how = whole_loads.drawing(all_demands(revision.for_some(quantities).problem), unit)
        st.caption(markdown(whole_loads.drawing_in_words(how, unit)))


def _offer_to_restore(revision: Revision, stop_ids: list[str]) -> None:
    if revision.restored(stop_ids).problem != revision.problem:
        st.button(
            "As on other days" if revision.day else "Back to the file's figures",
            on_click=fields.action(_restore, revision.subject, revision.day, stop_ids),
        )


def _template(revision: Revision, present: dict[str, Quantity]) -> tuple[str | None, list[str]]:
    """The template that gave most of these customers their figures, and to whom, so that the form opens on it."""
    given: dict[str | None, list[str]] = {}
    for text in filter(None, (revision.template, *reversed(session.recall(_RECENT, [])), BUSY_TEMPLATE)):
        with suppress(InputError):
            given[text] = [
                one for one, made in revision.preview(text, present).items() if made == present[one]
            ]
    text, alike = max(given.items(), key=lambda item: len(item[1]), default=(None, []))
    if 2 * len(alike) >= len(present):
        return text, alike
    plain = [one for one, quantity in present.items() if quantity.is_known]
    return None, plain if 2 * len(plain) >= len(present) else list(present)


def _with_second_source(first: Quantity, start: form.Start, key: str) -> Quantity:
    if not st.toggle(
        "Combine with a second source",
        help="By Dempster's rule, for example the order book and the driver's experience.",
        **watched(f"{key}-combine"),
    ):
        return first
    with st.container(border=True):
        st.caption("The second source. The chart and Apply use the two combined.")
        plain = Quantity.parse(usual(first))
        second = Quantity.parse(form.focal_table(form.Start(plain, start.presets), f"{key}-second"))
        doubt = "The rest of the mass goes to all that is possible (discounting)."
        columns = st.columns([3, 3, 2, 2])
        trusts = [
            column.slider(
                f"Trust in the {which} source",
                0,
                100,
                100,
                5,
                "%d%%",
                help=doubt,
                **watched(f"{key}-trust-{which}"),
            )
            / 100
            for column, which in zip(columns, ("first", "second"), strict=False)
        ]
        ends = [end for source in (first, second) for f in focal_sets(source) for end in (f.low, f.high)]
        frame = tuple(
            column.number_input(
                label,
                0.0,
                None,
                float(end),
                1.0,
                "%g",
                disabled=min(trusts) == 1,
                **watched(f"{key}-{label}-{end}"),
            )
            for column, label, end in (
                (columns[2], "Possible from", min(ends)),
                (columns[3], "Possible to", max(ends)),
            )
        )
        sources = (
            evidence.discount(s, t, (frame[0], frame[1]))
            for s, t in zip((first, second), trusts, strict=True)
        )
        combined = evidence.combine(*sources)
        conflict = f"Conflict between the sources: **{formats.percent(combined.conflict)}**."
        if combined.conflict > 0.5:
            st.warning(f"{conflict} They mostly disagree, so the result rests on little.")
        else:
            st.write(conflict)
    return combined.quantity


def _warn_of_excess(problem: Problem, drafts: dict[str, Quantity]) -> None:
    room = max(vehicle.room for vehicle in problem.fleet)
    if too_big := [
        problem.stop(stop_id).label
        for stop_id, demand in drafts.items()
        if (demand.typical if isinstance(demand, Law) else demand.most) > room
    ]:
        st.warning(
            markdown(
                f"{listed(too_big, 3)} may then need more than the largest vehicle holds, "
                f"{formats.load(room, problem)}. The safest plans cannot serve such a customer."
            )
        )


def _apply(subject: Subject, day: str | None, scope: str, text: str, drafts: dict[str, Quantity]) -> None:
    """To the problem as it is saved now, which may have changed since the form was left."""
    revision = saved_revision(subject, day)
    if day and all(kind.name != day for kind in revision.problem.day_kinds):
        raise InputError(f"The kind of day '{day}' is gone, so the change cannot be applied.")
    remaining = {stop: draft for stop, draft in drafts.items() if stop in revision.problem.index_of}
    whom = _whom(revision, scope, list(remaining))
    revised = revision.for_all(text) if scope == ALL else revision.for_some(remaining)
    _save(revised, f"set the {_NAMES[subject].lower()} of {whom}")
    if scope != ONE:
        session.remember(_RECENT, [*session.recall(_RECENT, []), text][-_MOST_RECENT:])


def _restore(subject: Subject, day: str | None, stop_ids: list[str]) -> None:
    _save(saved_revision(subject, day).restored(stop_ids), f"put back the {_NAMES[subject].lower()}s")


def _save(revision: Revision, step: str = "") -> None:
    problem = keeping_busy_days(session.problem(), revision.problem)
    session.set_problem(problem, step)
    if session.problem() is problem:
        session.remember(f"original {revision.subject}", revision.originals)
