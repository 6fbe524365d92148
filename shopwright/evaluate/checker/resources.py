"""Rules for machines and tools: one lot at a time, in open hours, after its changeover."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from shopwright.evaluate.checker.plant_index import PlantIndex
from shopwright.evaluate.checker.runs import Run, Sequences, Setup, completion, length
from shopwright.evaluate.checker.verdict import TOLERANCE, Fault, fault, figure, label
from shopwright.model.plan import Lot

_FEW_HOLDERS = 5


def machine_faults(book: PlantIndex, sequences: Sequences) -> Iterator[Fault]:
    for machine, runs in sequences.items():
        latest: Lot | None = None
        queues = not book.plant.units[machine].unlimited
        for run in runs:
            lot = run.lot
            if queues and run.leads and latest and lot.setup_start < latest.end - TOLERANCE:
                yield _overlap(book, lot, latest)
            if latest is None or lot.end > latest.end:
                latest = lot
            if not book.serves(run.routing, book.orders[lot.order]):
                complaint = f"uses {lot.machine}, a substitute for orders of the highest weight"
                yield fault("substitute", lot, f"{complaint}, and order {lot.order} is not one")
            if run.setup and run.setup.open_minutes < run.setup.row.minutes - TOLERANCE:
                yield _short_changeover(book, lot, run.setup)
            if run.leads and (found := _wrong_end(book, run) or _forbidden_pause(book, run)):
                yield found


def _overlap(book: PlantIndex, lot: Lot, other: Lot) -> Fault:
    complaint = (
        f"takes {lot.machine} from {book.when(lot.setup_start)} to {book.when(lot.end)}, but "
        f"{label(other)} has it from {book.when(other.setup_start)} to {book.when(other.end)}"
    )
    return fault("overlap", lot, complaint, other)


def _short_changeover(book: PlantIndex, lot: Lot, setup: Setup) -> Fault:
    complaint = (
        f"needs a changeover of {figure(setup.row.minutes)} minutes on {lot.machine} from "
        f"{setup.from_family} to {setup.to_family}, but has {figure(setup.open_minutes)} open "
        f"minutes{' with an operator' * bool(setup.row.operator_skill)} from setup_start at "
        f"{book.when(lot.setup_start)} to its start at {book.when(lot.start)}"
    )
    return fault("changeover", lot, complaint)


def _wrong_end(book: PlantIndex, run: Run) -> Fault | None:
    lot = run.lot
    given = length(run.working)
    if given < run.minutes - TOLERANCE:
        needs = " with ".join((lot.machine, *dict.fromkeys(run.tools)))
        state = "open"
        if run.skills:
            state = f"open and attended by an operator for {' and '.join(sorted(run.skills))}"
        complaint = (
            f"works {figure(run.minutes)} minutes, but {needs} is {state} for only {figure(given)} "
            f"from its start at {book.when(lot.start)} to its end at {book.when(lot.end)}"
        )
        return fault("duration", lot, complaint)
    stops = run.working[-1][1] if run.working and run.minutes else lot.start
    if given > run.minutes + TOLERANCE or lot.end > stops + TOLERANCE:
        done = completion(run.working, run.minutes, lot.start) if run.minutes else lot.start
        complaint = (
            f"ends at {book.when(lot.end)}, but its {figure(run.minutes)} minutes of work "
            f"are complete at {book.when(done)}"
        )
        return fault("duration", lot, complaint)
    return None


def _forbidden_pause(book: PlantIndex, run: Run) -> Fault | None:
    if len(run.working) < 2 or all(routing.pausable for _, routing in run.load):
        return None
    spells = [(start, end) for start, end in run.working if end - start > TOLERANCE]
    if len(spells) < 2:
        return None
    complaint = f"may not pause, but stops from {book.when(spells[0][1])}"
    return fault("pausable", run.lot, f"{complaint} to {book.when(spells[1][0])}")


def tool_faults(book: PlantIndex, runs: list[Run]) -> Iterator[Fault]:
    holds: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
    for place, run in enumerate(runs):
        for name, until in held(run):
            if until > run.lot.setup_start + TOLERANCE:
                holds[name].append((run.lot.setup_start, until, place))
    for tool in book.plant.tools:
        holding: list[tuple[float, int]] = []
        for start, until, place in sorted(holds[tool.tool]):
            while holding and holding[0][0] <= start + TOLERANCE:
                heappop(holding)
            if len(holding) >= tool.count:
                others = {p: runs[p].lot for _, p in holding[:_FEW_HOLDERS] if p != place}
                complaint = (
                    f"needs tool {tool.tool} at {book.when(start)}, when {len(holding) + 1} "
                    f"would be in use and the plant has {tool.count}"
                )
                if others:
                    complaint += f": it is held by {', '.join(map(label, others.values()))}"
                yield fault("tool", runs[place].lot, complaint, *others.values())
            heappush(holding, (until, place))


def held(run: Run) -> list[tuple[str, float]]:
    """Each tool that a lot takes at its `setup_start`, and when it gives it back."""
    taken = [(tool, run.lot.end) for tool in run.routing.tools]
    if run.setup and run.setup.row.tools:
        shared = [tool for _, routing in run.load for tool in routing.tools]
        for tool in run.setup.row.tools:
            if tool in shared:
                shared.remove(tool)
            else:
                taken.append((tool, run.setup.end))
    return taken
