"""Both price exports, unedited, through the example's mappings."""

import shutil
from datetime import datetime
from pathlib import Path
from statistics import fmean

import pytest

import shopwright
from shopwright.model.unpriced import unpriced
from tests.shared import SHARED

EXAMPLE = Path(__file__).parents[2] / "examples" / "tariffs"
PRICES = SHARED / "data" / "prices"
NEW_YEAR = "2024-01-01T00:00"

pytestmark = pytest.mark.skipif(not PRICES.exists(), reason=f"{PRICES} is absent")


def plant_of(export, tmp_path, **settings):
    folder = shutil.copytree(EXAMPLE, tmp_path / export, ignore=shutil.ignore_patterns("raw"))
    shutil.copytree(PRICES, folder / "data" / "raw")
    if export == "entsoe":
        shutil.copyfile(folder / "entsoe.yaml", folder / "params" / "sources.yaml")
    return shopwright.read(folder, **settings)


def test_the_exports_give_every_hour_of_the_year_and_agree(tmp_path):
    smard, entsoe = (plant_of(name, tmp_path, start=NEW_YEAR) for name in ("smard", "entsoe"))
    for plant in (smard, entsoe):
        assert [row.start for row in plant.tariff] == [60 * hour for hour in range(8784)]
    prices = [row.price for row in smard.tariff]
    assert sum(price < 0 for price in prices) == 457
    assert fmean(prices) == pytest.approx(0.078512, abs=1e-6)
    twice = int(smard.clock.minutes(datetime(2024, 10, 27, 2)) / 60)
    assert prices[twice : twice + 2] == pytest.approx([0.08223, 0.08043])
    known = [row.price for row in entsoe.tariff if row.price is not None]
    assert known == pytest.approx(prices[:6647])
    assert (unpriced(smard, 0), unpriced(entsoe, 0)) == ([], [(60 * 6647, 60 * 8784)])


def test_the_example_picks_a_plan_within_27_hours_that_is_cheaper_than_the_quickest(tmp_path):
    plant = plant_of("smard", tmp_path)
    wish = {"pick": "energy_cost", "limits": {"makespan": "27h"}, "points": 5}
    front = shopwright.front(plant, iterations=20_000, **wish)
    quickest, picked = front.plans["p1"].measures, front.plans[front.picked].measures
    assert picked["makespan"] <= 27 * 60 and picked["energy_cost"] < quickest["energy_cost"]


def test_missing_hours_are_never_free(tmp_path):
    plant = plant_of("entsoe", tmp_path, start="2024-11-04T06:00")
    with pytest.raises(shopwright.Infeasible, match="tariff has no price after minute 0"):
        shopwright.front(plant, iterations=200)
    result = shopwright.solve(plant, objective="makespan", method="edd")
    assert "energy_cost" not in result.measures and result.unpriced[0][0] == 0
