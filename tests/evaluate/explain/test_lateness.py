from dataclasses import replace
from datetime import datetime
from random import Random

import pytest

from shopwright import check, solve
from shopwright.evaluate.explain import Explainer, explain
from shopwright.model import (
    BadInput,
    Changeover,
    Clock,
    Downtime,
    Lot,
    Machine,
    Order,
    Plant,
    Routing,
    Shift,
    Tool,
)
from tests.plants import HARD_LIMITS, random_plant

MONDAY = Clock(datetime(2026, 1, 5, 6))
SIX_TO_EIGHT = (Shift("short", tuple(range(7)), 360, 480),)


def lot(order, machine, start, end, quantity, step=1, setup=None, **more):
    name, setup = f"{order}/{step}/{start}", start if setup is None else setup
    return Lot(name, order, order.lower(), step, machine, "", quantity, setup, start, end, **more)


def parts(plant, plan, order):
    assert check(plant, plan).ok, check(plant, plan).faults
    return {(c.kind, c.name): c.minutes for c in explain(plant, plan, order).causes}


def test_a_wait_for_a_machine_and_its_changeover_less_the_slack():
    plant = Plant(
        orders=(Order("A", "a", 100), Order("B", "b", 50, due=80)),
        routings=(Routing("a", "M", 1), Routing("b", "M", 1)),
        changeovers=(Changeover("*", "*", 20),),
    )
    plan = (lot("A", "M", 0, 100, 100), lot("B", "M", 120, 170, 50, setup=100))
    assert parts(plant, plan, "B") == {
        ("machine", "M"): 100,
        ("changeover", "M"): 20,
        ("slack", ""): -30,
    }
    found = explain(plant, plan, "B")
    assert found.minutes_late == 90
    assert found.causes[0].sentence == "It waits for machine M, which has order A first."


@pytest.mark.parametrize(("copies", "kind", "name"), [(1, "tool", "T"), (2, "idle", "N")])
def test_a_tool_is_blamed_only_while_no_copy_is_free(copies, kind, name):
    plant = Plant(
        orders=(Order("A", "a", 100), Order("B", "b", 50, due=50)),
        routings=(Routing("a", "M", 1, tools=("T",)), Routing("b", "N", 1, tools=("T",))),
        tools=(Tool("T", copies),),
    )
    plan = (lot("A", "M", 0, 100, 100), lot("B", "N", 100, 150, 50))
    assert parts(plant, plan, "B") == {(kind, name): 100}


def test_a_night_inside_a_lot_is_part_of_its_work_and_a_stop_is_not():
    plant = Plant(
        orders=(Order("A", "a", 150, due=100),),
        routings=(Routing("a", "M", 1),),
        machines=(Machine("M", calendar="short"),),
        shifts=SIX_TO_EIGHT,
        downtime=(Downtime(30, 40, "M"),),
        clock=MONDAY,
    )
    assert parts(plant, (lot("A", "M", 0, 1480, 150),), "A") == {
        ("downtime", "M"): 10,
        ("work", ""): 1320 + 50,
    }


def test_work_that_cannot_pause_is_late_by_itself_if_the_shift_is_too_short():
    plant = Plant(
        orders=(Order("A", "a", 100, release=60, due=160),),
        routings=(Routing("a", "M", 1, pausable=False),),
        machines=(Machine("M", calendar="short"),),
        shifts=SIX_TO_EIGHT,
        clock=MONDAY,
    )
    assert parts(plant, (lot("A", "M", 1440, 1540, 100),), "A") == {("work", ""): 1380}


def test_an_earlier_order_two_steps_and_a_wait_on_purpose():
    plant = Plant(
        orders=(Order("A", "a", 40), Order("B", "b", 10, release=15, due=45, after=("A",))),
        routings=(
            Routing("a", "M", 1),
            Routing("b", "N", 1, step=1, wait_minutes=30),
            Routing("b", "O", 2, step=2),
        ),
    )
    plan = (
        lot("A", "M", 0, 40, 40),
        lot("B", "N", 40, 50, 10),
        lot("B", "O", 87, 107, 10, step=2, not_before=87),
    )
    assert parts(plant, plan, "B") == {("order", "A"): 25, ("purpose", "O"): 7, ("work", ""): 30}


def test_a_sister_lot_is_own_work_and_a_machine_kept_free_is_a_wait_for_it():
    plant = Plant(
        orders=(Order("A", "a", 10, release=25), Order("B", "b", 40, due=30)),
        routings=(Routing("a", "M", 1), Routing("b", "M", 1)),
    )
    plan = (lot("B", "M", 0, 20, 20), lot("A", "M", 25, 35, 10), lot("B", "M", 35, 55, 20))
    assert parts(plant, plan, "B") == {("machine", "M"): 15, ("work", ""): 10}


def test_an_order_that_was_lost_before_it_could_begin():
    plant = Plant((Order("A", "a", 10, release=30, due=-60),), (Routing("a", "M", 1),))
    assert parts(plant, (lot("A", "M", 30, 40, 10),), "A") == {
        ("overdue", ""): 60,
        ("release", ""): 30,
        ("work", ""): 10,
    }


def test_orders_that_are_not_late_and_one_that_is_misspelt():
    orders = (
        Order("early", "a", 5, due=5),
        Order("made", "a", 5, done=5, due=-9),
        Order("spare", "a", 5, optional=True, deadline=1),
        Order("lost", "a", 5),
    )
    plan = (replace(lot("A", "M", 0, 5, 5), order="early"),)
    explainer = Explainer(Plant(orders, (Routing("a", "M", 1),)), plan)
    found = [explainer.explain(order.order) for order in orders]
    assert [each.status for each in found] == ["on time", "finished", "declined", "unplanned"]
    assert not any(each.causes or each.minutes_late for each in found)
    with pytest.raises(BadInput, match="Did you mean 'early'"):
        explainer.explain("erly")


@pytest.mark.parametrize("seed", range(40))
def test_the_causes_add_up_to_the_checkers_lateness_in_sound_and_in_edited_plans(seed):
    plant = random_plant(seed, without=HARD_LIMITS, objectives=("tardiness",))
    plan, random = solve(plant, method="edd", iterations=1, workers=1).plan, Random(seed)
    shifts = [random.choice((0, 0, -90.5, 200)) for _ in plan]
    edited = tuple(
        replace(each, setup_start=each.setup_start + by, start=each.start + by, end=each.end + by)
        for each, by in zip(plan, shifts, strict=True)
    )
    for lots in (plan, edited):
        late = {n: o.minutes_late for n, o in check(plant, lots).orders.items() if o.minutes_late}
        found = Explainer(plant, lots).late()
        assert {each.order: each.minutes_late for each in found} == pytest.approx(late, abs=1e-6)
        for each in found:
            assert sum(cause.minutes for cause in each.causes) == each.minutes_late
            assert all((cause.minutes < 0) == (cause.kind == "slack") for cause in each.causes)
            assert lots is edited or not any(cause.kind == "idle" for cause in each.causes)
