"""A scene as an interactive Folium map that needs no internet. Street tiles appear when there is some."""

import base64
from functools import cache
from importlib.resources import files
from pathlib import Path

import folium
from branca.element import MacroElement
from folium.template import Template
from xstatic.pkg import leaflet

from hedgeroute.present.scene import Scene
from hedgeroute.text import script_value

_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_TILE_CREDIT = '&copy; <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a>'


class _Call(MacroElement):
    """Calls a function of `assets/map.js` with the parent element and one value."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "hedgeroute.{{ this.function }}({{ this._parent.get_name() }}, {{ this.argument }});"
        "{% endmacro %}"
    )

    def __init__(self, function: str, argument: object) -> None:
        super().__init__()
        self.function, self.argument = function, script_value(argument)


def base_map(scene: Scene) -> folium.Map:
    """The empty frame. It is the same for all scenes of a problem, so a page keeps its zoom."""
    frame = folium.Map(
        tiles=None,
        crs="EPSG3857" if scene.geographic else "Simple",
        font_size="13px",
        minZoom=1 if scene.geographic else -30,
        maxZoom=19 if scene.geographic else 30,
        zoomSnap=0.25,
        scrollWheelZoom=False,
        doubleClickZoom=False,
    )
    frame.default_js, frame.default_css, frame.glyphicons_css = _links("js"), _links("css"), ""
    if scene.geographic:
        folium.TileLayer(_TILES, attr=_TILE_CREDIT, max_zoom=19, referrer_policy="origin").add_to(frame)
    _Call("frame", {"bounds": scene.bounds, "sketched": scene.sketched}).add_to(frame)
    return frame


def overlay(scene: Scene) -> folium.FeatureGroup:
    """Everything on the map, as one layer built in the browser: a Folium object for each stop is too slow."""
    group = folium.FeatureGroup(control=False)
    content = {"radius": scene.dot_radius, "dots": scene.dots, "lines": scene.lines, "badges": scene.badges}
    _Call("draw", content).add_to(group)
    return group


@cache
def _links(kind: str) -> list[tuple[str, str]]:
    sources = {
        "leaflet": Path(leaflet.BASE_DIR, f"leaflet.{kind}"),
        "hedgeroute": files("hedgeroute.present") / "assets" / f"map.{kind}",
    }
    media = "text/javascript" if kind == "js" else "text/css"
    return [
        (
            f"{name}_{kind}",
            f"data:{media};charset=utf-8;base64,{base64.b64encode(file.read_bytes()).decode()}",
        )
        for name, file in sources.items()
    ]
