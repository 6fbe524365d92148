"""Gathers the rows of the log into lots, and finds the minutes that any lot takes."""

import numpy as np
import pandas as pd

from shopwright.intake.learn.log import PAIR

TOTALS = ["hours", "good", "kwh", "metered_hours"]
SHORTEST_LOT, SHIFT = 10, 480
STINTS_FOR_A_LOSS = 8
SURE = 3
"""Standard errors by which a start-up loss must stand above nothing."""


def lots_of(runs: pd.DataFrame) -> pd.DataFrame:
    """A lot is an order's work on a routing, unless orders tell no lots apart."""
    named = runs["order"] != ""
    by_order = named & bool((runs[named].groupby("routing")["order"].nunique() > 1).any())
    runs = runs.assign(hours=runs["minutes"] / 60, lot=nameless_lots(runs).mask(by_order, 0))
    totals = runs.groupby(["routing", "order", "lot"])[TOTALS].sum().reset_index()
    return totals[totals["hours"] > 0]


def nameless_lots(runs: pd.DataFrame) -> pd.Series:
    """Without orders a lot is a booking. Rows of a few minutes are samples, and go by shifts."""
    sampled = runs["length"].groupby(runs["routing"]).transform("median") < SHORTEST_LOT
    return runs["booking"].mask(sampled, runs["end"] // SHIFT)


def bookings_of(runs: pd.DataFrame) -> pd.DataFrame:
    """In order of time on each machine. A `stint` is an unbroken series of one order's bookings."""
    bookings = runs.groupby("booking").agg(
        **{key: (key, "first") for key in ("routing", "order", "unit")},
        start=("start", "min"),
        minutes=("minutes", "sum"),
        good=("good", "sum"),
    )
    bookings = bookings[bookings["minutes"] > 0].sort_values(["unit", "start"])
    stint = bookings.groupby(["routing", "order", "unit"]).ngroup().diff().ne(0).cumsum()
    return bookings.assign(hours=bookings["minutes"] / 60, stint=stint)


def with_purpose(log: pd.DataFrame) -> pd.DataFrame:
    """The runs and setups, the latest first. A setup that names no product is for the next."""
    work = log[log["kind"] != "down"].sort_values(["unit", "start", "kind"], ascending=False)
    purpose = ["product", "step", "order"]
    work[purpose] = work[purpose].where(work["product"] != "").groupby(work["unit"]).ffill()
    return work


def setup_minutes(routings: pd.DataFrame, log: pd.DataFrame) -> pd.Series:
    """The mean setup of a lot: the pair's own, or the machine's where the pair has not been seen.

    A lot is an order's work, or where there are no orders, an unbroken series of rows.
    """
    if not (log["kind"] == "setup").any():
        return pd.Series(0.0, index=routings.index)
    work = with_purpose(log).dropna(subset=PAIR)
    series = (
        work.groupby([*PAIR, "unit"]).ngroup().diff().ne(0).cumsum().where(work["order"] == "", 0)
    )
    setup = work["minutes"].where(work["kind"] == "setup", 0.0)
    lots = setup.groupby([*(work[key] for key in [*PAIR, "order"]), series]).sum()
    own = routings.join(lots.groupby(PAIR).mean(), on=PAIR)["minutes"]
    return own.fillna(routings["machine"].map(lots.groupby("machine").mean())).fillna(0.0)


def start_up_minutes(routings: pd.DataFrame, bookings: pd.DataFrame) -> pd.Series:
    """What the first and last bookings of a stint on a tool lose, beside those between them.

    It is one figure for the plant, but at most half of the usual stint of a routing or machine.
    """
    tooled = routings["tools"] != ""
    bookings = bookings[bookings["routing"].map(tooled).astype(bool)]
    by_stint = bookings.groupby("stint")
    whole = by_stint.agg({"routing": "first", "minutes": "sum", "good": "sum"})
    inside = (by_stint.cumcount() > 0) & (by_stint.cumcount(ascending=False) > 0)
    inner = bookings[inside & (bookings["good"] > 0)].groupby("stint")[["minutes", "good"]].sum()
    lost = (whole["minutes"] - whole["good"] * inner["minutes"] / inner["good"]).dropna()
    if len(lost) < STINTS_FOR_A_LOSS or lost.mean() < max(1, SURE * lost.std() / len(lost) ** 0.5):
        return pd.Series(0.0, index=routings.index)
    usual = whole.groupby("routing")["minutes"].mean().reindex(routings.index)
    usual = usual.fillna(usual.groupby(routings["machine"]).transform("mean"))
    return pd.Series(np.fmin(lost.mean(), usual / 2)).where(tooled, 0.0)
