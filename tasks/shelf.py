"""The folders that a plant has issued, such as `plans/<run>/`. Each appears whole or not at all."""

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from shopwright.model import BadInput
from shopwright.tasks.layout import STATE, locate_plant
from shopwright.tasks.locks import turn
from shopwright.tasks.record import RECORD, Record

LATEST = "latest"
PREVIOUS = "previous"
FRONTS = "fronts"


@dataclass(frozen=True)
class Shelf:
    plant: Path
    name: str = "plans"

    @property
    def folder(self) -> Path:
        return self.plant / self.name

    def issue(self, draft: Path, run: str) -> Path:
        """Moves a finished folder onto the shelf, then points `latest` at it."""
        incoming, issued = self.folder / ".incoming", self.folder / run
        with turn(self.plant / STATE / "issue.lock"):
            self.folder.mkdir(exist_ok=True)
            _remove(incoming)
            try:
                shutil.move(draft, incoming)  # A copy, if the shelf is on another disk.
                for path in [*incoming.rglob("*"), incoming]:
                    _flush(path)
                incoming.rename(issued)
                self._point_latest_at(run)
            finally:
                _remove(incoming)
        return issued

    def _point_latest_at(self, run: str) -> None:
        latest, link, old = (self.folder / name for name in (LATEST, ".next", ".old"))
        _remove(link)
        _remove(old)
        link.symlink_to(run, target_is_directory=True)
        if (
            latest.is_dir() and not latest.is_symlink()
        ):  # Some ways of copying turn links into folders.
            latest.rename(old)
        link.replace(latest)
        _flush(self.folder)
        _remove(old)

    def latest(self) -> Path | None:
        link = self.folder / LATEST
        if link.is_symlink() and (target := self.folder / link.readlink().name).is_dir():
            return target
        return max(self.runs(), default=None)  # A copy of the plant lost or flattened the link.

    def find(self, run: str) -> Path:
        """By name or a part of it, by path, by MLflow run id, or as `latest` or `previous`."""
        name = Path(run).name
        if name in (LATEST, PREVIOUS):
            return self._recent(name)
        if name and not name.startswith(".") and (self.folder / name).is_dir():
            return self.folder / name
        runs, found = self.runs(), self.matches(name)
        if len(found) == 1:
            return found[0]
        if found:
            raise BadInput(
                f"{len(found)} runs match {run!r}. Give more of the name: {_few(found)}."
            )
        known = f"The newest are {_few(runs)}." if runs else "It has none yet: check --plant."
        raise BadInput(f"There is no run {run!r} in {self.folder}. {known}")

    def matches(self, name: str) -> list[Path]:
        runs = self.runs()
        found = [each for each in runs if name and name in each.name]
        return found or [each for each in runs if _has_mlflow_id(each, name)]

    def _recent(self, which: str) -> Path:
        latest = self.latest()
        if latest is None:
            raise BadInput(f"{self.folder} holds no run. Check --plant, or run `shopwright run`.")
        if which == LATEST:
            return latest
        if (previous := Record.read(latest).previous) is None:
            raise BadInput(f"Run {latest.name} is the plant's first, so there is no previous one.")
        return self.find(previous)

    def runs(self) -> list[Path]:
        return sorted(self.folder.glob("[0-9]" * 8 + "-*/"))


def find_run(plant: Path, run: str) -> Path:
    """The folder of an issued plan, or else of a front. A path says itself where to look."""
    path = Path(run)
    for shelf in (path.absolute().parent, plant / path.parent) if len(path.parts) > 1 else ():
        if shelf.name in ("plans", FRONTS) and shelf.is_dir():
            return Shelf(locate_plant(shelf.parent), shelf.name).find(run)
    plans, fronts = Shelf(locate_plant(plant)), Shelf(locate_plant(plant), FRONTS)
    try:
        return plans.find(run)
    except BadInput:
        if path.name not in (LATEST, PREVIOUS) and not plans.matches(path.name):
            with suppress(BadInput):
                return fronts.find(run)
        raise


def _has_mlflow_id(run: Path, name: str) -> bool:
    record = run / RECORD
    return record.is_file() and f'"mlflow_run": "{name}"' in record.read_text(errors="replace")


def _few(runs: list[Path]) -> str:
    return ", ".join(run.name for run in runs[-3:])


def _flush(path: Path) -> None:
    """Makes a file or a folder's listing survive a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
