"""Explains how far routings fall short of master data, by their tool, product and machine.

In logarithms, a routing's efficiency is the plant's plus an effect of each of those, and one of
its own (crossed random effects). The effects have Student's heavy tails, so that one wrong cycle
time in the master data is its own tool's affair. They are found by Gaussian belief propagation,
and their sizes by expectation maximisation, in time that is linear in the routings.
"""

import numpy as np
import pandas as pd

from shopwright.intake.learn.pooling import MACHINE, PLANT, PRODUCT, TOOL, blend, pool_sums

SIZES = (1000.0, 0.15, 0.05, 0.07, 0.07)
"""Of the effects of plant, tool, product, machine and routing, until the log shows them."""
SIZES_COUNT_AS = 2
"""Effects seen."""
TAIL_FREEDOM = 5
SWEEPS = 40
BOOKINGS_FOR_A_NOISE = 4


@np.errstate(divide="ignore", invalid="ignore")
def efficiencies(routings: pd.DataFrame, seen: np.ndarray, noise: np.ndarray) -> pd.DataFrame:
    """As `pooling.estimate`, for rows of hours earned and hours worked, each with its own noise.

    Slow routings are the noisy ones, and yield most. The hours that they lost must not vanish, so
    all figures are scaled until they give the logged pieces the logged hours.
    """
    earned, hours = seen.T
    known = (earned > 1e-9) & (hours > 1e-9)
    own = np.where(known, np.log(earned / hours), np.nan)
    own_variance = np.where(known, noise / hours, np.inf)
    if not known.any():
        return blend(routings, own, own_variance, own, own_variance, np.full(len(own), ""))
    pooled, variance = _from_the_others(_groups(routings), np.nan_to_num(own), own_variance)
    found = blend(routings, own, own_variance, pooled, variance, _nearest(routings, known))
    fitted = (earned / found["value"])[known].sum()
    return found.assign(value=found["value"] * fitted / hours[known].sum())


def noises(bookings: pd.DataFrame, routings: pd.Index) -> pd.Series:
    """The relative variance of an hour's evidence. A routing that broke down has more of it."""
    routing, hours = bookings["routing"], bookings["hours"]
    sums = bookings.groupby("routing")[["good", "hours"]].transform("sum")
    squares = hours * (bookings["good"] / hours * sums["hours"] / sums["good"] - 1) ** 2
    own = squares.groupby(routing).agg(["sum", "count"]).reindex(routings, fill_value=0)
    freedom = (own["count"] - 1).clip(lower=0)
    usual = own["sum"].sum() / freedom.sum() if freedom.any() else 0.0
    return (own["sum"] + BOOKINGS_FOR_A_NOISE * usual) / (freedom + BOOKINGS_FOR_A_NOISE)


def _groups(routings: pd.DataFrame) -> list[np.ndarray]:
    """For each of `SIZES`, the number of each routing's effect."""
    product = routings.groupby(list(PRODUCT.keys)).ngroup().to_numpy()
    tool, machine = (pd.factorize(routings[key])[0] for key in ("tool", "machine"))
    # Without a tool, it is the product to which a cycle time belongs.
    tool = np.where(routings["tool"] == "", tool.max() + 1 + product, tool)
    return [np.zeros(len(routings), int), tool, product, machine, np.arange(len(routings))]


def _from_the_others(
    groups: list[np.ndarray], own: np.ndarray, own_variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of each routing's figure, as all other routings tell them."""
    prior = np.square(SIZES)
    size, tails = prior.copy(), [np.ones(group.max() + 1) for group in groups]
    means = np.zeros((len(groups), len(own)))
    variances = means + prior[:, None]
    for _ in range(SWEEPS):
        for level, group in enumerate(groups):
            rest = np.arange(len(groups)) != level
            weight = 1 / (own_variance + variances[rest].sum(axis=0))
            pull = weight * (own - means[rest].sum(axis=0))
            weights, pulls = np.bincount(group, weight), np.bincount(group, pull)
            held = tails[level] / size[level]
            variances[level] = 1 / (weights[group] - weight + held[group])
            means[level] = (pulls[group] - pull) * variances[level]
            if level:
                square = (pulls / (weights + held)) ** 2 + 1 / (weights + held)
                tails[level] = (TAIL_FREEDOM + 1) / (TAIL_FREEDOM + square / size[level])
                shown = (tails[level] * square)[weights > 0]
                total = shown.sum() + SIZES_COUNT_AS * prior[level]
                size[level] = total / (len(shown) + SIZES_COUNT_AS)
    return means.sum(axis=0), variances.sum(axis=0)


def _nearest(routings: pd.DataFrame, known: np.ndarray) -> np.ndarray:
    """The name of the narrowest pool in which another routing has been seen."""
    levels, own = (TOOL, PRODUCT, MACHINE), known.astype(float)
    others = [pool_sums(routings, own, level) > own for level in levels]
    return np.select(others, [level.name for level in levels], PLANT.name)
