"""Writes all the targets of a plant, or none of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from shopwright.model import BadInput
from shopwright.tables.exporting.cells import Batch
from shopwright.tables.exporting.files import content_of, escape_warning, put_in_place
from shopwright.tables.exporting.outcome import Outcome
from shopwright.tables.exporting.targets import DOCUMENT
from shopwright.tables.ingesting import input_files

FOLDER = "exports"
"""The only folder of a plant that exports are written to."""


def send(batches: Sequence[Batch], plant: Path, zone: str, *, dry: bool = False) -> list[Outcome]:
    """The database commits last, and the files are put back if it cannot. Raises `BadInput`."""
    outcomes: list[Outcome] = []
    contents: dict[Path, bytes] = {}
    for path, own in _by_file(batches, plant).items():
        content = content_of(own)
        with _explained(own[0].target.place):
            changed = not (path.exists() and path.read_bytes() == content)
        contents |= {path: content} if changed else {}
        outcomes += [
            Outcome(each, len(each.rows) * changed, 0, changed, escape_warning(each))
            for each in own
        ]
    if tables := [batch for batch in batches if batch.target.url]:
        return outcomes + _with_tables(tables, {} if dry else contents, plant, zone, dry)
    with _placed({} if dry else contents, plant):
        return outcomes


def _with_tables(
    batches: Sequence[Batch], contents: Mapping[Path, bytes], plant: Path, zone: str, dry: bool
) -> list[Outcome]:
    from shopwright.tables.exporting.database import TableWriter, connected

    places = [batch.target.place for batch in batches]
    for target in (batch.target for batch in batches if batch.target.replace):
        if places.count(target.place) > 1:
            raise BadInput(f"{DOCUMENT} replaces {target.place}, and names it again. Keep one.")
    with connected(batches[0].target.url or "", plant, zone, dry=dry) as connection:
        outcomes = [TableWriter(connection, batch, dry=dry).write() for batch in batches]
        with _placed(contents, plant):
            connection.commit()
    return outcomes


def _by_file(batches: Sequence[Batch], plant: Path) -> dict[Path, list[Batch]]:
    inputs: set[Path] = set()
    with suppress(BadInput):  # What cannot be planned tonight may still be sent.
        inputs = {path.resolve() for path in input_files(plant)}
    found = defaultdict(list)
    for batch in batches:
        if batch.target.file:
            found[_path(batch.target.file, plant.resolve(), inputs)].append(batch)
    return found


def _path(file: str, plant: Path, inputs: set[Path]) -> Path:
    path, place = (plant / file).resolve(), f"{DOCUMENT}, {file}"
    ours = path.is_relative_to(plant / FOLDER)
    if path in inputs:
        raise BadInput(f"{place}: the plant reads this file. Name another.")
    if path.is_relative_to(plant) and not ours:
        raise BadInput(f"{place}: name a file in {FOLDER}/, or outside the plant's folder.")
    if not (ours or path.parent.is_dir()):
        raise BadInput(f"{place}: its folder does not exist. Make it, or mount the share.")
    return path


@contextmanager
def _placed(contents: Mapping[Path, bytes], plant: Path) -> Iterator[None]:
    with _explained("A file"):
        for path in contents:
            if path.is_relative_to(plant.resolve()):
                path.parent.mkdir(parents=True, exist_ok=True)
        with put_in_place(contents):
            yield


@contextmanager
def _explained(place: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(
            f"{error.filename2 or error.filename or place} cannot be written: {error.strerror}. "
            "Close it in other programs, and check its permissions and the disk's free space."
        ) from None
