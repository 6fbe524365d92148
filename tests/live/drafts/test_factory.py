"""Moves by hand among loads, operators and the links between steps."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

from shopwright import solve
from shopwright.intake.reading import read
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.moving import move, pin
from shopwright.live.drafts.pushing import push_back
from shopwright.model import BadInput, Downtime, Infeasible, Machine, Order, Plant, Routing, Stint
from tests.apps.web import factory, plants
from tests.factory_plants import LIMITS, factory_plant


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    plant = read(factory.make_plant(tmp_path_factory.mktemp("factory")))
    return Draft(plant, factory.PLAN, factory.PLAN)


def oven(draft):
    return {o.order: (o.load, o.start, o.end) for o in draft.plan if o.machine == "HT"}


def lot(draft, name):
    return next(lot for lot in draft.plan if lot.lot == name)


def test_a_load_moves_whole_with_its_operator_and_its_followers_are_pushed(draft):
    moved = move(draft, "B/2/1", "HT", 150)
    assert oven(moved) == {"A": ("HT/1", 150, 210), "B": ("HT/1", 150, 210), "C": ("HT/2", 90, 150)}
    assert lot(moved, "A/2/1").operators == (Stint("Bo", 150, 210),)
    assert {fault.rule for fault in moved.verdict.faults} == {"step"}
    pushed = push_back(moved, "B/2/1")
    assert pushed.verdict.ok and [lot(pushed, f"{o}/3/1").start for o in "AB"] == [210, 210]


def test_a_lot_leaves_its_load_for_one_of_its_own_or_joins_another(draft):
    apart = move(draft, "B/2/1", "HT", 150, alone=True)
    assert oven(apart) == {"A": ("HT/1", 30, 90), "B": ("HT/3", 150, 210), "C": ("HT/2", 90, 150)}
    joined = push_back(move(draft, "B/2/1", "HT", 90, alone=True), "B/2/1")
    assert joined.verdict.ok and oven(joined)["B"] == oven(joined)["C"] == ("HT/2", 90, 150)


def test_a_load_that_does_not_fit_beside_another_goes_before_it(draft):
    small = replace(
        draft.given, machines=(Machine("HT", load_capacity=30), draft.given.machines[1])
    )
    pushed = push_back(move(replace(draft, given=small), "A/2/1", "HT", 90), "A/2/1")
    assert pushed.verdict.ok
    assert oven(pushed) == {"A": ("HT/1", 90, 150), "B": ("HT/1", 90, 150), "C": ("HT/2", 150, 210)}


def test_a_load_is_pinned_whole_and_a_machine_that_cannot_take_it_says_so(draft):
    assert pin(draft, "A/2/1").pins == {"A/2/1", "B/2/1"}
    assert not pin(pin(draft, "A/2/1"), "B/2/1", False).pins
    rows = (*draft.given.routings, Routing("gear", "saw", 1, step=2, family="steel"))
    with pytest.raises(BadInput, match=r"saw cannot take the lots .* together"):
        move(replace(draft, given=replace(draft.given, routings=rows)), "A/2/1", "saw", 30)


def test_a_move_waits_out_leave_and_the_checker_names_an_operator_who_is_taken(draft):
    away = replace(draft, given=replace(draft.given, downtime=(Downtime(60, 70, "Ann"),)))
    moved = move(away, "C/1/1", "lathe", 50)
    assert moved.verdict.ok
    assert lot(moved, "C/1/1").operators == (Stint("Ann", 50, 60), Stint("Ann", 70, 85))
    clash = move(draft, "C/1/1", "lathe", 10)
    assert {fault.rule for fault in clash.verdict.faults} == {"operator_share"}
    assert push_back(clash, "C/1/1").verdict.ok


def test_pushing_puts_off_the_step_before_a_greatest_wait():
    rows = Routing("gear", "saw", 1, max_wait_minutes=5), Routing("gear", "mill", 1, step=2)
    plan = plants.lot("A", "gear", 1, "saw", 10, 0), plants.lot("A", "gear", 2, "mill", 10, 10)
    moved = move(Draft(Plant((Order("A", "gear", 10),), rows), plan, plan), "A/2/1", "mill", 100)
    assert [fault.rule for fault in moved.verdict.faults] == ["max_wait"]
    pushed = push_back(moved, "A/2/1")
    assert pushed.verdict.ok and [lot.start for lot in pushed.plan] == [85, 100]


def test_pushing_puts_off_a_step_that_was_moved_ahead_of_its_transfer_batches():
    """The second five pieces arrive at minute 20, and the mill is through the first in five."""
    rows = Routing("gear", "saw", 2, transfer_pieces=5), Routing("gear", "mill", 1, step=2)
    plant = Plant((Order("A", "gear", 10),), rows)
    plan = solve(plant, method="edd").plan
    pushed = push_back(move(Draft(plant, plan, plan), "A/2/1", "mill", 10), "A/2/1")
    assert pushed.verdict.ok and [lot.start for lot in pushed.plan] == [0, 15]


def test_two_steps_of_one_order_in_one_load_cannot_be_pushed_apart():
    rows = tuple(Routing("gear", "HT", 1, step=step) for step in (1, 2))
    plant = Plant((Order("A", "gear", 10),), rows, (Machine("HT", load_capacity=50),))
    plan = plants.lot("A", "gear", 1, "HT", 10, 0), plants.lot("A", "gear", 2, "HT", 10, 10)
    with pytest.raises(Infeasible, match="must first come out of it"):
        push_back(move(Draft(plant, plan, plan), "A/2/1", "HT", 0))


@pytest.mark.parametrize("seed", range(12))
def test_any_move_in_a_factory_is_mended_by_pushing_or_refused(seed):
    plant, rng = factory_plant(seed, without=LIMITS), Random(seed)
    plan = solve(plant, method="edd").plan
    draft = Draft(plant, plan, plan)
    for _ in range(4):
        chosen, other = rng.choice(draft.plan), rng.choice(draft.plan)
        if draft.is_open(chosen):
            moved = move(draft, chosen.lot, chosen.machine, other.start, rng.random() < 0.5)
            assert not {f.rule for f in moved.verdict.faults} & {"duration", "skill", "load"}
            with suppress(Infeasible):
                draft = push_back(moved, chosen.lot)
            assert draft.verdict.ok, draft.verdict.faults
