"""Keeps what was built in the source's own folder, until its model or the code changes."""

import json
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile

from pydantic import TypeAdapter

from shopwright.model.budget import Listener
from shopwright.solvers.levels.building import build
from shopwright.solvers.levels.requests import Ask, Built

FOLDER = ".shopwright/built"
KEPT = 1000
CODE = (
    "solvers/levels/*.py",
    "solvers/recipes/*.py",
    "solvers/cells/*.py",
    "evaluate/pareto.py",
    "model/procedures.py",
)
LIBRARIES = ("shopwright", "numba", "numpy", "scipy")


@dataclass(frozen=True)
class Library:
    root: Path
    """The source's folder. If it cannot be written to, nothing is kept."""

    def get(self, ask: Ask) -> Built:
        return self.find(ask) or self.make(ask)

    def find(self, ask: Ask) -> Built | None:
        """A file that is not just as it was written counts as absent."""
        path = self._path(ask)
        with suppress(OSError, ValueError):
            seal, content = path.read_bytes().split(b"\n", 1)
            if seal == _seal(path, content):
                return TypeAdapter(Built).validate_json(content)
        return None

    def make(self, ask: Ask, listener: Listener | None = None) -> Built:
        built, path = build(ask, listener), self._path(ask)
        content = TypeAdapter(Built).dump_json(built)
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with NamedTemporaryFile(dir=path.parent, delete=False) as scratch:
                scratch.write(_seal(path, content) + b"\n" + content)
            Path(scratch.name).replace(path)
            for old in sorted(path.parent.iterdir(), key=lambda p: p.stat().st_mtime)[:-KEPT]:
                old.unlink()
        return built

    def _path(self, ask: Ask) -> Path:
        key = json.dumps([_code(), astuple(ask)])
        return self.root / FOLDER / sha256(key.encode()).hexdigest()[:32]


def _seal(path: Path, content: bytes) -> bytes:
    return sha256(path.name.encode() + content).hexdigest().encode()


@cache
def _code() -> list[str]:
    package = Path(__file__).parents[2]
    sources = b"".join(path.read_bytes() for glob in CODE for path in sorted(package.glob(glob)))
    return [sha256(sources).hexdigest(), *map(version, LIBRARIES)]
