"""Content hashes of files, values and our own code."""

import hashlib
import json
import platform
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import shopwright
from shopwright.model.system import package_folder

LIBRARIES = ("duckdb", "highspy", "numba", "numpy", "ortools", "pandas", "scipy")
"""Those whose release can change a result."""
_LITTER = (".DS_Store", "desktop.ini", "Thumbs.db")


def files_under(folder: Path) -> dict[str, Path]:
    """Every file of a folder and its subfolders, by relative name, but those of file managers."""
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name not in _LITTER]
    paths.sort(key=lambda path: path.parts)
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


def system_name() -> str:
    """Another system may round a last digit otherwise, and so learn or search otherwise."""
    return f"{sys.platform} {platform.machine()}"


@cache
def code_version() -> str:
    """The release, and a hash of the installed source and of the releases of `LIBRARIES`."""
    names = sorted(part.name for part in Path(shopwright.__file__).parent.iterdir())
    sources = [
        path
        for part in map(package_folder, names)  # Some parts are links, which rglob passes over.
        for path in (sorted(part.rglob("*.py")) if part.is_dir() else [part])
        if path.suffix == ".py"
    ]
    digest = value_hash([sources, [version(library) for library in LIBRARIES]])
    return f"{version('shopwright')}+{digest[:12]}"
