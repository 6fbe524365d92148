"""Replans each candidate, tells its gain from the search's noise, and ranks the gains."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from shopwright.evaluate import TOLERANCE
from shopwright.live.advice.candidates import Candidate, candidates
from shopwright.live.advice.trials import Trials, lateness, score
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.effects import effects
from shopwright.live.drafts.searching import replan
from shopwright.live.drafts.steps import Step
from shopwright.model import BadInput, Budget, Infeasible, NoPlanFound
from shopwright.model.advice import Advice, Finding, Kind, Lateness
from shopwright.model.budget import Listener, make_budget
from shopwright.model.kept import pin_events
from shopwright.model.ranking import beats
from shopwright.solvers.keeping import as_kept
from shopwright.solvers.repair.repair import repair
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.stability import Stability
from shopwright.tables import Settings

FOR_A_REPAIR, FOR_THE_START = 0.1, 0.2
"""Shares of the time: for a plan that the floor has upset, and for the start of all trials."""
CONTROLS = 3
"""Searches of the unchanged plant."""
LEAST_TRIED, MOST_TRIED = 3, 14
SEARCHING = 0.4
"""The share of a candidate's time that its first search gets. The rest is for building and checking
its plans, and for a second search if it gains."""
MOST_SECONDS_A_LOT = 0.01
"""Of one search, so that a small plant is answered at once."""
SLIGHT = 0.02
"""To save no order, and less than this share of the lateness, is no gain."""
MINOR = 0.25
"""A change that saves less than this share of the most orders saved ranks behind the others,
however cheap it is."""


@dataclass(frozen=True)
class Advised:
    advice: Advice
    drafts: tuple[Draft, ...] = ()
    """For each of its gains."""


def advise(
    draft: Draft,
    budget: Budget,
    freeze: float = 0.0,
    prices: Mapping[Kind, float] | None = None,
    given: Sequence[Candidate] | None = None,
) -> Advised:
    """`given` candidates take the place of those that the late orders suggest."""
    if draft.events or not draft.verdict.ok:
        budget.tell(note="repairing the plan")
        part = replace(budget.part(FOR_A_REPAIR), listener=budget.pass_note)
        draft = replan(draft, part, Stability(freeze=freeze))
    planned = lateness(draft)
    if not planned.orders:
        return Advised(Advice(planned, planned))
    budget.tell(note="searching with no change")
    first = budget.part(FOR_THE_START, at_most=5 * MOST_SECONDS_A_LOT * len(draft.plan))
    first = replace(first, listener=budget.pass_note)
    start = min(draft, Trials(draft, freeze, first).searched(first), key=score)
    every = (candidates(start) if given is None else given)[:MOST_TRIED]
    experiment = _Experiment(start, freeze, budget, len(every))
    not_tried = []
    for place, each in enumerate(every):
        if budget.interrupt.is_set() or (budget.spent and place >= LEAST_TRIED):
            not_tried.append(f"{each.change.what}: the time ran out.")
            continue
        budget.tell(note=f"trying {place + 1} of {len(every)}: {each.change.what}")
        try:
            experiment.attempt(each)
        except (BadInput, Infeasible, NoPlanFound) as error:
            not_tried.append(f"{each.change.what}: {error}")
    return _ranked(experiment, planned, prices or {}, tuple(not_tried))


def advise_by_settings(draft: Draft, settings: Settings, budget: Budget) -> Advised:
    """With the freeze and the prices of `plan.yaml`."""
    return advise(draft, budget, settings.freeze, settings.advice.prices)


def advice_budget(
    settings: Settings,
    listener: Listener | None,
    seconds: float | None = None,
    iterations: int | None = None,
) -> Budget:
    """`iterations` lift the time limit of `plan.yaml`."""
    limit = settings.advice.seconds if seconds is None and not iterations else seconds
    return make_budget(limit, settings.workers, settings.seed, iterations, listener)


class _Experiment:
    """Each search has the same start and the same effort, with a change or without."""

    def __init__(self, start: Draft, freeze: float, budget: Budget, size: int) -> None:
        self.start, self._freeze, self._budget = start, freeze, budget
        share, most = SEARCHING / (size + CONTROLS / 2), MOST_SECONDS_A_LOT * len(start.plan)
        self._effort, self._seeds = budget.part(share, at_most=most), count(budget.seed + 1)
        self._unchanged = Trials(start, freeze, budget)
        self.controls = [start]
        """Every valid plan that was found for the unchanged plant."""
        self.controls += [
            min(start, self._searched(self._unchanged), key=score) for _ in range(CONTROLS)
        ]
        figures = [score(each)[-1] for each in self.controls[1:]]
        self._noise = max(figures) - min(figures)
        self.tried: dict[Candidate, list[Draft]] = {}

    def attempt(self, candidate: Candidate) -> None:
        """A gain must come twice, and must go when the change is taken out of its plan."""
        changed = replace(self.start, suppositions=(*self.start.suppositions, candidate.change))
        trials = Trials(changed, self._freeze, self._budget)
        found = [self._searched(trials)]
        if not found[0].verdict.ok:
            raise NoPlanFound(f"No valid plan was found. {found[0].verdict.faults[0]}")
        if self._beat_controls(found):
            found.append(self._searched(trials))
            without = self._unchanged.in_the_order_of(min(found, key=score).plan)
            self.controls += [without] * without.verdict.ok
        self.tried[candidate] = found

    def is_gain(self, found: list[Draft]) -> bool:
        return len(found) > 1 and self._beat_controls(found)

    def _beat_controls(self, found: list[Draft]) -> bool:
        """By more than the controls differ among themselves."""
        *firm, figure = max(map(score, found))
        return beats((*firm, figure + self._noise + TOLERANCE), min(map(score, self.controls)))

    def _searched(self, trials: Trials) -> Draft:
        part = replace(self._budget.part(1.0), listener=self._budget.pass_note)
        effort, seed = self._effort, next(self._seeds) % 2**31
        seconds = effort.seconds if effort.iterations is None else part.seconds
        return trials.searched(
            replace(part, seconds=seconds, iterations=effort.iterations, seed=seed)
        )


def _ranked(
    experiment: _Experiment,
    planned: Lateness,
    prices: Mapping[Kind, float],
    not_tried: tuple[str, ...],
) -> Advised:
    """By orders saved for what is spent, and then by the lateness saved for it."""
    controls = [planned, *map(lateness, experiment.controls)]
    least = Lateness(min(c.orders for c in controls), min(c.minutes for c in controls))
    rows = []
    for candidate, found in experiment.tried.items():
        valid = (each for each in found if each.verdict.ok)
        worse = max(valid, key=lambda each: (lateness(each).orders, score(each)))
        late, price = lateness(worse), prices.get(candidate.kind, candidate.hourly_cost)
        saved = least.orders - late.orders, max(0.0, least.minutes - late.minutes)
        gain = experiment.is_gain(found) and (saved[0] > 0 or saved[1] > SLIGHT * least.minutes)
        money = None if price is None else price * candidate.amount
        told = candidate.kind, candidate.resource, candidate.change.what, candidate.hours, money
        savings = (*saved, _saved(experiment.start, worse)) if gain else (0, 0.0, ())
        rows.append((Finding(*told, late, gain, *savings), worse))
    gains = [finding for finding, _ in rows if finding.is_gain]
    most = max([0, *(each.orders_saved for each in gains)])
    priced = bool(gains) and all(each.money is not None for each in gains)

    def merit(row: tuple[Finding, Draft]) -> tuple[float, ...]:
        each = row[0]
        spent = max(TOLERANCE, (each.money or 0.0) if priced else each.hours)
        saved = each.orders_saved / spent, each.minutes_saved / spent
        return each.is_gain, each.orders_saved >= MINOR * most, *saved, -each.late.orders

    rows.sort(key=merit, reverse=True)
    findings = tuple(finding for finding, _ in rows)
    advice = Advice(planned, least, findings, "money" if priced else "hours", not_tried)
    return Advised(advice, tuple(draft for finding, draft in rows if finding.is_gain))


def _saved(start: Draft, changed: Draft) -> tuple[str, ...]:
    moved = effects(start.verdict, changed.verdict)
    return tuple(sorted(e.order for e in moved if e.live_minutes_late and not e.minutes_late))


def finished(current: Draft, gain: Draft, budget: Budget, stability: Stability) -> Draft:
    """A gain as a step from the `current` plan, which is replanned for all objectives.

    That moves fewer lots than the trial did. The trial's plan stands if it has fewer late orders.
    """
    with suppress(Infeasible, NoPlanFound):
        kept = as_kept(gain.plant, gain.plan, gain.now)
        events = pin_events(kept, current.plan, gain.now, gain.events)
        situation = Situation(kept, current.plan, events, gain.now, stability.freeze)
        found = repair(situation, "auto", budget, stability.move_price, gain.plan)
        calm = replace(gain, plan=found.plan)
        if calm.verdict.ok and lateness(calm).orders <= lateness(gain).orders:
            gain = calm
    change, paid = gain.suppositions[-1], tuple(effects(current.verdict, gain.verdict))
    return gain.after(Step("what-if", change.what, change=change, effects=paid))
