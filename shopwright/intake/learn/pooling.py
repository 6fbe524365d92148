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


def pool_sums(routings: pd.DataFrame, figures: np.ndarray, level: Level) -> np.ndarray:
    """For each routing, the sums of its pool's rows of figures. A blank key is in no pool."""
    if not level.keys:
        return np.broadcast_to(figures.sum(axis=0), figures.shape)
    keys = list(zip(*(routings[key].tolist() for key in level.keys), strict=True))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    pool = np.array([numbers[key] for key in keys], dtype=int)
    sums = np.zeros(figures.shape)
    np.add.at(sums, pool, figures)
    sums[[number for key, number in numbers.items() if "" in key]] = np.nan
    return sums[pool]


@np.errstate(divide="ignore", invalid="ignore")
def estimate(
    routings: pd.DataFrame, seen: np.ndarray, noise: float, levels: tuple[Level, ...] = LEVELS
) -> pd.DataFrame:
    """Each routing's amount an hour, as `blend` gives it.

    `seen` has a row of amount and hours for each routing. `noise` is the relative variance of one
    hour's evidence.
    """
    own, own_variance = _log_rate(seen), noise / seen[:, 1]
    pooled, least = np.full(len(seen), np.nan), np.full(len(seen), np.inf)
    names = np.full(len(seen), "", dtype=object)
    for level in levels:
        others = pool_sums(routings, seen, level) - seen
        rate, variance = _log_rate(others), noise / others[:, 1]
        variance += _scatter(own - rate, own_variance + variance, level)
        better = ~np.isnan(rate) & (variance < least)
        pooled[better], least[better], names[better] = rate[better], variance[better], level.name
    return blend(routings, own, own_variance, pooled, least, names)


@np.errstate(divide="ignore", invalid="ignore")
def blend(
    routings: pd.DataFrame,
    own: np.ndarray,
    own_variance: np.ndarray,
    pooled: np.ndarray,
    pool_variance: np.ndarray,
    pool_names: np.ndarray,
) -> pd.DataFrame:
    """From two logarithms, the `value`, and the `level` that had the most say in it.

    `say` is that of the routing's own figure, and `variance` is of the value's logarithm.
    """
    say = np.where(np.isnan(own), 0.0, 1 / (1 + own_variance / pool_variance))
    mean = np.select([say == 0, say == 1], [pooled, own], say * own + (1 - say) * pooled)
    columns = {
        "value": np.exp(mean),
        "level": pd.array(np.where(say >= 0.5, OWN, pool_names), dtype="str"),
        "say": say,
        "variance": np.where(say == 0, pool_variance, say * own_variance),
    }
    return pd.DataFrame(columns, index=routings.index)


def noise_of(amount: pd.Series, hours: pd.Series, routing: pd.Series) -> float:
    """The relative variance of one hour's evidence, from how lots of one routing differ."""
    mean = amount.groupby(routing).transform("sum") / hours.groupby(routing).transform("sum")
    squares = (hours * (amount / hours / mean - 1) ** 2).dropna()
    freedom = len(squares) - routing[squares.index].nunique()
    return float(squares.sum() / freedom) if freedom else 0.0


def _log_rate(seen: np.ndarray) -> np.ndarray:
    return np.where((seen > 1e-9).all(axis=1), np.log(seen[:, 0] / seen[:, 1]), np.nan)


def _scatter(misses: np.ndarray, noise: np.ndarray, level: Level) -> float:
    """The variance of a pool's misses that noise does not explain. Precise misses count most."""
    known = ~np.isnan(misses)
    weight = 1 / (1 + noise[known] / level.scatter**2) ** 2
    shown = max(0.0, weight @ (misses**2 - noise)[known])
    return float((shown + level.scatter**2) / (weight.sum() + 1))
