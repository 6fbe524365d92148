"""What each wait costs an order. Nights and weekends cost nothing by themselves.

The order's path is timed again without its waits, on the regular shifts. The waits then share the
time by which it ends later than that, each by the working time that it took.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from shopwright.evaluate.checker.runs import Run
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.evaluate.explain.spells import Spell
from shopwright.model import Plant
from shopwright.model.calendars import Calendars, common
from shopwright.model.open_time import OpenTime

GRAIN = 2.0**-24
"""Minutes are whole multiples of this, so that floats add them without rounding, in any order."""
PUT_OFF = "put off"
"""The kind of a spell by which a buffer has moved a lot, at no cost to its order."""
NO_WAITS = ("work", "release", "shift", "closed", PUT_OFF)


def grained(minutes: float) -> float:
    return round(minutes / GRAIN) * GRAIN


@dataclass
class WaitTotal:
    """All the spells of one kind and name."""

    working: float = 0.0
    weight: float = 0.0
    """Its working minutes as elapsed time, so that 8 hours of a single shift count as a day."""
    holders: Counter[str] = field(default_factory=Counter)
    arrives: float | None = None


@dataclass
class Delay:
    waits: dict[tuple[str, str], WaitTotal] = field(default_factory=dict)
    outside: dict[str, float] = field(default_factory=dict)
    """By machine without a queue: the elapsed minutes there."""
    off_shift: dict[str, float] = field(default_factory=dict)
    released: float = 0.0
    unhindered: float = 0.0
    """When the order would end without any of its waits."""

    def costs(self, end: float) -> dict[tuple[str, str], float]:
        """By kind and name of each wait: the elapsed minutes that it adds to the order's end."""
        weights = {key: wait.weight for key, wait in self.waits.items() if wait.weight > TOLERANCE}
        scale = (end - self.unhindered) / sum(weights.values()) if weights else 0.0
        costs = {key: grained(scale * weight) for key, weight in weights.items()}
        return {key: minutes for key, minutes in costs.items() if minutes > TOLERANCE}


class WorkingTime:
    """When lots could work if nothing were stopped, and nobody on leave."""

    def __init__(self, plant: Plant, horizon: float) -> None:
        self._plant, self._horizon = plant, horizon
        self._real = Calendars(plant, horizon) if plant.downtime else None
        self._regular = Calendars(replace(plant, downtime=()), horizon)
        self._staffed = [each for name in plant.people for each in self._regular.attendance(name)]
        self._known: dict[tuple[str, tuple[str, ...], bool], OpenTime] = {}

    def delay(self, spells: Iterable[Spell]) -> Delay:
        """Of spells that cover the time from the plan's start to an order's end."""
        found = Delay()
        for spell in sorted((s for s in spells if s.end > s.start), key=lambda s: s.start):
            spell = spell._replace(start=grained(spell.start), end=grained(spell.end))
            length, run = spell.end - spell.start, spell.run
            if spell.kind == "release":
                found.released += length
            if run and self._is_away(run, spell):
                before, name = found.unhindered, run.lot.machine
                found.unhindered = self._after(before, spell)
                found.outside[name] = found.outside.get(name, 0.0) + found.unhindered - before
            elif spell.kind in NO_WAITS:
                found.unhindered = self._after(found.unhindered, spell)
            else:
                self._count(found.waits.setdefault((spell.kind, spell.name), WaitTotal()), spell)
            if spell.kind == "shift":
                found.off_shift[spell.name] = found.off_shift.get(spell.name, 0.0) + length
        return found

    def before(self, run: Run, moment: float, minutes: float) -> float:
        """So many of a lot's working minutes before the moment."""
        return self._hours(run, "work").latest(moment, minutes)

    def _is_away(self, run: Run, spell: Spell) -> bool:
        """Whether the pieces are at a machine without a queue, where its holidays count too."""
        stays = spell.kind in ("work", "closed") or (spell.kind, spell.name) == ("downtime", "")
        return stays and self._plant.units[run.lot.machine].unlimited

    def _after(self, time: float, spell: Spell) -> float:
        """When a spell that is no wait would be over, if it began at that time."""
        if spell.kind == PUT_OFF:
            return time
        if time >= spell.start - GRAIN:
            return spell.end
        if spell.run is None:
            return time + spell.end - spell.start
        hours = self._hours(spell.run, spell.kind)
        minutes = hours.until(spell.end) - hours.until(spell.start) if spell.kind == "work" else 0.0
        return min(spell.end, grained(hours.place(time, minutes, spell.run.routing.pausable)[1]))

    def _count(self, wait: WaitTotal, spell: Spell) -> None:
        assert spell.run is not None, "every wait is that of a lot"
        hours = self._hours(spell.run, spell.kind)
        if working := hours.until(spell.end) - hours.until(spell.start):
            wait.working += working
            wait.weight += working * (self._horizon / max(hours.until(self._horizon), GRAIN))
            wait.holders.update(dict.fromkeys(spell.orders, round(working / GRAIN)))
        if spell.arrives is not None:
            wait.arrives = max(spell.arrives, wait.arrives or 0.0)

    def _hours(self, run: Run, kind: str) -> OpenTime:
        """Work that needs an operator has its night when no operator at all is on shift."""
        machine, staffed = run.lot.machine, bool(run.skills) or kind == "absence"
        if (key := (machine, run.tools, staffed)) not in self._known:
            windows = self._regular.windows(machine, run.tools)
            if self._real and self._plant.units[machine].unlimited:
                windows = common(windows, self._real.windows(None))
            self._known[key] = OpenTime(common(windows, self._staffed) if staffed else windows)
        return self._known[key]
