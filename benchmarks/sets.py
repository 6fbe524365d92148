"""The public benchmark sets: their instances, best known values and published peers.

A folder of them has `bounds.csv` for the classic shops, and `rich_bounds.csv` for the rest.
"""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks import readers
from shopwright.model import Plant


@dataclass(frozen=True)
class Kind:
    read: Callable[[Path], Plant]
    seconds: float = 10.0
    """The time at which the set's target is stated."""
    published_peer: str = ""
    as_published: Callable[[float], float] = float
    """From the plant's objective to the terms of the best known value."""


SETS = {
    "classic": Kind(readers.job_shop),
    "nights": Kind(readers.nights, as_published=readers.open_minutes),
    "tardiness": Kind(readers.tardiness),
    "hybrid": Kind(readers.hybrid, published_peer="CP Optimizer, 1 h"),
    "workers": Kind(readers.workers),
    "assembly": Kind(readers.assembly),
    "large": Kind(readers.job_shop, 60.0, "OptalCP, 600 s"),
    "ovens": Kind(readers.ovens, 30.0),
    "nowait": Kind(readers.no_wait, published_peer="CP Optimizer, 1 h"),
}


@dataclass(frozen=True)
class Instance:
    kind: Kind
    path: Path
    best_known: float
    published: float | None = None
    """What the set's published peer reached."""

    @property
    def name(self) -> str:
        return self.path.name.partition(".")[0]

    def plant(self) -> Plant:
        """It has the one objective that `best_known` is a value of."""
        return self.kind.read(self.path)

    def gap(self, figure: float) -> float:
        """The share by which a value of the plant's objective is above the best known."""
        return self.kind.as_published(figure) / self.best_known - 1


def instances(folder: Path, name: str) -> list[Instance]:
    """Those of the set with that name."""
    kind = SETS[name]
    if name in ("classic", "nights"):
        rows = _rows(folder / "bounds.csv")
        return [Instance(kind, folder / row["file"], float(row["best_known"])) for row in rows]
    return [
        Instance(
            kind,
            folder / name / row["instance"],
            float(row["best_known"]),
            float(row["published_peer"]) if row["published_peer"] else None,
        )
        for row in _rows(folder / "rich_bounds.csv")
        if row["set"] == name
    ]


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
