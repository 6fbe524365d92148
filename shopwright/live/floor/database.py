"""The SQLite file of the reports, and the copy from which it can be restored.

One transaction writes both, so the copy has every report that was acknowledged, and proves it if
the file has lost any. Neither is in WAL mode. Before SQLite 3.51.3, that mode can corrupt a file
which two connections write (the WAL-reset bug), and a server and a run are two.
"""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock

from shopwright.model import BadInput, ShopwrightError, system
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import read_rows
from shopwright.tables.layout import locate

FOLDER, COPY_FOLDER, FILE = "floor", "floor-copy", "reports.db"
SCHEMAS = ("main", "copy")
"""The names of the file and of its copy in SQL."""
LOCK = ".shopwright/floor.lock"
PATIENCE_SECONDS = 10

_MIGRATIONS = (
    """
    CREATE TABLE entries (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        machine TEXT NOT NULL,
        time REAL NOT NULL,
        opener INTEGER,
        content TEXT NOT NULL,
        open INTEGER NOT NULL,  -- a start or a down that nothing has ended yet
        undone INTEGER NOT NULL DEFAULT 0  -- the number of the entry that took it back
    );
    CREATE INDEX by_machine ON entries (machine);
    CREATE INDEX by_time ON entries (time);
    CREATE INDEX by_opener ON entries (opener);
    CREATE INDEX still_open ON entries (open) WHERE open;
    CREATE TABLE cuts (start REAL PRIMARY KEY, number INTEGER NOT NULL);
    """,
    """
    DROP INDEX by_machine;
    CREATE INDEX by_machine ON entries (machine, time);
    UPDATE entries SET undone = (  -- It was 1.
        SELECT number FROM entries AS undo
        WHERE undo.opener IS NULL AND json_extract(undo.content, '$.report.undoes') = entries.id
    ) WHERE undone;
    """,
)
"""The first makes format 1, and each other the next."""
FORMAT = len(_MIGRATIONS)

_STAMP = """
(SELECT id FROM {0}.entries ORDER BY number DESC LIMIT 1),
(SELECT count(*) || ' ' || total(number) FROM {0}.cuts),
"""
_IN_STEP = f"""
SELECT ({_STAMP.format("main")} (SELECT user_version FROM pragma_user_version))
    IS ({_STAMP.format("copy")} {FORMAT})
"""
_ONLY_IN_COPY = """
SELECT EXISTS (
    SELECT 1 FROM copy.entries AS kept LEFT JOIN main.entries AS own USING (number)
    WHERE (own.time, own.content) IS NOT (kept.time, kept.content)
) OR EXISTS (
    SELECT 1 FROM copy.cuts AS kept LEFT JOIN main.cuts AS own USING (start)
    WHERE coalesce(own.number, -1) < kept.number
)
"""
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")


class ReportsLost(ShopwrightError):
    """The file no longer has all that was reported. The message says how to restore it."""


class Database:
    def __init__(self, plant: Path) -> None:
        self._plant = plant
        self._path, self._copy = plant / FOLDER / FILE, plant / COPY_FOLDER / FILE
        self._db: sqlite3.Connection | None = None
        self._opened: tuple[int | None, ...] = ()

    def has_been_used(self) -> bool:
        return self._path.exists() or self._copy.exists() or self._exported.exists()

    def close(self) -> None:
        if self._db:
            self._db.close()
        self._db, self._opened = None, ()

    @contextmanager
    def transaction(self, *, writes: bool) -> Iterator[sqlite3.Connection]:
        """Both files are in step when it begins. A write must go to each of `SCHEMAS`."""
        with self._explained():
            while not (db := self._begin("IMMEDIATE" if writes else "DEFERRED")):
                self.verify()
            try:
                with db:
                    yield db
            except (sqlite3.Error, json.JSONDecodeError):
                self.verify()  # It tells more, if a file is damaged.
                raise

    def verify(self) -> None:
        """Reads both files whole, and raises `ReportsLost` before anything is changed.

        Then it makes a new plant's file, migrates an old one, and renews the copy if need be.
        """
        self.close()
        with self._explained(), _locked(self._plant):
            if not self.has_been_used():
                self._create()
            if fault := _fault(self._path):
                raise self._lost(fault)
            copy_is_sound = not _fault(self._copy)
            with closing(_connect(self._path, self._copy if copy_is_sound else None)) as db:
                lacking = copy_is_sound and db.execute(_ONLY_IN_COPY).fetchone()[0]
                if lacking or not self._has_exported(db):
                    raise self._lost("lacks reports that it once had: it is older, or was changed")
                _migrate(db)
                if not (copy_is_sound and db.execute(_IN_STEP).fetchone()[0]):
                    self._renew_copy(db, keep_old=not copy_is_sound)

    def _begin(self, mode: str) -> sqlite3.Connection | None:
        """None unless a quick look finds both files there and in step."""
        if None in (files := (_inode(self._path), _inode(self._copy))):
            return None
        try:
            if not self._db or files != self._opened:  # A restored file is another one.
                self.close()
                self._db, self._opened = _connect(self._path, self._copy), files
            self._db.execute(f"BEGIN {mode}")
            return self._db if self._db.execute(_IN_STEP).fetchone()[0] else None
        except sqlite3.Error as error:
            self.close()
            if _is_damage(error):
                return None
            raise

    def _create(self) -> None:
        self._path.parent.mkdir(exist_ok=True)
        with replacing(self._path) as draft, closing(_connect(draft)) as db:
            _migrate(db)

    def _renew_copy(self, db: sqlite3.Connection, *, keep_old: bool) -> None:
        self._copy.parent.mkdir(exist_ok=True)
        (self._copy.parent / ".gitignore").write_text("*\n", "utf-8", newline="\n")
        with replacing(self._copy) as draft, closing(_connect(draft)) as new:
            db.backup(new)
            if keep_old and self._copy.exists():
                system.replace(self._copy, self._copy.with_suffix(".damaged"))

    @property
    def _exported(self) -> Path:
        return locate(self._plant).reported("runs")

    def _has_exported(self, db: sqlite3.Connection) -> bool:
        """Whether it has the last count that a run took in, which tells even without a copy."""
        query = "SELECT 1 FROM entries WHERE time BETWEEN ?1 - 0.002 AND ?1 + 0.002"
        with suppress(FileNotFoundError, KeyError, TypeError, ValueError):  # Then it cannot tell.
            ends = (row["end"] for row in read_rows(self._exported) if float(row["good"]))
            last = max(map(datetime.fromisoformat, ends))
            return db.execute(query, [last.timestamp()]).fetchone() is not None
        return True

    def _lost(self, fault: str) -> ReportsLost:
        restorable = not _fault(self._copy)
        if restorable:
            with closing(_connect(self._copy)) as copy:
                restorable = self._has_exported(copy)
        own, exported = f"{FOLDER}/{FILE}", self._exported.parent.relative_to(self._plant)
        restore = (
            f"copy {COPY_FOLDER}/{FILE}, which has every report, to {own}."
            if restorable
            else f"restore it from a backup, since {COPY_FOLDER}/ has no whole copy. To go on "
            f"without what is lost, move {exported}/ and {COPY_FOLDER}/ away too."
        )
        return ReportsLost(
            f"{self._path} {fault}. Planning and reporting have stopped, or finished work would "
            f"be planned again. Nothing was deleted. Move {own}* away, and {restore}"
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise ShopwrightError(
                f"{self._path}: {error}. Check the disk's free space, that the file and its copy "
                f"in {COPY_FOLDER}/ may be written, and that no older shopwright has it open."
            ) from None


def _connect(path: Path, copy: Path | None = None) -> sqlite3.Connection:
    db = sqlite3.connect(path, PATIENCE_SECONDS, isolation_level=None, check_same_thread=False)
    db.execute("PRAGMA synchronous = EXTRA")  # With FULL, a power cut can undo the last commit.
    db.execute("PRAGMA fullfsync = ON")  # So it can on macOS without this.
    if copy:
        db.execute("ATTACH ? AS copy", [str(copy)])
        db.execute("PRAGMA copy.synchronous = EXTRA")
    return db


def _inode(path: Path) -> int | None:
    """None for a file that is missing or empty, which SQLite would take for a new database."""
    with suppress(FileNotFoundError):
        status = path.stat()
        return status.st_ino if status.st_size else None
    return None


def _is_damage(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(_DAMAGE)


def _fault(path: Path) -> str | None:
    if _inode(path) is None:
        return "is empty" if path.exists() else "is missing"
    try:
        with closing(_connect(path)) as db:
            if (format := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise BadInput(f"{path} has format {format}. It needs a newer shopwright.")
            db.execute("SELECT 1 FROM entries, cuts LIMIT 1").fetchall()
            [verdict] = db.execute("PRAGMA integrity_check(1)").fetchone()
            return None if format and verdict == "ok" else "is damaged"
    except sqlite3.Error as error:
        if _is_damage(error):
            return f"is damaged ({error})"
        raise


def _migrate(db: sqlite3.Connection) -> None:
    db.execute("PRAGMA main.journal_mode = DELETE")  # Format 1 was in WAL mode.
    [format] = db.execute("PRAGMA user_version").fetchone()
    if steps := "".join(_MIGRATIONS[format:]):
        db.executescript(f"BEGIN IMMEDIATE; {steps} PRAGMA user_version = {FORMAT}; COMMIT;")


@contextmanager
def _locked(plant: Path) -> Iterator[None]:
    """Keeps out other processes that would make or renew a file."""
    with FileLock(plant / LOCK):
        yield
        system.flush(plant)  # SQLite flushes only the folders that its files are in.
