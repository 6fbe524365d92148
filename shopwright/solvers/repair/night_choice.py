"""What a move must gain at night, and which of a night's plans is taken."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from shopwright.evaluate import check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, NoPlanFound, Plan
from shopwright.model.kept import broken
from shopwright.model.ranking import Rank, beats
from shopwright.model.stopwatch import loading
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.shop.scheduler import MOVED, THAWED, Problem, to_schedule

WORTH_MOVING = 0.02
"""Without a `move_price`: the least gain on the first objective for which sequences change."""
FEW_LOTS = 50
CALM_SHARE, CALM_LOTS = 0.07, 12
"""Of a long plan: so large a share may move on a calm night, or so many lots if that is more."""
DISTURBED_SHARE = 0.08
"""A night is not calm if so large a share of the lots is new, or has a machine that is down."""
UPHEAVAL = 0.5
"""The gain on the first objective for which more may move all the same, if each move pays well."""


def allowance(known: int, disturbed: int) -> float:
    """How many of the last plan's `known` lots may move where the plant names no price."""
    if known <= FEW_LOTS or disturbed >= DISTURBED_SHARE * known:
        return inf
    return max(CALM_SHARE * known, CALM_LOTS) + disturbed / 2


def default_price(lots: int, figure: float) -> float:
    """What a moved lot must gain where the plant names no price, from the objective's `figure`.

    In a short plan any change that gains `WORTH_MOVING` pays. In a long one, each fifth of the
    lots must gain that.
    """
    return WORTH_MOVING * abs(figure) / max(1, min(lots, FEW_LOTS), lots / 5)


@dataclass(frozen=True)
class Candidate:
    """A valid plan. Under chance, its `rank` is on the expectation."""

    plan: Plan
    rank: Rank
    thawed: float
    moved: float

    def priced(self, price: float) -> Rank:
        declined, first, *others = self.rank
        return self.thawed, declined, first + price * self.moved, *others, self.moved

    def outweighs(self, kept: "Candidate", gain: float = WORTH_MOVING) -> bool:
        """Whether it gains enough to give up the sequences of `kept`."""
        declined, first, *_ = kept.rank
        enough = kept.thawed, declined, first - gain * abs(first)
        mine = self.priced(0.0)[:3]
        return beats(mine, kept.priced(0.0)[:3]) and not beats(enough, mine)


def candidate(problem: Problem, plan: Plan, hedged: bool, budget: Budget) -> Candidate | None:
    """None unless the plan is valid, and keeps the pins."""
    plant = problem.plant
    if not (verdict := check(plant, plan)).ok or broken(plant, plan):
        return None
    rank, measures = standing(plant, verdict), to_schedule(problem, plan).measures
    if hedged:
        with loading():
            from shopwright.solvers.uncertainty.hedging import expected_rank

        with compiling(budget):
            rank = expected_rank(plant, plan, budget)
    return Candidate(plan, rank, float(measures[THAWED]), float(measures[MOVED]))


def within(
    most: float, kept: Candidate | None, others: Sequence[Candidate | None], high_price: float
) -> list[Candidate]:
    """Those that move at most so many lots, and those that are worth an upheaval beside them."""
    valid = [each for each in (kept, *others) if each]
    if not (calm := [each for each in valid if each.moved <= most]):
        return []
    best = min(calm, key=lambda each: each.priced(0.0))
    far_better = (each for each in valid if each.outweighs(best, UPHEAVAL))
    return calm + [o for o in far_better if beats(o.priced(high_price), best.priced(high_price))]


def chosen(
    kept: Candidate | None, others: Sequence[Candidate | None], price: float, *, by_default: bool
) -> Candidate:
    """`kept` has the last plan's sequences, which `by_default` only `WORTH_MOVING` outweighs."""
    valid = [each for each in (kept, *others) if each]
    if not valid:
        raise NoPlanFound("No plan was found that keeps every pin. Allow more --seconds.")
    if kept and by_default:
        valid = [each for each in valid if each.moved <= kept.moved or each.outweighs(kept)]
    best = valid[0]
    for each in valid:
        best = each if beats(each.priced(price), best.priced(price)) else best
    return best
