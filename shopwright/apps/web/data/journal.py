"""A record of what the Data page has changed, by which each change can be undone."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from shopwright.intake.onboarding.raw_folder import is_free, numbered
from shopwright.intake.onboarding.sources_file import document
from shopwright.tables.atomic import replacing
from shopwright.tables.layout import locate
from shopwright.tasks.layout import STATE

FORMER = "data/former"
MOST_ENTRIES = 50


class _Stored(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")


class Edit(_Stored):
    """A document's content, which is None where it does not exist."""

    name: str
    before: bytes | None
    after: bytes | None


class Move(_Stored):
    origin: str | None
    """None for an upload."""
    target: str
    stamp: tuple[int, int]
    """The file's size and time, by which it is known to be the same later."""


class Entry(_Stored):
    """One change. Files are named from the plant's folder."""

    format: Literal[1] = 1
    id: int = 0
    title: str = ""
    """What was done, as a sentence."""
    made: datetime = Field(default_factory=lambda: datetime.now(UTC))
    edits: list[Edit] = []
    moves: list[Move] = []

    def add(self, plant: Path, upload: Path, name: str) -> None:
        """Moves an upload into the plant."""
        (plant / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(plant / name) as draft:  # data/raw/ may be on another disk.
            shutil.move(upload, draft)
        self.moves.append(Move(origin=None, target=name, stamp=_stamp(plant / name)))

    def move(self, plant: Path, origin: str, target: str) -> None:
        (plant / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(plant / origin, plant / target)
        self.moves.append(Move(origin=origin, target=target, stamp=_stamp(plant / target)))

    def put_away(self, plant: Path, name: str) -> str:
        """Moves a file to `data/former/`, and gives its name there."""
        free = next(filter(is_free, numbered(plant / FORMER / Path(name).name)))
        self.move(plant, name, former := free.relative_to(plant).as_posix())
        return former

    def note_edits(self, plant: Path, before: dict[str, bytes | None]) -> None:
        """`before` is what `documents` gave when the change began."""
        self.edits = [
            Edit(name=name, before=before.get(name), after=content)
            for name, content in documents(plant).items()
            if content != before.get(name)
        ]

    def obstacle(self, plant: Path) -> str | None:
        """A file that is no longer as this change left it."""
        for edit in self.edits:
            if _content(plant / edit.name) != edit.after:
                return edit.name
        targets = {move.target for move in self.moves}
        for move in self.moves:
            if is_free(plant / move.target) or _stamp(plant / move.target) != move.stamp:
                return move.target
            if move.origin and move.origin not in targets and not is_free(plant / move.origin):
                return move.origin
        return None

    def revert(self, plant: Path, into: "Entry") -> None:
        """Restores the documents and files. An upload is put away. `into` records the moves."""
        for move in reversed(self.moves):
            if move.origin:
                into.move(plant, move.target, move.origin)
            else:
                into.put_away(plant, move.target)
        for edit in self.edits:
            if edit.before is None:
                (plant / edit.name).unlink(missing_ok=True)
            else:
                with replacing((plant / edit.name).resolve()) as draft:
                    draft.write_bytes(edit.before)


def documents(plant: Path) -> dict[str, bytes | None]:
    """The content of the mapping, the settings and the overrides, by their names."""
    paths = (
        document(plant, "sources"),
        document(plant, "plan"),
        locate(plant).tables / "overrides.csv",
    )
    return {path.relative_to(plant).as_posix(): _content(path) for path in paths}


def entries(plant: Path) -> list[Entry]:
    """The newest first. A damaged one only cannot be undone."""
    found = []
    for path in _folder(plant).glob("[0-9]*.json"):
        with suppress(ValidationError, FileNotFoundError):
            found.append(Entry.model_validate_json(path.read_bytes()))
    return sorted(found, key=lambda entry: -entry.id)


def record(plant: Path, entry: Entry) -> None:
    """Its id is its time in milliseconds, so that a page left open never undoes another change."""
    earlier = entries(plant)
    entry.id = max(int(entry.made.timestamp() * 1000), earlier[0].id + 1 if earlier else 0)
    _folder(plant).mkdir(parents=True, exist_ok=True)
    with replacing(_folder(plant) / f"{entry.id}.json") as draft:
        draft.write_text(entry.model_dump_json(), "utf-8", newline="\n")
    for old in earlier[MOST_ENTRIES - 1 :]:
        forget(plant, old)


def forget(plant: Path, entry: Entry) -> None:
    (_folder(plant) / f"{entry.id}.json").unlink(missing_ok=True)


def _folder(plant: Path) -> Path:
    return plant / STATE / "data-changes"


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _stamp(path: Path) -> tuple[int, int]:
    status = path.lstat()
    return status.st_size, status.st_mtime_ns
