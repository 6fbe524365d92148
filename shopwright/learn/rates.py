"""The figures of each routing, from the sound rows of the log.

A rate is all its minutes over all its good pieces, so scrap and bad days are in it.
"""

import numpy as np
import pandas as pd

from shopwright.learn.log import PAIR, ROUTING
from shopwright.learn.pooling import (
    LEVELS,
    OWN,
    PRODUCT,
    TOOL,
    Level,
    estimate,
    noise_of,
    pool_sums,
)

MASTER = "master"
LOTS_FOR_A_SPREAD = 8
HOURS_FOR_A_KW = 8
"""So much metering stands by itself, without any pool."""
SHORTEST_LOT, SHIFT = 10, 480
_TOTALS = ["hours", "good", "kwh", "metered_hours"]


def with_figures(routings: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """Adds `minutes_each`, `minutes_fixed`, `kw` and `spread`, and the evidence for them."""
    label = routings.reset_index(names="routing").set_index(ROUTING)["routing"]
    runs = log[log["kind"] == "run"].join(label, on=ROUTING)
    lots = _lots(runs)
    seen = lots.groupby("routing")[_TOTALS].sum().reindex(routings.index, fill_value=0.0)
    pace = _per_hour(routings, lots, "good", "hours", routings["nominal_minutes"] / 60)
    draw = _per_hour(routings, lots, "kwh", "metered_hours", 1 / routings["nominal_kw"], LEVELS)
    measured = (seen["metered_hours"] >= HOURS_FOR_A_KW) & (seen["kwh"] > 0)
    spread = _spreads(routings, lots)
    return routings.assign(
        minutes_each=60 / pace["value"],
        level=pace["level"],
        minutes_fixed=_setup_minutes(routings, log),
        kw=draw["value"].mask(measured, seen["kwh"] / seen["metered_hours"]),
        kw_level=draw["level"].mask(measured, OWN),
        spread=spread["value"],
        spread_level=spread["level"],
        hours=seen["hours"],
        pieces=seen["good"].astype(int),
        metered_hours=seen["metered_hours"],
        shown=routings.index.isin(runs.loc[runs["good"] > 0, "routing"]),
    )


def efficiency(routings: pd.DataFrame) -> float | None:
    """The plant's good output as a share of what master data promises for the same hours."""
    known = routings[routings["nominal_minutes"].notna() & (routings["hours"] > 0)]
    earned = (known["pieces"] * known["nominal_minutes"]).sum() / 60
    return float(earned / known["hours"].sum()) if len(known) else None


def _lots(runs: pd.DataFrame) -> pd.DataFrame:
    """A lot is an order's work on a routing. Where orders tell no lots apart, a booking is.

    Rows of a few minutes are samples rather than lots, and are gathered into shifts.
    """
    sampled = runs["length"].groupby(runs["routing"]).transform("median") < SHORTEST_LOT
    lot = runs["booking"].mask(sampled, runs["end"] // SHIFT)
    named = runs["order"] != ""
    by_order = named & bool((runs[named].groupby("routing")["order"].nunique() > 1).any())
    runs = runs.assign(hours=runs["minutes"] / 60, lot=lot.mask(by_order, 0))
    totals = runs.groupby(["routing", "order", "lot"])[_TOTALS].sum().reset_index()
    return totals[totals["hours"] > 0]


def _per_hour(
    routings: pd.DataFrame,
    lots: pd.DataFrame,
    amount: str,
    hours: str,
    scale: pd.Series,
    unscaled_levels: tuple[Level, ...] = (TOOL, PRODUCT),
) -> pd.DataFrame:
    """Where master data gives a `scale`, what is pooled is the share of the nominal figure."""
    noise = noise_of(lots[amount], lots[hours], lots["routing"])
    seen = lots.groupby("routing")[[amount, hours]].sum().reindex(routings.index, fill_value=0.0)
    nominal = np.isfinite(scale) & (scale > 0)
    plain = estimate(routings, seen.to_numpy(float), noise, unscaled_levels)
    scaled = seen.assign(**{amount: seen[amount] * scale})[nominal]
    shares = estimate(routings[nominal], scaled.to_numpy(float), noise)
    shares = shares.assign(
        value=shares["value"].fillna(1.0) / scale[nominal],
        level=shares["level"].replace("", MASTER),
    )
    return pd.concat([plain[~nominal], shares]).sort_index()


def _spreads(routings: pd.DataFrame, lots: pd.DataFrame) -> pd.DataFrame:
    """How lots of one routing differ in pace, in the narrowest pool that has lots enough."""
    lots = lots[lots["good"] > 0]
    routing, counted = lots["routing"], lots[["hours", "good"]]
    hours, good = (counted / counted.groupby(routing).transform("mean")).to_numpy().T
    squares = pd.Series(good * (hours / good - 1) ** 2, index=lots.index)
    sums = squares.groupby(routing).agg(["sum", "size"]).reindex(routings.index, fill_value=0)
    own = np.column_stack([sums["sum"], (sums["size"] - 1).clip(lower=0)])
    pools = {OWN: own} | {level.name: pool_sums(routings, own, level) for level in LEVELS}
    variance, names = np.zeros(len(own)), np.full(len(own), "", dtype=object)
    for name, pool in reversed(pools.items()):
        total, freedom = pool.T
        enough = freedom >= np.where(names == "", 1, LOTS_FOR_A_SPREAD - 1)
        variance[enough], names[enough] = total[enough] / freedom[enough], name
    spreads = {"value": np.sqrt(variance), "level": pd.array(names, dtype="str")}
    return pd.DataFrame(spreads, index=routings.index)


def _setup_minutes(routings: pd.DataFrame, log: pd.DataFrame) -> pd.Series:
    """The mean setup of a lot: the pair's own, or the machine's where the pair has not been seen.

    A lot is an order's work, or where there are no orders, an unbroken series of rows.
    """
    if not (log["kind"] == "setup").any():
        return pd.Series(0.0, index=routings.index)
    work = log[log["kind"] != "down"].sort_values(["unit", "start", "kind"], ascending=False)
    # A setup that names no product is for the one that follows it.
    purpose = ["product", "step", "order"]
    work[purpose] = work[purpose].where(work["product"] != "").groupby(work["unit"]).ffill()
    work = work.dropna(subset=PAIR)
    series = (
        work.groupby([*PAIR, "unit"]).ngroup().diff().ne(0).cumsum().where(work["order"] == "", 0)
    )
    setup = work["minutes"].where(work["kind"] == "setup", 0.0)
    lots = setup.groupby([*(work[key] for key in [*PAIR, "order"]), series]).sum()
    own = routings.join(lots.groupby(PAIR).mean(), on=PAIR)["minutes"]
    return own.fillna(routings["machine"].map(lots.groupby("machine").mean())).fillna(0.0)
