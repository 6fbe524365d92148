"""Coverage and drift on the simulated plant, whose truth is known."""

import pytest
from pytest import approx

from shopwright.intake.backtest import Dates, backtest
from shopwright.intake.learn.simulator import hungrier, simulate, slowed, spoil
from shopwright.report.backtest import backtest_section
from shopwright.tables import Settings
from tests.intake.learn.logs import in_minutes, ingested

DAYS = 14


@pytest.fixture(scope="module")
def plant():
    return simulate(seed=2, machines=6, products=12, days=45)


def looked_back(simulation, calibrate=False):
    tables = ingested(**in_minutes(spoil(simulation)))
    return backtest(tables, Settings(calibrate=calibrate), Dates((-DAYS * 1440,), DAYS * 1440))


def test_a_steady_plant_is_covered_four_times_in_five_and_has_no_drift(plant):
    summary = looked_back(plant, calibrate=True).summary
    assert summary["hours"]["learned"]["coverage"] == approx(0.8, abs=0.05)
    assert abs(summary["hours"]["learned"]["total_error"]) < 0.01
    assert (summary["drift"]["tested"], summary["drift"]["drifted"]) == (len(plant.truth), [])
    assert summary["drift"]["kw"] == {"tested": len(plant.truth), "drifted": []}


def test_planted_drift_is_flagged_in_the_report_and_nothing_else_is(plant):
    worn = plant.truth.iloc[[3, 20]]
    found = looked_back(slowed(plant, worn, DAYS, 1.2))
    drifted = found.summary["drift"]["drifted"]
    assert [row["change"] for row in drifted] == approx([0.2, 0.2], abs=0.06)
    section = backtest_section(found)
    assert section.heading.endswith("2 have drifted")
    shown = {(product, machine) for product, _, machine, *_ in section.parts[2].rows}
    assert shown == set(zip(worn["product"], worn["machine"], strict=True))


def test_more_power_is_a_drift_in_kw_and_a_slower_pace_is_not(plant):
    hungry = plant.truth.iloc[[5]]
    logs = hungrier(slowed(plant, plant.truth.iloc[[3]], DAYS, 1.2), hungry, DAYS, 1.1)
    (row,) = looked_back(logs).summary["drift"]["kw"]["drifted"]
    assert [row["product"], row["machine"]] == hungry[["product", "machine"]].iloc[0].tolist()
    assert (row["learned_kw"], row["change"]) == approx((hungry["kw"].item(), 0.1), rel=0.1)
