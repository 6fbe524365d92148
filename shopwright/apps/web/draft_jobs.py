"""The routes that start a job on a draft: replan, what if, and publish."""

from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import Field

from shopwright.apps.web import API, work
from shopwright.apps.web.drafts import Edit, saved
from shopwright.apps.web.errors import Conflict, Missing, Overtaken
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.history import NewRun
from shopwright.apps.web.jobs import JobState
from shopwright.apps.web.present import present
from shopwright.apps.web.schema import Name, NewName, Schema, Seconds, Time, minutes_of
from shopwright.apps.web.shown import open_draft
from shopwright.apps.web.site import Here, Live, Site
from shopwright.apps.web.store import Store
from shopwright.apps.web.views import PlanView
from shopwright.live.drafts.catching_up import overtaken
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.what_ifs import Breakdown, ExtraShift, Rush, Supposition
from shopwright.model import BadInput
from shopwright.model.calendars import DAY
from shopwright.report.units import moment
from shopwright.tables import Settings, read_settings

router = APIRouter(prefix=f"{API}/drafts/{{draft}}", tags=["drafts"], dependencies=[PLANNER])


class Replan(Edit):
    seconds: Seconds = None


class NewRush(Schema):
    kind: Literal["rush"]
    order: NewName
    product: Name
    quantity: int = Field(ge=1, le=10**12)
    due: Time | None = None
    """Without one, it is due as early as it can be made."""


class NewBreakdown(Schema):
    kind: Literal["breakdown"]
    machine: str = ""
    """A machine or a tool. Blank means the whole plant."""
    start: Time
    end: Time


class NewShift(Schema):
    kind: Literal["extra_shift"]
    calendar: str = ""
    """Blank means all machines and tools."""
    start: Time
    end: Time


class WhatIf(Replan):
    change: Annotated[NewRush | NewBreakdown | NewShift, Field(discriminator="kind")]


def effort(site: Site, seconds: float | None) -> Settings:
    settings = read_settings(site.plant)
    return settings.model_copy(update={"seconds": seconds}) if seconds else settings


def _replanning(
    site: Site, name: str, given: Replan, draft: Draft, change: Supposition | None, what: str
) -> JobState:
    return site.jobs.submit(
        "what-if" if change else "replan",
        work.replan,
        *(draft, change, effort(site, given.seconds)),
        then=lambda new: saved(site, name, given.version, new, what),
    )


@router.post("/replan", status_code=202, response_model=JobState[PlanView])
def replan(draft: str, given: Replan, site: Here) -> JobState:
    """Replans all but the past and the pins. The job's result is the draft's `PlanView`."""
    old = open_draft(site, draft, given.version).draft
    what = "Replanned around the pins" if old.pins else "Replanned"
    return _replanning(site, draft, given, old, None, what)


@router.post("/what-if", status_code=202, response_model=JobState[PlanView])
def what_if(draft: str, given: WhatIf, site: Here) -> JobState:
    """Adds a rush order, a breakdown or an extra shift, and replans.

    The job's result is the draft's `PlanView`: `suppositions` has a rush order's earliest end, and
    `effects` who pays.
    """
    old = open_draft(site, draft, given.version).draft
    change, what = _supposition(given.change, old)
    change.applied(old.plant)
    return _replanning(site, draft, given, old, change, what)


def _supposition(given: NewRush | NewBreakdown | NewShift, draft: Draft) -> tuple[Supposition, str]:
    plant = draft.plant
    if isinstance(given, NewRush):
        due = None if given.due is None else minutes_of(given.due, plant, "due", day_end=True)
        rush = Rush(given.order, given.product, given.quantity, draft.now, due)
        return rush, f"Added the rush order {given.order}"
    start, end = minutes_of(given.start, plant, "start"), minutes_of(given.end, plant, "end")
    if start < draft.now:
        raise BadInput(
            f"That lies in the past. Start at {moment(plant.clock, draft.now)} or later."
        )
    if isinstance(given, NewBreakdown):
        return Breakdown(given.machine, start, end), f"Stopped {given.machine or 'the plant'}"
    reach = max((lot.end for lot in draft.plan), default=0.0)
    horizon = 2 * reach + 28 * DAY
    return ExtraShift(given.calendar, round(start), round(end), horizon), "Added an extra shift"


@router.post("/publish", status_code=202, response_model=JobState[NewRun])
def publish(draft: str, given: Edit, site: Here, live: Live) -> JobState:
    """Issues a valid draft as the live plan, and drops the draft. The job's result is `NewRun`."""
    subject = open_draft(site, draft, given.version)
    assert subject.entry is not None
    live.refuse_other(subject.base.run)
    if faults := subject.draft.verdict.faults:
        raise BadInput(f"The draft breaks a rule, so it cannot be published. {faults[0]}")
    floor = present(site, live)
    if lot := overtaken(subject.draft, floor.now, floor.events):
        raise Overtaken(
            f"The draft changes lot {lot}, which has begun or should have by now. Bring the draft "
            "up to date first."
        )

    def finish(run: str) -> NewRun:
        with suppress(Conflict, Missing):  # A draft that someone has changed since is kept.
            Store(site.plant).discard(draft, given.version)
        return NewRun(run=run)

    arguments = (site.plant, live.folder, subject.entry.name, subject.draft)
    return site.jobs.submit("publish", work.publish, *arguments, then=finish)
