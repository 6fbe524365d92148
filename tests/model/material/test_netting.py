"""What is proposed, and what is blocked."""

from dataclasses import replace

import pytest

from shopwright.model import Component, Item, Order, Progress, Receipt, Routing, Stock
from shopwright.model.material.netting import as_planned, netted, netted_anew
from shopwright.model.rows import Shortage
from tests.factory_plants import factory_plant
from tests.material_plants import with_material
from tests.model.material.plants import BIKES, bikes, lot

LATER = Order("B", "bike", 5, due=200)


def proposed(plant):
    return {order.order: order.quantity for order in netted(plant).orders if order.proposed_for}


def test_every_level_is_netted_against_stock_and_receipts():
    plant = bikes(
        routings=(*BIKES.routings, Routing("spoke", "cutter", 1)),
        stock=[Stock("wheel", 4), Stock("wheel", 2), Stock("spoke", 100)],
        receipts=[Receipt("spoke", 500, 20)],
    )
    assert proposed(plant) == {"wheel@A": 14, "spoke@A": 14 * 30 - 120}


def test_a_proposal_is_rounded_up_and_its_surplus_serves_the_next_order():
    assert proposed(bikes(LATER, items=[Item("wheel", min_quantity=25, multiple=8)])) == {
        "wheel@A": 32
    }


def test_an_order_in_the_book_is_a_supply_unless_it_leaves_or_waits_for_its_taker():
    wheels = Order("W", "wheel", 15)
    assert proposed(bikes(wheels)) == {"wheel@A": 5}
    for cells in ({"to_customer": True}, {"optional": True}, {"after": ("A",)}):
        assert proposed(bikes(replace(wheels, **cells))) == {"wheel@A": 20}


def test_pieces_that_are_done_or_running_have_taken_their_components():
    row = Progress("A", 1, 3, "bench", pieces_left=4)
    assert proposed(bikes(progress=[row])) == {"wheel@A": 6}


def test_an_orders_own_rows_replace_its_products():
    own = Component("", "wheel", 3, for_order="B")
    assert proposed(bikes(LATER, bom=(*BIKES.bom, own))) == {"wheel@A": 20, "wheel@B": 15}


def test_a_receipt_for_one_order_is_kept_for_it_as_far_as_it_needs_it():
    plant = bikes(LATER, receipts=[Receipt("wheel", 0, 13, for_order="B")])
    assert proposed(plant) == {"wheel@A": 17}


def test_the_later_order_is_blocked_with_those_that_wait_for_it_and_frees_its_share():
    """The spokes make 24 wheels. A takes 20, B would take 10, and C takes the other 4."""
    others = Order("C", "bike", 2, due=300), Order("D", "bike", 1, after=("B",))
    plant = netted(bikes(LATER, *others, stock=[Stock("spoke", 720)]))
    assert plant.blocked == (Shortage("B", "spoke", 300), Shortage("D", "bike", 5))
    assert proposed(plant) == {"wheel@A": 20, "wheel@C": 4}
    assert not netted(replace(plant, stock=(Stock("spoke", 2000),))).blocked


def test_a_blocked_order_is_no_supply():
    rim = Component("", "rim", 1, for_order="W")
    plant = bikes(Order("W", "wheel", 20), bom=(*BIKES.bom, rim), stock=[Stock("rim", 0)])
    assert netted(plant).blocked == (Shortage("W", "rim", 20),)
    assert proposed(plant) == {"wheel@A": 20}


def test_safety_stock_is_restored_from_what_the_orders_leave():
    plant = bikes(stock=[Stock("wheel", 22)], items=[Item("wheel", safety_stock=5)])
    assert proposed(plant) == {"wheel@stock": 3}
    scarce = replace(plant, stock=(Stock("spoke", 600),))
    assert proposed(scarce) == {"wheel@A": 20} and not netted(scarce).blocked


def test_a_proposal_keeps_its_name_and_once_begun_its_quantity():
    """B takes over A's proposal, which it would have named after itself."""
    first = netted(BIKES)
    book = (LATER, *(order for order in first.orders if order.proposed_for))
    assert proposed(netted_anew(replace(first, orders=book))) == {"wheel@A": 10}
    begun = replace(first, orders=book, progress=(Progress("wheel@A", 1, 0, "lacer"),))
    assert proposed(netted_anew(begun)) == {"wheel@A": 20}


def test_a_running_plan_keeps_its_proposals_when_a_more_urgent_order_comes():
    plan = (lot("wheel@A", "wheel", 14, 0), lot("A", "bike", 10, 14))
    plant = netted(bikes(Order("hot", "bike", 3, due=5), stock=[Stock("wheel", 6)]))
    assert proposed(plant) == {"wheel@A": 20}
    assert proposed(as_planned(plant, plan)) == {"wheel@A": 14, "wheel@hot": 6}


@pytest.mark.parametrize("seed", range(15))
def test_netting_a_netted_plant_changes_nothing(seed):
    plant = with_material(factory_plant(seed, 6), seed)
    assert (netted(plant), netted(plant).blocked) == (plant, plant.blocked)
