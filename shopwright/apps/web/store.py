"""The plant's drafts, each with its steps for undo and redo, in `drafts/drafts.db`.

A write names the version that it saw, and is refused if another came first.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from secrets import token_hex

from pydantic import BaseModel

from shopwright.apps.web.errors import Conflict, Missing
from shopwright.apps.web.schema import Schema
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.steps import Step
from shopwright.live.drafts.what_ifs import Supposition
from shopwright.model import BadInput, Lot, ShopwrightError
from shopwright.model.decisions import Pin
from shopwright.model.events import Event

FOLDER = "drafts"
STORE_FORMAT = 1
MOST_DRAFTS, MOST_STEPS = 100, 100
_AS_THEY_ARE = ("now", "events", "pins", "suppositions", "unpinned", "steps", "misfits")
_TABLES = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS drafts (id PRIMARY KEY, name, base, version, changed, step);
CREATE TABLE IF NOT EXISTS steps (draft, step, what, content, PRIMARY KEY (draft, step));
PRAGMA user_version = {STORE_FORMAT};
COMMIT;
"""
_ENTRIES = """
SELECT id, name, base, version, changed, what,
    EXISTS (SELECT 1 FROM steps WHERE draft = id AND step < drafts.step) AS can_undo,
    EXISTS (SELECT 1 FROM steps WHERE draft = id AND step > drafts.step) AS can_redo
FROM drafts JOIN steps ON draft = id AND steps.step = drafts.step
"""


class Entry(Schema):
    id: str
    name: str
    base: str
    """The run that the draft began from."""
    version: int
    """Every change must name it, and raises it."""
    changed: datetime
    what: str
    """The last step."""
    can_undo: bool
    can_redo: bool


class Content(BaseModel):
    """A draft, as far as it differs from its live plan."""

    now: float
    events: tuple[Event, ...]
    pins: frozenset[str]
    suppositions: tuple[Supposition, ...]
    lots: tuple[Lot, ...]
    dropped: frozenset[str]
    unpinned: frozenset[Pin] = frozenset()
    steps: tuple[Step, ...] = ()
    misfits: tuple[str, ...] = ()

    @staticmethod
    def of(draft: Draft) -> "Content":
        live = set(draft.live)
        return Content(
            **{name: getattr(draft, name) for name in _AS_THEY_ARE},
            lots=tuple(lot for lot in draft.plan if lot not in live),
            dropped=frozenset({lot.lot for lot in live} - {lot.lot for lot in draft.plan}),
        )

    def upon(self, live: Draft) -> Draft:
        lots = {lot.lot: lot for lot in (*live.plan, *self.lots) if lot.lot not in self.dropped}
        plan = tuple(sorted(lots.values(), key=lambda lot: (lot.start, lot.end)))
        return replace(live, plan=plan, **{name: getattr(self, name) for name in _AS_THEY_ARE})


class Store:
    def __init__(self, plant: Path) -> None:
        self._path = plant / FOLDER / "drafts.db"

    def entries(self) -> list[Entry]:
        """The last changed first."""
        if not self._path.exists():
            return []
        with self._open() as db:
            return [Entry(**row) for row in db.execute(f"{_ENTRIES} ORDER BY changed DESC")]

    def read(self, name: str, version: int | None = None) -> tuple[Entry, str]:
        """With the content of its present step, as JSON."""
        with self._open() as db:
            entry, step = _found(db, name, version)
            query = "SELECT content FROM steps WHERE draft = ? AND step = ?"
            return entry, db.execute(query, (name, step)).fetchone()[0]

    def create(self, title: str | None, base: str, draft: Draft, what: str) -> str:
        name, content = token_hex(6), Content.of(draft).model_dump_json()
        with self._open("IMMEDIATE") as db:
            taken = [row[0] for row in db.execute("SELECT name FROM drafts")]
            if len(taken) >= MOST_DRAFTS:
                raise BadInput(f"The plant has {MOST_DRAFTS} drafts already. Discard some.")
            free = (f"Draft {n}" for n in range(1, MOST_DRAFTS + 1) if f"Draft {n}" not in taken)
            row = (name, title or next(free), base, _now())
            db.execute("INSERT INTO drafts VALUES (?, ?, ?, 1, ?, 0)", row)
            db.execute("INSERT INTO steps VALUES (?, 0, ?, ?)", (name, what, content))
        return name

    def add_step(self, name: str, version: int, draft: Draft, what: str) -> None:
        content = Content.of(draft).model_dump_json()
        with self._open("IMMEDIATE") as db:
            _, step = _found(db, name, version)
            past = "DELETE FROM steps WHERE draft = ? AND step NOT BETWEEN ? AND ?"
            db.execute(past, (name, step + 1 - MOST_STEPS, step))
            db.execute("INSERT INTO steps VALUES (?, ?, ?, ?)", (name, step + 1, what, content))
            _go(db, name, step + 1)

    def rebase(self, name: str, version: int, base: str, draft: Draft, what: str) -> None:
        """The draft begins anew from another run, so nothing before this can be undone."""
        content = Content.of(draft).model_dump_json()
        with self._open("IMMEDIATE") as db:
            _found(db, name, version)
            db.execute("DELETE FROM steps WHERE draft = ?", (name,))
            db.execute("INSERT INTO steps VALUES (?, 0, ?, ?)", (name, what, content))
            db.execute("UPDATE drafts SET base = ? WHERE id = ?", (base, name))
            _go(db, name, 0)

    def turn(self, name: str, version: int, *, back: bool) -> None:
        """Undoes or redoes a step."""
        with self._open("IMMEDIATE") as db:
            entry, step = _found(db, name, version)
            if not (entry.can_undo if back else entry.can_redo):
                raise BadInput(f"There is nothing to {'undo' if back else 'redo'}.")
            _go(db, name, step - 1 if back else step + 1)

    def discard(self, name: str, version: int) -> None:
        with self._open("IMMEDIATE") as db:
            _found(db, name, version)
            db.execute("DELETE FROM steps WHERE draft = ?", (name,))
            db.execute("DELETE FROM drafts WHERE id = ?", (name,))

    @contextmanager
    def _open(self, lock: str = "DEFERRED") -> Iterator[sqlite3.Connection]:
        self._path.parent.mkdir(exist_ok=True)
        try:
            with closing(sqlite3.connect(self._path, timeout=30, isolation_level=None)) as db:
                format = db.execute("PRAGMA user_version").fetchone()[0]
                if format > STORE_FORMAT:
                    raise BadInput(
                        f"{self._path} has format {format}. It needs a newer shopwright."
                    )
                if not format:
                    db.executescript(_TABLES)
                db.row_factory = sqlite3.Row
                db.execute(f"BEGIN {lock}")
                with db:
                    yield db
        except sqlite3.DatabaseError as error:
            raise ShopwrightError(
                f"{self._path} cannot be used: {error}. Check the disk, or move the file away."
            ) from None


def _found(db: sqlite3.Connection, name: str, version: int | None) -> tuple[Entry, int]:
    row = db.execute(f"{_ENTRIES} WHERE id = ?", (name,)).fetchone()
    if row is None:
        raise Missing(f"There is no draft {name!r}. It may have been published or discarded.")
    entry = Entry(**row)
    if version not in (None, entry.version):
        raise Conflict(
            f"Someone else has changed {entry.name} meanwhile ({entry.what}). Your change was not "
            "made. Look at the draft as it is now, and try again."
        )
    return entry, db.execute("SELECT step FROM drafts WHERE id = ?", (name,)).fetchone()[0]


def _go(db: sqlite3.Connection, name: str, step: int) -> None:
    change = "UPDATE drafts SET step = ?, version = version + 1, changed = ? WHERE id = ?"
    db.execute(change, (step, _now(), name))


def _now() -> str:
    return datetime.now(UTC).isoformat()
