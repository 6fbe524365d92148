"""Holds each lot's schedule or commands to their model, and to the lot's time.

It replays them as `recipe` and `cell` do, and takes the open time from the plan's checker.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import ceil

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.checker.hours import OpenHours, Stretch
from shopwright.evaluate.checker.runs import length
from shopwright.model import Lot, Plan, Plant, Routing
from shopwright.model.procedures import Procedures, Program, Recipe
from shopwright.solvers.cells import replay as cell_replay
from shopwright.solvers.cells.model import CellModel, Command
from shopwright.solvers.levels.instructions import Instructions, LotCommand, Stint, modelled_lots
from shopwright.solvers.levels.programs import SECONDS, length_of

Schedule = tuple[tuple[str, float], ...]


def misfits(plant: Plant, plan: Plan, given: Instructions, now: float = 0.0) -> list[str]:
    """What is wrong with the instructions of a valid plan, at most one fault a lot."""
    models = (plant.procedures or Procedures()).models
    hours = OpenHours(plant, max([0.0, *(lot.end for lot in plan)]))
    cell_of, job_seconds = cache(CellModel.model_validate_json), cache(_job_seconds)
    stints, commands = defaultdict(list), defaultdict(list)
    for stint in given.stints:
        stints[stint.lot, stint.machine].append(stint)
    for command in given.commands:
        commands[command.lot, command.machine].append(command)
    faults = []
    for lot, routing, way in modelled_lots(plant, plan):
        windows = hours.windows(lot.machine, lot.start, lot.end, routing.tools)
        working = None if _is_the_floors(lot, routing, windows, now) else windows
        text, key = models[way.model], (lot.lot, lot.machine)
        if isinstance(way, Recipe):
            found = _of_recipe(lot, way, text, stints.pop(key, []), working, job_seconds)
        else:
            found = _of_cell(lot, way, cell_of(text), commands.pop(key, []), working)
        if fault := next(found, None):
            faults.append(f"Lot {lot.lot} {fault}.")
    strays = (*stints, *commands)
    return faults + [f"The plan has no lot {lot} on {unit} for them." for lot, unit in strays]


def _is_the_floors(lot: Lot, routing: Routing, windows: list[Stretch], now: float) -> bool:
    """No plan can answer for the time of a lot that has begun and then gone otherwise."""
    planned = routing.minutes_fixed + lot.quantity * routing.minutes_each
    stopped = not routing.pausable and len(windows) > 1
    return lot.start <= now + TOLERANCE and (stopped or abs(length(windows) - planned) > TOLERANCE)


def _job_seconds(text: str, recipe: Recipe, schedule: Schedule) -> float | str:
    """Or else why the schedule does not do the job."""
    from shopwright.solvers.recipes.machine import configure
    from shopwright.solvers.recipes.reading import parse_model
    from shopwright.solvers.recipes.replay import Invalid, replay

    machine = configure(parse_model(text, recipe.model), dict(recipe.parameters))
    try:
        return replay(machine, schedule).costs["time"]
    except Invalid as refusal:
        return str(refusal)


def _of_recipe(
    lot: Lot,
    recipe: Recipe,
    text: str,
    stints: Sequence[Stint],
    working: list[Stretch] | None,
    job_seconds: Callable[[str, Recipe, Schedule], float | str],
) -> Iterator[str]:
    if (jobs := sum(stint.jobs for stint in stints)) != lot.quantity * recipe.jobs_each:
        yield f"needs {lot.quantity * recipe.jobs_each:,} jobs, and is given {jobs:,}"
    spans = []
    for stint in stints:
        seconds = job_seconds(text, recipe, stint.schedule)
        if isinstance(seconds, str):
            yield f"has a schedule that {recipe.model} refuses: {seconds}"
        elif not seconds <= stint.job_seconds * (1 + 1e-9):
            yield f"allows {stint.job_seconds:g} s for a job that takes {seconds:g} s"
        if working is None:
            continue
        if stint.start is None or stint.end is None:
            yield "has jobs without a time"
            return
        minutes = stint.job_seconds / 60
        if stint.jobs < 1 or not abs(stint.start + stint.jobs * minutes - stint.end) <= TOLERANCE:
            yield "has jobs that do not end when they are said to"
        yield from _late(lot, stint.end)
        if not _is_open(working, stint.start, stint.end - minutes):
            yield "begins a job outside its open time"
        spans.append((stint.start, stint.end))
    if any(end > start + TOLERANCE for (_, end), (start, _) in pairwise(sorted(spans))):
        yield "has two jobs at once"


def _of_cell(
    lot: Lot,
    program: Program,
    model: CellModel,
    given: Sequence[LotCommand],
    working: list[Stretch] | None,
) -> Iterator[str]:
    unit = SECONDS[str(model.time_unit)]
    commands = [Command(each.seconds / unit, each.event, each.part) for each in given]
    try:
        cell_replay.replay(model, {program.product: ceil(lot.quantity)}, commands)
    except cell_replay.Refused as refusal:
        yield f"has commands that {program.model} refuses. {str(refusal).rstrip('.')}"
    if working is None:
        return
    yield from _late(lot, lot.start + length_of(model, commands) * unit / 60)
    for each in given:
        time = lot.start + each.seconds / 60
        if each.time is None or not abs(each.time - time) <= TOLERANCE:
            yield f"gives {each.event} at a time that is not {each.seconds:g} s after its start"
        if not _is_open(working, time, time):
            yield f"gives {each.event} outside its open time, {each.seconds:g} s after its start"


def _late(lot: Lot, end: float) -> Iterator[str]:
    if end > lot.end + TOLERANCE:
        yield f"ends {end - lot.end:g} minutes before its work does"


def _is_open(working: list[Stretch], first: float, last: float) -> bool:
    return any(opens - TOLERANCE <= first and last <= end + TOLERANCE for opens, end in working)
