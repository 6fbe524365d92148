"""Where each machine's open hours went, beside what the plan had for them."""

from typing import Any

import numpy as np
import pandas as pd

from shopwright.intake.adherence.period import ComparedPeriod
from shopwright.intake.adherence.steps import STEP
from shopwright.intake.learn.timeline import shared_minutes

USES = ["as_planned", "slower", "other_weeks", "not_in_plan", "setup", "down", "idle"]
"""They add up to the open hours."""


def machine_hours(lots: pd.DataFrame, log: pd.DataFrame, period: ComparedPeriod) -> pd.DataFrame:
    """A row for each row of `machines` that has a queue. `log` holds rows of such machines only."""
    setups = lots.assign(kind="setup", start=lots["setup_start"], end=lots["start"])
    planned = _timed(pd.concat([lots, setups], ignore_index=True), period)
    work = planned[planned["kind"] == "run"]
    by_step = work.groupby(STEP).agg(
        whole=("whole", "sum"), pieces=("good", "sum"), inside=("inside", "sum")
    )
    rows = _timed(log, period)
    step = rows[STEP].join(by_step, on=STEP)
    running, in_period = rows["kind"] == "run", step["inside"] > 0
    cases: list[Any] = [
        (~running, rows["kind"]),
        (in_period, "as_planned"),
        (step["whole"] >= 0, "other_weeks"),
    ]
    rows["use"] = pd.Series("not_in_plan", rows.index).case_when(cases)
    rows["allowed"] = rows["made"] * step["whole"] / step["pieces"]

    hours = rows.pivot_table("inside", "machine", "use", "sum")
    open_hours = _open_hours(period)
    hours = hours.reindex(index=open_hours.index, columns=USES).fillna(0.0)
    figures = {
        "planned_work": work.groupby("machine")["inside"].sum(),
        "planned_setup": planned[planned["kind"] == "setup"].groupby("machine")["inside"].sum(),
        "slower": _slower(rows[rows["use"] == "as_planned"]),
        "outside_shifts": rows[running & (rows["made"] > 0)].groupby("machine")["closed"].sum(),
    }
    hours = hours.assign(open=open_hours, **figures).astype(float).fillna(0.0)
    hours["as_planned"] -= hours["slower"]
    hours["idle"] = (hours["open"] - hours[USES].sum(axis=1)).clip(lower=0)
    return hours[["open", "planned_work", "planned_setup", *USES, "outside_shifts"]]


def _timed(rows: pd.DataFrame, period: ComparedPeriod) -> pd.DataFrame:
    """Adds each row's own open hours, `whole` and `inside` the period, and its `closed` ones there.

    Rows that overlap share their machine's time.
    """

    def hours(start: pd.Series, end: pd.Series) -> pd.Series:
        spans = rows.assign(start=start, end=end)
        return shared_minutes(spans, pd.Series(1.0, rows.index)) / 60

    edges = [rows[edge].astype(float) for edge in ("start", "end")]
    cut = [edge.clip(period.start, period.end) for edge in edges]
    whole, inside = (hours(*(period.opened(rows["unit"], t) for t in ts)) for ts in (edges, cut))
    return rows.assign(whole=whole, inside=inside, closed=(hours(*cut) - inside).clip(lower=0))


def _slower(rows: pd.DataFrame) -> pd.Series:
    """The hours beyond those that the plan allowed for the pieces made. Quick work offsets slow.

    Rows that no count has followed yet are taken to be at the planned pace.
    """
    counted = rows["end"].where(rows["made"] > 0).groupby([rows[key] for key in STEP])
    rows = rows[rows["end"] <= counted.transform("max")]
    sums = rows.groupby(["machine", *STEP])[["whole", "inside", "allowed"]].sum()
    sums = sums[sums["whole"] > 0]
    excess = sums["inside"] * (1 - sums["allowed"] / sums["whole"])
    return excess.groupby("machine").sum().clip(lower=0)


def _open_hours(period: ComparedPeriod) -> pd.Series:
    units = period.plant.units
    names = pd.Series([unit for unit, row in units.items() if np.isfinite(row.count)], dtype="str")
    minutes = period.opened(names, period.end) - period.opened(names, period.start)
    return minutes.groupby(names.map(period.machines)).sum().rename_axis("machine") / 60
