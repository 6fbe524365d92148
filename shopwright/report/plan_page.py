"""The report of one plan. It opens on what is blocked or late."""

from collections.abc import Iterator
from functools import partial

from shopwright.evaluate.capacity import Capacity
from shopwright.model import Result
from shopwright.model.periods import Length
from shopwright.report import units
from shopwright.report.background import background
from shopwright.report.capacity import capacity_section
from shopwright.report.chances import chances_section, price_table
from shopwright.report.context import Context
from shopwright.report.gantt import chart_of
from shopwright.report.lateness import lateness_section
from shopwright.report.material import assumed_items, blocked_section, material_section
from shopwright.report.measures import measures_section
from shopwright.report.money import declined_table, power_plot, unpriced_notes
from shopwright.report.outlook import Delivery, Outlook
from shopwright.report.parts import (
    Card,
    Cards,
    Column,
    Gantt,
    Notes,
    Page,
    Part,
    Plot,
    Section,
    Table,
)
from shopwright.report.release import planned_releases, release_section
from shopwright.report.rosters import busy_share, rosters
from shopwright.report.units import counted, number, percent, span

SIMULATED = "Simulated data. This report describes no real plant."


def plan_page(result: Result, context: Context) -> Page:
    outlook = Outlook(result, context.listener)
    clock = result.plant.clock
    facts = {
        "Starts": f"{units.moment(clock, 0)} ({clock.zone})" if clock else "",
        "Method": f"{result.method}, {result.seconds:.1f} s",
        "Run": context.run,
        "Data version": context.data_version,
    }
    length: Length = "week" if outlook.end > 14 * units.DAY else "day"
    sections = [
        blocked_section(outlook),
        broken_section(result),
        orders_section(result, outlook, context),
        lateness_section(result, outlook),
        *filter(None, [context.advice]),
        chances_section(outlook),
        *filter(None, [context.moves, context.front]),
        Section("Schedule", "Schedule", [Gantt(chart_of(outlook))] if result.plan else []),
        release_section(planned_releases(result)),
        capacity_section(Capacity(result.plant, result.plan, length)),
        material_section(outlook),
        *instructions_sections(result),
        measures_section(result, context.baselines),
        _machines(result, outlook),
        _operators(outlook),
        Section("Prices", "Power and prices", [*power_plot(result), *unpriced_notes(result)]),
        *filter(None, [context.adherence, context.backtest]),
        *background(result.plant, context),
    ]
    return Page(
        f"Production plan: {context.name}" if context.name else "Production plan",
        facts,
        [section for section in sections if section.parts],
        banner=SIMULATED if context.simulated else "",
    )


def instructions_sections(result: Result) -> Iterator[Section]:
    if result.plant.procedures:
        from shopwright.report.instructions import instructions_section

        yield instructions_section(result, result.plant.procedures)


def broken_section(result: Result) -> Section:
    said = {
        title: [each.text for each in result.broken if each.kind == kind]
        for kind, title in (("promise", "Promises"), ("pin", "Pins"))
    }
    counts = (counted(len(texts), title[:-1].lower()) for title, texts in said.items() if texts)
    parts: list[Part] = [Notes(title, texts, "bad") for title, texts in said.items() if texts]
    lead = "They stay on record, and each later plan tries again, until they are done or released."
    return Section("Not kept", f"{' and '.join(counts)} could not be kept", parts, lead)


def orders_section(result: Result, outlook: Outlook, context: Context) -> Section:
    planned = _planned(outlook)
    if late := len(outlook.late):
        heading = f"{late:,} of {counted(len(planned), 'order')} will be late"
    elif not planned:
        heading = "No order can be made" if outlook.plant.blocked else "There is nothing to make"
    elif any(each.order.due is not None for each in planned):
        heading = f"No {'other ' * bool(outlook.plant.blocked)}order will be late"
    else:
        heading = "No order has a due date"
    lead = "The plan has passed the checker."
    if context.notes:
        lead += " What it assumes, and which limits it does not honour, is under Assumptions."
    if assumed := assumed_items(outlook):
        lead += f" It assumes that there is enough of {counted(len(assumed), 'component')}."
    if warnings := sum(note.warning for note in result.plant.notes):
        lead += f" Read the {counted(warnings, 'warning')} under Data before you rely on it."
    parts: list[Part] = [Cards(list(_cards(result, outlook, context))), *_order_tables(outlook)]
    parts += declined_table(result, outlook)
    return Section("Late orders", heading, parts, lead)


def _planned(outlook: Outlook) -> list[Delivery]:
    """Without proposals, which are only a means to these."""
    return [d for d in outlook.deliveries.values() if d.end is not None and d.status != "proposed"]


def _cards(result: Result, outlook: Outlook, context: Context) -> Iterator[Card]:
    if late := outlook.late:
        worst = f"by up to {span(late[0].minutes_late)}"
        yield Card("Orders late", f"{len(late):,}", worst, "bad")
        yield Card(
            "Days late", span(sum(each.minutes_late for each in late)), "all orders together"
        )
    else:
        yield Card("Orders late", "0", tone="good")
    yield from _late_by_rule(result, context)
    if result.declined:
        yield Card("Declined orders", f"{len(result.declined):,}", "left out of the plan", "warn")
    pieces = [each.pieces for each in _planned(outlook)]
    extent = f"{counted(len(pieces), 'order')} in {counted(len(result.plan), 'lot')}"
    yield Card("Pieces to make", f"{sum(pieces):,}", extent)
    clock = result.plant.clock
    ends = f"on {units.moment(clock, outlook.end)}" if clock else ""
    yield Card("All done in", span(outlook.end), ends)
    if queued := [load for load in outlook.loads if load.lots and not load.unlimited]:
        busiest = max(queued, key=lambda load: load.busy_share)
        share = f"busy for {percent(busiest.busy_share)} of its open time"
        yield Card("Busiest machine", busiest.machine, share)
    if minutes := result.measures.get("changeover"):
        yield Card("Hours of changeovers", units.length("changeover", minutes))
    if "cost" in result.measures:
        yield Card("Cost", units.measure("cost", result.measures["cost"]))
    if "energy" in result.measures:
        yield Card("Energy", units.measure("energy", result.measures["energy"]))


def _late_by_rule(result: Result, context: Context) -> Iterator[Card]:
    """The measure counts orders only where each weighs 1. The Measures table has it in any case."""
    orders = result.plant.orders
    if all(order.weight == 1 for order in orders) and any(o.due is not None for o in orders):
        for rule, measures in context.baselines.items():
            remark = "the best dispatching rule, on the same model"
            yield Card(f"Late with {rule}", f"{measures['late_orders']:,.0f}", remark)


def _order_tables(outlook: Outlook) -> Iterator[Table]:
    clock = outlook.plant.clock
    moment, due = partial(units.moment, clock), partial(units.due, clock)
    what = [Column("Product"), Column("Pieces", number), Column("Weight", number)]
    own = outlook.shown
    if outlook.late:
        when = [Column("Due", due), Column("Ends", moment), Column("Late by", span)]
        rows = [
            (
                order.order,
                *(dict(order.shown).get(header) for header in own),
                order.product,
                d.pieces,
                order.weight,
                order.due,
                d.end,
                d.minutes_late,
            )
            for d in outlook.late
            for order in [d.order]
        ]
        columns = [Column("Order", finds=True), *map(Column, own), *what, *when]
        yield Table("Late orders, the worst first", columns, rows, rest="plan.xlsx")


def _machines(result: Result, outlook: Outlook) -> Section:
    loads = [load for load in outlook.loads if not load.unlimited]
    names = [load.machine for load in loads]
    hours = {
        "Work": [load.work_minutes / 60 for load in loads],
        "Changeover": [load.setup_minutes / 60 for load in loads],
        "Open and free": [load.free_minutes / 60 for load in loads],
    }
    figures = {f"{name}, h": each for name, each in hours.items()}
    parts: list[Part] = [Plot.stacked("Load by machine", "hours", names, hours)]
    if any(energy := [load.kwh for load in loads]):
        parts.append(Plot.stacked("Energy by machine", "kWh", names, {"Energy": energy}))
        figures["Energy, kWh"] = energy
    columns = [Column("Machine", finds=True), Column("Busy", percent), Column("Lots", number)]
    columns += [Column(name, "{:,.1f}".format) for name in figures]
    rows = [
        (load.machine, load.busy_share, load.lots, *rest)
        for load, *rest in zip(loads, *figures.values(), strict=True)
    ]
    parts = [*parts, Table("Machines", columns, rows)] if loads else []
    parts += [*_unlimited(outlook), *price_table(result)]
    lead = "From the plan's start to the end of its last lot."
    return Section("Machines", "Machines", parts if outlook.end else [], lead)


def _unlimited(outlook: Outlook) -> Iterator[Table]:
    if loads := [load for load in outlook.loads if load.unlimited]:
        columns = [Column("Machine", finds=True), Column("Lots", number)]
        columns += [Column(name, "{:,.1f}".format) for name in ("Work of all lots, h", "kWh")]
        rows = [(load.machine, load.lots, load.work_minutes / 60, load.kwh) for load in loads]
        width = len(columns) if any(load.kwh for load in loads) else -1
        title = "Machines without a queue, which are never a bottleneck"
        yield Table(title, columns[:width], [row[:width] for row in rows])


def _operators(outlook: Outlook) -> Section:
    columns = [Column("Operator", finds=True), Column("Skills"), Column("Busy", percent)]
    columns += [Column(name, "{:,.1f}".format) for name in ("Work, h", "Changeover, h")]
    rows = [
        (
            name,
            ", ".join(outlook.plant.people[name].skills),
            busy_share(outlook, name, roster),
            sum(a.share * (a.end - a.start) for a in roster if not a.changeover) / 60,
            sum(a.end - a.start for a in roster if a.changeover) / 60,
        )
        for name, roster in rosters(outlook).items()
    ]
    lead = "Work counts by the share of the operator that it takes. plan.xlsx has a list for each."
    parts: list[Part] = [Table("Operators", columns, rows)] if rows and outlook.end else []
    return Section("Operators", "Operators", parts, lead)
