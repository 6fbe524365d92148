"""A planner's choice of columns, laid over a saved or a guessed source.

The choice names only columns, units and values. Files, joins, patterns and SQL stay as the saved
source or the guess has them.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shopwright.apps.web.data import schema
from shopwright.apps.web.data.changes import refuse_unless_of_files
from shopwright.intake.onboarding import cell_formats
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import Guess, used_headers
from shopwright.intake.onboarding.preview import saved_export
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.sources_file import as_list, written_sources
from shopwright.intake.onboarding.survey import survey
from shopwright.model import BadInput
from shopwright.model.wording import suggest
from shopwright.tables import Settings
from shopwright.tables.schema import TABLES, Column, key

_CHOSEN = ("unit", "minus", "per", "time")


@dataclass(frozen=True)
class Basis:
    table: str
    source: dict[str, Any]
    export: Export
    guess: Guess | None = None

    @property
    def columns(self) -> dict[str, dict[str, Any]]:
        """With those that are read by their own name."""
        named = {
            name: how if isinstance(how, dict) else {"column": how}
            for name, how in (self.source.get("columns") or {}).items()
        }
        taken = [*as_list(self.source.get("ignore")), *used_headers({"columns": named})]
        free = {key(h): h for h in self.export.profiles if key(h) not in map(key, taken)}
        given = {*(self.source.get("constants") or ())}
        given |= {"start", "end"} if self.source.get("shift") else set()
        own = (c.name for c in TABLES[self.table].columns if c.name not in given)
        return {name: {"column": free[key(name)]} for name in own if key(name) in free} | named

    def profile(self, header: str) -> Profile:
        """Raises `BadInput` for a column that the file lacks."""
        for profile in self.export.profiles.values():
            if key(profile.header) == key(header):
                return profile
        raise BadInput(f"The file has no column {header!r}.{suggest(header, self.export.profiles)}")

    def spelt(self, header: str | None) -> str:
        """A header as the file has it."""
        return next((h for h in self.export.profiles if key(h) == key(header or "")), header or "")


def basis_of(plant: Path, origin: schema.Origin, settings: Settings) -> Basis:
    if origin.table and origin.index is not None:
        refuse_unless_of_files(plant, origin.table, origin.index)
        source = written_sources(plant)[origin.table][origin.index]
        return Basis(origin.table, source, saved_export(plant, origin.table, source, settings))
    guess = survey(plant).guess(origin.file, origin.sheet, origin.table)
    return Basis(guess.table, guess.source, guess.export, guess)


def as_mapping(basis: Basis, origin: schema.Origin) -> schema.Mapping:
    source, shift = basis.source, basis.source.get("shift") or {}
    timing = {name: shift[name] for name in schema.Shift.model_fields if shift.get(name)}
    columns = {
        name: schema.Column(
            unit=how.get("unit") or "",
            **{part: basis.spelt(how.get(part)) for part in ("column", "minus", "per", "time")},
        )
        for name, how in basis.columns.items()
    }
    columns |= {n: schema.Column(constant=c) for n, c in (source.get("constants") or {}).items()}
    return schema.Mapping(
        **origin.model_dump(include={"index", "file", "sheet"}),
        table=basis.table,
        columns=columns,
        shift=schema.Shift(**timing) if timing else None,
        leave_out=_left_out(source),
        dates=source.get("dates"),
        decimal=source.get("decimal"),
    )


def as_source(basis: Basis, mapping: schema.Mapping) -> dict[str, Any]:
    known = {column.name: column for column in TABLES[basis.table].columns}
    for name in mapping.columns.keys() - known.keys():
        raise BadInput(f"{basis.table} has no column {name!r}.{suggest(name, known)}")
    if mapping.shift and basis.table not in ("runs", "downtime"):
        raise BadInput("`shift` serves only runs and downtime.")
    timed = ("start", "end") if mapping.shift else ()
    chosen = {n: mapping.columns[n] for n in known if n in mapping.columns and n not in timed}
    source = basis.source | {
        "where": _where(basis, mapping.leave_out),
        "shift": mapping.shift and _shift(basis, mapping.shift),
        "dates": mapping.dates,
        "decimal": mapping.decimal,
        "columns": {n: _column(basis, known[n], c) for n, c in chosen.items() if c.column},
        "constants": {n: c.constant for n, c in chosen.items() if c.constant and not c.column},
    }
    source = {name: value for name, value in source.items() if value and name != "ignore"}
    used = set(map(key, used_headers(source)))
    rest = [header for header in basis.export.profiles if key(header) not in used]
    return source | ({"ignore": rest} if rest else {})


def _left_out(source: dict[str, Any]) -> dict[str, list[str]]:
    """The values that the source leaves out, by the columns for which it asks nothing else."""
    return {
        header: as_list(rule["not"]) or [""]
        for header, rule in (source.get("where") or {}).items()
        if isinstance(rule, dict) and rule.keys() - {"seen"} == {"not"}
    }


def _where(basis: Basis, leave_out: dict[str, list[str]]) -> dict[str, Any]:
    """The source's conditions with these values left out. One that comes back in counts as seen."""
    where, before = dict(basis.source.get("where") or {}), _left_out(basis.source)
    chosen = {basis.profile(header).header: values for header, values in leave_out.items()}
    for header in dict.fromkeys([*before, *chosen]):
        values, former = chosen.get(header, []), where.pop(header, None)
        rule = {"not": values} if values else {}
        if isinstance(former, dict) and "seen" in former:
            known = [*as_list(former["seen"]), *before.get(header, ())]
            rule["seen"] = [status for status in known if status not in values]
        where |= {header: rule} if rule else {}
    return where


def _shift(basis: Basis, shift: schema.Shift) -> dict[str, Any]:
    former = basis.source.get("shift") or {}
    if (former.get("date"), former.get("number")) != (shift.date, shift.number):
        former = cell_formats.shift_mapping(basis.profile(shift.date), basis.profile(shift.number))
    return former | shift.model_dump() | {"hours": f"{shift.hours:g}"}


def _column(basis: Basis, column: Column, chosen: schema.Column) -> dict[str, Any]:
    how = basis.columns.get(column.name, {})
    if key(how.get("column", "")) != key(chosen.column):
        how, _ = cell_formats.column_mapping(column, basis.profile(chosen.column))
    how = how | chosen.model_dump(include=set(_CHOSEN), exclude_unset=True)
    return {name: value for name, value in how.items() if value or name not in _CHOSEN}
