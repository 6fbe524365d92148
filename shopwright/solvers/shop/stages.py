"""What a walk aims for at each stage of a lexicographic list of objectives."""

from math import inf

import numpy as np

from shopwright.solvers.jit.compiled import Array
from shopwright.solvers.shop.anneal_state import MOVES, CostWeights
from shopwright.solvers.shop.arrays import (
    CHANGEOVER,
    COST,
    DECLINED,
    ENERGY,
    ENERGY_COST,
    EXCESS,
    FLOW_TIME,
    LATE_ORDERS,
    LOAD,
    LOTS,
    MAKESPAN,
    MAX_TARDINESS,
    MEASURES,
    MOVED,
    PENALTY,
    SUMS,
    TARDINESS,
    THAWED,
    VALUE,
)
from shopwright.solvers.shop.problem import Problem

HEAT = {MAKESPAN: 0.5, EXCESS: 1.0, TARDINESS: 2.2, PENALTY: 2.2, LATE_ORDERS: 0.4, CHANGEOVER: 0.4}
HEAT |= {MAX_TARDINESS: 0.5, **dict.fromkeys((FLOW_TIME, COST, *range(SUMS, len(MEASURES))), 1.0)}
"""The highest first temperature, in typical steps. Other measures take COOL."""
COOL = 0.1
SOFT, HARD = 3.0, 1000.0
"""The first price of passing a limit, in typical steps of the objective for each of the limit."""

GUIDES = {
    EXCESS: {LOAD: 0.5, DECLINED: 1.0, THAWED: 0.3, MOVED: 0.1},
    THAWED: {MOVED: 0.1},
    MAKESPAN: {LOAD: 1.0},
    TARDINESS: {LOAD: 2.0},
    LATE_ORDERS: {TARDINESS: 0.1},
    MAX_TARDINESS: {TARDINESS: 0.05, LOAD: 1.0},
}
"""Where many moves leave an objective alone, a little of another measure shows the way."""
FOCUS, FOCUS_OTHERWISE = 0.85, 0.6
UNFOCUSED = (CHANGEOVER, ENERGY, LOTS)
"""These gain nothing on the paths to late orders, which only the limits before them mind."""
PACKED = ("reorder", "reassign", "slide")
PACKED_SHARES, COUPLED_PACKED_SHARES = (0.03, 0.05), (0.15, 0.05)
"""How often those moves are tried with one pass of packing, and with three."""
LEAN = 1.2
"""What a typical changeover costs, in temperatures, while an earlier objective is worked on."""
UNSCREENED = [VALUE, MAX_TARDINESS, COST, LOTS]
"""The annealer's estimate of a move's cost does not know what these can gain."""


def highest_heat(goal: int) -> float:
    """The highest temperature at which a walk for that measure sets out."""
    return HEAT.get(goal, COOL)


def cost_weights(problem: Problem, goal: int, reached: Array, floors: Array) -> CostWeights:
    """Minimises one measure, and holds those that rank before it at what they have reached.

    A walk may stray over a limit that is at its floor, since many schedules meet it. One that a
    search has merely reached would be lost for good.
    """
    steps = typical_steps(problem, reached)
    weights, levels = np.zeros(len(MEASURES)), np.zeros(len(MEASURES))
    for name, share in {goal: 1.0, **GUIDES.get(goal, {})}.items():
        weights[name], levels[name] = share / steps[name], -inf
    if VALUE in problem.order:
        levels[DECLINED] = -inf
    for name in problem.order[: problem.order.index(goal)]:
        price = SOFT if reached[name] <= floors[name] and name not in (DECLINED, THAWED) else HARD
        weights[name], levels[name] = price / steps[name], reached[name]
    erratic = _waiting_pays(problem, weights) or _declining_pays(problem, levels)
    erratic |= bool(_with_terms(problem, weights)[UNSCREENED].any())
    screens = not (erratic or len(problem.shop.anchors))
    order, sums = np.array(problem.order), problem.shop.sums
    defers = bool(problem.shop.couplings.steps["urged"].any())
    focus = FOCUS_OTHERWISE if goal in UNFOCUSED else FOCUS
    return CostWeights(weights, levels, order, focus, problem.mean_work, screens, defers, sums)


def leaning(problem: Problem, goal: int, reached: Array) -> float:
    """The cost of a minute of changeovers for each degree, where they rank after the goal.

    So the moves that cost the goal nothing save changeovers, and the cost fades as a walk cools.
    """
    objectives = [problem.column(name) for name in problem.plant.objectives]
    later = goal in objectives and CHANGEOVER in objectives[objectives.index(goal) + 1 :]
    if not later or len(problem.shop.anchors):
        return 0.0
    return LEAN / float(typical_steps(problem, reached)[CHANGEOVER])


def _with_terms(problem: Problem, weights: Array) -> Array:
    """The weights, with those of the sums passed on to their terms."""
    sums, spread = problem.shop.sums, weights.copy()
    np.add.at(spread, sums["measure"], sums["weight"] * weights[sums["into"]])
    return spread


def typical_steps(problem: Problem, reached: Array) -> Array:
    """By about how much a delay of one operation changes each measure, from those reached."""
    shop, minutes = problem.shop, problem.mean_work
    weight = shop.jobs["weight"].mean() or 1.0
    steps = np.full(len(MEASURES), minutes)
    steps[[DECLINED, MOVED, THAWED, LOTS]] = 1.0
    steps[ENERGY] = minutes / 60 * (shop.options["kw"].mean() + shop.machines["idle_kw"].mean())
    steps[[TARDINESS, LATE_ORDERS]] = weight * minutes, weight
    lateness = reached[TARDINESS] / reached[LATE_ORDERS] if reached[LATE_ORDERS] else 0.0
    steps[PENALTY] = weight * minutes * max(minutes / 4, lateness)
    prices = shop.tariff["price"][shop.tariff["blank"] == 0]
    steps[ENERGY_COST] = steps[ENERGY] * np.abs(prices).mean() if len(prices) else 0.0
    values = shop.options["value"] * shop.operations["quantity"][shop.options["operation"]]
    steps[VALUE] = np.abs(values).mean()
    steps[CHANGEOVER] = shop.changes["minutes"].mean() if len(shop.changes) else 0.0
    by_order = (shop.charges["late"] + shop.charges["holding"]).sum() / len(shop.jobs)
    steps[COST] = minutes * (shop.minute_costs.mean() + by_order) + steps[ENERGY_COST]
    steps[SUMS:] = 0.0
    np.maximum.at(steps, shop.sums["into"], shop.sums["weight"] * steps[shop.sums["measure"]])
    return np.where(steps > 0, steps, 1.0)


def move_odds(problem: Problem, costs: CostWeights) -> Array:
    """How often each kind of move is tried before anything is known of its yield."""
    shop = problem.shop
    operations = shop.operations
    flexible = np.mean(operations["option_to"] - operations["option_from"] > 1) ** 0.5
    splits = np.mean(operations["lot_to"] - operations["lot_from"] > 1) ** 0.5
    terms, steps = shop.couplings.terms, shop.couplings.steps
    crews = np.append(*(each["crew_to"] - each["crew_from"] for each in (terms, shop.changes)))
    minds_changes = _with_terms(problem, costs.weights)[CHANGEOVER] > 0
    odds = {
        "reorder": 4,
        "reassign": 3 * flexible,
        "trade": flexible,
        "slide": 1,
        "batch": bool(len(shop.changes)) * (4 if minds_changes else 1),
        "exchange": bool(len(shop.changes)) * flexible * (5 if minds_changes else 0.3),
        "resize": 4 * splits,
        "wait": 4 * _waiting_pays(problem, costs.weights),
        "reconsider": 2 * _declining_pays(problem, costs.levels),
        "restore": 4 * bool(len(shop.anchors)),
        "reload": 6 * _share(terms["capacity"] > 0) ** 0.3,
        "restaff": 2 * _share(crews > 1) ** 0.5,
        "chain": 6 * _share(steps["chain_to"] - steps["chain_from"] > 1) ** 0.5,
    }
    plain = np.array([odds[move] for move in MOVES], float)
    packs = len(shop.jobs) < len(operations) and not odds["wait"]
    packed = plain * np.isin(MOVES, PACKED) * packs
    shares = COUPLED_PACKED_SHARES if shop.coupled else PACKED_SHARES
    return np.concatenate([plain, *(share * packed for share in shares)])


def _share(marks: Array) -> float:
    return float(marks.mean()) if len(marks) else 0.0


def _waiting_pays(problem: Problem, weights: Array) -> bool:
    shop, weights = problem.shop, _with_terms(problem, weights)
    rises = np.diff(shop.points["share"]) > 0
    rises[shop.jobs["point_from"][1 : len(shop.points)] - 1] = False
    return bool(
        len(shop.tariff)
        or (weights[VALUE] and rises.any())
        or weights[FLOW_TIME]
        or (weights[COST] and shop.charges["holding"].any())
        or (weights[ENERGY] and shop.machines["idle_kw"].any())
        or (weights[PENALTY] and shop.jobs["earliness_weight"].any())
    )


def _declining_pays(problem: Problem, levels: Array) -> bool:
    """Not once a valid plan has been found that declines nothing."""
    return bool(problem.shop.jobs["optional"].any() and levels[DECLINED] != 0)
