"""What every request passes first: proxy, Host, Origin, token and size. Routes add their role."""

import re
from collections.abc import Callable
from hashlib import sha256
from typing import Annotated, Any, TypeVar
from urllib.parse import quote

from fastapi import Depends, HTTPException, Request
from fastapi.responses import RedirectResponse
from fastapi.security import HTTPBearer
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopwright.apps.web import API
from shopwright.apps.web.access import ROLES, Role, variable_of
from shopwright.apps.web.pages import refusal
from shopwright.apps.web.site import Site

COOKIE = "shopwright_token"
"""The stem of each cookie's name, and the whole name in browsers that signed in long ago."""
SIGN_IN = "/sign-in"
HEALTH_PATHS = (f"{API}/health", "/health")
OPEN_PATHS = (SIGN_IN, f"{API}/session", *HEALTH_PATHS)
PROXY_HEADERS = ("forwarded", "via", "x-forwarded-", "x-real-ip")
"""The beginnings of their names."""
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
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self.app, self.site, self.access = app, site, site.access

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
        if not self.access.tokens and _is_forwarded(request) and path not in HEALTH_PATHS:
            raise HTTPException(
                403,
                "This request came through a proxy, and a server without tokens would make "
                f"everybody a planner. Set {variable_of('planner')}, and start the server again.",
            )
        host = headers.get("host", "").lower()
        name = _HOST.fullmatch(host)
        if not name or not self.access.answers_to(name[1] or name[2]):
            raise HTTPException(400, f"The host {host!r} is unknown. Serve with --allow-host.")
        if not self._is_from_own_page(request, host):
            raise HTTPException(403, "Pages of other sites may not use this server.")
        scheme, _, token = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            token = next(iter(own_cookies(request, self.site).values()), "")
        request.state.role = self.access.role_of(token.strip())
        if request.state.role or path in OPEN_PATHS or path.startswith("/static/"):
            return None
        if request.method == "GET" and "text/html" in headers.get("accept", ""):
            wanted = quote(path) + (f"?{query}" if (query := request.url.query) else "")
            return RedirectResponse(f"{SIGN_IN}?next={quote(wanted, safe='')}", 303)
        message = "Sign in, or send the header `Authorization: Bearer TOKEN`."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})

    def _is_from_own_page(self, request: Request, host: str) -> bool:
        """Or from no page at all. A proxy may drop the port from Host, or put in our address.

        Over TLS, browsers say themselves whether the page is ours. Otherwise its name has to do.
        """
        origin = request.headers.get("origin")
        if origin is None or origin.lower() in (f"http://{host}", f"https://{host}"):
            return True
        if not self.access.tokens:
            return False
        if relation := request.headers.get("sec-fetch-site"):
            return relation == "same-origin"
        name = re.sub(r"^https?://|:\d+$", "", origin.lower())
        return name == host or (
            _is_forwarded(request) and name in map(str.lower, self.access.hosts)
        )


def _is_forwarded(request: Request) -> bool:
    """Left to its defaults nginx adds no header, but it speaks HTTP/1.0, which no browser does."""
    marked = any(name.startswith(PROXY_HEADERS) for name in request.headers)
    return marked or request.scope["http_version"] == "1.0"


def cookie_name(site: Site, token: str) -> str:
    """Browsers share cookies among a host's ports, so each plant needs names of its own.

    The token counts too, since plants in containers all have the same path.
    """
    digest = sha256(f"{site.plant} {token}".encode(errors="replace")).hexdigest()
    return f"{COOKIE}_{digest[:12]}"


def own_cookies(request: Request, site: Site) -> dict[str, str]:
    """By name, the tokens with which the browser has signed in to this plant."""
    return {
        name: token
        for name, token in request.cookies.items()
        if name in (COOKIE, cookie_name(site, token)) and site.access.role_of(token)
    }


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
