"""Quick proofs, made before any search, that a plant has no valid plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from math import ceil, floor, inf
from typing import Concatenate, ParamSpec

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.bounds.paths import PATHS_HOLD_UNDER, Paths, paths
from shopwright.evaluate.checker.verdict import figure
from shopwright.model import Changeover, Found, Infeasible, Plant, Routing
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
        self._longest: dict[tuple[str, tuple[str, ...], str], float] = {}

    @cached_property
    def _calendars(self) -> Calendars:
        """Every shift is taken to hold in every week, which can only lengthen a window."""
        shifts = tuple(
            replace(shift, valid_from=None, valid_until=None, every_weeks=1)
            for shift in self._plant.shifts
        )
        return Calendars(replace(self._plant, shifts=shifts, downtime=()), FULL_YEAR)

    def longest_window(self, machine: str, tools: tuple[str, ...], skill: str = "") -> float:
        if (machine, tools, skill) not in self._longest:
            windows = self._calendars.attended(self._calendars.windows(machine, tools), skill)
            lengths = [end - start for start, end in windows if end < inf or start == 0]
            self._longest[machine, tools, skill] = max(lengths, default=0.0)
        return self._longest[machine, tools, skill]

    def against(self, machine: str, row: Routing | Changeover, minutes: float) -> str | None:
        """Why so much work by that row can never be done, or None."""
        if minutes <= 0:
            return None
        tools, skill = row.tools, row.operator_skill
        pausable = isinstance(row, Changeover) or row.pausable
        for tool in tools:
            if (needed := tools.count(tool)) > (count := self._tools[tool].count):
                return f"on {machine} it needs {needed} of tool {tool}, and the plant has {count}"
        if pausable and not (skill or any(self._tools[tool].calendar for tool in tools)):
            return None
        longest = self.longest_window(machine, tools, skill)
        people = [f"the operators with the skill {skill}"] if skill else []
        together = " and ".join(dict.fromkeys([machine, *tools, *people]))
        if longest == 0:
            return f"{together} are never {'at work' if skill else 'open'} at the same time"
        if not pausable and minutes > longest + TOLERANCE:
            return (
                f"it works {figure(minutes)} minutes without a pause, and the longest window of "
                f"{together} is {figure(longest)} minutes"
            )
        return None

    def against_option(self, operation: Operation, option: Option) -> str | None:
        """Why not even the smallest lot of the operation can run that way, or None."""
        if option.round_the_clock:
            return None
        return self.against(option.machine, option.routing, option.minutes(operation.smallest_lot))

    def largest_lot(self, operation: Operation, option: Option) -> float:
        """The most pieces that fit a load and a window, as far as they must."""
        routing, most = option.routing, option.most(operation.quantity)
        if routing.pausable or not routing.minutes_each:
            return most
        window = self.longest_window(option.machine, routing.tools, routing.operator_skill)
        fitting = (window - routing.minutes_fixed + TOLERANCE) / routing.minutes_each
        return most if most <= fitting else max(floor(fitting), operation.smallest_lot)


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
    limits = [plant.within, *(job.order.deadline for job in jobs)]
    limits += (t for row in plant.routings for t in (row.valid_until, row.max_wait_minutes))
    if any(limit is not None for limit in limits):
        found = paths(plant, jobs)
        _refuse_late_starts(plant, found)
        _refuse_limits(plant, jobs, found.ends)


def _refuse_operation(obstacles: Obstacles, operation: Operation) -> None:
    order = operation.order
    reasons = [obstacles.against_option(operation, option) for option in operation.options]
    if not all(reasons) and (operation.overflows or not operation.splits):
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
    if ceil(floor(operation.quantity) / largest) * operation.min_lot > operation.quantity:
        raise Infeasible(
            f"{where}: at most {largest} pieces fit one window without a pause, and "
            f"{operation.quantity} cannot be cut into such lots with a min_lot of "
            f"{operation.min_lot}. Lower min_lot or lengthen the shifts."
        )


def _refuse_late_starts(plant: Plant, found: Paths) -> None:
    """Refuses a step that cannot begin while it has a routing, or while its pieces keep."""
    for stage in found.lapsed:
        operation = stage.operation
        last = max(option.period[1] for option in operation.options)
        raise Infeasible(
            f"Order {operation.order.order} cannot begin step {operation.step} while a routing "
            f"for it is valid: it is ready at {moment(plant, stage.head)} at the earliest, and the "
            f"last valid_until is {moment(plant, last)}. Add a routing for the time after that."
        )
    for stage in found.stages:
        operation = stage.operation
        if (limit := work_of(plant).begin_by(operation)) < inf:
            hours = map(found.open_times.of, operation.options)
            starts = (
                each.place(stage.head, TOLERANCE * bool(operation.least_minutes)) for each in hours
            )
            if (start := min(starts)[0]) > limit + TOLERANCE:
                raise Infeasible(
                    f"Order {operation.order.order} must begin step {operation.step} by "
                    f"{moment(plant, limit)}, because of the max_wait_minutes of the step before, "
                    f"and cannot until {moment(plant, start)}. Add a shift, raise that limit, or "
                    "report the pieces as scrap."
                )


def _refuse_limits(plant: Plant, jobs: tuple[Job, ...], ends: list[float]) -> None:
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
