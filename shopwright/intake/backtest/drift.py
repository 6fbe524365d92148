"""Finds the routings whose pace or power since a date is no longer the one that was known by then.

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
from shopwright.intake.learn.pooling import OWN
from shopwright.intake.learn.rates import HOURS_FOR_A_KW

FALSE_ALARMS = 0.02
"""Their share of all flags, and the chance of any flag in a steady plant, if lots are lognormal."""
LEAST_CHANGE = 0.05
LEAST_FREEDOM = 3
USUAL_FREEDOM = 4
"""The plant's usual scatter of power counts for so many of a routing's own runs."""
LEAST_RUNS, LEAST_HOURS = 3, 24
"""A routing is tested once it has run so often, or so long."""


def time_drifts(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each routing that can be tested, with its `change` and whether it has `drifted`.

    A routing that had not run before has no rate to drift from, unless it was typed.
    """
    had_a_rate = (runs["hours_seen"] > 0) | (runs["level"] == TYPED)
    runs = runs[had_a_rate & runs["learned_hours"].notna()]
    routings = _compared(runs.assign(took=runs["hours"], forecast=runs["learned_hours"]))
    before = (routings["spread_lots"] - 1).fillna(0)
    tested = _tested(
        routings, before, lot_variance(routings), routings["rate_error"].fillna(0) ** 2
    )
    return tested.assign(learned_hours=tested["forecast"])


def kw_drifts(runs: pd.DataFrame) -> pd.DataFrame:
    """The same for the mean power of the routings whose `kw` was typed, or metered on themselves.

    The learner keeps no scatter of power, so that of all routings' later runs stands in for it.
    """
    runs = runs[runs["kw_level"].isin((OWN, TYPED)) & (runs["kw"] > 0) & (runs["kwh"] > 0)]
    drawn = {"took": runs["kwh"], "forecast": runs["kw"] * runs["hours"], "level": runs["kw_level"]}
    routings = _compared(runs.assign(**drawn))
    usual = routings["squares"].sum() / max(1, (routings["runs"] - 1).sum())
    seen = routings["metered_seen"].fillna(HOURS_FOR_A_KW) * routings["runs"] / routings["hours"]
    error = (usual / seen.clip(lower=1)).where(routings["level"] != TYPED, 0.0)
    others = (routings["runs"] - 1).sum() - (routings["runs"] - 1)
    tested = _tested(routings, others.clip(upper=USUAL_FREEDOM), usual, error)
    return tested.assign(
        kw=tested["took"] / tested["hours"], learned_kw=tested["forecast"] / tested["hours"]
    )


def _tested(
    routings: pd.DataFrame, before: pd.Series, scatter: pd.Series | float, error: pd.Series
) -> pd.DataFrame:
    """`scatter` is a run's variance, of `before` degrees of freedom. `error` is the forecast's."""
    freedom = before + routings["runs"] - 1
    pooled = (before * scatter + routings["squares"]) / freedom
    variance = pooled * routings["concentration"] + error
    change = routings["took"] / routings["forecast"] - 1
    chance = 2 * stdtr(freedom, -np.log1p(change).abs() / variance**0.5)
    enough = (routings["runs"] >= LEAST_RUNS) | (routings["hours"] >= LEAST_HOURS)
    routings = routings.assign(change=change, chance=chance.fillna(1))
    tested = routings[enough & (freedom >= LEAST_FREEDOM)]
    large = tested["change"].abs() >= LEAST_CHANGE
    return tested.assign(drifted=_discovered(tested["chance"]) & large).reset_index()


def _compared(runs: pd.DataFrame) -> pd.DataFrame:
    """Long runs count for more, in a routing's change and in its scatter."""
    keys = [runs[key] for key in [*PAIR, "mode"]]
    share = runs["forecast"] / runs["forecast"].groupby(keys).transform("sum")
    miss = pd.Series(np.log(runs["took"] / runs["forecast"]))
    off = miss - (share * miss).groupby(keys).transform("sum")
    parts = runs.assign(
        runs=1,
        squares=share * off**2 * share.groupby(keys).transform("size"),
        concentration=share**2,
    ).groupby(keys)
    sums = parts[["runs", "hours", "took", "forecast", "squares", "concentration"]].sum()
    return sums.join(
        parts[["level", "spread", "spread_lots", "rate_error", "metered_seen"]].first()
    )


def _discovered(chances: pd.Series) -> pd.Series:
    passes = chances <= FALSE_ALARMS * chances.rank(method="max") / len(chances)
    return chances <= chances[passes].max()
