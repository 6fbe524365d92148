"""The planning methods by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from pkgutil import resolve_name

from shopwright.model import BadInput, Budget, Found, Plan, Plant

Method = Callable[[Plant, Budget, Plan | None], Found]

METHODS = {
    "auto": "shopwright.auto:solve",
    "lp": "shopwright.lines.lp:solve",
    "knapsack": "shopwright.lines.knapsack:solve",
    "lp-knapsack": "shopwright.lines.lp_knapsack:solve",
    "edd": "shopwright.shop.rules:earliest_due_date",
    "spt": "shopwright.shop.rules:shortest_time",
    "atc": "shopwright.shop.rules:apparent_tardiness_cost",
    "search": "shopwright.shop.search:solve",
    "cpsat": "shopwright.shop.exact:solve",
    "lns": "shopwright.shop.auto:large_neighbourhoods",
    "lagrange": "shopwright.uncertainty.lagrange:solve",
    "moead": "shopwright.value.moead:solve",
}
FRONT_METHODS = {
    "auto": "shopwright.fronts.auto:find",
    "search": "shopwright.fronts.search:find",
    "moead": "shopwright.value.moead:find",
}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise BadInput(f"There is no method {name!r}. Choose one of: {', '.join(METHODS)}.")
    method: Method = resolve_name(METHODS[name])
    return method
