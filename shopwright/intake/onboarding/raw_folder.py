"""Brings files into a plant's `data/raw/`, where none is ever overwritten."""

import filecmp
import glob
import shutil
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from shopwright.intake.onboarding.exports import RAW
from shopwright.model import BadInput
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.files import SUFFIXES, is_data
from shopwright.tables.formats.text import check_size

KINDS = ", ".join(SUFFIXES)


def find_files(given: Sequence[Path]) -> tuple[dict[Path, Path], list[Path]]:
    """The tables that the names, globs and folders stand for, each with its place under
    `data/raw/`, and the files of other kinds."""
    paths = [path for each in given for path in _expanded(each)]
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_dir():
            top = Path() if len(paths) == 1 else Path(path.resolve().name)
            inside = (file.relative_to(path) for file in sorted(path.rglob("*")) if is_data(file))
            shown = (name for name in inside if not any(p.startswith(".") for p in name.parts))
            found |= {path / name: top / name for name in shown}
        elif is_data(path):
            found[path] = Path(path.name)
    tables = {path: place for path, place in found.items() if path.suffix.lower() in SUFFIXES}
    if not tables:
        raise BadInput(
            f"{', '.join(map(str, given))} holds no table. Name files ending in {KINDS}."
        )
    for path in tables:
        check_size(path, str(path))
    return tables, [path for path in found if path not in tables]


def copy_in(plant: Path, file: Path, place: Path) -> str:
    """Gives the file's name in the plant. One of other content that has its name keeps it."""
    raw = (plant / RAW).resolve()
    if file.parent.resolve().is_relative_to(raw):
        return f"{RAW}/{(file.parent.resolve() / file.name).relative_to(raw).as_posix()}"
    target = next(path for path in numbered(raw / place) if is_free(path) or is_same(file, path))
    if is_free(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as draft:
            shutil.copyfile(file, draft)
            shutil.copystat(file, draft)
    return f"{RAW}/{target.relative_to(raw).as_posix()}"


def numbered(path: Path) -> Iterator[Path]:
    """`orders.csv`, `orders-2.csv`, and so on."""
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def is_free(path: Path) -> bool:
    return not (path.exists() or path.is_symlink())


def is_same(one: Path, other: Path) -> bool:
    return other.is_file() and filecmp.cmp(one, other, shallow=False)


def _expanded(given: Path) -> list[Path]:
    """Some shells pass a glob on as it is."""
    names = [given] if given.exists() else sorted(glob.glob(str(given), recursive=True))  # noqa: PTH207
    if not names:
        raise BadInput(f"{given} does not exist. Name files, or a folder of them.")
    return list(map(Path, names))
