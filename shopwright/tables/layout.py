"""Where the parts of a SOURCE lie."""

from dataclasses import dataclass
from pathlib import Path

from shopwright.model import BadInput


@dataclass(frozen=True)
class Layout:
    root: Path
    """Files are named, and globs matched, from this folder."""
    tables: Path
    """The folder of typed tables, or the workbook."""
    params: Path | None
    """The folder of `plan.yaml` and `sources.yaml`."""

    def document(self, stem: str) -> Path | None:
        """`plan.yaml` or `sources.yaml`, if it is there."""
        if self.params is None:
            return None
        names = (f"{stem}.yaml", f"{stem}.yml")
        return next((p for p in sorted(self.params.iterdir()) if p.name.lower() in names), None)

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


def locate(source: Path | str) -> Layout:
    """The layout of a plant folder, a folder of tables, or a single file."""
    path = Path(source)
    if not path.exists():
        raise BadInput(f"{path} does not exist. Name a plant, a folder of tables or a workbook.")
    if not path.is_dir():
        return Layout(path.parent, path, None)
    params, data = path / "params", path / "data"
    loose = any(each.stem.lower() in ("orders", "runs") for each in path.glob("*.*"))
    tables = data if data.is_dir() and not loose else path
    return Layout(path, tables, params if params.is_dir() else path)
