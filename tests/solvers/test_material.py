"""Planning with material: by hand, against an exhaustive search, and on random factories."""

from contextlib import suppress
from dataclasses import replace

import pytest

from shopwright import BadInput, check, solve
from shopwright.evaluate.bounds.objectives import BOUNDED, bounds
from shopwright.model import Component, Item, Order, Plant, Receipt, Routing, Stock, Uncertain
from shopwright.model.features import features
from shopwright.model.ranking import beats
from shopwright.solvers.shop import cpsat
from shopwright.solvers.uncertainty.simulation import simulate
from tests.factory_plants import LIMITS, factory_plant
from tests.material_plants import with_material
from tests.model.material.plants import BIKES, bikes
from tests.slot_search import TooLarge, optimum
from tests.solvers.shop.cpsat.test_solve import effort
from tests.solvers.test_factories import ranked

DAY = 1440
BARS = Plant(
    (Order("A", "pin", 20, split=False),),
    (Routing("pin", "saw", 1),),
    bom=(Component("pin", "bar", 1),),
    stock=(Stock("bar", 10),),
    receipts=(Receipt("bar", 500, 10),),
    objectives=("makespan",),
)
"""Half of the bars come at minute 500."""


def searched(plant, **options):
    return solve(plant, method="search", iterations=3000, workers=1, **options)


def starts(result):
    return {lot.order: lot.start for lot in result.plan}


def test_stock_goes_to_a_later_order_where_the_urgent_one_must_wait_anyway():
    """A also needs a seal, which comes with the bars. By due dates, B would be 340 minutes late."""
    plant = Plant(
        (
            Order("A", "valve", 10, due=100, split=False),
            Order("B", "pin", 10, due=180, split=False),
        ),
        (Routing("valve", "saw", 1), Routing("pin", "saw", 1)),
        bom=(*BARS.bom, Component("valve", "bar", 1), Component("valve", "seal", 1)),
        stock=BARS.stock,
        receipts=(*BARS.receipts, Receipt("seal", 500, 10)),
    )
    assert solve(plant, method="edd").measures["tardiness"] == 410 + 340
    result = searched(plant)
    assert (starts(result), result.measures["tardiness"]) == ({"A": 500, "B": 0}, 410)
    assert result.bound == 410


@pytest.mark.parametrize("method", ["auto", "search"])
def test_a_step_that_may_be_split_begins_with_the_material_that_is_there(method):
    plant = replace(BARS, orders=(Order("A", "pin", 20),))
    result = solve(plant, method=method, iterations=300, workers=1)
    assert [(lot.quantity, lot.start) for lot in result.plan] == [(10, 0), (10, 500)]
    assert simulate(plant, result.plan, 4).mean["makespan"] == 510


def test_a_warm_start_with_a_larger_proposal_is_only_a_hint():
    result = searched(bikes(stock=[Stock("wheel", 6)]), warm_start=searched(BIKES).plan)
    assert sum(lot.quantity for lot in result.plan if lot.product == "wheel") == 14


def test_a_rule_hurries_a_proposal_as_much_as_the_order_that_waits_for_it():
    plant = bikes(Order("W", "wheel", 50, due=150, to_customer=True))
    assert starts(solve(plant, method="edd")) == {"wheel@A": 0, "A": 20, "W": 20}


def test_a_method_refuses_material_only_where_a_lot_might_wait():
    with pytest.raises(BadInput, match=r"lp cannot honour bom\.component"):
        solve(replace(BARS, orders=(Order("A", "pin", 20),)), method="lp")
    plenty = replace(BARS, stock=(Stock("bar", 20),))
    assert "bom.component" not in features(plenty)


@pytest.mark.parametrize(("due", "start", "bought"), [(1000, 500, []), (400, 144, [10])])
def test_a_lot_waits_for_a_receipt_unless_buying_keeps_it_in_time(due, start, bought):
    plant = replace(BARS, orders=(replace(BARS.orders[0], due=due),), items=(Item("bar", 0.1),))
    result = searched(plant, objective="tardiness")
    assert starts(result) == {"A": start}
    assert [each.quantity for each in result.material.purchases] == bought


@pytest.mark.parametrize("method", ["auto", "spt"])
def test_safety_stock_is_made_after_the_orders(method):
    """The lacer would be idle until the wheels for the customer are released."""
    order = Order("W", "wheel", 50, release=5, to_customer=True)
    plant = replace(bikes(items=[Item("wheel", safety_stock=20)]), orders=(order,))
    result = solve(plant, method=method, iterations=300)
    assert starts(result) == {"W": 5, "wheel@stock": 55}
    assert (result.bound, result.status) == (0, "feasible")


def test_a_buffer_puts_a_proposal_off_with_its_taker():
    assert starts(searched(BIKES, objective="tardiness", buffer=30)) == {"wheel@A": 40, "A": 60}


def test_under_chance_a_lot_waits_for_its_maker_and_its_receipt():
    """The wheels take 20 or 60 minutes, and the saddles come at minute 40."""
    plant = bikes(
        routings=(BIKES.routings[0], Routing("wheel", "lacer", Uncertain([(1, 0.5), (3, 0.5)]))),
        bom=(*BIKES.bom, Component("bike", "saddle", 1)),
        receipts=[Receipt("saddle", 40, 10)],
    )
    order = replace(BIKES.orders[0], release=Uncertain([(0, 0.5), (5, 0.5)]))
    plant = replace(plant, orders=(order,))
    plan = solve(plant, method="edd").plan
    assert set(simulate(plant, plan, 64).measures["makespan"]) == {50, 70}


def tiny_plant(seed):
    """A plant in which material counts, and its best plan. One that is slow gives way."""
    plant = with_material(factory_plant(seed, tiny=True, without=LIMITS), seed, tiny=True)
    with suppress(TooLarge):
        if "bom.component" in features(plant):
            return plant, optimum(plant, most_tries=400)
    return tiny_plant(seed + 1000)


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_cpsat_and_the_search_agree_with_an_exhaustive_search(seed):
    plant, best = tiny_plant(seed)
    for name, bound in bounds(plant, {*BOUNDED, *plant.objectives}).items():
        assert bound <= best.measures[name] + 1e-6, name
    known, found = (len(best.declined), *best.values), cpsat.solve(plant, effort())
    assert not beats(known, reached := ranked(plant, found.plan))
    assert not (best.exact and beats(reached, known))
    assert not beats(known[:2], ranked(plant, searched(plant).plan)[:2])


@pytest.mark.parametrize("seed", range(4))
def test_a_random_factory_with_material_gets_a_valid_plan(seed):
    plant = with_material(factory_plant(seed, 6, without=LIMITS), seed)
    result = solve(plant, method="search", iterations=400, workers=1)
    assert check(plant, result.plan).ok
    assert all(level.stock >= 0 for own in result.material.levels.values() for level in own)
