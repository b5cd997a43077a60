"""Leads an address of an earlier release to the page that now does its job.

A switch of page by the script would trap the browser's Back button, and a hidden page has no place in the menu.
"""

from typing import Any

from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.routing import Route
from streamlit.web.server.starlette import starlette_app


def lead_explore_to_solve() -> None:
    module: Any = starlette_app
    usual = module.create_streamlit_routes
    module.create_streamlit_routes = lambda runtime: [Route("/explore", _to_solve), *usual(runtime)]


def _to_solve(request: Request) -> RedirectResponse:
    return RedirectResponse(f"/solve?{request.url.include_query_params(explore='true').query}")
