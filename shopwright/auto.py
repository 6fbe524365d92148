"""The default method: the strongest solver for the kind of problem at hand."""

from shopwright import lines
from shopwright.model import Budget, Found, Plan, Plant


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    if not lines.obstacles(plant):
        from shopwright.lines import auto as line_planner

        return line_planner.solve(plant, budget, start)
    from shopwright.shop import auto as shop_scheduler

    return shop_scheduler.solve(plant, budget, start)
