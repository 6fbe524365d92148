"""Content hashes of files, values and our own code."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

import shopwright

LIBRARIES = ("duckdb", "highspy", "numba", "numpy", "ortools", "pandas", "scipy")
"""Those whose release can change a result."""


def files_under(folder: Path) -> dict[str, Path]:
    """Every file of a folder and its subfolders, by relative name."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in paths}


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_hashes(folder: Path) -> dict[str, str]:
    return {name: file_hash(path) for name, path in files_under(folder).items()}


def value_hash(value: object) -> str:
    """Of anything that JSON can hold. A path stands for its content, wherever it lies."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=_content).encode()).hexdigest()


def _content(value: object) -> object:
    if isinstance(value, Path):
        return file_hashes(value) if value.is_dir() else file_hash(value)
    return str(value)


@cache
def code_version() -> str:
    """The release, and a hash of the installed source and of the releases of `LIBRARIES`."""
    package = Path(shopwright.__file__).parent
    sources = [
        path
        for part in sorted(package.iterdir())  # Some parts are links, which rglob passes over.
        for path in (sorted(part.rglob("*.py")) if part.is_dir() else [part])
        if path.suffix == ".py"
    ]
    digest = value_hash([sources, [version(library) for library in LIBRARIES]])
    return f"{version('shopwright')}+{digest[:12]}"
