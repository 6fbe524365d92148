"""Refuses work that cannot end within the longest span that a plan may have."""

from collections import defaultdict

from shopwright.evaluate.bounds.paths import machine_minutes
from shopwright.model import BadInput, Plant
from shopwright.model.calendars import DAY
from shopwright.model.limits import LATEST, LATEST_WITH_SHIFTS
from shopwright.model.work import Operation, open_jobs, required

WEEK, YEAR = 7 * DAY, 365 * DAY


def refuse_too_long(plant: Plant) -> None:
    """A quick test before any search: machines that share their work freely cannot do it in time.

    What passes it and still takes too long is refused once a plan shows that.
    """
    pools: dict[frozenset[str], list[Operation]] = defaultdict(list)
    for job in required(open_jobs(plant)):
        for operation in job.operations:
            pools[frozenset(option.machine for option in operation.options)].append(operation)
    shares = _open_shares(plant)
    for machines, operations in pools.items():
        pace = sum(shares.get(plant.units[machine].calendar, 1.0) for machine in machines)
        if pace and _busy_minutes(operations) / pace > _limit(plant) + WEEK:
            raise too_long(plant, max(operations, key=lambda each: each.least_minutes).order.order)


def _busy_minutes(operations: list[Operation]) -> float:
    """Lots in an oven or at a subcontractor run side by side, but each takes its own time."""
    taken = sum(min(machine_minutes(each, o) for o in each.options) for each in operations)
    lots = (min(o.minutes(each.smallest_lot) for o in each.options) for each in operations)
    return max(taken, *lots)


def too_long(plant: Plant, order: str) -> BadInput:
    which = "a plan with shifts" if _limit(plant) < LATEST else "a plan"
    return BadInput(
        f"With order {order} the plan would take over {_limit(plant) / YEAR:.0f} years, which is "
        f"the limit for {which}. Check that order's quantity and release, and the minutes of its "
        "routings."
    )


def _limit(plant: Plant) -> float:
    return LATEST_WITH_SHIFTS if plant.shifts else LATEST


def _open_shares(plant: Plant) -> dict[str, float]:
    """By calendar, no less than the share of a week in which it is open."""
    minutes: dict[str, float] = defaultdict(float)
    for shift in plant.shifts:
        minutes[shift.calendar] += len(shift.days) * ((shift.end - shift.start) % DAY or DAY)
    return {calendar: min(1.0, total / WEEK) for calendar, total in minutes.items()}
