"""The planning methods by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from pkgutil import resolve_name

from shopwright.model import BadInput, Budget, Found, Plan, Plant
from shopwright.model.stopwatch import loading

Method = Callable[[Plant, Budget, Plan | None], Found]

METHODS = {
    "auto": "shopwright.solvers.auto:solve",
    "lp": "shopwright.solvers.lines.lp:solve",
    "knapsack": "shopwright.solvers.lines.knapsack:solve",
    "lp-knapsack": "shopwright.solvers.lines.lp_knapsack:solve",
    "edd": "shopwright.solvers.shop.rules:earliest_due_date",
    "spt": "shopwright.solvers.shop.rules:shortest_time",
    "atc": "shopwright.solvers.shop.rules:apparent_tardiness_cost",
    "search": "shopwright.solvers.shop.ties:by_search",
    "cpsat": "shopwright.solvers.shop.ties:by_cp_sat",
    "lns": "shopwright.solvers.shop.portfolio:large_neighbourhoods",
    "lagrange": "shopwright.solvers.uncertainty.lagrange:solve",
    "moead": "shopwright.solvers.value.moead:solve",
}
FRONT_METHODS = {
    "auto": "shopwright.solvers.fronts.strategy:find",
    "search": "shopwright.solvers.fronts.search:find",
    "moead": "shopwright.solvers.value.moead:find",
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise BadInput(f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}.")
    with loading():
        method: Method = resolve_name(METHODS[name])
    return method
