"""A plan's expected objective, and a bound that no plan's expectation can beat."""

from dataclasses import replace
from math import fsum

from shopwright.evaluate.bounds.claims import credible, rounded_to
from shopwright.evaluate.bounds.money import least_cost
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.bounds.paths import may_decline
from shopwright.model import Expected, Found, Plant, Result
from shopwright.model.objectives import describe
from shopwright.model.order_value import curves_of, most_earned
from shopwright.model.ranking import signed
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.shop.scheduler import ENDLESS
from shopwright.solvers.uncertainty.outcomes import Estimate
from shopwright.solvers.uncertainty.simulation import ample_samples, simulate

NOISE = 3
"""Half-widths of the confidence interval by which a sample's mean may pass a true bound."""


def on_expectation(result: Result, found: Found, seed: int) -> Result:
    """The result as a plan made for chance. Samples prove nothing, so it is never optimal."""
    plant, first = result.plant, result.plant.objectives[0]
    simulation = simulate(plant, result.plan, ample_samples(len(result.plan)), seed)
    estimate = Estimate.of(simulation.measures[first])
    expected = Expected(simulation.mean, estimate.low, estimate.high, simulation.samples)
    known = [expected_bound(plant, first)]
    if first in found.bounds and (found.hedged or first in convex_objectives(plant)):
        known.append(found.bounds[first])
    bound = signed(first, max(signed(first, each) for each in known))
    worst = estimate.mean + signed(first, NOISE * (estimate.high - estimate.mean))
    bound = rounded_to(first, estimate.mean, credible({first: bound}, {first: worst})[first])
    status = "feasible" if open_jobs(plant) else result.status
    return replace(result, status=status, bound=bound, expected=expected)


def convex_objectives(plant: Plant) -> set[str]:
    """Those on which no plan expects less than it has on the means, by Jensen's inequality.

    Ends are convex in times and releases, unless a calendar, a greatest wait, or a choice among
    operators or a tool's units comes between. A bound on the means holds for the expectation of
    these objectives too.
    """
    if not support.EXPECTATION_BOUNDS.covers(plant):
        return set()
    calendars = plant.shifts or plant.downtime or "energy_cost" in plant.aims
    held = any(row.max_wait_minutes is not None for row in plant.routings)
    if calendars or held or plant.operators or any(tool.count > 1 for tool in plant.tools):
        return {"changeover"}
    early = any(order.earliness_weight for order in plant.orders)
    return {"changeover", "makespan", "tardiness", *(() if early else ["penalty"])}


def expected_bound(plant: Plant, objective: str) -> float:
    """Late orders have none but 0: an order that is late on the means may often be on time."""
    if terms := describe(objective).terms:
        return fsum(factor * expected_bound(plant, name) for name, factor in terms)
    if objective == "late_orders" or not support.EXPECTATION_BOUNDS.covers(plant):
        return describe(objective).ideal
    if objective == "cost":
        return expected_bound(plant, "energy_cost") if plant.pays_energy else 0.0
    jobs = open_jobs(plant)
    if objective == "energy_cost":
        return least_cost(replace(plant, within=None), jobs, 0.0)
    if objective == "value":
        curves = curves_of(plant)
        return fsum(max(0.0, most_earned(job, curves[job.order.order], 0.0)) for job in jobs)
    return bounds(_made_convex(plant), [objective])[objective]


def _made_convex(plant: Plant) -> Plant:
    """The plant without calendars, operators and tools of several units.

    No sample ends later in it.
    """
    single = {tool.tool for tool in plant.tools if tool.count == 1}
    return replace(
        plant,
        routings=tuple(
            replace(row, tools=tuple(t for t in row.tools if t in single), operator_skill="")
            if row.tools or row.operator_skill
            else row
            for row in plant.routings
        ),
        machines=tuple(replace(row, calendar="") for row in plant.machines),
        tools=tuple(replace(tool, calendar="") for tool in plant.tools),
        operators=(),
        shifts=(),
        downtime=(),
        within=ENDLESS if may_decline(plant) else None,
    )
