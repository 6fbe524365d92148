"""The reports on one lot, and whether two of them can both be true."""

from dataclasses import dataclass, field

from shopwright.model.events import SAME_TIME, Event


@dataclass
class Trail:
    """The reports on one lot, in order of time. There is at least one."""

    reports: list[Event] = field(default_factory=list)

    def of(self, *kinds: str) -> list[Event]:
        return [event for event in self.reports if event.kind in kinds]

    @property
    def start(self) -> float | None:
        return next((event.time for event in self.of("start")), None)

    @property
    def machine(self) -> str:
        return next((event.machine for event in self.reports if event.machine), "")

    @property
    def outlook(self) -> Event | None:
        """The last word on the lot's end: `done`, an `until`, or a count of pieces."""
        told = [e for e in self.of("start", "progress") if e.kind != "start" or e.until is not None]
        return next(reversed(self.of("done") or told), None)

    @property
    def end(self) -> float | None:
        """The end as it was reported or announced."""
        last = self.outlook
        return None if last is None else last.time if last.kind == "done" else last.until

    @property
    def good(self) -> float | None:
        return next((e.quantity for e in self.of("done") if e.quantity is not None), None)

    def scrap(self, until: float = float("inf")) -> float:
        return sum(event.quantity or 0 for event in self.of("scrap") if event.time <= until)

    def surplus(self, quantity: float) -> float:
        """The good pieces beyond a lot of that size with which it ended."""
        return max(0, (self.good or 0) - quantity)

    def lost(self, quantity: float, intake: float = 0) -> float:
        """How many pieces of a lot of that size have to be made again.

        A lot with a yield has a larger `intake`, and the scrap that this allows for is no loss.
        """
        if self.good is None:
            return max(0, min(self.scrap() - max(0, intake - quantity), quantity))
        return max(0, min(self.scrap(), quantity - self.good))


def same_report(one: Event, other: Event) -> bool:
    """One report may name its lot in several ways."""
    told = [(e.time, e.kind, e.until, e.quantity) for e in (one, other)]
    return told[0] == told[1] and one.machine in ("", other.machine)


def at_odds(one: Event, later: Event) -> str | None:
    same_time = later.time - one.time <= SAME_TIME
    if later.kind == "start":
        again = one.kind == "start"
        return None if same_time else "starts twice" if again else "is worked on before it starts"
    if one.kind == "done" and later.kind != "scrap" and not same_time:
        return "is done twice" if later.kind == "done" else "is worked on after it is done"
    if "scrap" in (one.kind, later.kind) or one.kind == "start":
        return None
    if one.quantity is None or later.quantity is None or one.quantity == later.quantity:
        return None
    if same_time and one.kind == later.kind:
        return "has two counts at one time"
    return (
        "has fewer pieces than before (counts are totals)"
        if later.quantity < one.quantity
        else None
    )
