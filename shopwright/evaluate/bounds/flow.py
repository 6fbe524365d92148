"""Bounds on flow time, the longest delay and cost, from each order's own path."""

from math import fsum, inf

from shopwright.evaluate.bounds.paths import Paths, Stage, own_minutes
from shopwright.evaluate.bounds.pools import Pool, pool_end
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model import Plant
from shopwright.model.calendars import DAY


def least_flows(found: Paths) -> list[float]:
    """For each job, the minutes of its longest path, were everything always open."""
    flows = [0.0] * len(found.jobs)
    for stage in found.stages:
        flows[stage.job] = max(flows[stage.job], stage.length + stage.tail)
    return flows


def least_delay(found: Paths, pools: list[Pool]) -> float:
    """How late the latest order is at least: alone, or in a queue of dated ones."""
    dues = [inf if job.order.due is None else job.order.due for job in found.jobs]
    behind = [-latest for latest in found.latest_ends(dues)]
    dated = (pool for pool in pools if all(behind[stage.job] > -inf for stage, _ in pool.loads))
    alone = (end - due for end, due in zip(found.ends, dues, strict=True) if due < inf)
    late = max([0.0, *alone, *(pool_end(pool, behind) for pool in dated)])
    return late if late > TOLERANCE else 0.0


def least_charges(plant: Plant, found: Paths) -> float:
    """The cost without energy, if each order ran on its cheapest machines and never queued."""
    charges = [_least_hours(plant, stage) for stage in found.stages]
    for job, end, flow in zip(found.jobs, found.ends, least_flows(found), strict=True):
        order = job.order
        charges.append((order.holding_cost or 0.0) * flow / DAY)
        if order.late_cost and order.due is not None and end > order.due + TOLERANCE:
            charges.append(order.late_cost * (end - order.due) / DAY)
    return fsum(charges)


def _least_hours(plant: Plant, stage: Stage) -> float:
    operation = stage.operation
    return min(
        (plant.units[option.machine].hourly_cost or 0.0) * own_minutes(operation, option) / 60
        for option in operation.options
    )
