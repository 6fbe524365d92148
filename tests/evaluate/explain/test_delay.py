"""Nights and weekends are no cause. Machines work from 06:00 to 14:00, Monday to Friday."""

from dataclasses import replace
from datetime import datetime

from shopwright import check
from shopwright.evaluate.explain import explain
from shopwright.model import Clock, Downtime, Machine, Operator, Order, Plant, Routing, Shift, Stint
from tests.evaluate.explain.test_lateness import lot

HOUR, DAY = 60, 1440
MONDAY = 3 * DAY
DAYS = Shift("days", (0, 1, 2, 3, 4), 6 * HOUR, 14 * HOUR)
FRIDAY = Plant(
    (Order("A", "a", 240), Order("B", "b", 360, due=8 * HOUR)),
    (Routing("a", "M", 1), Routing("b", "M", 1)),
    (Machine("M", calendar="days"), Machine("N", calendar="days")),
    shifts=(DAYS,),
    clock=Clock(datetime(2026, 1, 9, 6)),
)


def causes(plant, *plan):
    assert check(plant, plan).ok, check(plant, plan).faults
    found = explain(plant, plan, "B").causes
    return [(each.kind, each.name, round(each.minutes), each.working_minutes) for each in found]


def test_the_wait_that_pushes_work_over_the_weekend_costs_the_weekend():
    plan = lot("A", "M", 0, 240, 240), lot("B", "M", 240, MONDAY + 120, 360)
    assert causes(FRIDAY, *plan) == [
        ("machine", "M", MONDAY + 120 - 360, 240),
        ("slack", "", -120, None),
    ]
    found = explain(FRIDAY, plan, "B")
    assert (found.unhindered_end, found.off_shift) == (360, (("M", MONDAY - 480),))


def test_waits_share_the_delay_by_their_working_time_and_a_plant_stop_comes_last():
    plant = replace(
        FRIDAY,
        orders=(Order("A", "a", 60), FRIDAY.orders[1]),
        downtime=(Downtime(300, 2 * DAY, ""),),  # Three working hours, and then the weekend.
    )
    plan = lot("A", "M", 0, 60, 60), lot("B", "M", 60, MONDAY + 120, 360)
    delay = MONDAY + 120 - 360
    assert causes(plant, *plan)[:2] == [
        ("machine", "M", delay / 4, 60),
        ("downtime", "", 3 * delay / 4, 180),
    ]


def test_the_night_of_the_operators_is_no_absence_at_a_machine_that_never_closes():
    plant = replace(
        FRIDAY,
        orders=(Order("B", "b", 600, due=8 * HOUR),),
        routings=(Routing("b", "O", 1, operator_skill="weld"),),
        operators=(Operator("Ann", ("weld",), "days"),),
    )
    stints = Stint("Ann", 0, 480), Stint("Ann", MONDAY, MONDAY + 120)
    own = lot("B", "O", 0, MONDAY + 120, 600, operators=stints)
    assert causes(plant, own) == [("work", "", MONDAY + 120 - 480, None)]


def test_a_buffer_does_not_hide_the_queue_that_an_order_is_put_off_for():
    routings = Routing("a", "N", 1), Routing("b", "M", 1), Routing("b", "N", 1, step=2)
    orders = FRIDAY.orders[0], Order("B", "b", 60, due=120)
    plant = replace(FRIDAY, orders=orders, routings=routings, buffer=0)
    put_off = lot("B", "M", 180, 240, 60, not_before=180)
    plan = lot("A", "N", 0, 240, 240), put_off, lot("B", "N", 240, 300, 60, step=2)
    assert causes(plant, *plan) == [("machine", "N", 180, 180)]


def test_a_wait_for_a_part_names_what_holds_up_the_part_of_that_part():
    orders = Order("B", "b", 10, due=30), Order("S", "s", 10, feeds="B")
    orders += Order("P", "p", 10, feeds="S"), Order("A", "a", 100)
    routings = tuple(Routing(product, "NNMM"[at], 1) for at, product in enumerate("bspa"))
    plan = lot("A", "M", 0, 100, 100), lot("P", "M", 100, 110, 10)
    plan += lot("S", "N", 110, 120, 10), lot("B", "N", 120, 130, 10)
    assert explain(Plant(orders, routings), plan, "B").causes[0].sentence == (
        "It waits for order S, which makes a part for it. "
        "Behind that, P waits for machine M, which has order A first."
    )
