"""The checker's count of stock, on plans made by hand."""

from dataclasses import replace

import pytest

from shopwright import check
from shopwright.model import Item, Order, Progress, Receipt, Stock
from shopwright.model.material.netting import netted
from tests.model.material.plants import BIKES, bikes, lot

BOUGHT = BIKES.routings[:1]


def rules(plant, *plan):
    return [(fault.rule, *fault.lots) for fault in check(plant, plan).faults]


def test_a_lot_may_start_at_the_moment_when_its_components_are_made():
    wheels = lot("wheel@A", "wheel", 20, 0)
    assert rules(BIKES, wheels, lot("A", "bike", 10, 20)) == []
    (fault,) = check(BIKES, (wheels, lot("A", "bike", 10, 19))).faults
    assert fault.message == "Lot A/1/1 takes 20 of wheel at minute 19, but only 0 is there."


@pytest.mark.parametrize(("start", "valid"), [(1439, False), (1440, True)])
def test_nothing_that_is_bought_comes_before_its_lead_time(start, valid):
    plant = bikes(routings=BOUGHT, stock=[Stock("wheel", 19)], items=[Item("wheel", 1)])
    assert check(plant, (lot("A", "bike", 10, start),)).ok == valid


def test_a_receipt_for_one_order_serves_no_other_but_that_order_may_use_free_stock():
    tables = {"routings": BOUGHT, "stock": [Stock("wheel", 10)], "items": [Item("wheel", 1)]}
    plant = bikes(Order("B", "bike", 5), **tables, receipts=[Receipt("wheel", 50, 10, "B")])
    assert rules(plant, lot("A", "bike", 10, 50), lot("B", "bike", 5, 1440)) == [("stock", "A/1/1")]
    assert rules(plant, lot("B", "bike", 5, 0), lot("A", "bike", 10, 1440)) == []


def test_what_goes_to_the_customer_is_not_in_stock():
    plant = bikes(Order("W", "wheel", 20, to_customer=True))
    plan = lot("W", "wheel", 20, 0), lot("wheel@A", "wheel", 20, 20), lot("A", "bike", 10, 20)
    assert rules(plant, *plan) == [("stock", "A/1/1")]
    assert rules(bikes(Order("W", "wheel", 20)), plan[0], plan[2]) == []


def test_a_running_lot_takes_nothing():
    plant = bikes(
        routings=BOUGHT, stock=[Stock("wheel", 0)], progress=[Progress("A", 1, 0, "bench")]
    )
    assert rules(plant, lot("A", "bike", 10, 0)) == []
    assert rules(replace(plant, progress=())) == []  # Without that row the order is blocked.


def test_a_plan_cannot_leave_an_order_out_by_giving_its_material_to_a_later_one():
    plant = bikes(Order("B", "bike", 10, due=500), routings=BOUGHT, stock=[Stock("wheel", 20)])
    assert rules(plant, lot("A", "bike", 10, 0)) == []
    assert ("missing",) in rules(plant, lot("B", "bike", 10, 0))


def test_no_order_is_blocked_by_an_item_that_can_be_bought():
    blocked = netted(bikes(routings=BOUGHT, stock=[Stock("wheel", 0)]))
    assert rules(blocked) == []
    assert rules(replace(blocked, items=(Item("wheel", 1),))) == [("blocked",)]


def test_a_plan_may_propose_more_but_only_in_the_items_multiples():
    plant, bike = bikes(items=[Item("wheel", multiple=8)]), lot("A", "bike", 10, 40)
    assert rules(plant, lot("wheel@A", "wheel", 32, 0), bike) == []
    assert rules(plant, lot("wheel@A", "wheel", 30, 0), bike) == [("proposal",)]
    assert ("missing",) in rules(plant, bike)
