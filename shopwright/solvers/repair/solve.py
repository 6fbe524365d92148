"""From a running plan and its events to a checked, repaired plan."""

from collections.abc import Iterable
from dataclasses import replace

from shopwright.model import Budget, Plan, Plant
from shopwright.model.budget import Listener, interruptible, make_budget
from shopwright.model.events import Event
from shopwright.model.kept import pin_events
from shopwright.model.material.netting import as_reported, netted
from shopwright.model.validate import validate
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.keeping import Terms, keeping
from shopwright.solvers.repair.material import further_proposals
from shopwright.solvers.repair.pinning import decided_first
from shopwright.solvers.repair.repair import SEARCHES, Repaired, refuse_method, repair
from shopwright.solvers.repair.situation import Situation
from shopwright.solvers.repair.stability import Stability


def replan(
    plant: Plant,
    plan: Plan,
    now: float,
    events: Iterable[Event] = (),
    *,
    move_price: float = 0.0,
    freeze: float = 0.0,
    method: str = "auto",
    seconds: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    listener: Listener | None = None,
) -> Repaired:
    """Repairs a plan `now` minutes after its start. `plant` may have gained orders since.

    Each moved lot adds `move_price` to the first objective, and lots planned within `freeze`
    minutes keep their machine and turn. The other arguments and the errors are those of `solve`.
    """
    budget = make_budget(seconds, workers, seed, iterations, listener)
    validate(plant)
    stability = Stability(move_price, freeze)
    plant = netted(plant, first={lot.order for lot in plan})
    return run_repair(plant, plan, now, events, method, stability, budget)


def run_repair(
    plant: Plant,
    plan: Plan,
    now: float,
    events: Iterable[Event],
    method: str,
    stability: Stability,
    budget: Budget,
) -> Repaired:
    """For a validated plant. Ctrl-C asks for the best repair so far."""
    refuse_method(method)
    plant = as_reported(plant, plan, events := tuple(events))
    with interruptible(budget):
        return repair_as_decided(plant, plan, float(now), events, method, stability, budget)


def repair_as_decided(
    plant: Plant,
    plan: Plan,
    now: float,
    events: tuple[Event, ...],
    method: str,
    stability: Stability,
    budget: Budget,
) -> Repaired:
    """A search keeps the plant's promises and pins. The other methods cannot aim for them."""

    def by_method(given: Plant, told: tuple[Event, ...], terms: Terms, part: Budget) -> Repaired:
        steady = terms.stability(stability)
        with compiling(part):
            situation = Situation(given, plan, told, now, steady.freeze)
            if told and (more := further_proposals(situation.rest)):
                wider = replace(situation.given, orders=(*situation.given.orders, *more))
                situation = Situation(wider, plan, told, now, steady.freeze)
        return repair(situation, method, part, steady.move_price, terms.hint)

    def attempt(terms: Terms, part: Budget) -> Repaired:
        if terms.probe:
            freeze = 0.0 if terms.hint else terms.stability(stability).freeze
            urgent = frozenset() if terms.hint else terms.promised
            with compiling(part):
                start = decided_first(
                    terms.plant, terms.hint or plan, now, events, freeze, urgent=urgent
                )
            terms = replace(terms, hint=start)
        return by_method(terms.plant, pin_events(terms.plant, plan, now, events), terms, part)

    if method not in SEARCHES:
        return by_method(plant, events, Terms(plant), budget)
    return keeping(plant, budget, attempt)
