from dataclasses import replace
from math import e, inf, pi

import pytest

from benchmarks.shops import generated_shop
from shopwright.evaluate import check
from shopwright.model import (
    BadInput,
    Budget,
    Changeover,
    Downtime,
    Infeasible,
    Machine,
    NoPlanFound,
    Order,
    Plant,
    Routing,
)
from shopwright.model.ranking import beats, rank
from shopwright.solvers.shop import cpsat as exact
from tests.brute_force import optimum
from tests.plants import HARD_LIMITS, random_plant


def effort(iterations=500):
    return Budget(inf, iterations)


def ranked(plant, plan):
    verdict = check(plant, plan)
    assert verdict.ok, verdict.faults
    return rank(plant.objectives, verdict.measures, len(verdict.declined))


def on_one_machine(*orders, minutes=60, **plant):
    products = sorted({order.product for order in orders})
    return Plant(orders, tuple(Routing(name, "M", minutes) for name in products), **plant)


@pytest.mark.parametrize("seed", range(60))
def test_tiny_plants_agree_with_brute_force(seed):
    plant = random_plant(seed, tiny=True)
    best = optimum(plant)
    if best is None:
        with pytest.raises(Infeasible):
            exact.solve(plant, effort())
        return
    found = exact.solve(plant, effort())
    reached, known = ranked(plant, found.plan), (len(best.declined), *best.values)
    assert not beats(known, reached)
    assert found.bounds[plant.objectives[0]] <= reached[1] + 1e-6
    if best.exact:
        assert found.proved and reached == pytest.approx(known)


def test_earliness_is_traded_against_lateness_by_a_wait_on_purpose():
    orders = [Order(name, "A", 1, due=100, earliness_weight=1) for name in "ab"]
    plant = on_one_machine(*orders, minutes=5, objectives=("penalty",))
    found = exact.solve(plant, effort())
    assert [(lot.start, lot.not_before) for lot in found.plan] == [(92.5, 92.5), (97.5, None)]
    assert 12.49 < found.bounds["penalty"] <= 2 * 2.5**2


def test_a_machine_starts_late_to_save_idle_energy():
    plant = on_one_machine(
        Order("a", "A", 1),
        Order("b", "A", 1, release=500),
        machines=(Machine("M", idle_kw=3),),
        objectives=("energy", "makespan"),
    )
    found = exact.solve(plant, effort())
    assert found.proved
    assert [(lot.start, lot.not_before) for lot in found.plan] == [(440, 440), (500, None)]


def test_thirds_and_sevenths_of_a_minute_are_exact():
    routings = (Routing("A", "M", 1 / 3), Routing("A", "N", 1 / 7))
    found = exact.solve(Plant((Order("o", "A", 11),), routings), effort())
    assert found.proved
    assert max(lot.end for lot in found.plan) == pytest.approx(8 / 7)


def test_times_on_no_grid_give_exact_ends_and_no_false_proof():
    routings = (Routing("A", "M", pi), Routing("B", "M", e))
    orders = (Order("a", "A", 1, deadline=pi + e), Order("b", "B", 1, deadline=pi + e))
    with pytest.raises(NoPlanFound):
        exact.solve(Plant(orders, routings), effort())
    loose = tuple(replace(order, deadline=6) for order in orders)
    assert exact.solve(Plant(loose, routings), effort()).plan[-1].end == pi + e


def test_an_order_is_cut_into_as_many_lots_as_the_gaps_need():
    fixed = [Order(f"f{k}", "B", 1, release=2 * k + 1, deadline=2 * k + 2) for k in range(4)]
    plant = on_one_machine(Order("long", "A", 5, deadline=9), *fixed, minutes=1)
    plan = exact.solve(plant, effort()).plan
    assert [lot.start for lot in plan if lot.order == "long"] == [0, 2, 4, 6, 8]


def test_a_long_stop_past_the_first_horizon_is_not_overlooked():
    plant = on_one_machine(
        Order("a", "A", 1),
        Order("b", "B", 1),
        machines=(Machine("M", family="X"),),
        changeovers=(Changeover("*", "*", 5000), Changeover("X", "A", 1), Changeover("X", "B", 2)),
        downtime=(Downtime(4000, 9000),),
        objectives=("makespan",),
    )
    found = exact.solve(plant, effort())
    assert found.proved and found.plan[-1].end == 1 + 60 + 5000 + 60 + 5000


def test_lots_without_work_keep_their_turn():
    plant = on_one_machine(
        *(Order(name, name, 1) for name in "ABC"),
        minutes=0,
        changeovers=(Changeover("*", "*", 9), Changeover("C", "B", 0), Changeover("B", "A", 0)),
    )
    assert [(lot.order, lot.end) for lot in exact.solve(plant, effort()).plan] == [
        ("C", 0),
        ("B", 0),
        ("A", 0),
    ]


@pytest.mark.parametrize(("quantity", "minutes"), [(1, 60), (1000, 0.06), (1, 20 * pi)])
@pytest.mark.parametrize("changeovers", [(), (Changeover("*", "*", 1),)])
def test_only_the_orders_that_clash_are_named(quantity, minutes, changeovers):
    orders = [Order(f"rush-{k}", "A", quantity, deadline=90) for k in (1, 2)]
    orders += [Order(f"calm-{k}", "B", quantity, release=k, deadline=900) for k in (3, 4, 5)]
    plant = on_one_machine(*orders, minutes=minutes, within=2000, changeovers=changeovers)
    with pytest.raises(Infeasible, match=r"rush-1 \(deadline minute 90\), rush-2") as refusal:
        exact.solve(plant, effort())
    assert "calm" not in str(refusal.value) and "within" not in str(refusal.value)


def test_an_impossible_within_gives_the_shortest_time():
    orders = tuple(Order(name, "A", 1) for name in "abc")
    plant = Plant(orders, (Routing("A", "M", 60),), (Machine("M", 2),), within=100)
    with pytest.raises(Infeasible, match=r"within 100 minutes.* takes 120 minutes"):
        exact.solve(plant, effort())


def test_an_interrupted_search_returns_its_start():
    plant = random_plant(3, without=HARD_LIMITS)
    start = exact.solve(plant, effort(50)).plan
    budget = Budget()
    budget.interrupt.set()
    assert exact.solve(plant, budget, start).plan == start


def test_iterations_make_a_run_repeat():
    plant = generated_shop(20, 1)
    assert exact.solve(plant, effort(20)) == exact.solve(plant, effort(20))


def test_what_the_model_cannot_do_is_refused():
    with pytest.raises(BadInput, match="too large"):
        exact.solve(generated_shop(2000, 1, machines=4), effort())
    with pytest.raises(BadInput, match="value"):
        exact.solve(on_one_machine(Order("a", "A", 1), objectives=("value",)), effort())
