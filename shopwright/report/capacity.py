"""Is there enough capacity? The verdict, the heat map, and the rows of `load.csv`."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

from shopwright.evaluate.capacity import LATER, UNDATED, Capacity, Cell, Resource
from shopwright.model.periods import Period
from shopwright.report import units
from shopwright.report.parts import MOST_ROWS, Heat, Notes, Part, Section
from shopwright.report.units import HOUR, counted, number

MOST_ORDERS = 50
"""Behind one cell of a heat map."""
MOST_SHORTFALLS = 10


def capacity_section(capacity: Capacity) -> Section:
    lead = (
        f"Work counts in the {capacity.length} in which its order is due, and overdue work in the "
        "first. A full cell need not be a shortage, since work can be done earlier."
    )
    if any(row.load_capacity for row in capacity.plant.machines):
        lead += " What is due at an oven is counted as if every load were full."
    if capacity.has_plan:
        lead += " Planned hours include changeovers."
    parts: list[Part] = [Heat(f"Load by {capacity.length}", _chart(capacity))]
    if said := shortfalls(capacity):
        parts.insert(0, Notes("Short, even with work done early", said[:MOST_SHORTFALLS], "warn"))
    return Section("Capacity", verdict(capacity), parts if capacity.dues else [], lead)


def verdict(capacity: Capacity) -> str:
    if not capacity.dues:
        return "There is nothing to make"
    if short := list(capacity.shortfalls):
        others = f" and {counted(len(short) - 1, 'other resource')}" if short[1:] else ""
        where = "in" if short[0].kind in ("skill", "operators") else "at"
        return f"There are too few hours {where} {_subject(short[0])}{others}"
    if min(capacity.dues.values()) == float("inf"):
        return "No order has a due date, so no hours are short"
    return f"There are enough hours for the work that is due by the end of each {capacity.length}"


def shortfalls(capacity: Capacity) -> list[str]:
    return [
        f"{_subject(resource)} is {number(minutes / HOUR)} h short by the end of "
        + in_words(capacity, worst)
        + ("." if first == worst else f", and first runs short in {in_words(capacity, first)}.")
        for resource, (first, worst, minutes) in capacity.shortfalls.items()
    ]


def title(resource: Resource) -> str:
    return f"skill {resource.name}" if resource.kind == "skill" else resource.name


def _subject(resource: Resource) -> str:
    return "the workforce" if resource.kind == "operators" else title(resource)


def heading(capacity: Capacity, period: Period) -> str:
    """Short, for a column."""
    if capacity.plant.clock is None or period.name in (LATER, UNDATED):
        return period.name
    return (
        f"{date.fromisoformat(period.name):{'%d %b' if capacity.length == 'week' else '%a %d %b'}}"
    )


def in_words(capacity: Capacity, period: Period) -> str:
    is_week = capacity.length == "week" and capacity.plant.clock and period in capacity.dated
    return "the week of " * bool(is_week) + heading(capacity, period)


def names(capacity: Capacity) -> dict[str, Resource]:
    """Each resource by a name of its own. A skill that is called as a machine is says so."""
    found: dict[str, Resource] = {}
    for each in capacity.resources:
        found[f"{each.name} ({each.kind})" if each.name in found else each.name] = each
    return found


def hours(minutes: float) -> float:
    return round(minutes / HOUR, 4)


def load_rows(capacity: Capacity) -> Iterator[dict[str, Any]]:
    for name, resource in names(capacity).items():
        for period, cell in zip(capacity.periods, resource.cells, strict=True):
            planned = {"planned_hours": hours(sum(cell.planned.values()))}
            yield {
                "resource": name,
                "period": period.name,
                "needed_hours": hours(sum(cell.needed.values())),
                "open_hours": hours(cell.open),
                **(planned if capacity.has_plan else {}),
                "kind": resource.kind,
            }


def behind(cell: Cell) -> list[tuple[str, float, float]]:
    """Each order with its needed and its planned hours, the largest first."""
    both = (Counter(cell.needed) + Counter(cell.planned)).most_common()
    return [(o, hours(cell.needed.get(o, 0)), hours(cell.planned.get(o, 0))) for o, _ in both]


def _chart(capacity: Capacity) -> dict[str, Any]:
    """As `templates/heat.js` reads it. Orders stand in cells by their place in `orders`."""
    clock, places = capacity.plant.clock, dict[str, int]()

    def cell_of(cell: Cell) -> list[Any]:
        sums = (cell.open, sum(cell.needed.values()), sum(cell.planned.values()))
        every = behind(cell)
        orders = [[places.setdefault(o, len(places)), *own] for o, *own in every[:MOST_ORDERS]]
        return [*map(hours, sums), len(every), orders]

    def due(order: str) -> str:
        minutes = capacity.dues.get(order, float("inf"))
        return "" if minutes == float("inf") else units.due(clock, minutes)

    rows = [
        {"name": r.name, "kind": r.kind, "depth": len(r.lineage) - 1}
        | {"cells": list(map(cell_of, r.cells))}
        for r in capacity.resources[:MOST_ROWS]
    ]
    products = {order.order: order.product for order in capacity.plant.orders}
    return {
        "periods": [[heading(capacity, p), in_words(capacity, p)] for p in capacity.periods],
        "dated": len(capacity.dated),
        "planned": capacity.has_plan,
        "rows": rows,
        "orders": [[name, products[name], due(name)] for name in places],
    }
