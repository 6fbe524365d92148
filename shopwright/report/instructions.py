"""The part of a report that tells how lots are made where a recipe or a cell gave their times."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from operator import attrgetter

from shopwright.model import Result
from shopwright.model.procedures import Procedures
from shopwright.report import units
from shopwright.report.parts import MOST_ROWS, Column, Section, Table
from shopwright.report.units import number
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.levels.files import COMMANDS, FOLDER, refuse_misfits
from shopwright.solvers.levels.fitting import misfits
from shopwright.solvers.levels.instructing import instruct
from shopwright.solvers.levels.instructions import Instructions, modelled_lots
from shopwright.solvers.levels.requests import spell_parameters

LOT = [Column("Lot"), Column("Order", finds=True), Column("Machine", finds=True)]


def instructions_section(result: Result, procedures: Procedures) -> Section:
    given = instruct(result.plant, result.plan, result.now)
    refuse_misfits(misfits(result.plant, result.plan, given, result.now))
    tables = [_stints(result, given), _modes(result, procedures), *_commands(result, given)]
    lead = (
        "Each schedule and each sequence of commands has been replayed on its model, and fits "
        f"inside its lot. They are also in the folder {FOLDER}."
    )
    if any(each.start is None for each in given.stints) or any(
        each.time is None for each in given.commands
    ):
        lead += " A lot that has begun and gone otherwise than planned has no clock times."
    return Section("Instructions", "Recipes and cell commands", [t for t in tables if t.rows], lead)


def meanings_of(cell: str) -> dict[str, str]:
    """Of each command, given the text of a cell's model."""
    return {event.name: event.description for event in CellModel.model_validate_json(cell).events}


def spell_schedule(schedule: tuple[tuple[str, float], ...]) -> str:
    return " \N{RIGHTWARDS ARROW} ".join(f"{mode} {seconds:.4g} s" for mode, seconds in schedule)


def _stints(result: Result, given: Instructions) -> Table:
    lots, moment = {lot.lot: lot for lot in result.plan}, partial(units.moment, result.plant.clock)
    columns = [*LOT, Column("Mode"), Column("Jobs", number)]
    columns += [Column("From", moment), Column("To", moment), Column("Schedule of a job")]
    rows = [
        (s.lot, lot.order, s.machine, lot.mode, s.jobs, s.start, s.end, spell_schedule(s.schedule))
        for s in given.stints
        for lot in [lots[s.lot]]
    ]
    return Table("The recipe of each lot", columns, rows, rest=FOLDER)


def _modes(result: Result, procedures: Procedures) -> Table:
    pieces: dict[object, float] = defaultdict(int)
    for lot, routing, _ in modelled_lots(result.plant, result.plan):
        pieces[routing] += lot.quantity
    recipes = dict(procedures.recipes)
    columns = [Column(name) for name in ("Product", "Machine", "Model", "Mode")]
    figures = ("Seconds a job", "kW", "kWh a piece")
    columns += [*(Column(name, "{:,.4g}".format) for name in figures), Column("Pieces", number)]
    rows = [
        (
            *(r.product, r.machine, f"{recipe.model} {spell_parameters(recipe.parameters)}"),
            *(r.mode, recipe.seconds, r.kw, r.kw and r.kw * r.minutes_each / 60, pieces[r] or None),
        )
        for r in result.plant.routings
        if (recipe := recipes.get((r.product, r.step, r.machine, r.mode)))
    ]
    return Table("The recipes to choose from, the fastest first", columns, rows)


def _commands(result: Result, given: Instructions) -> Iterator[Table]:
    texts = result.plant.procedures.models if result.plant.procedures else {}
    ways = {lot.lot: (lot, way) for lot, _, way in modelled_lots(result.plant, result.plan)}
    counts = {lot: len(list(own)) for lot, own in groupby(given.commands, attrgetter("lot"))}
    moment = partial(units.moment, result.plant.clock)
    columns = [*LOT, Column("Model"), Column("Pieces", number), Column("Commands", number)]
    rows = [
        (name, lot.order, lot.machine, way.model, lot.quantity, count, lot.start, lot.end)
        for name, count in counts.items()
        for lot, way in [ways[name]]
    ]
    yield Table("Lots in cells", [*columns, Column("From", moment), Column("To", moment)], rows)
    meanings = {model: meanings_of(texts[model]) for model in {ways[n][1].model for n in counts}}
    columns = [Column("Lot"), Column("Seconds after its start", "{:,.1f}".format)]
    columns += [Column("Part", number), Column("Command"), Column("Meaning")]
    shown = [
        (c.lot, c.seconds, c.part, c.event, meanings[ways[c.lot][1].model][c.event])
        for c in given.commands[:MOST_ROWS]
    ]
    yield Table("Commands", columns, shown, len(given.commands), f"{FOLDER}/{COMMANDS}")
