"""Finds the routings whose pace since a date is no longer the one that was known by then.

Each gets Student's test on its hours over its forecast, with the scatter of its lots before and
after the date, and the error of its rate. Benjamini and Hochberg's rule then holds the false
alarms down, however many routings there are.
"""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from shopwright.intake.backtest.forecasts import lot_variance
from shopwright.intake.learn.learner import TYPED
from shopwright.intake.learn.log import PAIR

FALSE_ALARMS = 0.02
"""Their share of all flags, and the chance of any flag in a steady plant, if lots are lognormal."""
LEAST_CHANGE = 0.05
LEAST_FREEDOM = 3
LEAST_RUNS, LEAST_HOURS = 3, 24
"""A routing is tested once it has run so often, or so long."""


def drifts(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each routing that can be tested, with its `change` and whether it has `drifted`.

    A routing that had not run before has no rate to drift from, unless it was typed.
    """
    had_a_rate = (runs["hours_seen"] > 0) | (runs["level"] == TYPED)
    routings = _compared(runs[had_a_rate & runs["learned_hours"].notna()])
    before = (routings["spread_lots"] - 1).fillna(0)
    freedom = before + routings["runs"] - 1
    scatter = (before * lot_variance(routings) + routings["squares"]) / freedom
    variance = scatter * routings["concentration"] + routings["rate_error"].fillna(0) ** 2
    change = routings["hours"] / routings["learned_hours"] - 1
    chance = 2 * stdtr(freedom, -np.log1p(change).abs() / variance**0.5)
    enough = (routings["runs"] >= LEAST_RUNS) | (routings["hours"] >= LEAST_HOURS)
    routings = routings.assign(change=change, chance=chance.fillna(1))
    tested = routings[enough & (freedom >= LEAST_FREEDOM)]
    large = tested["change"].abs() >= LEAST_CHANGE
    return tested.assign(drifted=_discovered(tested["chance"]) & large).reset_index()


def _compared(runs: pd.DataFrame) -> pd.DataFrame:
    """Long runs count for more, in a routing's change and in its scatter."""
    keys = [runs[key] for key in [*PAIR, "mode"]]
    share = runs["learned_hours"] / runs["learned_hours"].groupby(keys).transform("sum")
    miss = pd.Series(np.log(runs["hours"] / runs["learned_hours"]))
    off = miss - (share * miss).groupby(keys).transform("sum")
    parts = runs.assign(
        runs=1,
        squares=share * off**2 * share.groupby(keys).transform("size"),
        concentration=share**2,
    ).groupby(keys)
    sums = parts[["runs", "hours", "learned_hours", "squares", "concentration"]].sum()
    return sums.join(parts[["level", "spread", "spread_lots", "rate_error"]].first())


def _discovered(chances: pd.Series) -> pd.Series:
    passes = chances <= FALSE_ALARMS * chances.rank(method="max") / len(chances)
    return chances <= chances[passes].max()
