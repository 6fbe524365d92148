"""From a plant to a checked result, by any method."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from math import inf
from typing import Literal

from shopwright.evaluate import Verdict, check
from shopwright.evaluate.bounds.claims import credible, refutes_proof, rounded_to
from shopwright.evaluate.bounds.money import refuse_unpriced
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.choice import standing
from shopwright.model import BadInput, Budget, Found, NoPlanFound, Plan, Plant, Result, Update
from shopwright.model.budget import Listener, interruptible, make_budget
from shopwright.model.errors import ShopwrightError
from shopwright.model.features import JOB_SHOP
from shopwright.model.goal import parse_minutes, parse_objectives
from shopwright.model.kept import broken
from shopwright.model.limits import LATEST
from shopwright.model.material.netting import netted_anew
from shopwright.model.objectives import describe
from shopwright.model.ranking import beats, rank
from shopwright.model.stopwatch import loading
from shopwright.model.validate import validate
from shopwright.solvers import support
from shopwright.solvers.eager import from_eager_start
from shopwright.solvers.horizon import refuse_too_long, too_long
from shopwright.solvers.keeping import FOR_A_PROBE, Terms, binds, keeping
from shopwright.solvers.methods import Method, method_named
from shopwright.solvers.presumed import going_on
from shopwright.solvers.sparing import orders_first, spared

FOR_THE_METHOD, FOR_THE_WRAP = 0.7, 0.9
"""Their shares of the time, where the repair search may have to go on from their plan."""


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
    listener: Listener | None = None,
    buffer: str | float | None = None,
) -> Result:
    """Plans the plant and checks the plan.

    `objective`, `within`, `buffer` and `hedge` replace the plant's own. With `hedge`, or where the
    plant has distributions, the aim is the expected objective. `seconds` is 10 unless `iterations`
    is given, which makes a run repeat exactly. A valid `warm_start` is never made worse, but by a
    buffer; any other is a hint. `listener` hears of each better objective and bound.

    Raises `BadInput`, `Infeasible` where it is proved that no plan exists, or `NoPlanFound`.
    """
    if objective is not None:
        names = objective if isinstance(objective, str) else ",".join(objective)
        plant = replace(plant, objectives=parse_objectives(names))
    if within is not None:
        plant = replace(plant, within=parse_minutes(str(within)))
    if buffer is not None:
        plant = replace(plant, buffer=parse_minutes(str(buffer)))
    if hedge is not None:
        plant = replace(plant, hedge=hedge)
    budget = make_budget(seconds, workers, seed, iterations, listener)
    validate(plant)
    return run_method(netted_anew(plant), method, budget, warm_start)


def run_method(
    plant: Plant,
    method: str,
    budget: Budget,
    warm_start: Plan | None = None,
    wrap: Callable[[Method], Method] | None = None,
) -> Result:
    """Runs a method on a validated plant. Ctrl-C asks it for its best plan so far.

    Where the method's plan breaks a promise or a pin, the repair search goes on from it.
    `wrap` makes another method of the named one, which keeps deadlines and pins by itself.
    """
    if plant.buffer is not None:
        early = run_method(replace(plant, buffer=None), method, budget, warm_start, wrap)
        return with_buffer(replace(early, plant=plant), budget, new=[o.lot for o in early.plan])
    if not binds(plant):
        return _run(plant, method, budget, warm_start, wrap)
    before = budget.elapsed

    with loading():
        from shopwright.solvers.repair.pinning import brought_in_line

    @cache
    def plain() -> Plan:
        """A quick plan that knows no decisions, from which the probes start."""
        unheard = replace(budget.part(FOR_A_PROBE), listener=budget.pass_note)
        return _run(replace(plant, hedge=False), "auto", unheard, warm_start).plan

    def attempt(terms: Terms, part: Budget) -> Result:
        if terms.probe:
            start = plain()
            plan = brought_in_line(terms, start, budget.part(FOR_A_PROBE))
            return conclude(terms.plant, method, Found(plan))
        if wrap:
            with suppress(NoPlanFound):  # The probe's plan is then still there to go on from.
                return _run(
                    terms.plant, method, part.part(FOR_THE_WRAP), terms.hint or warm_start, wrap
                )
        return _on_terms(plant, terms, part, method, partial(_run, warm_start=warm_start))

    with interruptible(budget):
        return replace(keeping(plant, budget, attempt), seconds=budget.elapsed - before)


def with_buffer(
    result: Result,
    budget: Budget,
    starts: dict[str, float] | None = None,
    new: Collection[str] = (),
) -> Result:
    """The result as its plant's `buffer` has it. The other arguments are those of `buffered`."""
    with loading():
        from shopwright.solvers.late.starts import buffered

    late = buffered(result, starts, new=new)
    if not result.expected or late.plan == result.plan:
        return late
    found = Found(late.plan, {late.plant.objectives[0]: late.bound}, hedged=True)
    judged = _judged(late.plant, late.method, found, budget)
    return replace(late, measures=judged.measures, expected=judged.expected)


def _on_terms(
    plant: Plant, terms: Terms, budget: Budget, method: str, run: Callable[..., Result]
) -> Result:
    """The method is told of the promises unless deadlines are beyond it, or beyond lines."""
    with loading():
        from shopwright.solvers import lines
        from shopwright.solvers.repair.pinning import brought_in_line

    asked = told = terms.plant
    on_lines = method == "auto" and not lines.obstacles(plant)
    if on_lines or support.OF_METHODS.get(method, JOB_SHOP).lacks(asked):
        told = replace(plant, decisions=asked.decisions)
    alone = told is asked and not asked.decisions.pins
    try:
        result = run(told, method, budget if alone else budget.part(FOR_THE_METHOD))
    except NoPlanFound:
        if terms.hint is None:
            raise
        plan = terms.hint
    else:
        plan = result.plan
        if not broken(asked, plan) and (told is asked or check(asked, plan).ok):
            return result
    return _judged(asked, method, Found(brought_in_line(terms, plan, budget)), budget)


def _run(
    plant: Plant,
    method: str,
    budget: Budget,
    warm_start: Plan | None,
    wrap: Callable[[Method], Method] | None = None,
) -> Result:
    before = budget.elapsed
    trace: list[tuple[float, float]] = []

    def listen(update: Update) -> None:
        if update.objective is not None and (not trace or trace[-1][1] != update.objective):
            trace.append((seconds(), update.objective))
        if budget.listener:
            budget.listener(update)

    def seconds() -> float:
        """By the budget's clock, which stands still while code is compiled."""
        return max(timed.elapsed - before, trace[-1][0] if trace else 0.0)

    timed = replace(budget, listener=listen)
    find: Method = partial(from_eager_start, method_named(method))
    find = wrap(find) if wrap else find
    if method == "auto" and warm_start:
        find = partial(going_on, find)
    support.require(plant, method)
    refuse_empty_objective(plant)
    refuse_unpriced(plant)
    refuse_too_long(plant)
    held = None if warm_start is None or wrap else check(plant, warm_start)
    fallback = warm_start if held and held.ok else None
    with interruptible(budget):
        try:
            found = find(plant, timed, warm_start)
            found = spared(plant, orders_first(plant, found, timed), timed)
        except NoPlanFound:
            if fallback is None:
                raise
            found = Found(fallback)
        result = _judged(plant, method, found, timed)
        if held and fallback is not None and fallback != found.plan:
            reached, old = standing(plant, result), standing(plant, held)
            if found.proved and not result.expected:
                refutes_proof(old, reached)
            if beats(old, reached) or (result.expected and old[0] <= reached[0]):
                kept = _judged(plant, method, replace(found, plan=fallback, proved=False), timed)
                result = kept if beats(standing(plant, kept), reached) else result
    listen(Update(result.figure, result.bound))
    return replace(result, seconds=seconds(), trace=tuple(trace))


def refuse_empty_objective(plant: Plant) -> None:
    """With nothing to count, any plan would pass as optimal."""
    first = plant.objectives[0]
    if blank := plant.blank_for(first):
        raise BadInput(
            f"The objective {first} needs {blank}, which is blank. "
            "Fill it in, or choose another --objective."
        )


def _judged(plant: Plant, method: str, found: Found, budget: Budget) -> Result:
    """The checked result, which for a plan made for chance is on its expectation."""
    on_means = Found(found.plan) if found.hedged else found
    result = replace(conclude(plant, method, on_means), prices=found.prices)
    if not (found.hedged or (plant.hedge and plant.varies)):
        return result
    with loading():
        from shopwright.solvers.jit.compiled import compiling
        from shopwright.solvers.uncertainty.expectation import on_expectation

    with compiling(budget, "simulation", then="simulating"):
        return on_expectation(result, found, budget.seed)


def conclude(plant: Plant, method: str, found: Found, seconds: float = 0.0) -> Result:
    """Has the checker pass a method's plan, and sets its measures beside their bounds."""
    return result_of(plant, method, found, passed(plant, method, found.plan), seconds)


def passed(plant: Plant, method: str, plan: Plan) -> Verdict:
    """The checker's verdict on a method's plan, which is withheld unless it is valid."""
    verdict = check(plant, plan)
    if not verdict.ok:
        if beyond := [lot for lot in plan if LATEST < lot.end < inf]:
            raise too_long(plant, max(beyond, key=lambda lot: lot.end - lot.start).order)
        raise ShopwrightError(
            f"The checker refused the plan of method {method}, so it is withheld. This is a fault "
            f"of shopwright, not of your data. Try another --method. {verdict.faults[0].message}"
        )
    return verdict


def result_of(
    plant: Plant, method: str, found: Found, verdict: Verdict, seconds: float = 0.0
) -> Result:
    """A bound that the plan beats is dropped, and with it any proof, which may rest on it."""
    measures = dict.fromkeys(plant.objectives, 0.0) | dict(verdict.measures)
    claimed = found.bounds
    if not found.proved and not claimed.keys() >= set(plant.objectives):
        claimed = bounds(plant, plant.objectives) | claimed
    known = credible(claimed, measures)
    proved = known == claimed and (
        found.proved or not beats(rank(plant.objectives, known), standing(plant, verdict))
    )
    first = plant.objectives[0]
    bound = measures[first] if proved else known.get(first, describe(first).ideal)
    bound = rounded_to(first, measures[first], bound)
    status: Literal["optimal", "feasible"] = "optimal" if proved else "feasible"
    declined = tuple(verdict.declined)
    return Result(plant, found.plan, status, method, measures, bound, seconds, declined)
