"""Holds bounds and proofs to checked plans. One that a plan beats is a fault of ours."""

import logging
import os
from collections.abc import Mapping
from math import isclose

from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.objectives import describe
from shopwright.model.ranking import Rank, signed

STRICT = "SHOPWRIGHT_STRICT"
"""Where this environment variable is set, as in all tests, a false claim raises."""

log = logging.getLogger(__name__)


def credible(bounds: Mapping[str, float], measures: Mapping[str, float]) -> dict[str, float]:
    """The bounds, with any that a checked plan's measures beat put back to what always holds."""
    kept = dict(bounds)
    for name, bound in bounds.items():
        if name in measures and refutes(name, measures[name], bound):
            kept[name] = describe(name).ideal
    return kept


def refutes(objective: str, figure: float, bound: float) -> bool:
    """Whether a checked figure beats the bound by more than rounding. If so, that is reported."""
    false = signed(objective, figure) < signed(objective, bound) and not _same(figure, bound)
    if false:
        _report(f"A checked plan has {objective} {figure:.10g}, past the bound of {bound:.10g}.")
    return false


def refutes_proof(reached: Rank, proved: Rank) -> bool:
    """Whether a checked plan beats one that was called optimal. If so, that is reported."""
    differing = (pair for pair in zip(reached, proved, strict=True) if not _same(*pair))
    mine, theirs = next(differing, (0.0, 0.0))
    if mine < theirs:
        _report(f"A checked plan beats one that was called optimal: {reached} against {proved}.")
    return mine < theirs


def rounded_to(objective: str, figure: float, bound: float) -> float:
    """A credible bound, without the rounding error by which it may pass a checked figure."""
    return signed(objective, min(signed(objective, bound), signed(objective, figure)))


def _same(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=1e-6, abs_tol=TOLERANCE)


def _report(finding: str) -> None:
    if os.environ.get(STRICT):
        raise AssertionError(finding)
    log.warning(
        "%s The plan is valid, and that claim is dropped. This is a fault of shopwright, not of "
        "your data.",
        finding,
    )
