"""What a plan rests on: changes since the last one, assumptions, learned rates and rows read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from shopwright.model import Plant, Uncertain
from shopwright.model.totals import totals
from shopwright.report.context import Context
from shopwright.report.parts import Card, Cards, Column, Notes, Part, Section, Table
from shopwright.report.units import moment, number
from shopwright.tables.schema import TABLES
from shopwright.tables.writing import used_columns

if TYPE_CHECKING:
    from pandas import DataFrame


def background(plant: Plant, context: Context) -> Iterator[Section]:
    changes = [Table.of(title, frame) for title, frame in context.changes]
    yield Section("Changes", "Changes since the last plan", changes)
    stated = [Notes("Stated for this plant", context.notes, "warn")] if context.notes else []
    if guesses := list(_open_breakdowns(plant)):
        stated.append(Notes("Broken down", guesses, "warn"))
    implied = Notes("Left out of the model", list(_omissions(plant)))
    yield Section("Assumptions", "Assumptions, and limits not honoured", [*stated, implied])
    if context.learned is not None and len(context.learned):
        table = Table.of("Routings", context.learned, "the routings.csv of shopwright learn")
        lead = (
            "Rates are per good piece. Hours are those seen in the logs. Level says where a rate "
            "mostly comes from: this routing's own runs, those of its tool, product, machine or "
            "plant, master data, or a typed table."
        )
        yield Section("Learned", "What was learned from the logs", [table], lead)
    account = [
        *_notes(plant),
        *_totals(plant),
        _tables(plant),
        *_read(context.ledger),
        *_bad(context.rejected),
    ]
    yield Section("Data", "The data, and how it was read", account)


def _notes(plant: Plant) -> Iterator[Part]:
    if warnings := [note.text for note in plant.notes if note.warning]:
        yield Notes("Warnings", warnings, "warn")
    if remarks := [note.text for note in plant.notes if not note.warning]:
        yield Notes("Notes", remarks)


def _totals(plant: Plant) -> Iterator[Part]:
    work = totals(plant)
    if not work.orders:
        return
    yield Cards(
        [
            Card("Open orders", f"{work.orders:,}"),
            Card("Operations", f"{work.operations:,}"),
            Card("Pieces", f"{work.pieces:,}"),
            Card("Hours of work", number(sum(work.hours.values())), "without changeovers"),
        ]
    )
    title = "Hours of work by machine, with work shared evenly among the machines that can do it"
    yield Table(title, [Column("Machine"), Column("Hours", number)], list(work.hours.items()))


def _tables(plant: Plant) -> Table:
    rows = [
        (name, len(own), ", ".join(used_columns(table, own)))
        for name, table in TABLES.items()
        if table.row and (own := getattr(plant, name))
    ]
    columns = [Column("Table"), Column("Rows", number), Column("Columns that the plan honours")]
    return Table("The tables that were read", columns, rows)


def _open_breakdowns(plant: Plant) -> Iterator[str]:
    for row in (row for row in plant.downtime if row.provisional and row.end > 0):
        until = moment(plant.clock, row.end)
        yield f"{row.machine or 'The plant'} is taken to stay down until {until}, which is a guess."


def _omissions(plant: Plant) -> Iterator[str]:
    """The limits of a real plant about which these tables say nothing."""
    if not plant.shifts:
        yield "No shifts are given, so machines work day and night."
    if all(row.provisional for row in plant.downtime):
        yield "No downtime is given, so there are no holidays and no maintenance."
    if not plant.changeovers:
        yield "No changeovers are given, so a machine changes product in no time."
    if not plant.tools:
        yield "No tools are given, so no lot waits for a mould or a fixture."
    if not plant.operators:
        yield "No operators are given, so no lot waits for one."
    blank = sum(routing.kw is None for routing in plant.routings)
    if 0 < blank < len(plant.routings):
        yield f"Energy leaves out {blank:,} of {len(plant.routings):,} routings, which have no kw."
    times = (time for row in plant.routings for time in (row.minutes_each, row.minutes_fixed))
    if any(row.spread for row in plant.routings) or any(isinstance(t, Uncertain) for t in times):
        yield "Working times vary, and the plan's own times are those of their means."
    yield "Material is taken to be at hand from each order's release, and storage to be unlimited."


def _read(ledger: DataFrame | None) -> Iterator[Part]:
    if ledger is None or ledger.empty:
        return
    read, used, filtered, rejected = ledger[["read", "used", "filtered", "rejected"]].sum()
    yield Cards(
        [
            Card("Rows read", f"{read:,}"),
            Card("Used", f"{used:,}"),
            Card("Filtered out", f"{filtered:,}", "sound, but not for this plan"),
            Card("Rejected", f"{rejected:,}", "could not be used", "warn" if rejected else ""),
        ]
    )
    yield Table.of("Rows by source", ledger)


def _bad(rejected: DataFrame | None) -> Iterator[Part]:
    if rejected is not None and len(rejected):
        yield Table.of("Rejected rows", rejected, "the rejected.csv of shopwright learn")
