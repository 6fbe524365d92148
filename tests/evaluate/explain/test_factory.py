"""The causes that ovens, operators, subcontractors and the links between steps add."""

from dataclasses import replace

from shopwright import check
from shopwright.evaluate.explain import explain
from shopwright.model import (
    UNLIMITED,
    Changeover,
    Downtime,
    Machine,
    Operator,
    Order,
    Plant,
    Routing,
    Shift,
)
from tests.evaluate.checker.test_factory import DAY, MONDAY, WEEKDAYS, lot

A, B = Order("A", "A", 1, due=0), Order("B", "B", 1)


def waits(plant, *plan):
    assert check(plant, plan).ok, check(plant, plan).faults
    found = explain(plant, plan, "A")
    assert sum(cause.minutes for cause in found.causes) == found.minutes_late
    assert all(cause.sentence for cause in found.causes)
    return {(c.kind, c.name, *c.orders): c.minutes for c in found.causes if c.kind != "work"}


def test_an_operator_is_busy_or_away():
    routings = tuple(Routing(n, f"M{n}", 30, operator_skill="weld") for n in "AB")
    plant = Plant(
        (A, B),
        routings,
        operators=(Operator("Ann", ("weld",)),),
        downtime=(Downtime(40, 100, "Ann"),),
    )
    first = lot("B", "MB", 0, 30, by=[("Ann", 0, 30)])
    second = lot("A", "MA", 30, 120, by=[("Ann", 30, 40), ("Ann", 100, 120)])
    assert waits(plant, first, second) == {("operator", "weld", "B"): 30, ("absence", "weld"): 60}


def test_a_changeover_waits_for_its_setter():
    plant = Plant(
        (A, B),
        (Routing("A", "M", 10), Routing("B", "N", 30, operator_skill="set")),
        (Machine("M", family="X"),),
        changeovers=(Changeover("*", "*", 5, operator_skill="set"),),
        operators=(Operator("Sam", ("set",)),),
    )
    plan = lot("B", "N", 0, 30, by=[("Sam", 0, 30)])
    late = lot("A", "M", 35, 45, setup=30, by=[("Sam", 30, 35)])
    assert waits(plant, plan, late) == {("operator", "set", "B"): 30, ("changeover", "M"): 5}


def test_a_load_fills_and_lasts_as_long_as_its_longest_lot():
    routings = tuple(
        Routing(name, "HT", 0, minutes_fixed=minutes, family="F")
        for name, minutes in (("A", 60), ("B", 90))
    )
    plant = Plant((A, replace(B, release=45)), routings, (Machine("HT", load_capacity=2),))
    plan = (lot(name, "HT", 45, 135, load="HT/1") for name in "BA")
    assert waits(plant, *plan) == {("load", "HT", "B"): 45, ("longer", "HT", "B"): 30}


def test_a_greatest_wait_holds_the_step_before():
    routings = (
        Routing("A", "M", 10, max_wait_minutes=5),
        Routing("A", "N", 10, step=2),
        Routing("B", "N", 100),
    )
    plan = lot("B", "N", 0, 100), lot("A", "M", 85, 95), lot("A", "N", 100, 110, step=2)
    assert waits(Plant((A, B), routings), *plan) == {
        ("max_wait", "M"): 85,
        ("machine", "N", "B"): 5,
    }


def test_a_quick_step_starts_late_enough_for_its_transfer_batches():
    routings = Routing("A", "M", 4, transfer_pieces=5), Routing("A", "N", 1, step=2)
    plan = lot("A", "M", 0, 80, 20), lot("A", "N", 65, 85, 20, step=2)
    assert waits(Plant((replace(A, quantity=20),), routings), *plan) == {("transfer", "N"): 45}


def test_a_period_and_a_part_that_feeds():
    routings = Routing("A", "M", 10, valid_from=50), Routing("B", "N", 20)
    plant = Plant((A, replace(B, feeds="A")), routings)
    plan = lot("B", "N", 0, 20), lot("A", "M", 50, 60)
    assert waits(plant, *plan) == {("part", "B"): 20, ("period", "M"): 30}


def test_a_subcontractor_has_no_queue_and_no_shift_to_wait_for():
    plant = Plant(
        (replace(A, release=4 * DAY), B),
        tuple(Routing(name, "P", 0, minutes_fixed=5 * DAY) for name in "AB"),
        (Machine("P", UNLIMITED, "week"),),
        shifts=(Shift("week", WEEKDAYS, 0, DAY),),
        clock=MONDAY,
    )
    plan = lot("B", "P", 0, 5 * DAY), lot("A", "P", 4 * DAY + 60, 11 * DAY + 60)
    assert waits(plant, *plan) == {
        ("release", ""): 4 * DAY,
        ("idle", "P"): 60,
        ("outside", "P"): 7 * DAY,
    }
