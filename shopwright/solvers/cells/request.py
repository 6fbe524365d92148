"""What the `cell` command is asked to do, tracked or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shopwright.solvers.cells.controller import under_noise
from shopwright.solvers.cells.methods import Method
from shopwright.solvers.cells.model import Batch, CellModel
from shopwright.solvers.cells.reading import is_gen, read_batch, read_cell
from shopwright.solvers.cells.solve import SUMMARY_FORMAT, CellResult
from shopwright.solvers.cells.supervision import Supervision
from shopwright.solvers.cells.validation import validate_batch


@dataclass(frozen=True)
class CellRequest:
    model: CellModel
    batch: Batch
    """Empty where only the supervisors are wanted."""
    method: Method
    effort: Mapping[str, Any]
    """The arguments of `make_budget`."""
    noise: float | None = None
    samples: int = 30
    report: bool = True

    @classmethod
    def read(cls, path: Path, words: Sequence[str], *rest: Any) -> "CellRequest":
        """Each word is a product and its count, or a `.gen` file with a specification."""
        model = read_cell(path, [Path(word) for word in words if is_gen(Path(word))])
        if batch := read_batch(word for word in words if not is_gen(Path(word))):
            validate_batch(model, batch)
        return cls(model, batch, *rest)

    def summary(self, supervision: Supervision, result: CellResult | None) -> dict[str, Any]:
        """The content of `summary.json`. This is where the runs under noise are made."""
        if result is None:
            return {"format": SUMMARY_FORMAT} | supervision.summary()
        if self.noise is None:
            return result.summary()
        seed = self.effort.get("seed", 0)
        noisy = under_noise(self.model, result.controller(), self.noise, self.samples, seed)
        return result.summary() | {"noise": noisy}
