"""Results, fronts and plants as DataFrames, and as the HTML that Jupyter shows for them."""

from __future__ import annotations

from collections import Counter
from dataclasses import fields, replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from shopwright.model import Lot, Plant, Result
from shopwright.model.objectives import describe, shown
from shopwright.report import units
from shopwright.report.context import Context
from shopwright.report.gantt_figure import gantt_figure
from shopwright.report.material import amount, blocked_section
from shopwright.report.outlook import Outlook
from shopwright.report.page import fragment
from shopwright.report.parts import Card, Cards, Column, Notes, Section, Table
from shopwright.report.plan_page import broken_section, orders_section
from shopwright.report.units import counted
from shopwright.tables.schema import TABLES

if TYPE_CHECKING:
    from shopwright.solvers.fronts.front import Front

__all__ = ["front_frame", "front_html", "gantt_figure", "lots_frame", "plant_html", "result_html"]

MOST_ROWS = 10
MOST_PLANS = 30
TIMES = ("setup_start", "start", "end", "not_before", "due")
_DTYPES = {"step": "int64", "quantity": "float64", "kwh": "float64"}


def lots_frame(result: Result) -> pd.DataFrame:
    """The columns of `plan.csv`, and then each lot's operators and its order's due time."""
    plan, clock = result.plan, result.plant.clock
    dues = {order.order: order.due for order in result.plant.orders}
    columns = {each.name: [getattr(lot, each.name) for lot in plan] for each in fields(Lot)}
    columns["operators"] = ["+".join(dict.fromkeys(s.operator for s in x.operators)) for x in plan]
    columns["due"] = [dues[lot.order] for lot in plan]
    dtypes = dict.fromkeys(columns, "str") | _DTYPES | dict.fromkeys(TIMES, "float64")
    if all(lot.quantity % 1 == 0 for lot in plan):
        dtypes["quantity"] = "int64"
    for name in TIMES if clock else ():
        columns[name] = [None if t is None else clock and clock.moment(t) for t in columns[name]]
        dtypes[name] = f"datetime64[us, {clock and clock.zone}]"
    return pd.DataFrame({name: pd.Series(own, dtype=dtypes[name]) for name, own in columns.items()})


def front_frame(front: Front) -> pd.DataFrame:
    names = shown(front.plant.objectives, front.plans[front.picked].measures)
    frame = pd.DataFrame([each.measures for each in front.plans.values()], columns=names)
    frame.index = pd.Index(list(front.plans), name="plan")
    return frame.assign(picked=frame.index == front.picked)


def result_html(result: Result) -> str:
    plant, outlook = result.plant, Outlook(result)
    first = plant.objectives[0]
    cards = [Card(*_measure(result, name)) for name in plant.objectives]
    if result.expected:
        cards.insert(0, Card(f"Expected {units.words(first)}", units.measure(first, result.figure)))
    cards[0] = replace(cards[0], remark=f"the bound is {units.measure(first, result.bound)}")
    cards.append(Card("Method", result.method, f"{result.seconds:.1f} s"))
    proof = "proved optimal" if result.status == "optimal" else "valid, but not proved optimal"
    moment = partial(units.moment, plant.clock)
    columns = [Column("Order"), Column("Step"), Column("Machine"), Column("Pieces", amount)]
    rows = [(x.order, x.step, x.machine, x.quantity, x.start, x.end) for x in result.plan]
    lots = Table("Lots", [*columns, Column("Starts", moment), Column("Ends", moment)], rows)
    sections = [
        Section("", f"This plan is {proof}", [Cards(cards)]),
        blocked_section(outlook),
        broken_section(result),
        orders_section(result, outlook, Context()),
        Section("", "Schedule", [lots] if rows else []),
    ]
    return fragment(sections, MOST_ROWS)


def front_html(front: Front) -> str:
    objectives = front.plant.objectives
    labels = [_measure(front.plans[front.picked], name)[0] for name in objectives]
    rows = [
        [name, *(_measure(each, n)[1] for n in objectives), "picked" * (name == front.picked)]
        for name, each in front.plans.items()
    ]
    table = Table(f"{front.picked} was picked", list(map(Column, ["Plan", *labels, ""])), rows)
    proof = "no valid plan beats" if front.status == "optimal" else "none of the others beats"
    heading = f"{counted(len(rows), 'plan')} that {proof} on every objective"
    return fragment([Section("", heading, [table])], MOST_PLANS)


def plant_html(plant: Plant) -> str:
    clock, proposed = plant.clock, sum(bool(order.proposed_for) for order in plant.orders)
    cards = [Card("Objective", ", ".join(plant.objectives))]
    if clock:
        cards.append(Card("Starts", units.moment(clock, 0), clock.zone))
    if proposed:
        cards.append(Card("Proposed orders", f"{proposed:,}", "for what is short"))
    if blocked := {row.order for row in plant.blocked}:
        cards.append(Card("Blocked orders", f"{len(blocked):,}", "can never get their material"))
    sizes = Counter({name: len(getattr(plant, name)) for name in TABLES if TABLES[name].row})
    sizes["orders"] -= proposed
    tables = Table("Rows by table", list(map(Column, +sizes)), [list((+sizes).values())])
    heading = f"{counted(sizes['orders'], 'order')} on {counted(len(plant.units), 'machine')}"
    notes = Notes("Notes", list(map(str, plant.notes)))
    return fragment([Section("", heading, [Cards(cards), tables, notes])], MOST_ROWS)


def _measure(result: Result, name: str) -> tuple[str, str]:
    """Its label and its figure."""
    label = name if describe(name).terms else describe(name).label_for(result.plant.orders)
    return label, units.measure(name, result.measures[name])
