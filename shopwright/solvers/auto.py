"""The default method: the strongest solver for the kind of problem at hand."""

from dataclasses import replace
from math import inf

from shopwright.evaluate import check
from shopwright.evaluate.bounds.lateness import DATED
from shopwright.evaluate.choice import best_of
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.features import UNDER_WAY
from shopwright.model.stopwatch import loading
from shopwright.model.work import work_of
from shopwright.solvers import lines
from shopwright.solvers.pricing.method import with_priced_bound

FEW = 30
"""Orders in a book, or pieces in an order."""
SMALL, SHORT = 8, 3.0
"""Operations and seconds. So small a plant may lack its optimum after so short a time only because
the computer was busy."""
ENOUGH_FOR_SMALL = 1000
"""Iterations, which take a fraction of a second on an idle computer."""


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    if not (plant.has_distributions or (plant.hedge and plant.varies)):
        return with_priced_bound(_finished_if_small, plant, budget, start)
    with loading():
        from shopwright.solvers.uncertainty.hedging import hedge

    return hedge(plant, budget, start, on_means)


def _finished_if_small(plant: Plant, budget: Budget, start: Plan | None) -> Found:
    """A small plant gets a least amount of work, even after its time is up."""
    if budget.seconds > SHORT or budget.iterations or len(work_of(plant).operations) > SMALL:
        return on_means(plant, budget, start)
    untimed = replace(budget, seconds=inf, iterations=ENOUGH_FOR_SMALL, listener=budget.pass_note)
    try:
        found = on_means(plant, budget, start)
    except NoPlanFound:
        return on_means(plant, untimed, start)
    if found.proved or budget.interrupt.is_set():
        return found
    return best_of(plant, found, on_means(plant, untimed, found.plan))


def on_means(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    """Plans as if nothing were left to chance."""
    obstacles = lines.obstacles(plant)
    if obstacles == [*UNDER_WAY]:
        with loading():
            from shopwright.solvers.lines.running import after_running

        return after_running(plant, budget, start, on_means)
    if obstacles:
        return _schedule(plant, budget, start)
    with loading():
        from shopwright.solvers.lines import optimiser as line_planner

    if lines.is_interrupted(plant):
        return _around_stops(plant, budget, start)
    dated = [name for name in plant.objectives if name in DATED and _sequence_matters(plant)]
    own = budget.part(0.7) if dated else budget
    found = line_planner.solve(plant, own, start)
    rule_may_win = own.spent and _is_lumpy(plant)
    if found.proved or not (rule_may_win or _is_above_bounds(plant, found, dated)):
        return found
    return best_of(plant, found, _schedule(plant, budget, found.plan))


def _is_above_bounds(plant: Plant, found: Found, objectives: list[str]) -> bool:
    measures = check(plant, found.plan).measures if objectives else {}
    return any(measures[name] > found.bounds.get(name, 0.0) for name in objectives)


def _around_stops(plant: Plant, budget: Budget, start: Plan | None) -> Found:
    """The line planner seldom moves work across a stop, so the shop scheduler goes on from it."""
    with loading():
        from shopwright.solvers.lines import optimiser as line_planner

    try:
        found = line_planner.solve(plant, budget.part(0.7), start)
    except NoPlanFound:
        return _schedule(plant, budget, start)
    return found if found.proved else best_of(plant, found, _schedule(plant, budget, found.plan))


def _sequence_matters(plant: Plant) -> bool:
    """Whether single moves may beat the line planner, which is at its best on many split orders."""
    dated = any(order.due is not None for order in plant.orders)
    return dated and (len(plant.orders) < FEW or _is_lumpy(plant))


def _is_lumpy(plant: Plant) -> bool:
    orders = plant.orders
    return (
        any(order.split is False or order.min_lot > 1 for order in orders)
        or any(routing.minutes_fixed for routing in plant.routings)
        or 2 * sum(order.quantity < FEW for order in orders) > len(orders)
    )


def _schedule(plant: Plant, budget: Budget, start: Plan | None) -> Found:
    with loading():
        from shopwright.solvers.shop import portfolio as shop_scheduler
        from shopwright.solvers.shop.ties import tidied

    return tidied(shop_scheduler.solve, plant, budget, start)
