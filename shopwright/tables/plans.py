"""`plan.csv`: written at full precision, and read back however it was edited."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

from shopwright.model import Lot, Plan, Plant, Routing, Stint
from shopwright.model.calendars import Calendars
from shopwright.model.limits import LATEST
from shopwright.model.open_time import OpenTimes
from shopwright.model.resources import Changeovers
from shopwright.model.routings import Option
from shopwright.model.work import work_of
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import escape, write_csv
from shopwright.tables.formats.files import WORKBOOKS
from shopwright.tables.formats.text import check_size
from shopwright.tables.formats.workbooks import sheet_names
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.material_files import write_material
from shopwright.tables.own_files import read_own, rows_of, timeline_of
from shopwright.tables.schema import Column, Kind, Table
from shopwright.tables.stints import STINTS, find_stints, with_stints, write_stints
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
        Column("load", added=True),
    ),
)
_COLUMNS = [column.name for column in _PLAN.columns]
_IN_WORKBOOK = {"Pieces": "quantity", "Changeover from": "setup_start"}
"""What the sheet Plan of plan.xlsx calls these columns."""


def write_plan(plan: Plan, plant: Plant, path: Path | str) -> None:
    """Times are ISO 8601 with their offset if the plant has a start date, else minutes.

    The column `load` is there only if some lot has one. Any operators go to a file beside it.
    """
    path, timeline = Path(path), timeline_of(plant.clock)
    columns = _COLUMNS if any(lot.load for lot in plan) else _COLUMNS[:-1]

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
            lot.load,
        )[: len(columns)]
        for lot in plan
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        write_csv(draft, columns, rows)
        write_stints(plan, plant, path, time)
        write_material(plan, plant, path, time)


def read_plan(path: Path | str, plant: Plant) -> Plan:
    """Fills in what the plant tells of absent cells. Its validity is left to `check`."""
    path = Path(path)
    mapper = _read(
        path, _PLAN, plant, "A plan has the columns of plan.csv, or of Plan in plan.xlsx."
    )
    known = _Known(plant)
    rows = {index: known.complete(cells) for index, cells in rows_of(mapper)}
    for index in (index for index, row in rows.items() if row["step"] is None):
        mapper.refuse(index, "step", "the machine does not tell which step this is. Fill it in.")
    mapper.stop_at_faults()
    _name_lots(rows.values())
    if any(row["setup_start"] is None for row in rows.values()):
        _fill_setups(rows.values(), plant, known)
    plan = tuple(Lot(**row) for row in rows.values())
    beside = find_stints(path, plant)
    return with_stints(plan, _read_stints(beside, plant)) if beside else plan


def _read_stints(path: Path, plant: Plant) -> list[tuple[str, Stint]]:
    mapper = _read(path, STINTS, plant, "It has the columns lot, operator, start and end.")
    person = Names(plant.people)
    return [
        (row["lot"], Stint(person(row["operator"]), row["start"], row["end"]))
        for _, row in rows_of(mapper)
    ]


def _read(path: Path, table: Table, plant: Plant, fix: str) -> Mapper:
    check_size(path, str(path))
    titles = sheet_names(path, path.name) if path.suffix.lower() in WORKBOOKS else ()
    title = next((each for each in titles if each == "Plan"), None)
    return read_own(
        path, path.name, table, plant.clock, fix, sheet_title=title, aliases=_IN_WORKBOOK
    )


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
        self._orders = {order.order: order for order in plant.orders}
        self._order, self._machine = Names(self._orders), Names(plant.units)
        self._ovens = {unit for unit, row in plant.units.items() if row.load_capacity is not None}
        self._routings = work_of(plant).routings

    def _steps(self, row: dict[str, Any]) -> dict[int, list[Option]]:
        order = self._orders.get(row["order"])
        return self._routings.steps(order) if order else {}

    def routings(self, row: dict[str, Any]) -> list[Routing]:
        """Those that agree with the row's order, machine, and any step and mode."""
        steps = self._steps(row)
        return [
            option.routing
            for step in (steps if row["step"] is None else [row["step"]])
            for option in steps.get(step, ())
            if option.machine == row["machine"] and _same(row["mode"], option.routing.mode)
        ]

    def complete(self, cells: dict[str, Any]) -> dict[str, Any]:
        row: dict[str, Any] = dict.fromkeys(_COLUMNS) | cells
        row["order"], row["machine"] = self._order(cells["order"]), self._machine(cells["machine"])
        product = self._orders[row["order"]].product if row["order"] in self._orders else ""
        row["product"] = product if _same(row["product"], product) else row["product"]
        fitting = self.routings(row)
        if row["step"] is None:
            steps = {routing.step for routing in fitting} or set(self._steps(row)) or {1}
            row["step"] = steps.pop() if len(steps) == 1 or not fitting else None
        modes = {routing.mode for routing in fitting}
        row["mode"] = modes.pop() if len(modes) == 1 else row["mode"] or ""
        row["load"] = row["load"] or "" if row["machine"] in self._ovens else ""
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
    loads: dict[tuple[str, str], float] = {}
    for row in sorted(rows, key=lambda row: (row["start"], row["end"])):
        machine, setup = row["machine"], row["start"]
        for routing in known.routings(row)[:1]:
            family = routing.family or routing.product
            if change := changeovers.between(machine, mounted[machine], family):
                latest = open_times[machine, change.tools].latest(setup, change.minutes)
                setup = min(setup, max(latest, free[machine]))
            mounted[machine], free[machine] = family, row["end"]
        if row["load"]:
            setup = loads.setdefault((machine, row["load"]), setup)
        if row["setup_start"] is None:
            row["setup_start"] = setup
