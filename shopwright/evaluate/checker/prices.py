"""What a plan's energy costs under a tariff."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Sequences
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault
from shopwright.model.plan import Lot
from shopwright.model.rows import Price


class Tariff:
    """Prices over time. The last row lasts as long as the one before, and a lone row for ever."""

    def __init__(self, prices: tuple[Price, ...]) -> None:
        rows = sorted(prices, key=lambda row: row.start)
        if len(rows) > 1:
            rows.append(Price(2 * rows[-1].start - rows[-2].start, None))
        self._edges = [-inf, *(row.start for row in rows), inf]
        self._prices = [None, *(row.price for row in rows)]

    def periods(self, start: float, end: float) -> Iterator[tuple[float, float, float | None]]:
        """The stretch cut at each change of price: start, end and price."""
        row = bisect_right(self._edges, start) - 1
        while self._edges[row] < end:
            yield max(start, self._edges[row]), min(end, self._edges[row + 1]), self._prices[row]
            row += 1


@dataclass(frozen=True)
class Bill:
    cost: float
    unpriced: tuple[Fault, ...]
    """One for each lot that works, or is waited for by an idling machine, at an unknown price."""


def bill(book: PlantIndex, sequences: Sequences) -> Bill:
    tariff = Tariff(book.plant.tariff)
    cost = 0.0
    unpriced: dict[Lot, Fault] = {}
    for lot, doing, kw, start, end in draws(book, sequences):
        for begins, ends, price in tariff.periods(start, end):
            if price is not None:
                cost += kw * price * (ends - begins) / 60
            elif ends - begins > TOLERANCE and lot not in unpriced:
                complaint = f"{doing} at {book.when(begins)}, for which the tariff has no price"
                unpriced[lot] = fault("tariff", lot, complaint)
    return Bill(cost, tuple(unpriced.values()))


def draws(book: PlantIndex, sequences: Sequences) -> Iterator[tuple[Lot, str, float, float, float]]:
    """Each stretch of work or idling: its lot, what goes on, its kW, start and end."""
    for machine, runs in sequences.items():
        row = book.plant.units[machine]
        idle_kw = 0.0 if row.unlimited else row.idle_kw
        stopped = runs[0].lot.start if runs else 0.0
        for run in runs:
            for start, end in run.working or [(run.lot.end, run.lot.end)]:
                if idle_kw and start > stopped:
                    yield run.lot, f"leaves {machine} idling", idle_kw, stopped, start
                yield run.lot, "works", run.kw, start, end
                stopped = max(stopped, end)
