"""Quick proofs, made before any search, that a plant has no valid plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from math import ceil, inf
from typing import Concatenate, ParamSpec

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.bounds.paths import PATHS_HOLD_UNDER, paths
from shopwright.evaluate.checker.verdict import figure
from shopwright.model import Found, Infeasible, Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.routings import Option
from shopwright.model.wording import listed
from shopwright.model.work import Job, Operation, open_jobs, required, work_of

FULL_YEAR = 380 * DAY
"""Long enough to hold every kind of window, those of both clock changes too."""
MOST_NAMES = 8

Rest = ParamSpec("Rest")


class Obstacles:
    """What keeps work from ever being done, however long one waits. Downtime passes."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._tools = work_of(plant).resources.tools
        self._longest: dict[tuple[str, tuple[str, ...]], float] = {}

    @cached_property
    def _calendars(self) -> Calendars:
        """Every shift is taken to hold in every week, which can only lengthen a window."""
        shifts = tuple(
            replace(shift, valid_from=None, valid_until=None, every_weeks=1)
            for shift in self._plant.shifts
        )
        return Calendars(replace(self._plant, shifts=shifts, downtime=()), FULL_YEAR)

    def longest_window(self, machine: str, tools: tuple[str, ...]) -> float:
        if (machine, tools) not in self._longest:
            windows = self._calendars.windows(machine, tools)
            lengths = [end - start for start, end in windows if end < inf or start == 0]
            self._longest[machine, tools] = max(lengths, default=0.0)
        return self._longest[machine, tools]

    def against(
        self, machine: str, tools: tuple[str, ...], minutes: float, pausable: bool = True
    ) -> str | None:
        """Why that work can never be done, or None."""
        if minutes <= 0:
            return None
        for tool in tools:
            if (needed := tools.count(tool)) > (count := self._tools[tool].count):
                return f"on {machine} it needs {needed} of tool {tool}, and the plant has {count}"
        if pausable and not any(self._tools[tool].calendar for tool in tools):
            return None
        longest = self.longest_window(machine, tools)
        together = " and ".join(dict.fromkeys([machine, *tools]))
        if longest == 0:
            return f"{together} are never open at the same time"
        if not pausable and minutes > longest + TOLERANCE:
            return (
                f"it works {figure(minutes)} minutes without a pause, and the longest window of "
                f"{together} is {figure(longest)} minutes"
            )
        return None

    def against_option(self, operation: Operation, option: Option) -> str | None:
        """Why not even the smallest lot of the operation can run that way, or None."""
        least = operation.min_lot if operation.splits else operation.quantity
        routing = option.routing
        return self.against(option.machine, routing.tools, option.minutes(least), routing.pausable)

    def largest_lot(self, operation: Operation, option: Option) -> int:
        routing = option.routing
        if routing.pausable or not routing.minutes_each:
            return operation.quantity
        room = self.longest_window(option.machine, routing.tools) - routing.minutes_fixed
        return int(min(operation.quantity, (room + TOLERANCE) / routing.minutes_each))


def screened(
    method: Callable[Concatenate[Plant, Rest], Found],
) -> Callable[Concatenate[Plant, Rest], Found]:
    """Spares a method the plants that can have no plan, and those that have no work left."""

    @wraps(method)
    def solve(plant: Plant, /, *rest: Rest.args, **named: Rest.kwargs) -> Found:
        refuse_impossible(plant)
        return method(plant, *rest, **named) if open_jobs(plant) else Found((), proved=True)

    return solve


def refuse_impossible(plant: Plant) -> None:
    """Raises `Infeasible`, with names, where orders that cannot be declined can never be made."""
    if not PATHS_HOLD_UNDER.covers_tables(plant):
        return
    jobs = required(open_jobs(plant))
    obstacles = Obstacles(plant)
    for job in jobs:
        for operation in job.operations:
            _refuse_operation(obstacles, operation)
    if plant.within is not None or any(job.order.deadline is not None for job in jobs):
        _refuse_limits(plant, jobs)


def _refuse_operation(obstacles: Obstacles, operation: Operation) -> None:
    order = operation.order
    reasons = [obstacles.against_option(operation, option) for option in operation.options]
    if not all(reasons) and not operation.splits:
        return
    where = f"Order {order.order} cannot pass step {operation.step} of product {order.product}"
    if all(reasons):
        why = "; ".join(str(reason) for reason in reasons[:MOST_NAMES])
        raise Infeasible(
            f"{where}: {why or 'no routing serves it'}. Change the routing, the shifts or the "
            "tools, or make the order optional."
        )
    usable = [o for o, reason in zip(operation.options, reasons, strict=True) if not reason]
    largest = max(obstacles.largest_lot(operation, option) for option in usable)
    if ceil(operation.quantity / largest) * operation.min_lot > operation.quantity:
        raise Infeasible(
            f"{where}: at most {largest} pieces fit one window without a pause, and "
            f"{operation.quantity} cannot be cut into such lots with a min_lot of "
            f"{operation.min_lot}. Lower min_lot or lengthen the shifts."
        )


def _refuse_limits(plant: Plant, jobs: tuple[Job, ...]) -> None:
    ends = paths(plant, jobs).ends
    for job, end in zip(jobs, ends, strict=True):
        deadline = job.order.deadline
        if deadline is not None and end > deadline + TOLERANCE:
            waits = listed(list(job.after))
            raise Infeasible(
                f"Order {job.order.order} cannot meet its deadline, {moment(plant, deadline)}: "
                f"with the plant to itself{f', after {waits},' if waits else ''} it ends no sooner "
                f"than {moment(plant, end)}. Move the deadline, or make it a due date."
            )
    if plant.within is None:
        return
    least = bounds(plant, ["makespan"])["makespan"]
    if least > plant.within + TOLERANCE:
        long = [
            job.order.order
            for job, end in zip(jobs, ends, strict=True)
            if end > plant.within + TOLERANCE
        ]
        names = listed(long or [job.order.order for job in jobs])
        raise Infeasible(
            f"No plan ends within {figure(plant.within)} minutes (--within): the orders need at "
            f"least {figure(least)}. {'Too long even alone' if long else 'They are'}: {names}. "
            "Allow more time, or make some orders optional."
        )


def moment(plant: Plant, minutes: float) -> str:
    """A time as the user would write it."""
    if plant.clock is None or abs(minutes) > 1000 * FULL_YEAR:
        return f"minute {figure(minutes)}"
    return plant.clock.moment(minutes).strftime("%Y-%m-%d %H:%M")
