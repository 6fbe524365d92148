"""Where the parts of a SOURCE lie."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from shopwright.model import BadInput
from shopwright.tables.formats.notations import read_yaml
from shopwright.tables.parsing.near_misses import misspelt

if TYPE_CHECKING:
    from pandas import DataFrame

Frames = Mapping[str, "DataFrame"]
"""Tables in memory, by name."""

REPORTED = {name: f"floor/{name}.csv" for name in ("runs", "downtime", "progress")}
STARTS = "floor/starts.csv"
"""Rows of `progress` with the starts that the last plan gave to work of a fixed length."""
PROPOSED = "floor/proposals.csv"
"""Rows of `orders`: those that the last plan proposed."""
PROMISED = "board/orders.csv"
"""Rush orders that a planner has kept. Each gives way to an order of its name in the book."""


@dataclass(frozen=True)
class Layout:
    root: Path
    """Files are named, and globs matched, from this folder."""
    tables: Path
    """The folder of typed tables, or the workbook."""
    params: Path | None
    """The folder of `plan.yaml` and `sources.yaml`."""
    frames: Frames | None = None
    """Where set, these are all the tables."""

    def document(self, stem: str) -> Path | None:
        """`plan.yaml` or `sources.yaml`, if it is there."""
        if self.params is None:
            return None
        names = (f"{stem}.yaml", f"{stem}.yml")
        return next((p for p in sorted(self.params.iterdir()) if p.name.lower() in names), None)

    def reported(self, table: str) -> Path:
        """The rows that are made of the reports from operators' terminals."""
        return self.tables / REPORTED[table]

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


def refuse_misnamed(layout: Layout, stem: str, keys: Collection[str]) -> None:
    """Refuses a file that has only the keys of an absent document, and nearly its name."""
    for path in sorted(layout.params.iterdir()) if layout.params else ():
        name, *endings = path.name.lower().split(".")
        content = {}
        if endings[:1] in (["yaml"], ["yml"]) and set(endings[1:]) <= {"txt", "yaml"}:
            with suppress(BadInput):
                content = read_yaml(path) if misspelt(name, [stem]) else {}
        if content and content.keys() <= {"format", *keys}:
            raise BadInput(
                f"{layout.name(path)} is not read. Did you mean '{stem}.yaml'? Rename or move it."
            )


def locate(source: Path | str | Frames) -> Layout:
    """The layout of a plant folder, a folder of tables, or a single file.

    Frames are like the sheets of a workbook in the current folder, which may have `models/`.
    """
    if isinstance(source, Mapping):
        return Layout(Path(), Path("<frames>"), None, source)
    if not isinstance(source, str | PathLike):
        raise BadInput(
            f"A {type(source).__name__} is not a plant. Give a path, or DataFrames by table: "
            '{"orders": orders, "routings": routings}.'
        )
    path = Path(source)
    if not path.exists():
        raise BadInput(f"{path} does not exist. Name a plant, a folder of tables or a workbook.")
    if not path.is_dir():
        return Layout(path.parent, path, None)
    params, data = path / "params", path / "data"
    loose = any(each.stem.lower() in ("orders", "runs") for each in path.glob("*.*"))
    tables = data if data.is_dir() and not loose else path
    return Layout(path, tables, params if params.is_dir() else path)
