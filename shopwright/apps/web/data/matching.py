"""Previews a mapping, with the reasons and doubts of its guesses, and saves it."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from shopwright.apps.web.data import schema
from shopwright.apps.web.data.changes import changing, revision
from shopwright.apps.web.data.mapping import Basis, as_mapping, as_source, basis_of
from shopwright.apps.web.data.readiness import rejections
from shopwright.apps.web.redaction import redact_secrets
from shopwright.intake.onboarding import cell_formats
from shopwright.intake.onboarding.guess import missing_columns
from shopwright.intake.onboarding.mapping_words import case_in_words
from shopwright.intake.onboarding.preview import preview
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.sources_file import as_list, put_guesses, put_source
from shopwright.intake.onboarding.survey import survey
from shopwright.model import BadInput
from shopwright.tables import Settings, read_settings
from shopwright.tables.meanings import OF_COLUMNS, OF_TABLES
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.parsing.numbers import scale
from shopwright.tables.schema import MODEL_COLUMNS, TABLES, Column, Kind

FEW_VALUES, EXAMPLES, LONGEST = 12, 3, 60
_UNITS = (
    *("s", "min", "h", "pieces/h", "pieces/min", "min/100", "h/100", "h/1000"),
    *("W", "kW", "MW", "Wh", "kWh", "MWh", "EUR/kWh", "ct/kWh", "EUR/MWh", "%"),
)
_OF_MODELS = {name for model, others in MODEL_COLUMNS.items() for name in (model, *others)}


def suggested(plant: Path, origin: schema.Origin) -> schema.Preview:
    settings = read_settings(plant)
    basis = basis_of(plant, origin, settings)
    return _preview(basis, basis, origin, settings)


def previewed(plant: Path, mapping: schema.Mapping) -> schema.Preview:
    settings = read_settings(plant)
    basis = basis_of(plant, mapping, settings)
    return _preview(basis, replace(basis, source=as_source(basis, mapping)), mapping, settings)


def save(plant: Path, mapping: schema.NewMapping) -> schema.Changed:
    with changing(plant, mapping, f"Saved a mapping of {mapping.table}."):
        settings = read_settings(plant)
        basis = basis_of(plant, mapping, settings)
        chosen = replace(basis, source=as_source(basis, mapping))
        if fault := _preview(basis, chosen, mapping, settings).fault:
            raise BadInput(fault)
        companions = survey(plant).companions(basis.guess) if basis.guess else []
        put_source(plant, basis.table, mapping.index, chosen.source)
        if companions:
            put_guesses(plant, companions)
        return schema.Changed(revision=revision(plant))


def _preview(
    basis: Basis, chosen: Basis, origin: schema.Origin, settings: Settings
) -> schema.Preview:
    table, mapping = TABLES[basis.table], as_mapping(chosen, origin)
    offered = [c for c in table.columns if c.name in mapping.columns or c.name not in _OF_MODELS]
    missing = missing_columns(table.name, mapping.columns, has_shift=bool(mapping.shift))
    needed = {*missing, *(c.name for c in offered if c.required and c.name in mapping.columns)}
    needed |= {"start", "end"} if mapping.shift else set()
    cases = as_list(chosen.source.get("cases"))
    seen = schema.Preview(
        mapping=mapping,
        name=basis.guess.export.name if basis.guess else redact_secrets(basis.export.sheet.name),
        purpose=OF_TABLES[table.name],
        table_columns=[
            schema.TableColumn(
                name=c.name,
                meaning=OF_COLUMNS[table.name][c.name].text,
                kind=c.kind.value,
                required=c.name in needed,
                units=_units(c),
            )
            for c in offered
        ],
        headers=[_header(profile) for profile in basis.export.profiles.values()],
        hints=_hints(basis, chosen),
        questions=[*(basis.guess.doubts if basis.guess else ()), *map(case_in_words, cases)],
    )
    if missing:
        seen.fault = f"Choose a column for {' and '.join(missing)}."
        return seen
    try:
        typed = preview(table.name, chosen.source, basis.export.sheet, settings)
    except BadInput as error:
        seen.fault = redact_secrets(str(error))
        return seen
    shown = {name: getattr(typed, name) for name in ("columns", "rows", "read", "used")}
    return seen.model_copy(update=shown | {"rejected": rejections(typed.rejected)})


def _units(column: Column) -> list[str]:
    if column.kind is Kind.TIME:
        return ["excel", "unix", "unix_ms", "min", "h"]
    return [unit for unit in _UNITS if scale(column, unit)]


def _header(profile: Profile) -> schema.Header:
    cells = list(profile.counts)[: FEW_VALUES + 1]
    texts = list(map(as_text, cells))
    few = len(texts) <= FEW_VALUES and all(len(text) <= LONGEST for text in texts)
    examples = [str(c if isinstance(c, date) else as_text(c))[:LONGEST] for c in cells[:EXAMPLES]]
    return schema.Header(name=profile.header, examples=examples, values=texts if few else [])


def _hints(basis: Basis, chosen: Basis) -> dict[str, schema.Hint]:
    """Of each guess that still stands, and of what is open about a newly chosen column."""
    hints, guess = {}, basis.guess
    for column in TABLES[basis.table].columns:
        how, before = chosen.columns.get(column.name), basis.columns.get(column.name, {})
        if how and how["column"] != before.get("column"):
            likely, doubt = cell_formats.column_mapping(column, basis.profile(how["column"]))
            hints[column.name] = schema.Hint(doubt=doubt if how == likely else "")
    now = chosen.source | chosen.source.get("constants", {}) | chosen.columns
    for name, choice in (guess.keys | guess.constants | guess.columns).items() if guess else ():
        if _as_written(now.get(name)) == _as_written(choice.value):
            hints[name] = schema.Hint(grade=choice.grade, reason=choice.reason, doubt=choice.doubt)
    return hints


def _as_written(value: object) -> object:
    return {name: str(each) for name, each in value.items()} if isinstance(value, dict) else value
