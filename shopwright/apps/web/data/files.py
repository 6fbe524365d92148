"""Uploads. A file enters `data/raw/` only once it has been read, and none is ever deleted."""

import re
import unicodedata
from pathlib import Path, PurePosixPath
from typing import Literal

from shopwright.apps.web.data.changes import changing
from shopwright.apps.web.data.schema import Stored
from shopwright.apps.web.data.unpacking import unpacks_to_over
from shopwright.apps.web.errors import Conflict, Missing, Unfit
from shopwright.intake.onboarding.exports import RAW, raw_files
from shopwright.intake.onboarding.file_uses import file_uses, mapped_sources, unmatched_globs
from shopwright.intake.onboarding.raw_folder import KINDS, is_free, is_same, numbered
from shopwright.intake.onboarding.sheet_samples import read_parts
from shopwright.intake.onboarding.upload_trial import fault_of_upload
from shopwright.model import BadInput
from shopwright.tables.formats.files import SUFFIXES

MOST_BYTES, MOST_UNPACKED_BYTES = 50_000_000, 300_000_000
LONGEST_NAME = 150
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *\.", re.IGNORECASE)
"""Windows takes such a name for a device, whatever its ending."""
Existing = Literal["refuse", "replace", "keep"]


def safe_name(name: str) -> str:
    """The name without what a shell, a glob or another system would read as more than letters."""
    if re.search(r"[/\\]", name):
        raise BadInput(f"{name!r} names a folder. Give the file's name alone.")
    path = PurePosixPath(
        re.sub(r"[^\w .,()+-]", "_", unicodedata.normalize("NFC", name)).strip(" .-")
    )
    if path.suffix.lower() not in SUFFIXES:
        raise BadInput(f"{name!r} is not a table. Upload a file that ends in {KINDS}.")
    if len(path.name.encode()) > LONGEST_NAME:
        raise BadInput(f"A file's name may have {LONGEST_NAME} characters. Shorten it.")
    return f"_{path.name}" if _DEVICE.match(path.name) else path.name


def take_in(plant: Path, upload: Path, existing: Existing, anyway: bool = False) -> Stored:
    """Moves an upload, which bears its safe name, among the exports.

    Unless it is wanted `anyway`, it is refused if a source would read it and could not.
    """
    if unpacks_to_over(upload, MOST_UNPACKED_BYTES):
        raise BadInput(
            f"{upload.name} unpacks to over the limit of {MOST_UNPACKED_BYTES // 10**6} MB for an "
            "upload. Copy it into data/raw/, or upload a part of it."
        )
    read_parts(upload, upload.name)
    with changing(plant, None) as entry:
        target, former = _place(plant, upload.name), None
        if is_same(upload, target):
            return _stored(plant, _name(plant, target))
        if not is_free(target) and existing == "refuse":
            raise Conflict(f"{_name(plant, target)} exists. Replace it, or keep both.")
        if existing == "keep":
            target = next(filter(is_free, numbered(target)))
        name = _name(plant, target)
        if not anyway and (fault := fault_of_upload(plant, upload, name)):
            raise Unfit(f"{upload.name} was not added, since a source could not read it. {fault}")
        if not is_free(target):
            former = entry.put_away(plant, name)
        entry.add(plant, upload, name)
        entry.title = f"{'Replaced' if former else 'Added'} {target.name}."
        return _stored(plant, name, former)


def put_away(plant: Path, name: str) -> Stored:
    with changing(plant, None, f"Put {PurePosixPath(name).name} away.") as entry:
        if name not in raw_files(plant):
            raise Missing(f"{name!r} is not among the plant's exports.")
        unmatched = unmatched_globs(plant)
        former = entry.put_away(plant, name)
        if lost := unmatched_globs(plant) - unmatched:
            raise BadInput(f"{min(lost)[0]} is read from {name}. Remove that source first.")
        return Stored(name=name, former=former)


def _stored(plant: Path, name: str, former: str | None = None) -> Stored:
    tables = dict.fromkeys(use.table for use in file_uses(plant) if name in use.files)
    return Stored(name=name, former=former, tables=list(tables))


def _place(plant: Path, name: str) -> Path:
    """Where its namesake is, or where a source would read it, or else at the top."""
    present = raw_files(plant)
    namesakes = [each for each in present if PurePosixPath(each).name.lower() == name.lower()]
    if len(namesakes) == 1:
        return plant / namesakes[0]
    globs = [
        PurePosixPath(g) for each in mapped_sources(plant).values() for s in each for g in s.files
    ]
    folders = {
        g.parent for g in globs if not g.name.startswith("*") and PurePosixPath(name).match(g.name)
    }
    folders &= {PurePosixPath(each).parent for each in present}
    return plant / (folders.pop() if len(folders) == 1 else RAW) / name


def _name(plant: Path, path: Path) -> str:
    return path.relative_to(plant).as_posix()
