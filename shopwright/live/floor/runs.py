"""Reports as rows of `runs`, `downtime` and `progress`, in files that a run versions and ingests.

They are written when a run begins, and never by the server, so they cannot change under the run.
"""

import logging
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from shopwright.live.floor.journal import Journal, has_journal, verify_journal
from shopwright.live.floor.reports import Cut, Entry, Stint, stints_of
from shopwright.model import Clock
from shopwright.model.events import Event, Stop
from shopwright.model.pieces import tidy
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.layout import locate

log = logging.getLogger(__name__)


class Row(NamedTuple):
    machine: str
    kind: str
    start: str
    end: str
    good: float = 0
    scrap: float = 0
    product: str = ""
    order: str = ""
    step: int | None = None
    tool: str = ""
    done_so_far: float | None = None


class Outage(NamedTuple):
    machine: str
    start: str
    end: str
    provisional: str = "yes"


class Begun(NamedTuple):
    """Its pieces are counted in `runs`."""

    order: str
    step: int
    scrap: float
    machine: str = ""
    mode: str = ""
    started: str = ""
    pieces_left: float | None = None
    done: int = 0


def export_runs(plant: Path, clock: Clock | None, *, running: bool = True) -> list[Begun]:
    """Hands every report so far to a plan with that clock. Later ones will be its events.

    Gives the lots under way. Without `running`, the plan is not told where they run.
    """
    if not has_journal(plant):
        return []
    verify_journal(plant)
    start = clock.moment(0).timestamp() if clock else time.time()
    with closing(Journal(plant)) as journal:
        with journal.transaction():
            cut, starts = Cut(start, journal.last_number()), journal.starts()
            entries = journal.all()
        stints = stints_of(entries)
        every = _rows(stints.values(), sorted({*starts, start}), min(start, time.time()))
        rows = list(dict.fromkeys(every))  # Lots that run together have the same breaks.
        outages = list(_outages(stints.values(), clock)) if clock else []
        begun = list(_begun(list(stints.values()), cut)) if clock else []
        told = begun if running else [Begun(*row[:3]) for row in begun if row.scrap]
        _save(told, locate(plant).reported("progress"))
        _save(rows, locate(plant).reported("runs"))
        _save(outages, locate(plant).reported("downtime"))
        with journal.transaction(writes=True):
            journal.note(cut)
    return begun


def rows_until(plant: Path, now: float) -> list[Row]:
    """The rows of `runs` that the reports make by that time, with the lots that are still running.

    Those last until the latest report or plan. Unlike `export_runs`, it changes nothing.
    """
    if not has_journal(plant):
        return []
    with closing(Journal(plant)) as journal, journal.transaction():
        entries, starts = journal.all(), journal.starts()
    made = [entry for entry in entries if entry.time <= now]
    now = min(now, max([*starts, *(entry.time for entry in made)], default=now))
    stints = stints_of(made).values()
    rows = list(dict.fromkeys(_rows(stints, starts, now)))
    for stint in (stint for stint in stints if not stint.is_stop and stint.end is None):
        since = max(e.time for e in stint.entries if e.report.kind in ("start", "pieces"))
        what = (stint.work.product, stint.work.order, stint.work.step, stint.work.tool)
        rows.append(Row(stint.machine, "run", _spelt(since), _spelt(now), 0, 0, *what))
    return rows


def _save(rows: Sequence[Row | Outage | Begun], path: Path) -> None:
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
        since = (down - start) / 60
        guess = Stop(Event(since, "down"), None, since + expected if expected else None)
        minutes = guess.downtime(now=0.0).end
        end, until = start + 60 * minutes, f"{clock.moment(minutes):%Y-%m-%d %H:%M}"
        log.warning(
            "%s is reported as broken down, so it gets no work until %s.", stop.machine, until
        )
        yield Outage(stop.machine, _spelt(down), _spelt(end))


def _begun(stints: list[Stint], cut: Cut) -> Iterator[Begun]:
    """The lots that were running at the cut, each with all the scrap of its step."""
    scrap: dict[tuple[str, int], float] = defaultdict(int)
    running = []
    for stint in (stint for stint in stints if not stint.is_stop):
        counted = list(filter(cut.counts, stint.entries))
        scrap[stint.work.order, stint.work.step] += sum(entry.scrap for entry in counted)
        if counted and counted[-1].report.kind != "done":
            running.append((stint, sum(entry.good + entry.scrap for entry in counted)))
    for stint, passed in running:
        work, since = stint.work, _spelt(stint.first.time)
        step, left = (work.order, work.step), max(0, tidy(work.quantity - passed))
        yield Begun(*step, scrap[step], stint.machine, work.mode, since, left)


def _rows(stints: Iterable[Stint], starts: list[float], now: float) -> Iterator[Row]:
    so_far: dict[tuple[str, int], float] = {}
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
        good, scrap = tidy(sum(e.good for e in entries)), tidy(sum(e.scrap for e in entries))
        so_far[work.order, work.step] = tidy(so_far[work.order, work.step] + good)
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
