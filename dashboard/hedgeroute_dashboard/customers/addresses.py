"""The part of the upload page on which addresses are looked up, confirmed and placed."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from hedgeroute.inputs.roads.area import Point
from hedgeroute.inputs.roads.geocoding.geocoders import Geocoder
from hedgeroute.inputs.roads.map_file import MapFile
from hedgeroute.inputs.roads.measuring import map_of
from hedgeroute.inputs.streets import Unplaced
from hedgeroute.present.maps.address_scene import address_scene, with_proposal
from hedgeroute.present.maps.scene import Scene
from hedgeroute.projects import road_jobs
from hedgeroute.projects.address_check import AddressCheck, LookedUp
from hedgeroute.projects.road_jobs import Background, Work
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import counted, markdown
from hedgeroute_dashboard import fields, road_job, session
from hedgeroute_dashboard.customers import map_sources
from hedgeroute_dashboard.map_view import show_map, take_click

_AREA = "addresses"
_FEW_GUESSES = 5
_DISTANCES_KM = (3, 6, 12, 18)


@dataclass
class _Step:
    """`upload` tells one upload from the next. With `is_reviewing`, it stays open though all is settled.

    A click on the map only proposes a position: `clicked` has it, by address, until it is confirmed.
    """

    upload: str
    check: AddressCheck
    job: Background[LookedUp] | None = None
    selected: str | None = None
    is_reviewing: bool = False
    clicked: dict[str, Point] = field(default_factory=dict)

    def select(self, address: str | None) -> None:
        self.selected, self.clicked = address, {}

    @property
    def current(self) -> str | None:
        return self.selected if self.selected in self.check.matches else next(iter(self.check.open), None)


def options(upload: str) -> dict[str, Any]:
    """For `read_problem`, with whatever a click or a finished look-up has just settled."""
    if not (step := _step(upload)):
        return {"positions": {}}
    if step.job and not step.job.is_running:
        fields.attempt(lambda: _collect(step), _AREA)
    if click := take_click(f"{upload}-map"):
        # Whoever is placing an address and hits a settled neighbour's dot means that spot, not the neighbour.
        if click.place and (click.place in step.check.open or step.current not in step.check.open):
            step.select(click.place)
        elif address := step.current:
            step.clicked = {address: (click.x, click.y)}
    return {"positions": step.check.positions}


def show(upload: str, error: InputError | None) -> bool:
    """True while the addresses take the place of the file's map."""
    step = _step(upload)
    if isinstance(error, Unplaced):
        step = session.state()[_AREA] = step or _Step(upload, AddressCheck(error))
        step.check.follow(error)
    if not step:
        return False
    if error is None:
        step.check.drop_stale()
    counts = step.check.counts
    tally = ", ".join(
        f"{counts[status]:,} {status}"
        for status in ("sure", "guessed", "doubtful", "missing", "left out")
        if counts[status]
    )
    is_open = isinstance(error, Unplaced) or step.is_reviewing
    with st.container(horizontal=True, vertical_alignment="center"):
        unknown = step.check.open if step.check.file else step.check.matches
        waiting = f"{counted(len(unknown), 'address', 'addresses')} to find"
        st.markdown(
            f"**Addresses:** {tally}" if step.check.is_looked_up else f"**{waiting}**", width="stretch"
        )
        if not isinstance(error, Unplaced):
            st.button(
                "Done" if is_open else "Review", on_click=setattr, args=(step, "is_reviewing", not is_open)
            )
    fields.show_refusal(_AREA)
    _last_answer(step)
    if step.job:
        road_job.show_progress(step.job, "address-progress")
    elif not step.check.is_looked_up:
        _sources(step)
    elif is_open:
        if step.check.is_the_wrong_map:
            st.warning(
                "Most of these addresses are not on this map. Is it the right one?", icon=":material/map:"
            )
        places = st.container(), st.container()
        settling, elsewhere = places[::-1] if step.check.is_the_wrong_map else places
        with settling:
            _settle(step)
        with elsewhere, st.expander("Look in another map, or ask a server", step.check.is_the_wrong_map):
            _sources(step)
    else:
        _guesses(step.check)
    return is_open


def on_streets(upload: str, scene: Scene) -> Scene:
    """The file's map, with the streets that its addresses were found on."""
    step = _step(upload)
    return scene._replace(streets=step.check.streets) if step and step.check.streets else scene


def true_notices(upload: str, notices: list[str]) -> list[str]:
    """The trial reading guesses the roads, which the project will not."""
    if not (file := map_used(upload)):
        return notices
    others = [notice for notice in notices if not notice.startswith("Distances are an estimate")]
    return [f"Distances and times will follow the streets of {file.name}.", *others]


def map_used(upload: str) -> MapFile | None:
    return step.check.file if (step := _step(upload)) else None


def drive_on(file: MapFile | None) -> None:
    """Once the upload is a project: its roads come from the map that its addresses were found in."""
    if file:
        road_job.start(road_jobs.from_map(session.problem(), file, None), session.history().present.id)


def _step(upload: str) -> _Step | None:
    step = session.state().get(_AREA)
    return step if step and step.upload == upload else None


def _last_answer(step: _Step) -> None:
    # Always one element, so that the map below is not drawn anew.
    with st.container(horizontal=True, vertical_alignment="center"):
        if step.check.answers:
            st.caption(markdown(step.check.answers[-1].text), width="content")
            undo = fields.action(lambda: step.select(step.check.undo()), area=_AREA)
            st.button("Take it back", icon=":material/undo:", type="tertiary", on_click=undo)


def _guesses(check: AddressCheck) -> None:
    if not (guesses := check.guesses):
        return
    misspelt = sum(match.misspelt for match in guesses.values())
    title = counted(len(guesses), "best guess", "best guesses")
    title += f", {misspelt:,} on a street that is spelt differently" if misspelt else ""
    lines = [f"- **{markdown(text)}** as {markdown(f'{m.found}: {m.doubt}')}" for text, m in guesses.items()]
    with st.expander(title, expanded=bool(misspelt)):
        st.container(height=220 if lines[_FEW_GUESSES:] else "content", border=False).markdown(
            "\n".join(lines)
        )


def _collect(step: _Step) -> None:
    job, step.job = step.job, None
    if job and job.failure:
        raise InputError(job.failure)
    if job and job.outcome:
        step.check.take(job.outcome)


def _sources(step: _Step) -> None:
    check = step.check

    def start(work: Work[LookedUp]) -> None:
        step.job = Background(work)

    def fetch() -> None:
        start(check.around_town(map_sources.server(), fields.value("town", ""), fields.value("town-km")))

    def ask() -> None:
        start(check.at_server(Geocoder(fields.value("geocoder").lower(), fields.value("geocoder-url", ""))))

    streets = session.problem().travel.streets
    file = check.file or (map_of(streets) if streets and not streets.made_up else None)
    if not check.is_looked_up and not check.file:
        st.caption("They are looked up in a map of your area. Load one, or fetch it.")
    if file and not check.is_looked_up:
        again = fields.action(lambda: start(check.in_map(file)), area=_AREA)
        st.button(markdown(f"Look up in {file.name}"), type="primary", on_click=again)
    map_sources.pick_extract(lambda source: start(check.in_map(source)), _AREA)
    with st.container(border=True):
        town, reach = st.columns([2, 1])
        town.text_input(
            "Or fetch the map around a town", key=session.key("town"), placeholder="A name, or lat, lon"
        )
        reach.selectbox("Within", _DISTANCES_KM, 1, lambda km: f"{km} km", key=session.key("town-km"))
        map_sources.server_field()
        sent = f"The button sends the town's name and the bounds of the area to {map_sources.server()}"
        st.caption(markdown(f"{sent}. No address is sent."))
        st.button("Fetch the map", icon=":material/download:", on_click=fields.action(fetch, area=_AREA))
    with st.popover("Ask a Nominatim or Photon server", type="tertiary"):
        st.radio("Kind", ("Nominatim", "Photon"), horizontal=True, key=session.key("geocoder"))
        st.text_input("Its address", key=session.key("geocoder-url"), placeholder="http://localhost:8080")
        st.caption(
            f"The button sends {counted(len(check.open), 'address', 'addresses')} to this server; to a public one, "
            "at most one a second. Read its usage policy first."
        )
        st.button("Send the addresses", on_click=fields.action(ask, area=_AREA), disabled=not check.open)


def _settle(step: _Step) -> None:
    check, address = step.check, step.current
    if address:
        with st.container(border=True, gap="xsmall"):
            _question(step, address)
    else:
        st.caption("To move an address, click its dot and then where it should be.")
    shown = {text: match for text, match in check.matches.items() if text not in check.left_out}
    if scene := address_scene(shown, address, check.streets, bool(fields.value("close-up"))):
        scene = with_proposal(scene, step.clicked.get(address or ""), "Where you clicked")
        show_map(scene, f"{step.upload}-map", height=380, fills=True)
    _guesses(check)
    if len(doubtful := [text for text in check.open if check.matches[text].at]) > 1:
        st.button(
            f"Take all {len(doubtful):,} best guesses",
            type="tertiary",
            help="For this file only. They are not remembered.",
            on_click=check.take_guesses,
            args=(doubtful,),
        )
    if missing := [text for text in check.open if not check.matches[text].at]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                markdown(f"Missing: {'; '.join(missing[:8])}{' and more' if missing[8:] else ''}"),
                width="stretch",
            )
            st.button("Leave these out", type="tertiary", on_click=check.leave_out, args=(missing,))
    titles = {
        text: f"{text} ({'left out' if text in check.left_out else check.matches[text].status})"
        for text in (*check.open, *check.matches)
    }
    st.selectbox(
        "Go to an address",
        placeholder="Choose one",
        index=None,
        **fields.field("address", address, step.select, titles=titles),
    )


def _question(step: _Step, address: str) -> None:
    check, match = step.check, step.check.matches[address]

    def answer(settle: Any) -> None:
        step.select(None)
        settle([address])

    st.markdown(f"**{markdown(address)}** · {markdown(check.names[address])}")
    said = {
        "sure": f"Found: {match.found}. To move it, click the map.",
        "doubtful": f"Doubtful: {match.doubt}. The best guess is {match.found}. Confirm it, or click where it is.",
        "missing": f"Missing: {match.doubt}. Click the map where it is.",
    }
    if spot := step.clicked.get(address):
        st.caption("Is it at the red mark? It will be remembered there for later files.")
        with st.container(horizontal=True):
            place = fields.action(answer, lambda _: check.place({address: spot}), area=_AREA)
            st.button("Put it here", type="primary", on_click=place)
            st.button("No", on_click=step.clicked.clear)
            st.toggle("Close-up", key=session.key("close-up"), disabled=not match.at)
        return
    st.caption(markdown(said[match.status]))
    with st.container(horizontal=True, vertical_alignment="center"):
        if match.at:
            st.button(
                "It is there", type="primary", on_click=fields.action(answer, check.confirm, area=_AREA)
            )
        st.button(
            "Leave it out", on_click=fields.action(answer, check.leave_out), disabled=address in check.needed
        )
        st.toggle("Close-up", key=session.key("close-up"), disabled=not match.at)
