"""What a plan does to stock."""

from dataclasses import astuple, replace
from datetime import datetime

from shopwright.model import Clock, Item, Order, Receipt, Stock
from shopwright.model.material.account import Purchase, account
from tests.model.material.plants import bikes, lot

DAY = 1440


def test_stock_goes_first_and_then_what_is_made():
    told = account(
        bikes(stock=[Stock("wheel", 6)]), (lot("wheel@A", "wheel", 14, 0), lot("A", "bike", 10, 20))
    )
    wheels = [(p.quantity, p.source, p.from_lot) for p in told.pegs if p.lot == "A/1/1"]
    assert wheels == [(6, "stock", ""), (14, "lot", "wheel@A/1/1")]
    assert [(each.time, each.stock) for each in told.levels["wheel"]] == [(0, 6), (14, 20), (20, 0)]
    assert told.purchases == (Purchase("spoke", 420, 0, 0, ("wheel@A",), assumed=True),)


def two_orders(*receipts, **item):
    """A takes 20 wheels on day 3, and B takes 10 on day 5. There are 8, and more take 2 days."""
    plant = bikes(
        Order("B", "bike", 5),
        routings=bikes().routings[:1],
        stock=[Stock("wheel", 8)],
        receipts=receipts,
        items=[Item("wheel", 2, **item)],
    )
    told = account(plant, (lot("A", "bike", 10, 3 * DAY), lot("B", "bike", 5, 5 * DAY)))
    return [astuple(each)[1:5] for each in told.purchases]


def test_each_shortage_is_ordered_its_lead_time_before():
    assert two_orders() == [(12, DAY, 3 * DAY, ("A",)), (10, 3 * DAY, 5 * DAY, ("B",))]


def test_the_needs_of_one_local_day_are_one_purchase():
    """The plan starts at 22:00, so A's lot is on one day, and B's and C's on the next."""
    others = Order("B", "bike", 5), Order("C", "bike", 1)
    plant = bikes(*others, routings=bikes().routings[:1], items=[Item("wheel", 0)])
    plant = replace(plant, clock=Clock(datetime(2026, 1, 5, 22), "Asia/Tokyo"))
    plan = lot("A", "bike", 10, 60), lot("B", "bike", 5, 120), lot("C", "bike", 1, 1500)
    assert account(plant, plan).purchases == (
        Purchase("wheel", 20, 60, 60, ("A",)),
        Purchase("wheel", 12, 120, 120, ("B", "C")),
    )


def test_the_surplus_of_a_purchase_serves_the_next_order():
    assert two_orders(min_quantity=15, multiple=25) == [(25, DAY, 3 * DAY, ("A", "B"))]


def test_a_receipt_that_is_kept_for_one_order_does_not_serve_another():
    assert two_orders(Receipt("wheel", 0, 10, "B")) == [(12, DAY, 3 * DAY, ("A",))]


def test_safety_stock_is_bought_unless_a_receipt_restores_it():
    assert [each[0] for each in two_orders(safety_stock=5)] == [17, 10]
    restored = two_orders(Receipt("wheel", 9 * DAY, 5), safety_stock=5)
    assert [each[0] for each in restored] == [12, 10]
