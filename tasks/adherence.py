"""A past week of a plant: the plan that was live then, and its log with the terminals' reports."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from shopwright.intake.adherence import USUAL_TOLERANCE, Adherence, ComparedPeriod, compare
from shopwright.intake.learn.evidence import gather
from shopwright.intake.reading import read_run
from shopwright.live.floor.runs import Row, rows_until
from shopwright.model import BadInput, Clock
from shopwright.model.calendars import DAY
from shopwright.model.limits import FIRST_YEAR, LAST_YEAR
from shopwright.tables import Ingested, ingest, read_settings
from shopwright.tables.formats.csv_files import read_rows
from shopwright.tables.ingested import typed_frame
from shopwright.tables.layout import REPORTED
from shopwright.tables.reported_work import is_reported
from shopwright.tables.schema import FILE, ROW, TABLES
from shopwright.tasks.record import Record
from shopwright.tasks.shelf import Shelf

FIGURES = "adherence"
"""Where a record's details have those of its night."""
WEEK = timedelta(days=7)
MOST_NIGHTS = 100


class NothingToCompare(BadInput):
    """No plan was live in the week, or the log has nothing of it."""


@dataclass(frozen=True)
class Issue:
    """An issued plan of the plant's own data, with dates."""

    folder: Path
    record: Record
    clock: Clock

    @cached_property
    def since(self) -> datetime:
        """When it went live. One that was made after its days were over counts from its start."""
        created = self.clock.minutes(datetime.fromisoformat(self.record.created))
        begins = self.record.parameters.get("now") or 0.0
        in_time = created <= self.record.measures.get("makespan", 0.0) + DAY
        return self.clock.moment(max(begins, created) if in_time else begins).astimezone(UTC)


def issues(plant: Path) -> list[Issue]:
    """In the order in which they went live."""
    return sorted(_issues(plant), key=lambda each: each.since)


def _issues(plant: Path) -> Iterator[Issue]:
    for folder in Shelf(plant).runs():
        record = Record.read_if_sound(folder)
        if record and record.source == "." and (start := record.parameters.get("start")):
            clock = Clock(datetime.fromisoformat(start), record.parameters.get("zone", "UTC"))
            yield Issue(folder, record, clock)


def monday_of(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise BadInput(f"No plan is of the year {day.year}. Name a week such as 2026-01-05.")
    return day - timedelta(days=day.weekday())


def look_back(
    plant: Path, week: date | None = None, run: Path | None = None, tolerance: float | None = None
) -> Adherence:
    """Reads the plant's data as they are now, for the week that holds that day."""
    if not (known := issues(plant)):
        raise NothingToCompare(
            f"{plant} has issued no plan with a start date. Set `start` in plan.yaml, and compare "
            "once `shopwright run` has made a plan and the log has some days of it."
        )
    now = max(datetime.now(UTC), known[-1].since).replace(microsecond=0) + timedelta(seconds=1)
    settings = read_settings(plant, start=now.isoformat())
    past = Past(plant, known, ingest(plant, settings), Clock(now, settings.zone))
    return past.compare(week, run, USUAL_TOLERANCE if tolerance is None else tolerance)


@dataclass(frozen=True, eq=False)
class Past:
    plant: Path
    issues: list[Issue]
    ingested: Ingested
    clock: Clock
    """Of `ingested`. Nothing after its start counts."""

    def compare(
        self,
        week: date | None = None,
        run: Path | None = None,
        tolerance: float = USUAL_TOLERANCE,
        known: float | None = None,
    ) -> Adherence:
        """By default the last seven days that are `known`, against the plan that was live then."""
        if self._log.empty:
            raise NothingToCompare(
                "There is no log to compare the plan with. Add runs.csv with the columns machine, "
                "product, order, start, end and good, or report from the terminals."
            )
        if known is None:
            known = max(float(self._log["end"].max()), self._minutes(self.issues[-1]))
        start, end = self._week(week, known)
        span = f"from {self._day(start)} to {self._day(end - 1)}"
        # A start that has just been reported is a row of no length, at the very end of the log.
        begun = (self._log["start"] < end) | (self._log["end"] <= end)
        work = self._log[begun & (self._log["end"] > start)]
        if work.empty:
            first, last = self._day(self._log["start"].min()), self._day(self._log["end"].max())
            raise NothingToCompare(
                f"The log has no row {span}. It reaches from {first} to {last}. Choose another "
                "week, or add that week's export."
            )
        began = work.loc[work["kind"] != "down", "start"].min()
        issue = self._named(run) if run else self._live_at(max(start, began))
        start, end = max(start, self._minutes(issue)), min(end, known)
        if start >= end:
            raise NothingToCompare(
                f"No plan was live while the log ran {span}. Run {issue.folder.name} is of "
                f"{self._day(self._minutes(issue))}. Choose a later week, once the log has it."
            )
        model, plan = read_run(issue.folder)
        shift = issue.clock.minutes(self.clock.moment(0))
        log = self._log.assign(start=self._log["start"] + shift, end=self._log["end"] + shift)
        period = ComparedPeriod(model, start + shift, end + shift, known + shift, tolerance)
        found = compare(plan, log, self._book_after(end), period)
        later = sum(start < self._minutes(each) < end for each in self.issues)
        nights = {
            each.clock.moment(0).isoformat(): each.record.details[FIGURES]
            for each in self.issues[-MOST_NIGHTS:]
            if FIGURES in each.record.details
        }
        about = {"run": issue.folder.name, "later_plans": later, "nights": nights}
        return Adherence(found.summary | about)

    @cached_property
    def _log(self) -> pd.DataFrame:
        """The terminals' rows come from the journal, which knows more than its last export."""
        runs = self.ingested.table("runs")
        if rows := rows_until(self.plant, self.clock.moment(0).timestamp()):
            cells = dict(zip(Row._fields, map(list, zip(*rows, strict=True)), strict=True))
            for edge in ("start", "end"):
                cells[edge] = [self.clock.minutes(datetime.fromisoformat(t)) for t in cells[edge]]
            cells |= {FILE: [REPORTED["runs"]] * len(rows), ROW: list(range(2, len(rows) + 2))}
            own = runs[~is_reported(runs, REPORTED["runs"])]
            runs = pd.concat([own, typed_frame(TABLES["runs"], cells)], ignore_index=True)
        tables = self.ingested.tables | {"runs": runs}
        log = gather(replace(self.ingested, tables=tables, power=None), 0.0).log
        # A terminal's times come from a clock, so its hours count however odd the pace is.
        return log.assign(fault=log["fault"].mask(is_reported(log, REPORTED["runs"]), ""))

    def _week(self, day: date | None, known: float) -> tuple[float, float]:
        if day is None:
            return self.clock.minutes(self.clock.moment(known) - WEEK), known
        monday = datetime.combine(monday_of(day), time(), ZoneInfo(self.clock.zone))
        return self.clock.minutes(monday), self.clock.minutes(monday + WEEK)

    def _live_at(self, moment: float) -> Issue:
        """Or else the last of those that went live first."""
        moment = max(moment, self._minutes(self.issues[0]))
        return [each for each in self.issues if self._minutes(each) <= moment][-1]

    def _named(self, run: Path) -> Issue:
        for each in self.issues:
            if each.folder == run:
                return each
        raise BadInput(f"Run {run.name} is no plan of this plant's own data with a start date.")

    def _book_after(self, moment: float) -> set[str]:
        """The orders of the next plan, or of today's book if there is none."""
        for each in self.issues:
            if self.clock.minutes(each.clock.moment(0)) >= moment:
                return {row["order"] for row in read_rows(each.folder / "model" / "orders.csv")}
        return set(self.ingested.table("orders")["order"])

    def _minutes(self, issue: Issue) -> float:
        return self.clock.minutes(issue.since)

    def _day(self, minutes: float) -> str:
        return f"{self.clock.moment(minutes):%a %d %b %Y}"
