"""The routes that start a job on a draft: replan, what if, replay, and publish."""

from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import Field

from shopwright.apps.web import API, work
from shopwright.apps.web.decided import begun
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
from shopwright.apps.web.views import PlanView, view_of
from shopwright.live.drafts.catching_up import caught_up, overtaken
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.steps import Step
from shopwright.live.drafts.what_ifs import Breakdown, ExtraShift, LateDelivery, Rush, Supposition
from shopwright.model import BadInput
from shopwright.report.units import moment
from shopwright.tables import Settings, read_settings

router = APIRouter(prefix=f"{API}/drafts/{{draft}}", tags=["drafts"], dependencies=[PLANNER])


class Replan(Edit):
    seconds: Seconds = None


class Publish(Edit):
    assumptions_hold: bool = False
    """The plant will have all that the draft's `assumptions` name. Without this, it is refused."""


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


class NewDelay(Schema):
    kind: Literal["late_delivery"]
    item: Name
    due: Time
    """The item's receipts of this time are moved."""
    arrives: Time


Change = NewRush | NewBreakdown | NewShift | NewDelay


class WhatIf(Replan):
    change: Annotated[Change, Field(discriminator="kind")]


def effort(site: Site, seconds: float | None) -> Settings:
    settings = read_settings(site.plant)
    return settings.model_copy(update={"seconds": seconds}) if seconds else settings


def _current(site: Site, name: str, version: int) -> Draft:
    """The draft with all that the floor has done by now, if its plan is still live."""
    subject = open_draft(site, name, version)
    if not site.is_live(subject.base):
        return subject.draft
    draft, floor = subject.draft, present(site, subject.base)
    same = (floor.now, floor.events) == (draft.now, draft.events)
    return draft if same else caught_up(draft, floor.now, floor.events)


@router.post("/replan", status_code=202, response_model=JobState[PlanView])
def replan(draft: str, given: Replan, site: Here) -> JobState:
    """Replans all but the past and the decisions. The job's result is the draft's `PlanView`."""
    old = _current(site, draft, given.version)
    step = Step("replan", "Replanned around the pins" if old.pinned else "Replanned")
    return site.jobs.submit(
        "replan",
        work.replan,
        *(old, None, effort(site, given.seconds)),
        then=lambda new: saved(site, draft, given.version, new.after(step)),
    )


@router.post("/what-if", status_code=202, response_model=JobState[PlanView])
def what_if(draft: str, given: WhatIf, site: Here) -> JobState:
    """Takes in the floor's reports, adds a change, and replans.

    The change is a rush order, a breakdown, an extra shift or a late delivery.
    The job's result is the draft's `PlanView`: `promises` has the date that a rush order keeps,
    and `trials` who pays.
    """
    old = _current(site, draft, given.version)
    change = _supposition(given.change, old)
    change.applied(old.plant)
    return site.jobs.submit(
        "what-if",
        work.replan,
        *(old, change, effort(site, given.seconds)),
        then=lambda new: saved(site, draft, given.version, new),
    )


def _supposition(given: Change, draft: Draft) -> Supposition:
    plant = draft.plant
    if isinstance(given, NewRush):
        due = None if given.due is None else minutes_of(given.due, plant, "due", day_end=True)
        return Rush(given.order, given.product, given.quantity, draft.now, due)
    if isinstance(given, NewDelay):
        arrives = minutes_of(given.arrives, plant, "arrives")
        late = LateDelivery(given.item, minutes_of(given.due, plant, "due"), arrives)
        if late.arrives < draft.now:
            raise BadInput(
                f"That lies in the past. Give {moment(plant.clock, draft.now)} or later."
            )
        return late
    start, end = minutes_of(given.start, plant, "start"), minutes_of(given.end, plant, "end")
    if start < draft.now:
        raise BadInput(
            f"That lies in the past. Start at {moment(plant.clock, draft.now)} or later."
        )
    if isinstance(given, NewBreakdown):
        return Breakdown(given.machine, start, end)
    return ExtraShift(given.calendar, round(start), round(end))


@router.post("/replay", status_code=202, response_model=JobState[PlanView])
def replay(draft: str, given: Replan, site: Here, live: Live) -> JobState:
    """Takes the draft's steps again on the plan that has become live since it began.

    The job's result is the draft's `PlanView`, whose `misfits` are the steps that no longer fit.
    """
    old = open_draft(site, draft, given.version)
    if old.base.run == live.run:
        raise BadInput("This draft began from the live plan, so there is nothing to replay.")

    def finish(new: Draft) -> PlanView:
        Store(site.plant).rebase(draft, given.version, live.run, new, "Replayed on the live plan")
        return view_of(site, open_draft(site, draft))

    arguments = (old.draft, begun(site, live), effort(site, given.seconds))
    return site.jobs.submit("replay", work.replay, *arguments, then=finish)


@router.post("/publish", status_code=202, response_model=JobState[NewRun])
def publish(draft: str, given: Publish, site: Here, live: Live) -> JobState:
    """Issues a valid draft as the live plan, and drops the draft. The job's result is `NewRun`.

    Its pins, promises, rush orders, stops and extra shifts go on record.
    """
    subject = open_draft(site, draft, given.version)
    assert subject.entry is not None
    live.refuse_other(subject.base.run)
    if faults := subject.draft.verdict.faults:
        raise BadInput(f"The draft breaks a rule, so it cannot be published. {faults[0]}")
    if (assumed := subject.draft.assumptions) and not given.assumptions_hold:
        raise BadInput(
            f"The draft counts on what the plant does not have: {'; '.join(assumed)}. Enter that "
            "in the plant's tables and plan again, or publish with assumptions_hold."
        )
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
