"""What a backtest found, and its files."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from shopwright.intake.backtest.calibration import Calibration
from shopwright.model import BadInput
from shopwright.tables.formats.csv_files import read_frame, write_frame

FORMAT = 1
RUNS, SUMMARY = "backtest.csv", "summary.json"
NAMES = ["order", "product", "operation", "machine", "tool", "level", "not_forecast"]


@dataclass(frozen=True, eq=False)
class Backtest:
    runs: pd.DataFrame
    """A row for each date and run."""
    summary: dict[str, Any]

    @property
    def figures(self) -> dict[str, float]:
        """The scores and counts under flat names, such as `hours_learned_median_error`."""
        scores = {
            f"{what}_{forecast}_{name}": figure
            for what in ("hours", "energy")
            for forecast, score in self.summary[what].items()
            for name, figure in score.items()
            if figure is not None
        }
        counts = {f"runs_{name}": count for name, count in self.summary["runs"].items()}
        drift = self.summary["drift"]
        drifted = {"drifted": len(drift["drifted"]), "kw_drifted": len(drift["kw"]["drifted"])}
        fitted = {
            f"{what}_calibration_{name}": figure
            for what, found in self.summary["calibration"].items()
            for name, figure in found.items()
            if figure is not None
        }
        return scores | counts | drifted | fitted

    @property
    def calibration(self) -> Calibration | None:
        """Of the hours, for a plan that starts after the log."""
        found = self.summary["calibration"].get("hours")
        return Calibration(**found) if found else None

    def save(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        write_frame(folder / RUNS, self.runs, float_format="%.9g")
        (folder / SUMMARY).write_text(
            json.dumps(self.summary, indent=1) + "\n", "utf-8", newline="\n"
        )

    @classmethod
    def load(cls, folder: Path) -> Backtest:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["format"] != FORMAT:
            raise BadInput(f"{folder} was written by another version. Run the backtest again.")
        summary = {
            "calibration": {},
            "uncalibrated_coverage": {},
        } | summary  # Older ones lack these.
        summary["drift"].setdefault("kw", {"tested": 0, "drifted": []})
        names = ["date", "start", "end", *NAMES]
        runs = read_frame(folder / RUNS, names)
        return cls(runs.fillna(dict.fromkeys(names, "")), summary)
