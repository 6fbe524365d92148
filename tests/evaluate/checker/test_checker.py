"""One plan, small enough to work by hand, broken in every way that the checker should catch."""

from dataclasses import replace
from math import inf, nan

import pytest

from shopwright.evaluate import Load, Outcome, check
from shopwright.model import (
    Changeover,
    Downtime,
    Lot,
    Machine,
    Order,
    Plant,
    Progress,
    Routing,
    Tool,
)

PLANT = Plant(
    orders=(
        Order("A", "axle", 12, done=2, release=5, due=50, weight=2, deadline=100),
        Order("B", "bolt", 30, due=200, earliness_weight=0.5, min_lot=10),
        Order("C", "cap", 4, due=70, after=("A", "D")),
        Order("D", "cap", 3, done=3, due=-100),
    ),
    routings=(
        Routing("axle", "saw", 2, step=1, minutes_fixed=5, kw=6, wait_minutes=10, tools=("jig",)),
        Routing("axle", "mill", 3, step=2, kw=12, wait_minutes=99),
        Routing("axle", "mill", 6, step=2, mode="eco", kw=3),
        Routing("bolt", "press", 1, kw=60),
        Routing("bolt", "saw", 0.5, substitute=True),
        Routing("cap", "mill", 5, kw=3, tools=("jig",), pausable=False),
    ),
    machines=(Machine("press", count=2), Machine("mill", family="bolt", idle_kw=6)),
    changeovers=(Changeover("*", "*", 15, tools=("fitter",)), Changeover("axle", "cap", 5)),
    tools=(Tool("jig", 1), Tool("fitter", 1)),
    downtime=(Downtime(10, 20, "press#2"),),
)
PLAN = (
    Lot("a1", "A", "axle", 1, "saw", "", 10, 5, 5, 30, kwh=2.5),
    Lot("a2", "A", "axle", 2, "mill", "", 10, 0, 40, 70),
    Lot("b1", "B", "bolt", 1, "press#1", "", 10, 0, 0, 10),
    Lot("b2", "B", "bolt", 1, "press#2", "", 20, 0, 0, 30),
    Lot("c", "C", "cap", 1, "mill", "", 4, 70, 75, 95),
)


def edited(name, /, **changes):
    return tuple(replace(lot, **changes) if lot.lot == name else lot for lot in PLAN)


def with_order(name, plant=PLANT, **changes):
    orders = tuple(replace(o, **changes) if o.order == name else o for o in plant.orders)
    return replace(plant, orders=orders)


def without(order):
    return tuple(lot for lot in PLAN if lot.order != order)


def rules(plant, plan):
    return {fault.rule for fault in check(plant, plan).faults}


def test_a_valid_plan_has_its_measures():
    verdict = check(PLANT, PLAN)
    assert verdict.ok and not verdict.warnings and not verdict.declined
    assert verdict.measures == pytest.approx(
        {
            "makespan": 95,
            "energy": 2.5 + 6 + 30 + 1 + 0.5,  # saw, mill, presses, mill, five idle minutes
            "tardiness": 2 * 20 + 25,
            "late_orders": 3,
            "max_tardiness": 25,
            "flow_time": 65 + 30 + 20,
            "penalty": 2 * 20**2 + 25**2 + 0.5 * 170**2,  # B could start at 200 - 30
            "changeover": 20,
        }
    )


def test_a_verdict_has_the_facts_for_a_report():
    verdict = check(PLANT, PLAN[::-1])
    assert verdict.orders == {
        "A": Outcome(5, 70, 20),
        "B": Outcome(0, 30, 0),
        "C": Outcome(75, 95, 25),
    }
    assert verdict.machines["mill"] == Load(2, 50, 20, 7.5)
    assert verdict.changeover_ends == {"a2": 15, "c": 75}


@pytest.mark.parametrize(
    ("lot", "changes", "broken"),
    [
        ("b1", {"lot": "b2"}, {"name"}),
        ("b1", {"order": "Z"}, {"order", "quantity"}),
        ("b1", {"product": "cap"}, {"product"}),
        ("b1", {"machine": "press"}, {"machine"}),
        ("b1", {"machine": "press#3"}, {"machine"}),
        ("b1", {"machine": "mill"}, {"routing"}),
        ("b1", {"mode": "eco"}, {"routing"}),
        ("b1", {"step": 2}, {"routing", "quantity"}),
        ("b1", {"quantity": 11, "end": 11}, {"quantity"}),
        ("b2", {"quantity": 19, "end": 29}, {"quantity"}),
        ("b1", {"quantity": 9, "end": 9}, {"quantity", "min_lot"}),
        ("b1", {"setup_start": -1, "start": -1, "end": 9}, {"plan_start"}),
        ("a2", {"setup_start": -1}, {"plan_start"}),
        ("b1", {"end": -1}, {"time"}),
        ("b1", {"setup_start": 1}, {"time"}),
        ("b1", {"not_before": 1}, {"not_before"}),
        ("a1", {"setup_start": 4, "start": 4, "end": 29}, {"release"}),
        ("a2", {"start": 39, "end": 69}, {"wait"}),
        ("a2", {"start": 29, "end": 59}, {"step"}),
        ("b1", {"end": 9.99}, {"duration"}),
        ("b1", {"end": 10.01}, {"duration"}),
        ("b2", {"end": 20}, {"duration"}),
        ("a2", {"mode": "eco"}, {"duration"}),
        ("a2", {"setup_start": 26}, {"changeover"}),
        ("c", {"setup_start": 75}, {"changeover"}),
        ("c", {"setup_start": 69}, {"overlap"}),
        ("b2", {"machine": "press#1", "end": 20}, {"overlap"}),
        ("b1", {"machine": "saw", "end": 5}, {"substitute", "changeover"}),
    ],
)
def test_an_edited_lot_breaks_just_its_rule(lot, changes, broken):
    assert rules(PLANT, edited(lot, **changes)) == broken


def down(*row):
    return replace(PLANT, downtime=(*PLANT.downtime, Downtime(*row)))


@pytest.mark.parametrize(
    ("plant", "broken"),
    [
        (with_order("A", deadline=69.99), {"deadline"}),
        (replace(PLANT, within=94.99), {"within"}),
        (with_order("B", split=False), {"split"}),
        (with_order("B", after=("A",)), {"after"}),
        (with_order("B", done=30), {"quantity"}),
        (with_order("D", done=2), {"missing"}),
        (replace(PLANT, progress=(Progress("A", 1, 5),)), {"quantity"}),
        (replace(PLANT, tools=(Tool("jig", 1), Tool("fitter", 0))), {"tool"}),
        (down(1, 2, "press"), {"duration"}),
        (down(6, 7, "jig"), {"duration"}),
        (down(90, 91), {"duration"}),
        (down(0, 26, "fitter"), {"changeover"}),
    ],
)
def test_a_stricter_plant_refuses_the_plan(plant, broken):
    assert rules(plant, PLAN) == broken


def test_times_agree_to_a_thousandth_of_a_minute():
    assert check(PLANT, edited("a2", start=39.9996, end=70.0004)).ok


def test_unpausable_work_needs_one_window():
    assert rules(down(80, 90, "mill"), edited("c", end=105)) == {"pausable"}
    assert check(down(80, 90, "mill"), edited("c", start=90, end=110)).ok


def test_a_lot_ends_when_its_work_is_complete_not_when_the_machine_reopens():
    assert check(down(10, 20, "press#1"), PLAN).ok
    assert rules(down(10, 20, "press#1"), edited("b1", end=20)) == {"duration"}


def test_a_changeover_pauses():
    assert check(down(10, 30, "fitter"), PLAN).changeover_ends["a2"] == 35


def test_progress_at_a_later_step_counts_for_the_earlier_ones():
    plant = replace(PLANT, progress=(Progress("A", 2, 7),))
    a1, a2 = replace(PLAN[0], quantity=5, end=20), replace(PLAN[1], quantity=5, end=55)
    assert check(plant, (a1, a2, *PLAN[2:])).ok


def test_lead_time_has_the_waits_between_steps_only():
    plant = with_order("A", due=100, earliness_weight=1)
    early = 100 - (25 + 10 + 30) - 5
    assert check(plant, PLAN).measures["penalty"] == early**2 + 25**2 + 0.5 * 170**2


def test_an_optional_order_is_declined_only_whole_and_for_a_reason():
    plant = with_order("B", optional=True)
    verdict = check(plant, without("B"))
    assert verdict.ok and verdict.declined == ("B",)
    assert verdict.measures["penalty"] == 2 * 20**2 + 25**2
    assert rules(plant, PLAN[:2] + PLAN[3:]) == {"quantity"}
    free = replace(with_order("A", plant, deadline=None), downtime=())
    assert rules(free, without("B")) == {"missing"}
    assert check(replace(free, objectives=("value",)), without("B")).ok


def test_an_order_after_a_declined_one_is_not_made():
    assert "after" in rules(with_order("A", optional=True), without("A"))


def test_a_stale_kwh_is_pointed_out_and_does_not_count():
    verdict = check(PLANT, edited("a1", kwh=99))
    assert verdict.ok and verdict.measures["energy"] == pytest.approx(40)
    assert [warning.lots for warning in verdict.warnings] == [("a1",)]


@pytest.mark.parametrize("column", ["quantity", "setup_start", "start", "end", "not_before"])
@pytest.mark.parametrize("number", [nan, inf, -inf, 1e300, -1e300, 10**400], ids=range(6))
def test_a_nonsense_number_is_a_fault(column, number):
    faults = check(PLANT, edited("b1", **{column: number})).faults
    assert faults[0].lots == ("b1",) and column in faults[0].message


@pytest.mark.parametrize("quantity", [0, -10, 9.5])
def test_pieces_are_whole(quantity):
    assert rules(PLANT, edited("b1", quantity=quantity)) == {"pieces"}


def test_a_message_names_both_lots_and_their_times():
    (fault,) = check(PLANT, edited("c", setup_start=69)).faults
    assert fault.lots == ("c", "a2")
    assert str(fault) == (
        "Lot c takes mill from minute 69 to minute 95, "
        "but lot a2 has it from minute 0 to minute 70."
    )


def test_a_wrong_machine_is_answered_with_the_right_ones():
    (fault,) = check(PLANT, edited("b1", machine="press")).faults
    assert "press#1, press#2" in fault.message
