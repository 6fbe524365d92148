"""Lots as they would really run: with their routing, changeover and open time."""

from collections.abc import Iterable
from dataclasses import dataclass

from shopwright.evaluate.checker.hours import OpenHours, Stretch, common
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.under_way import UnderWay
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


Load = tuple[tuple[Lot, Routing], ...]
"""Lots that run together, each with its routing. Outside ovens a lot is alone."""


@dataclass(frozen=True, slots=True)
class Run:
    lot: Lot
    routing: Routing
    minutes: float
    """The work that the routing asks for, or that of the load's longest lot."""
    working: list[Stretch]
    """The open time between the lot's start and end, as far as it has the operator it needs."""
    setup: Setup | None
    """Of a load, only the lot that leads it has the changeover."""
    load: Load
    resumes: UnderWay | None = None
    """The work under way that it carries on. Its `routing` is then that for the rest."""

    @property
    def leads(self) -> bool:
        """Whether it stands for its load, where that counts once."""
        return self.load[0][0] is self.lot

    @property
    def tools(self) -> tuple[str, ...]:
        """Those that must be open for it to work."""
        return _tools(self.load)

    @property
    def skills(self) -> frozenset[str]:
        return frozenset({routing.operator_skill for _, routing in self.load} - {""})

    @property
    def begins(self) -> float:
        """The first moment at which work goes on."""
        starts = (start for start, end in self.working if end - start > TOLERANCE)
        return next(starts, self.lot.start)

    @property
    def kw(self) -> float:
        """A load draws its highest power once, and each lot bears that by its pieces."""
        if len(self.load) == 1:
            return self.routing.kw or 0.0
        highest = max(routing.kw or 0.0 for _, routing in self.load)
        return highest * self.lot.quantity / sum(lot.quantity for lot, _ in self.load)

    @property
    def kwh(self) -> float:
        return self.kw * self.minutes / 60


Sequences = dict[str, list[Run]]
"""The runs of each single machine, in order of time."""


def sequences(book: PlantIndex, lots: list[Lot]) -> Sequences:
    book.take_up(tuple(lots))
    hours = OpenHours(book.plant, max([0.0, *(lot.end for lot in lots)]))
    queues: dict[str, list[Lot]] = {machine: [] for machine in book.plant.units}
    # By the middle: a rounding error in a start must not put a lot before one of no length.
    for lot in sorted(lots, key=lambda lot: (round(lot.setup_start + lot.end, 6), book.turn(lot))):
        queues[lot.machine].append(lot)
    return {machine: _sequence(book, hours, machine, queue) for machine, queue in queues.items()}


def _sequence(book: PlantIndex, hours: OpenHours, machine: str, queue: Iterable[Lot]) -> list[Run]:
    mounted = book.plant.units[machine].family
    runs = []
    for load in _loads(book, machine, queue):
        first, routing = load[0]
        family = routing.family or routing.product
        setup = None
        if not book.is_set_up(first) and (changeover := book.changeover(machine, mounted, family)):
            windows = hours.windows(machine, first.setup_start, first.start, changeover.tools)
            if changeover.operator_skill:
                windows = _attended(windows, load)
            end = completion(windows, changeover.minutes, otherwise=first.start)
            setup = Setup(changeover, mounted, family, length(windows), end)
        working = hours.windows(machine, first.start, first.end, _tools(load))
        if routing.operator_skill or (len(load) > 1 and any(r.operator_skill for _, r in load)):
            working = _attended(working, load)
        if book.resumed and any(each.end for lot, _ in load if (each := book.resumes(lot))):
            working = [(first.start, first.end)]
        minutes = book.load_minutes(load, working)
        for lot, routing in load:
            own = setup if lot is first else None
            runs.append(Run(lot, routing, minutes, working, own, load, book.resumes(lot)))
        mounted = family
    return runs


def _loads(book: PlantIndex, machine: str, queue: Iterable[Lot]) -> Iterable[Load]:
    shares = book.plant.units[machine].load_capacity is not None
    loads: dict[str | int, list[tuple[Lot, Routing]]] = {}
    for place, lot in enumerate(queue):
        routing = book.routing_of(lot)
        assert routing is not None, "malformed lots are left out"
        loads.setdefault(lot.load if shares and lot.load else place, []).append((lot, routing))
    return map(tuple, loads.values())


def _tools(load: Load) -> tuple[str, ...]:
    if len(load) == 1:
        return load[0][1].tools
    return tuple(dict.fromkeys(tool for _, routing in load for tool in routing.tools))


def _attended(windows: list[Stretch], load: Load) -> list[Stretch]:
    return common(windows, [(each.start, each.end) for lot, _ in load for each in lot.operators])


def length(stretches: list[Stretch]) -> float:
    return sum([end - start for start, end in stretches])


def completion(windows: list[Stretch], minutes: float, otherwise: float) -> float:
    """When so many minutes of the windows have passed."""
    for start, end in windows:
        if minutes <= end - start + TOLERANCE:
            return min(start + minutes, end)
        minutes -= end - start
    return otherwise
