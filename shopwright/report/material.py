"""The report's parts on material, and the tables that it shares with the workbook."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from shopwright.model import Clock
from shopwright.model.material.account import Level
from shopwright.model.wording import listed
from shopwright.report import units
from shopwright.report.outlook import Outlook
from shopwright.report.parts import (
    MOST_ROWS,
    Card,
    Cards,
    Column,
    Notes,
    Part,
    Plot,
    Section,
    Table,
    Trees,
    label,
)
from shopwright.report.supplies import SOURCES, Supplies, Wait
from shopwright.report.units import counted

MOST_CHARTS = 40
MOST_NAMED = 30
WORKBOOK = "plan.xlsx"
BLOCKED = "They are left out of the plan. Add a receipt, or give the item its lead_days."

Time = Callable[[float], Any]


def amount(quantity: float) -> str:
    """Exact to a thousandth, as a buyer needs it."""
    if 0 < abs(quantity) < 0.1:
        return units.number(quantity)
    return f"{quantity:,.3f}".rstrip("0").rstrip(".")


def blocked_section(outlook: Outlook) -> Section:
    if not outlook.plant.has_material or not (count := len(outlook.supplies.lacks)):
        return Section("Blocked orders", "", [])
    heading = f"{counted(count, 'order')} can never get {'its' if count == 1 else 'their'} material"
    table = blocked_table(outlook, partial(units.due, outlook.plant.clock))
    return Section("Blocked orders", heading, [table], BLOCKED)


def material_section(outlook: Outlook) -> Section:
    if not outlook.plant.has_material:
        return Section("Material", "", [])
    supplies, time = outlook.supplies, partial(units.moment, outlook.plant.clock)
    tables = [items_table(supplies, time), purchases_table(supplies, time)]
    parts: list[Part] = [Cards(list(_cards(supplies))), *_assumed(supplies)]
    parts += [table for table in tables if table.rows]
    parts += _stock_plot(supplies)
    tables = [proposals_table(supplies, time), needs_table(supplies, str)]
    parts += [table for table in tables if table.rows]
    parts += _trees(outlook, time)
    lead = "A lot takes its components when it starts. Quantities are in each item's own unit."
    return Section("Material", "Material", parts, lead)


def assumed_items(outlook: Outlook) -> list[str]:
    purchases = outlook.supplies.account.purchases if outlook.plant.has_material else ()
    return sorted({each.item for each in purchases if each.assumed}, key=units.naturally)


def blocked_table(outlook: Outlook, due: Time) -> Table:
    columns = [Column("Order"), Column("Product"), Column("Pieces", amount), Column("Due", due)]
    columns += [Column("Lacks"), Column("Short by", amount)]
    rows = [
        (name, each.order.product, each.pieces, each.order.due, item, short)
        for name, lacks in outlook.supplies.lacks.items()
        for each in [outlook.deliveries[name]]
        for item, short in lacks.items()
    ]
    return Table("Blocked orders", columns, rows, rest=WORKBOOK)


def items_table(supplies: Supplies, time: Time) -> Table:
    """Without the columns that no item fills."""
    fields = {
        "item": Column("Item"),
        "state": Column("State"),
        "missing": Column("Missing", amount),
        "needed": Column("Needed", amount),
        "stock": Column("In stock", amount),
        "receipts": Column("On order", amount),
        "made": Column("Made", amount),
        "bought": Column("To buy", amount),
        "runs_out": Column("Stock lasts until", time),
        "order_by": Column("Order by", time),
    }

    def cell(balance: Any, name: str) -> Any:
        found = getattr(balance, name)
        if name == "bought" and balance.state == "assumed":
            return None
        return found if fields[name].show is time else found or None

    rows = [{name: cell(each, name) for name in fields} for each in supplies.balances]
    filled = [name for name in fields if any(row[name] is not None for row in rows)]
    columns, cells = [fields[n] for n in filled], [[row[n] for n in filled] for row in rows]
    return Table("Items, shortages first", columns, cells, rest=WORKBOOK)


def purchases_table(supplies: Supplies, time: Time) -> Table:
    columns = [Column("Order by", time), Column("Item"), Column("Quantity", amount)]
    columns += [Column("Needed", time), Column("For")]
    rows = [
        (p.order_by, p.item, p.quantity, p.needed_at, listed(p.for_orders) or "safety stock")
        for p in supplies.account.purchases
        if not p.assumed
    ]
    return Table("What to order, by when", columns, rows, rest=WORKBOOK)


def proposals_table(supplies: Supplies, time: Time) -> Table:
    columns = [Column("Order", finds=True), Column("Product"), Column("Pieces", amount)]
    columns += [Column("Start", time), Column("End", time), Column("For")]
    rows = [
        (o.order, o.product, o.quantity, *supplies.spans[o.order], listed(users) or "stock")
        for o in sorted(supplies.account.proposals, key=lambda o: supplies.spans[o.order])
        for users in [list(supplies.served[o.order])]
    ]
    return Table("Proposed orders", columns, rows, rest=WORKBOOK)


def needs_table(supplies: Supplies, day: Callable[[Any], Any]) -> Table:
    columns = [Column("Day"), Column("Item"), Column("Quantity", amount)]
    rows = [(day(when), item, need) for when, item, need in supplies.needs_by_day]
    return Table("Needs by day", columns, rows, rest=WORKBOOK)


def by_urgency(outlook: Outlook) -> list[str]:
    """The orders of the book that have work left: blocked ones, then the latest, then by end."""
    ranked = sorted(outlook.deliveries.values(), key=lambda each: each.rank)
    return [d.order.order for d in ranked if d.status in ("blocked", "late", "on time", "planned")]


def _cards(supplies: Supplies) -> Iterator[Card]:
    account, states = supplies.account, [each.state for each in supplies.balances]
    if missing := states.count("missing"):
        blocks = f"{counted(len(supplies.lacks), 'order')} blocked"
        yield Card("Items missing", f"{missing:,}", blocks, "bad")
    bought = [each for each in account.purchases if not each.assumed]
    at_once = sum(each.order_by < 1 for each in bought)
    remark = f"{at_once:,} to order at once" * bool(at_once)
    yield Card("Purchases", f"{len(bought):,}", remark, "warn" if at_once else "")
    awaited = {(peg.item, peg.available_at) for peg in account.pegs if peg.source == "receipt"}
    yield Card("Deliveries counted on", f"{len(awaited):,}")
    yield Card("Proposed orders", f"{len(account.proposals):,}")
    if assumed := states.count("assumed"):
        yield Card("Items assumed", f"{assumed:,}", "taken to be there", "warn")


def _assumed(supplies: Supplies) -> Iterator[Notes]:
    if items := [each.item for each in supplies.balances if each.state == "assumed"]:
        why = "None of stock, receipts, items and routings names them, so no lot waits for them."
        yield Notes("Components assumed to be there", [listed(items, MOST_NAMED), why], "warn")


def _stock_plot(supplies: Supplies) -> Iterator[Plot]:
    """One item at a time, from a list."""
    levels, clock = supplies.account.levels, supplies.plant.clock
    items = [each for each in supplies.balances if each.item in levels][:MOST_CHARTS]
    if not items:
        return
    end = max((end for _, end in supplies.spans.values()), default=0.0)
    curves = [_curves(levels[each.item], clock, end) for each in items]
    looks = [("Stock", "#3b73a8", "solid"), ("Without purchases", "#c8402f", "dot")]
    traces = [
        {"name": name, "x": x, "y": y, "mode": "lines"}
        | {"line": {"shape": "hv", "color": colour, "dash": dash}}
        for (name, colour, dash), x, y in zip(looks, *curves[0].values(), strict=True)
    ]
    buttons = [
        {"label": label(f"{each.item} ({each.state})"), "method": "restyle", "args": [curve]}
        for each, curve in zip(items, curves, strict=True)
    ]
    layout = {
        "updatemenus": [
            {"buttons": buttons, "x": 0, "xanchor": "left", "y": 1.02, "yanchor": "bottom"}
        ],
        "margin": {"t": 44},
        "hovermode": "x unified",
        "xaxis": {} if clock else {"title": {"text": "minutes"}},
        "yaxis": {"rangemode": "tozero", "tickformat": ",~g", "fixedrange": True},
    }
    more = f", for the first {MOST_CHARTS} items. All are in {WORKBOOK}" * (
        len(levels) > MOST_CHARTS
    )
    yield Plot(f"Stock over time{more}", traces, layout)


def _curves(levels: Sequence[Level], clock: Clock | None, end: float) -> dict[str, list[Any]]:
    times = [*(level.time for level in levels), max(end, levels[-1].time)]
    x = [f"{clock.moment(time):%Y-%m-%d %H:%M}" for time in times] if clock else times
    steps = (*levels, levels[-1])
    bare = [round(each.stock - each.bought, 6) for each in steps] if levels[-1].bought else []
    return {"x": [x, x if bare else []], "y": [[each.stock for each in steps], bare]}


def _trees(outlook: Outlook, time: Time) -> Iterator[Trees]:
    trees: dict[str, list[tuple[int, str]]] = {}
    lines, rest = 0, ""
    for name in by_urgency(outlook):
        if lines > MOST_ROWS:
            rest = f"The first {counted(len(trees), 'order')}. More are in {WORKBOOK}."
            break
        if waits := list(outlook.supplies.tree(name))[:MOST_ROWS]:
            each = outlook.deliveries[name]
            late = f"{units.span(each.minutes_late)} late" if each.minutes_late else each.status
            caption = f"{name}: {amount(each.pieces)} of {each.order.product}, {late}"
            trees[caption] = [(wait.depth, _said(wait, time)) for wait in waits]
            lines += len(waits)
    if trees:
        yield Trees("What each order waits for", trees, rest)


def _said(wait: Wait, time: Time) -> str:
    maker = f"order {wait.from_order}"
    there = "" if wait.there_at is None else time(wait.there_at)
    told = {
        "missing": f"missing, as {maker} is blocked" if wait.from_order else "missing",
        "receipt": f"a delivery, due {there}",
        "lot": f"made by {maker}, until {there}",
        "order": f"{maker} must end first, at {there}",
        "purchase": f"to be ordered by {time(wait.order_by or 0)}, for {there}",
    }
    how = told.get(wait.source, SOURCES[wait.source])
    return f"{amount(wait.quantity)} of {wait.item}: {how}{' (see above)' * wait.repeated}"
