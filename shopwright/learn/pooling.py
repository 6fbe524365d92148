"""Lets a routing with little evidence of its own borrow from routings like it.

A routing's own figure is noisy when it was seen for few hours. A pool's figure is off by however
much the routings of such a pool differ, which the log itself shows. The two are blended by their
precision, so that plenty of evidence stands as it is (empirical Bayes, in logarithms).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

OWN = "own"


@dataclass(frozen=True)
class Level:
    name: str
    keys: tuple[str, ...]
    scatter: float
    """How much a pool's routings are taken to differ, until the log shows it."""


TOOL = Level("tool", ("tool",), 0.10)
PRODUCT = Level("product", ("product", "step"), 0.15)
MACHINE = Level("machine", ("machine",), 0.30)
PLANT = Level("plant", (), 0.30)
LEVELS = (TOOL, PRODUCT, MACHINE, PLANT)


def pool_sums(routings: pd.DataFrame, figures: pd.DataFrame, level: Level) -> pd.DataFrame:
    """For each routing, the sums of the figures over its pool. A blank key is in no pool."""
    if not level.keys:
        return figures * 0 + figures.sum()
    named = routings[level.keys[0]] != ""
    pool = routings.groupby(list(level.keys)).ngroup()
    return figures.groupby(pool).transform("sum").where(named)


def estimate(
    routings: pd.DataFrame,
    amount: pd.Series,
    hours: pd.Series,
    noise: float,
    levels: tuple[Level, ...] = LEVELS,
) -> pd.DataFrame:
    """Each routing's amount an hour (`value`), and the `level` that had the most say in it.

    `noise` is the relative variance of one hour's evidence.
    """
    seen = pd.DataFrame({"amount": amount, "hours": hours})
    own, own_variance = _log_rate(seen), noise / hours
    pooled = pd.DataFrame({"log": np.nan, "variance": np.inf, "level": ""}, index=routings.index)
    for level in levels:
        others = pool_sums(routings, seen, level) - seen
        rate, variance = _log_rate(others), noise / others["hours"]
        variance += _scatter(own - rate, own_variance + variance, level)
        better = rate.notna() & (variance < pooled["variance"])
        pooled[better] = pd.DataFrame({"log": rate, "variance": variance, "level": level.name})
    say = (1 / (1 + own_variance / pooled["variance"])).where(own.notna(), 0.0)
    blend = (say * own + (1 - say) * pooled["log"]).fillna(own).fillna(pooled["log"])
    return pd.DataFrame({"value": np.exp(blend), "level": pooled["level"].mask(say >= 0.5, OWN)})


def noise_of(amount: pd.Series, hours: pd.Series, routing: pd.Series) -> float:
    """The relative variance of one hour's evidence, from how lots of one routing differ."""
    mean = amount.groupby(routing).transform("sum") / hours.groupby(routing).transform("sum")
    squares = (hours * (amount / hours / mean - 1) ** 2).dropna()
    freedom = len(squares) - routing[squares.index].nunique()
    return float(squares.sum() / freedom) if freedom else 0.0


def _log_rate(seen: pd.DataFrame) -> pd.Series:
    shown = (seen["amount"] > 1e-9) & (seen["hours"] > 1e-9)
    return (seen["amount"] / seen["hours"]).where(shown).apply("log")


def _scatter(misses: pd.Series, noise: pd.Series, level: Level) -> float:
    """The variance of a pool's misses that noise does not explain. Precise misses count most."""
    weight = (1 / (1 + noise / level.scatter**2) ** 2).where(misses.notna())
    shown = max(0.0, (weight * (misses**2 - noise)).sum())
    return float((shown + level.scatter**2) / (weight.sum() + 1))
