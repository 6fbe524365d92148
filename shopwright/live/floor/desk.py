"""Takes the reports of all terminals, one at a time. Old reports make it no slower."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock

from shopwright.live.floor.journal import Journal, verify_journal
from shopwright.live.floor.reports import STOPS, Entry, Part, Refused, Report, by_lot
from shopwright.live.floor.standing import Followed, Standing
from shopwright.live.floor.validation import admit, correction, slip_of
from shopwright.model.wording import suggest

TICK = 0.001
"""Seconds that lie at least between two reports of one machine."""


@dataclass(frozen=True)
class _Ticket:
    followed: Followed
    report: Report
    time: float
    run: str
    parts: Sequence[Part]
    outcome: Future[bool] = field(default_factory=Future)


class Desk:
    def __init__(self, plant: Path, now: Callable[[], float] = time.time) -> None:
        verify_journal(plant)
        self._journal, self._now = Journal(plant), now
        self._lock, self._waiting = Lock(), deque[_Ticket]()
        self._standing: Standing | None = None

    def close(self) -> None:
        with self._lock:
            self._journal.close()

    def take(
        self,
        followed: Followed,
        report: Report,
        age: float = 0.0,
        run: str = "",
        parts: Sequence[Part] = (),
    ) -> bool:
        """Returns once the report is on the disk; False if it was there before. Raises `Refused`.

        It was made `age` seconds ago, on a terminal that showed the plan `run`. With `parts`, it
        tells of those lots, and is taken for all of them or for none.
        """
        ticket = _Ticket(followed, report, self._now() - age, run, parts)
        self._waiting.append(ticket)
        with self._lock:
            if not ticket.outcome.done():
                self._serve([self._waiting.popleft() for _ in range(len(self._waiting))])
        return ticket.outcome.result()

    @contextmanager
    def looking(self, followed: Followed) -> Iterator[tuple[Standing, Journal]]:
        """No report is taken during the block, so keep it short."""
        with self._lock, self._journal.transaction():
            yield self._current(followed), self._journal

    def _current(self, followed: Followed) -> Standing:
        """Read again for a new plan, and where another process has taken a report."""
        known = self._standing
        if not (
            known and known.followed is followed and known.number == self._journal.last_number()
        ):
            known = self._standing = Standing(followed, self._journal)
        return known

    def _serve(self, tickets: list[_Ticket]) -> None:
        """All that wait share one write to the disk, and none is answered before that."""
        outcomes: list[bool | Exception] = []
        try:
            with self._journal.transaction(writes=True):
                for ticket in tickets:
                    try:
                        outcomes.append(self._file(ticket))
                    except Refused as refusal:
                        outcomes.append(refusal)
        except Exception as error:
            self._standing, outcomes = None, [error] * len(tickets)
        for ticket, outcome in zip(tickets, outcomes, strict=True):
            if isinstance(outcome, Exception):
                ticket.outcome.set_exception(outcome)
            else:
                ticket.outcome.set_result(outcome)

    def _file(self, ticket: _Ticket) -> bool:
        journal, report, units = self._journal, ticket.report, ticket.followed.plant.units
        reports = by_lot(report, ticket.parts)
        if before := next(filter(None, (journal.find(each.id) for each in reports)), None):
            given = (
                e.report for e in journal.group_of(before) if e == before or not e.report.undoes
            )
            if (list(given) if ticket.parts else [before.report]) != reports:
                raise Refused(f"Another report has the id {report.id!r}. Make a new id.")
            return False
        if (machine := report.machine) not in units:
            raise Refused(f"The plan has no machine {machine!r}.{suggest(machine, units)}")
        last = next(iter(journal.recent(machine, 1)), None)
        moment = max(ticket.time, last.time + TICK if last else 0.0)
        if not ticket.parts:
            self._enter(ticket, report, moment)
            return True
        try:
            with journal.all_or_none():
                for each in reports:  # A lot's end comes after its scrap.
                    self._enter(ticket, each, moment + TICK * (each.kind == "done"))
        except Refused:
            self._standing = None
            raise
        return True

    def _enter(self, ticket: _Ticket, report: Report, moment: float) -> None:
        journal, standing = self._journal, self._current(ticket.followed)
        group = ticket.report.id if ticket.parts else ""
        entry = Entry(standing.number + 1, round(moment, 3), report, group=group)
        if report.kind == "undo":
            for slip in self._undone_by(report, ticket.followed):
                journal.undo(slip, by=entry)
        elif report.undoes:
            slip = slip_of(report, journal.find(report.undoes))
            entry = correction(standing, entry, slip, journal.stint_of(slip))
            journal.undo(slip, by=entry)
        else:
            entry = admit(standing, entry, ticket.run)
        journal.add(entry)
        self._standing = standing if standing.add(entry) else None

    def _undone_by(self, report: Report, followed: Followed) -> list[Entry]:
        """Pieces and scrap can always be undone. All else is undone whole, from the last back.

        Where lots run side by side, each has a last report of its own.
        """
        journal = self._journal
        slip = slip_of(report, journal.find(report.undoes))
        if slip.report.kind in ("pieces", "scrap"):
            return [slip]
        slips = [each for each in journal.group_of(slip) if not each.undone_by]
        if followed.plant.units[report.machine].unlimited and slip.report.kind not in STOPS:
            lasts = [journal.stint_of(each).entries[-1] for each in slips]
        else:
            lasts = journal.recent(report.machine, 1)
        if any(last not in slips for last in lasts):
            raise Refused(f"Undo the later reports of {report.machine} first.")
        return slips
