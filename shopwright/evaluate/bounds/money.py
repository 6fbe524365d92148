"""Bounds on the two objectives that are money."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum, inf

from shopwright.evaluate.bounds.paths import PATHS_HOLD_UNDER, paths
from shopwright.evaluate.checker.prices import Tariff
from shopwright.evaluate.checker.verdict import TOLERANCE, figure
from shopwright.model import BadInput, Infeasible, Plant
from shopwright.model.order_value import curves_of, most_earned
from shopwright.model.work import Job, Operation, open_jobs, required, work_of


def most_value(plant: Plant, jobs: tuple[Job, ...]) -> float:
    """What the orders would earn if each had the plant to itself."""
    curves, needed = curves_of(plant), {job.order.order for job in required(jobs)}
    earnings = []
    for job, end in zip(jobs, paths(plant, jobs).ends, strict=True):
        curve = curves[job.order.order]
        # An end that only just misses a point of the curve still counts as on it.
        soonest = min((time for time, _ in curve if end - TOLERANCE <= time < end), default=end)
        earned = most_earned(job, curve, soonest)
        earnings.append(earned if job.order.order in needed else max(0.0, earned))
    return fsum(earnings)


def least_cost(plant: Plant, jobs: Sequence[Job], least_kwh: float) -> float:
    """The cost if all machines drew their greatest power in the cheapest hours."""
    operations = [operation for job in jobs for operation in job.operations]
    kw = _greatest_kw(plant, operations)
    if not kw:
        return 0.0
    idles = any(row.idle_kw for row in plant.machines)
    most_kwh = inf if idles else fsum(map(_most_kwh, operations))
    periods = Tariff(plant.tariff).periods(0.0, inf if plant.within is None else plant.within)
    hours = sorted(
        (price, (end - start) / 60) for start, end, price in periods if price is not None
    )
    cost = drawn = 0.0
    for price, length in hours:
        kwh = min(kw * length, (most_kwh if price < 0 else least_kwh) - drawn)
        if kwh <= 0:
            break
        cost, drawn = cost + price * kwh, drawn + kwh
    return cost


def refuse_unpriced(plant: Plant) -> None:
    """Raises `Infeasible` where energy cost is an objective, and an order outlasts the prices."""
    if "energy_cost" not in plant.aims:
        return
    if not plant.tariff:
        raise BadInput(
            "The objective energy_cost needs a tariff table. "
            "Add one, or choose another --objective."
        )
    if not PATHS_HOLD_UNDER.covers_tables(plant):
        return
    periods = Tariff(plant.tariff).periods(0.0, inf)
    last = max((end for _, end, price in periods if price is not None), default=0.0)
    jobs = required(open_jobs(plant))
    for job, end in zip(jobs, paths(plant, jobs).ends, strict=True):
        works = all(option.minutes(1) > 0 for last in job.lasts for option in last.options)
        if works and end > last + TOLERANCE:
            raise Infeasible(
                f"The tariff has no price after minute {figure(last)} of the plan, and order "
                f"{job.order.order} cannot end before minute {figure(end)}. A plan for energy_cost "
                "stays inside priced time: add the missing prices, or move the start."
            )


def _greatest_kw(plant: Plant, operations: list[Operation]) -> float:
    peaks: dict[str, float] = defaultdict(float)
    for option in (option for operation in operations for option in operation.options):
        idle_kw = work_of(plant).resources.machines[option.machine].idle_kw
        peaks[option.machine] = max(peaks[option.machine], option.routing.kw or 0.0, idle_kw)
    return fsum(peaks.values())


def _most_kwh(operation: Operation) -> float:
    """With as many lots as there can be, each of which has its fixed minutes."""
    lots = operation.quantity // operation.min_lot
    fixed = max((option.kwh(0) for option in operation.options), default=0.0)
    each = max((option.kwh(1) - option.kwh(0) for option in operation.options), default=0.0)
    return lots * fixed + operation.quantity * each
