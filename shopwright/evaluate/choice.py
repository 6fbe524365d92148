"""Which checked plan is the better, and the joining of what several methods found."""

from shopwright.evaluate.checker.plan import check
from shopwright.evaluate.checker.verdict import Verdict
from shopwright.model import Found, Plant, Result
from shopwright.model.ranking import Rank, beats, rank, signed


def standing(plant: Plant, checked: Verdict | Result) -> Rank:
    """Less is better. A result that was made for chance stands on its expectation."""
    expected = checked.expected if isinstance(checked, Result) else None
    return rank(plant.objectives, (expected or checked).measures, len(checked.declined))


def best_of(plant: Plant, first: Found, *others: Found) -> Found:
    """The best valid plan, with the strongest bounds. The first plan wins ties."""
    if not others:
        return first
    best, reached = first, None
    bounds: dict[str, float] = {}
    for found in (first, *others):
        verdict = check(plant, found.plan)
        if verdict.ok and (reached is None or beats(standing(plant, verdict), reached)):
            best, reached = found, standing(plant, verdict)
        bounds = stronger(bounds, found.bounds)
    return Found(best.plan, bounds, any(found.proved for found in (first, *others)))


def stronger(one: dict[str, float], other: dict[str, float]) -> dict[str, float]:
    """For each objective, the tighter of two bounds."""
    shared = one.keys() & other.keys()
    tighter = {n: signed(n, max(signed(n, one[n]), signed(n, other[n]))) for n in shared}
    return one | other | tighter
