"""The sheets of `plan.xlsx` on material."""

from collections.abc import Iterator
from itertools import islice

from shopwright.report import material
from shopwright.report.material import Time
from shopwright.report.outlook import Outlook
from shopwright.report.parts import Column, Table
from shopwright.report.supplies import SOURCES
from shopwright.report.workbook import Cell, Sheet

MOST_LINES = 50_000
"""Of the trees, and of the stock levels. The CSV files beside the plan have all."""
INDENT = "    "


def blocked_sheets(outlook: Outlook, subtitle: str, due: Time) -> Iterator[Sheet]:
    if outlook.plant.has_material and outlook.supplies.lacks:
        title = "These orders can never get their material, and are left out of the plan"
        yield _sheet("Blocked", material.blocked_table(outlook, due), subtitle, due, title)


def material_sheets(outlook: Outlook, subtitle: str, time: Time) -> Iterator[Sheet]:
    if not outlook.plant.has_material:
        return
    supplies = outlook.supplies
    tables = {
        "Material": material.items_table(supplies, time),
        "Purchases": material.purchases_table(supplies, time),
        "Proposals": material.proposals_table(supplies, time),
        "Needs by day": material.needs_table(supplies, lambda day: day),
        "Stock": _levels(outlook, time),
        "Waits for": _trees(outlook, time),
    }
    yield from (_sheet(name, each, subtitle, time) for name, each in tables.items() if each.rows)


def _sheet(name: str, table: Table, subtitle: str, time: Time, title: str = "") -> Sheet:
    """Figures stay figures, and only times are turned into dates."""
    timed = [column.show is time for column in table.columns]
    rows = [
        [time(c) if is_time and c is not None else c for c, is_time in zip(row, timed, strict=True)]
        for row in table.rows
    ]
    return Sheet(name, title or table.title, subtitle, [c.name for c in table.columns], rows)


def _levels(outlook: Outlook, time: Time) -> Table:
    supplies = outlook.supplies
    columns = [Column("Item"), Column("Time", time)]
    columns += map(Column, ("Added", "Taken", "Stock", "Without purchases"))
    rows = (
        (each.item, v.time, v.added or None, v.taken or None, v.stock, round(v.stock - v.bought, 6))
        for each in supplies.balances
        for v in supplies.account.levels.get(each.item, ())
    )
    return _cut("Stock over time, shortages first", columns, rows, "stock_levels.csv")


def _trees(outlook: Outlook, time: Time) -> Table:
    columns = [*map(Column, ("Order", "Level", "Item", "Quantity", "Source", "From order"))]
    columns += [Column(name, time) for name in ("Order by", "There", "Needed")]
    rows = (
        (
            *(name, w.depth + 1, INDENT * w.depth + w.item, w.quantity),
            *(SOURCES[w.source] + " (see above)" * w.repeated, w.from_order),
            *(w.order_by, w.there_at or None, w.needed_at),
        )
        for name in material.by_urgency(outlook)
        for w in outlook.supplies.tree(name)
    )
    return _cut("What each order waits for", columns, rows, "pegging.csv")


def _cut(title: str, columns: list[Column], rows: Iterator[tuple[Cell, ...]], rest: str) -> Table:
    first = list(islice(rows, MOST_LINES))
    more = f": the first {MOST_LINES:,} lines. {rest} has all" if next(rows, None) else ""
    return Table(title + more, columns, first)
