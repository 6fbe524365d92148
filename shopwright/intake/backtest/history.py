"""The plant as it was known at earlier dates, and the forecasts that were possible then."""

from functools import lru_cache
from math import ceil, inf

import pandas as pd

from shopwright.intake.backtest.calibration import LEAST_RUNS, Calibration, fit
from shopwright.intake.backtest.dates import DAY
from shopwright.intake.backtest.forecasts import with_forecasts
from shopwright.intake.backtest.runs import rows_between, runs_of
from shopwright.intake.learn.evidence import Evidence, gather
from shopwright.intake.learn.learner import learn_from
from shopwright.tables import Ingested

WEEK = 7 * DAY
MOST_DATES = 8
"""A calibration looks back on the forecasts of so many dates."""
UNITS = {"hours": "hours", "energy": "kwh"}


class History:
    def __init__(self, ingested: Ingested) -> None:
        self._ingested = ingested
        self.known_at = lru_cache(2 * MOST_DATES)(self._known_at)
        self._routings_at = lru_cache(2 * MOST_DATES)(self._learn)
        self.whole = self.known_at(inf)

    def forecast(self, date: float, rows: pd.DataFrame) -> pd.DataFrame:
        """The runs of those rows, as the routings of that date would have planned them."""
        runs = runs_of(rows, self.known_at(date), self._ingested.table("machines"))
        return with_forecasts(runs, self._routings_at(date))

    def calibrations(self, date: float, horizon: float) -> dict[str, Calibration]:
        """By `hours` and `energy`, from nothing but the rows that end by the date.

        Forecasts are made each week from the log's first row on, so all calibrations share them.
        """
        known = self.known_at(date)
        ends = known.log.loc[known.log["kind"] == "run", "end"]
        if len(ends) <= LEAST_RUNS:
            return {}
        first, last = ends.min(), ends.max()
        folds = []
        for age in range(WEEK, ceil(last - first), WEEK)[-MOST_DATES:]:
            then = first + age
            rows, _ = rows_between(known, then, min(last, then + horizon))
            if len(rows):
                folds.append(self.forecast(then, rows).assign(date=then))
        if not folds:
            return {}
        runs = pd.concat(folds, ignore_index=True)
        runs["week"] = ((runs["start"] + runs["end"]) / 2 - first) // WEEK
        return {what: found for what, unit in UNITS.items() if (found := fit(runs, unit))}

    def _known_at(self, date: float) -> Evidence:
        return gather(self._ingested, date)

    def _learn(self, date: float) -> pd.DataFrame:
        return learn_from(self._ingested, self.known_at(date)).routings
