"""Renders the templates, which escape all that they are given."""

from dataclasses import asdict
from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from shopwright.apps.web import API
from shopwright.apps.web.errors import failure_of
from shopwright.model.objectives import BY_NAME
from shopwright.report.parts import MOST_ROWS

NAVIGATION = {
    "Board": "/",
    "Orders": "/orders",
    "Load": "/load",
    "Release": "/release",
    "Material": "/material",
    "What if": "/what-if",
    "Advice": "/advice",
    "Decisions": "/decisions",
    "Front": "/front",
    "Track record": "/track-record",
    "History": "/history",
    "Data": "/data",
    "Terminals": "/terminal",
}

_TEMPLATES = Environment(
    loader=ChoiceLoader([PackageLoader("shopwright.apps.web"), PackageLoader("shopwright.report")]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals["most_rows"] = MOST_ROWS


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    """The template also gets `role`, `objective_table`, the plant's `name` and `simulated`."""
    site, role = request.app.state.site, getattr(request.state, "role", None)
    settings = site.settings
    html = _TEMPLATES.get_template(template).render(
        navigation=NAVIGATION,
        objective_table={name: asdict(row) for name, row in BY_NAME.items()},
        here="/" + request.scope["path"].split("/")[1],
        role=role,
        has_tokens=bool(site.access.tokens),
        name=settings.name or site.plant.name,
        simulated=settings.simulated,
        **values,
    )
    return HTMLResponse(html.encode(errors="replace"), status)


def refusal(request: Request, error: Exception, *, as_page: bool = True) -> Response:
    """A page for someone who followed a link, and JSON for all others."""
    status, failure = failure_of(error)
    browsing = "text/html" in request.headers.get("accept", "")
    if as_page and browsing and not request.scope["path"].startswith(API):
        return page(request, "refusal.html", status, message=failure.message)
    return JSONResponse(failure.model_dump(), status, getattr(error, "headers", None))
