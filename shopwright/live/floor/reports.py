"""What an operator reports, and what is kept of it. Times are seconds since 1970, in UTC."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from shopwright.model import BadInput

Kind = Literal["start", "pieces", "scrap", "done", "down", "up", "undo"]
STOPS = ("down", "up")


class Refused(BadInput):
    """A report that does not fit what was reported before. The message is for the operator."""


@dataclass(frozen=True, slots=True)
class Report:
    id: str
    """Made by the terminal, so that a report which is sent again counts once."""
    machine: str
    kind: Kind
    lot: str = ""
    quantity: int = 0
    """Pieces since the last report, never a total."""
    minutes: float | None = None
    """How long a breakdown is expected to last."""
    undoes: str = ""
    """The id of the report that was a slip."""


@dataclass(frozen=True, slots=True)
class Work:
    """What a lot stood for when it was started. A later plan may give its name to other work."""

    run: str
    lot: str
    order: str
    product: str
    step: int
    tool: str
    quantity: int
    made_before: int
    """The pieces that the plan's tables had as past this step."""


@dataclass(frozen=True, slots=True)
class Entry:
    """A report that was accepted."""

    number: int
    time: float
    report: Report
    opener: int | None = None
    """The number of the `start` or `down` that it belongs to; theirs is their own."""
    work: Work | None = None
    """Of a `start`."""
    breaks: tuple[tuple[float, float], ...] = ()
    """When the machine was off shift since the lot's last report."""
    undone: bool = False

    @property
    def good(self) -> int:
        return self.report.quantity if self.report.kind in ("pieces", "done") else 0

    @property
    def scrap(self) -> int:
        return self.report.quantity if self.report.kind == "scrap" else 0


@dataclass(frozen=True, slots=True)
class Cut:
    """A plan's tables count the entries up to `number` that are no later than the plan's start."""

    start: float
    number: int

    def counts(self, entry: Entry) -> bool:
        return entry.number <= self.number and entry.time <= self.start


@dataclass
class Stint:
    """One lot on one machine from `start` to `done`, or one breakdown from `down` to `up`."""

    entries: list[Entry] = field(default_factory=list)
    good: int = 0
    scrap: int = 0

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.good += entry.good
        self.scrap += entry.scrap

    @property
    def first(self) -> Entry:
        return self.entries[0]

    @property
    def machine(self) -> str:
        return self.first.report.machine

    @property
    def work(self) -> Work:
        assert self.first.work, "a breakdown has no work"
        return self.first.work

    @property
    def is_stop(self) -> bool:
        return self.first.report.kind == "down"

    @property
    def end(self) -> float | None:
        last = self.entries[-1]
        return last.time if last.report.kind in ("done", "up") else None


def stints_of(entries: Iterable[Entry]) -> dict[int, Stint]:
    """By the number of their first entry. What was undone is left out."""
    stints: dict[int, Stint] = {}
    for entry in entries:
        if entry.opener is not None and not entry.undone:
            stints.setdefault(entry.opener, Stint()).add(entry)
    return stints
