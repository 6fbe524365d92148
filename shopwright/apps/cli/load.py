"""`shopwright load`: is there enough capacity?"""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

from shopwright.apps.cli import options, questions, running
from shopwright.apps.cli.results import MOST_LISTED, show_list
from shopwright.apps.cli.terminal import say, say_json, say_rows
from shopwright.model import BadInput
from shopwright.model.wording import listed, suggest
from shopwright.report.units import HOUR, number

if TYPE_CHECKING:
    from shopwright.evaluate.capacity import Capacity, Cell

LOAD_FORMAT = 1
MOST_COLUMNS = 8


class Length(StrEnum):
    week = "week"
    day = "day"


By = Annotated[Length, Option("--by", help="The length of a period.")]
Resource = Annotated[
    str | None,
    Option(
        "--resource",
        metavar="NAME",
        help="List the orders behind each period of this machine, work centre or skill.",
    ),
]


def load(
    source: options.Source,
    plan: questions.OptionalPlan = None,
    by: By = Length.week,
    resource: Resource = None,
    events: running.Events = None,
    out: options.Out = None,
    report: questions.Page = False,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: options.Json = False,
) -> None:
    """Compare the work that is due with the open hours."""
    from shopwright.evaluate.capacity import Capacity
    from shopwright.report import capacity as told

    asked = questions.ask(source, plan, events, format, out, report, start=start, zone=zone)
    capacity = Capacity(asked.plant, asked.plan, "day" if by == Length.day else "week")
    known, rows = told.names(capacity), list(told.load_rows(capacity))
    if resource is not None and resource not in known:
        fix = suggest(resource, known) or f" Name one of {listed(list(known))}."
        raise BadInput(f"The load has no machine, work centre or skill {resource!r}.{fix}")
    header = ["resource", "period", "needed_hours", "open_hours"]
    header += [*["planned_hours"] * capacity.has_plan, "kind"]
    written = asked.write("load", header, rows, lambda: told.capacity_section(capacity))
    if resource is not None:
        rows = [row for row in rows if row["resource"] == resource]
        for row, cell in zip(rows, known[resource].cells, strict=True):
            fields = ("order", "needed_hours", "planned_hours")[: 2 + capacity.has_plan]
            row["orders"] = [dict(zip(fields, each, strict=False)) for each in told.behind(cell)]
    if json:
        short = [
            {"resource": name, "hours": told.hours(each.minutes), "period": each.worst.name}
            for name, own in known.items()
            if (each := capacity.shortfalls.get(own))
        ]
        say_json({"format": LOAD_FORMAT, "short": short, "load": rows})
        return
    if resource is None:
        _show(capacity)
    else:
        _show_orders(capacity, known[resource].cells)
    for path in written:
        say(f"Wrote {path}")


def _show(capacity: Capacity) -> None:
    from shopwright.report import capacity as told

    say(f"{told.verdict(capacity)}.")
    show_list("Even with work done early:", told.shortfalls(capacity))
    if not (capacity.dues and capacity.resources):
        return
    dated = len(capacity.dated)
    units = {name for name, row in capacity.plant.units.items() if row.count > 1}
    shown = [*range(min(dated, MOST_COLUMNS)), *range(dated, len(capacity.periods))]
    for view in ("needed", "planned")[: 1 + capacity.has_plan]:
        say(f"Hours {view} of those that are open, by {capacity.length}:")
        header = ["", *(told.heading(capacity, capacity.periods[at]) for at in shown)]
        rows = (
            [
                "  " * (len(each.lineage) - 1) + told.title(each),
                *(_spelt(each.cells[at], view, at < dated) for at in shown),
            ]
            for each in capacity.resources
            if each in capacity.shortfalls or each.name not in units
        )
        say_rows([header, *rows])
    if dated > MOST_COLUMNS:
        say(f"The first {MOST_COLUMNS} of {dated} {capacity.length}s. --out writes them all.")


def _spelt(cell: Cell, view: str, is_dated: bool) -> str:
    minutes = sum(getattr(cell, view).values())
    work = f"{minutes / HOUR:,.{int(0 < minutes < 10 * HOUR)}f}"
    if not is_dated:
        return work
    return f"{work}/{cell.open / HOUR:,.0f}" + " !" * (minutes > cell.open + 1)


def _show_orders(capacity: Capacity, cells: list[Cell]) -> None:
    from shopwright.report import capacity as told

    def spelt(needed: float, planned: float) -> list[str]:
        both = [f"{number(needed)} h needed", f"{number(planned)} h planned"]
        return both[: 1 + capacity.has_plan]

    for period, cell in zip(capacity.periods, cells, strict=True):
        sums = (sum(each.values()) / HOUR for each in (cell.needed, cell.planned))
        figures = ", ".join([*spelt(*sums), f"{number(cell.open / HOUR)} h open"])
        say(f"{told.heading(capacity, period)}: {figures}")
        orders = told.behind(cell)
        say_rows([order, *spelt(*own)] for order, *own in orders[:MOST_LISTED])
        if orders[MOST_LISTED:]:
            say(f"  and {len(orders) - MOST_LISTED:,} more, which --json lists.")
