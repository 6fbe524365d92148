"""Joins what several methods found for one plant."""

from shopwright.evaluate.checker import check
from shopwright.model import Found, Plant
from shopwright.model.ranking import beats, rank, signed


def best_of(plant: Plant, first: Found, *others: Found) -> Found:
    """The best valid plan, with the strongest bounds. The first plan wins ties."""
    if not others:
        return first
    best, reached = first, None
    bounds: dict[str, float] = {}
    for found in (first, *others):
        verdict = check(plant, found.plan)
        standing = rank(plant.objectives, verdict.measures, len(verdict.declined))
        if verdict.ok and (reached is None or beats(standing, reached)):
            best, reached = found, standing
        bounds = stronger(bounds, found.bounds)
    return Found(best.plan, bounds, any(found.proved for found in (first, *others)))


def stronger(one: dict[str, float], other: dict[str, float]) -> dict[str, float]:
    """For each objective, the tighter of two bounds."""
    shared = one.keys() & other.keys()
    tighter = {n: signed(n, max(signed(n, one[n]), signed(n, other[n]))) for n in shared}
    return one | other | tighter
