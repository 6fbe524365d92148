"""The virtual supervisor of Trujillo, Pasek and Baeyens: detect, project, test, propose, learn."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from shopwright.evaluate import Verdict
from shopwright.live.supervisor.alerts import Alert, AlertFinder, Patience
from shopwright.live.supervisor.patterns import Pattern, pattern_of
from shopwright.live.supervisor.trials import Risk, Trials
from shopwright.model import Budget, Clock, Infeasible, NoPlanFound, Plan, Plant
from shopwright.model.events import Event
from shopwright.model.kept import ends_of, holds, pin_events, pinned_lots
from shopwright.model.ranking import signed
from shopwright.model.work import open_jobs
from shopwright.solvers.jit.compiled import Array, compiling
from shopwright.solvers.keeping import as_given, binds, firm
from shopwright.solvers.repair.repair import (
    METHODS,
    SEARCHES,
    Repaired,
    buffered_repair,
    conclude,
    gaps,
    verdict_on,
)
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.repair.search import search
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.shop.scheduler import Schedule

REVIEW_FORMAT = 1


@dataclass(frozen=True)
class Review:
    now: float
    alerts: tuple[Alert, ...] = ()
    """The exceptions that are new."""
    events: tuple[Event, ...] = ()
    """Those that were reported, and those that the supervisor inferred."""
    risks: tuple[Risk, ...] = ()
    without: float = 0.0
    """The first objective with no repair, as the mean of the simulation."""
    repaired: float = 0.0
    proposal: Repaired | None = None
    remark: str = ""
    """Why there is no proposal."""

    def summary(self, clock: Clock | None) -> dict[str, Any]:
        def time(minutes: float) -> str | float:
            return clock.moment(minutes).isoformat() if clock else minutes

        proposal = self.proposal and {
            "method": self.proposal.method,
            "expected": self.repaired,
            "expected_without": self.without,
            "moved": self.proposal.moved,
        }
        return {
            "format": REVIEW_FORMAT,
            "now": time(self.now),
            "exceptions": [
                {"kind": a.kind, "machine": a.machine, "message": a.message} for a in self.alerts
            ],
            "at_risk": [asdict(r) | {"due": time(r.due), "end": time(r.end)} for r in self.risks],
            "proposal": proposal,
            "remark": self.remark,
        }


@dataclass
class Supervisor:
    plant: Plant
    method: str = "auto"
    stability: Stability = field(default_factory=Stability)
    patience: Patience = field(default_factory=Patience)
    seen: set[str] = field(default_factory=set)
    """The keys of the exceptions that have been dealt with."""
    patterns: dict[str, Pattern] = field(default_factory=dict)
    """By kind of exception and machine: the last repair that was verified for it."""

    def review(self, plan: Plan, events: Sequence[Event], now: float, budget: Budget) -> Review:
        """Looks for new exceptions, and only then for a repair. Raises `BadInput`."""
        finder = AlertFinder(self.plant, plan, events, now, self.patience)
        alerts = tuple(alert for alert in finder.alerts() if alert.key not in self.seen)
        review = Review(now, alerts, finder.events)
        if alerts:
            situation = Situation(self.plant, plan, review.events, now, self.stability.freeze)
            try:
                review = self._answer(review, situation, budget)
            except (Infeasible, NoPlanFound) as error:
                review = replace(review, remark=str(error))
            self.seen.update(alert.key for alert in alerts)
        return review

    def _answer(self, review: Review, situation: Situation, budget: Budget) -> Review:
        if not open_jobs(situation.rest):
            risks = _overdue(situation, verdict_on(situation, situation.completed(())), [])
            return replace(review, risks=risks, remark="Every lot has begun.")
        if binds(self.plant):
            situation = self._as_decided(situation, budget)
        rest = RemainingWork(situation, budget, self.stability.move_price)
        with compiling(budget):
            trials = Trials(rest, budget.seed)
        pushed = verdict_on(situation, rest.plan(rest.pushed()))
        review = replace(review, risks=_overdue(situation, pushed, trials.risks()))
        kinds = [f"{alert.kind}|{alert.machine}" for alert in review.alerts]
        method, schedule = self._candidate(rest, trials, kinds, budget)
        costs = trials.costs(schedule)
        if not trials.is_better(schedule, costs):
            return replace(review, remark="None that was found is better than carrying on.")
        plan, first = rest.plan(schedule), self.plant.objectives[0]
        proposal = conclude(
            situation, plan, method, pushed.measures, gaps(rest, schedule), budget.elapsed
        )
        proposal = as_given(proposal, self.plant)
        if method != "pattern":
            self.patterns |= dict.fromkeys(kinds, pattern_of(situation, plan, _gain(trials, costs)))
        past = signed(first, proposal.measures[first]) - rest.objective(schedule)
        without, repaired = (signed(first, past + c[:, 0].mean()) for c in (trials.without, costs))
        proposal = buffered_repair(situation, proposal)
        return replace(review, without=float(without), repaired=float(repaired), proposal=proposal)

    def _as_decided(self, situation: Situation, budget: Budget) -> Situation:
        """A proposal keeps the promises and pins at least as well as carrying on does."""
        rest, now = RemainingWork(situation, budget), situation.now
        pushed = rest.plan(rest.pushed())
        lots = pinned_lots(self.plant, pushed) if self.method in SEARCHES else {}
        pins = [pin for pin, lot in lots.items() if pin.start >= now and holds(pin, lot)]
        plant = firm(self.plant, ends_of(pushed), pins)
        events = pin_events(plant, situation.old, now, situation.history.events)
        return Situation(plant, situation.old, events, now, self.stability.freeze)

    def _candidate(
        self, rest: RemainingWork, trials: Trials, kinds: list[str], budget: Budget
    ) -> tuple[str, Schedule]:
        """A pattern that gains as much as it once did saves the search. Another only starts it."""
        hint = None
        for pattern in (self.patterns[kind] for kind in kinds if kind in self.patterns):
            hint = pattern.applied(rest.situation)
            schedule = rest.schedule(rest.steady, hint)
            costs = trials.costs(schedule)
            if (
                trials.is_better(schedule, costs)
                and _gain(trials, costs) >= pattern.gain - 1e-9 > 0
            ):
                return "pattern", schedule
        if self.method in SEARCHES:
            return self.method, search(rest, budget, hint)
        return self.method, METHODS[self.method](rest, budget)


def _gain(trials: Trials, costs: Array) -> float:
    without = float(trials.without[:, 0].mean())
    return (without - float(costs[:, 0].mean())) / abs(without) if without else 0.0


def _overdue(situation: Situation, verdict: Verdict, simulated: list[Risk]) -> tuple[Risk, ...]:
    """Adds the late orders whose last lot is running, and puts the latest first."""
    waiting = {order.order for order in situation.rest.orders if order.left}
    running = [
        Risk(name, fate.end - fate.minutes_late, fate.end, 0.0)
        for name, fate in verdict.orders.items()
        if fate.minutes_late and fate.end >= situation.now and name not in waiting
    ]
    return tuple(sorted(running + simulated, key=lambda risk: risk.due - risk.end))
