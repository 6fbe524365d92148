"""What each solver supports. It refuses every other feature of a plant, by name."""

from collections.abc import Sequence

from shopwright.model import Plant
from shopwright.model.features import (
    FACTORY,
    JOB_SHOP,
    MATERIAL,
    MORE_AIMS,
    PARALLEL_MACHINES,
    UNDER_WAY,
    Support,
    refuse,
)

_SHOP = FACTORY.plus(*MORE_AIMS)
RULES = _SHOP
SEARCH = _SHOP
CP_SAT = _SHOP.minus("value", "energy_cost")
LINES = PARALLEL_MACHINES.plus("downtime.start")
LAGRANGE = JOB_SHOP.minus("value", "routings.follows")
MOEAD = JOB_SHOP.plus(*MORE_AIMS)
TABU = JOB_SHOP.plus(*UNDER_WAY, *MATERIAL, *MORE_AIMS, "machines.unlimited", "orders.fraction")
SUBSETS = PARALLEL_MACHINES.plus(
    "orders.release", "orders.deadline", "changeovers.minutes", "value"
).minus("penalty", "changeovers.tools")
FRONT_SEARCH = _SHOP
SIMULATION = _SHOP
REPAIR = _SHOP
INDUCTION = JOB_SHOP.plus(*UNDER_WAY, *MORE_AIMS)
EXPECTATION_BOUNDS = FACTORY.plus(*MORE_AIMS)
"""Under these, `uncertainty.expectation` knows which bounds on the means hold under chance."""

# `auto` supports what the search does, since it falls back on that.
OF_METHODS = {
    **dict.fromkeys(("auto", "search"), SEARCH),
    **dict.fromkeys(("lp", "knapsack", "lp-knapsack"), PARALLEL_MACHINES),
    **dict.fromkeys(("edd", "spt", "atc"), RULES),
    **dict.fromkeys(("cpsat", "lns"), CP_SAT),
    "lagrange": LAGRANGE,
    "moead": MOEAD,
}
OF_FRONT_METHODS = {"auto": FRONT_SEARCH, "search": FRONT_SEARCH, "moead": MOEAD}
OF_REPAIR_METHODS = {
    **dict.fromkeys(("auto", "search", "push"), REPAIR),
    **dict.fromkeys(("edd", "spt", "atc"), RULES),
    "induction": INDUCTION,
}


def require(plant: Plant, method: str, declared: dict[str, Support] = OF_METHODS) -> None:
    """Raises `BadInput` for what the method lacks. One that declares nothing gets `JOB_SHOP`."""
    refuse_for(plant, method, declared.get(method, JOB_SHOP).lacks(plant))


def refuse_for(plant: Plant, method: str, lacking: Sequence[str]) -> None:
    """Raises `BadInput` if anything is lacking, and offers `auto` if that would do."""
    if lacking:
        other_way = "use --method auto" if method != "auto" and SEARCH.covers(plant) else ""
        refuse(plant, f"Method {method}", lacking, other_way)
