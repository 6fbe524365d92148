"""Promises and pins through new plans and repairs, on the plant of tests/apps/web/plants.py."""

from dataclasses import replace

import pytest

import shopwright
from shopwright.model import Downtime, Order, Plant, Routing
from shopwright.model.deciding import decide
from shopwright.model.decisions import Decisions, Pin, Promise
from shopwright.model.events import Event
from shopwright.model.kept import ends_of
from shopwright.solvers.repair.solve import replan
from tests.apps.web.plants import PLAN
from tests.live.drafts.tiny import PLANT as SPLIT

PLANT = replace(SPLIT, orders=tuple(replace(order, split=False) for order in SPLIT.orders))
EFFORT = {"iterations": 2000, "workers": 1}
C_FIRST = Pin("C", 1, "saw", 0, 40)


def decided(*decisions, plant=PLANT):
    return decide(plant, Decisions.of(decisions))


def planned(plant, **more):
    result = shopwright.solve(plant, **EFFORT, **more)
    assert shopwright.check(plant, result.plan).ok and result.plant == plant
    return result


def repaired(plant, now=0, events=(), **more):
    return replan(plant, PLAN, now, events, **EFFORT, **more)


def said(result):
    return [each.text for each in result.broken]


@pytest.mark.parametrize("plan", [planned, repaired, lambda p: planned(p, method="edd")])
def test_a_promise_is_kept_at_the_cost_of_others(plan):
    result = plan(decided(Promise("C", 40)))
    # From 40 on, B then A end at 100 and 190, which is 70 late.
    assert (ends_of(result.plan)["C"], said(result)) == (40, [])
    assert result.measures["tardiness"] == 70 or result.method == "edd"


@pytest.mark.parametrize("plan", [planned, repaired])
def test_a_pin_holds_its_machine_and_start(plan):
    result = plan(decided(Pin("C", 1, "saw", 10, 40)))
    assert [(o.machine, o.start) for o in result.plan if o.order == "C"] == [("saw", 10)]
    assert said(result) == []


@pytest.mark.parametrize("plan", [planned, repaired])
def test_a_promise_that_cannot_be_kept_is_missed_by_the_least_and_others_hold(plan):
    """With the mill down until 100, B ends at 130 at best. C's pin is in nobody's way."""
    plant = replace(PLANT, downtime=(Downtime(0, 100, "mill"),))
    result = plan(decided(Promise("B", 60), Promise("A", 190), C_FIRST, plant=plant))
    assert ends_of(result.plan) == {"C": 40, "B": 130, "A": 190}
    assert said(result) == [
        "Order B was promised for Mon 05 Jan 2026, 07:00, but ends Mon 05 Jan 2026, 08:10."
    ]
    assert next(iter(result.summary()["broken"]))["order"] == "B"


@pytest.mark.parametrize("plan", [planned, repaired])
def test_a_pin_gives_way_to_a_promise_and_the_other_pins_stay(plan):
    result = plan(decided(Promise("B", 60), C_FIRST, Pin("A", 2, "mill", 300, 60)))
    assert (ends_of(result.plan)["B"], ends_of(result.plan)["A"]) == (60, 360)
    assert [each.decision for each in result.broken] == [C_FIRST]


def test_every_plan_of_a_front_keeps_the_pins_and_tells_of_a_broken_promise():
    """A needs 120 minutes."""
    plant = decided(Promise("A", 100), Pin("B", 2, "mill", 300, 30))
    front = shopwright.front(plant, "energy,makespan", **EFFORT)
    assert front.status == "feasible" and front.summary()["broken"][0]["order"] == "A"
    for result in front.plans.values():
        assert [each.decision for each in result.broken] == [Promise("A", 100)]
        assert (ends_of(result.plan)["A"], ends_of(result.plan)["B"]) == (120, 330)


def test_a_deadline_outranks_a_promise():
    orders = (replace(PLANT.orders[0], deadline=120), *PLANT.orders[1:])
    result = planned(decided(Promise("B", 60), plant=replace(PLANT, orders=orders)))
    assert (ends_of(result.plan)["A"], ends_of(result.plan)["B"]) == (120, 150)


def test_a_freeze_gives_way_to_a_promise_but_what_has_begun_does_not():
    plant = decided(Promise("B", 60))
    assert ends_of(repaired(plant, freeze=1000).plan)["B"] == 60
    # A has the saw until 60. B then goes first on the mill.
    assert ends_of(repaired(plant, 10, freeze=1000).plan)["B"] == 120


def test_the_decisions_of_a_cancelled_order_lapse():
    result = repaired(decided(Promise("C", 40), C_FIRST), 0, [Event(0, "cancel", order="C")])
    assert "C" not in ends_of(result.plan) and said(result) == []


def test_a_pin_whose_start_has_passed_keeps_its_machine():
    plant = replace(PLANT, objectives=("energy",))
    result = planned(decided(replace(C_FIRST, start=-5), plant=plant))
    assert [lot.machine for lot in result.plan if lot.order == "C"] == ["saw"]


def test_lines_keep_a_promise_and_the_size_of_a_pinned_lot():
    orders = (Order("X", "cap", 150, due=100), Order("Y", "cap", 300, due=300))
    plant = Plant(orders, (Routing("cap", "fast", 1), Routing("cap", "slow", 2)))
    result = planned(decided(Promise("Y", 220), Pin("X", 1, "slow", 400, 20), plant=plant))
    assert said(result) == [] and ends_of(result.plan)["Y"] <= 220
    assert ("X", "slow", 400, 20) in {
        (o.order, o.machine, o.start, o.quantity) for o in result.plan
    }
