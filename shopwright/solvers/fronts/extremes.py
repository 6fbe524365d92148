"""One end of a large front, solved for its objective alone."""

from dataclasses import replace

from shopwright.model import Budget, Plan, Plant
from shopwright.model.objectives import weighs_declines
from shopwright.model.stopwatch import loading
from shopwright.model.work import open_jobs, required
from shopwright.solvers import lines
from shopwright.solvers.shop import portfolio as auto


def best_alone(plant: Plant, budget: Budget) -> Plan:
    """The best plan found for the first objective. Raises `NoPlanFound`."""
    plant = _alone(plant)
    if plant.objectives == ("makespan",) and lines.obstacles(plant) == ["orders.split"]:
        return _balanced(plant, budget)
    return auto.solve(plant, budget).plan


def _alone(plant: Plant) -> Plant:
    """With its first objective alone, and without the orders that only value would take on."""
    if not weighs_declines(plant.objectives):
        return replace(plant, objectives=plant.objectives[:1])
    jobs = open_jobs(plant)
    spare = {job.order.order for job in jobs} - {job.order.order for job in required(jobs)}
    orders = tuple(
        replace(order, optional=False, after=tuple(n for n in order.after if n not in spare))
        for order in plant.orders
        if order.order not in spare
    )
    names = {order.order for order in orders}
    progress = tuple(row for row in plant.progress if row.order in names)
    return replace(plant, orders=orders, progress=progress, objectives=plant.objectives[:1])


def _balanced(plant: Plant, budget: Budget) -> Plan:
    """Whole orders on parallel machines, which a MIP evens out far sooner than single moves."""
    with loading():
        from shopwright.solvers.lines.planner import Planner
        from shopwright.solvers.lines.problem import Lines

    planner = Planner(Lines(plant, open_jobs(plant)), plant.objectives, budget)
    planner.allocate(planner.terms(planner.goals))
    planner.branch(planner.terms(planner.goals))
    return planner.found().plan
