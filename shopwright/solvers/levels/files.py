"""The folder `instructions/` beside a plan: `schedules.csv` and `commands.csv`."""

import csv
import json
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from shopwright.model import BadInput, Clock, Plan, Plant, ShopwrightError, system
from shopwright.solvers.levels.fitting import misfits
from shopwright.solvers.levels.instructing import instruct
from shopwright.solvers.levels.instructions import Instructions, LotCommand, Stint
from shopwright.tables.formats.csv_files import read_rows, write_csv
from shopwright.tables.writing import spell_number

FOLDER = "instructions"
SCHEDULES, COMMANDS = "schedules.csv", "commands.csv"
_HEADERS = [",".join(kind._fields).encode() for kind in (Stint, LotCommand)]
_TIMES = ("start", "end", "time")


def write_instructions(plant: Plant, plan: Plan, out: Path, now: float = 0.0) -> list[Path]:
    """Checks them as they were written. Those of an earlier plan never stay."""
    given = instruct(plant, plan, now)
    tables: dict[str, Sequence[Any]] = {SCHEDULES: given.stints, COMMANDS: given.commands}
    for file in (file for file in list(tables) if _is_foreign(out / FOLDER / file)):
        if tables.pop(file):
            raise BadInput(
                f"{out / FOLDER / file} is not shopwright's, and it would be lost. "
                "Name another folder for --out."
            )
    with TemporaryDirectory(dir=out, prefix=".") as name:
        scratch = Path(name)
        for file, rows in tables.items():
            if rows:
                write_csv(scratch / file, rows[0]._fields, _spelt(rows, plant.clock))
        refuse_misfits(misfits(plant, plan, read_instructions(scratch, plant), now))
        for file, rows in tables.items():
            if rows:
                (out / FOLDER).mkdir(exist_ok=True)
                system.replace(scratch / file, out / FOLDER / file)
            else:
                (out / FOLDER / file).unlink(missing_ok=True)
    return [out / FOLDER / file for file, rows in tables.items() if rows]


def _is_foreign(path: Path) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        return file.readline(200).removeprefix(BOM_UTF8).strip() not in _HEADERS


def refuse_misfits(faults: list[str]) -> None:
    if faults:
        raise ShopwrightError(
            f"A lot's instructions fail their check, so the plan is withheld. {faults[0]} If the "
            "times of a solved model were edited, plan from the routings that name the models."
        )


def read_instructions(folder: Path, plant: Plant) -> Instructions:
    """An absent file has no rows."""
    return Instructions(
        tuple(_rows(folder / SCHEDULES, Stint, plant.clock)),
        tuple(_rows(folder / COMMANDS, LotCommand, plant.clock)),
    )


def _spelt(rows: Iterable[Any], clock: Clock | None) -> Iterator[list[object]]:
    def cell(column: str, value: Any) -> object:
        if column in _TIMES and clock and value is not None:
            return clock.moment(value).isoformat(timespec="milliseconds")
        if column == "schedule":
            return json.dumps(value)
        return spell_number(value) if isinstance(value, float) else value

    return (list(map(cell, row._fields, row)) for row in rows)


def _rows(path: Path, kind: Any, clock: Clock | None) -> Iterator[Any]:
    def time(text: str) -> float | None:
        if not text:
            return None
        return clock.minutes(datetime.fromisoformat(text)) if clock else float(text)

    if not path.exists():
        return
    readers: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(_TIMES, time),
        **dict.fromkeys(("jobs", "part"), int),
        **dict.fromkeys(("seconds", "job_seconds"), float),
        "schedule": lambda text: tuple((str(mode), float(s)) for mode, s in json.loads(text)),
    }
    line = 1
    try:
        for row in read_rows(path):
            line += 1
            yield kind(*(readers.get(column, str)(row[column]) for column in kind._fields))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError, csv.Error):
        raise BadInput(
            f"{FOLDER}/{path.name}, line {line}, is not as shopwright wrote it. "
            "Write it anew with `shopwright instruct`."
        ) from None
