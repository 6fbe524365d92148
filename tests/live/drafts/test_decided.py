"""Promises, who pays, and replays, on the plant of tests/apps/web/plants.py."""

from dataclasses import replace
from datetime import datetime

from shopwright.live.drafts.choices import choices
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.moving import move, pin
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.replaying import replay
from shopwright.live.drafts.searching import replan, suppose
from shopwright.live.drafts.steps import Step
from shopwright.live.drafts.what_ifs import Breakdown, Rush
from shopwright.model import Clock, Order
from shopwright.model.decisions import Closure, Decisions, Pin, Promise, RushOrder
from shopwright.model.events import Event
from tests.apps.web.plants import PLAN, lot
from tests.live.drafts.test_by_search import effort
from tests.live.drafts.tiny import DRAFT, PLANT, places


def added_lateness(step):
    return sum(each.minutes_late - each.live_minutes_late for each in step.effects)


def moved(draft, name, machine, start):
    step = Step("move", f"Moved {name}", name, machine, start)
    return move(draft, name, machine, start).after(step)


def test_a_rush_orders_date_holds_through_replans_and_later_rush_orders():
    draft = replan(suppose(DRAFT, Rush("R", "gear", 50, 0), *effort()), *effort())
    assert draft.verdict.orders["R"].end == 100
    draft = suppose(draft, Rush("S", "gear", 10, 0), *effort())
    assert (draft.verdict.orders["R"].end, draft.suppositions[1].promised) == (100, 110)
    assert {*draft.decisions} == {
        *(Promise("R", 100), Promise("S", 110)),
        *(RushOrder("R", "gear", 50, 100), RushOrder("S", "gear", 10, 110)),
    }


def test_a_front_keeps_a_pin():
    """C's 100 pins on saw-2 take half the energy, but 200 minutes."""
    plant = replace(PLANT, orders=(*PLANT.orders[:2], Order("C", "pin", 100, split=False)))
    plan = (*PLAN[:3], lot("C", "pin", 1, "saw", 100, 90), lot("B", "gear", 2, "mill", 30, 165))
    pinned = Decisions.of([Pin("B", 2, "mill", 165, 30)])
    draft = Draft(plant, plan, plan, now=5.0, on_record=pinned)
    found = choices(draft, ("makespan", "energy"), 5, effort()[0])
    figures = [[each.verdict.measures[name] for name in ("makespan", "energy")] for each in found]
    assert figures == [[195, 100], [205, 50]]
    assert {places(each)["B/2/1"] for each in found} == {("mill", 165, 195)}


def test_a_breakdown_that_makes_a_date_false_says_so_and_pays_for_itself():
    draft = suppose(DRAFT, Rush("R", "gear", 10, 0), *effort())
    draft = suppose(draft, Breakdown("mill", 0, 100), *effort())
    assert [(each.decision, each.minutes) for each in draft.broken] == [(Promise("R", 20), 90)]
    # R, B and A end at 110, 140 and 200, which is 90 + 10 + 80 late, where it was 40.
    assert list(map(added_lateness, draft.steps)) == [20, 140]
    assert Closure("mill", 0, 100) in draft.decisions


def test_a_rush_order_is_not_charged_with_the_floors_breakdown():
    stopped = push_back(replace(DRAFT, events=(Event(0, "down", "mill", until=100),)))
    draft = suppose(stopped, Rush("R", "pin", 1, 0), *effort())
    assert draft.verdict.measures["tardiness"] == 70 and added_lateness(draft.steps[-1]) == 0


def test_a_pin_on_record_goes_with_its_lot_and_gives_way_to_a_stop():
    on_record = Pin("C", 1, "saw", 90, 40)
    draft = replace(DRAFT, on_record=Decisions.of([on_record]))
    assert move(draft, "C/1/1", "saw", 200).decisions.pins == (replace(on_record, start=200),)
    stopped = suppose(draft, Breakdown("saw", 90, 100), *effort())
    assert stopped.verdict.ok and [each.decision for each in stopped.broken] == [on_record]
    assert stopped.decisions.pins == (on_record,)


def test_steps_are_replayed_on_a_newer_plan_and_misfits_are_named():
    old = moved(moved(DRAFT, "C/1/1", "saw-2", 100), "B/2/1", "mill", 400)
    old = pin(old, "C/1/1").after(Step("pin", "Pinned C/1/1", "C/1/1", "saw-2", 100))
    old = moved(old, "A/2/1", "mill", 200)
    # The newer plan starts 30 minutes sooner. It has no B, and D has the mill from 220 to 230.
    plant = replace(
        PLANT,
        orders=(PLANT.orders[0], PLANT.orders[2], replace(PLANT.orders[0], order="D", quantity=20)),
        clock=Clock(datetime(2026, 1, 5, 5, 30), "Europe/Berlin"),
    )
    of_d = lot("D", "gear", 1, "saw", 20, 60), lot("D", "gear", 2, "mill", 20, 220)
    plan = (*(each for each in PLAN if each.order != "B"), *of_d)
    new = replay(old, Draft(plant, plan, plan), *effort())
    assert new.verdict.ok and new.pins == {"C/1/1"}
    assert (places(new)["C/1/1"], places(new)["A/2/1"]) == (("saw-2", 130, 210), ("mill", 60, 120))
    gone, taken = new.misfits
    assert gone.startswith("Moved B/2/1: The draft has no lot 'B/2/1'")
    assert taken.startswith("Moved A/2/1: ") and "D/2/1" in taken


def test_a_replayed_rush_order_tells_of_a_later_date():
    mine = suppose(DRAFT, Rush("R", "gear", 10, 0), *effort())
    theirs = suppose(DRAFT, Rush("S", "gear", 50, 0), *effort())
    new = replay(mine, Draft(theirs.plant, theirs.plan, theirs.plan), *effort())
    assert new.misfits == (
        "Added the rush order R: It can now be promised for Mon 05 Jan 2026, 07:50, and not for "
        "Mon 05 Jan 2026, 06:20.",
    )
