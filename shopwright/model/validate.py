"""Refuses a plant whose tables contradict each other, however it was made."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date
from itertools import accumulate, chain, islice, pairwise
from math import fsum, isnan
from numbers import Integral, Real
from operator import attrgetter
from typing import Any, NamedTuple

from shopwright.model.clock import zone_problem
from shopwright.model.errors import BadInput
from shopwright.model.goal import parse_objectives
from shopwright.model.limits import LARGEST, MACHINE_COUNT, MACHINES
from shopwright.model.material.validate import bom_cycles
from shopwright.model.plant import Plant
from shopwright.model.rows import UNLIMITED
from shopwright.model.uncertain import Uncertain
from shopwright.model.validate_routes import (
    Fault,
    Place,
    Routes,
    bad_follows,
    contradictory_cells,
    duplicate_routings,
    misplaced_models,
    misplaced_work,
    only_substitutes,
    order_cycles,
    oversized_pieces,
    too_many_batches,
    unknown_steps,
)
from shopwright.model.wording import suggest

MAX_SHOWN = 10


class Range(NamedTuple):
    low: float = 0
    high: float = LARGEST
    whole: bool = False
    blank: bool = False
    unlimited: bool = False

    def holds(self, value: Any) -> bool:
        if value is None:
            return self.blank
        if self.unlimited and value == UNLIMITED:
            return True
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
_AMOUNT_OR_BLANK, _SHARE = Range(blank=True), Range(0.001, 1)
_RANGES = {
    "orders": {
        **dict.fromkeys(("quantity", "done", "weight", "earliness_weight"), _AMOUNT),
        **dict.fromkeys(("late_cost", "holding_cost"), _AMOUNT_OR_BLANK),
        "min_lot": _PIECES,
        "feeds_step": Range(whole=True, blank=True),
        **dict.fromkeys(("due", "deadline", "full_until", "zero_at"), _SIGNED_OR_BLANK),
        "release": _SIGNED,
    },
    "routings": {
        **dict.fromkeys(("minutes_each", "minutes_fixed", "wait_minutes", "spread"), _AMOUNT),
        "step": _PIECES,
        **dict.fromkeys(("kw", "minutes_total", "max_wait_minutes"), _AMOUNT_OR_BLANK),
        **dict.fromkeys(("value", "valid_from", "valid_until"), _SIGNED_OR_BLANK),
        **dict.fromkeys(("step_yield", "operator_share"), _SHARE),
        "transfer_pieces": _AMOUNT_OR_BLANK,
        "load_each": _AMOUNT,
    },
    "machines": {
        "count": Range(1, MACHINE_COUNT, whole=True, unlimited=True),
        "idle_kw": _AMOUNT,
        "speed_factor": Range(0.001, 1000),
        "load_capacity": Range(0.001, blank=True),
        "hourly_cost": _AMOUNT_OR_BLANK,
    },
    "operators": {"count": Range(1, MACHINE_COUNT, whole=True)},
    "changeovers": {"minutes": _AMOUNT},
    "tools": {"count": Range(1, whole=True)},
    "shifts": {
        "start": _TIME_OF_DAY,
        "end": _TIME_OF_DAY,
        "every_weeks": Range(1, 520, whole=True),
    },
    "downtime": {"start": _SIGNED, "end": _SIGNED},
    "tariff": {"start": _SIGNED, "price": _SIGNED_OR_BLANK},
    "curves": {"time": _SIGNED, "share": _SIGNED},
    "progress": {
        **dict.fromkeys(("done", "scrap"), _AMOUNT),
        **dict.fromkeys(("started", "ended", "expected_end"), _SIGNED_OR_BLANK),
        "step": _PIECES,
        "pieces_left": _AMOUNT_OR_BLANK,
    },
    "bom": {"quantity_each": _AMOUNT, "step": Range(whole=True, blank=True)},
    "stock": {"quantity": _SIGNED},
    "receipts": {"time": _SIGNED, "quantity": _AMOUNT},
    "items": {
        **dict.fromkeys(("min_quantity", "multiple", "safety_stock"), _AMOUNT),
        "lead_days": Range(high=3650, blank=True),
        "unit_cost": _AMOUNT_OR_BLANK,
        "order_from": _SIGNED,
    },
}
_NAMES = {
    "orders": ("order", "product"),
    "routings": ("product", "machine"),
    "operators": ("operator",),
    "machines": ("machine",),
    "changeovers": ("from_", "to"),
    "tools": ("tool",),
    "shifts": ("calendar",),
    "bom": ("product", "component"),
    **dict.fromkeys(("stock", "receipts", "items"), ("item",)),
}
_LISTS = (
    ("orders", "after"),
    ("routings", "tools"),
    ("routings", "follows"),
    ("changeovers", "tools"),
    ("operators", "skills"),
)
_KEYS = {
    "orders": ("order",),
    "operators": ("operator",),
    "machines": ("machine",),
    "changeovers": ("from_", "to", "machine"),
    "tools": ("tool",),
    "tariff": ("start",),
    "curves": ("order", "time"),
    "progress": ("order", "step", "machine"),
    "items": ("item",),
}


def _entry(table: str, row: int) -> str:
    return f"{table}, entry {row + 1}"


def validate(plant: Plant, place: Place = _entry) -> None:
    """Raises `BadInput` with the first faults. `place` names a table's row, given its index."""
    _check_goal(plant)
    for stage in _stages(plant, place):
        lines = [
            f"{place(fault.table, fault.row)}, column {fault.column.rstrip('_')}: {fault.text}"
            for fault in islice(stage, MAX_SHOWN + 1)
        ]
        if lines:
            more = ["There are more faults."] if len(lines) > MAX_SHOWN else []
            raise BadInput("\n".join(lines[:MAX_SHOWN] + more))


def _stages(plant: Plant, place: Place) -> Iterator[Iterator[Fault]]:
    """Each stage relies on those before it having found nothing."""
    yield chain(_bad_names(plant), _bad_numbers(plant))
    yield _too_many_units(plant)
    routes = Routes(plant)
    yield chain(
        _duplicates(plant, place),
        duplicate_routings(routes, place),
        _unknown_names(plant, routes),
        _bad_times(plant),
        contradictory_cells(plant),
    )
    yield chain(
        order_cycles(plant),
        bom_cycles(plant),
        bad_follows(routes),
        unknown_steps(plant, routes),
        oversized_pieces(plant),
        misplaced_models(plant),
        _too_few_tools(plant),
        _unit_clashes(plant),
    )
    yield chain(only_substitutes(plant), misplaced_work(plant))
    yield too_many_batches(plant)


def _check_goal(plant: Plant) -> None:
    if parse_objectives(plant.objectives) != tuple(plant.objectives):
        raise BadInput(f"Write the objectives as {parse_objectives(plant.objectives)}.")
    for name, minutes in ("within", plant.within), ("buffer", plant.buffer):
        if not Range(blank=True).holds(minutes):
            raise BadInput(f"{name}: {minutes!r} is not a number of minutes, 0 or more.")


def _column(plant: Plant, table: str, *names: str) -> Iterator[tuple[int, Any]]:
    return enumerate(map(attrgetter(*names), getattr(plant, table)))


def _bad_names(plant: Plant) -> Iterator[Fault]:
    for table, columns in _NAMES.items():
        for column in columns:
            for row, name in _column(plant, table, column):
                spared = name == "" and column == "product" and table in ("routings", "bom")
                if spared and getattr(plant, table)[row].for_order:
                    continue
                if not isinstance(name, str) or not name.strip():
                    yield Fault(table, row, column, f"{name!r} is not a name. Give one, as text.")
    for table, column in _LISTS:
        for row, names in _column(plant, table, column):
            if not isinstance(names, tuple):
                noun = "steps" if column == "follows" else "names"
                yield Fault(table, row, column, f"{names!r} must be a tuple of {noun}.")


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
    other = (
        ", or a percentage such as 95%" * (allowed is _SHARE) + ", or unlimited" * allowed.unlimited
    )
    span = f"from {allowed.low:g} to {allowed.high:g}"
    return f"{shown!r} cannot be used. Give a {noun} {span}{other}."


def _too_many_units(plant: Plant) -> Iterator[Fault]:
    for table in ("machines", "operators"):
        counts = (1 if count == UNLIMITED else count for _, count in _column(plant, table, "count"))
        for row, total in enumerate(accumulate(counts)):
            if total > MACHINES:
                text = (
                    f"with this row the plant is over the limit of {MACHINES:,} {table}. Lower it."
                )
                yield Fault(table, row, "count", text)
                break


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


def _unknown_names(plant: Plant, routes: Routes) -> Iterator[Fault]:
    orders = {order.order for order in plant.orders}
    tools = {tool.tool for tool in plant.tools}
    calendars = {shift.calendar for shift in plant.shifts}
    machines = {row.machine for row in plant.units.values()}
    products = {product for _, product in routes.all if product}
    for row, order in enumerate(plant.orders):
        if order.done < order.quantity and not routes.of(order):
            fix = suggest(order.product, products) or " Add a row to routings."
            text = f"{order.product!r}, of order {order.order!r}, has no routing.{fix}"
            yield Fault("orders", row, "product", text)
    centres = {row.work_centre for row in plant.machines}
    skills = {skill for row in plant.operators for skill in row.skills}
    for table in ("curves", "progress"):
        yield from _unknown(plant, table, "order", orders, "orders")
    for table in ("routings", "changeovers"):
        yield from _unknown(plant, table, "tools", tools, "tools")
        yield from _unknown(plant, table, "operator_skill", skills, "the skills of operators")
    for table in ("machines", "tools", "operators"):
        yield from _unknown(plant, table, "calendar", calendars, "shifts")
    yield from _unknown(plant, "changeovers", "machine", machines | centres, "machines or routings")
    anything = machines | tools | plant.units.keys()
    for row, operator in enumerate(plant.operators):
        if operator.operator in anything:
            text = f"{operator.operator!r} is also a machine or a tool. Rename one of them."
            yield Fault("operators", row, "operator", text)
    anything |= {*plant.people, *(row.operator for row in plant.operators)}
    homes = "machines, routings, tools or operators"
    yield from _unknown(plant, "downtime", "machine", anything, homes)


def _bad_times(plant: Plant) -> Iterator[Fault]:
    if plant.shifts and plant.clock is None:
        text = "shifts need a start date. Give --start, or `start` in plan.yaml."
        yield Fault("shifts", 0, "days", text)
    for row, shift in enumerate(plant.shifts):
        if not shift.days or not set(shift.days) <= set(range(7)):
            yield Fault("shifts", row, "days", f"{shift.days!r} must be weekdays from 0 to 6.")
        if shift.time_zone and (problem := zone_problem(shift.time_zone)):
            yield Fault("shifts", row, "time_zone", problem)
        first, last = shift.valid_from, shift.valid_until
        if not {type(first), type(last)} <= {date, type(None)}:
            yield Fault("shifts", row, "valid_from", "it and valid_until must be dates, or None.")
        elif first and last and last < first:
            yield Fault("shifts", row, "valid_until", "it is before valid_from. Correct either.")
        if shift.every_weeks > 1 and not first:
            text = "the weeks count from valid_from, which is empty. Fill that in."
            yield Fault("shifts", row, "every_weeks", text)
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


def _too_few_tools(plant: Plant) -> Iterator[Fault]:
    counts = {tool.tool: tool.count for tool in plant.tools}
    for table in ("routings", "changeovers"):
        for row, tools in _column(plant, table, "tools"):
            for tool, needed in Counter(tools).items() if len(tools) > 1 else ():
                if needed > counts.get(tool, 0):
                    text = f"{tool!r} is needed {needed} times at once. Raise its count in tools."
                    yield Fault(table, row, "tools", text)


def _unit_clashes(plant: Plant) -> Iterator[Fault]:
    crews = {row.operator for row in plant.operators}
    for row, crew in enumerate(plant.operators):
        for name in crews.intersection(crew.units) - {crew.operator}:
            text = f"{name!r} is one of this crew, and also has a row. Rename one of them."
            yield Fault("operators", row, "count", text)
    names = {row.machine for row in plant.machines}
    for row, machine in enumerate(plant.machines):
        for unit in machine.units:
            if unit != machine.machine and unit in names:
                text = (
                    f"{unit!r} is one of the machines of this row, and also a machine's own name. "
                    "Rename one of them."
                )
                yield Fault("machines", row, "count", text)
