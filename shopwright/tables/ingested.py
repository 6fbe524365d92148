"""A source's tables in typed form, with an account of every row that was read."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.extensions import ExtensionArray

from shopwright.model import BadInput, Note
from shopwright.model.decisions import TABLES as DECIDED
from shopwright.model.decisions import Decisions
from shopwright.model.notes import notes_from_json, notes_to_json
from shopwright.tables.power import Power
from shopwright.tables.schema import FILE, ROW, TABLES, Table

FORMAT = 1


@dataclass(frozen=True)
class Tally:
    """What became of the rows of one file or query: `read` is the sum of the other three."""

    table: str
    source: str
    read: int
    used: int
    filtered: int
    rejected: int
    lacks: str = ""
    """Columns that other files of its source have, and that are blank for its rows."""

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> Tally:
        """Passes over `doubts`, which older files have."""
        return cls(**{each.name: entry[each.name] for each in fields(cls) if each.name in entry})


@dataclass(frozen=True)
class Rejected:
    """A row of a log that cannot be used. `row` counts as a spreadsheet does."""

    table: str
    file: str
    row: int
    reason: str


@dataclass(frozen=True, eq=False)
class Ingested:
    """Frames have every column of their table, typed as `schema.Kind` says, and `_file` and `_row`.

    Times are minutes after the plan's start. Log rows that end after it, and orders received after
    its day, are already filtered out. Without a start, dates count from 1970 and none is too late.
    In `runs`, `kind` is always run, setup or down, and only a run is sure to have a `product`.
    """

    tables: dict[str, pd.DataFrame]
    """Only those that the source has, and never `power`."""
    power: Power | None = None
    ledger: tuple[Tally, ...] = ()
    rejected: tuple[Rejected, ...] = ()
    """Of a Parquet file of power, only the first thousand; the ledger counts them all."""
    needs_start: dict[str, str] = field(default_factory=dict)
    """Where the settings have no start: by table, a file that holds dates."""
    models: dict[str, str] = field(default_factory=dict)
    """Where routings name models: the text of each file in their folder."""
    notes: tuple[Note, ...] = ()
    decisions: Decisions = field(default_factory=Decisions)
    """Without the rush orders that the order book has."""

    def table(self, name: str) -> pd.DataFrame:
        """The frame of a table, empty if the source has none."""
        return self.tables[name] if name in self.tables else typed_frame(TABLES[name], {})

    def save(self, folder: Path) -> None:
        """Writes a Parquet file a table, and `ingested.json`. Parquet power is only referred to."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, frame in self.tables.items():
            frame.to_parquet(folder / f"{name}.parquet", index=False)
        index = {
            "format": FORMAT,
            "tables": list(self.tables),
            "power": self.power.save(folder) if self.power else None,
            "ledger": [asdict(tally) for tally in self.ledger],
            "rejected": [asdict(row) for row in self.rejected],
            "needs_start": self.needs_start,
            "models": self.models,
            "notes": notes_to_json(self.notes),
            "decisions": asdict(self.decisions),
        }
        (folder / "ingested.json").write_text(json.dumps(index, indent=1), "utf-8", newline="\n")

    @classmethod
    def load(cls, folder: Path) -> Ingested:
        index = json.loads((folder / "ingested.json").read_text(encoding="utf-8"))
        if index["format"] != FORMAT:
            raise BadInput(f"{folder} was written by another version. Ingest the source again.")
        return cls(
            {name: pd.read_parquet(folder / f"{name}.parquet") for name in index["tables"]},
            Power.load(folder, index["power"]) if index["power"] else None,
            tuple(map(Tally.from_json, index["ledger"])),
            tuple(Rejected(**row) for row in index["rejected"]),
            index["needs_start"],
            index.get("models", {}),
            notes_from_json(index.get("notes", ())),
            Decisions.of(
                DECIDED[name](**row)
                for name, rows in index.get("decisions", {}).items()
                for row in rows
            ),
        )


def typed_frame(table: Table, values: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
    """A table's frame from lists of values, in which None is blank. Absent columns are blank."""
    size = max(map(len, values.values()), default=0)
    dtypes = {column.name: column.dtype for column in table.columns}
    dtypes |= {FILE: "str", ROW: "Int64"}
    dtypes |= {name: "str" for name in values if name not in dtypes}
    blank = {dtype: _typed([None], dtype).repeat(size) for dtype in set(dtypes.values())}
    return pd.DataFrame(
        {
            name: _typed(values[name], dtype) if name in values else blank[dtype]
            for name, dtype in dtypes.items()
        }
    )


def _typed(values: Sequence[Any], dtype: Any) -> ExtensionArray:
    cells = pd.array(values, dtype=dtype)
    return cells.fillna("") if dtype == "str" and cells.isna().any() else cells
