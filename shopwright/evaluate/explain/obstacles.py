"""What stands in a lot's way at each moment, by the checker's account of the plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from shopwright.evaluate.checker.hours import OpenHours
from shopwright.evaluate.checker.resources import held
from shopwright.evaluate.checker.runs import Run, Sequences, completion
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.evaluate.explain.spells import Spell, between, gaps, shared_out
from shopwright.evaluate.explain.staff import Staff
from shopwright.model import Plant
from shopwright.model.work import work_of


class Obstacles:
    """Where several obstacles coincide, the one that is named first below gets the time."""

    def __init__(self, plant: Plant, sequences: Sequences) -> None:
        runs = [run for sequence in sequences.values() for run in sequence]
        self._plant, self._resources = plant, work_of(plant).resources
        self._hours = OpenHours(plant, max([0.0, *(run.lot.end for run in runs)]))
        self._machines = {
            name: [
                Spell(run.lot.setup_start, run.lot.end, "machine", name, _orders(run))
                for run in own
                if run.leads and not plant.units[name].unlimited
            ]
            for name, own in sequences.items()
        }
        self._setups = {run.lot: run.setup for run in runs if run.setup}
        self._tools = _tools_in_use(plant, runs)
        self._staff = Staff(plant, self._hours, runs)

    def while_working(self, run: Run, until: float) -> list[Spell]:
        lot, routing = run.lot, run.routing
        start, end = max(0.0, lot.start), min(lot.end, until)
        claims: list[Spell] = []
        for low, high in gaps(run.working, start, end):
            claims += self._closed(lot.machine, run.tools, low, high)
            claims += self._staff.lacking(run.skills, _share(run), low, high)
            if run.skills:
                claims.append(Spell(low, high, "operator", " and ".join(sorted(run.skills))))
        own = routing.minutes_fixed + lot.quantity * routing.minutes_each
        if len(run.load) > 1 and own < run.minutes - TOLERANCE:
            done = completion(run.working, own, otherwise=end)
            claims.append(Spell(done, end, "longer", lot.machine, _orders(run)))
        return [_unless_own(s, lot.order) for s in shared_out(Spell(start, end, "work"), claims)]

    def while_waiting(self, run: Run, ready: float, holds: Iterable[Spell] = ()) -> list[Spell]:
        """`holds` are those that other lots put on it. They count where nothing is in its way."""
        lot, setup = run.lot, self._setups.get(run.load[0][0])
        claims = []
        if (opens := run.routing.valid_from) is not None:
            claims.append(Spell(ready, opens, "period", lot.machine))
        claims += self._closed(lot.machine, (), ready, lot.start)
        crew = setup.row.tools if setup else ()
        setters = {setup.row.operator_skill} - {""} if setup else set()
        if setup:
            claims += self._closed(lot.machine, crew, lot.setup_start, setup.end)
            stints = ((stint.start, stint.end) for each, _ in run.load for stint in each.operators)
            for low, high in gaps(stints, lot.setup_start, setup.end) if setters else ():
                claims += self._staff.lacking(setters, 1.0, low, high)
            claims.append(Spell(lot.setup_start, setup.end, "changeover", lot.machine))
        claims += between(self._machines[lot.machine], ready, lot.setup_start)
        claims += self._closed(lot.machine, run.tools, ready, lot.start)
        needs = Counter(run.routing.tools) | Counter(crew)
        for tool, count in needs.items():
            taken = between(self._tools[tool], ready, lot.setup_start)
            claims += (spell for spell in taken if self._too_few_left(spell, count))
        claims += self._closed(lot.machine, crew, ready, lot.setup_start)
        claims += self._staff.lacking(setters, 1.0, ready, lot.setup_start)
        claims += self._staff.lacking(run.skills, _share(run), ready, lot.start)
        claims += holds
        if lot.not_before is not None:
            claims.append(Spell(ready, lot.not_before, "purpose", lot.machine))
        spells = shared_out(Spell(ready, lot.start, "idle", lot.machine), claims)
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
            away = name == machine and self._resources.machines[name].unlimited
            for closes, opens in gaps(windows, start, end):
                yield Spell(closes, opens, "closed" if away else "shift", name)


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


def _orders(run: Run) -> tuple[str, ...]:
    return tuple(lot.order for lot, _ in run.load)


def _share(run: Run) -> float:
    return max((row.operator_share for _, row in run.load if row.operator_skill), default=1.0)


def _gaps_blamed(spells: list[Spell], run: Run) -> Iterator[Spell]:
    """A gap is put down to what follows it: a lot that goes first, or a window that closes."""
    closings = () if run.routing.pausable else ("shift", "closed", "absence", "downtime")
    blocking = {"machine", "tool", "operator", *closings}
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
