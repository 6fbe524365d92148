"""What a simulation tells of a plan."""

from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

SIMULATION_FORMAT = 1
CONFIDENCE = 0.95
QUANTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9, "p99": 0.99}


@dataclass(frozen=True)
class Estimate:
    """A mean with its confidence interval, and the quantiles of the samples."""

    mean: float
    low: float
    high: float
    quantiles: dict[str, float]

    @classmethod
    def of(cls, samples: NDArray[np.float64]) -> "Estimate":
        """The interval takes the samples as independent, which for stratified ones is cautious."""
        count, mean = len(samples), float(samples.mean())
        error = float(samples.std(ddof=1)) / sqrt(count) if count > 1 else 0.0
        margin = error * float(stdtrit(max(1, count - 1), (1 + CONFIDENCE) / 2))
        cuts = np.quantile(samples, list(QUANTILES.values()), method="inverted_cdf")
        quantiles = dict(zip(QUANTILES, cuts.tolist(), strict=True))
        return cls(mean, mean - margin, mean + margin, quantiles)


@dataclass(frozen=True, slots=True)
class Promise:
    """When an order ends under chance, in minutes after the plan's start."""

    on_time: float
    """The chance of ending by its due date; 1 if it has none."""
    by_deadline: float
    mean_end: float
    p50_end: float
    p90_end: float


@dataclass(frozen=True, repr=False)
class Simulation:
    samples: int
    seed: int
    measures: dict[str, NDArray[np.float64]]
    """Each measure in each sample."""
    orders: dict[str, Promise]
    """Of the orders that have lots."""
    keeps_limits: float
    """The chance that every deadline and `within` holds."""
    unpriced: float = 0.0
    """The share of samples whose `energy_cost` leaves out time that the tariff does not price."""

    @property
    def mean(self) -> dict[str, float]:
        return {name: float(samples.mean()) for name, samples in self.measures.items()}

    def minus(self, other: "Simulation") -> dict[str, Estimate]:
        """The paired differences from another plan, which had the same `samples` and `seed`."""
        shared = [name for name in self.measures if name in other.measures]
        return {name: Estimate.of(self.measures[name] - other.measures[name]) for name in shared}

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        estimates = {name: Estimate.of(samples) for name, samples in self.measures.items()}
        return {
            "format": SIMULATION_FORMAT,
            "samples": self.samples,
            "seed": self.seed,
            "confidence": CONFIDENCE,
            **tabulated(estimates),
            "keeps_limits": self.keeps_limits,
            **({"unpriced": self.unpriced} if self.unpriced else {}),
        }

    def __repr__(self) -> str:
        return f"Simulation({self.samples} samples, {self.mean})"


def tabulated(estimates: dict[str, Estimate]) -> dict[str, Any]:
    return {
        "mean": {name: each.mean for name, each in estimates.items()},
        "interval": {name: [each.low, each.high] for name, each in estimates.items()},
        "quantiles": {name: each.quantiles for name, each in estimates.items()},
    }
