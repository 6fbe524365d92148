"""Moves and pushes on the plant of tests/apps/web/plants.py, with times worked out by hand."""

from dataclasses import replace
from random import Random

import pytest

import shopwright
from shopwright.live.drafts.catching_up import caught_up, overtaken
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.effects import effects
from shopwright.live.drafts.moving import move, pin
from shopwright.live.drafts.pushing import push_back
from shopwright.model import BadInput, Changeover, Downtime, Infeasible
from shopwright.model.events import Event
from tests.live.drafts.tiny import DRAFT, places
from tests.plants import HARD_LIMITS, random_plant


def test_a_move_breaks_a_rule_and_pushing_mends_it():
    moved = move(DRAFT, "B/1/1", "saw", 0)
    assert [(fault.rule, set(fault.lots)) for fault in moved.verdict.faults] == [
        ("overlap", {"A/1/1", "B/1/1"})
    ]
    pushed = push_back(moved, "B/1/1")
    # A's pieces reach the mill only at 90, which is still before B's turn at 120.
    assert places(pushed) == {
        "B/1/1": ("saw", 0, 30),
        "A/1/1": ("saw", 30, 90),
        "C/1/1": ("saw", 90, 130),
        "A/2/1": ("mill", 90, 150),
        "B/2/1": ("mill", 150, 180),
    }
    assert pushed.verdict.ok
    paying = effects(DRAFT.verdict, pushed.verdict)
    assert {(e.order, e.live_minutes_late, e.minutes_late) for e in paying} == {
        ("A", 0, 30),
        ("B", 20, 50),
    }


def test_another_machine_has_its_own_rate_and_hours():
    plant = replace(DRAFT.given, downtime=(Downtime(0, 15, "saw-2"), Downtime(50, 60, "saw-2")))
    moved = move(replace(DRAFT, given=plant), "C/1/1", "saw-2", 10)
    assert places(moved)["C/1/1"] == ("saw-2", 15, 15 + 80 + 10)
    assert moved.verdict.ok


def test_changeovers_follow_the_new_order_of_lots():
    plant = replace(DRAFT.given, changeovers=(Changeover("*", "*", 10),))
    draft = move(replace(DRAFT, given=plant), "C/1/1", "saw", 200)
    assert next(lot.setup_start for lot in draft.plan if lot.order == "C") == 190
    first = push_back(move(draft, "C/1/1", "saw", 0), "C/1/1")
    assert [places(first)[name][1] for name in ("C/1/1", "A/1/1", "B/1/1")] == [0, 50, 110]
    assert first.verdict.ok and first.verdict.measures["changeover"] == 10


def test_lots_go_around_a_pin():
    draft = push_back(move(pin(DRAFT, "B/1/1"), "C/1/1", "saw", 0), "C/1/1")
    assert [places(draft)[name][1] for name in ("C/1/1", "B/1/1", "A/1/1")] == [0, 60, 90]
    assert draft.verdict.ok
    with pytest.raises(Infeasible, match="pinned lot A/2/1"):
        push_back(move(pin(DRAFT, "A/2/1"), "C/1/1", "saw", 0), "C/1/1")


def test_what_cannot_move_is_refused():
    with pytest.raises(BadInput, match=r"no routing .* it can run on saw, saw-2"):
        move(DRAFT, "C/1/1", "mill", 0)
    with pytest.raises(BadInput, match="A/1/1 has begun"):
        move(replace(DRAFT, now=5), "A/1/1", "saw", 200)
    assert places(move(replace(DRAFT, now=5), "C/1/1", "saw-2", 0))["C/1/1"][1] == 5


def test_a_breakdown_on_the_floor_pushes_the_plan_back():
    draft = push_back(replace(DRAFT, now=20, events=(Event(10, "down", "saw", until=40),)))
    assert places(draft)["A/1/1"] == ("saw", 0, 90)
    assert draft.verdict.ok and draft.verdict.measures["makespan"] == 180


def test_a_draft_catches_up_with_the_live_plan():
    draft = move(DRAFT, "C/1/1", "saw-2", 20)
    assert (overtaken(draft, 25, ()), overtaken(draft, 70, ())) == (None, "C/1/1")
    later = caught_up(draft, 70, ())
    assert places(later) == places(DRAFT) | {"C/1/1": ("saw-2", 70, 150)}
    assert later.verdict.ok and overtaken(later, 70, ()) is None
    assert places(caught_up(draft, 95, ())) == places(DRAFT)  # By then C is on the saw.


@pytest.mark.parametrize("seed", range(25))
def test_any_move_is_valid_once_pushed(seed):
    random, plant = Random(seed), random_plant(seed, without=HARD_LIMITS)
    plan = shopwright.solve(plant, method="edd").plan
    end = max((lot.end for lot in plan), default=0)
    draft = Draft(plant, plan, plan, now=random.choice([0, end / 4]))
    assert places(push_back(draft)) == places(draft)
    for lot in (lot for lot in plan if lot.start >= draft.now):
        rivals = [o.machine for o in plan if (o.product, o.step) == (lot.product, lot.step)]
        moved = move(draft, lot.lot, random.choice(rivals), random.uniform(0, end))
        draft = push_back(moved, lot.lot)
        assert [f for f in draft.verdict.faults if f.rule != "substitute"] == []
    later = caught_up(draft, end / 2, ())
    assert [f for f in later.verdict.faults if f.rule != "substitute"] == []
