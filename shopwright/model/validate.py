"""Refuses a plant whose tables contradict each other, however it was made."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, chain, islice, pairwise
from math import fsum, isnan
from numbers import Integral, Real
from operator import attrgetter
from typing import Any, NamedTuple

from shopwright.model.clock import zone_problem
from shopwright.model.errors import BadInput
from shopwright.model.goal import parse_objectives
from shopwright.model.limits import LARGEST, MACHINE_COUNT, MACHINES
from shopwright.model.plant import Plant
from shopwright.model.uncertain import Uncertain
from shopwright.model.wording import suggest

MAX_SHOWN = 10


class Fault(NamedTuple):
    table: str
    row: int
    column: str
    text: str


class Range(NamedTuple):
    low: float = 0
    high: float = LARGEST
    whole: bool = False
    blank: bool = False

    def holds(self, value: Any) -> bool:
        if value is None:
            return self.blank
        if isinstance(value, Uncertain):
            return not self.whole and all(self.holds(each) for each, _ in value.outcomes)
        kinds = (int, Integral) if self.whole else (float, int, Real)
        return isinstance(value, kinds) and self.low <= float(value) <= self.high

    def plainly_holds(self, values: list[Any]) -> bool:
        """A quick test of a whole column, which passes only built-in numbers."""
        filled = [value for value in values if value is not None] if self.blank else values
        if not set(map(type, filled)) <= ({int} if self.whole else {int, float}):
            return False
        ends = (min(filled), max(filled)) if filled else ()
        return all(map(self.holds, ends)) and not isnan(sum(filled))


_AMOUNT, _PIECES, _SIGNED = Range(), Range(whole=True), Range(-LARGEST)
_SIGNED_OR_BLANK, _TIME_OF_DAY = Range(-LARGEST, blank=True), Range(high=1440)
_RANGES = {
    "orders": {
        **dict.fromkeys(("quantity", "done", "min_lot"), _PIECES),
        **dict.fromkeys(("weight", "earliness_weight"), _AMOUNT),
        **dict.fromkeys(("due", "deadline", "full_until", "zero_at"), _SIGNED_OR_BLANK),
        "release": _SIGNED,
    },
    "routings": {
        **dict.fromkeys(("minutes_each", "minutes_fixed", "wait_minutes", "spread"), _AMOUNT),
        "step": _PIECES,
        "kw": Range(blank=True),
        "value": _SIGNED_OR_BLANK,
    },
    "machines": {"count": Range(1, MACHINE_COUNT, whole=True), "idle_kw": _AMOUNT},
    "changeovers": {"minutes": _AMOUNT},
    "tools": {"count": Range(1, whole=True)},
    "shifts": {"start": _TIME_OF_DAY, "end": _TIME_OF_DAY},
    "downtime": {"start": _SIGNED, "end": _SIGNED},
    "tariff": {"start": _SIGNED, "price": _SIGNED_OR_BLANK},
    "curves": {"time": _SIGNED, "share": _SIGNED},
    "progress": {"step": _PIECES, "done": _PIECES},
}
_NAMES = {
    "orders": ("order", "product"),
    "routings": ("product", "machine"),
    "machines": ("machine",),
    "changeovers": ("from_", "to"),
    "tools": ("tool",),
    "shifts": ("calendar",),
}
_KEYS = {
    "orders": ("order",),
    "routings": ("product", "step", "machine", "mode"),
    "machines": ("machine",),
    "changeovers": ("from_", "to", "machine"),
    "tools": ("tool",),
    "tariff": ("start",),
    "curves": ("order", "time"),
    "progress": ("order", "step"),
}

Place = Callable[[str, int], str]


def _entry(table: str, row: int) -> str:
    return f"{table}, entry {row + 1}"


def validate(plant: Plant, place: Place = _entry) -> None:
    """Raises `BadInput` with the first faults. `place` names a table's row, given its index."""
    _check_goal(plant)
    stages = (
        chain(_bad_names(plant), _bad_numbers(plant)),
        _too_many_machines(plant),
        chain(_duplicates(plant, place), _unknown_names(plant), _bad_times(plant)),
        chain(_cycles(plant), _bad_steps(plant), _too_few_tools(plant), _unit_clashes(plant)),
    )
    for stage in stages:
        lines = [
            f"{place(fault.table, fault.row)}, column {fault.column.rstrip('_')}: {fault.text}"
            for fault in islice(stage, MAX_SHOWN + 1)
        ]
        if lines:
            more = ["There are more faults."] if len(lines) > MAX_SHOWN else []
            raise BadInput("\n".join(lines[:MAX_SHOWN] + more))


def _check_goal(plant: Plant) -> None:
    if parse_objectives(plant.objectives) != tuple(plant.objectives):
        raise BadInput(f"Write the objectives as {parse_objectives(plant.objectives)}.")
    if not Range(blank=True).holds(plant.within):
        raise BadInput(f"within: {plant.within!r} is not a number of minutes, 0 or more.")


def _column(plant: Plant, table: str, *names: str) -> Iterator[tuple[int, Any]]:
    return enumerate(map(attrgetter(*names), getattr(plant, table)))


def _bad_names(plant: Plant) -> Iterator[Fault]:
    for table, columns in _NAMES.items():
        for column in columns:
            for row, name in _column(plant, table, column):
                if not isinstance(name, str) or not name.strip():
                    yield Fault(table, row, column, f"{name!r} is not a name. Give one, as text.")
    for table, column in (("orders", "after"), ("routings", "tools"), ("changeovers", "tools")):
        for row, names in _column(plant, table, column):
            if not isinstance(names, tuple):
                yield Fault(table, row, column, f"{names!r} must be a tuple of names.")


def _bad_numbers(plant: Plant) -> Iterator[Fault]:
    for table, ranges in _RANGES.items():
        for column, allowed in ranges.items():
            values = list(map(attrgetter(column), getattr(plant, table)))
            for row, value in () if allowed.plainly_holds(values) else enumerate(values):
                if problem := _number_problem(value, allowed):
                    yield Fault(table, row, column, problem)


def _number_problem(value: Any, allowed: Range) -> str | None:
    if isinstance(value, Uncertain):
        chances = [chance for _, chance in value.outcomes]
        if not all(0 <= chance <= 1 for chance in chances) or abs(fsum(chances) - 1) > 1e-6:
            return f"the probabilities {chances} must lie between 0 and 1 and add up to 1."
    if allowed.holds(value):
        return None
    shown = [each for each, _ in value.outcomes] if isinstance(value, Uncertain) else value
    noun = "whole number" if allowed.whole else "number"
    return f"{shown!r} cannot be used. Give a {noun} from {allowed.low:g} to {allowed.high:g}."


def _too_many_machines(plant: Plant) -> Iterator[Fault]:
    for row, total in enumerate(accumulate(machine.count for machine in plant.machines)):
        if total > MACHINES:
            text = f"with this row the plant is over the limit of {MACHINES:,} machines. Lower it."
            yield Fault("machines", row, "count", text)
            return


def _duplicates(plant: Plant, place: Place) -> Iterator[Fault]:
    for table, columns in _KEYS.items():
        first: dict[object, int] = {}
        for row, key in _column(plant, table, *columns):
            if first.setdefault(key, row) != row:
                same = ", ".join(column.rstrip("_") for column in columns)
                text = (
                    f"{key!r} is a duplicate: {place(table, first[key])} has the same {same}. "
                    "Remove or change one of the rows."
                )
                yield Fault(table, row, columns[0], text)


def _unknown(
    plant: Plant, table: str, column: str, known: Collection[str], home: str
) -> Iterator[Fault]:
    for row, cell in _column(plant, table, column):
        for name in cell if isinstance(cell, tuple) else (cell,):
            if name and name not in known:
                fix = suggest(str(name), known) or " Add it there, or correct the name."
                yield Fault(table, row, column, f"{name!r} is not in {home}.{fix}")


def _unknown_names(plant: Plant) -> Iterator[Fault]:
    orders = {order.order for order in plant.orders}
    tools = {tool.tool for tool in plant.tools}
    calendars = {shift.calendar for shift in plant.shifts}
    machines = {row.machine for row in plant.units.values()}
    products = {routing.product for routing in plant.routings}
    for row, order in enumerate(plant.orders):
        if order.product not in products and order.done < order.quantity:
            fix = suggest(order.product, products) or " Add a row to routings."
            text = f"{order.product!r}, of order {order.order!r}, has no routing.{fix}"
            yield Fault("orders", row, "product", text)
    yield from _unknown(plant, "orders", "after", orders, "orders")
    for table in ("curves", "progress"):
        yield from _unknown(plant, table, "order", orders, "orders")
    for table in ("routings", "changeovers"):
        yield from _unknown(plant, table, "tools", tools, "tools")
    for table in ("machines", "tools"):
        yield from _unknown(plant, table, "calendar", calendars, "shifts")
    yield from _unknown(plant, "changeovers", "machine", machines, "machines or routings")
    anything = machines | tools | plant.units.keys()
    yield from _unknown(plant, "downtime", "machine", anything, "machines, routings or tools")


def _bad_times(plant: Plant) -> Iterator[Fault]:
    if plant.shifts and plant.clock is None:
        text = "shifts need a start date. Give --start, or `start` in plan.yaml."
        yield Fault("shifts", 0, "days", text)
    for row, shift in enumerate(plant.shifts):
        if not shift.days or not set(shift.days) <= set(range(7)):
            yield Fault("shifts", row, "days", f"{shift.days!r} must be weekdays from 0 to 6.")
        if shift.time_zone and (problem := zone_problem(shift.time_zone)):
            yield Fault("shifts", row, "time_zone", problem)
    for row, stop in enumerate(plant.downtime):
        if stop.end < stop.start:
            text = f"it lies {stop.start - stop.end:g} minutes before the start. Correct either."
            yield Fault("downtime", row, "end", text)
    for row, (before, price) in enumerate(pairwise(plant.tariff), 1):
        if price.start < before.start:
            yield Fault("tariff", row, "start", "it is before the row above. Sort the rows.")
    for row, order in enumerate(plant.orders):
        full, zero = order.full_until, order.zero_at
        if full is not None and zero is not None and zero < full:
            yield Fault("orders", row, "zero_at", "it is before full_until. Correct either.")


def _cycles(plant: Plant) -> Iterator[Fault]:
    try:
        TopologicalSorter({order.order: order.after for order in plant.orders}).prepare()
    except CycleError as error:
        names = error.args[1][::-1]
        row = [order.order for order in plant.orders].index(names[0])
        text = f"these wait for each other in a cycle: {' after '.join(names)}. Remove one link."
        yield Fault("orders", row, "after", text)


def _bad_steps(plant: Plant) -> Iterator[Fault]:
    regular: dict[str, dict[int, bool]] = defaultdict(dict)
    for routing in plant.routings:
        steps = regular[routing.product]
        steps[routing.step] = steps.get(routing.step, False) or not routing.substitute
    products = {order.order: order.product for order in plant.orders}
    passed: dict[str, dict[int, int]] = defaultdict(dict)
    for row, report in enumerate(plant.progress):
        passed[report.order][report.step] = report.done
        steps = regular[products[report.order]]
        if steps and report.step not in steps:
            text = f"order {report.order!r} has no step {report.step}. Use one of {sorted(steps)}."
            yield Fault("progress", row, "step", text)
    top_weight = max((order.weight for order in plant.orders), default=0.0)
    for row, order in enumerate(plant.orders):
        for step in (step for step, served in regular[order.product].items() if not served):
            later = [done for each, done in passed[order.order].items() if each >= step]
            if order.weight < top_weight and max([order.done, *later]) < order.quantity:
                text = (
                    f"step {step} of {order.product!r} has only substitute routings, which serve "
                    f"the orders of the highest weight, and {order.order!r} is not one. "
                    "Add a regular routing."
                )
                yield Fault("orders", row, "weight", text)


def _too_few_tools(plant: Plant) -> Iterator[Fault]:
    counts = {tool.tool: tool.count for tool in plant.tools}
    for table in ("routings", "changeovers"):
        for row, tools in _column(plant, table, "tools"):
            for tool, needed in Counter(tools).items() if len(tools) > 1 else ():
                if needed > counts.get(tool, 0):
                    text = f"{tool!r} is needed {needed} times at once. Raise its count in tools."
                    yield Fault(table, row, "tools", text)


def _unit_clashes(plant: Plant) -> Iterator[Fault]:
    names = {row.machine for row in plant.machines} | {row.machine for row in plant.routings}
    for row, machine in enumerate(plant.machines):
        for unit in machine.units:
            if unit != machine.machine and unit in names:
                text = (
                    f"{unit!r} is one of the machines of this row, and also a machine's own name. "
                    f"In machines and routings, write {machine.machine!r}."
                )
                yield Fault("machines", row, "count", text)
