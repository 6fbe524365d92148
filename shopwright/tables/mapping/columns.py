"""Which of a file's columns feeds each column of a table."""

from collections.abc import Iterator

from shopwright.model import BadInput
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.sources import Mapping, Source
from shopwright.tables.parsing.near_misses import misspelt, resembled
from shopwright.tables.schema import MODEL_COLUMNS, TABLES, Table, key

_OUR_WORDS = {key(column.name) for table in TABLES.values() for column in table.columns}


def _parts(mapping: Mapping) -> list[str]:
    parts = (mapping.column, mapping.minus, mapping.per, mapping.time, mapping.unit_from)
    return [name for name in parts if name]


def named_headers(source: Source) -> list[str]:
    """The columns of the plant's files that the source names."""
    headers = [header for mapping in source.columns.values() for header in _parts(mapping)]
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
    taken = {key(header) for mapping in source.columns.values() for header in _parts(mapping)}
    free = sheet.headers.keys() - taken - set(map(key, source.ignore))
    mappings = {
        column.name: Mapping(column=column.name)
        for column in table.columns
        if column.name not in given and (key(column.name) in free or column.required)
    }
    modelled = not MODEL_COLUMNS.keys().isdisjoint({*mappings, *source.columns, *given})
    if modelled and key("minutes_each") not in free:
        mappings.pop("minutes_each", None)  # A row without a model is refused by itself.
    mappings |= source.columns
    strangers, absent = _unmatched(table, source, sheet, mappings)
    for header in strangers:
        if key(header) not in _OUR_WORDS and (meant := misspelt(header, absent)):
            raise BadInput(f"{sheet.name}: {_question(table, header, meant)}")
    for header in (header for mapping in mappings.values() for header in _parts(mapping)):
        sheet.require(header)
    return mappings


def doubts(table: Table, source: Source, sheet: Sheet, read: dict[str, Mapping]) -> Iterator[str]:
    """Of the columns that are left unread, and may be the user's own or may be meant for ours."""
    strangers, absent = _unmatched(table, source, sheet, read)
    for header in strangers:
        if meant := resembled(header, absent):
            yield _question(table, header, meant)


def _unmatched(
    table: Table, source: Source, sheet: Sheet, read: dict[str, Mapping]
) -> tuple[list[str], list[str]]:
    """The sheet's headers that nothing accounts for, and the table's columns that nothing feeds."""
    own = [column.name for column in table.columns]
    known = set(map(key, (*own, *named_headers(source), *source.ignore)))
    present = {name for name, how in read.items() if key(how.column) in sheet.headers}
    present |= _given_otherwise(source)
    strangers = [header for name, header in sheet.headers.items() if name not in known]
    return strangers, [name for name in own if name not in present]


def _question(table: Table, header: str, meant: str) -> str:
    other = ", or in sources.yaml map it or list it under `ignore`" * (table.name in TABLES)
    return f"{header!r} is not a column of {table.name}. Did you mean {meant!r}? Rename it{other}."
