"""The backtest itself: for each date, learn, forecast and compare."""

from collections import Counter
from collections.abc import Callable
from math import inf
from typing import Any

import pandas as pd

from shopwright.intake.backtest.baselines import with_baselines
from shopwright.intake.backtest.dates import Dates, spelt
from shopwright.intake.backtest.drift import drifts
from shopwright.intake.backtest.forecasts import with_forecasts
from shopwright.intake.backtest.result import FORMAT, Backtest
from shopwright.intake.backtest.runs import runs_of
from shopwright.intake.backtest.scores import scores
from shopwright.intake.learn.evidence import OFF_ROUTE, Evidence, gather
from shopwright.intake.learn.learner import learn_from
from shopwright.intake.learn.log import PAIR
from shopwright.intake.learn.pace import shows_pace
from shopwright.model import BadInput, Clock
from shopwright.tables import Ingested, Settings
from shopwright.tables.parsing.times import EPOCH

_RUN = ["date", "order", "product", "step", "operation", "machine", "tool", "start", "end"]
_FIGURES = ["", "learned_", "low_", "high_", "plain_", "master_"]
_COLUMNS = [*_RUN, "pieces", *(name + unit for unit in ("hours", "kwh") for name in _FIGURES)]
_COLUMNS += ["level", "not_forecast"]
_DRIFT = [*PAIR, "mode", "level", "runs", "hours", "learned_hours", "change", "chance"]


def backtest(
    ingested: Ingested,
    settings: Settings,
    dates: Dates,
    least_hours: float = 0.0,
    tell: Callable[[str], object] = lambda _: None,
) -> Backtest:
    """Scores the runs of `least_hours` or more. Drift is judged on all runs of the last date."""
    clock = Clock(EPOCH, settings.zone) if "runs" in ingested.needs_start else settings.clock
    whole = gather(ingested, inf)
    ends = whole.sound.loc[lambda rows: rows["kind"] == "run", "end"]
    if ends.empty:
        raise BadInput(
            "There are no runs to forecast. Add runs.csv with the columns machine, product, start, "
            "end and good, or map a log onto runs in sources.yaml. Only rows that end by the "
            "start are read."
        )
    moments, horizon = dates.within(ends.min(), ends.max(), clock)
    folds, left_out = {}, Counter[str]()
    for date in moments:
        tell(f"learning up to {spelt(date, clock)}")
        rows, counts = _rows_between(whole, date, date + horizon)
        folds[spelt(date, clock)] = _forecast(ingested, gather(ingested, date), rows)
        left_out.update(counts)
    every = pd.concat([runs.assign(date=date) for date, runs in folds.items()], ignore_index=True)
    runs = every[every["hours"] >= least_hours - 1e-6]
    reasons = runs.loc[runs["not_forecast"] != "", "not_forecast"].value_counts().to_dict()
    missed = sum(reasons.values())
    summary = {
        "format": FORMAT,
        "simulated": settings.simulated,
        "horizon_hours": float(horizon / 60),
        "least_hours": least_hours,
        "runs": {
            "forecast": len(runs) - missed,
            "not_forecast": missed,
            "too_short": len(every) - len(runs),
        },
        "not_forecast": reasons,
        "rows_left_out": dict(left_out),
        **_scored(runs),
        "dates": [{"date": date, **_scored(runs[runs["date"] == date])} for date in folds],
        "drift": _drift(*folds.popitem()),
    }
    return Backtest(_for_people(runs, clock), summary)


def _rows_between(whole: Evidence, date: float, end: float) -> tuple[pd.DataFrame, dict[str, int]]:
    """The sound rows of work that lie wholly after the date, and counts of the others."""
    work = whole.read[whole.read["kind"] != "down"]
    after, sound = work[work["end"] > date], whole.sound
    inside = after.index[(after["start"] >= date) & (after["end"] <= end)]
    rows = sound[sound.index.isin(inside)]
    paced = rows[shows_pace(rows)]
    touching = (after["start"] < end) | (after["end"] <= end)
    unpaced = {"in_loads_or_attended": len(rows) - len(paced)} if len(paced) < len(rows) else {}
    return paced, unpaced | {
        "across_a_date": int(touching.sum()) - len(inside),
        "rejected": len(inside) - len(rows),
    }


def _forecast(ingested: Ingested, past: Evidence, rows: pd.DataFrame) -> pd.DataFrame:
    routings = learn_from(ingested, past).routings
    runs = runs_of(rows, past, ingested.table("machines"))
    return with_baselines(with_forecasts(runs, routings), past)


def _scored(runs: pd.DataFrame) -> dict[str, Any]:
    return {"hours": scores(runs, "hours"), "energy": scores(runs, "kwh")}


def _drift(date: str, runs: pd.DataFrame) -> dict[str, Any]:
    tested = drifts(runs)
    drifted = tested[tested["drifted"]].sort_values("change", key=abs, ascending=False)
    return {"since": date, "tested": len(tested), "drifted": drifted[_DRIFT].to_dict("records")}


def _for_people(runs: pd.DataFrame, clock: Clock | None) -> pd.DataFrame:
    times = {name: [spelt(time, clock) for time in runs[name]] for name in ("start", "end")}
    step, pieces = runs["step"].mask(runs["step"] == OFF_ROUTE), runs["pieces"].astype(int)
    return runs.assign(**times, step=step, pieces=pieces)[_COLUMNS].reset_index(drop=True)
