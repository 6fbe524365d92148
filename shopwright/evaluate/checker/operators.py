"""Rules for operators: skilled, on shift, one to a lot, staying with it, and never overtaxed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise

from shopwright.evaluate.checker.hours import OpenHours, Stretch, joined
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run, length
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, label
from shopwright.model.plan import Lot, Stint
from shopwright.model.wording import suggest


@dataclass(frozen=True, slots=True)
class Duty:
    """A lot's changeover or its work, and who attends it. A load is one duty."""

    lot: Lot
    what: str
    skills: frozenset[str]
    share: float
    tools: tuple[str, ...]
    complete: float
    stints: list[Stint]
    """In order of time. Those of one operator do not touch."""


def duties(run: Run) -> Iterator[Duty]:
    """Those of a run that leads its load."""
    lot, setup = run.lot, run.setup
    stints = [stint for each, _ in run.load for stint in each.operators]
    skills = frozenset({setup.row.operator_skill} - {""} if setup else ())
    tools, complete = (setup.row.tools, setup.end) if setup else ((), lot.start)
    before = _cut(stints, lot.setup_start, lot.start)
    yield Duty(lot, "changeover", skills, 1.0, tools, complete, before)
    share = max((row.operator_share for _, row in run.load if row.operator_skill), default=1.0)
    during = _cut(stints, lot.start, lot.end)
    yield Duty(lot, "work", run.skills, share, run.tools, lot.end, during)


def _cut(stints: list[Stint], start: float, end: float) -> list[Stint]:
    spans: dict[str, list[Stretch]] = defaultdict(list)
    for stint in stints:
        spans[stint.operator].append((max(start, stint.start), min(end, stint.end)))
    cut = (Stint(name, *span) for name, own in spans.items() for span in joined(own))
    return sorted((s for s in cut if s.end - s.start > TOLERANCE), key=lambda stint: stint.start)


def operator_faults(book: PlantIndex, runs: list[Run]) -> Iterator[Fault]:
    attended = [run for run in runs if run.leads and any(lot.operators for lot, _ in run.load)]
    if not attended:
        return
    hours = OpenHours(book.plant, max(0.0, *(run.lot.end for run in attended)) + 1)
    taken: dict[str, list[tuple[Stint, Duty]]] = defaultdict(list)
    for run in attended:
        for lot, _ in run.load:
            yield from _outside(book, lot)
        for duty in duties(run):
            yield from _doubled(book, duty)
            for stint in duty.stints:
                if found := _unfit(book, duty, stint) or _absent(book, hours, duty, stint):
                    yield found
                taken[stint.operator].append((stint, duty))
    for own in taken.values():
        yield from _overtaxed(book, own)


def _span(book: PlantIndex, stint: Stint) -> str:
    return f"{stint.operator} from {book.when(stint.start)} to {book.when(stint.end)}"


def _outside(book: PlantIndex, lot: Lot) -> Iterator[Fault]:
    for stint in lot.operators:
        if stint.start < lot.setup_start - TOLERANCE or stint.end > lot.end + TOLERANCE:
            own = f"it runs from {book.when(lot.setup_start)} to {book.when(lot.end)}"
            yield fault("operator", lot, f"has operator {_span(book, stint)}, but {own}")


def _doubled(book: PlantIndex, duty: Duty) -> Iterator[Fault]:
    for one, other in pairwise(duty.stints):
        if other.start < one.end - TOLERANCE:
            complaint = f"has two operators at once: {_span(book, one)}, and {_span(book, other)}"
            yield fault("operator", duty.lot, complaint)


def _unfit(book: PlantIndex, duty: Duty, stint: Stint) -> Fault | None:
    name, people = stint.operator, book.plant.people
    if name not in people:
        found = fault("operator", duty.lot, f"has operator {name!r}, who is not among operators")
        return Fault(found.rule, found.lots, found.message + suggest(name, people))
    if not duty.skills:
        complaint = f"has operator {_span(book, stint)}, but needs none for its {duty.what}"
        return fault("operator", duty.lot, complaint)
    if lacking := duty.skills.difference(people[name].skills):
        complaint = f"needs {' and '.join(sorted(lacking))} for its {duty.what}"
        return fault("skill", duty.lot, f"{complaint}, a skill that {name} does not have")
    return None


def _absent(book: PlantIndex, hours: OpenHours, duty: Duty, stint: Stint) -> Fault | None:
    """An operator attends only on shift, and does not leave work that could go on."""
    name, lot = stint.operator, duty.lot
    if length(hours.attendance(name, stint.start, stint.end)) < stint.end - stint.start - TOLERANCE:
        complaint = f"has operator {_span(book, stint)}, who is not at work all that time"
        return fault("operator_shift", lot, complaint)
    around = stint.end - 2 * TOLERANCE, stint.end + 2 * TOLERANCE
    if (
        around[1] < duty.complete
        and hours.attendance(name, *around) == [around]
        and hours.windows(lot.machine, *around, duty.tools) == [around]
    ):
        complaint = f"is left by {name} at {book.when(stint.end)}, before its {duty.what}"
        return fault("operator_leaves", lot, f"{complaint} or their shift ends")
    return None


def _overtaxed(book: PlantIndex, own: list[tuple[Stint, Duty]]) -> Iterator[Fault]:
    own.sort(key=lambda pair: pair[0].start)
    going: list[tuple[float, int]] = []
    for place, (stint, duty) in enumerate(own):
        while going and going[0][0] <= stint.start + TOLERANCE:
            heappop(going)
        others = [own[at][1] for _, at in going]
        if (share := duty.share + sum(other.share for other in others)) > 1 + 1e-6:
            complaint = (
                f"needs {stint.operator} at {book.when(stint.start)}, who would be taken to "
                f"{share:.0%}, with {', '.join(label(other.lot) for other in others[:5])}"
            )
            yield fault("operator_share", duty.lot, complaint, *(o.lot for o in others[:5]))
        else:
            heappush(going, (stint.end, place))
