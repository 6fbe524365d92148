"""What-if changes. They edit a plant's tables as text, so a cell is spelt as in any table."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Self

from pydantic import Field, model_validator

from shopwright.intake.reading import read
from shopwright.model import BadInput, Plant
from shopwright.model.wording import offer, suggest
from shopwright.tables import write_model
from shopwright.tables.formats.csv_files import read_rows, write_csv
from shopwright.tables.formats.documents import Document
from shopwright.tables.schema import TABLES, Kind, Table, key

EDITABLE = {name: table for name, table in TABLES.items() if table.row}
SCALABLE = (Kind.WHOLE, Kind.NUMBER, Kind.MINUTES)

Row = dict[str, str]
Cells = dict[str, str | None]


class Edit(Document):
    """One of the first four keys names the table."""

    add: str = ""
    update: str = ""
    duplicate: str = Field(default="", alias="copy")
    remove: str = ""
    where: Cells = Field(default_factory=dict)
    set: Cells = Field(default_factory=dict)
    scale: dict[str, Annotated[float, Field(ge=0, le=1e6)]] = Field(default_factory=dict)

    @property
    def table(self) -> Table:
        return EDITABLE[self.add or self.update or self.duplicate or self.remove]

    @model_validator(mode="after")
    def _sound(self) -> Self:
        names = [name for name in (self.add, self.update, self.duplicate, self.remove) if name]
        if len(names) != 1:
            raise ValueError("name the table after exactly one of add, update, copy and remove.")
        if names[0] not in EDITABLE:
            raise ValueError(f"{names[0]!r} is not a table of a plant.{offer(names[0], EDITABLE)}")
        if self.add and (self.where or self.scale):
            raise ValueError("add takes only `set`, with the cells of the new row.")
        if bool(self.remove) == bool(self.set or self.scale):
            raise ValueError("add, update and copy need `set` or `scale`; remove takes neither.")
        kinds = {column.name: column.kind for column in self.table.columns}
        for name in (*self.where, *self.set, *self.scale):
            if name not in kinds or name == "received":
                fix = suggest(name, kinds.keys() - {name}) or f" Use one of {', '.join(kinds)}."
                raise ValueError(f"{name!r} is not a column of {names[0]}.{fix}")
            if name in self.scale and kinds[name] not in SCALABLE:
                raise ValueError(f"{name} is not an amount, so it cannot be scaled. Use `set`.")
        return self


def changed(plant: Plant, edits: Sequence[Edit]) -> Plant:
    """The plant after the edits, in turn. Raises `BadInput` if one finds no row, or spoils it."""
    if not edits:
        return plant
    with TemporaryDirectory(prefix="shopwright-change-") as scratch:
        write_model(_with_all_machines(plant, edits), scratch)
        for edit in edits:
            path = Path(scratch) / f"{edit.table.name}.csv"
            rows = _edited(read_rows(path) if path.exists() else [], edit)
            header = [column.name for column in edit.table.columns]
            write_csv(path, header, ([row.get(name, "") for name in header] for row in rows))
        with (Path(scratch) / "plan.yaml").open("a", encoding="utf-8") as settings:
            settings.write('decimal: "."\n')
        return read(scratch)


def _with_all_machines(plant: Plant, edits: Sequence[Edit]) -> Plant:
    """Gives a row to each machine that only routings name, so that an edit can find it."""
    if not any(edit.table.name == "machines" and not edit.add for edit in edits):
        return plant
    return replace(plant, machines=tuple(dict.fromkeys(plant.units.values())))


def _edited(rows: list[Row], edit: Edit) -> list[Row]:
    if edit.add:
        return [*rows, _altered({}, edit)]
    hits = [all(_holds(edit.table, row, *pair) for pair in edit.where.items()) for row in rows]
    if not any(hits):
        raise BadInput(_no_row(rows, edit))
    pairs = list(zip(rows, hits, strict=True))
    if edit.remove:
        return [row for row, hit in pairs if not hit]
    if edit.duplicate:
        return rows + [_altered(row, edit) for row, hit in pairs if hit]
    return [_altered(row, edit) if hit else row for row, hit in pairs]


def _cell(table: Table, row: Row, name: str) -> str:
    """A blank or absent cell stands for its column's default, where that is a number or flag."""
    default = getattr(table.row, "__dataclass_fields__", {}).get(name)
    value = getattr(default, "default", None)
    if isinstance(value, bool):
        return row.get(name) or ("yes" if value else "no")
    return row.get(name) or (f"{value:g}" if isinstance(value, int | float) else "")


def _holds(table: Table, row: Row, name: str, wanted: str | None) -> bool:
    cell, text = _cell(table, row, name), (wanted or "").strip()
    kind = next(column.kind for column in table.columns if column.name == name)
    if kind in (Kind.TEXT, Kind.LIST):
        return cell == text
    try:
        return float(cell) == float(text)
    except ValueError:
        return key(cell) == key(text)


def _no_row(rows: list[Row], edit: Edit) -> str:
    if not rows:
        return f"{edit.table.name} has no rows. Use `add`."
    wanted = " and ".join(f"{name} {cell or ''!r}" for name, cell in edit.where.items())
    seen = dict.fromkeys(", ".join(_cell(edit.table, r, name) for name in edit.where) for r in rows)
    some = "; ".join(list(seen)[:5]) + ("; ..." if len(seen) > 5 else "")
    return f"no row of {edit.table.name} has {wanted}. Correct `where`: the rows have {some}."


def _altered(row: Row, edit: Edit) -> Row:
    row = row | {name: cell or "" for name, cell in edit.set.items()}
    for column in edit.table.columns:
        if column.name in edit.scale:
            parts = _cell(edit.table, row, column.name).split()
            factor, whole = edit.scale[column.name], column.kind is Kind.WHOLE
            row[column.name] = " ".join(_scaled(part, factor, whole) for part in parts)
    return row


def _scaled(part: str, factor: float, whole: bool) -> str:
    """Of a number, or of one outcome of a distribution, such as `4@0.25`."""
    value, mark, chance = part.partition("@")
    try:
        figure = float(value) * factor
        return f"{round(figure) if whole else figure:.15g}{mark}{chance}"
    except (ValueError, OverflowError):
        raise BadInput(f"{value!r} is not a plain number, so it cannot be scaled.") from None
