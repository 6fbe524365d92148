"""From a plant to a checked result, by any method."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import inf, isfinite
from time import monotonic
from typing import Literal

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.bounds import bounds
from shopwright.evaluate.money import refuse_unpriced
from shopwright.methods import method_named
from shopwright.model import BadInput, Budget, Found, NoPlanFound, Plan, Plant, Result, Update
from shopwright.model.budget import DEFAULT_SECONDS, cores
from shopwright.model.errors import ShopwrightError
from shopwright.model.goal import parse_minutes, parse_objectives
from shopwright.model.ranking import Rank, beats, rank, signed
from shopwright.model.validate import validate

MOST_WORKERS = 256
REPEATABLE_WORKERS = 2
"""The default under `iterations`, so that the plan does not depend on the computer."""


def solve(
    plant: Plant,
    *,
    objective: str | Sequence[str] | None = None,
    within: str | float | None = None,
    hedge: bool | None = None,
    method: str = "auto",
    seconds: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    warm_start: Plan | None = None,
    listener: Callable[[Update], None] | None = None,
) -> Result:
    """Plans the plant and checks the plan.

    `objective`, `within` and `hedge` replace the plant's own. With `hedge`, or where the plant has
    distributions, the aim is the expected objective. `seconds` is 10 unless `iterations` is given,
    which makes a run repeat exactly. A valid `warm_start` is never made worse; any other is a hint.
    `listener` hears of each better objective and bound.

    Raises `BadInput`, `Infeasible` where it is proved that no plan exists, or `NoPlanFound`.
    """
    if objective is not None:
        names = objective if isinstance(objective, str) else ",".join(objective)
        plant = replace(plant, objectives=parse_objectives(names))
    if within is not None:
        plant = replace(plant, within=parse_minutes(str(within)))
    if hedge is not None:
        plant = replace(plant, hedge=hedge)
    budget = make_budget(seconds, workers, seed, iterations, listener)
    validate(plant)
    return run_method(plant, method, budget, warm_start)


def make_budget(
    seconds: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    listener: Callable[[Update], None] | None = None,
) -> Budget:
    """A budget that begins now, with the defaults filled in."""
    if seconds is not None and not (isfinite(seconds) and seconds > 0):
        raise BadInput(f"seconds is {seconds}. Give a number above 0.")
    if iterations is not None and iterations < 1:
        raise BadInput(f"iterations is {iterations}. Give a whole number of at least 1.")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise BadInput(f"workers is {workers}. Give a whole number from 1 to {MOST_WORKERS}.")
    if not 0 <= seed < 2**31:
        raise BadInput(f"seed is {seed}. Give a whole number from 0 to {2**31 - 1}.")
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else inf
    if workers is None:
        workers = cores() if iterations is None else REPEATABLE_WORKERS
    return Budget(seconds, iterations, workers, seed, listener)


def run_method(plant: Plant, method: str, budget: Budget, warm_start: Plan | None = None) -> Result:
    """Runs a method on a validated plant. Ctrl-C asks it for its best plan so far."""
    began = monotonic()
    trace: list[tuple[float, float]] = []

    def listen(update: Update) -> None:
        if update.objective is not None and (not trace or trace[-1][1] != update.objective):
            trace.append((monotonic() - began, update.objective))
        if budget.listener:
            budget.listener(update)

    find = method_named(method)
    refuse_empty_objective(plant)
    refuse_unpriced(plant)
    held = None if warm_start is None else check(plant, warm_start)
    fallback = warm_start if held and held.ok else None
    with interruptible(budget):
        try:
            found = find(plant, replace(budget, listener=listen), warm_start)
        except NoPlanFound:
            if fallback is None:
                raise
            found = Found(fallback)
        result = _judged(plant, method, found, budget.seed)
        if held and fallback is not None:
            kept = replace(found, plan=fallback, proved=False)
            if result.expected or beats(_rank(plant, held), _rank(plant, result)):
                result = _better(result, _judged(plant, method, kept, budget.seed))
    listen(Update(result.figure, result.bound))
    return replace(result, seconds=monotonic() - began, trace=tuple(trace))


def refuse_empty_objective(plant: Plant) -> None:
    """With nothing to count, any plan would pass as optimal."""
    first = plant.objectives[0]
    if first in ("energy", "energy_cost"):
        column, known = "kw", any(machine.idle_kw for machine in plant.machines)
    elif first == "value":
        column, known = "value", False
    else:
        return
    if plant.routings and not known and all(getattr(r, column) is None for r in plant.routings):
        raise BadInput(
            f"The objective {first} needs the column {column} of routings, which is blank. "
            "Fill it in, or choose another --objective."
        )


def _better(one: Result, other: Result) -> Result:
    """On expectation, where there is one. The first wins ties."""
    mine, theirs = (
        rank(each.plant.objectives, (each.expected or each).measures, len(each.declined))
        for each in (one, other)
    )
    return other if beats(theirs, mine) else one


def _judged(plant: Plant, method: str, found: Found, seed: int) -> Result:
    """The checked result, which for a plan made for chance is on its expectation."""
    result = replace(conclude(plant, method, found), prices=found.prices)
    if not (found.hedged or (plant.hedge and plant.varies)):
        return result
    from shopwright.uncertainty.expectation import on_expectation

    return on_expectation(result, found, seed)


def conclude(plant: Plant, method: str, found: Found, seconds: float = 0.0) -> Result:
    """Has the checker pass a method's plan, and sets its measures beside their bounds."""
    verdict = check(plant, found.plan)
    if not verdict.ok:
        raise ShopwrightError(
            f"The checker refused the plan of method {method}, so it is withheld. This is a fault "
            f"of shopwright, not of your data. Try another --method. {verdict.faults[0].message}"
        )
    known = found.bounds
    if not found.proved and not known.keys() >= set(plant.objectives):
        known = bounds(plant, plant.objectives) | known
    reached = _rank(plant, verdict)
    floor = rank(plant.objectives, known)
    proved = found.proved or (known.keys() >= set(plant.objectives) and not beats(floor, reached))
    first = plant.objectives[0]
    bound = reached[1] if proved else min(floor[1], reached[1])
    measures = dict.fromkeys(plant.objectives, 0.0) | dict(verdict.measures)
    status: Literal["optimal", "feasible"] = "optimal" if proved else "feasible"
    declined = tuple(verdict.declined)
    return Result(
        plant, found.plan, status, method, measures, signed(first, bound), seconds, declined
    )


def _rank(plant: Plant, checked: Verdict | Result) -> Rank:
    return rank(plant.objectives, checked.measures, len(checked.declined))


@contextmanager
def interruptible(budget: Budget) -> Iterator[None]:
    """Turns the first Ctrl-C into a request to stop. A second one interrupts as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        budget.interrupt.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
