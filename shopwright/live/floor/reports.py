"""What an operator reports, and what is kept of it. Times are seconds since 1970, in UTC."""

from bisect import insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from shopwright.model import BadInput
from shopwright.model.pieces import tidy

Kind = Literal["start", "pieces", "scrap", "done", "down", "up", "undo"]
STOPS = ("down", "up")
COUNTS = ("pieces", "scrap", "done")


class Refused(BadInput):
    """A report that does not fit what was reported before. The message is for the operator."""


@dataclass(frozen=True, slots=True)
class Report:
    id: str
    """Made by the terminal, so that a report which is sent again counts once."""
    machine: str
    kind: Kind
    lot: str = ""
    quantity: float = 0
    """Pieces since the last report, never a total."""
    minutes: float | None = None
    """How long a breakdown is expected to last."""
    undoes: str = ""
    """The id of the report that was a slip. A count that names one takes its place and time."""


class Part(NamedTuple):
    """One of the lots that a single `start` or `done` tells of, as for an oven's load."""

    lot: str
    quantity: float = 0
    scrap: float = 0


def by_lot(report: Report, parts: Sequence[Part]) -> list[Report]:
    """A report for each lot, after one for each lot's scrap. The first lot's keeps the id."""
    scrap = (
        Report(f"{report.id}+{number}s", report.machine, "scrap", part.lot, part.scrap)
        for number, part in enumerate(parts)
        if part.scrap
    )
    ids = (f"{report.id}+{number}" if number else report.id for number in range(len(parts)))
    own = (
        replace(report, id=id, lot=part.lot, quantity=part.quantity)
        for id, part in zip(ids, parts, strict=True)
    )
    return [*scrap, *own] or [report]


@dataclass(frozen=True, slots=True)
class Work:
    """What a lot stood for when it was started. A later plan may give its name to other work."""

    run: str
    lot: str
    order: str
    product: str
    step: int
    tool: str
    quantity: float
    made_before: float
    """The pieces that the plan's tables had as past this step, with any scrapped later."""
    mode: str = ""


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
    undone_by: int = 0
    """The number of the entry that undid or corrected it, if any has."""
    group: str = ""
    """The id of the report on several lots of which it is a part, or corrects a part."""

    @property
    def good(self) -> float:
        return self.report.quantity if self.report.kind in ("pieces", "done") else 0

    @property
    def scrap(self) -> float:
        return self.report.quantity if self.report.kind == "scrap" else 0


@dataclass(frozen=True, slots=True)
class Cut:
    """A plan's tables count the entries up to `number` that are no later than the plan's start."""

    start: float
    number: int

    def counts(self, entry: Entry) -> bool:
        """Also true of an entry that was undone only after the cut."""
        stood = entry.number <= self.number and not 0 < entry.undone_by <= self.number
        return stood and entry.time <= self.start


@dataclass
class Stint:
    """One lot on one machine from `start` to `done`, or one breakdown from `down` to `up`."""

    entries: list[Entry] = field(default_factory=list)
    """Those that stand, in order of time."""
    good: float = 0
    scrap: float = 0
    undone: list[Entry] = field(default_factory=list)

    def add(self, entry: Entry) -> None:
        if entry.undone_by:
            self.undone.append(entry)
            return
        insort(self.entries, entry, key=lambda each: each.time)
        self.good, self.scrap = tidy(self.good + entry.good), tidy(self.scrap + entry.scrap)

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
    """By the number of their first entry. One that was wholly undone is left out."""
    stints: dict[int, Stint] = {}
    for entry in entries:
        if entry.opener is not None:
            stints.setdefault(entry.opener, Stint()).add(entry)
    return {number: stint for number, stint in stints.items() if stint.entries}
