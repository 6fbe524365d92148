"""What each operator attends, in order of time."""

from dataclasses import dataclass

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.checker.hours import joined
from shopwright.report.outlook import Booking, Outlook, in_loads
from shopwright.report.units import naturally


@dataclass(frozen=True, slots=True)
class Assignment:
    """A stretch in which one operator attends a lot or a load, or changes over for it."""

    start: float
    end: float
    load: list[Booking]
    """One lot, or those that share a load."""
    changeover: bool

    @property
    def machine(self) -> str:
        return self.load[0].lot.machine

    @property
    def share(self) -> float:
        return 1.0 if self.changeover else max(each.operator_share for each in self.load)

    @property
    def task(self) -> str:
        if self.changeover:
            return "Change over"
        return f"Attend ({self.share:.0%})" if 0 < self.share < 1 else "Attend"


def rosters(outlook: Outlook) -> dict[str, list[Assignment]]:
    """For every single operator, also one without work."""
    found: dict[str, list[Assignment]] = {
        name: [] for name in sorted(outlook.plant.people, key=naturally)
    }
    for load in in_loads(outlook.bookings) if found else ():
        stints, begins = [s for each in load for s in each.lot.operators], load[0].lot.start
        for name in {stint.operator for stint in stints} & found.keys():
            for start, end in joined((s.start, s.end) for s in stints if s.operator == name):
                parts = (start, min(end, begins), True), (max(start, begins), end, False)
                found[name] += (
                    Assignment(low, high, load, changeover)
                    for low, high, changeover in parts
                    if high - low > TOLERANCE
                )
    return {name: sorted(own, key=lambda a: (a.start, a.end)) for name, own in found.items()}


def busy_share(outlook: Outlook, operator: str, roster: list[Assignment]) -> float:
    """Of their time at work, from the plan's start to its end."""
    windows = outlook.calendars.attendance(operator)
    present = sum(max(0.0, min(end, outlook.end) - start) for start, end in windows)
    taken = sum(each.share * (each.end - each.start) for each in roster)
    return min(1.0, taken / present) if present else 0.0
