"""The default method: the strongest solver for the kind of problem at hand."""

from shopwright.evaluate import check
from shopwright.evaluate.bounds.lateness import DATED
from shopwright.evaluate.choice import best_of
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.features import UNDER_WAY
from shopwright.model.stopwatch import loading
from shopwright.solvers import lines

FEW = 30
"""Orders in a book, or pieces in an order."""
WORTH_STARTING = 0.5
"""Seconds. The shop scheduler needs about this long to load."""


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    if not (plant.has_distributions or (plant.hedge and plant.varies)):
        return on_means(plant, budget, start)
    with loading():
        from shopwright.solvers.uncertainty.hedging import hedge

    return hedge(plant, budget, start, on_means)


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
    dated = [name for name in plant.objectives if name in DATED]
    if not (dated and _sequence_matters(plant)):
        return line_planner.solve(plant, budget, start)
    found = line_planner.solve(plant, budget.part(0.7) if budget.left > 2 else budget, start)
    if found.proved or budget.left < WORTH_STARTING:
        return found
    measures = check(plant, found.plan).measures
    if all(measures[name] <= found.bounds.get(name, 0.0) for name in dated):
        return found
    return best_of(plant, found, _schedule(plant, budget, found.plan))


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
    orders = plant.orders
    lumpy = any(order.split is False or order.min_lot > 1 for order in orders)
    lumpy = lumpy or any(routing.minutes_fixed for routing in plant.routings)
    lumpy = lumpy or 2 * sum(order.quantity < FEW for order in orders) > len(orders)
    return any(order.due is not None for order in orders) and (lumpy or len(orders) < FEW)


def _schedule(plant: Plant, budget: Budget, start: Plan | None) -> Found:
    with loading():
        from shopwright.solvers.shop import portfolio as shop_scheduler
        from shopwright.solvers.shop.ties import tidied

    return tidied(shop_scheduler.solve, plant, budget, start)
