"""The backtest that goes with each plan. It scores one date, and calibrates the plan's spreads."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from shopwright.intake.backtest import Backtest, Calibration, Dates, backtest
from shopwright.model import BadInput
from shopwright.report.backtest import backtest_section, no_backtest_section
from shopwright.report.parts import Section
from shopwright.tables import Ingested, Settings

FOLDER = "backtest"
EXCUSE = "not_made.txt"
MOST_SAMPLES = 2_000_000
"""A larger power log is read once a night, by the learner, and not again for each past date."""

log = logging.getLogger(__name__)


def write(ingested: Path, settings: Settings, out: Path) -> None:
    """Fills `backtest/`, if there is a log of runs."""
    typed = Ingested.load(ingested)
    if typed.table("runs").empty:
        return
    large = sum(tally.used for tally in typed.ledger if tally.table == "power") > MOST_SAMPLES
    try:
        found = backtest(replace(typed, power=None) if large else typed, settings, Dates(count=1))
        replace(found, summary=found.summary | {"power_unread": large}).save(out / FOLDER)
    except BadInput:
        _excuse(out, "The log is still too short to learn from one part and forecast another.")


@contextmanager
def excused(out: Path) -> Iterator[None]:
    """Whatever fails in the block becomes a line of the report."""
    try:
        yield
    except Exception as error:
        log.warning("The backtest failed, and the plan goes on without it. %r", error)
        _excuse(out, f"The backtest failed ({type(error).__name__}), so no chance is calibrated.")


def section(built: Path) -> Section | None:
    folder = built / FOLDER
    if (folder / EXCUSE).exists():
        return no_backtest_section((folder / EXCUSE).read_text(encoding="utf-8").strip())
    return backtest_section(found) if (found := load(built)) else None


def load(built: Path) -> Backtest | None:
    folder = built / FOLDER
    return Backtest.load(folder) if folder.exists() and not (folder / EXCUSE).exists() else None


def calibration(built: Path) -> Calibration | None:
    return found.calibration if (found := load(built)) else None


def _excuse(out: Path, reason: str) -> None:
    (out / FOLDER).mkdir(exist_ok=True)
    (out / FOLDER / EXCUSE).write_text(reason + "\n", "utf-8", newline="\n")
