"""Faults in the tables of material, and notes on what is assumed."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import CycleError

from shopwright.model.calendars import DAY
from shopwright.model.material.bills import Source, levels_of
from shopwright.model.notes import Note
from shopwright.model.plant import Plant
from shopwright.model.rows import Stock
from shopwright.model.validate_routes import Fault
from shopwright.model.wording import listed
from shopwright.model.work import work_of


def bom_cycles(plant: Plant) -> Iterator[Fault]:
    try:
        levels_of(plant.bom)
    except CycleError as error:
        items = error.args[1]
        pair = items[0], items[1], ""
        row = [(r.product, r.component, r.for_order) for r in plant.bom].index(pair)
        text = f"the items form a cycle: {' needs '.join(items)}. Remove one of those rows."
        yield Fault("bom", row, "component", text)


def without_spent_receipts(plant: Plant) -> tuple[Plant, list[Note]]:
    """A receipt that came for an order which no longer needs its item is not free for others."""
    past = [row for row in plant.receipts if row.for_order and row.time < -DAY]
    needs = work_of(plant).stores.needs if past and plant.has_material else None
    spent = [row for row in past if needs and row.item not in needs.get(row.for_order, ())]
    if not spent:
        return plant, []
    named = (Stock(item, 0) for item in dict.fromkeys(row.item for row in spent))
    gone = set(spent)
    receipts = tuple(row for row in plant.receipts if row not in gone)
    text = (
        "These receipts were due before the plan's start, for orders that need no more of them, so "
        f"they count as taken: {listed([f'{row.item} for {row.for_order}' for row in spent])}. "
        "Enter what is left of them in stock, or correct the time of one that is still to come."
    )
    return replace(plant, receipts=receipts, stock=(*plant.stock, *named)), [Note("rows", text)]


def material_notes(plant: Plant) -> Iterator[Note]:
    """For a netted plant."""
    if not plant.has_material:
        return
    work = work_of(plant)
    bills, orders = work.bills, [job.order for job in work.jobs]
    needed = dict.fromkeys(item for needs in work.stores.needs.values() for item in needs)
    stock: dict[str, float] = {}
    for row in plant.stock:
        stock[row.item] = stock.get(row.item, 0.0) + row.quantity
    made = {row.product for row in plant.routings} | {order.product for order in plant.orders}
    sources = {item: bills.source(item) for item in needed}
    findings = {
        "These orders can never get their material, and are left out of the plan: {}. blocked.csv "
        "says what they lack. Add a receipt, or give the item its lead_days.": [
            row.order for row in plant.blocked
        ],
        "These components are in none of stock, receipts, items and routings, so they are "
        "assumed to be there: {}. purchases.csv says how much is needed.": [
            item for item in needed if sources[item] is Source.ASSUMED
        ],
        "These items have no lead_days, so what is short of them is taken to arrive at once: {}. "
        "Fill that in.": [
            item
            for item in needed
            if sources[item] is Source.BOUGHT and bills.item(item).lead_days is None
        ],
        "The stock of these items is below zero, and counts as zero: {}.": [
            item for item in needed if stock.get(item, 0) < 0
        ],
        "These receipts were due before the plan's start, and are taken to be there: {}. Remove "
        "them if stock has them already, or correct their time.": [
            row.item for row in plant.receipts if row.time < -DAY and row.item in needed
        ],
        "These components have rows in bom but no routings, so their own components are not "
        "planned: {}.": [
            row.product for row in plant.bom if row.product in needed and row.product not in made
        ],
        "bom names a step that these products lack, so the next step takes the component, or else "
        "the last: {}.": [
            order.product
            for order in orders
            for row in bills.rows(order)
            if row.step is not None and row.step not in work.routings.follows(order)
        ],
    }
    for text, names in findings.items():
        if names:
            yield Note("rows", text.format(listed(list(dict.fromkeys(names)))))
