"""The figures of each routing, from the sound rows of the log.

A rate is all its minutes over all its good pieces, so scrap and bad days are in it.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from shopwright.intake.learn import effects
from shopwright.intake.learn.log import ROUTING
from shopwright.intake.learn.lots import (
    TOTALS,
    bookings_of,
    lots_of,
    setup_minutes,
    start_up_minutes,
)
from shopwright.intake.learn.pace import lot_times, shows_pace
from shopwright.intake.learn.pooling import (
    LEVELS,
    OWN,
    PRODUCT,
    TOOL,
    Level,
    estimate,
    noise_of,
    pool_sums,
)
from shopwright.intake.learn.terminals import reported

MASTER = "master"
LOTS_FOR_A_SPREAD = 8
HOURS_FOR_A_KW = 8
"""So much metering stands by itself, without any pool."""

_Pooling = Callable[[pd.DataFrame, np.ndarray], pd.DataFrame]


def with_figures(routings: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """Adds `minutes_each`, `minutes_fixed`, `kw` and `spread`, and the evidence for them."""
    label = routings.reset_index(names="routing").set_index(ROUTING)["routing"]
    runs = log[log["kind"] == "run"].join(label, on=ROUTING)
    every, paced = lots_of(runs), runs[shows_pace(runs)]
    lots = every if len(paced) == len(runs) else lots_of(paced)
    seen, timed = (
        each.groupby("routing")[TOTALS].sum().reindex(routings.index, fill_value=0.0)
        for each in (every, lots)
    )
    pace, start_up = _paces(routings, paced, lots, timed)
    noise = noise_of(every["kwh"], every["metered_hours"], every["routing"])
    metered = seen[["kwh", "metered_hours"]]
    draw = _per_hour(routings, metered, noise, 1 / routings["nominal_kw"], LEVELS)
    # Slow hours draw little. A pace of its own with the pool's kW would misstate a piece's energy.
    of_a_piece = (pace["say"] == 1) & (2 * seen["metered_hours"] >= seen["hours"])
    measured = (of_a_piece | (seen["metered_hours"] >= HOURS_FOR_A_KW)) & (seen["kwh"] > 0)
    spread = _spreads(routings, lots)
    instant = (routings["nominal_minutes"] == 0) & pace["value"].isna()
    by_piece = routings.assign(
        minutes_each=(60 / pace["value"]).mask(instant, 0.0),
        level=pace["level"].mask(instant, MASTER),
        rate_error=_rate_errors(pace, spread["value"], lots),
        minutes_fixed=setup_minutes(routings, log) + start_up,
        kw=draw["value"].mask(measured, seen["kwh"] / seen["metered_hours"]),
        kw_level=draw["level"].mask(measured, OWN),
        spread=spread["value"],
        spread_level=spread["level"],
        spread_lots=spread["lots"],
        hours=timed["hours"],
        pieces=timed["good"].astype(int),
        metered_hours=seen["metered_hours"],
        shown=routings.index.isin(runs.loc[(runs["good"] > 0) & ~reported(runs), "routing"]),
    )
    times = lot_times(log, label) if runs["by_lot"].any() else None
    return by_piece if times is None else _by_lot(by_piece, times)


def _by_lot(routings: pd.DataFrame, times: pd.DataFrame) -> pd.DataFrame:
    """Gives the routings that `times` has a time for each lot, in the place of a rate."""
    own = times.assign(
        minutes_each=0.0,
        minutes_fixed=times["minutes_fixed"] + routings.loc[times.index, "minutes_fixed"],
        level=OWN,
        spread_level=OWN,
    )
    routings = routings.copy()
    routings.loc[own.index, own.columns] = own
    routings.loc[own.index, ["nominal_minutes", "rate_error"]] = np.nan
    return routings


def efficiency(routings: pd.DataFrame) -> float | None:
    """The plant's good output as a share of what master data promises for the same hours."""
    known = routings[routings["nominal_minutes"].notna() & (routings["hours"] > 0)]
    earned = (known["pieces"] * known["nominal_minutes"]).sum() / 60
    return float(earned / known["hours"].sum()) if len(known) else None


def _paces(
    routings: pd.DataFrame, runs: pd.DataFrame, lots: pd.DataFrame, seen: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series]:
    """The pieces an hour, and the minutes of start-up that have been taken out of those hours."""
    noise = noise_of(lots["good"], lots["hours"], lots["routing"])
    made, scale = seen[["good", "hours"]], routings["nominal_minutes"] / 60
    bookings = bookings_of(runs)
    start_up, noises = start_up_minutes(routings, bookings), effects.noises(bookings, seen.index)
    stints = bookings.groupby("routing")["stint"].nunique().reindex(seen.index, fill_value=0)
    made = made.assign(hours=made["hours"] - stints * start_up / 60)

    def by_effects(some: pd.DataFrame, earned: np.ndarray) -> pd.DataFrame:
        return effects.efficiencies(some, earned, noises[some.index].to_numpy(float))

    return _per_hour(routings, made, noise, scale, (TOOL, PRODUCT), by_effects), start_up


def _per_hour(
    routings: pd.DataFrame,
    seen: pd.DataFrame,
    noise: float,
    scale: pd.Series,
    unscaled_levels: tuple[Level, ...],
    pool_shares: _Pooling | None = None,
) -> pd.DataFrame:
    """Where master data gives a `scale`, what is pooled is the share of the nominal figure.

    `seen` has two columns: an amount, and its hours.
    """
    nominal = np.isfinite(scale) & (scale > 0)
    plain = estimate(routings, seen.to_numpy(float), noise, unscaled_levels)
    some = routings[nominal]
    scaled = np.column_stack([seen.iloc[:, 0] * scale, seen.iloc[:, 1]]).astype(float)[nominal]
    shares = pool_shares(some, scaled) if pool_shares else estimate(some, scaled, noise)
    shares = shares.assign(
        value=shares["value"].fillna(1.0) / scale[nominal],
        level=shares["level"].replace("", MASTER),
    )
    return pd.concat([plain[~nominal], shares]).sort_index()


def _rate_errors(pace: pd.DataFrame, spread: pd.Series, lots: pd.DataFrame) -> pd.Series:
    """A rate's relative standard error. However steady its rows, a few lots are only a few."""
    share = lots["hours"] / lots.groupby("routing")["hours"].transform("sum")
    of_lots = spread**2 * (share**2).groupby(lots["routing"]).sum().reindex(pace.index)
    of_rows = pace["say"] * pace["variance"]
    variance = pace["variance"] + (pace["say"] ** 2 * of_lots - of_rows).clip(lower=0).fillna(0)
    return variance.where(np.isfinite(variance)) ** 0.5


def _spreads(routings: pd.DataFrame, lots: pd.DataFrame) -> pd.DataFrame:
    """How lots of one routing differ in pace, in the narrowest pool that has lots enough."""
    lots = lots[lots["good"] > 0]
    routing, counted = lots["routing"], lots[["hours", "good"]]
    hours, good = (counted / counted.groupby(routing).transform("mean")).to_numpy().T
    squares = pd.Series(good * (hours / good - 1) ** 2, index=lots.index)
    sums = squares.groupby(routing).agg(["sum", "size"]).reindex(routings.index, fill_value=0)
    own = np.column_stack([sums["sum"], (sums["size"] - 1).clip(lower=0)])
    pools = {OWN: own} | {level.name: pool_sums(routings, own, level) for level in LEVELS}
    used, names = np.tile([0.0, np.nan], (len(own), 1)), np.full(len(own), "", dtype=object)
    for name, pool in reversed(pools.items()):
        enough = pool[:, 1] >= np.where(names == "", 1, LOTS_FOR_A_SPREAD - 1)
        used[enough], names[enough] = pool[enough], name
    total, freedom = used.T
    spreads = {
        "value": np.sqrt(np.nan_to_num(total / freedom)),
        "level": pd.array(names, dtype="str"),
        "lots": freedom + 1,
    }
    return pd.DataFrame(spreads, index=routings.index)
