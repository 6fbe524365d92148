"""What every request passes first: Host, Origin, token and size. Routes add the role they need."""

import re
from collections.abc import Callable
from typing import Annotated, Any, TypeVar
from urllib.parse import quote

from fastapi import Depends, HTTPException, Request
from fastapi.responses import RedirectResponse
from fastapi.security import HTTPBearer
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopwright.apps.web import API
from shopwright.apps.web.access import ROLES, Access, Role
from shopwright.apps.web.pages import refusal

COOKIE = "shopwright_token"
SIGN_IN = "/sign-in"
OPEN_PATHS = (SIGN_IN, f"{API}/session", f"{API}/health", "/health")
MOST_BODY_BYTES = 1_000_000
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",  # Else Back would show a page after Sign out.
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")

Route = TypeVar("Route", bound=Callable[..., Any])


def takes(most_bytes: int) -> Callable[[Route], Route]:
    """Lets a route have a larger body. It stands below the router's decorator."""

    def mark(route: Route) -> Route:
        vars(route)["most_bytes"] = most_bytes
        return route

    return mark


def _needs(least: Role) -> Any:
    async def check(request: Request, _: Annotated[object, Depends(_DOCUMENTED)]) -> None:
        if ROLES.index(role := request.state.role) < ROLES.index(least):
            raise HTTPException(403, f"This needs the role {least}. You are signed in as {role}.")

    return Depends(check)


_DOCUMENTED = HTTPBearer(auto_error=False, description="Needed where the server has tokens.")
VIEWER, OPERATOR, PLANNER = map(_needs, ROLES)


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        try:
            answer = self._admit(request) or self.app
        except Exception as error:
            answer = refusal(request, error, as_page=False)
        return await answer(scope, _limited(request, receive), send_with_headers)

    def _admit(self, request: Request) -> ASGIApp | None:
        """Raises a refusal, or gives the way to the sign-in page, or nothing."""
        headers, path = request.headers, request.scope["path"]
        host = headers.get("host", "").lower()
        name = _HOST.fullmatch(host)
        if not name or not self.access.answers_to(name[1] or name[2]):
            raise HTTPException(400, f"The host {host!r} is unknown. Serve with --allow-host.")
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise HTTPException(403, "Pages of other sites may not use this server.")
        scheme, _, token = headers.get("authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else request.cookies.get(COOKIE, "")
        request.state.role = self.access.role_of(token)
        if request.state.role or path in OPEN_PATHS or path.startswith("/static/"):
            return None
        if request.method == "GET" and "text/html" in headers.get("accept", ""):
            wanted = quote(path) + (f"?{query}" if (query := request.url.query) else "")
            return RedirectResponse(f"{SIGN_IN}?next={quote(wanted, safe='')}", 303)
        message = "Sign in, or send the header `Authorization: Bearer TOKEN`."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})


def _limited(request: Request, receive: Receive) -> Receive:
    """The route is known by the time that the body is asked for."""
    stated = request.headers.get("content-length", "")
    seen = 0

    def refuse_past_limit(size: int) -> None:
        most = getattr(request.scope.get("endpoint"), "most_bytes", MOST_BODY_BYTES)
        if size > most:
            raise HTTPException(413, f"This request may hold at most {most / 1e6:g} MB.")

    async def limited() -> Message:
        nonlocal seen
        refuse_past_limit(int(stated) if stated.isdecimal() else 0)
        message = await receive()
        seen += len(message.get("body", b""))
        refuse_past_limit(seen)
        return message

    return limited
