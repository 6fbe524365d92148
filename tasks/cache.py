"""Keeps what a stage wrote, under a hash of its inputs, its parameters and the code."""

import json
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from shopwright.tasks.hashing import code_version, file_hashes, value_hash

KEPT = 3
"""Results kept of each stage."""


@dataclass(frozen=True)
class StageCache:
    folder: Path

    def find(self, stage: str, inputs: object) -> Path | None:
        """The stage's folder for these inputs, if it is there and just as it was written."""
        entry = self._entry(stage, inputs)
        try:
            written = json.loads((entry / "files.json").read_bytes())
        except (OSError, ValueError):
            return None
        if written != file_hashes(entry / "out"):
            return None
        os.utime(entry)
        return entry / "out"

    def make(self, stage: str, inputs: object, write: Callable[[Path], object]) -> Path:
        """Has `write` fill an empty folder. It counts only once its list of files stands by it."""
        entry = self._entry(stage, inputs)
        shutil.rmtree(entry, ignore_errors=True)
        by_age = sorted(entry.parent.glob("*"), key=lambda each: each.stat().st_mtime)
        for old in by_age[: 1 - KEPT]:
            shutil.rmtree(old)
        (entry / "out").mkdir(parents=True)
        try:
            write(entry / "out")
            (entry / "files.json").write_text(
                json.dumps(file_hashes(entry / "out")), "utf-8", newline="\n"
            )
        except BaseException:
            shutil.rmtree(entry, ignore_errors=True)
            raise
        return entry / "out"

    def forget(self, out: Path) -> None:
        """Bars a folder that `make` gave from being reused."""
        (out.parent / "files.json").unlink()

    def _entry(self, stage: str, inputs: object) -> Path:
        return self.folder / stage / value_hash([code_version(), inputs])[:24]
