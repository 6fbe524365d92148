"""The routes that list the plant's decisions, promise a date, and release a decision."""

from hashlib import sha256
from typing import Literal

from fastapi import APIRouter

from shopwright.apps.web import API
from shopwright.apps.web.decided import as_expected, as_planned, not_kept
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.present import running_minutes
from shopwright.apps.web.schema import Name, Schema, Time, minutes_of
from shopwright.apps.web.shown import Subject, issued_review
from shopwright.apps.web.site import Here, Live
from shopwright.live import decisions as record
from shopwright.live.drafts.draft import Draft
from shopwright.model import BadInput, Clock
from shopwright.model.deciding import is_open
from shopwright.model.decisions import Closure, Decision, Pin, Promise, RushOrder, stored
from shopwright.model.kept import ends_of, pinned_lots
from shopwright.model.wording import suggest
from shopwright.report.units import due, moment
from shopwright.tables.board import spelt

router = APIRouter(prefix=f"{API}/decisions", tags=["decisions"])

Kind = Literal["promise", "pin", "rush_order", "stop", "extra_shift"]
State = Literal["kept", "broken", "done"]


class DecisionView(Schema):
    id: str
    kind: Kind
    name: str
    """The order, machine or calendar. Blank is the whole plant."""
    text: str
    state: State
    """In the live plan, with the floor's reports. The next plan drops those that are done."""
    remark: str


class NewPromise(Schema):
    order: Name
    end: Time
    """A date alone means the end of that day."""


@router.get("")
def decisions(site: Here, live: Live) -> list[DecisionView]:
    """All that is on record. Those that the live plan breaks come first."""
    clock, kept = live.plant.clock, record.on_record(site.plant, live.plant.clock)
    subject = Subject(live, issued_review(live))
    draft = as_expected(site, subject)
    now = max(draft.now, running_minutes(live))
    faults: dict[Decision, str] = {
        each.decision: each.text for each in not_kept(as_planned(site, subject), draft)
    }
    views = []
    for each in kept:
        kind, name, text = _described(each, clock)
        state, remark = ("broken", faults[each]) if each in faults else _state(each, draft, now)
        facts = {"kind": kind, "name": name, "text": text, "state": state, "remark": remark}
        views.append(DecisionView.model_validate({"id": _id(each, clock), **facts}))
    return sorted(views, key=lambda view: ("broken", "kept", "done").index(view.state))


@router.post("/promises", status_code=201, dependencies=[PLANNER])
def promise(given: NewPromise, site: Here, live: Live) -> DecisionView:
    """Promises a date for an order of the live plan, in the place of any earlier promise."""
    plant = live.plant
    made = Promise(given.order, stored(minutes_of(given.end, plant, "end", day_end=True)))
    if not is_open(plant, made):
        near = suggest(given.order, (order.order for order in plant.orders))
        raise BadInput(f"The live plan has no open order {given.order!r}.{near}")
    if made.end <= (now := running_minutes(live)):
        raise BadInput(f"That date has passed. Give one after {moment(plant.clock, now)}.")
    record.change(site.plant, plant.clock, add=[made])
    return next(each for each in decisions(site, live) if each.id == _id(made, plant.clock))


@router.delete("/{decision}", status_code=204, dependencies=[PLANNER])
def release(decision: str, site: Here, live: Live) -> None:
    """Drafts and later plans no longer keep it. A stop or shift that has begun ends now."""
    clock = live.plant.clock
    found = [each for each in record.on_record(site.plant, clock) if _id(each, clock) == decision]
    if not found:
        raise Missing("That decision is done, or was released or changed. Reload the page.")
    record.release(site.plant, clock, found[0], running_minutes(live))


def _id(decision: Decision, clock: Clock | None) -> str:
    return sha256(repr(spelt(decision, clock)).encode()).hexdigest()[:12]


def _described(each: Decision, clock: Clock | None) -> tuple[Kind, str, str]:
    if isinstance(each, Promise):
        return "promise", each.order, f"ends by {due(clock, each.end)}"
    if isinstance(each, Pin):
        return "pin", each.order, f"step {each.step} on {each.machine}, {moment(clock, each.start)}"
    if isinstance(each, RushOrder):
        return "rush_order", each.order, f"{each.quantity:,} \N{MULTIPLICATION SIGN} {each.product}"
    times = f"from {moment(clock, each.start)} to {moment(clock, each.end)}"
    if isinstance(each, Closure):
        return "stop", each.machine, times
    return "extra_shift", each.calendar, times


def _state(each: Decision, draft: Draft, now: float) -> tuple[State, str]:
    """Of a decision that is not broken."""
    if isinstance(each, Pin):
        lot = pinned_lots(draft.plant, draft.plan).get(each)
        return ("kept", "") if lot and lot.start >= now else ("done", "")
    if not isinstance(each, Promise | RushOrder):
        return ("kept" if each.end > now else "done"), ""
    if (end := ends_of(draft.plan).get(each.order)) is None:
        return "done", "The live plan has no work for it."
    return ("kept" if end > now else "done"), f"It ends {moment(draft.plant.clock, end)}."
