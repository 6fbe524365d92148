"""The routes that keep drafts, and change them by hand. Each answers with the checker's verdict."""

from fastapi import APIRouter

from shopwright.apps.web import API
from shopwright.apps.web.decided import begun
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.present import present
from shopwright.apps.web.schema import Name, NewName, Schema, Time, minutes_of
from shopwright.apps.web.shown import open_draft
from shopwright.apps.web.site import Here, Live, Site
from shopwright.apps.web.store import Entry, Store
from shopwright.apps.web.views import PlanView, view_of
from shopwright.live.drafts import moving
from shopwright.live.drafts.catching_up import caught_up
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.steps import Step
from shopwright.report.units import moment

router = APIRouter(prefix=f"{API}/drafts", tags=["drafts"])


class NewDraft(Schema):
    name: NewName | None = None
    base: str | None = None
    """The run that you take to be live. If another is, the answer is a conflict."""


class Edit(Schema):
    version: int
    """The draft's, as you last saw it. If it has changed since, the answer is a conflict."""


class Move(Edit):
    lot: Name
    machine: Name
    start: Time
    push: bool = False
    """Push other lots back to make room."""
    alone: bool = False
    """Take the lot out of its load. Otherwise the whole load moves."""


class Push(Edit):
    first: Name | None = None
    """The lot for which room is made."""


class Pin(Edit):
    lot: Name
    pinned: bool = True


def saved(site: Site, name: str, version: int, draft: Draft) -> PlanView:
    """Stores the draft as its last step has left it."""
    Store(site.plant).add_step(name, version, draft, draft.steps[-1].what)
    return view_of(site, open_draft(site, name))


def _called(draft: Draft, lot: str) -> str:
    load = draft.load_of(lot)
    return f"load {load[0].load}" if len(load) > 1 else lot


@router.get("")
def drafts(site: Here) -> list[Entry]:
    return Store(site.plant).entries()


@router.post("", status_code=201, dependencies=[PLANNER])
def create(given: NewDraft, site: Here, live: Live) -> PlanView:
    """A copy of the live plan, which takes in what the floor has reported so far."""
    live.refuse_other(given.base)
    name = Store(site.plant).create(given.name, live.run, begun(site, live), "Copied the live plan")
    return view_of(site, open_draft(site, name))


@router.get("/{draft}")
def read(draft: str, site: Here) -> PlanView:
    return view_of(site, open_draft(site, draft))


@router.delete("/{draft}", status_code=204, dependencies=[PLANNER])
def discard(draft: str, version: int, site: Here) -> None:
    Store(site.plant).discard(draft, version)


@router.post("/{draft}/move", dependencies=[PLANNER])
def move(draft: str, given: Move, site: Here) -> PlanView:
    """Puts a lot at another time or on another machine, even if that breaks a rule."""
    old = open_draft(site, draft, given.version).draft
    start = minutes_of(given.start, old.plant, "start")
    new = moving.move(old, given.lot, given.machine, start, given.alone)
    if given.push:
        new = push_back(new, given.lot)
    start = next(lot.start for lot in new.plan if lot.lot == given.lot)
    moved = given.lot if given.alone else _called(old, given.lot)
    what = f"Moved {moved} to {given.machine}, {moment(old.plant.clock, start)}"
    step = Step("move", what, given.lot, given.machine, start, given.push, alone=given.alone)
    return saved(site, draft, given.version, new.after(step))


@router.post("/{draft}/push", dependencies=[PLANNER])
def push(draft: str, given: Push, site: Here) -> PlanView:
    """Pushes lots back until none is in another's way. Pinned lots stay."""
    new = push_back(open_draft(site, draft, given.version).draft, given.first)
    step = Step("push", "Pushed the following lots back", given.first or "")
    return saved(site, draft, given.version, new.after(step))


@router.post("/{draft}/pin", dependencies=[PLANNER])
def pin(draft: str, given: Pin, site: Here) -> PlanView:
    new = moving.pin(open_draft(site, draft, given.version).draft, given.lot, given.pinned)
    what = f"{'Pinned' if given.pinned else 'Unpinned'} {_called(new, given.lot)}"
    lot = new.open_lot(given.lot)
    step = Step("pin" if given.pinned else "unpin", what, lot.lot, lot.machine, lot.start)
    return saved(site, draft, given.version, new.after(step))


@router.post("/{draft}/catch-up", dependencies=[PLANNER])
def catch_up(draft: str, given: Edit, site: Here, live: Live) -> PlanView:
    """Takes in what has begun, and what the floor has reported, since the draft was made."""
    old, floor = open_draft(site, draft, given.version), present(site, live)
    live.refuse_other(old.base.run)
    new = caught_up(old.draft, floor.now, floor.events)
    return saved(site, draft, given.version, new.after(Step("catch-up", "Brought up to date")))


@router.post("/{draft}/undo", dependencies=[PLANNER])
def undo(draft: str, given: Edit, site: Here) -> PlanView:
    Store(site.plant).turn(draft, given.version, back=True)
    return read(draft, site)


@router.post("/{draft}/redo", dependencies=[PLANNER])
def redo(draft: str, given: Edit, site: Here) -> PlanView:
    Store(site.plant).turn(draft, given.version, back=False)
    return read(draft, site)
