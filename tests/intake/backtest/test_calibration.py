"""The calibration of intervals, by hand, and what it does to the chance of being on time."""

from dataclasses import replace
from math import exp, expm1, sqrt

import numpy as np
import pandas as pd
from pytest import approx

from shopwright.intake.backtest import Calibration, Dates, backtest, calibration_of
from shopwright.intake.backtest.calibration import fit
from shopwright.intake.reading import plant_of
from shopwright.tables import Settings
from tests.intake.learn.logs import ingested, learned, run

DAY, WEEK, Z = 1440, 7 * 1440, 1.28155


def missed(*weeks, rate_error=0.1):
    """Runs whose logarithms miss by so much, week by week, against a stated error of 0.1."""
    rows = [(week, exp(miss)) for week, misses in enumerate(weeks) for miss in misses]
    same = {"date": 0, "learned_hours": 1.0, "spread": np.nan, "spread_lots": np.nan}
    return pd.DataFrame(rows, columns=["week", "hours"]).assign(**same, rate_error=rate_error)


def both_ways(*misses):
    return [sign * miss for miss in misses for sign in (1, -1)]


def test_the_scale_is_the_conformal_quantile():
    """Of 20 misses it is the 17th, as 0.8 * 21 is 16.8. They come in pairs, so that is 0.27."""
    misses = both_ways(*(0.03 * n for n in range(1, 11)))
    found = fit(missed(misses), "hours")
    assert (found.runs, found.weekly, found.scale) == (20, 0, approx(0.27 / 0.1 / Z, abs=1e-3))
    assert fit(missed(misses[:19]), "hours") is None
    assert fit(missed(misses, rate_error=np.nan), "hours").unstated == approx(0.27 / Z, abs=1e-3)


def test_what_a_weeks_runs_miss_by_together_is_the_weekly_error():
    found = fit(missed([0.2] * 10, [-0.2] * 10), "hours")
    assert (found.weeks, found.weekly) == (2, approx(0.2))
    assert found.scale == approx(0.2 / sqrt(0.1**2 + 0.2**2) / Z, abs=1e-3)


def test_intervals_narrow_only_as_far_as_the_worst_week_allows():
    calm = both_ways(*[0.01] * 15)
    assert fit(missed(calm, both_ways(0.1, 0.1)), "hours").scale == approx(1 / Z, abs=1e-3)
    assert fit(missed(calm, both_ways(0.3, 0.3)), "hours").scale == 1


def daily(weeks, first=0):
    """Four orders a day of 100 pieces. The weeks' factors stand beside a lot's own 5%."""
    rng = np.random.default_rng(first)
    return [
        run(start, start + 100 * factor * rng.lognormal(0, 0.05), 100, order=f"O{start}")
        for week, factor in enumerate(weeks, first)
        for start in range(week * WEEK, (week + 1) * WEEK, DAY // 4)
    ]


TYPED = [{"product": "A", "machine": "M1", "minutes_each": 1.0, "spread": 0.05}]


def test_a_date_is_calibrated_on_its_past_alone_and_is_then_covered():
    past, at = daily([1, 1.15, 0.87]), Dates((3 * WEEK,), 2 * WEEK)
    like, wild = (
        backtest(ingested(runs=past + daily(later, 3), routings=TYPED), Settings(), at).summary
        for later in ([0.87, 1.15], [2, 2])
    )
    fitted = like["dates"][0]["calibration"]
    assert fitted == wild["dates"][0]["calibration"] and like["calibration"] != wild["calibration"]
    assert fitted["hours"]["weekly"] == approx(0.14, abs=0.02)
    assert like["uncalibrated_coverage"]["hours"] < 0.2
    assert like["hours"]["learned"]["coverage"] == approx(0.8, abs=0.15)


def test_a_plan_gets_the_spreads_of_the_intervals_but_for_work_that_no_backtest_scores():
    more = [
        {"product": "B", "machine": "M1", "minutes_each": 1.0},
        {"product": "C", "machine": "M1", "minutes_each": 1.0, "spread": 0.0},
        {"product": "D", "machine": "oven", "minutes_each": 1.0},
    ]
    tables = {"routings": TYPED + more, "machines": [{"machine": "oven", "load_capacity": 9.0}]}
    orders = [{"order": "O", "product": "A", "quantity": 1}]
    fitted = Calibration(runs=50, weeks=3, scale=2.0, weekly=0.12, unstated=0.3)
    given = ingested(orders=orders, **tables), learned(**tables), Settings(), None
    plant = plant_of(*given, fitted)
    wanted = [sqrt(expm1(error**2)) for error in (2 * 0.13, 0.3, 0, 0)]  # 0.05, 0.12 and 0.13.
    assert [row.spread for row in plant.routings] == approx(wanted, abs=1e-3)
    assert plant.weekly_spread == approx(sqrt(expm1(0.24**2)), abs=1e-3)
    assert plant_of(*given, replace(fitted, unstated=None)).routings[1].spread == 0
    assert calibration_of(ingested(runs=daily([1]))) is None
