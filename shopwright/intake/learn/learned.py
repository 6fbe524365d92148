"""What the logs have taught, and its files."""

from __future__ import annotations

import json
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from shopwright.model import BadInput, Note
from shopwright.model.notes import notes_from_json, notes_to_json
from shopwright.tables import Rejected, Tally
from shopwright.tables.formats.csv_files import write_frame
from shopwright.tables.schema import FILE, OUTCOMES, ROW

FORMAT = 1
_FIRST = ("product", "step", "machine", "minutes_each", "kw", "spread", "hours", "level")


@dataclass(frozen=True, eq=False)
class Learned:
    routings: pd.DataFrame
    """Typed and learned routings, with the evidence for the learned ones."""
    made: pd.DataFrame
    """By `order`, `product` and `step`: `done`, `scrap`, `started` and `ended`."""
    ledger: tuple[Tally, ...]
    """Every row of every source, with the learner's verdicts counted in."""
    rejected: tuple[Rejected, ...]
    """The readers' and the learner's. Row 0 stands for a number of power samples."""
    efficiency: float | None
    """Good output as a share of what master data promises."""
    notes: tuple[Note, ...] = ()
    """The readers' and the learner's."""

    @property
    def evidence(self) -> pd.DataFrame:
        """The routings for people to read, without the columns that say nothing."""
        table = self.routings.drop(columns=[FILE, ROW])
        for name in table.columns[table.columns.str.endswith(OUTCOMES)]:
            outcomes, column = table.pop(name).fillna(""), name.removesuffix(OUTCOMES)
            table[column] = table[column].astype(object).mask(outcomes != "", outcomes)
        filled = (table.notna() & (table.astype(object) != "")).any()
        return table[[*_FIRST, *(name for name in table.columns[filled] if name not in _FIRST)]]

    @property
    def summary(self) -> dict[str, Any]:
        counts = ("read", "used", "filtered", "rejected")
        return {
            "format": FORMAT,
            "routings": len(self.routings),
            "products": self.routings["product"].nunique(),
            "machines": self.routings["machine"].nunique(),
            "levels": self.routings["level"].value_counts().sort_index().to_dict(),
            "hours": round(float(self.routings["hours"].sum()), 2),
            "efficiency": self.efficiency,
            "rows": {name: sum(getattr(row, name) for row in self.ledger) for name in counts},
            "ledger": [asdict(tally) for tally in self.ledger],
            "notes": notes_to_json(self.notes),
        }

    def save(self, folder: Path) -> None:
        """Writes routings.csv, rejected.csv and summary.json, and in `typed/` what `load` reads."""
        (folder / "typed").mkdir(parents=True, exist_ok=True)
        columns = [field.name for field in fields(Rejected)]
        rejected = pd.DataFrame(map(astuple, self.rejected), columns=columns)
        write_frame(folder / "routings.csv", self.evidence)
        write_frame(folder / "rejected.csv", rejected)
        (folder / "summary.json").write_text(
            json.dumps(self.summary, indent=1), "utf-8", newline="\n"
        )
        frames = {"routings": self.routings, "made": self.made, "rejected": rejected}
        for name, frame in frames.items():
            frame.to_parquet(folder / "typed" / f"{name}.parquet", index=False)

    @classmethod
    def load(cls, folder: Path) -> Learned:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        if summary["format"] != FORMAT:
            raise BadInput(f"{folder} was written by another version. Learn the plant again.")
        routings, made, rejected = (
            pd.read_parquet(folder / "typed" / f"{name}.parquet")
            for name in ("routings", "made", "rejected")
        )
        return cls(
            routings,
            made,
            tuple(map(Tally.from_json, summary["ledger"])),
            tuple(Rejected(*row) for row in rejected.itertuples(index=False)),
            summary["efficiency"],
            notes_from_json(summary.get("notes", ())),
        )
