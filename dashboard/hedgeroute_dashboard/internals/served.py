"""Lets the browser fetch a folder's files, as ES modules need. Streamlit does that only for a component's folder."""

import hashlib
import re
from functools import cache
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.components.v1 import declare_component
from streamlit.web.server.starlette import starlette_app

# Our own folders, and the script of Folium's frame.
_NAMED_BY_CONTENT = re.compile(r"/component/([\w.]+\.files[0-9a-f]{12}/.+|.+/main\.[0-9a-f]{8}\.js)")


def address(folder: Path) -> str:
    """From the server's root. It changes with the files, since the browser may keep them for good."""
    return f"/component/{declare_component(_digest(folder), path=folder).name}/"


@cache
def _digest(folder: Path) -> str:
    content = b"".join(file.read_bytes() for file in sorted(folder.rglob("*")) if file.is_file())
    return f"files{hashlib.sha256(content).hexdigest()[:12]}"


def let_browser_keep_files() -> None:
    """Streamlit gives a component's files no lifetime, so each load of a page would fetch and compile them again."""
    usual = starlette_app.create_streamlit_middleware
    starlette_app.create_streamlit_middleware = lambda: [*usual(), Middleware(_with_lifetimes)]


def _with_lifetimes(app: ASGIApp) -> ASGIApp:
    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_to_keep(message: Message) -> None:
            if message.get("status") == 200:
                MutableHeaders(scope=message)["Cache-Control"] = "public, immutable, max-age=31536000"
            await send(message)

        await app(
            scope, receive, send_to_keep if _NAMED_BY_CONTENT.fullmatch(scope.get("path", "")) else send
        )

    return answer
