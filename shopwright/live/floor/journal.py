"""Reads and writes the reports in `floor/reports.db`. A commit returns once it is on the disk."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from shopwright.live.floor.database import SCHEMAS, Database
from shopwright.live.floor.reports import Cut, Entry, Refused, Report, Stint, Work, stints_of


def has_journal(plant: Path) -> bool:
    """Whether the plant has used terminals, even if the file has been lost since."""
    return Database(plant).has_been_used()


def verify_journal(plant: Path) -> None:
    """Raises `ReportsLost` unless the plant still has all that its terminals have reported."""
    if has_journal(plant):
        Database(plant).verify()


class Journal:
    """One thread may use it at a time. Any number of processes may each have one."""

    def __init__(self, plant: Path) -> None:
        self._database = Database(plant)

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def transaction(self, *, writes: bool = False) -> Iterator[None]:
        """Every other method is called inside one. No report is saved meanwhile, so be brief."""
        with self._database.transaction(writes=writes) as self._db:
            yield

    @contextmanager
    def all_or_none(self) -> Iterator[None]:
        """A refusal takes back what the block has written, and leaves the transaction open."""
        self._db.execute("SAVEPOINT block")
        try:
            yield
        except Refused:
            self._db.execute("ROLLBACK TO block")
            raise

    def last_number(self) -> int:
        return self._db.execute("SELECT max(number) FROM entries").fetchone()[0] or 0

    def add(self, entry: Entry) -> None:
        report, opens = entry.report, entry.opener == entry.number
        work = entry.work and asdict(entry.work)
        kept = {"report": asdict(report), "work": work, "breaks": entry.breaks}
        content = json.dumps(kept | {"group": entry.group} if entry.group else kept)
        row = (entry.number, report.id, report.machine, entry.time, entry.opener, content, opens)
        self._write("INSERT INTO {}.entries VALUES (?, ?, ?, ?, ?, ?, ?, 0)", *row)
        if report.kind in ("done", "up"):
            self._write("UPDATE {}.entries SET open = 0 WHERE number = ?", entry.opener)

    def undo(self, slip: Entry, by: Entry) -> None:
        change = "UPDATE {}.entries SET undone = ?, open = 0 WHERE number = ?"
        self._write(change, by.number, slip.number)
        if slip.report.kind in ("done", "up"):
            self._write("UPDATE {}.entries SET open = 1 WHERE number = ?", slip.opener)

    def find(self, id: str) -> Entry | None:
        return next(self._entries("id = ?", id), None)

    def group_of(self, entry: Entry) -> list[Entry]:
        """The entries that were reported as one with it, and their corrections, undone or not."""
        if not entry.group:
            return [entry]
        near = "machine = ?1 AND time BETWEEN ?2 - 1 AND ?2 + 1 ORDER BY number"
        found = self._entries(near, entry.report.machine, entry.time)
        return [other for other in found if other.group == entry.group]

    def recent(self, machine: str, most: int) -> list[Entry]:
        """A machine's last entries that stand, the newest first."""
        standing = "machine = ? AND opener IS NOT NULL AND NOT undone"
        return list(self._entries(f"{standing} ORDER BY time DESC LIMIT ?", machine, most))

    def stint_of(self, entry: Entry) -> Stint:
        [stint] = stints_of(self._entries("opener = ? ORDER BY number", entry.opener)).values()
        return stint

    def stints_on(self, machine: str, since: float) -> list[Stint]:
        """Those of a machine that are open or have an entry from that time on, the oldest first."""
        openers = """
            SELECT opener FROM entries WHERE machine = ?1 AND time >= ?2
            UNION ALL SELECT opener FROM entries INDEXED BY still_open WHERE open AND machine = ?1
        """
        entries = self._entries(f"opener IN ({openers}) ORDER BY number", machine, since)
        return list(stints_of(entries).values())

    def all(self) -> Iterator[Entry]:
        """They can still be gone through after the transaction."""
        return self._entries("true ORDER BY number")

    def since(self, cut: Cut) -> Iterator[Entry]:
        """The whole of each stint that is open, or that the cut does not wholly count."""
        openers = """
            SELECT opener FROM entries WHERE number > ?
            UNION ALL SELECT opener FROM entries WHERE time > ?
            UNION ALL SELECT opener FROM entries WHERE open
        """
        return self._entries(f"opener IN ({openers}) ORDER BY number", cut.number, cut.start)

    def note(self, cut: Cut) -> None:
        self._write("REPLACE INTO {}.cuts VALUES (?, ?)", cut.start, cut.number)

    def cut_at(self, start: float) -> Cut:
        """What the tables of a plan with that start count."""
        query = "SELECT number FROM cuts WHERE start <= ? ORDER BY start DESC LIMIT 1"
        [number] = self._db.execute(query, [start]).fetchone() or [0]
        return Cut(start, number)

    def starts(self) -> list[float]:
        """Of all plans that were made with these reports, in order."""
        return [start for [start] in self._db.execute("SELECT start FROM cuts ORDER BY start")]

    def _write(self, statement: str, *values: object) -> None:
        for schema in SCHEMAS:
            self._db.execute(statement.format(schema), values)

    def _entries(self, where: str, *values: object) -> Iterator[Entry]:
        query = f"SELECT number, time, opener, content, undone FROM entries WHERE {where}"
        return (_entry(*row) for row in self._db.execute(query, values).fetchall())


def _entry(number: int, time: float, opener: int | None, content: str, undone_by: int) -> Entry:
    kept = json.loads(content)
    report, work = Report(**kept["report"]), kept["work"] and Work(**kept["work"])
    breaks = tuple(map(tuple, kept["breaks"]))
    return Entry(number, time, report, opener, work, breaks, undone_by, kept.get("group", ""))
