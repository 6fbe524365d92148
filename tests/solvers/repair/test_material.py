"""Material in repairs, nights and what-ifs."""

from dataclasses import replace
from random import Random

import pytest

from shopwright import BadInput, Infeasible, solve
from shopwright.evaluate.checking import check_repair
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.moving import move
from shopwright.live.drafts.pushing import push_back
from shopwright.live.drafts.searching import suppose
from shopwright.live.drafts.what_ifs import LateDelivery, Rush
from shopwright.model import Item, Order, Receipt, Stock
from shopwright.model.budget import make_budget
from shopwright.model.events import Event
from shopwright.model.material.netting import netted
from shopwright.solvers.repair.night import plan_night
from shopwright.solvers.repair.stability import Stability
from tests.factory_plants import LIMITS, factory_plant
from tests.material_plants import with_material
from tests.model.material.plants import BIKES, bikes, lot
from tests.solvers.repair.days import repaired

DAY = 1440
PLAN = (lot("wheel@A", "wheel", 20, 0), lot("A", "bike", 10, 20))
BOUGHT = BIKES.routings[:1]


def starts(plan):
    return {lot.lot: lot.start for lot in plan}


def tried(plant, plan, now, change):
    draft = Draft(netted(plant), plan, plan, now)
    return suppose(draft, change, make_budget(None, 1, 0, 2000), Stability())


def test_a_breakdown_of_the_maker_holds_up_the_taker_in_the_past_too():
    result = repaired(BIKES, PLAN, 25, Event(10, "down", "lacer", until=40), method="push")
    assert starts(result.plan) == {"wheel@A/1/1": 0, "A/1/1": 50}


def test_what_a_lot_has_taken_is_gone_for_a_new_order():
    plant = bikes(Order("hot", "bike", 5, due=30), stock=[Stock("wheel", 20)])
    result = repaired(plant, (lot("A", "bike", 10, 0),), 5)
    assert starts(result.plan) == {"A/1/1": 0, "wheel@hot/1/1": 5, "hot/1/1": 15}


def test_scrap_is_made_again_with_new_components():
    events = [Event(25, "scrap", lot="A/1/1", quantity=3)]
    result = repaired(BIKES, PLAN, 25, *events)
    made = [(lot.order, lot.quantity, lot.start) for lot in result.plan[2:]]
    assert made == [("wheel@A~2", 6, 25), ("A", 3, 31)]
    assert check_repair(BIKES, result.plan, events, PLAN, 25).ok
    with pytest.raises(Infeasible, match="order A is short of 180 of spoke"):
        repaired(bikes(stock=[Stock("spoke", 600)]), PLAN, 25, *events)


def test_scrapped_components_do_not_reach_stock():
    result = repaired(BIKES, PLAN, 10, Event(10, "scrap", lot="wheel@A/1/1", quantity=4))
    assert starts(result.plan)["A/1/1"] == 24
    assert result.material.levels["wheel"][-1].stock == 0


def test_a_step_in_two_lots_goes_on_with_the_material_that_is_there():
    tables = {"stock": [Stock("wheel", 10)], "receipts": [Receipt("wheel", 500, 10)]}
    plant = replace(bikes(routings=BOUGHT, **tables), orders=(Order("A", "bike", 10),))
    plan = lot("A", "bike", 5, 20), replace(lot("A", "bike", 5, 500), lot="A/1/2")
    result = repaired(plant, plan, 10, Event(10, "down", "bench", until=30))
    assert starts(result.plan) == {"A/1/1": 30, "A/1/2": 500}


TWO = (
    *PLAN[:1],
    lot("wheel@B", "wheel", 10, 20),
    lot("A", "bike", 10, 30),
    lot("B", "bike", 5, 40),
)


@pytest.mark.parametrize("method", ["auto", "push", "edd"])
@pytest.mark.parametrize(
    ("now", "cancelled", "left"),
    [
        (0, "A", {"wheel@B", "B"}),
        (0, "B", {"wheel@A", "A"}),
        (5, "A", {"wheel@A", "B"}),  # What has begun goes on, and serves B.
    ],
)
def test_what_a_cancelled_order_leaves_unneeded_is_not_made(method, now, cancelled, left):
    plant, event = bikes(Order("B", "bike", 5)), Event(now, "cancel", order=cancelled)
    result = repaired(plant, TWO, now, event, method=method)
    assert {lot.order for lot in result.plan} == left
    assert check_repair(plant, result.plan, [event], TWO, now).ok
    again = repaired(plant, result.plan, now + 1, event, method=method)
    assert {lot.order for lot in again.plan} == left


def test_a_cancelled_orders_proposal_stays_where_another_needs_its_surplus():
    plant = bikes(Order("B", "bike", 5), items=[Item("wheel", min_quantity=30)])
    plan, event = (lot("wheel@A", "wheel", 30, 0), *TWO[2:]), Event(0, "cancel", order="A")
    assert {lot.order for lot in repaired(plant, plan, 0, event).plan} == {"wheel@A", "B"}
    assert [f.rule for f in check_repair(plant, TWO[3:], [event]).faults] == ["stock"]


def test_no_order_is_made_to_wait_for_the_late_receipt_of_a_cancelled_one():
    plant = bikes(Order("B", "bike", 5), receipts=[Receipt("wheel", 9000, 20)])
    plan = TWO[1], TWO[3], lot("A", "bike", 10, 9000)
    result = repaired(plant, plan, 0, Event(0, "cancel", order="A"))
    assert starts(result.plan) == {"wheel@B/1/1": 0, "B/1/1": 10}


def test_pushing_moves_a_taker_behind_its_maker():
    moved = move(Draft(netted(BIKES), PLAN, PLAN), "wheel@A/1/1", "lacer", 50)
    assert [fault.rule for fault in moved.verdict.faults] == ["stock"]
    assert starts(push_back(moved, "wheel@A/1/1").plan) == {"wheel@A/1/1": 50, "A/1/1": 70}


def test_a_rush_orders_promise_counts_its_parts_and_their_lead_time_from_now():
    """It takes the 20 wheels that are being made, and 10 more from spokes that are ordered now."""
    plant = bikes(stock=[Stock("spoke", 600)], items=[Item("spoke", 2)])
    draft = tried(plant, PLAN, 15, Rush("hot", "bike", 15, 15))
    assert draft.verdict.ok
    assert 15 + 2 * DAY + 10 < draft.suppositions[-1].promised <= 15 + 2 * DAY + 30 + 15


def test_a_rush_order_that_can_never_get_its_material_is_refused():
    with pytest.raises(BadInput, match="short of 300 of spoke"):
        tried(bikes(stock=[Stock("spoke", 600)]), PLAN, 0, Rush("hot", "bike", 5, 0))


def test_a_late_delivery_is_not_made_up_for_by_a_purchase_in_the_past():
    """Ordered at once, at minute 1000, wheels come a day later, and so before the late ones."""
    plant = bikes(routings=BOUGHT, receipts=[Receipt("wheel", 2000, 20)], items=[Item("wheel", 1)])
    draft = tried(plant, (lot("A", "bike", 10, 2000),), 1000, LateDelivery("wheel", 2000, 9000))
    assert starts(draft.plan) == {"A/1/1": 1000 + DAY}


def test_a_night_gives_the_stock_to_a_new_and_urgent_order():
    plant = bikes(
        Order("hot", "bike", 10, due=10, split=False),
        routings=BOUGHT,
        stock=[Stock("wheel", 20)],
        receipts=[Receipt("wheel", 80, 20)],
    )
    budget, last = make_budget(None, 1, 0, 2000), (lot("A", "bike", 10, 0),)
    result, _ = plan_night(netted(plant), "search", budget, last, Stability())
    assert starts(result.plan) == {"hot/1/1": 0, "A/1/1": 80}


def waiting(arrives, release=0):
    """A is first on the bench, and alone needs wheels. B is due soon after it."""
    routings = (*BOUGHT, replace(BOUGHT[0], product="trike"))
    other = Order("B", "trike", 5, due=110, split=False)
    plant = bikes(other, routings=routings, receipts=[Receipt("wheel", arrives, 20)])
    plant = replace(plant, orders=(replace(plant.orders[0], release=release), other))
    return netted(replace(plant, objectives=("tardiness",)))


QUEUE = lot("A", "bike", 10, 10), replace(lot("B", "bike", 5, 20), product="trike")


@pytest.mark.parametrize("late", [waiting(14 * DAY), waiting(0, release=14 * DAY)])
def test_a_frozen_lot_that_must_wait_for_weeks_holds_up_no_other_and_can_be_put_back(late):
    budget, stability = make_budget(None, 1, 0, 500), Stability(freeze=DAY)
    night, _ = plan_night(late, "search", budget, QUEUE, stability)
    assert starts(night.plan) == {"B/1/1": 0, "A/1/1": 14 * DAY}
    after, _ = plan_night(waiting(0), "search", budget, night.plan, stability)
    assert after.measures["tardiness"] == 0
    assert starts(repaired(late, QUEUE, 0, freeze=DAY, iterations=500).plan)["B/1/1"] <= 20


def test_a_frozen_lot_keeps_its_turn_where_its_delivery_is_a_little_late():
    budget = make_budget(None, 1, 0, 500)
    night, _ = plan_night(waiting(100), "search", budget, QUEUE, Stability(freeze=DAY))
    assert starts(night.plan) == {"A/1/1": 100, "B/1/1": 110}


@pytest.mark.parametrize("seed", range(3))
def test_a_random_factory_with_material_is_repaired_after_a_breakdown(seed):
    plant = with_material(factory_plant(seed, 5, without=LIMITS), seed)
    plant = replace(plant, objectives=("tardiness",))
    plan = solve(plant, method="atc").plan
    hit = Random(seed).choice(plan)
    stop = Event(hit.start + 1, "down", hit.machine, until=hit.start + 200)
    result = repaired(plant, plan, hit.start + 5, stop, iterations=200)
    assert result.measures["tardiness"] <= result.pushed_back["tardiness"] + 1e-6
