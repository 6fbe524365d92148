"""Which checked plan is the better, and the joining of what several methods found."""

from functools import reduce

from shopwright.evaluate.bounds.claims import refutes_proof
from shopwright.evaluate.checker.verdict import Verdict
from shopwright.evaluate.checking import check
from shopwright.model import Found, Plant, Result
from shopwright.model.ranking import Rank, beats, rank, signed


def standing(plant: Plant, checked: Verdict | Result) -> Rank:
    """Less is better. A result that was made for chance stands on its expectation."""
    expected = checked.expected if isinstance(checked, Result) else None
    return rank(plant.objectives, (expected or checked).measures, len(checked.declined))


def best_of(plant: Plant, first: Found, *others: Found) -> Found:
    """The best valid plan, with the strongest bounds. The first plan wins ties.

    A proof stands unless another of the plans refutes it.
    """
    if not others:
        return first
    finds = (first, *others)
    verdicts = ((found, check(plant, found.plan)) for found in finds)
    valid = [(found, standing(plant, verdict)) for found, verdict in verdicts if verdict.ok]
    bounds = reduce(stronger, (found.bounds for found in finds))
    if not valid:
        return Found(first.plan, bounds)
    best, reached = reduce(lambda one, other: other if beats(other[1], one[1]) else one, valid)
    proved = any(found.proved and not refutes_proof(reached, its) for found, its in valid)
    return Found(best.plan, bounds, proved)


def stronger(one: dict[str, float], other: dict[str, float]) -> dict[str, float]:
    """For each objective, the tighter of two bounds."""
    shared = one.keys() & other.keys()
    tighter = {n: signed(n, max(signed(n, one[n]), signed(n, other[n]))) for n in shared}
    return one | other | tighter
