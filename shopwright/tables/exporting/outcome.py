"""What sending does to one target."""

from dataclasses import dataclass

from shopwright.tables.exporting.cells import Batch


@dataclass(frozen=True)
class Outcome:
    batch: Batch
    written: int = 0
    """Rows. A file is written whole, or not at all."""
    removed: int = 0
    changed: bool = False
    """Unset where the target held all this already."""
    warning: str = ""
