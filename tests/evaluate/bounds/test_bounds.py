from dataclasses import replace
from datetime import datetime

import pytest

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import (
    Changeover,
    Clock,
    CurvePoint,
    Machine,
    Operator,
    Order,
    Plant,
    Price,
    Routing,
    Shift,
    Tool,
)
from shopwright.model.rows import UNLIMITED
from tests.brute_force import optimum
from tests.plants import OBJECTIVES, random_plant


def one_machine(*minutes, **order):
    names = [f"P{k}" for k in range(len(minutes))]
    routings = tuple(Routing(name, "M", each) for name, each in zip(names, minutes, strict=True))
    return Plant(tuple(Order(name, name, 1, **order) for name in names), routings)


@pytest.mark.parametrize("seed", range(120))
def test_no_bound_exceeds_the_optimum(seed):
    name = OBJECTIVES[seed % len(OBJECTIVES)]
    plant = random_plant(seed, tiny=True, objectives=(name,))
    if best := optimum(plant):
        assert bounds(plant)[name] <= best.values[0] + 1e-6


def test_orders_that_share_a_machine_must_be_late():
    # They end at 10, 30 and 60 at the earliest.
    assert bounds(one_machine(30, 10, 20, due=15, weight=2)) == {
        "makespan": 60,
        "energy": 0,
        "changeover": 0,
        "tardiness": 2 * (15 + 45),
        "late_orders": 2 * 2,
        "penalty": 2 * (15**2 + 45**2),
    }


def test_a_bottleneck_has_a_head_and_a_tail():
    steps = (Routing("A", "saw", 5, 1), Routing("A", "mill", 50, 2), Routing("A", "wash", 7, 3))
    plant = Plant((Order("a", "A", 1), Order("b", "A", 1)), steps)
    assert bounds(plant, ["makespan"]) == {"makespan": 5 + 100 + 7}


def test_a_split_over_three_machines_is_rounded_up_only_if_the_data_are_whole():
    plant = Plant((Order("o", "A", 100),), (Routing("A", "M", 1, kw=6),), (Machine("M", 3),))
    assert (bounds(plant)["makespan"], bounds(plant)["energy"]) == (34, 10)
    halved = replace(plant, routings=(Routing("A", "M", 0.5),))
    assert bounds(halved)["makespan"] == pytest.approx(50 / 3)


def test_one_mould_serves_one_machine_at_a_time():
    routings = tuple(Routing("A", machine, 1, tools=("mould",)) for machine in "MN")
    plant = Plant((Order("o", "A", 100),), routings, tools=(Tool("mould", 1),))
    assert bounds(plant)["makespan"] == 100


def test_a_load_pauses_over_the_weekend():
    plant = replace(
        one_machine(200, 400),
        machines=(Machine("M", calendar="day"),),
        shifts=(Shift("day", (0, 1, 2, 3, 4), 480, 960),),
        clock=Clock(datetime(2026, 1, 9, 12)),
    )
    assert bounds(plant)["makespan"] == 3 * 1440 + 120  # Monday at 14:00


@pytest.mark.parametrize(("mounted", "changes"), [("", 2), ("P0", 2), ("other", 3)])
def test_each_family_needs_a_changeover_but_the_first(mounted, changes):
    plant = replace(
        one_machine(10, 10, 10),
        machines=(Machine("M", family=mounted),),
        changeovers=(Changeover("*", "*", 7),),
    )
    assert bounds(plant)["changeover"] == 7 * changes
    assert bounds(plant)["makespan"] == 30 + 7 * changes


def test_optional_orders_count_only_where_nothing_lets_them_be_declined():
    plant = one_machine(10, 20, optional=True)
    assert bounds(plant)["makespan"] == 30
    assert bounds(replace(plant, within=15))["makespan"] == 0


def test_value_is_bounded_by_what_each_order_earns_with_the_plant_to_itself():
    routings = (Routing("A", "M", 60, value=100), Routing("A", "M", 90, mode="fine", value=120))
    orders = (
        Order("fading", "A", 1, full_until=30, zero_at=90),  # At most half of 120.
        Order("rising", "A", 1),
        Order("fined", "A", 1),  # Ends at 60 or later, for at best -0.25 of 100.
        Order("spared", "A", 1, optional=True),
    )
    fines = [CurvePoint(name, 0, -0.25) for name in ("fined", "spared")]
    curves = (CurvePoint("rising", 0, 0), CurvePoint("rising", 500, 2), *fines)
    plant = Plant(orders, routings, curves=curves, objectives=("value",))
    assert bounds(plant, ["value"])["value"] == pytest.approx(60 + 240 - 25)


def test_a_value_that_a_plan_can_reach_is_the_bound_exactly():
    order = Order("o", "A", 1, full_until=60, zero_at=90)
    plant = Plant((order,), (Routing("A", "M", 60, value=100),), objectives=("value",))
    assert bounds(plant, ["value"]) == {"value": 100}


@pytest.mark.parametrize(
    ("minutes", "idle_kw", "within", "cost"),
    [(30, 0, None, -0.5), (90, 0, None, -1 + 1), (60, 0, 60, 3), (30, 2, None, -1)],
)
def test_energy_costs_at_least_the_cheapest_priced_hours(minutes, idle_kw, within, cost):
    tariff = (Price(0, 0.3), Price(60, -0.1), Price(120, None), Price(180, 0.2))
    routings, machines = (Routing("A", "M", minutes, kw=10),), (Machine("M", idle_kw=idle_kw),)
    plant = Plant((Order("o", "A", 1),), routings, machines, tariff=tariff, within=within)
    assert bounds(plant, ["energy_cost"]) == {"energy_cost": pytest.approx(cost)}


def test_an_unlimited_machine_is_no_bottleneck():
    plant = replace(one_machine(30, 10, 20), machines=(Machine("M", UNLIMITED),))
    assert bounds(plant)["makespan"] == 30


def test_an_oven_counts_by_whole_loads_the_longest_lots_first():
    plant = one_machine(90, 80, 70, 60, 50)
    routings = tuple(replace(row, family="hot") for row in plant.routings)
    plant = replace(plant, routings=routings, machines=(Machine("M", load_capacity=2),))
    assert bounds(plant)["makespan"] == 90 + 70 + 50


def test_a_skill_is_a_bottleneck_of_its_own():
    routing = Routing("A", "lathe", 60, operator_skill="turn", operator_share=0.5)
    people = (Operator("turner", ("turn",)), Operator("miller", ("mill",)))
    orders = tuple(Order(name, "A", 1) for name in "abcd")
    plant = Plant(orders, (routing,), (Machine("lathe", 4),), operators=people)
    assert bounds(plant)["makespan"] == 4 * 30


def test_the_last_transfer_batch_follows_the_first_step():
    routings = (Routing("A", "M", 1, transfer_pieces=10), Routing("A", "N", 0.5, 2))
    assert bounds(Plant((Order("o", "A", 64),), routings))["makespan"] == 64 + 4 * 0.5


def test_a_routing_counts_only_in_its_period():
    routings = (Routing("A", "M", 10, valid_until=5), Routing("A", "M", 20, valid_from=50))
    assert bounds(Plant((Order("o", "A", 1, release=5),), routings))["makespan"] == 70
