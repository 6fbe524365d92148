"""Every shop method against the checker, brute force and hand work."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import pytest

from benchmarks.shops import generated_shop
from shopwright import Infeasible, NoPlanFound, check, solve
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import (
    Changeover,
    Clock,
    CurvePoint,
    Machine,
    Order,
    Plant,
    Price,
    Routing,
    Shift,
    Tool,
)
from shopwright.model.budget import make_budget
from shopwright.model.ranking import beats
from shopwright.solvers import auto
from shopwright.solvers.solve import conclude
from tests.brute_force import optimum
from tests.plants import HARD_LIMITS, random_plant

RULES = ("edd", "spt", "atc")


def searched(plant, **options):
    return solve(plant, method="search", iterations=4000, **options)


@pytest.mark.parametrize("seed", range(25))
def test_every_method_passes_the_checker_and_the_search_beats_every_rule(seed):
    plant = random_plant(seed, without=HARD_LIMITS)
    best = solve(plant, method="search", iterations=600)
    assert check(plant, best.plan).ok
    for rule in RULES:
        result = solve(plant, method=rule)
        assert check(plant, result.plan).ok
        assert best.figure <= result.figure + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_auto_equals_brute_force_on_tiny_plants(seed):
    plant = random_plant(seed, tiny=True)
    truth = optimum(plant)
    if truth is None:
        with pytest.raises(Infeasible):
            solve(plant, iterations=3000)
        return
    found = auto.solve(plant, make_budget(iterations=3000))
    result = conclude(plant, "auto", found)
    reached = [len(result.declined), *(result.measures[name] for name in plant.objectives)]
    known = [len(truth.declined), *truth.values]
    assert not beats(known, reached)
    assert not (truth.exact and beats(reached, known))
    first = plant.objectives[0]
    for claimed in (found.bounds, bounds(plant)):  # As they were claimed, before any plan met them.
        assert claimed.get(first, 0.0) <= truth.values[0] + 1e-6


@pytest.mark.parametrize("seed", range(30, 55))
def test_the_search_alone_finds_the_first_objective_of_brute_force(seed):
    plant = random_plant(seed, tiny=True, without=HARD_LIMITS)
    assert searched(plant).figure <= optimum(plant).values[0] + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_tabu_search_finds_what_cpsat_proves(seed):
    plain = dict.fromkeys(("changeovers", "tools", "downtime"), False)
    plant = generated_shop(24, seed, **plain)
    proof = solve(plant, method="cpsat", seconds=120)
    assert proof.status == "optimal"
    assert solve(plant, method="search", iterations=20_000).figure == proof.figure


@pytest.mark.parametrize(
    ("rule", "sequence"), [("edd", "long heavy short"), ("spt", "short heavy long")]
)
def test_a_rule_serves_in_its_own_order(rule, sequence):
    assert " ".join(lot.order for lot in solve(three_orders(), method=rule).plan) == sequence


def test_apparent_tardiness_cost_serves_the_most_weight_a_minute_among_the_late():
    plan = solve(three_orders(), method="atc").plan
    assert [lot.order for lot in plan] == ["heavy", "short", "long"]


def three_orders():
    orders = (
        Order("long", "A", 30, due=1),
        Order("heavy", "A", 20, due=2, weight=5),
        Order("short", "A", 10, due=3),
    )
    return Plant(orders, (Routing("A", "M", 1),))


def test_a_lot_is_split_so_that_both_machines_end_together():
    """600 pieces at 1 minute after a changeover of 30, and 315 at 2 minutes."""
    plant = Plant(
        (Order("o", "A", 915),),
        (Routing("A", "fast", 1), Routing("A", "slow", 2)),
        (Machine("fast", family="B"),),
        (Changeover("*", "*", 30),),
    )
    assert searched(plant, objective="makespan").figure == 630


def test_work_that_cannot_pause_is_cut_to_fit_the_shifts():
    """480 pieces on Monday, 480 on Tuesday, and 40 on Wednesday from 08:00."""
    plant = Plant(
        (Order("o", "A", 1000),),
        (Routing("A", "oven", 1, pausable=False),),
        (Machine("oven", calendar="day"),),
        shifts=(Shift("day", (0, 1, 2, 3, 4), 480, 960),),
        clock=Clock(datetime(2026, 1, 5)),
    )
    assert searched(plant, objective="makespan").figure == 2 * 1440 + 480 + 40


def test_two_of_three_operators_serve_one_lot_at_a_time():
    plant = Plant(
        (Order("1", "A", 1), Order("2", "A", 1)),
        tuple(Routing("A", name, 60, tools=("hand", "hand")) for name in "MN"),
        tools=(Tool("hand", 3),),
    )
    assert searched(plant, objective="makespan").figure == 120


def test_an_early_order_waits_on_purpose():
    plant = Plant((Order("o", "A", 1, due=100, earliness_weight=1),), (Routing("A", "M", 30),))
    (lot,) = searched(plant, objective="penalty").plan
    assert (lot.start, lot.not_before) == (70, 70)


def test_work_waits_for_the_peak_of_its_curve():
    points = tuple(CurvePoint("o", *point) for point in ((0, -1), (200, 1), (300, 0)))
    plant = Plant((Order("o", "A", 2),), (Routing("A", "M", 10, value=7),), curves=points)
    assert searched(plant, objective="value").figure == pytest.approx(14)


def test_work_keeps_out_of_hours_without_a_price():
    """The only whole priced hour is the third: 6 kWh at 0.5."""
    prices = (Price(0, 0.1), Price(30, None), Price(120, 0.5), Price(180, None))
    plant = Plant((Order("o", "A", 1),), (Routing("A", "M", 60, kw=6),), tariff=prices)
    assert searched(plant, objective="energy_cost").figure == pytest.approx(3)


def test_a_changeover_is_put_off_until_just_before_its_lot():
    plant = Plant(
        (Order("o", "A", 1, release=500),),
        (Routing("A", "M", 10),),
        (Machine("M", family="B"),),
        (Changeover("*", "*", 30),),
    )
    (lot,) = solve(plant, method="edd").plan
    assert (lot.setup_start, lot.start) == (470, 500)


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("changeovers", [True, False])
def test_a_run_with_iterations_repeats_exactly(objective, changeovers):
    others = dict.fromkeys(("changeovers", "tools", "downtime"), changeovers)
    plant = generated_shop(120, 1, objective=objective, **others)
    first, second = (solve(plant, iterations=2000, seed=3) for _ in range(2))
    assert first.plan == second.plan


@pytest.mark.parametrize("method", ["auto", "search", "edd", "lns"])
def test_a_warm_start_is_never_made_worse(method):
    plant = generated_shop(80, 2, objective="tardiness")
    good = solve(plant, method="search", iterations=20_000)
    again = solve(plant, method=method, iterations=2, warm_start=good.plan)
    assert again.figure <= good.figure < solve(plant, method="edd").figure


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_for_other_orders_serves_as_a_hint(seed):
    plant = random_plant(seed, without=HARD_LIMITS)
    old = solve(plant, method="spt").plan
    orders = tuple(replace(order, quantity=order.quantity + 3) for order in plant.orders)
    grown = replace(plant, orders=orders)
    with suppress(Infeasible):  # More pieces may no longer fit a window.
        hinted = solve(grown, method="search", iterations=100, warm_start=old[1:])
        assert check(grown, hinted.plan).ok


def test_running_out_of_time_is_not_called_infeasible():
    orders = (Order("1", "A", 1, deadline=90), Order("2", "A", 1, deadline=90))
    plant = Plant(orders, (Routing("A", "M", 60),), changeovers=(Changeover("X", "Y", 1),))
    with pytest.raises(NoPlanFound, match="no proof"):
        solve(plant, method="search", iterations=50)
