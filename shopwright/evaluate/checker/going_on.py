"""The rule for work under way: its lot goes on where it is, from the first open minute."""

from collections.abc import Iterable, Iterator

from shopwright.evaluate.checker.hours import OpenHours, common
from shopwright.evaluate.checker.operators import duties
from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run, Sequences, length
from shopwright.evaluate.checker.under_way import UnderWay
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, figure, label


def under_way_faults(book: PlantIndex, sequences: Sequences) -> Iterator[Fault]:
    runs = {run.resumes: run for runs in sequences.values() for run in runs if run.resumes}
    hours = OpenHours(book.plant, max([0.0, *(r.lot.end for r in runs.values())])) if runs else None
    for wanted in filter(book.must_go_on, book.under_way):
        row, where = wanted.row, f"is under way on {wanted.machine}"
        if not (hours and (run := runs.get(wanted))):
            message = f"Step {row.step} of order {row.order} {where}, but has no lot there."
            yield Fault("under_way", (), message)
        elif complaints := list(_complaints(book, hours, wanted, run, sequences[wanted.machine])):
            yield fault("under_way", run.lot, f"{where}, but {' and '.join(complaints)}")
        elif _awaits_operator(book, wanted, run):
            chances = _free_operators(book, hours, run, runs.values())
            moment, name = min(chances, default=(run.begins, ""))
            if moment < run.begins - TOLERANCE:
                late = f"{where}, but goes on only at {book.when(run.begins)}"
                free = f"{name} has no other work under way at {book.when(moment)}"
                yield fault("under_way", run.lot, f"{late}, although {free}")


def _awaits_operator(book: PlantIndex, wanted: UnderWay, run: Run) -> bool:
    return bool(run.skills) and run.leads and not (wanted.end or wanted.turn or book.has_events)


def _free_operators(
    book: PlantIndex, hours: OpenHours, run: Run, under_way: Iterable[Run]
) -> Iterator[tuple[float, str]]:
    """When an operator could take the lot on and stay with it. New work is no hindrance."""
    *_, work = duties(run)
    others = [duty for each in under_way if each.leads and each is not run for duty in duties(each)]
    windows = hours.windows(run.lot.machine, 0.0, run.lot.end, run.tools)
    for name in (name for name, row in book.plant.people.items() if run.skills <= set(row.skills)):
        taken = [(s, duty.share) for duty in others for s in duty.stints if s.operator == name]
        for opens, closes in common(windows, hours.attendance(name, 0.0, run.lot.end)):
            for start in (opens, *(stint.end for stint, _ in taken if stint.end > opens)):
                end = min(closes, start + run.minutes) - TOLERANCE
                moments = (max(start, s.start) + TOLERANCE for s, _ in taken if s.start < end)
                shares = (sum(n for s, n in taken if s.start <= at < s.end) for at in moments)
                if start < end and work.share + max(shares, default=0.0) <= 1 + 1e-6:
                    yield start, name


def _complaints(
    book: PlantIndex, hours: OpenHours, wanted: UnderWay, run: Run, queue: list[Run]
) -> Iterator[str]:
    """A lot that needs an operator may have to wait for one, and any for its turn."""
    lot = run.lot
    earlier = (each.lot for each in queue[: queue.index(run)])
    before = next((each for each in earlier if book.turn(each) > wanted.turn), None)
    unused = length(hours.windows(lot.machine, 0.0, lot.start, run.tools))
    if before and not book.plant.units[lot.machine].unlimited:
        yield f"comes after {label(before)}"
    elif (lot.start if wanted.end else 0.0 if run.skills or wanted.turn else unused) > TOLERANCE:
        yield f"goes on only at {book.when(lot.start)}"
    if strangers := [other for other, _ in run.load if other not in book.resumed]:
        yield f"shares its load with {label(strangers[0])}, which is not"
    if abs(lot.quantity - wanted.pieces) > TOLERANCE:
        yield f"has {figure(lot.quantity)} pieces, not {figure(wanted.pieces)}"
    if lot.mode != wanted.routing.mode:
        yield f"is not in mode {wanted.routing.mode!r}"
