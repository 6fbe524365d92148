"""Fits the 80% intervals to the misses of earlier forecasts, by split conformal prediction.

A run's miss is the logarithm of what it took over the middle of its interval. It is made of the
run's own error, which the learner states, and an error that all runs of its week have in common.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd

from shopwright.intake.backtest.forecasts import COVERAGE, REACH, lot_variance, stated_error
from shopwright.tables.schema import OUTCOMES

LEAST_RUNS = 20
"""Fewer misses calibrate nothing."""


@dataclass(frozen=True)
class Calibration:
    """Errors are standard deviations of logarithms."""

    runs: int
    weeks: int
    scale: float
    """The factor on the stated and the weekly error together."""
    weekly: float
    unstated: float | None = None
    """The whole error of a routing that states none."""

    def error(self, figures: pd.DataFrame) -> pd.Series:
        """Of each run or routing. It is blank where there is no interval."""
        error = self.scale * np.hypot(stated_error(figures), self.weekly)
        return pd.Series(error).mask(_states_none(figures), self.unstated or np.nan)

    @property
    def weekly_spread(self) -> float:
        return round(float(np.expm1((self.scale * self.weekly) ** 2) ** 0.5), 3)

    def applied(self, routings: pd.DataFrame, machines: pd.DataFrame) -> pd.DataFrame:
        """The routings, with the `spread` of their interval where a backtest scores their like.

        A lognormal factor of mean 1 has its highest P90 at an error of `REACH`, so that is a cap.
        """
        by_lot = machines[machines["load_capacity"].notna() | (machines["count"] == np.inf)]
        scored = (routings["minutes_each"] > 0) & (routings["operator_skill"] == "")
        scored &= ~routings["machine"].isin([*by_lot["machine"], *by_lot["work_centre"]])
        for drawn in routings.columns[routings.columns.str.endswith(OUTCOMES)]:
            scored &= routings[drawn].fillna("") == ""
        error = self.error(routings).clip(upper=(lot_variance(routings) ** 0.5).clip(lower=REACH))
        spread = (np.expm1(error**2) ** 0.5).round(3).where(scored)
        return routings.assign(spread=spread.fillna(routings["spread"]))


def fit(runs: pd.DataFrame, unit: str) -> Calibration | None:
    """For `hours` or `kwh`, from runs that have the `date` of their forecast and their `week`."""
    runs = runs[(runs[f"learned_{unit}"] > 0) & (runs[unit] > 0)]
    miss = np.log(runs[unit] / runs[f"learned_{unit}"]) + lot_variance(runs) / 2
    stated, bare = stated_error(runs), _states_none(runs)
    unstated = _conformal(miss[bare].abs()) / REACH if bare.sum() >= LEAST_RUNS else None
    has_error = stated.notna()
    if has_error.sum() < LEAST_RUNS and not unstated:
        return None
    misses = runs[["date", "week"]].assign(miss=miss, error=stated.mask(bare, unstated or np.nan))
    misses = misses.dropna()
    weekly, scale = _weekly_error(misses), 1.0
    if has_error.sum() >= LEAST_RUNS:
        scores = (miss.abs() / np.hypot(stated, weekly) / REACH)[has_error]
        # A few calm weeks do not show that the next is calm: narrow only as the worst allows.
        worst = scores.groupby(runs["week"]).quantile(COVERAGE, interpolation="higher").max()
        scale = max(_conformal(scores), min(1.0, worst))
    figures = (round(float(scale), 4), round(weekly, 4), unstated and round(unstated, 4))
    return Calibration(len(misses), misses["week"].nunique(), *figures)


def _states_none(figures: pd.DataFrame) -> pd.Series:
    """A `spread` of 0 is a statement."""
    return figures["spread"].isna() & figures["rate_error"].isna()


def _conformal(scores: pd.Series) -> float:
    """The score that one more like them stays within, four times in five."""
    return float(np.sort(scores)[ceil(round(COVERAGE * (len(scores) + 1), 9)) - 1])


def _weekly_error(misses: pd.DataFrame) -> float:
    """From the mean product of two misses of one forecast and week.

    The wildest tenth is cut back, and runs with a wide interval count for less.
    """
    error = misses["error"]
    most = error * float((misses["miss"] / error).abs().quantile(0.9))
    weight = 1 / error.clip(lower=error.median())

    def over_pairs(each: pd.Series) -> float:
        sums = each.groupby([misses["date"], misses["week"]]).agg(["sum", "size"])
        return float((sums["sum"] ** 2).sum() - (each**2).sum()) * (sums["size"].max() > 1)

    pairs = over_pairs(weight)
    variance = over_pairs(weight * misses["miss"].clip(-most, most)) / pairs if pairs else 0.0
    return float(max(0.0, variance) ** 0.5)
