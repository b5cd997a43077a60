"""Puts the board, the explorer, the comparer or a grid on a page, and reads what the browser last said."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st
from xstatic.pkg import leaflet

import hedgeroute.present
from hedgeroute.util.record import Record
from hedgeroute_dashboard import session
from hedgeroute_dashboard.internals import served

_FOLDERS = {
    "own": Path(__file__).with_name("browser"),
    "leaflet": Path(leaflet.BASE_DIR),
    "maps": Path(hedgeroute.present.__file__).with_name("assets"),
}
# One promise for all views, as separate imports may finish in any order and leave an older view on the screen.
_LOADER = """export default (component) => {
  window.hedgerouteMain ??= import(`${location.origin}${component.data.folders.own}main.js`);
  window.hedgerouteMain.then((main) => main.show(component));
};"""
_PRELOADER = """(window.requestIdleCallback ?? setTimeout)(() => {
  const folders = FOLDERS;
  window.hedgerouteMain ??= import(`${location.origin}${folders.own}main.js`);
  window.hedgerouteMain.then((main) => main.prepare(folders));
});"""


class Message(Record):
    """Every gesture that has no answer yet, the stops that are picked up, and the pieces that the browser has.

    `day` is that of the week over which the stops are held.
    """

    gestures: tuple[dict[str, Any], ...] = ()
    held: tuple[str, ...] = ()
    day: int = 0
    has: frozenset[str] = frozenset()
    sent: float = 0.0


def message(name: str) -> Message:
    return Message(**(session.widget_value(_key(name)) or {}).get("message") or {})


def show(
    name: str,
    kind: str,
    view: dict[str, Any],
    pieces: dict[str, Any],
    on_message: Callable[[], Any] = lambda: None,
) -> None:
    has = message(name).has
    data = {
        "kind": kind,
        "view": view,
        "names": list(pieces),
        "key": _key(name),
        "folders": _addresses(),
        "pieces": {own: piece for own, piece in pieces.items() if own not in has},
    }
    mount = st.components.v2.component("hedgeroute", js=_LOADER, isolate_styles=False)
    mount(key=_key(name), data=data, on_message_change=on_message)


def preload() -> None:
    """Has an idle browser fetch the scripts, so that no page stands empty while they load."""
    script = _PRELOADER.replace("FOLDERS", json.dumps(_addresses()))
    st.container(key="preload").html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _addresses() -> dict[str, str]:
    return {own: served.address(folder) for own, folder in _FOLDERS.items()}


def _key(name: str) -> str:
    return f"{name}-{session.project_id()}"
