"""From a running plan and its events to a checked, repaired plan."""

from collections.abc import Iterable

from shopwright.model import Budget, Plan, Plant
from shopwright.model.budget import Listener, interruptible, make_budget
from shopwright.model.events import Event
from shopwright.model.validate import validate
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.repair.repair import Repaired, refuse_method, repair
from shopwright.solvers.repair.situation import Situation, Stability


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
    return run_repair(plant, plan, now, events, method, Stability(move_price, freeze), budget)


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
    with interruptible(budget):
        with compiling(budget):
            situation = Situation(plant, plan, events, float(now), stability.freeze)
        return repair(situation, method, budget, stability.move_price)
