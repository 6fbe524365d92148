"""Efficiencies beside master data, and start-up losses."""

import numpy as np
import pytest
from pytest import approx

from shopwright.intake.learn.simulator import simulate
from tests.intake.learn.logs import in_minutes, routings, shifts


def master_of(*routings):
    return [
        {"product": p, "machine": m, "tools": f"T{p}", "minutes_each": 1.0} for p, m in routings
    ]


def stints(goods, count, product="A"):
    """So many orders, one after another, each with these counts a shift."""
    orders = [shifts(goods, n * len(goods), order=f"O{n}", product=product) for n in range(count)]
    return [row for order in orders for row in order]


def test_a_slow_tool_on_a_slow_machine_is_slow_twice():
    tools, machines = {"A": 0.5, "B": 1, "C": 1, "D": 1}, {"M1": 1, "M2": 1, "M3": 0.8}
    pairs = [(product, machine) for product in tools for machine in machines]
    runs = [
        row
        for n, (p, m) in enumerate(pairs)
        if (p, m) != ("A", "M3")
        for row in shifts([round(480 * tools[p] * machines[m])] * 3, 3 * n, product=p, machine=m)
    ]
    found = routings(runs=runs, master=master_of(*pairs))
    assert found.loc[("A", "M3"), "minutes_each"] == approx(1 / (0.5 * 0.8), rel=0.04)


def test_one_wrong_cycle_time_stays_with_its_tool():
    goods = {"A": 96, "B": 430, "C": 432, "D": 434, "E": 428, "F": 436}
    runs = [r for n, p in enumerate(goods) for r in shifts([goods[p]] * 4, 4 * n, product=p)]
    found = routings("product", runs=runs, master=master_of(*((p, "M1") for p in "ABCDEFN")))
    assert found.loc["A", "minutes_each"] == approx(5)
    assert found.loc["N", "minutes_each"] == approx(480 / 432, rel=0.05)  # Plain sums: 1.28.
    assert found.loc["N", "rate_error"] > 2 * found.loc["B", "rate_error"]


def test_a_breakdown_is_shared_out_and_none_of_its_hours_are_lost():
    runs = shifts([480] * 9) + shifts([480, 280, 240, 480, 480], 9, machine="M2")
    runs += shifts([470, 490] * 4, machine="M3")
    found = routings(runs=runs, master=master_of(("A", "M1"), ("A", "M2"), ("A", "M3")))
    assert 1 < found.loc[("A", "M2"), "minutes_each"] < 5 * 480 / 1960
    assert found["minutes_each"] @ found["pieces"] == approx(22 * 480)


def test_master_data_that_is_far_off_does_not_move_well_seen_rates():
    plant = simulate(seed=1, machines=8, products=14, days=150, sample_minutes=1440)
    wrong = np.random.default_rng(0).uniform(0.6, 1.1, len(plant.truth))
    master = plant.truth[["product", "machine"]].assign(
        minutes_each=plant.truth["minutes_each"] * wrong
    )
    found = routings(runs=in_minutes(plant)["runs"], master=master)["minutes_each"]
    error = found / plant.truth.set_index(["product", "machine"])["minutes_each"] - 1
    assert error.abs().max() < 0.02 and abs(error.mean()) < 0.002


def test_what_the_first_and_last_shifts_lose_is_a_lots_fixed_minutes():
    master = master_of(("A", "M1"), ("B", "M2"))
    found = routings(runs=stints([380, 480, 480, 430], 8), master=master)
    assert found["minutes_each"].tolist() == approx([1, 1])
    assert found["minutes_fixed"].tolist() == approx([150, 150])


@pytest.mark.parametrize(
    "tables",
    [
        {"runs": stints([380, 480, 430], 7), "master": master_of(("A", "M1"))},
        {"runs": stints([380, 480, 430], 8)},
        {"runs": stints([480, 380, 480], 8), "master": master_of(("A", "M1"))},
    ],
    ids=["few stints", "no tool", "no loss"],
)
def test_no_start_up_loss_is_made_up(tables):
    row = routings(**tables).squeeze()
    assert row["minutes_fixed"] == 0
    assert row["minutes_each"] == approx(len(tables["runs"]) * 480 / row["pieces"])
