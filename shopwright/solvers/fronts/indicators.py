"""How good a front is, beside a reference that several fronts can share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from shopwright.evaluate import pareto
from shopwright.evaluate.pareto import Points
from shopwright.model.ranking import signed

MARGIN = 0.1
"""The corner lies this share of each range past the worst figure, so that the ends count too."""


@dataclass(frozen=True, eq=False)
class Reference:
    corner: Points
    """The reference point of the hypervolume."""
    best: Points
    """The points that epsilon and IGD+ measure the distance to."""

    def spelt(self, objectives: Sequence[str]) -> dict[str, float]:
        """The corner in the objectives' own units and signs."""
        pairs = zip(objectives, self.corner.tolist(), strict=True)
        return {name: signed(name, figure) for name, figure in pairs}


def reference_of(fronts: Iterable[Points]) -> Reference:
    """Just past the worst of all their points, and the undominated ones among them."""
    points = np.vstack(list(fronts))
    worst, width = points.max(axis=0), np.ptp(points, axis=0)
    margin = MARGIN * np.where(width > 0, width, np.maximum(1.0, np.abs(worst)))
    return Reference(worst + margin, points[pareto.nondominated(points)])


def indicators(points: Points, reference: Reference) -> dict[str, float]:
    """Epsilon and IGD+ are additive, in shares of the span from the best figures to the corner."""
    span = reference.corner - reference.best.min(axis=0)
    return {
        "hypervolume": pareto.hypervolume(points, reference.corner),
        "epsilon": pareto.additive_epsilon(points / span, reference.best / span),
        "igd_plus": pareto.igd_plus(points / span, reference.best / span),
        "spread": pareto.spread(points),
        "size": len(points),
    }


def growth(
    history: Iterable[tuple[float, Points]], reference: Reference
) -> tuple[tuple[float, float], ...]:
    """Seconds and hypervolume."""
    return tuple((at, pareto.hypervolume(points, reference.corner)) for at, points in history)
