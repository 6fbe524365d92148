"""The backtest itself: for each date, learn, forecast and compare."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, replace
from math import inf
from typing import Any

import pandas as pd

from shopwright.intake.backtest.baselines import with_baselines
from shopwright.intake.backtest.calibration import LEAST_RUNS, Calibration
from shopwright.intake.backtest.dates import Dates, spelt
from shopwright.intake.backtest.drift import kw_drifts, time_drifts
from shopwright.intake.backtest.forecasts import stated_error, with_interval
from shopwright.intake.backtest.history import UNITS, History
from shopwright.intake.backtest.result import FORMAT, Backtest
from shopwright.intake.backtest.runs import rows_between
from shopwright.intake.backtest.scores import scores
from shopwright.intake.learn.evidence import OFF_ROUTE, Evidence
from shopwright.intake.learn.log import PAIR
from shopwright.model import BadInput, Clock
from shopwright.tables import Ingested, Settings
from shopwright.tables.parsing.times import EPOCH

_RUN = ["date", "order", "product", "step", "operation", "machine", "tool", "start", "end"]
_FIGURES = ["", "learned_", "low_", "high_", "plain_", "master_"]
_COLUMNS = [*_RUN, "pieces", *(name + unit for unit in ("hours", "kwh") for name in _FIGURES)]
_COLUMNS += ["level", "not_forecast"]


def backtest(
    ingested: Ingested,
    settings: Settings,
    dates: Dates,
    least_hours: float = 0.0,
    tell: Callable[[str], object] = lambda _: None,
) -> Backtest:
    """Scores the runs of `least_hours` or more. Drift is judged on all runs of the last date."""
    clock = Clock(EPOCH, settings.zone) if "runs" in ingested.needs_start else settings.clock
    history = History(ingested)
    moments, horizon = _dates_of(history.whole, dates, clock)

    def calibrations(date: float) -> dict[str, Calibration]:
        return history.calibrations(date, horizon) if settings.calibrate else {}

    folds, used, left_out = {}, {}, Counter[str]()
    for moment in moments:
        tell(f"learning up to {(date := spelt(moment, clock))}")
        rows, counts = rows_between(history.whole, moment, moment + horizon)
        forecast = with_baselines(history.forecast(moment, rows), history.known_at(moment))
        used[date] = calibrations(moment)
        folds[date] = _with_intervals(forecast, used[date])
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
        "calibration": _told(calibrations(inf)),
        "uncalibrated_coverage": {
            what: found.get("learned", {}).get("coverage")
            for what, found in _scored(_with_intervals(runs, {})).items()
        },
        "dates": [
            {"date": date, **_scored(runs[runs["date"] == date]), "calibration": _told(used[date])}
            for date in folds
        ],
        "drift": _drift(*folds.popitem()),
    }
    return Backtest(_for_people(runs, clock), summary)


def calibration_of(ingested: Ingested) -> Calibration | None:
    """That of the hours for a plan that starts after the log, as a night's backtest finds it."""
    if len(ingested.table("runs")) <= LEAST_RUNS:
        return None
    history = History(replace(ingested, power=None))
    try:
        _, horizon = _dates_of(history.whole, Dates(count=1), None)
    except BadInput:
        return None
    return history.calibrations(inf, horizon).get("hours")


def _dates_of(whole: Evidence, dates: Dates, clock: Clock | None) -> tuple[list[float], float]:
    ends = whole.sound.loc[lambda rows: rows["kind"] == "run", "end"]
    if ends.empty:
        raise BadInput(
            "There are no runs to forecast. Add runs.csv with the columns machine, product, start, "
            "end and good, or map a log onto runs in sources.yaml. Only rows that end by the "
            "start are read."
        )
    return dates.within(ends.min(), ends.max(), clock)


def _with_intervals(runs: pd.DataFrame, found: dict[str, Calibration]) -> pd.DataFrame:
    for what, unit in UNITS.items():
        error = found[what].error(runs) if what in found else stated_error(runs)
        runs = with_interval(runs, unit, error)
    return runs


def _told(found: dict[str, Calibration]) -> dict[str, Any]:
    return {what: asdict(each) for what, each in found.items()}


def _scored(runs: pd.DataFrame) -> dict[str, Any]:
    return {what: scores(runs, unit) for what, unit in UNITS.items()}


def _drift(date: str, runs: pd.DataFrame) -> dict[str, Any]:
    def told(tested: pd.DataFrame, *figures: str) -> dict[str, Any]:
        drifted = tested[tested["drifted"]].sort_values("change", key=abs, ascending=False)
        columns = [*PAIR, "mode", "level", "runs", *figures, "change", "chance"]
        return {"tested": len(tested), "drifted": drifted[columns].to_dict("records")}

    of_kw = told(kw_drifts(runs), "kw", "learned_kw")
    return {"since": date, **told(time_drifts(runs), "hours", "learned_hours"), "kw": of_kw}


def _for_people(runs: pd.DataFrame, clock: Clock | None) -> pd.DataFrame:
    times = {name: [spelt(time, clock) for time in runs[name]] for name in ("start", "end")}
    step, pieces = runs["step"].mask(runs["step"] == OFF_ROUTE), runs["pieces"].astype(int)
    return runs.assign(**times, step=step, pieces=pieces)[_COLUMNS].reset_index(drop=True)
