"""A front of the work that is left, each of whose plans can become a draft."""

from dataclasses import replace

from shopwright.evaluate.pareto import nondominated
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.pushing import push_back
from shopwright.model import Budget, Downtime, NoPlanFound, Plant
from shopwright.model.front_options import FrontOptions
from shopwright.model.kept import ends_of
from shopwright.model.ranking import beats, signed
from shopwright.solvers.fronts.solve import run_front
from shopwright.solvers.keeping import as_kept, firm
from shopwright.solvers.repair.pinning import around_pins
from shopwright.solvers.repair.situation import Situation


def choices(draft: Draft, objectives: tuple[str, ...], points: int, budget: Budget) -> list[Draft]:
    """Checked and undominated, from the best on the first objective to the worst.

    None keeps the promises and pins worse than the draft does.
    """
    promised = firm(draft.plant, ends_of(draft.plan))
    situation = Situation(promised, draft.plan, draft.events, draft.now)
    left = _behind_the_past(situation) if draft.has_past else promised
    front = run_front(
        replace(left, objectives=objectives), "auto", budget, FrontOptions(points), situation.ahead
    )
    found = [replace(draft, plan=situation.completed(each.plan)) for each in front.plans.values()]
    if draft.has_past:
        found = [push_back(each, forced=True) for each in found]
    kept = as_kept(draft.plant, draft.plan, draft.now)
    plans = (new for each in found for new in around_pins(kept, each.plan, draft.now, draft.events))
    found = [replace(draft, plan=plan) for plan in plans]
    found.append(draft)  # So that none is offered which the draft beats.
    valid = [
        each for each in found if each.verdict.ok and {*objectives} <= {*each.verdict.measures}
    ]
    valid = [each for each in valid if not beats(draft.breach, each.breach)]
    if not valid:
        faults = found[0].verdict.faults
        why = faults[0] if faults else "The tariff has no price for a part of them."
        raise NoPlanFound(f"No plan of this front can follow the live plan. {why}")
    figures = [[signed(name, each.verdict.measures[name]) for name in objectives] for each in valid]
    return [valid[place] for place in nondominated(figures)]


def _behind_the_past(situation: Situation) -> Plant:
    """The front's methods know no busy floor, so each machine is down until it is free."""
    rest, floor = situation.rest, situation.past.timetable
    busy = [Downtime(0.0, max(situation.now, floor.free.get(u, 0.0)), u) for u in rest.units]
    rows = dict.fromkeys(rest.units.values())
    machines = tuple(replace(row, family=floor.mounted[row.units[0]]) for row in rows)
    downtime = (*rest.downtime, *(row for row in busy if row.end > 0))
    return replace(rest, machines=machines, downtime=downtime)
