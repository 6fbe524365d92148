"""Which of a file's columns feeds each column of a table."""

from collections.abc import Iterable

from shopwright.model import BadInput
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.sources import Mapping, Source
from shopwright.tables.parsing.near_misses import has_ending, is_typo, misspelt
from shopwright.tables.schema import MODEL_COLUMNS, TABLES, Column, Kind, Table, key

_OUR_WORDS = {key(column.name) for table in TABLES.values() for column in table.columns}


def used_headers(mappings: Iterable[Mapping]) -> list[str]:
    """The columns of the plant's files that the mappings read."""
    parts = ((how.column, how.add, how.minus, how.per, how.time, how.unit_from) for how in mappings)
    return [name for names in parts for name in names if name]


def named_headers(source: Source) -> list[str]:
    """The columns of the plant's files that the source names."""
    headers = used_headers(how for _, how in source.all_mappings)
    headers += [header for case in source.cases for header in case.where]
    if source.shift:
        headers += [source.shift.date, source.shift.number, *source.shift.share_by]
    headers += [*source.fill_down, *source.where, *source.split]
    return [*headers, *(header for join in source.join for header in join.on)]


def _given_otherwise(source: Source) -> set[str]:
    return {*source.constants, *(("start", "end", "shared") if source.shift else ())}


def needed_headers(table: Table, source: Source) -> set[str]:
    """The columns that no file of the source may lack."""
    spared = {mapping.column for mapping in source.columns.values() if mapping.default is not None}
    required = {column.name for column in table.columns if column.required}
    unmapped = required - source.columns.keys() - _given_otherwise(source)
    return (set(named_headers(source)) - spared) | unmapped


def optional_headers(table: Table, source: Source) -> set[str]:
    """The columns that are read by their own name from those files that have them."""
    names = {column.name for column in table.columns if not column.required}
    return names - source.columns.keys() - _given_otherwise(source) - set(source.ignore)


def resolve(table: Table, source: Source, sheet: Sheet) -> dict[str, Mapping]:
    """The mapping of every column that is read from the sheet."""
    given = _given_otherwise(source)
    taken = set(map(key, used_headers(source.columns.values())))
    free = sheet.headers.keys() - taken - set(map(key, source.ignore))
    mappings = {
        column.name: Mapping(column=column.name)
        for column in table.columns
        if column.name not in given and (key(column.name) in free or column.required)
    }
    modelled = not MODEL_COLUMNS.keys().isdisjoint({*mappings, *source.columns, *given})
    if modelled and key("minutes_each") not in free:
        mappings.pop("minutes_each", None)  # A row without a model is refused by itself.
    if "for_order" in {*mappings, *source.columns, *given} and table.name in ("routings", "bom"):
        spared = (
            ["product", "minutes_each"]
            if "minutes_total" in {*mappings, *source.columns}
            else ["product"]
        )
        for name in (name for name in spared if key(name) not in free):
            mappings.pop(name, None)
    if "open_quantity" in {*mappings, *source.columns} and key("quantity") not in free:
        mappings.pop("quantity", None)
    mappings |= source.columns
    strangers, absent = unmatched(table, source, sheet, mappings)
    columns = {column.name: column for column in table.columns}
    absent = [name for name in absent if name in mappings or not columns[name].required]
    for header in strangers:
        meant = None if key(header) in _OUR_WORDS else misspelt(header, absent)
        if meant and _is_ours(table, header, columns[meant]):
            raise BadInput(f"{sheet.name}: {question(table, header, meant)}")
    for header in used_headers([*mappings.values(), *(how for _, how in source.all_mappings)]):
        sheet.require(header)
    return mappings


def _is_ours(table: Table, header: str, column: Column) -> bool:
    """Whether a header that resembles the column's name cannot be a name of the user's own."""
    if column.added:
        return False
    if column.required or table.name not in TABLES:
        return True
    has_unit = column.kind in (Kind.TIME, Kind.MINUTES) or "kw" in column.name
    return is_typo(header, column.name) or (has_unit and has_ending(header, column.name))


def unmatched(
    table: Table, source: Source, sheet: Sheet, read: dict[str, Mapping]
) -> tuple[list[str], list[str]]:
    """The sheet's headers that nothing accounts for, and the table's columns that nothing feeds."""
    own = [column.name for column in table.columns]
    known = set(map(key, (*own, *named_headers(source), *source.ignore)))
    present = {name for name, how in read.items() if key(how.column) in sheet.headers}
    present |= _given_otherwise(source)
    strangers = [header for name, header in sheet.headers.items() if name not in known]
    return strangers, [name for name in own if name not in present]


def question(table: Table, header: str, meant: str) -> str:
    other = ", or in sources.yaml map it or list it under `ignore`" * (table.name in TABLES)
    return f"{header!r} is not a column of {table.name}. Did you mean {meant!r}? Rename it{other}."
