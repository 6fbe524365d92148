"""Turns a plan's rows into the cells that a target asks for."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from math import floor
from typing import Any

from shopwright.model import BadInput, Clock
from shopwright.model.goal import MINUTES_IN
from shopwright.model.wording import offer
from shopwright.tables.exporting.fields import FIELDS, SHOWING, Field, Row
from shopwright.tables.exporting.targets import DOCUMENT, Output, Target
from shopwright.tables.mapping.reshaping import meets
from shopwright.tables.schema import SHOWN, key

Cell = str | Decimal | datetime | date | None
"""A `datetime` is in the target's zone."""

MOST_DECIMALS = 6
_EXCEL_ZERO = datetime(1899, 12, 30)
_COUNTS: dict[str, Callable[[datetime], float]] = {
    "excel": lambda moment: (moment.replace(tzinfo=None) - _EXCEL_ZERO) / timedelta(days=1),
    "unix": datetime.timestamp,
    "unix_ms": lambda moment: moment.timestamp() * 1000,
}
_SERVES = {
    "format": (Field.TIME, Field.DAY, Field.LAST_DAY),
    "unit": (Field.TIME, Field.LENGTH),
    "factor": (Field.NUMBER,),
    "decimals": (Field.NUMBER, Field.LENGTH),
}


@dataclass(frozen=True)
class Batch:
    """All that one target is to hold."""

    table: str
    target: Target
    rows: list[list[Cell]]

    @property
    def with_header(self) -> list[list[Cell]]:
        return [[*self.target.headers], *self.rows]

    def text(self, cell: Cell) -> str:
        return spell(cell, self.target)


def spell(cell: Cell, target: Target) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}".replace(".", target.decimal)
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None).isoformat(" ")
    return "" if cell is None else str(cell)


def batch_of(
    table: str, target: Target, rows: Iterable[Row], shown: Sequence[str], clock: Clock | None
) -> Batch:
    """`shown` has the user's own columns, which a row holds as `show:NAME`."""
    fields = FIELDS[table] | {SHOWN + name: Field.TEXT for name in shown if table in SHOWING}
    for name, condition in target.where.items():
        place = f"{DOCUMENT}, {table}, where"
        column = _column(name, fields, place)
        if fields[column].is_dated:
            raise BadInput(f"{place}: {name} is a time. Filter by text or by a number.")
        rows = [row for row in rows if meets(condition, _or_blank(row.get(column)))]
    makers = []
    for header, how in target.columns.items():
        place = f"{DOCUMENT}, {table}, column {header}"
        column = _column(how.column, fields, place)
        makers.append((column, _maker(fields[column], how, target, clock, place)))
    constants = target.constants.values()
    cells = [[*(make(row.get(column)) for column, make in makers), *constants] for row in rows]
    return Batch(table, target, cells)


def _or_blank(value: object) -> object:
    return "" if value is None else value


def _column(name: str, fields: dict[str, Field], place: str) -> str:
    """Ours outranks one of the user's own by that name, which is then `show:NAME`."""
    by_key = {key(each): each for each in fields}
    if found := by_key.get(key(name)) or by_key.get(key(SHOWN + name)):
        return found
    known = [each.removeprefix(SHOWN) for each in fields]
    raise BadInput(f"{place}: the plan has no column {name!r}.{offer(name, known)}")


def _maker(
    field: Field, how: Output, target: Target, clock: Clock | None, place: str
) -> Callable[[Any], Cell]:
    for name, served in _SERVES.items():
        if name in how.model_fields_set and field not in served:
            raise BadInput(f"{place}: {how.column} is {field.value}, so it takes no `{name}`.")
    units = _COUNTS if field is Field.TIME else MINUTES_IN
    if how.unit and how.unit not in units:
        fix = "Use excel, unix or unix_ms" if units is _COUNTS else "Use s, min, h or d"
        raise BadInput(f"{place}: {how.unit!r} is not a unit of {field.value}. {fix}.")
    if how.unit and how.format:
        raise BadInput(f"{place}: a time has a `unit` or a `format`. Keep one.")
    typed: Callable[[Any], Cell]
    if not field.is_dated:
        typed = str if field is Field.TEXT else partial(_figure, how)
    elif clock:
        typed = partial(_dated, field, how, target, clock.in_zone(target.zone or ""))
    else:
        raise BadInput(f"{place}: the plan has no dates. Set `start` in plan.yaml, and plan again.")

    def make(value: Any) -> Cell:
        cell = None if value in (None, "") else typed(value)
        return _or_none(_reworded(cell, how, target, place), how.default)

    return make


def _or_none(cell: Cell, default: str | None) -> Cell:
    return default if cell in (None, "") else cell


def _figure(how: Output, figure: float) -> Decimal:
    return _decimal(figure * how.factor / MINUTES_IN[how.unit or "min"], how.decimals)


def _decimal(figure: float, decimals: int | None, most: int = MOST_DECIMALS) -> Decimal:
    """With exactly so many `decimals`, or else with as few as it needs."""
    step = Decimal(10) ** -(most if decimals is None else decimals)
    rounded = Decimal(f"{figure:.15g}").quantize(step, ROUND_HALF_UP) + 0  # Never minus zero.
    return rounded.normalize() if decimals is None else rounded


def _dated(field: Field, how: Output, target: Target, clock: Clock, minutes: float) -> Cell:
    if field is not Field.TIME:
        moment = _rounded(clock.moment(minutes), 60)
        day = (moment - timedelta(seconds=field is Field.LAST_DAY)).date()
        spelling = how.format or target.date_format
        return _spelt(day, spelling) if spelling else day
    moment = _rounded(clock.moment(minutes), round(target.round * 60))
    if how.unit:
        return _decimal(_COUNTS[how.unit](moment), None, most=9)
    spelling = how.format or target.time_format
    return _spelt(moment, spelling) if spelling else moment


def _spelt(moment: date, spelling: str) -> str:
    """As `strftime`, which on Windows has no `%-d` for a number without its leading zeros."""

    def part(directive: re.Match[str]) -> str:
        text = moment.strftime(f"%{directive[2]}")
        return str(int(text)) if directive[1] and text.isdecimal() else text

    return re.sub(r"%(-?)(.)", part, spelling)


def _rounded(moment: datetime, seconds: int) -> datetime:
    """To the nearest on the local clock. So no two times change their order."""
    offset = (moment.utcoffset() or timedelta()).total_seconds()
    local = floor(round(moment.timestamp() + offset, 3) / seconds + 0.5) * seconds
    return datetime.fromtimestamp(local - offset, UTC).astimezone(moment.tzinfo)


def _reworded(cell: Cell, how: Output, target: Target, place: str) -> Cell:
    if not (how.pattern or how.values or how.replace or how.digits):
        return cell
    text = spell(cell, target)
    if how.pattern and text:
        if not (found := how.pattern.search(text)):
            raise BadInput(
                f"{place}: {text!r} does not match the `pattern`. Correct that, or leave such rows "
                "out with `where`."
            )
        text = found[min(how.pattern.groups, 1)] or ""
    if text in how.values:
        return how.values[text]
    for old, new in how.replace.items():
        text = text.replace(old, new or "")
    return re.sub(r"\d+\Z", lambda number: number[0].zfill(how.digits or 0), text)
