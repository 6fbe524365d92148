from dataclasses import replace
from datetime import datetime
from math import exp, log1p, sqrt
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from shopwright import BadInput, solve
from shopwright.model import Clock, Downtime, Machine, Order, Plant, Price, Routing, Shift, Tool
from shopwright.solvers.uncertainty import Estimate, simulate
from tests.plants import HARD_LIMITS, random_plant
from tests.solvers.uncertainty.plants import (
    GAMBLE,
    even,
    every_plan,
    expectation,
    in_order,
    tiny_plant,
)

A_FIRST, B_FIRST = (in_order(GAMBLE, (a, "M"), (b, "M")) for a, b in ("AB", "BA"))


def one_lot(minutes, order=None, **routing):
    plant = Plant((Order("A", "a", 1, **order or {}),), (Routing("a", "M", minutes, **routing),))
    return plant, in_order(plant, ("A", "M"))


def on_shifts(plant, days=tuple(range(7))):
    """Monday 08:00, with shifts from 08:00 to 16:00."""
    return replace(
        plant,
        machines=(Machine("M", calendar="day"),),
        shifts=(Shift("day", days, 480, 960),),
        clock=Clock(datetime(2026, 1, 5, 8)),
    )


def test_each_machine_keeps_its_sequence():
    risky, safe = simulate(GAMBLE, A_FIRST, 1000), simulate(GAMBLE, B_FIRST, 1000)
    assert (risky.mean["penalty"], safe.mean["penalty"]) == (405, 50)
    assert (risky.orders["A"].on_time, risky.orders["B"].on_time) == (1, 0.5)
    assert (safe.orders["A"].p50_end, safe.orders["A"].p90_end) == (11, 29)


def test_plans_meet_the_same_luck():
    risky, safe = simulate(GAMBLE, A_FIRST, 250, seed=3), simulate(GAMBLE, B_FIRST, 250, seed=3)
    assert risky.minus(safe)["makespan"].high == 0
    crowded = replace(GAMBLE, orders=(Order("0", "a", 1), *GAMBLE.orders))
    plan = in_order(crowded, ("A", "M"), ("B", "M"), ("0", "M"))
    penalties = simulate(crowded, plan, 600, seed=3).measures["penalty"]
    assert np.array_equal(penalties[:250], risky.measures["penalty"])
    assert not np.array_equal(penalties[:250], simulate(GAMBLE, A_FIRST, 250).measures["penalty"])


def test_spread_is_a_lognormal_factor_of_mean_one():
    ends = simulate(*one_lot(60, minutes_fixed=40, spread=0.3)).measures["makespan"]
    assert (ends.mean(), ends.std()) == approx((100, 30), rel=0.01)
    sigma = sqrt(log1p(0.09))
    p90 = 100 * exp(sigma * NormalDist().inv_cdf(0.9) - sigma**2 / 2)
    assert Estimate.of(ends).quantiles["p90"] == approx(p90, rel=0.002)


def test_there_is_one_draw_a_lot():
    plant = Plant((Order("A", "a", 10),), (Routing("a", "M", even(1, 3)),))
    (whole,) = in_order(plant, ("A", "M"))
    assert set(simulate(plant, (whole,), 200).measures["makespan"]) == {10, 30}
    halves = (replace(whole, quantity=5), replace(whole, lot="rest", quantity=5, start=9, end=20))
    assert set(simulate(plant, halves, 200).measures["makespan"]) == {10, 20, 30}


def test_the_interval_is_students():
    estimate = Estimate.of(np.array([1.0, 2, 3, 4]))
    assert estimate.high - estimate.mean == approx(3.182446 * sqrt(5 / 3) / 2)


@pytest.mark.parametrize("seed", range(12))
def test_means_agree_with_enumeration(seed):
    plant = tiny_plant(seed)
    *_, plan = every_plan(plant)
    estimate = Estimate.of(simulate(plant, plan, 4000).measures["penalty"])
    margin = 2 * (estimate.high - estimate.mean) + 1e-9
    assert estimate.mean == approx(expectation(plant, plan), abs=margin)


@pytest.mark.parametrize("seed", range(30))
def test_without_chance_every_column_gives_the_checkers_figures(seed):
    result = solve(random_plant(seed, without=HARD_LIMITS), method="atc")
    assert simulate(result.plant, result.plan, 2).mean == approx(result.measures, abs=1e-4)


def test_a_lot_waits_for_its_release_and_its_not_before():
    plant, (lot,) = one_lot(5, {"release": even(0, 30)})
    assert set(simulate(plant, (lot,), 100).measures["makespan"]) == {5, 35}
    held = (replace(lot, not_before=10),)
    assert set(simulate(plant, held, 100).measures["makespan"]) == {15, 35}


def test_shifts_reach_past_the_longest_sample():
    plant, plan = one_lot(even(480, 40 * 480))
    ends = simulate(on_shifts(plant, days=(0,)), plan, 100).measures["makespan"]
    assert set(ends) == {480, 39 * 10080 + 480}


def test_unpausable_work_chooses_its_window_before_its_time_is_known():
    plant, plan = one_lot(even(10, 100), pausable=False)
    too_short_for_the_mean = replace(plant, downtime=(Downtime(20, 200),))
    assert set(simulate(too_short_for_the_mean, plan, 100).measures["makespan"]) == {210, 300}
    overrun = replace(plant, downtime=(Downtime(60, 200),))
    assert set(simulate(overrun, plan, 100).measures["makespan"]) == {10, 300}


def test_unpausable_work_that_outgrows_every_window_pauses():
    plant, plan = one_lot(even(100, 500), pausable=False)
    assert set(simulate(on_shifts(plant), plan, 100).measures["makespan"]) == {100, 1460}


def test_a_tool_serves_in_its_planned_order():
    """C could use the second jig at once, but whether B will need it depends on A's draw."""
    plant = Plant(
        (
            Order("A", "a", 1),
            Order("B", "b", 1, release=20),
            Order("C", "c", 1, release=even(0, 60)),
        ),
        tuple(
            Routing(name, name, minutes, tools=("jig",))
            for name, minutes in (("a", even(10, 50)), ("b", 1), ("c", 1))
        ),
        tools=(Tool("jig", 2),),
    )
    plan = in_order(plant, ("A", "a"), ("B", "b"), ("C", "c"))
    assert simulate(plant, plan, 1000).orders["C"].mean_end == approx((21.5 + 61) / 2, abs=0.05)


def test_hard_limits_have_their_chance():
    simulation = simulate(*one_lot(even(1, 2, 3, 8), {"deadline": 4}), 100)
    assert simulation.keeps_limits == simulation.orders["A"].by_deadline == 0.75


def test_money_is_measured_too():
    plant, plan = one_lot(even(30, 90), {"zero_at": 100}, kw=60, value=10)
    priced = replace(plant, tariff=(Price(0, 1), Price(60, 2)))
    simulation = simulate(priced, (replace(plan[0], end=60),), 100)
    assert (simulation.mean["value"], simulation.mean["energy_cost"]) == approx((4, 75))
    assert simulation.unpriced == 0
    short = replace(plant, tariff=(Price(0, 1), Price(40, 2)))
    assert simulate(short, (replace(plan[0], end=60),), 100).unpriced == 0.5


def test_what_cannot_be_run_is_refused():
    with pytest.raises(BadInput, match="Order B has 1 pieces left and no lots"):
        simulate(GAMBLE, A_FIRST[:1])
    with pytest.raises(BadInput, match="from 1 to 1,000,000"):
        simulate(GAMBLE, A_FIRST, 10**9)


def test_the_lots_of_one_week_share_its_luck():
    """Ten lots in a row vary as one if all their spread is weekly. Two weeks' lots do not."""
    sigma = sqrt(log1p(0.2**2))

    def makespans(lots, minutes, weekly):
        orders = tuple(Order(f"O{n}", "a", 1) for n in range(lots))
        plant = Plant(orders, (Routing("a", "M", minutes, spread=0.2),), weekly_spread=weekly)
        plan = in_order(plant, *((order.order, "M") for order in orders))
        return simulate(plant, plan, 4000).measures["makespan"] / (lots * minutes)

    p90 = exp(sigma * (NormalDist().inv_cdf(0.9) - sigma / 2))
    assert np.quantile(makespans(10, 60, 0.2), 0.9) == approx(p90, rel=0.01)
    assert makespans(10, 60, None).std() == approx(0.2 / sqrt(10), rel=0.05)
    assert makespans(10, 60, 0.1).std() == approx(sqrt(0.01 + 0.03 / 10), rel=0.05)
    assert makespans(2, 7 * 1440, 0.2).std() == approx(0.2 / sqrt(2), rel=0.05)
