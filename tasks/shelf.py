"""The folders that a plant has issued, such as `plans/<run>/`. Each appears whole or not at all."""

import logging
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from shopwright.model import BadInput, system
from shopwright.tasks.layout import STATE, locate_plant
from shopwright.tasks.locks import turn
from shopwright.tasks.record import RECORD, Record

LATEST = "latest"
PREVIOUS = "previous"
FRONTS = "fronts"

log = logging.getLogger(__name__)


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
            system.remove(incoming)
            try:
                shutil.move(draft, incoming)  # A copy, if the shelf is on another disk.
                for path in [*incoming.rglob("*"), incoming]:
                    system.flush(path)
                system.replace(incoming, issued)
            finally:
                system.remove(incoming)
            try:
                self._point_latest_at(issued)
            except PermissionError:
                log.warning(
                    "%s is issued, but %s could not be renewed. Close the files that are open in "
                    "it, and the next run renews it.",
                    issued,
                    self.folder / LATEST,
                )
        return issued

    def _point_latest_at(self, issued: Path) -> None:
        latest, new, old = (self.folder / name for name in (LATEST, ".next", ".old"))
        system.remove(new)
        system.remove(old)
        system.mirror_folder(issued, new)
        try:
            new.replace(latest)
        except OSError:  # Only a symbolic link can be replaced at one stroke.
            if os.path.lexists(latest):
                system.replace(latest, old)
            system.replace(new, latest)
        system.flush(self.folder)
        system.remove(old)

    def latest(self) -> Path | None:
        target = system.link_target(self.folder / LATEST)
        if target and (self.folder / target.name).is_dir():
            return self.folder / target.name
        return max(self.runs(), default=None)  # `latest` is a copy, or was lost.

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
    return record.is_file() and f'"mlflow_run": "{name}"' in record.read_text(
        "utf-8", errors="replace"
    )


def _few(runs: list[Path]) -> str:
    return ", ".join(run.name for run in runs[-3:])
