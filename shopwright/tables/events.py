"""The events file: what the shop floor has reported, in any format that a table may have."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from math import ceil
from pathlib import Path

from shopwright.model import BadInput, Plant
from shopwright.model.events import Event
from shopwright.model.limits import LATEST
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.formats.files import WORKBOOKS, read_csv, read_file
from shopwright.tables.formats.sheets import Sheet, from_rows
from shopwright.tables.formats.text import check_size, decode_file
from shopwright.tables.mapping.rules import apply_rules
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.own_files import timeline_of
from shopwright.tables.plans import Names
from shopwright.tables.schema import Column, Kind, Table, key
from shopwright.tables.settings import Settings
from shopwright.tables.writing import spell_time

_EVENTS = Table(
    "events",
    (
        Column("time", Kind.TIME, required=True),
        Column("kind", required=True),
        Column("machine"),
        Column("order"),
        Column("step", Kind.WHOLE),
        Column("lot"),
        Column("until", Kind.TIME),
        Column("quantity", Kind.WHOLE, may_be_fraction=True),
        Column("expected", Kind.TIME, added=True),
    ),
)
_TIMES = ("time", "until", "expected")
_COLUMNS = [column.name for column in _EVENTS.columns]


def read_events(
    path: Path | str, plant: Plant, settings: Settings | None = None
) -> tuple[Event, ...]:
    """The rows as they stand. `settings` settles ambiguous dates and decimals."""
    events, faults = sift_events(path, plant, settings)
    if faults:
        raise BadInput("\n".join(faults[:10]))
    return events


def sift_events(
    path: Path | str, plant: Plant, settings: Settings | None = None, growing: bool = False
) -> tuple[tuple[Event, ...], list[str]]:
    """The rows that can be read, and what is wrong with each of the others.

    In a text file that is `growing`, a last line without its line break is still being written.
    """
    path = Path(path)
    check_size(path, str(path))
    wanted = set(map(key, _COLUMNS))
    if path.suffix.lower() in (*WORKBOOKS, ".parquet"):
        [sheet] = read_file(path, path.name, wanted, Source(files=("events",)))
    else:
        file = decode_file(path, path.name)
        text = file.text[: max(map(file.text.rfind, "\r\n")) + 1] if growing else file.text
        if not text.strip():
            return (), []
        sheet = read_csv(replace(file, text=text), path.name, wanted, None)
    mapper = _mapped(sheet, plant, settings)
    bad = mapper.bad_rows()
    rows = {row.machine for row in plant.units.values()} | {tool.tool for tool in plant.tools}
    machine, order = Names({*plant.units, *rows}), Names([row.order for row in plant.orders])
    events = []
    for index, cells in enumerate(zip(*mapper.values.values(), strict=True)):
        if index not in mapper.dropped and index not in mapper.faults:
            filled = {n: c for n, c in zip(mapper.values, cells, strict=True) if c is not None}
            event = Event(**filled, place=sheet.place(index))
            event = replace(event, machine=machine(event.machine), order=order(event.order))
            events.append(replace(event, kind=event.kind.lower()))
    faults = [f"{sheet.place(i, mapper.faults[i][0])}: {mapper.faults[i][1]}" for i in bad]
    return tuple(events), faults


def read_time(text: str, plant: Plant, name: str, settings: Settings | None = None) -> float:
    """The minutes of a time that an option gives, spelt as a table's cell may be, or `now`."""
    if text.strip().lower() == "now" and plant.clock:
        return float(ceil(plant.clock.minutes(datetime.now(UTC))))  # After every report so far.
    sheet = from_rows(name, [["time", "kind"], [text, "now"]], {"time", "kind"})
    try:
        mapper = _mapped(sheet, plant, settings)
    except BadInput as error:
        raise BadInput(str(error).replace(sheet.place(0, "time"), name)) from None
    if mapper.faults:
        raise BadInput(f"{name}: {mapper.faults[0][1]}")
    return float(mapper.values["time"][0])


def _mapped(sheet: Sheet, plant: Plant, settings: Settings | None) -> Mapper:
    spelling = {"dates": settings.dates, "decimal": settings.decimal} if settings else {}
    timeline = timeline_of(plant.clock)
    mapper = Mapper(_EVENTS, Source(files=("events",)).model_copy(update=spelling), sheet, timeline)
    apply_rules(mapper)
    if timeline.dated and plant.clock is None:
        raise BadInput(
            f"{sheet.name} holds a date. Give the plan's --start, or `start` in plan.yaml."
        )
    for column in _TIMES:
        for index, minutes in enumerate(mapper.values.get(column, ())):
            if minutes is not None and not abs(minutes) <= LATEST:
                mapper.refuse(index, column, "it is over 190 years from the start. Correct it.")
    return mapper


def write_events(events: Iterable[Event], plant: Plant, path: Path) -> None:
    def cell(event: Event, column: str) -> object:
        value = getattr(event, column)
        timed = column in _TIMES and value is not None
        return spell_time(value, plant.clock) if timed else value

    write_csv(path, _COLUMNS, ([cell(event, column) for column in _COLUMNS] for event in events))
