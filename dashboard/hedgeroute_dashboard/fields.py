"""The one way in which a field, a table, a file picker or a button saves.

A new click ends the running script at its next use of `st`, in a callback too, and `st.session_state` is such a
use. So a `save` function gets its value as an argument and calls only `session` and the engine, which no click can
interrupt. If it raises InputError, the refusal appears at `show_refusal(area)`, or with no area atop the page.
"""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from hedgeroute.errors import InputError
from hedgeroute.text import markdown
from hedgeroute_dashboard import session

Save = Callable[[Any], object]


def field(name: str, saved: object, save: Save, area: str = "") -> dict[str, Any]:
    """A widget's arguments: it shows `saved`, and hands each change to `save`. Give the widget no default.

    A refused entry stays in the field, for as long as its refusal is shown.
    """
    key = session.key(name)
    is_refused = _refusals().get(area, (None,))[0] == key
    if key not in st.session_state or (st.session_state[key] != saved and not is_refused):
        _used().discard(key)
        if is_refused:
            del _refusals()[area]
    # The browser hears a value only in the run that sets it, and not while the field is in a closed popover. The
    # field would then open on its default and save that, so it is set in every run until it has been used.
    if key not in _used():
        st.session_state[key] = saved
    return {"key": key, "on_change": partial(_changed, key, save, area, stays=True)}


def choice(name: str, saved: str, save: Save) -> dict[str, Any]:
    """A `field` for picking from a list, where something else on the page may pick too.

    A rerun that the browser asked for before it heard of a pick carries the old value, which must not be taken for the
    user's. So each pick gets a new widget, and the value that a widget began with is never a change.
    """
    return field(f"{name}-{saved}", saved, lambda picked: picked not in (saved, None) and save(picked))


def entry(name: str, shown: object) -> dict[str, Any]:
    """A `field` that is saved in the project's notebook, where `session.recall(name)` finds it."""
    return field(name.replace(" ", "-"), shown, partial(session.remember, name))


def event(key: str, save: Save, area: str = "") -> dict[str, Any]:
    """Like `field`, for a table or a file picker, whose value cannot be set."""
    return {"key": key, "on_change": partial(_changed, key, save, area, stays=False)}


def action(save: Callable[..., object], *arguments: Any, area: str = "") -> Callable[[], None]:
    """A button's `on_click`."""

    def clicked() -> None:
        attempt(partial(save, *arguments), area)

    return clicked


def value(name: str, default: Any = None) -> Any:
    """For a `save` function: what another `field` holds."""
    return session.widget_value(session.key(name), default)


def show_refusal(area: str) -> bool:
    if area not in _refusals():
        return False
    key, message = _refusals()[area]
    st.error(markdown(message), icon=":material/error:")
    if key is None or key not in st.session_state:
        _refusals().pop(area, None)
    return True


def attempt(save: Callable[[], object], area: str = "", key: str | None = None) -> bool:
    """Saves at once, as for a click on a map. False if it was refused."""
    with session.saving():
        try:
            save()
        except InputError as error:
            message = str(error)[:1].upper() + str(error)[1:]
            if area:
                _refusals()[area] = key, message
            else:
                session.warn(message)
            return False
        except Exception:  # Streamlit would show a redacted error in place of the page
            logging.getLogger("hedgeroute").exception("A change failed")
            session.warn(
                "Something went wrong, and your last change was not made. The terminal has the details."
            )
            return False
        _refusals().pop(area, None)
        return True


def _changed(key: str, save: Save, area: str, stays: bool) -> None:
    _used().add(key)
    attempt(partial(save, session.widget_value(key)), area, key if stays else None)


def _used() -> set[str]:
    return session.state().setdefault("used fields", set())


def _refusals() -> dict[str, tuple[str | None, str]]:
    """By area: the key of the field that holds the refused entry, and the message."""
    return session.state().setdefault("refusals", {})
