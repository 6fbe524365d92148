"""Lays each lot's schedule or commands on the open time that the plan gives it.

Nothing begins in closed time. What is under way when a `pausable` lot pauses runs to its end, and
the rest goes on after the pause as if it had stood still.
"""

from collections.abc import Iterator
from functools import cache
from math import ceil, inf

from shopwright.evaluate import TOLERANCE
from shopwright.model import Lot, Plan, Plant, Routing
from shopwright.model.calendars import Calendars, Windows
from shopwright.model.open_time import SLIVER
from shopwright.model.procedures import Program, Recipe
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.levels.instructions import Instructions, LotCommand, Stint, modelled_lots
from shopwright.solvers.levels.programs import DECIMALS, SECONDS, commands_for, line_of
from shopwright.solvers.levels.requests import spell_parameters

Spell = tuple[float, float]
"""Of an open window: the lot's minutes of work by its end, and the minutes of pause before it."""


def instruct(plant: Plant, plan: Plan, now: float = 0.0) -> Instructions:
    """For a plan that has passed the checker. `now` is when it was repaired."""
    if plant.procedures is None:
        return Instructions()
    texts, cell_of = plant.procedures.models, cache(CellModel.model_validate_json)
    calendars = Calendars(plant, max((lot.end for lot in plan), default=0.0))
    stints: list[Stint] = []
    commands: list[LotCommand] = []
    for lot, routing, way in modelled_lots(plant, plan):
        spells = _spells(lot, calendars.windows(lot.machine, routing.tools))
        start = None if _thrown_off(lot, routing, spells, now) else lot.start
        spells = [*spells[:-1], (inf, spells[-1][1])] if start is not None else [(inf, 0.0)]
        if isinstance(way, Recipe):
            stints += _stints(lot, routing, way, start, spells)
        else:
            commands += _commands(lot, routing, cell_of(texts[way.model]), way, start, spells)
    return Instructions(tuple(stints), tuple(commands))


def _spells(lot: Lot, windows: Windows) -> list[Spell]:
    spells, worked = [], 0.0
    for opens, closes in windows:
        opens, closes = max(opens, lot.start), min(closes, lot.end)
        if closes - opens > SLIVER:
            paused = opens - lot.start - worked
            worked += closes - opens
            spells.append((worked, paused))
    return spells or [(0.0, 0.0)]


def _thrown_off(lot: Lot, routing: Routing, spells: list[Spell], now: float) -> bool:
    """Whether the lot has begun, and reports or a breakdown have made its time another."""
    needed = routing.minutes_fixed + lot.quantity * routing.minutes_each
    broken = len(spells) > 1 and not routing.pausable
    return lot.start <= now + TOLERANCE and (broken or abs(spells[-1][0] - needed) > TOLERANCE)


def _stints(
    lot: Lot, routing: Routing, recipe: Recipe, start: float | None, spells: list[Spell]
) -> Iterator[Stint]:
    jobs, minutes, done = lot.quantity * recipe.jobs_each, recipe.seconds / 60, 0
    how = (recipe.seconds, recipe.model, spell_parameters(recipe.parameters), recipe.schedule)
    for worked, paused in spells:
        begun = ceil(min(jobs, (worked - SLIVER - routing.minutes_fixed) / minutes))
        if begun > done:
            first, last = (
                None if start is None else start + paused + routing.minutes_fixed + job * minutes
                for job in (done, begun)
            )
            yield Stint(lot.lot, lot.machine, first, last, begun - done, *how)
            done = begun


def _commands(
    lot: Lot,
    routing: Routing,
    model: CellModel,
    program: Program,
    start: float | None,
    spells: list[Spell],
) -> Iterator[LotCommand]:
    lead = round(60 * max(0.0, routing.minutes_fixed - line_of(model, program)[0]), 6)
    unit, place = SECONDS[str(model.time_unit)], 0
    for time, event, part in commands_for(model, program, ceil(lot.quantity)):
        while (lead + time * unit) / 60 >= spells[place][0] - SLIVER:
            place += 1
        seconds = round(lead + time * unit + round(60 * spells[place][1], 3), DECIMALS)
        moment = None if start is None else start + seconds / 60
        yield LotCommand(lot.lot, lot.machine, moment, seconds, event, part)
