"""A checked plan with its figures."""

from dataclasses import dataclass
from typing import Any, Literal

from shopwright.model.plan import Plan
from shopwright.model.plant import Plant

SUMMARY_FORMAT = 1


@dataclass(frozen=True, repr=False)
class Result:
    plant: Plant
    """The problem as it was solved."""
    plan: Plan
    status: Literal["optimal", "feasible"]
    """`optimal` only where that is proved, for every objective in turn."""
    method: str
    measures: dict[str, float]
    """As the checker computed them."""
    bound: float
    """No valid plan beats this on the first objective."""
    seconds: float
    declined: tuple[str, ...] = ()
    """The optional orders that the plan leaves out."""
    trace: tuple[tuple[float, float], ...] = ()
    """Seconds and first objective of each improvement."""

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": SUMMARY_FORMAT,
            "status": self.status,
            "method": self.method,
            "objective": ",".join(self.plant.objectives),
            "measures": self.measures,
            "bound": self.bound,
            "seconds": round(self.seconds, 3),
            "declined": list(self.declined),
        }

    def __repr__(self) -> str:
        return f"Result({self.status}, {len(self.plan)} lots, {self.measures})"
