"""The routes that read a plan's material: the live one's, or that of `?draft=` or `?run=`."""

from collections import defaultdict
from itertools import islice

from fastapi import APIRouter

from shopwright.apps.web import API
from shopwright.apps.web.errors import Missing
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Shown
from shopwright.model import Receipt
from shopwright.model.material.account import Level, Peg, Purchase
from shopwright.model.wording import suggest
from shopwright.report.material import by_urgency
from shopwright.report.supplies import Balance, Wait

router = APIRouter(prefix=f"{API}/plan/material", tags=["plan"])

MOST_LINES = 2000


class Proposal(Schema):
    order: str
    product: str
    quantity: float
    start: float
    end: float
    for_orders: list[str]


class MaterialView(Schema):
    items: list[Balance]
    """Shortages first."""
    purchases: list[Purchase]
    """The first to order first."""
    proposals: list[Proposal]
    orders: list[str]
    """Those of the book that have work left: blocked ones first, then the latest."""
    end: float
    """Of the plan's last lot."""


class ItemView(Schema):
    levels: tuple[Level, ...]
    pegs: list[Peg]


class Tree(Schema):
    order: str
    waits: list[Wait]
    """At most 2,000 lines."""
    complete: bool


@router.get("")
def material(subject: Shown) -> MaterialView:
    """How each item stands, what to buy, and what is proposed."""
    outlook = subject.review.outlook
    supplies = outlook.supplies
    proposals = [
        Proposal(
            **{name: getattr(order, name) for name in ("order", "product", "quantity")},
            start=supplies.spans[order.order][0],
            end=supplies.spans[order.order][1],
            for_orders=list(supplies.served[order.order]),
        )
        for order in supplies.account.proposals
    ]
    return MaterialView(
        items=supplies.balances,
        purchases=[each for each in supplies.account.purchases if not each.assumed],
        proposals=sorted(proposals, key=lambda each: each.start),
        orders=by_urgency(outlook),
        end=outlook.end,
    )


@router.get("/item")
def item(subject: Shown, name: str) -> ItemView:
    """An item's stock over time, and the lots that take it."""
    supplies = subject.review.outlook.supplies
    if name not in (known := [each.item for each in supplies.balances]):
        raise Missing(f"The plan takes no item {name!r}.{suggest(name, known)}")
    pegs = [peg for peg in supplies.account.pegs if peg.item == name]
    return ItemView(levels=supplies.account.levels.get(name, ()), pegs=pegs)


@router.get("/tree")
def tree(subject: Shown, order: str) -> Tree:
    """All that an order waits for, through every level of its BOM."""
    outlook = subject.review.outlook
    if order not in outlook.deliveries:
        raise Missing(f"There is no order {order!r}.{suggest(order, outlook.deliveries)}")
    waits = list(islice(outlook.supplies.tree(order), MOST_LINES + 1))
    return Tree(order=order, waits=waits[:MOST_LINES], complete=len(waits) <= MOST_LINES)


@router.get("/deliveries")
def deliveries(subject: Shown) -> list[Receipt]:
    """Those that a what-if can move. An item's receipts of one time count as one."""
    plant, together = subject.draft.plant, defaultdict(list)
    for row in plant.receipts if plant.has_material else ():
        together[row.time, row.item].append(row)
    return [
        Receipt(name, time, sum(r.quantity for r in rows), "+".join(filter(None, orders)))
        for (time, name), rows in sorted(together.items())
        for orders in [dict.fromkeys(row.for_order for row in rows)]
    ]
