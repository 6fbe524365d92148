"""The power log, which may be too large for memory and so stays in its files."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from shopwright.model import system

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation


def literal(text: object) -> str:
    """Text as a string of SQL."""
    return "'" + str(text).replace("'", "''") + "'"


@dataclass(frozen=True)
class Scan:
    """A Parquet file, with the SQL that makes samples of its rows."""

    path: Path
    columns: str
    """Gives `machine`, `time` and `kw`."""
    usable: str
    """True, over those three, for the samples to use."""

    @property
    def rows(self) -> str:
        """A query for every row, usable or not, with its number."""
        exact = "".join(f"[{c}]" if c in "*?[" else c for c in str(self.path))
        return (
            f"SELECT {self.columns}, file_row_number + 1 AS number FROM read_parquet("
            f"{literal(exact)}, file_row_number = true, hive_partitioning = false)"
        )


@dataclass(frozen=True, eq=False)
class Power:
    samples: pd.DataFrame
    """Those that came from anything but a plain Parquet file."""
    scans: tuple[Scan, ...] = ()

    def relation(self, connection: DuckDBPyConnection) -> DuckDBPyRelation:
        """The usable samples, unordered and with any repeats: `machine`, `time` (minutes), `kw`."""
        connection.register("power_samples", self.samples[["machine", "time", "kw"]])
        parts = ["SELECT machine::VARCHAR AS machine, time, kw FROM power_samples"]
        parts += [f"SELECT machine, time, kw FROM ({s.rows}) WHERE {s.usable}" for s in self.scans]
        return connection.sql(" UNION ALL ".join(parts))

    def save(self, folder: Path) -> dict[str, Any]:
        """Writes the samples, and returns what `load` needs, which changes when any file does."""
        self.samples.to_parquet(folder / "power.parquet", index=False)
        return {
            "scans": [
                {
                    "path": str(scan.path),
                    "relative": system.relative_path(scan.path, folder.resolve()),
                    "sha256": _digest(scan.path),
                    "columns": scan.columns,
                    "usable": scan.usable,
                }
                for scan in self.scans
            ]
        }

    @classmethod
    def load(cls, folder: Path, index: dict[str, Any]) -> Power:
        """A file that has moved together with the folder is found in its new place."""
        scans = []
        for scan in index["scans"]:
            moved = (folder / scan["relative"]).resolve()
            path = moved if moved.is_file() else Path(scan["path"])
            scans.append(Scan(path, scan["columns"], scan["usable"]))
        return cls(pd.read_parquet(folder / "power.parquet"), tuple(scans))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
