"""Lots as they would really run: with their routing, changeover and open time."""

from collections.abc import Iterable
from dataclasses import dataclass

from shopwright.evaluate.checker.hours import OpenHours, Stretch
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.plan import Lot
from shopwright.model.rows import Changeover, Routing


@dataclass(frozen=True, slots=True)
class Setup:
    """The changeover that a lot needs."""

    row: Changeover
    from_family: str
    to_family: str
    open_minutes: float
    """What the plan leaves for it."""
    end: float
    """When it is complete, or the lot's start if it is not by then."""


@dataclass(frozen=True, slots=True)
class Run:
    lot: Lot
    routing: Routing
    minutes: float
    """The work that the routing asks for."""
    working: list[Stretch]
    """The open time between the lot's start and end."""
    setup: Setup | None

    @property
    def kwh(self) -> float:
        return (self.routing.kw or 0.0) * self.minutes / 60


Sequences = dict[str, list[Run]]
"""The runs of each single machine, in order of time."""


def sequences(book: PlantIndex, lots: list[Lot]) -> Sequences:
    hours = OpenHours(book.plant, max([0.0, *(lot.end for lot in lots)]))
    queues: dict[str, list[Lot]] = {machine: [] for machine in book.plant.units}
    # By the middle: a rounding error in a start must not put a lot before one of no length.
    for lot in sorted(lots, key=lambda lot: round(lot.setup_start + lot.end, 6)):
        queues[lot.machine].append(lot)
    return {machine: _sequence(book, hours, machine, queue) for machine, queue in queues.items()}


def _sequence(book: PlantIndex, hours: OpenHours, machine: str, queue: Iterable[Lot]) -> list[Run]:
    row = book.plant.units[machine]
    mounted = row.family
    runs = []
    for lot in queue:
        routing = book.routings[lot.product, lot.step, row.machine, lot.mode]
        family = routing.family or routing.product
        setup = None
        if changeover := book.changeover(machine, mounted, family):
            windows = hours.windows(machine, lot.setup_start, lot.start, changeover.tools)
            end = completion(windows, changeover.minutes, otherwise=lot.start)
            setup = Setup(changeover, mounted, family, length(windows), end)
        working = hours.windows(machine, lot.start, lot.end, routing.tools)
        runs.append(Run(lot, routing, book.minutes(lot, routing, working), working, setup))
        mounted = family
    return runs


def length(stretches: list[Stretch]) -> float:
    return sum([end - start for start, end in stretches])


def completion(windows: list[Stretch], minutes: float, otherwise: float) -> float:
    """When so many minutes of the windows have passed."""
    for start, end in windows:
        if minutes <= end - start + TOLERANCE:
            return min(start + minutes, end)
        minutes -= end - start
    return otherwise
