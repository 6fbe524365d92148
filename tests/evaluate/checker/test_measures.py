"""Value and the cost of energy by hand; the other measures against brute force."""

from dataclasses import replace

import pytest

from shopwright.evaluate import check
from shopwright.model import (
    OBJECTIVES,
    CurvePoint,
    Downtime,
    Lot,
    Machine,
    Order,
    Plant,
    Price,
    Routing,
)
from tests.brute_force import optimum
from tests.plants import HOUR, random_plant

PLANT = Plant((Order("A", "p", 2),), (Routing("p", "M", 30, kw=10, value=5),))


def plan(*spans):
    pieces = 2 // len(spans)
    return tuple(
        Lot(f"a{start}", "A", "p", 1, "M", "", pieces, start, start, end) for start, end in spans
    )


@pytest.mark.parametrize(
    ("full_until", "zero_at", "value"),
    [(None, None, 10), (60, 90, 10), (40, 120, 7.5), (0, 50, 0), (None, 120, 5), (60, 60, 10)],
)
def test_value_falls_with_the_orders_end(full_until, zero_at, value):
    plant = replace(PLANT, orders=(Order("A", "p", 2, full_until=full_until, zero_at=zero_at),))
    assert check(plant, plan((0, 30), (30, 60))).measures["value"] == pytest.approx(value)


@pytest.mark.parametrize(("end", "value"), [(60, 5), (150, 12.5), (275, -2.5), (999, -10)])
def test_a_curve_has_any_shape_and_is_level_outside(end, value):
    curve = (CurvePoint("A", 300, -1), CurvePoint("A", 100, 0.5), CurvePoint("A", 200, 2))
    measures = check(replace(PLANT, curves=curve), plan((end - 60, end))).measures
    assert measures["value"] == pytest.approx(value)


def test_energy_is_priced_when_it_is_drawn():
    plant = replace(
        PLANT,
        machines=(Machine("M", idle_kw=2),),
        downtime=(Downtime(45, 75),),
        tariff=(Price(0, 3), Price(60, -1), Price(120, 4)),
    )
    measures = check(plant, plan((30, 90), (150, 180))).measures
    work = 10 * (0.25 * 3 - 0.25 + 0.5 * 4)
    idle = 2 * (0.25 * 3 - 0.25 - 0.5 + 0.5 * 4)
    assert measures["energy"] == pytest.approx(10 + 2 * 1.5)
    assert measures["energy_cost"] == pytest.approx(work + idle)


@pytest.mark.parametrize("start", [0, 100, 200])
def test_an_unknown_price_is_never_read_as_zero(start):
    plant = replace(PLANT, tariff=(Price(10, 1), Price(150, None), Price(160, 1), Price(200, 1)))
    lots = plan((start, start + 60))
    verdict = check(plant, lots)
    assert verdict.ok and "energy_cost" not in verdict.measures
    (fault,) = check(replace(plant, objectives=("energy_cost",)), lots).faults
    assert fault.rule == "tariff"


def test_measures_that_do_not_apply_are_left_out():
    measures = check(replace(PLANT, routings=(Routing("p", "M", 30),)), plan((0, 60))).measures
    assert set(OBJECTIVES) - set(measures) == {"energy", "energy_cost", "value", "cost", "lots"}


@pytest.mark.parametrize("seed", range(80))
def test_checker_and_brute_force_agree(seed):
    plant = random_plant(seed, tiny=True, without=("deadlines", "within"))
    best = optimum(plant)
    verdict = check(plant, best.plan)
    assert verdict.faults == ()
    assert {name: verdict.measures[name] for name in best.measures} == pytest.approx(best.measures)


@pytest.mark.parametrize("seed", range(40))
def test_no_valid_shift_of_a_lot_beats_brute_force(seed):
    plant = random_plant(seed, tiny=True, without=("deadlines", "within", "idle_kw", "earliness"))
    best = optimum(plant)
    for k, lot in enumerate(best.plan):
        for by in (-2 * HOUR, -HOUR, HOUR):
            times = {name: getattr(lot, name) + by for name in ("setup_start", "start", "end")}
            verdict = check(plant, (*best.plan[:k], replace(lot, **times), *best.plan[k + 1 :]))
            values = tuple(round(verdict.measures[name], 6) for name in plant.objectives)
            assert not verdict.ok or values >= best.values
