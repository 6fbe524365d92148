"""Reports as rows of `runs` and `downtime`, in files that a run versions and ingests like any.

They are written when a run begins, and never by the server, so they cannot change under the run.
"""

import logging
import time
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from shopwright.live.floor.journal import Journal, has_journal, verify_journal
from shopwright.live.floor.reports import Cut, Entry, Stint, stints_of
from shopwright.model import Clock
from shopwright.model.events import OPEN_STOP_MINUTES
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.layout import locate

log = logging.getLogger(__name__)


class Row(NamedTuple):
    machine: str
    kind: str
    start: str
    end: str
    good: int = 0
    scrap: int = 0
    product: str = ""
    order: str = ""
    step: int | None = None
    tool: str = ""
    done_so_far: int | None = None


class Outage(NamedTuple):
    machine: str
    start: str
    end: str
    provisional: str = "yes"


def export_runs(plant: Path, clock: Clock | None) -> None:
    """Hands every report so far to a plan with that clock. Later ones will be its events."""
    if not has_journal(plant):
        return
    verify_journal(plant)
    start = clock.moment(0).timestamp() if clock else time.time()
    with closing(Journal(plant)) as journal:
        with journal.transaction():
            cut, starts = Cut(start, journal.last_number()), journal.starts()
            entries = journal.all()
        stints = stints_of(entries)
        rows = list(_rows(stints.values(), sorted({*starts, start}), min(start, time.time())))
        outages = list(_outages(stints.values(), clock)) if clock else []
        _save(rows, locate(plant).reported("runs"))
        _save(outages, locate(plant).reported("downtime"))
        with journal.transaction(writes=True):
            journal.note(cut)


def _save(rows: Sequence[Row | Outage], path: Path) -> None:
    if not rows:
        path.unlink(missing_ok=True)
        return
    path.parent.mkdir(exist_ok=True)
    with replacing(path) as draft:
        write_csv(draft, rows[0]._fields, rows)


def _outages(stints: Iterable[Stint], clock: Clock) -> Iterator[Outage]:
    """An open breakdown lasts as long as a repair at the plan's start would take it to."""
    start = clock.moment(0).timestamp()
    for stop in (stint for stint in stints if stint.is_stop and stint.end is None):
        down, expected = stop.first.time, stop.first.report.minutes
        end = down + 60 * (expected or 0)
        if not expected or end <= start:
            end = max(down, start) + 60 * OPEN_STOP_MINUTES
        until = f"{clock.moment((end - start) / 60):%Y-%m-%d %H:%M}"
        log.warning(
            "%s is reported as broken down, so it gets no work until %s.", stop.machine, until
        )
        yield Outage(stop.machine, _spelt(down), _spelt(end))


def _rows(stints: Iterable[Stint], starts: list[float], now: float) -> Iterator[Row]:
    so_far: dict[tuple[str, int], int] = {}
    spans: list[tuple[float, float, list[Entry], Stint]] = []
    for stint in stints:
        stops = [span for entry in stint.entries for span in entry.breaks]
        if stint.is_stop:
            stops.append((stint.first.time, stint.end or now))
        elif stint.good or stint.scrap:
            so_far.setdefault((stint.work.order, stint.work.step), stint.work.made_before)
            spans += ((*span, stint) for span in _spans(stint, starts))
        yield from (Row(stint.machine, "down", _spelt(a), _spelt(b)) for a, b in stops if a < b)
    for start, end, entries, stint in sorted(spans, key=lambda span: span[1]):
        work = stint.work
        good, scrap = sum(entry.good for entry in entries), sum(entry.scrap for entry in entries)
        so_far[work.order, work.step] += good
        what = (work.product, work.order, work.step, work.tool, so_far[work.order, work.step])
        yield Row(stint.machine, "run", _spelt(start), _spelt(end), good, scrap, *what)


def _spans(stint: Stint, starts: list[float]) -> Iterator[tuple[float, float, list[Entry]]]:
    """A stint is cut at its last count before each plan's start, since that plan takes no more."""
    counts = (entry for entry in stint.entries if entry.report.kind in ("pieces", "done"))
    began = stint.first.time
    for _, together in groupby(counts, key=lambda entry: bisect_left(starts, entry.time)):
        end = max(entry.time for entry in together)
        yield began, end, [entry for entry in stint.entries if began < entry.time <= end]
        began = end


def _spelt(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="milliseconds")
