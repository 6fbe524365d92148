"""What stands in a lot's way at each moment, by the checker's account of the plan."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from shopwright.evaluate.checker.hours import OpenHours
from shopwright.evaluate.checker.resources import held
from shopwright.evaluate.checker.runs import Run, Sequences
from shopwright.model import Plant
from shopwright.model.work import work_of


class Spell(NamedTuple):
    """A stretch of an order's time, and what it went on."""

    start: float
    end: float
    kind: str
    name: str = ""
    orders: tuple[str, ...] = ()


class Obstacles:
    """Where several obstacles coincide, the one that is named first below gets the time."""

    def __init__(self, plant: Plant, sequences: Sequences) -> None:
        runs = [run for sequence in sequences.values() for run in sequence]
        self._plant, self._resources = plant, work_of(plant).resources
        self._hours = OpenHours(plant, max([0.0, *(run.lot.end for run in runs)]))
        self._machines = {
            name: [
                Spell(r.lot.setup_start, r.lot.end, "machine", name, (r.lot.order,)) for r in own
            ]
            for name, own in sequences.items()
        }
        self._tools = _tools_in_use(plant, runs)

    def while_working(self, run: Run, until: float) -> list[Spell]:
        start, end = max(0.0, run.lot.start), min(run.lot.end, until)
        pauses = self._closed(run.lot.machine, run.routing.tools, start, end)
        return _shared_out(Spell(start, end, "work"), pauses)

    def while_waiting(self, run: Run, ready: float) -> list[Spell]:
        lot, setup = run.lot, run.setup
        claims = list(self._closed(lot.machine, (), ready, lot.start))
        crew = setup.row.tools if setup else ()
        if setup:
            claims += self._closed(lot.machine, crew, lot.setup_start, setup.end)
            claims.append(Spell(lot.setup_start, setup.end, "changeover", lot.machine))
        claims += _between(self._machines[lot.machine], ready, lot.setup_start)
        claims += self._closed(lot.machine, run.routing.tools, ready, lot.start)
        needs = Counter(run.routing.tools) | Counter(crew)
        for tool, count in needs.items():
            taken = _between(self._tools[tool], ready, lot.setup_start)
            claims += (spell for spell in taken if self._too_few_left(spell, count))
        claims += self._closed(lot.machine, crew, ready, lot.setup_start)
        if lot.not_before is not None:
            claims.append(Spell(ready, lot.not_before, "purpose", lot.machine))
        spells = _shared_out(Spell(ready, lot.start, "idle", lot.machine), claims)
        return [_unless_own(spell, lot.order) for spell in _gaps_blamed(spells, run)]

    def _too_few_left(self, taken: Spell, needed: int) -> bool:
        return len(taken.orders) + needed > self._resources.tools[taken.name].count

    def _closed(
        self, machine: str, tools: Iterable[str], start: float, end: float
    ) -> Iterator[Spell]:
        for name in (machine, *tools) if start < end else ():
            names = (
                {name} if name != machine else {"", name, self._resources.machines[name].machine}
            )
            for row in self._plant.downtime:
                if row.machine in names and row.start < end and row.end > start:
                    yield Spell(max(row.start, start), min(row.end, end), "downtime", row.machine)
            windows = self._hours.windows(machine, start, end, {name} - {machine})
            edges = [start, *(edge for window in windows for edge in window), end]
            for closes, opens in zip(edges[::2], edges[1::2], strict=True):
                yield Spell(closes, opens, "shift", name)


def _tools_in_use(plant: Plant, runs: list[Run]) -> dict[str, list[Spell]]:
    """By tool: the stretches in which it is held, each with one order for every copy in use."""
    changes: dict[str, list[tuple[float, int, str]]] = defaultdict(list)
    for run in runs:
        for tool, until in held(run):
            changes[tool] += [(run.lot.setup_start, 1, run.lot.order), (until, -1, run.lot.order)]
    spells: dict[str, list[Spell]] = {tool: [] for tool in work_of(plant).resources.tools}
    for tool, own in changes.items():
        holders: Counter[str] = Counter()
        for (time, change, order), (until, _, _) in pairwise(sorted(own)):
            holders[order] += change
            if not holders[order]:
                del holders[order]
            if time < until and holders:
                spells[tool].append(Spell(time, until, "tool", tool, tuple(holders.elements())))
    return spells


def _between(spells: list[Spell], start: float, end: float) -> list[Spell]:
    first = bisect_right(spells, start, key=lambda spell: spell.end)
    last = bisect_left(spells, end, key=lambda spell: spell.start)
    return [spell._replace(end=min(spell.end, end)) for spell in spells[first:last]]


def _shared_out(whole: Spell, claims: Iterable[Spell]) -> list[Spell]:
    """Cuts a spell up. Each moment goes to the first claim on it, or else stays as it was."""
    if whole.end <= whole.start:
        return []
    cut = [(max(c.start, whole.start), min(c.end, whole.end), c) for c in (*claims, whole)]
    cut = [(start, end, claim) for start, end, claim in cut if start < end]
    edges = sorted({edge for start, end, _ in cut for edge in (start, end)})
    owners = [whole] * (len(edges) - 1)
    for start, end, claim in reversed(cut):
        first, last = bisect_left(edges, start), bisect_left(edges, end)
        owners[first:last] = [claim] * (last - first)
    spans = zip(owners, pairwise(edges), strict=True)
    return [owner._replace(start=start, end=end) for owner, (start, end) in spans]


def _gaps_blamed(spells: list[Spell], run: Run) -> Iterator[Spell]:
    """A gap is put down to what follows it: a lot that goes first, or a window that closes."""
    blocking = {"machine", "tool"} | (set() if run.routing.pausable else {"shift", "downtime"})
    ahead = None
    for spell in reversed(spells):
        if spell.kind in blocking:
            ahead = spell
        blamed = ahead if spell.kind == "idle" and ahead else spell
        yield blamed._replace(start=spell.start, end=spell.end)


def _unless_own(spell: Spell, order: str) -> Spell:
    """To wait for another lot of the same order is that order's own work."""
    others = tuple(dict.fromkeys(other for other in spell.orders if other != order))
    if spell.orders and not others:
        return Spell(spell.start, spell.end, "work")
    return spell._replace(orders=others)
