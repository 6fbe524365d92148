"""The waits of `tests.bike_shop`."""

from dataclasses import replace

import pytest

import shopwright
from shopwright.evaluate.explain import Explainer
from shopwright.report.supplies import Supplies
from tests import bike_shop
from tests.apps.cli.commands import shopwright as command
from tests.bike_shop import ITEM, PLAN


@pytest.fixture
def folder(tmp_path):
    return bike_shop.make_plant(tmp_path)


def causes(plant, plan, order):
    found = Explainer(plant, plan).explain(order).causes
    return {(each.kind, each.name): (each.minutes, each.orders, each.arrives) for each in found}


def test_a_wait_for_a_part_is_followed_to_the_purchase_behind_it(folder):
    assert causes(shopwright.read(folder), PLAN, "A") == {
        ("purchase", ITEM): (2880, ("wheel@A",), 2880),
        ("component", "wheel"): (28, ("wheel@A",), None),
        ("slack", ""): (30 - 1000, (), None),
    }


def test_only_the_time_until_the_delivery_is_put_down_to_it(folder):
    later = (replace(PLAN[0], setup_start=700, start=700, end=705), *PLAN[1:])
    assert causes(shopwright.read(folder), later, "C") == {
        ("delivery", "bell"): (600, (), 600),
        ("idle", "bench"): (100, (), None),
        ("slack", ""): (5 - 100, (), None),
    }


def test_an_order_that_waits_for_a_blocked_one_is_traced_to_it(folder):
    orders = "order,product,quantity,after\nB,lit,3,\nC,trike,5,B\n"
    (folder / "data/orders.csv").write_text(orders)
    result = shopwright.solve(shopwright.read(folder), method="edd")
    found = Explainer(result.plant, result.plan).blocked()
    assert [(each.order, each.blocked_by) for each in found] == [("B", ()), ("C", ("B",))]
    supplies = Supplies(result)
    assert [(each.item, each.missing) for each in supplies.balances] == [("lamp", 1)]
    assert [(w.depth, w.item, w.from_order) for w in supplies.tree("C")] == [
        (0, "lit", "B"),
        (1, "lamp", ""),
    ]


def test_the_command_puts_blocked_orders_first_and_names_the_delivery(folder):
    shopwright.tables.write_plan(PLAN, shopwright.read(folder), folder / "plan.csv")
    said = " ".join(command("explain", folder, folder / "plan.csv").stdout.split())
    assert said.startswith("Order B is blocked: it is short of 1 of lamp, and no more is to come.")
    assert "It waits for bell, whose delivery is due at 16:00 on Mon 05 Jan 2026." in said
    assert "finished" not in said
