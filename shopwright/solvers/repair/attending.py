"""Chooses who attends a lot whose times a report or a planner has changed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from shopwright.model import Changeover, Lot, Plant
from shopwright.model.calendars import Calendars
from shopwright.model.events import SAME_TIME
from shopwright.model.plan import Stint
from shopwright.model.rows import Routing
from shopwright.model.work import work_of


class Attendance:
    """Of those on shift, it picks one who is free, and if possible the one that the plan names."""

    def __init__(self, plant: Plant, calendars: Calendars, others: Iterable[Lot] = ()) -> None:
        self._resources, self._calendars = work_of(plant).resources, calendars
        self._taken = {lot.load or lot.lot: lot.operators for lot in others if lot.operators}

    def at_work(self, lot: Lot, routings: Sequence[Routing]) -> Lot:
        """The lot, attended from its start to its end. `routings` are those of its load."""
        skills = [row.operator_skill for row in routings if row.operator_skill]
        tools = [tool for row in routings for tool in row.tools]
        stints = tuple(self._stints(lot, lot.start, lot.end, skills, tools))
        self._taken[lot.load or lot.lot] = stints
        return replace(lot, operators=(*within(lot, lot.setup_start, lot.start), *stints))

    def at_changeover(self, lot: Lot, change: Changeover | None) -> Lot:
        """The lot with an operator for its changeover, unless it has one."""
        skills = [change.operator_skill] if change and change.operator_skill else []
        stints = within(lot, lot.setup_start, lot.start) if skills else ()
        if change and not stints:
            stints = tuple(self._stints(lot, lot.setup_start, lot.start, skills, change.tools))
        return replace(lot, operators=(*stints, *within(lot, lot.start, lot.end)))

    def _stints(
        self, lot: Lot, start: float, end: float, skills: Sequence[str], tools: Sequence[str]
    ) -> Iterator[Stint]:
        crew = self._resources.skilled(*skills) if skills else ()
        for opens, closes in self._calendars.windows(lot.machine, tools) if crew else ():
            time, closes = max(start, opens), min(end, closes)
            while time < closes - SAME_TIME:
                offers = (self._next_shift(name, time, closes) for name in crew)
                stint = min(offers, key=lambda stint: self._drawbacks(lot, stint))
                if stint.start < stint.end:
                    yield stint
                time = stint.end

    def _next_shift(self, name: str, time: float, end: float) -> Stint:
        comes, leaves = next(w for w in self._calendars.attendance(name) if w[1] > time)
        return Stint(name, min(end, max(time, comes)), min(end, leaves))

    def _drawbacks(self, lot: Lot, stint: Stint) -> tuple[float, bool, bool]:
        def meets(others: Sequence[Stint]) -> bool:
            own = (each for each in others if each.operator == stint.operator)
            return any(each.start < stint.end and stint.start < each.end for each in own)

        busy = any(meets(own) for name, own in self._taken.items() if name != (lot.load or lot.lot))
        return stint.start, busy, not meets(lot.operators)


def within(lot: Lot, start: float, end: float) -> tuple[Stint, ...]:
    """A lot's stints, as far as they lie between two times."""
    cut = (Stint(s.operator, max(s.start, start), min(s.end, end)) for s in lot.operators)
    return tuple(stint for stint in cut if stint.start < stint.end - SAME_TIME)
