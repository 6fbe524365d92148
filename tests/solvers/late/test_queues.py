"""A buffer with `overtaking`."""

from dataclasses import replace

import pytest

from shopwright import check, solve
from shopwright.model import Changeover, Order, Plant, Routing
from shopwright.model.kept import ends_of
from shopwright.solvers.late.starts import buffered
from shopwright.solvers.repair.solve import replan
from tests.factory_plants import LIMITS, factory_plant, with_started_work
from tests.solvers.late.test_days import night

PLANT = Plant(
    (Order("calm", "A", 1, due=1000), Order("urgent", "B", 1, release=200, due=400)),
    (Routing("A", "QC", 100), Routing("B", "QC", 100)),
    buffer=50,
    overtaking=True,
)
"""The least makespan has the calm order inspected first."""
IN_TURN = {"calm": 250, "urgent": 350}


def planned(plant):
    return solve(plant, method="search", iterations=200, workers=1).plan


def test_an_order_is_put_off_past_a_more_urgent_one():
    assert ends_of(planned(PLANT)) == {"calm": 950, "urgent": 350}
    assert ends_of(planned(replace(PLANT, overtaking=False))) == IN_TURN


def test_a_machine_with_changeovers_keeps_its_sequence():
    plant = replace(PLANT, changeovers=(Changeover("B", "A", 10),))
    assert ends_of(planned(plant)) == IN_TURN


def test_the_lots_of_the_last_plan_keep_their_turns_and_new_ones_need_not():
    last = planned(replace(PLANT, overtaking=False))
    assert ends_of(night(PLANT, last).plan) == IN_TURN
    assert ends_of(replan(PLANT, last, 10, iterations=200).plan) == IN_TURN
    urgent = tuple(lot for lot in last if lot.order == "urgent")
    assert ends_of(night(PLANT, urgent).plan) == {"calm": 950, "urgent": 350}
    assert ends_of(replan(PLANT, urgent, 0, iterations=200).plan) == {"calm": 950, "urgent": 350}


@pytest.mark.parametrize("seed", range(10))
def test_a_random_factory_stays_valid_at_the_first_try_and_loses_nothing(seed, monkeypatch, caplog):
    monkeypatch.setattr("shopwright.solvers.late.starts.MOST_ROUNDS", 1)
    plant = factory_plant(seed, 6, without=LIMITS)
    orders = tuple(replace(o, due=o.due and 6 * float(o.due) + 300) for o in plant.orders)
    plant = with_started_work(replace(plant, orders=orders, objectives=("tardiness",)), seed)
    early = solve(plant, method="edd")
    eager = replace(early, plant=replace(plant, buffer=30.0, overtaking=True))
    late = buffered(eager, new=[lot.lot for lot in early.plan])
    assert check(plant, late.plan).ok and not caplog.records
    for name in ("tardiness", "changeover"):
        assert late.measures[name] == pytest.approx(early.measures[name])
