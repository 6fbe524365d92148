"""`plan.csv`: written at full precision, and read back however it was edited."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

from shopwright.model import BadInput, Lot, Plan, Plant, Routing
from shopwright.model.calendars import Calendars
from shopwright.model.limits import LATEST
from shopwright.model.open_time import OpenTimes
from shopwright.model.resources import Changeovers
from shopwright.model.work import work_of
from shopwright.tables.formats.csv_files import escape, write_csv
from shopwright.tables.formats.files import WORKBOOKS, read_file
from shopwright.tables.formats.text import check_size
from shopwright.tables.formats.workbooks import sheet_names
from shopwright.tables.mapping.rules import apply_rules
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.schema import Column, Kind, Table, key
from shopwright.tables.writing import spell_number

_PLAN = Table(
    "plan",
    (
        Column("lot"),
        Column("order", required=True),
        Column("product"),
        Column("step", Kind.WHOLE),
        Column("machine", required=True),
        Column("mode"),
        Column("quantity", Kind.WHOLE, required=True, may_be_fraction=True),
        Column("setup_start", Kind.TIME),
        Column("start", Kind.TIME, required=True),
        Column("end", Kind.TIME, required=True),
        Column("kwh", Kind.NUMBER),
        Column("not_before", Kind.TIME),
    ),
)
_COLUMNS = [column.name for column in _PLAN.columns]
_IN_WORKBOOK = {"Pieces": "quantity", "Changeover from": "setup_start"}
"""What the sheet Plan of plan.xlsx calls these columns."""


def write_plan(plan: Plan, plant: Plant, path: Path | str) -> None:
    """Times are ISO 8601 with their offset if the plant has a start date, else minutes."""
    timeline = timeline_of(plant)

    @cache
    def time(minutes: float | None) -> str:
        if minutes is None:
            return ""
        return timeline.moment(minutes).isoformat() if plant.clock else spell_number(minutes)

    rows = (
        (
            *(lot.lot, lot.order, lot.product, lot.step, lot.machine, lot.mode, lot.quantity),
            *map(time, (lot.setup_start, lot.start, lot.end)),
            "" if lot.kwh is None else spell_number(lot.kwh),
            time(lot.not_before),
        )
        for lot in plan
    )
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    write_csv(Path(path), _COLUMNS, rows)


def read_plan(path: Path | str, plant: Plant) -> Plan:
    """Fills in what the plant tells of absent cells. Its validity is left to `check`."""
    path = Path(path)
    check_size(path, str(path))
    titles = sheet_names(path, path.name) if path.suffix.lower() in WORKBOOKS else ()
    source = Source(files=("plan",), sheet=next((t for t in titles if t == "Plan"), None))
    sheet, *_ = read_file(path, path.name, set(map(key, (*_COLUMNS, *_IN_WORKBOOK))), source)
    sheet = sheet.renamed(_IN_WORKBOOK)
    for column in (column for column in _PLAN.columns if column.required):
        sheet.require(column.name, "A plan has the columns of plan.csv, or of Plan in plan.xlsx.")
    timeline = timeline_of(plant)
    mapper = Mapper(_PLAN, source, sheet, timeline, ours=True)
    apply_rules(mapper)
    mapper.stop_at_faults()
    if timeline.dated and plant.clock is None:
        raise BadInput(
            f"{path.name} holds dates. Give the plan's --start, or `start` in plan.yaml."
        )
    known = _Known(plant)
    rows = {
        index: known.complete(dict(zip(mapper.values, cells, strict=True)))
        for index, cells in enumerate(zip(*mapper.values.values(), strict=True))
        if index not in mapper.dropped
    }
    for index in (index for index, row in rows.items() if row["step"] is None):
        mapper.refuse(index, "step", "the machine does not tell which step this is. Fill it in.")
    mapper.stop_at_faults()
    _name_lots(rows.values())
    if any(row["setup_start"] is None for row in rows.values()):
        _fill_setups(rows.values(), plant, known)
    return tuple(Lot(**row) for row in rows.values())


def timeline_of(plant: Plant) -> Timeline:
    return Timeline(plant.clock, plant.clock.zone if plant.clock else "UTC")


class Names:
    """Gives back a name as the plant has it, after a spreadsheet has saved the file.

    A spreadsheet strips the zeros from 007, and may keep the apostrophe that we put before =A1.
    """

    def __init__(self, names: Collection[str]) -> None:
        saved = {name: _as_saved(name) for name in names}
        uses = Counter(saved.values())
        self._whole = {cell: name for name, cell in saved.items() if uses[cell] == 1}
        self._whole |= {name: name for name in names}

    def __call__(self, name: str) -> str:
        return self._whole.get(name, name)


def _as_saved(name: str) -> str:
    return (name.lstrip("0") or "0") if name.isdecimal() else escape(name)


class _Known:
    """What the plant knows about a lot."""

    def __init__(self, plant: Plant) -> None:
        self._products = {order.order: order.product for order in plant.orders}
        self._rows = {unit: row.machine for unit, row in plant.units.items()}
        self._order, self._machine = Names(self._products), Names(self._rows)
        self._routings: dict[str, dict[str, list[Routing]]] = defaultdict(lambda: defaultdict(list))
        for routing in plant.routings:
            self._routings[routing.product][routing.machine].append(routing)

    def routings(self, row: dict[str, Any]) -> list[Routing]:
        """Those that agree with the row's product, machine, and any step and mode."""
        return [
            routing
            for routing in self._routings[row["product"]].get(
                self._rows.get(row["machine"], ""), ()
            )
            if row["step"] in (None, routing.step) and _same(row["mode"], routing.mode)
        ]

    def complete(self, cells: dict[str, Any]) -> dict[str, Any]:
        row: dict[str, Any] = dict.fromkeys(_COLUMNS) | cells
        row["order"], row["machine"] = self._order(cells["order"]), self._machine(cells["machine"])
        product = self._products.get(row["order"], "")
        row["product"] = product if _same(row["product"], product) else row["product"]
        fitting = self.routings(row)
        if row["step"] is None:
            every = (r for routings in self._routings[row["product"]].values() for r in routings)
            steps = {routing.step for routing in fitting or every} or {1}
            row["step"] = steps.pop() if len(steps) == 1 or not fitting else None
        row["mode"] = fitting[0].mode if len(fitting) == 1 else row["mode"] or ""
        return row


def _same(cell: str | None, name: str) -> bool:
    return not cell or cell in (name, _as_saved(name))


def _name_lots(rows: Collection[dict[str, Any]]) -> None:
    taken = {row["lot"] for row in rows}
    counts: Counter[str] = Counter()
    for row in (row for row in rows if not row["lot"]):
        stem = f"{row['order']}/{row['step']}"
        while not row["lot"] or row["lot"] in taken:
            counts[stem] += 1
            row["lot"] = f"{stem}/{counts[stem]}"


def _fill_setups(rows: Collection[dict[str, Any]], plant: Plant, known: _Known) -> None:
    """A changeover whose start is not given is taken to be as late as it can be."""
    changeovers = Changeovers(plant)
    latest_start = max((row["start"] for row in rows if row["start"] <= LATEST), default=0.0)
    open_times = OpenTimes(Calendars(plant, max(latest_start, 0.0)))
    mounted = {unit: row.family for unit, row in work_of(plant).resources.machines.items()}
    free: dict[str, float] = defaultdict(float)
    for row in sorted(rows, key=lambda row: (row["start"], row["end"])):
        machine, setup = row["machine"], row["start"]
        for routing in known.routings(row)[:1]:
            family = routing.family or routing.product
            if change := changeovers.between(machine, mounted[machine], family):
                latest = open_times[machine, change.tools].latest(setup, change.minutes)
                setup = min(setup, max(latest, free[machine]))
            mounted[machine], free[machine] = family, row["end"]
        if row["setup_start"] is None:
            row["setup_start"] = setup
