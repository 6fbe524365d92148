"""Finds the rows of the log whose length does not say how fast their machine is.

A load of an oven, or a trip to a subcontractor, takes its time however many pieces it has. A lot
that needs an operator may have stood waiting for one, and no log says for how long.
"""

import numpy as np
import pandas as pd

from shopwright.intake.learn.log import PAIR, ROUTING
from shopwright.intake.learn.timeline import own_minutes

SHORTEST = 0.1
"""Minutes. A lot whose start and end were booked at once says nothing of its time."""


def with_pace(log: pd.DataFrame, typed: pd.DataFrame, machines: pd.DataFrame) -> pd.DataFrame:
    """Marks the rows that take their time `by_lot`, and those that are `attended`."""
    ovens = machines["machine"][machines["load_capacity"].notna()]
    by_lot = log["machine"].isin([*ovens, *_steady_without_a_queue(log)])
    return log.assign(by_lot=by_lot, attended=_attended(log, typed, machines))


def shows_pace(log: pd.DataFrame) -> pd.Series:
    return ~(log["by_lot"] | log["attended"])


def lot_times(log: pd.DataFrame, label: pd.Series) -> pd.DataFrame:
    """By routing, for those that go by lot: `minutes_fixed`, `spread` and their evidence.

    A load lasts as long as its longest lot, so one that other routings shared tells only of the
    most that a lot can need. Such loads count only where there are no others: the shortest.
    """
    rows = log[log["by_lot"]]
    rows = rows.assign(lasted=own_minutes(rows)).join(label, on=ROUTING)
    runs = rows[(rows["kind"] == "run") & (rows["good"] > 0) & (rows["lasted"] >= SHORTEST)]
    runs = runs.sort_values(["unit", "start"]).astype({"routing": int})
    busy_until = runs["end"].groupby(runs["unit"]).cummax().groupby(runs["unit"]).shift()
    load = (~(runs["start"] < busy_until) | np.isinf(runs["count"])).cumsum()
    mixed = runs["routing"].groupby(load).transform("nunique") > 1
    alone = runs[~mixed].groupby(["routing", load[~mixed]])["lasted"].max().groupby("routing")
    every = runs.groupby("routing")
    return pd.DataFrame(
        {
            "minutes_fixed": alone.median().combine_first(every["lasted"].min()),
            "spread": alone.std() / alone.mean(),
            "spread_lots": alone.size().astype(float),
            "hours": every["lasted"].sum() / 60,
            "pieces": every["good"].sum().astype(int),
        }
    ).fillna({"spread": 0.0})


def _steady_without_a_queue(log: pd.DataFrame) -> list[str]:
    """The unlimited machines, but for those whose time per piece varies less than that per lot."""
    rows = log[np.isinf(log["count"])]
    runs = rows[(rows["kind"] == "run") & (rows["good"] > 0) & (rows["end"] > rows["start"])]
    length = (runs["end"] - runs["start"]).astype(float)
    logs = pd.DataFrame({"lot": np.log(length), "piece": np.log(length / runs["good"])})
    off = logs - logs.groupby([runs[key] for key in PAIR]).transform("mean")
    scatter = (off**2).groupby(runs["machine"]).sum()
    return list(set(rows["machine"]) - set(scatter.index[scatter["piece"] < scatter["lot"] - 1e-9]))


def _attended(log: pd.DataFrame, typed: pd.DataFrame, machines: pd.DataFrame) -> pd.Series:
    """Whether a typed routing of the row's step, on its machine or centre, needs an operator."""
    rows, found = typed[typed["operator_skill"] != ""], pd.Series(False, index=log.index)
    if rows.empty:
        return found
    owners = rows["for_order"].mask(rows["for_order"] == "", rows["product"])
    needing = set(zip(rows["for_order"] != "", owners, rows["step"], rows["machine"], strict=True))
    centres = dict(zip(machines["machine"], machines["work_centre"], strict=True))
    for place in (log["unit"], log["machine"], log["machine"].map(centres)):
        for own, owner in ((True, log["order"]), (False, log["product"])):
            keys = zip(owner, log["step"], place, strict=True)
            found |= np.array([(own, *key) in needing for key in keys], dtype=bool)
    return found
