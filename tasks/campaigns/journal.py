"""The outcomes of a plant's trials, in SQLite, which survives a kill at any moment."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path

from shopwright.model import BadInput
from shopwright.tasks.campaigns.trials import Entry, Outcome, Trial

FORMAT = 1

_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS trials (key TEXT PRIMARY KEY, outcome TEXT, mlflow_run TEXT);
CREATE TABLE IF NOT EXISTS campaigns (name TEXT PRIMARY KEY, began TEXT);
PRAGMA user_version = {FORMAT};
"""


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def began(self, campaign: str, *, anew: bool = False) -> datetime:
        """When the campaign first ran, which may be now."""
        insert = f"INSERT OR {'REPLACE' if anew else 'IGNORE'} INTO campaigns VALUES (?, ?)"
        with self._database:
            self._database.execute(insert, [campaign, datetime.now(UTC).isoformat()])
        rows = self._database.execute("SELECT began FROM campaigns WHERE name = ?", [campaign])
        return datetime.fromisoformat(rows.fetchone()[0])

    def find(self, trial: Trial) -> Entry | None:
        query = "SELECT outcome, mlflow_run FROM trials WHERE key = ?"
        if (row := self._database.execute(query, [trial.key]).fetchone()) is None:
            return None
        kept = Outcome(**json.loads(row[0]))
        trace = tuple((seconds, figure) for seconds, figure in kept.trace)
        return Entry(trial, replace(kept, goal=tuple(kept.goal), trace=trace), row[1])

    def write(self, entries: Sequence[Entry]) -> None:
        rows = [(e.trial.key, json.dumps(asdict(e.outcome)), e.mlflow_run) for e in entries]
        with self._database:
            self._database.executemany("INSERT OR REPLACE INTO trials VALUES (?, ?, ?)", rows)

    def forget(self, trials: Iterable[Trial]) -> None:
        with self._database:
            self._database.executemany(
                "DELETE FROM trials WHERE key = ?", [[t.key] for t in trials]
            )


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with closing(sqlite3.connect(path, timeout=60)) as database:
        try:
            if (found := database.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise BadInput(f"{path} has format {found}. It needs a newer shopwright.")
            database.executescript(_SCHEMA)
        except sqlite3.DatabaseError as error:
            raise BadInput(
                f"{path} cannot be used: {error}. Restore it, or delete it to run all trials again."
            ) from error
        yield Journal(database)
