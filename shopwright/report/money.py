"""Power under the price, hours without a price, and the value of declined orders."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.prices import Tariff, draws
from shopwright.evaluate.checker.runs import sequences
from shopwright.model import Result
from shopwright.report import units
from shopwright.report.outlook import Outlook
from shopwright.report.parts import Column, Notes, Plot, Table

MOST_GAPS = 10
LOOK_AHEAD = 1.15
"""Prices are drawn a little past the plan's end."""


def declined_table(result: Result, outlook: Outlook) -> Iterator[Table]:
    if forgone := result.forgone:
        figures = [Column(name, units.number) for name in ("Pieces", "Weight", "Value forgone")]
        rows = [
            (name, each.order.product, each.pieces, each.order.weight, value)
            for name, value in forgone.items()
            for each in [outlook.deliveries[name]]
        ]
        columns = [Column("Order"), Column("Product"), *figures]
        yield Table("Declined orders", columns, rows, rest="summary.json")


def unpriced_notes(result: Result) -> Iterator[Notes]:
    if gaps := result.unpriced:
        clock = result.plant.clock
        notes = [units.stretch(clock, *gap) for gap in gaps[:MOST_GAPS]]
        if len(gaps) > MOST_GAPS:
            notes.append(f"and {len(gaps) - MOST_GAPS:,} more, which summary.json lists")
        yield Notes("The tariff has no price for these times", notes, "warn")


def power_drawn(result: Result) -> list[tuple[float, float]]:
    """Each minute at which the plant's power changes, and its kW from then on."""
    book = PlantIndex(result.plant)
    changes: dict[float, float] = defaultdict(float, {0.0: 0.0})
    for _, _, kw, start, end in draws(book, sequences(book, list(result.plan))):
        changes[round(start, 3)] += kw
        changes[round(end, 3)] -= kw
    times = sorted(changes)
    levels = accumulate(changes[time] for time in times)
    return [(time, round(kw, 6) + 0) for time, kw in zip(times, levels, strict=True)]


def power_plot(result: Result) -> Iterator[Plot]:
    """Where there is a tariff. An unknown price is a gap in its line."""
    if not (result.plant.tariff and result.plan):
        return
    power, clock = power_drawn(result), result.plant.clock
    periods = Tariff(result.plant.tariff).periods(0.0, LOOK_AHEAD * power[-1][0])
    prices = [(time, price) for start, end, price in periods for time in (start, end)]

    def line(name: str, points: Any, **style: Any) -> dict[str, Any]:
        hours, figures = [round(time / 60, 4) for time, _ in points], [y for _, y in points]
        return {"name": name, "x": hours, "y": figures, "mode": "lines", **style}

    traces = [
        line("Price", prices, yaxis="y2", line={"color": "#e08a1e"}),
        line("Power", power, fill="tozeroy", line={"shape": "hv", "color": "#3b73a8"}),
    ]
    since = units.moment(clock, 0) if clock else "the start"
    layout = {
        "xaxis": {"title": {"text": f"hours from {since}"}},
        "yaxis": {"title": {"text": "kW"}, "domain": [0, 0.46], "fixedrange": True},
        "yaxis2": {"title": {"text": "per kWh"}, "domain": [0.54, 1], "fixedrange": True},
        "hovermode": "x unified",
    }
    yield Plot("Power drawn, under the price", traces, layout)
