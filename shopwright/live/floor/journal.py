"""The reports on disk: `floor/reports.db`, in SQLite. A commit returns once it is on the disk."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from shopwright.live.floor.reports import Cut, Entry, Report, Work
from shopwright.model import BadInput, ShopwrightError

FOLDER, FILE = "floor", "reports.db"
FORMAT = 1
PATIENCE_SECONDS = 10

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS entries (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    machine TEXT NOT NULL,
    time REAL NOT NULL,
    opener INTEGER,
    content TEXT NOT NULL,
    open INTEGER NOT NULL,  -- a start or a down that nothing has ended yet
    undone INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX IF NOT EXISTS by_machine ON entries (machine);
CREATE INDEX IF NOT EXISTS by_time ON entries (time);
CREATE INDEX IF NOT EXISTS by_opener ON entries (opener);
CREATE INDEX IF NOT EXISTS still_open ON entries (open) WHERE open;
CREATE TABLE IF NOT EXISTS cuts (start REAL PRIMARY KEY, number INTEGER NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


def has_journal(plant: Path) -> bool:
    return (plant / FOLDER / FILE).is_file()


class Journal:
    """One thread may use it at a time. Any number of processes may each have one."""

    def __init__(self, plant: Path) -> None:
        self._path = plant / FOLDER / FILE
        self._path.parent.mkdir(exist_ok=True)
        with self._explained():
            self._db = sqlite3.connect(
                self._path, PATIENCE_SECONDS, isolation_level=None, check_same_thread=False
            )
            [format] = self._db.execute("PRAGMA user_version").fetchone()
            if format > FORMAT:
                self.close()
                raise BadInput(f"{self._path} has format {format}. It needs a newer shopwright.")
            self._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")
            if not format:
                self._db.executescript(_SCHEMA)
                folder = os.open(plant, os.O_RDONLY)  # SQLite flushes only its own folder.
                os.fsync(folder)
                os.close(folder)

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def transaction(self, *, writes: bool = False) -> Iterator[None]:
        """Every other method is called inside one."""
        with self._explained(), self._db:
            self._db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise ShopwrightError(
                f"{self._path}: {error}. Check the disk's free space and the file's permissions. "
                "If the file is damaged, restore it from a backup."
            ) from None

    def last_number(self) -> int:
        return self._db.execute("SELECT max(number) FROM entries").fetchone()[0] or 0

    def add(self, entry: Entry) -> None:
        report, opens = entry.report, entry.opener == entry.number
        work = entry.work and asdict(entry.work)
        content = json.dumps({"report": asdict(report), "work": work, "breaks": entry.breaks})
        row = (entry.number, report.id, report.machine, entry.time, entry.opener, content, opens)
        self._db.execute("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, 0)", row)
        if report.kind in ("done", "up"):
            self._db.execute("UPDATE entries SET open = 0 WHERE number = ?", [entry.opener])

    def undo(self, slip: Entry) -> None:
        self._db.execute("UPDATE entries SET undone = 1, open = 0 WHERE number = ?", [slip.number])
        if slip.report.kind in ("done", "up"):
            self._db.execute("UPDATE entries SET open = 1 WHERE number = ?", [slip.opener])

    def find(self, id: str) -> Entry | None:
        return next(self._entries("id = ?", id), None)

    def recent(self, machine: str, most: int) -> list[Entry]:
        """A machine's last entries that stand, the newest first."""
        standing = "machine = ? AND opener IS NOT NULL AND NOT undone"
        return list(self._entries(f"{standing} ORDER BY number DESC LIMIT ?", machine, most))

    def all(self) -> Iterator[Entry]:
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
        self._db.execute("REPLACE INTO cuts VALUES (?, ?)", (cut.start, cut.number))

    def cut_at(self, start: float) -> Cut:
        """What the tables of a plan with that start count."""
        query = "SELECT number FROM cuts WHERE start <= ? ORDER BY start DESC LIMIT 1"
        [number] = self._db.execute(query, [start]).fetchone() or [0]
        return Cut(start, number)

    def starts(self) -> list[float]:
        """Of all plans that were made with these reports, in order."""
        return [start for [start] in self._db.execute("SELECT start FROM cuts ORDER BY start")]

    def _entries(self, where: str, *values: object) -> Iterator[Entry]:
        query = f"SELECT number, time, opener, content, undone FROM entries WHERE {where}"
        for number, time, opener, content, undone in self._db.execute(query, values):
            kept = json.loads(content)
            report, work = Report(**kept["report"]), kept["work"] and Work(**kept["work"])
            breaks = tuple(map(tuple, kept["breaks"]))
            yield Entry(number, time, report, opener, work, breaks, bool(undone))
