"""The routes of the server itself: health, signing in, and jobs."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import BaseModel, Field

from shopwright.apps.web import API
from shopwright.apps.web.access import Role
from shopwright.apps.web.guard import PLANNER, SIGN_IN, VIEWER, cookie_name, own_cookies
from shopwright.apps.web.jobs import JobState
from shopwright.apps.web.pages import page
from shopwright.apps.web.site import Here

SIGNED_IN_SECONDS = 365 * 24 * 3600
"""A tablet on a machine is signed in once."""

router = APIRouter(tags=["service"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class SignIn(BaseModel):
    token: str = Field(max_length=1000)


class Session(BaseModel):
    role: Role


@router.get("/health", include_in_schema=False)
@router.get(f"{API}/health")
async def health() -> Health:
    """Needs no token."""
    return Health()


@router.get(SIGN_IN, include_in_schema=False)
def sign_in_page(request: Request) -> Response:
    return page(request, "sign_in.html")


@router.post(f"{API}/session")
def sign_in(given: SignIn, site: Here, request: Request, response: Response) -> Session:
    """Keeps a token in a browser's cookie. Programs send it as a bearer token instead."""
    token = given.token.strip()
    if not (role := site.access.role_of(token)):
        raise HTTPException(401, "This token is not known. Ask whoever runs the server for one.")
    if site.access.tokens:
        secure = request.headers.get("origin", "").startswith("https:")
        name = cookie_name(site, token)
        for former in own_cookies(request, site).keys() - {name}:
            response.delete_cookie(former)
        response.set_cookie(name, token, SIGNED_IN_SECONDS, secure=secure, httponly=True)
    return Session(role=role)


@router.delete(f"{API}/session", status_code=204)
def sign_out(site: Here, request: Request, response: Response) -> None:
    for name in own_cookies(request, site):
        response.delete_cookie(name)


@router.get(f"{API}/jobs", dependencies=[VIEWER])
async def jobs(site: Here) -> list[JobState]:
    """The recent jobs, without their results."""
    return [job.model_copy(update={"result": None}) for job in site.jobs.all()]


@router.get(f"{API}/jobs/{{job}}", dependencies=[VIEWER])
async def job(job: str, site: Here, wait: Annotated[float, Query(ge=0, le=10)] = 0) -> JobState:
    """A job's progress, or its result. `wait` gives it so many seconds to end first."""
    return await site.jobs.state(job, wait)


@router.post(f"{API}/jobs/{{job}}/stop", dependencies=[PLANNER])
def stop(job: str, site: Here) -> JobState:
    """A search that has a plan ends with it. Any other job is dropped."""
    return site.jobs.stop(job)
