"""The chance of each promised date, and the prices that point to the bottleneck."""

from collections.abc import Iterator
from functools import partial

from shopwright.model import Result
from shopwright.model.objectives import describe
from shopwright.report import units
from shopwright.report.outlook import Outlook
from shopwright.report.parts import Card, Cards, Column, Section, Table
from shopwright.report.units import counted, number, percent

SAFE = 0.9
"""An order is at risk below this chance of being on time."""


def chances_section(outlook: Outlook) -> Section:
    simulation, clock = outlook.simulation, outlook.plant.clock
    if simulation is None:
        return Section("Chances", "Chances", [])
    rows = [
        (name, due, None if due is None else each.on_time, end, each.p50_end, each.p90_end)
        for name, each in sorted(simulation.orders.items(), key=lambda pair: pair[1].on_time)
        for due, end in [(outlook.deliveries[name].order.due, outlook.deliveries[name].end)]
    ]
    columns = [Column("Order", finds=True), Column("Due", partial(units.due, clock))]
    columns.append(Column("Chance on time", units.chance))
    ends = ("Planned end", "P50 end", "P90 end")
    columns += [Column(name, partial(units.moment, clock)) for name in ends]
    at_risk = sum(each.on_time < SAFE for each in simulation.orders.values())
    mean, remark = simulation.mean, f"less than {percent(SAFE)} likely to be on time"
    cards = [Card("Orders at risk", f"{at_risk:,}", remark, "warn" if at_risk else "good")]
    cards += [
        Card(f"Expected {units.words(name, outlook.plant.orders)}", units.measure(name, mean[name]))
        for name in outlook.plant.objectives
    ]
    if simulation.keeps_limits < 1:
        kept = units.chance(simulation.keeps_limits)
        cards.append(Card("Chance that all hard limits hold", kept, tone="warn"))
    lead = (
        f"The plan was simulated {counted(simulation.samples, 'time')} under the spreads and "
        "distributions of its tables, with each machine keeping its sequence. Half of the samples "
        "end by P50, and nine in ten by P90. Breakdowns are not simulated."
    )
    if (weekly := outlook.plant.weekly_spread) is None:
        lead += " The spreads have not been calibrated on a log."
    elif weekly:
        lead += f" The lots of one week run slow or quick together, by about {percent(weekly)}."
    table = Table("Promised dates, the least sure first", columns, rows, rest="plan.xlsx")
    return Section("Chances", "How sure the dates are", [Cards(cards), table], lead)


def price_table(result: Result) -> Iterator[Table]:
    if any(result.prices.values()):
        unit = describe(result.plant.objectives[0]).label.lower()
        columns = [Column("Machine", finds=True), Column(f"Worth of an hour, in {unit}", number)]
        rows = sorted(result.prices.items(), key=lambda pair: -pair[1])
        yield Table("Machine prices, the bottleneck first", columns, rows)
