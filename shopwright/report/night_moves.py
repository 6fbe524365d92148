"""What a night has moved since the last plan, and why: as a file, and as a part of the report."""

from dataclasses import astuple, fields
from pathlib import Path

from shopwright.model import Result
from shopwright.report.parts import Column, Notes, Part, Section, Table
from shopwright.report.units import counted, measure, span
from shopwright.solvers.repair.night_moves import Moves, TurnMove
from shopwright.tables.formats.csv_files import write_csv

NAME, HEADING = "Moves", "What moved, and why"


def write_night_moves(out: Path, moves: Moves) -> None:
    columns = [field.name for field in fields(TurnMove)]
    write_csv(out / "moves.csv", columns, map(astuple, moves.moves))


def headline(result: Result, moves: Moves) -> str:
    """How many lots moved, and what that gained."""
    if not moves.moves:
        return "Every lot of the last plan keeps its machine and its turn."
    said = f"{len(moves.moves):,} of {counted(moves.lots, 'lot')} changed machine or turn."
    if moves.in_turn is None:
        return f"{said} No plan with the last one's sequences was found that keeps every limit."
    first = result.plant.objectives[0]
    kept, now = measure(first, moves.in_turn), measure(first, result.measures[first])
    gain = f" With the last plan's sequences, {first} would be {kept}. It is {now}."
    return said + gain * (kept != now)


def _cost_of_calm(result: Result, forgone: float) -> str:
    first = result.plant.objectives[0]
    return (
        f"If any lot could move, {first} could be {measure(first, forgone)}, where it is "
        f"{measure(first, result.measures[first])}. A small move_price or a shorter freeze "
        "allows more moves, and a run with --cold allows all."
    )


def moves_section(result: Result, moves: Moves) -> Section:
    parts: list[Part] = []
    if thawed := [f"{each.lot}: {each.why}" for each in moves.moves if each.frozen]:
        parts.append(Notes("Moved within the freeze", thawed, "warn"))
    elif moves.frozen:
        held = f"{counted(moves.frozen, 'lot')} planned within the freeze kept their place."
        parts.append(Notes("Freeze", [f"{held} A run with --cold plans afresh."]))
    if moves.forgone is not None:
        parts.append(Notes("What calm costs", [_cost_of_calm(result, moves.forgone)], "warn"))
    if moves.moves:
        columns = [Column("Lot", finds=True), Column("Machine"), Column("Follows"), Column("Why")]
        rows = [
            (
                each.lot,
                _change(each.machine_before, each.machine_after),
                _change(each.follows_before or "no lot", each.follows_after or "no lot"),
                each.why,
                each.order_gains,
            )
            for each in moves.moves
        ]
        columns.append(Column("Its order ends", _sooner))
        parts.append(Table("Lots with another machine or turn", columns, rows, rest="moves.csv"))
    kept = Notes("Sequences", ["No lot has moved."], "good")
    return Section(NAME, HEADING, parts or [kept], headline(result, moves))


def afresh_section() -> Section:
    """For a run that has a `freeze` or a `move_price`, and does not keep to the last plan."""
    said = (
        "This run planned afresh, so freeze and move_price played no part. They hold for the "
        "methods auto and search, without --cold and without a front."
    )
    return Section(NAME, HEADING, [Notes("Any lot may have moved", [said], "warn")])


def _change(before: str, after: str) -> str:
    return after if before == after else f"{after}, was {before}"


def _sooner(minutes: float) -> str:
    return f"{span(abs(minutes))} {'sooner' if minutes > 0 else 'later'}" if minutes else "the same"
