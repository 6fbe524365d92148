"""Short searches of a draft's remaining work, for lateness alone."""

from dataclasses import replace
from math import inf

from shopwright.evaluate.choice import standing
from shopwright.live.drafts.draft import Draft
from shopwright.model import Budget, Plan, Plant
from shopwright.model.advice import Lateness
from shopwright.model.kept import pin_events
from shopwright.model.objectives import limiting, terms_of
from shopwright.model.ranking import Rank
from shopwright.model.work import open_jobs
from shopwright.solvers.keeping import as_kept
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import for_objectives
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.shop.scheduler import to_plan

OF_LATENESS = {"tardiness", "late_orders", "max_tardiness"}
HOTTEST = 0.05
"""A search as short as a trial's has no time to come back from far away."""


class Trials:
    """Every search starts from the draft's plan, and keeps what that keeps of pins and promises.

    Raises `BadInput` or `Infeasible` where the work cannot be replanned.
    """

    def __init__(self, draft: Draft, freeze: float, budget: Budget) -> None:
        self._draft = draft
        kept = _aimed(as_kept(draft.plant, draft.plan, draft.now))
        events = pin_events(kept, draft.plan, draft.now, draft.events)
        self._situation = Situation(kept, draft.plan, events, draft.now, freeze)
        left = open_jobs(self._situation.rest)
        self._rest = RemainingWork(self._situation, budget) if left else None

    def searched(self, budget: Budget) -> Draft:
        if self._rest is None:
            return self._with(())
        best = for_objectives(self._rest, budget, hottest=HOTTEST)
        return self._with(to_plan(best.problem, best.schedule))

    def in_the_order_of(self, other: Plan) -> Draft:
        """With the sequences of a plan for a changed plant."""
        if self._rest is None:
            return self._with(())
        begun = {lot.lot for lot in self._situation.begun}
        lots = tuple(lot for lot in other if lot.lot not in begun)
        problem = self._rest.free.pegged_as(lots)
        return self._with(to_plan(problem, self._rest.schedule(problem, lots)))

    def _with(self, lots: Plan) -> Draft:
        return replace(self._draft, plan=self._situation.completed(lots))


def lateness(draft: Draft) -> Lateness:
    minutes = [each.minutes_late for each in draft.verdict.orders.values() if each.minutes_late]
    return Lateness(len(minutes), sum(minutes))


def score(draft: Draft) -> Rank:
    """Less is better: broken promises, declined orders, and then what trials aim for."""
    if not draft.verdict.ok:
        return inf, inf, inf
    aimed = replace(draft.plant, objectives=(_aim(draft.plant),))
    return draft.breach[0], *standing(aimed, draft.verdict)


def _aim(plant: Plant) -> str:
    """The plant's first measure of lateness, or else tardiness."""
    names = (name for level in plant.objectives for name, _ in terms_of(level))
    return next((name for name in names if name in OF_LATENESS), "tardiness")


def _aimed(plant: Plant) -> Plant:
    return replace(plant, objectives=(_aim(plant), *limiting(plant.aims)), buffer=None)
