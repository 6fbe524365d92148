"""Takes a draft's steps again on a newer live plan, and tells which of them no longer fit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from shopwright.live.drafts import moving, searching
from shopwright.live.drafts.additions import Assumption, EarlyDelivery, ExtraHours
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.steps import Step
from shopwright.live.drafts.what_ifs import Breakdown, ExtraShift, LateDelivery, Rush, Supposition
from shopwright.model import BadInput, Budget, Infeasible, NoPlanFound
from shopwright.model.events import SAME_TIME
from shopwright.report.units import moment
from shopwright.solvers.repair.stability import Stability

SEARCHES = ("replan", "what-if")


def replay(old: Draft, onto: Draft, budget: Budget, stability: Stability) -> Draft:
    """`onto` is a new draft of the newer plan. The result's `misfits` are the steps left out."""
    clock, new_clock = old.given.clock, onto.given.clock
    later = new_clock.minutes(clock.moment(0)) if clock and new_clock else 0.0
    steps = [step for step in old.steps if step.kind != "catch-up"]
    misfits: list[str] = []
    if not old.steps:
        steps = list(_without_a_record(old))
        if old.plan != old.live and old.events == onto.events:
            misfits.append("An earlier version made this draft, and kept no list of its moves.")
    draft = onto
    for place, step in enumerate(steps):
        searches = sum(each.kind in SEARCHES for each in steps[place:])
        try:
            shifted = _shifted(step, later)
            draft = _taken(draft, shifted, budget.part(1 / max(1, searches)), stability)
            misfits += _later_promise(draft, shifted)
        except (BadInput, Infeasible, NoPlanFound) as error:
            misfits.append(f"{step.what}: {error}")
    if old.verdict.ok and not draft.verdict.ok:
        with suppress(Infeasible):
            draft = push_back(draft).after(Step("push", "Pushed the following lots back"))
    return replace(draft, misfits=tuple(misfits))


def _without_a_record(old: Draft) -> Iterator[Step]:
    for change in old.suppositions:
        yield Step("what-if", change.what, change=change)
    for lot in (lot for lot in old.plan if lot.lot in old.pins):
        yield Step("pin", f"Pinned {lot.lot}", lot.lot, lot.machine, lot.start)


def _shifted(step: Step, later: float) -> Step:
    """The step in the newer plan's minutes. A rush order is wanted by its quoted date."""
    change = step.change
    if isinstance(change, Rush):
        change = replace(change, due=None if change.promised is None else change.promised + later)
    elif isinstance(change, LateDelivery):
        change = replace(change, due=change.due + later, arrives=change.arrives + later)
    elif isinstance(change, ExtraHours):
        change = replace(change, times=tuple((a + later, b + later) for a, b in change.times))
    elif isinstance(change, EarlyDelivery) and change.due is not None:
        change = replace(change, due=change.due + later)
    elif isinstance(change, Breakdown | ExtraShift):
        change = replace(change, start=change.start + later, end=change.end + later)
    return replace(step, start=step.start + later, change=change)


def _taken(draft: Draft, step: Step, budget: Budget, stability: Stability) -> Draft:
    match step.kind:
        case "what-if":
            assert step.change is not None
            return searching.suppose(draft, _from_now(step.change, draft), budget, stability)
        case "replan":
            return searching.replan(draft, budget, stability).after(step)
        case "move":
            return _moved(draft, step).after(step)
        case "pin":
            placed = _moved(draft, replace(step, push=step.valid))
            return moving.pin(placed, step.lot).after(step)
        case "unpin":
            return moving.pin(draft, step.lot, False).after(step)
        case "push":
            return push_back(draft, step.lot or None).after(step)
    raise BadInput("That front was of the earlier plan. Find a new one.")


def _from_now(change: Supposition, draft: Draft) -> Supposition:
    if isinstance(change, Rush):
        return replace(change, release=draft.now, earliest=None)
    if isinstance(change, LateDelivery | Assumption):
        return change
    if isinstance(change, ExtraHours):
        if ahead := tuple((max(a, draft.now), b) for a, b in change.times if b > draft.now):
            return replace(change, times=ahead)
        raise BadInput("That time has passed.")
    if change.end <= draft.now:
        raise BadInput("That time has passed.")
    return replace(change, start=max(change.start, draft.now))


def _moved(draft: Draft, step: Step) -> Draft:
    """A move that was valid by itself must be so again."""
    lot = draft.open_lot(step.lot)
    if lot.machine == step.machine and abs(lot.start - step.start) <= SAME_TIME:
        return draft
    if step.start < draft.now - SAME_TIME:
        raise BadInput("That time has passed.")
    moved = moving.move(draft, step.lot, step.machine, step.start)
    moved = push_back(moved, step.lot) if step.push else moved
    start = next(each.start for each in moved.plan if each.lot == step.lot)
    if abs(start - step.start) > SAME_TIME:
        raise BadInput(f"It could not start until {moment(draft.plant.clock, start)}.")
    if step.valid and draft.verdict.ok and not moved.verdict.ok:
        raise BadInput(str(moved.verdict.faults[0]))
    return moved


def _later_promise(draft: Draft, step: Step) -> Iterator[str]:
    was, now = step.change, draft.suppositions[-1] if step.change else None
    if isinstance(was, Rush) and isinstance(now, Rush) and was.due and now.promised:
        dates = [moment(draft.plant.clock, each) for each in (now.promised, was.due)]
        if now.promised >= was.due + 1:
            yield f"{step.what}: It can now be promised for {dates[0]}, and not for {dates[1]}."
