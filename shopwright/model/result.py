"""A checked plan with its figures."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from shopwright.model.display import display
from shopwright.model.kept import Broken, broken
from shopwright.model.material.account import Account, account
from shopwright.model.notes import notes_to_json
from shopwright.model.order_value import forgone
from shopwright.model.plan import Plan
from shopwright.model.plant import Plant
from shopwright.model.unpriced import unpriced

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

SUMMARY_FORMAT = 1


@dataclass(frozen=True)
class Expected:
    """A plan under chance, on samples that played no part in its making."""

    measures: dict[str, float]
    low: float
    high: float
    """The 95% confidence interval of the first objective."""
    samples: int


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
    """No valid plan beats this on the first objective; on its expectation, if `expected` is set."""
    seconds: float
    declined: tuple[str, ...] = ()
    """The optional orders that the plan leaves out."""
    trace: tuple[tuple[float, float], ...] = ()
    """Seconds and first objective of each improvement."""
    expected: Expected | None = None
    """Set for a plan made for chance."""
    prices: dict[str, float] = field(default_factory=dict)
    """By machine, from a Lagrangian relaxation: what an hour is worth, in the first objective."""
    now: float = 0.0
    """In a repaired plan, what began before this minute is a matter of record."""

    @property
    def figure(self) -> float:
        """The first objective, or its expectation: what `bound` is a bound on."""
        return (self.expected or self).measures[self.plant.objectives[0]]

    @property
    def forgone(self) -> dict[str, float]:
        """By declined order: its value on its best routings, at the top of its curve."""
        return forgone(self.plant, self.declined)

    @property
    def unpriced(self) -> list[tuple[float, float]]:
        """Start and end, in minutes, of each stretch for which the tariff has no price."""
        return unpriced(self.plant, max((lot.end for lot in self.plan), default=0.0))

    @property
    def broken(self) -> list[Broken]:
        """The plant's promises and pins that the plan could not keep."""
        return broken(self.plant, self.plan, self.now)

    @cached_property
    def material(self) -> Account:
        """Purchases, proposed and blocked orders, pegging, and each item's stock over time."""
        return account(self.plant, self.plan)

    def to_frame(self) -> "DataFrame":
        """A row a lot. Times are in the plant's zone, or minutes if the plan has no start date."""
        return display("lots_frame", self)

    def gantt(self) -> "Figure":
        """The plan by machine, as a Plotly figure."""
        return display("gantt_figure", self)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": SUMMARY_FORMAT,
            "broken": [each.summary() for each in self.broken],
            "status": self.status,
            "method": self.method,
            "objective": ",".join(self.plant.objectives),
            "measures": self.measures,
            "bound": self.bound,
            "seconds": round(self.seconds, 3),
            "declined": list(self.declined),
            "value_forgone": self.forgone,
            "unpriced": [list(stretch) for stretch in self.unpriced],
            "notes": notes_to_json(self.plant.notes),
            **self._chance(),
            **self._material(),
        }

    def _material(self) -> dict[str, Any]:
        if not self.plant.has_material:
            return {}
        told = self.material
        return {
            "blocked": [asdict(each) for each in told.blocked],
            "proposals": [order.order for order in told.proposals],
            "purchases": sum(not each.assumed for each in told.purchases),
            "assumed": sorted({each.item for each in told.purchases if each.assumed}),
        }

    def _chance(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"machine_prices": self.prices} if self.prices else {}
        if self.expected:
            entries["expected"] = self.figure
            entries["expected_interval"] = [self.expected.low, self.expected.high]
            entries["expected_measures"] = self.expected.measures
            entries["samples"] = self.expected.samples
        return entries

    def _repr_html_(self) -> str:
        return display("result_html", self)

    def __repr__(self) -> str:
        return f"Result({self.status}, {len(self.plan)} lots, {self.measures})"
