"""The routes of the live plan's front: find one, look at it, and take a plan as a draft."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from secrets import token_hex
from threading import Lock
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field, ValidationError

from shopwright.apps.web import API, work
from shopwright.apps.web.decided import begun
from shopwright.apps.web.draft_jobs import effort
from shopwright.apps.web.errors import Conflict, Missing
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.jobs import JobState
from shopwright.apps.web.live import Issued
from shopwright.apps.web.schema import Name, Schema, Seconds
from shopwright.apps.web.shown import issued_review, open_draft
from shopwright.apps.web.site import Here, Live, Site
from shopwright.apps.web.store import FOLDER, Content, Store
from shopwright.apps.web.views import Measure, PlanView, labelled, measure_of, view_of
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.steps import Step
from shopwright.model.front_options import FrontOptions
from shopwright.model.goal import parse_objectives
from shopwright.report.units import naturally
from shopwright.solvers.fronts.files import PLANS
from shopwright.tables import read_plan
from shopwright.tables.atomic import replacing

MOST_POINTS = 30
_WRITING = Lock()

router = APIRouter(prefix=f"{API}/front", tags=["front"])


class NewFront(Schema):
    objectives: Annotated[list[Name], Field(min_length=2, max_length=3)]
    points: int = Field(default=10, ge=1, le=MOST_POINTS)
    seconds: Seconds = None


class Choice(Schema):
    plan: str
    measures: list[Measure]
    """Of the front's objectives, beside the live plan's."""
    late: int


class FrontView(Schema):
    id: str
    objectives: tuple[str, ...]
    plans: list[Choice]
    """None of them beats another. Empty while the live plan has no front."""


class Pick(Schema):
    front: str
    """The `id` of the front that you are looking at."""
    plan: Name


class Kept(BaseModel):
    """`drafts/front.json`: the last front that was found."""

    format: Literal[1] = 1
    base: str
    view: FrontView
    contents: dict[str, Content]


def _path(site: Site) -> Path:
    return site.plant / FOLDER / "front.json"


def _kept(site: Site, live: Issued) -> Kept | None:
    """The last one found, or else the one from which the live plan was picked."""
    with suppress(FileNotFoundError, ValidationError):
        kept = Kept.model_validate_json(_path(site).read_bytes())
        if kept.base == live.run:
            return kept
    return _issued_front(live)


@lru_cache(maxsize=1)
def _issued_front(live: Issued) -> Kept | None:
    paths = sorted((live.folder / PLANS).glob("*[0-9].csv"), key=lambda path: naturally(path.name))
    draft = issued_review(live).draft
    drafts = {path.stem: replace(draft, plan=read_plan(path, live.plant)) for path in paths}
    return _keep(live, live.run, live.plant.objectives, drafts) if drafts else None


def _keep(live: Issued, name: str, objectives: tuple[str, ...], drafts: dict[str, Draft]) -> Kept:
    before = issued_review(live).draft.verdict.measures
    plans = [
        Choice(
            plan=plan,
            measures=[
                labelled(measure_of(n, verdict.measures.get(n, 0), before.get(n)), live.plant)
                for n in objectives
            ],
            late=sum(each.minutes_late > 0 for each in verdict.orders.values()),
        )
        for plan, draft in drafts.items()
        for verdict in [draft.verdict]
    ]
    view = FrontView(id=name, objectives=objectives, plans=plans)
    return Kept(base=live.run, view=view, contents={n: Content.of(d) for n, d in drafts.items()})


@router.get("")
def front(site: Here, live: Live) -> FrontView:
    kept = _kept(site, live)
    return kept.view if kept else FrontView(id="", objectives=(), plans=[])


@router.post("", status_code=202, response_model=JobState[FrontView], dependencies=[PLANNER])
def find(given: NewFront, site: Here, live: Live) -> JobState:
    """Trades objectives against each other on the work that has not begun. Gives a `FrontView`."""
    objectives = parse_objectives(given.objectives)
    FrontOptions(given.points).validate(objectives)

    def finish(found: list[Draft]) -> FrontView:
        kept = _keep(live, token_hex(6), objectives, {f"p{n}": d for n, d in enumerate(found, 1)})
        _path(site).parent.mkdir(exist_ok=True)
        with _WRITING, replacing(_path(site)) as path:
            path.write_text(kept.model_dump_json(), "utf-8", newline="\n")
        return kept.view

    arguments = (begun(site, live), objectives, given.points, effort(site, given.seconds))
    return site.jobs.submit("front", work.front, *arguments, then=finish)


@router.post("/choose", status_code=201, dependencies=[PLANNER])
def choose(given: Pick, site: Here, live: Live) -> PlanView:
    """Makes a draft of one of the front's plans."""
    kept = _kept(site, live)
    if kept is None or kept.view.id != given.front:
        raise Conflict("That front has been replaced, or the live plan has. Look at it again.")
    if given.plan not in kept.contents:
        raise Missing(f"The front has no plan {given.plan!r}.")
    draft = kept.contents[given.plan].upon(issued_review(live).draft)
    title = f"Front plan {given.plan}"
    step = Step("front", "Chosen from the front")
    name = Store(site.plant).create(title, live.run, draft.after(step), step.what)
    return view_of(site, open_draft(site, name))
