"""The Roads tab's way to real streets: the vehicle, and a map that is loaded or fetched."""

from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.inputs.roads.fleet_modes import usual_vehicle
from hedgeroute.inputs.roads.map_file import MapFile
from hedgeroute.inputs.roads.measuring import map_of
from hedgeroute.inputs.roads.overpass import too_large
from hedgeroute.inputs.roads.profiles import BUILDS, Vehicle
from hedgeroute.inputs.tables.source import Source
from hedgeroute.present.maps.positions import has_coordinates
from hedgeroute.projects import road_jobs
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import markdown
from hedgeroute_dashboard import fields, road_job, session
from hedgeroute_dashboard.customers import map_sources

_AREA = "streets"


def show() -> None:
    st.markdown("**Real streets**")
    if not has_coordinates(session.problem()):
        st.caption("They need a latitude and a longitude for every place.")
        return
    _vehicle_fields()
    fields.show_refusal(_AREA)
    loading, fetching = st.columns([3, 2], gap="medium")
    with loading:
        map_sources.pick_extract(_load, _AREA)
    with fetching:
        _fetching()


def _fetching() -> None:
    if (streets := session.problem().travel.streets) and streets.made_up:
        st.caption("This town is made up. With customers of your own, a button here fetches their streets.")
        return
    crop = road_jobs.crop_of(session.problem())
    refusal = too_large(map_sources.server(), crop)
    sent = f"For a first look, fetch a small area. Only its bounds ({crop.far}) are sent, to {map_sources.server()}."
    st.caption(markdown(f"{refusal} Load an extract." if refusal else sent))
    map_sources.server_field()
    fetch = fields.action(_fetch, area=_AREA)
    st.button("Fetch the streets", icon=":material/download:", on_click=fetch, disabled=bool(refusal))


def _vehicle() -> Vehicle:
    return session.state().get(road_job.CHOSEN_VEHICLE) or usual_vehicle(session.problem())


def _vehicle_fields() -> None:
    vehicle = _vehicle()
    profile, weight, height = st.columns([2, 1, 1])
    profile.segmented_control(
        "Driven by",
        list(BUILDS),
        format_func=str.title,
        required=True,
        help="It decides which streets are open, which way, and how fast. A vehicle can have its own, under Fleet.",
        **fields.field("profile", vehicle.profile, lambda name: _choose(Vehicle.of(name)), _AREA),
    )
    if vehicle.profile == "truck":
        for column, label, name in ((weight, "Laden weight (t)", "tonnes"), (height, "Height (m)", "metres")):
            saved = fields.field(name, float(getattr(vehicle, name)), partial(_resize, name), _AREA)
            column.number_input(label, 0.0, step=0.5, format="%g", **saved)


def _resize(name: str, value: Any) -> None:
    _choose(Vehicle.of(*_vehicle()._replace(**{name: value})))


def _choose(vehicle: Vehicle) -> None:
    problem = session.problem()
    session.state()[road_job.CHOSEN_VEHICLE] = vehicle
    if file := map_of(problem.travel.streets):
        road_job.start(road_jobs.from_map(problem, file, vehicle))
    elif problem.travel.streets:
        name = problem.travel.streets.name
        raise InputError(
            f"The distances are still those of the earlier vehicle. To change them, load {name} again."
        )


def _load(file: Source | MapFile) -> None:
    road_job.start(road_jobs.from_map(session.problem(), file, _vehicle()))


def _fetch() -> None:
    road_job.start(road_jobs.from_overpass(session.problem(), map_sources.server(), _vehicle()))
