"""Latest starts. Machines work from 06:00 to 14:00, Monday to Friday, from Monday 5 January."""

from dataclasses import replace
from datetime import datetime

import pytest

from shopwright.model import UNLIMITED, Clock, Machine, Order, Plant, Progress, Routing, Shift
from shopwright.model.rows import Component, Item, Receipt, Stock
from shopwright.report.release import ReleaseList
from shopwright.solvers.late.release import Supply, releases
from tests.evaluate.explain.test_lateness import lot
from tests.evaluate.test_capacity import DAY, HOUR, SHOP


def at(day, hour):
    return SHOP.clock.minutes(datetime(2026, 1, day, hour))


def shop(orders, *routings, **more):
    return replace(SHOP, orders=orders, routings=routings or SHOP.routings, **more)


def latest(plant):
    return {each.order: each.latest_start for each in releases(plant)}


def test_back_through_shifts_a_wait_a_subcontractor_and_a_part():
    plant = shop(
        (Order("A", "a", 4, due=at(21, 0)), Order("P", "p", 3, feeds="A", feeds_step=3)),
        Routing("a", "M", HOUR, wait_minutes=3 * HOUR),
        Routing("a", "plater", 0, step=2, minutes_fixed=5 * DAY),
        Routing("a", "N", HOUR, step=3),
        Routing("p", "M", 2 * HOUR),
        machines=(*SHOP.machines, Machine("plater", UNLIMITED, "week")),
        shifts=(*SHOP.shifts, Shift("week", (0, 1, 2, 3, 4), 0, DAY)),
    )
    # N from Tuesday 20th 10:00, the plater from the 13th 10:00, and M until 07:00 that day.
    assert latest(plant) == {"A": at(12, 11), "P": at(19, 12)}


@pytest.mark.parametrize(("pausable", "start"), [(True, (5, 12)), (False, (5, 10))])
def test_work_that_cannot_pause_needs_one_shift(pausable, start):
    plant = shop(
        (Order("A", "a", 4, due=at(6, 8), split=False),), Routing("a", "M", HOUR, pausable=pausable)
    )
    assert latest(plant) == {"A": at(*start)}


def test_the_quickest_way_transfer_batches_and_a_split():
    orders = Order("A", "a", 20, due=1000), Order("B", "b", 100, due=1000)
    routings = (
        Routing("a", "M", 4, transfer_pieces=5),
        Routing("a", "N", 1, step=2),
        Routing("a", "slow", 9, step=2),
        Routing("b", "M", 1),
        Routing("b", "N", 1),
    )
    assert latest(Plant(orders, routings)) == {"A": 1000 - 5 - 80, "B": 950}


def test_a_start_before_the_plan_and_over_a_change_of_the_clocks():
    clock = Clock(datetime(2026, 3, 30, 6), "Europe/Berlin")
    plant = shop((Order("A", "a", 10, due=8 * HOUR),), clock=clock)
    assert clock.moment(latest(plant)["A"]).isoformat() == "2026-03-27T12:00:00+01:00"


def test_a_component_is_made_and_its_material_bought_in_time():
    plant = shop(
        (Order("A", "a", 4, due=at(16, 14)), Order("S", "s", 4)),
        Routing("a", "N", HOUR),
        Routing("s", "M", HOUR),
        bom=(Component("a", "s", 1), Component("s", "bar", 1), Component("a", "nut", 1)),
        items=(Item("bar", lead_days=11),),
        stock=(Stock("nut", 1),),
        receipts=(Receipt("nut", at(8, 0), 3),),
    )
    part, top = found = releases(plant)
    assert (part.order, part.latest_start, part.needed_by) == ("S", at(16, 6), at(16, 10))
    assert part.supplies == (Supply("bar", 11 * DAY, order_by=at(5, 6)),)
    assert top.supplies == (Supply("nut", at(8, 0)),)
    assert ReleaseList(plant, found).states == {"S": "buy", "A": "later"}


def test_a_plan_allows_for_the_queue_and_a_buffer_for_itself():
    plant = shop((Order("A", "a", 2, due=at(6, 14)), Order("B", "a", 6, due=at(6, 12))))
    plan = lot("A", "M", 0, 120, 2), lot("B", "M", 120, 480, 6)
    plan = tuple(replace(each, product="a") for each in plan)
    first, second = found = releases(plant, plan)
    assert (first.latest_start, first.release_by, first.planned_start) == (at(6, 12), at(5, 12), 0)
    assert second.release_by == second.latest_start == at(6, 6)
    assert ReleaseList(plant, found).states == {"A": "due", "B": "planned"}
    assert [each.release_by for each in releases(replace(plant, buffer=DAY))] == [0, at(5, 12)]


def test_the_list_of_one_day_and_the_next():
    dues = {"late": at(5, 7), "today": at(5, 14), "next": at(6, 14), "begun": 0, "free": None}
    orders = tuple(Order(name, "a", 2, due=due) for name, due in dues.items())
    plant = shop(orders, progress=(Progress("begun", 1, 1),))
    found = releases(plant)
    assert list(ReleaseList(plant, found).states.items()) == [
        ("late", "overdue"),
        ("today", "due"),
        ("next", "later"),
        ("free", "undated"),
        ("begun", "begun"),
    ]
    assert ReleaseList(plant, found, days=2).states["next"] == "due"
    assert ReleaseList(plant, found, at(6, 6)).heading == (
        "3 orders to release by Tue 06 Jan 2026, 24:00, 2 of them overdue"
    )


def test_a_remark_names_what_to_buy_first_and_counts_what_it_leaves_out():
    plant = shop((Order("A", "a", 2, due=at(30, 14)),))
    (release,) = releases(plant)
    coming = Supply("nut", at(20, 0)), Supply("bolt", at(19, 0)), Supply("pin", at(18, 0))
    release = replace(release, supplies=(*coming, Supply("bar", at(9, 0), order_by=at(5, 12))))
    assert ReleaseList(plant, [release]).remark(release) == (
        "Order bar by Mon 05 Jan 2026, 12:00. nut comes Tue 20 Jan 2026, 00:00. "
        "Waits for 2 other items."
    )
