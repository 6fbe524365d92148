"""The comparison of a plan with the log, and its files."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shopwright.intake.adherence import steps as judging
from shopwright.intake.adherence.hours import USES, machine_hours
from shopwright.intake.adherence.period import ComparedPeriod
from shopwright.intake.adherence.steps import JUDGED, KEPT, STEP
from shopwright.intake.backtest.dates import spelt
from shopwright.model import BadInput, Plan
from shopwright.tables.formats.csv_files import write_frame

FORMAT = 1
SUMMARY = "adherence.json"
MOST_BARS = 3000
_TIMES = ["planned_start", "start", "planned_end", "end", "due"]
COLUMNS = {
    "steps": [
        *("order", "product", "step", "unit", "pieces", "made"),
        *("planned_start", "start", "start_slip_hours", "start_was"),
        *("planned_end", "end", "end_slip_hours", "end_was"),
    ],
    "orders": ["order", "product", "due", "planned_end", "planned_on_time", "end", "due_was"],
    "machines": ["machine", "open", "planned_work", "planned_setup", *USES, "outside_shifts"],
}


@dataclass(frozen=True, eq=False)
class Adherence:
    summary: dict[str, Any]
    """The counts, and the rows of `steps`, `orders`, `machines` and `bars`."""

    @property
    def figures(self) -> dict[str, float]:
        """Shares and hours under flat names. A share of nothing is left out."""
        counts, hours = self.summary["counts"], self.summary["hours"]
        shares = {f"{name}_kept": n["kept"] / n["of"] for name, n in counts.items() if n["of"]}
        return shares | {f"hours_{name}": figure for name, figure in hours.items()}

    def save(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        for name, columns in COLUMNS.items():
            rows = pd.DataFrame(self.summary[name], columns=columns)
            write_frame(folder / f"adherence_{name}.csv", rows)
        (folder / SUMMARY).write_text(json.dumps(self.summary) + "\n", "utf-8", newline="\n")

    @classmethod
    def load(cls, folder: Path) -> Adherence:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["format"] != FORMAT:
            raise BadInput(f"{folder} was written by a newer shopwright.")
        return cls(summary)


def compare(
    plan: Plan, log: pd.DataFrame, book: Collection[str], period: ComparedPeriod
) -> Adherence:
    """`log` is the whole judged log, in the plan's minutes. `book` has the orders still open."""
    machines, clock = period.machines, period.plant.clock
    logged = set(log["unit"].map(machines).dropna())
    lots = _lots(plan, period)
    steps = judging.planned_steps(lots, period)
    log = judging.with_orders(log[log["end"] > 0].astype({"step": int}), steps)
    steps = judging.with_actuals(steps, log, book, {n for n in machines if machines[n] in logged})
    orders, steps = judging.judged_orders(steps, period), judging.judged_steps(steps, period)

    timed = log.assign(machine=log["unit"].map(machines))[log["fault"] == ""]
    timed = timed[timed["machine"].notna()]
    hours = machine_hours(lots, timed, period)
    silent = hours.index[~hours.index.isin(logged) & (hours["planned_work"] > 0)]
    hours = hours[hours.index.isin(logged)]
    inside = log[(log["end"] > period.start) & (log["start"] < period.end)]
    frames = {"steps": steps, "orders": orders, "machines": hours.reset_index()}
    summary = {
        "format": FORMAT,
        **{name: spelt(getattr(period, name), clock) for name in ("start", "end", "known")},
        "tolerance_hours": period.tolerance / 60,
        "counts": {
            "starts": _count(steps["start_was"]),
            "ends": _count(steps["end_was"]),
            "due_dates": _count(orders["due_was"]),
            "promises": _count(orders.loc[orders["planned_on_time"], "due_was"]),
        },
        "hours": hours.sum().round(2).to_dict(),
        "left_out": {
            "machines_without_a_log": list(silent),
            "machines_not_in_the_plan": sorted(set(inside["unit"]) - set(machines)),
            "rows_with_typos": int((inside["fault"] != "").sum()),
        },
        **{name: _records(frame[COLUMNS[name]], period) for name, frame in frames.items()},
        "bars": _bars(lots, timed, period),
    }
    return Adherence(summary)


def _lots(plan: Plan, period: ComparedPeriod) -> pd.DataFrame:
    """With the columns of a log."""
    names: dict[str, Any] = {"order": "str", "product": "str", "step": int, "machine": "str"}
    names |= dict.fromkeys(("quantity", "setup_start", "start", "end"), float)
    cells = [[getattr(lot, name) for name in names] for lot in plan]
    lots = pd.DataFrame(cells, columns=list(names)).astype(names)
    lots = lots.rename(columns={"machine": "unit", "quantity": "good"})
    count = [np.inf if period.plant.units[unit].unlimited else 1.0 for unit in lots["unit"]]
    return lots.assign(machine=lots["unit"].map(period.machines), kind="run", count=count)


def _count(verdicts: pd.Series) -> dict[str, Any]:
    each = verdicts[verdicts != ""].value_counts().sort_index().to_dict()
    return {"kept": each.get(KEPT, 0), "of": int(verdicts.isin(JUDGED).sum()), "were": each}


def _records(rows: pd.DataFrame, period: ComparedPeriod) -> list[dict[Any, Any]]:
    def spell(minutes: float) -> str:
        return spelt(minutes, period.plant.clock)

    times = {name: rows[name].map(spell, na_action="ignore") for name in _TIMES if name in rows}
    rows = rows.round(2).assign(**times)
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def _bars(lots: pd.DataFrame, log: pd.DataFrame, period: ComparedPeriod) -> list[dict[Any, Any]]:
    """The longest stretches of planned work, logged work and closed time. Like rows join."""
    breaks = period.opened(log["unit"], log["end"]) <= period.opened(log["unit"], log["start"])
    rows = pd.concat(
        [lots.assign(kind="plan"), log[~(breaks & (log["kind"] == "down"))]], ignore_index=True
    )
    gaps = [(unit, *gap) for unit in rows["unit"].unique() for gap in period.closed(unit)]
    if gaps:
        closed = pd.DataFrame(gaps, columns=["unit", "start", "end"])
        rows = pd.concat(
            [rows, closed.assign(kind="closed", order="", product="", step=0)], ignore_index=True
        )
    rows = rows.assign(**{e: rows[e].clip(period.start, period.end) for e in ("start", "end")})
    rows = rows[(rows["end"] > rows["start"]) & (rows["kind"] != "setup")]
    keys = ["kind", "unit", *STEP, "product"]
    rows = rows.sort_values(["kind", "unit", "start"], ignore_index=True)
    apart = rows["start"] > rows["end"].shift() + 1
    series = (apart | (rows[keys] != rows[keys].shift()).any(axis=1)).cumsum()
    bars = rows.groupby(series).agg(dict.fromkeys(keys, "first") | {"start": "min", "end": "max"})
    longest = (bars["end"] - bars["start"]).astype(float).nlargest(MOST_BARS).index
    return _records(bars.loc[longest].sort_index(), period)
