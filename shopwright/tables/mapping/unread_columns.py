"""Notes on the columns of a source that are not read, with a warning where one may matter."""

import re
from collections.abc import Iterable, Iterator

from shopwright.model import Note
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.columns import named_headers, question, unmatched, used_headers
from shopwright.tables.mapping.limit_columns import as_limit, words_of
from shopwright.tables.mapping.sources import Input, Mapping, Source
from shopwright.tables.parsing.near_misses import misspelt, resembled
from shopwright.tables.schema import Table, key

_ALIKE = 0.85
_ALL_COLUMNS = re.compile(r"(?:select|distinct|[,.])\s*\*|\bcolumns\s*\(|pivot\b", re.IGNORECASE)
_OPEN = r"\b(?:open|remain|outstanding|balance|left|backlog|offen|rest|pendiente)"


def unread_columns(
    table: Table,
    source: Source,
    sheet: Sheet,
    read: dict[str, Mapping],
    plant: Iterable[Source] = (),
) -> Iterator[Note]:
    """Lists those that none of the `plant`'s sources reads.

    A column under `ignore` is known to the user, and gets no warning.
    """
    used = {*named_headers(source), *used_headers(read.values()), *_read_by_others(source, plant)}
    for join in source.join:
        used |= {*join.on.values(), *_filters(join)}
    strangers, absent = unmatched(table, source, sheet, read)
    place = f"{sheet.name}, with what is joined to it" if source.join else sheet.name
    unread = _besides(sheet, used)
    for header in unread:
        meant = resembled(header, absent) or misspelt(header, absent, _ALIKE)
        if meant and header in strangers:
            yield Note("columns", f"{place}: {question(table, header, meant)}")
        elif doubt := as_limit(table, sheet, header, {*read, *source.given}):
            yield Note("columns", f"{place}: {doubt}", warning=header in strangers)
    yield from _listing(place, unread)


def _read_by_others(source: Source, plant: Iterable[Source]) -> Iterator[str]:
    """The columns that other sources map from the same sheets. An order's name that the book
    reads may still be a limit beside a rate."""
    sheets = {(each.files, each.sheet) for each in source.all_inputs if each.files}
    for other in plant:
        if (other.files, other.sheet) in sheets:
            yield from used_headers(how for name, how in other.all_mappings if name != "order")


def unselected_columns(
    table: Table, source: Source, how: Input, sheet: Sheet, words: Iterable[str]
) -> Iterator[Note]:
    """Of an input of a `select`, the columns that are none of its words."""
    if not _ALL_COLUMNS.search(source.select or ""):
        unread = _besides(sheet, {*words, *_filters(how)})
        for header in unread:
            if doubt := as_limit(table, sheet, header, source.given):
                known = key(header) in map(key, source.ignore)
                yield Note("columns", f"{sheet.name}: {doubt}", warning=not known)
        yield from _listing(f"{sheet.name}, for {table.name}", unread)


def open_pieces_as_quantity(orders: Iterable[Source]) -> Iterator[Note]:
    """For a plant whose log names orders, and so is deducted from their quantities."""
    for source in orders:
        how = source.columns.get("quantity")
        if how and "done" not in source.columns and re.search(_OPEN, words_of(how.column)):
            text = (
                f"sources.yaml, orders: `quantity` is read from {how.column!r}, and the logged "
                "pieces are deducted from it. If it holds only the pieces that are still open, "
                "too few are planned: map it to `open_quantity` instead."
            )
            yield Note("columns", text)


def _filters(how: Input) -> set[str]:
    return {*how.fill_down, *how.where, *how.split}


def _besides(sheet: Sheet, used: Iterable[str]) -> list[str]:
    keys = set(map(key, used))
    return [header for name, header in sheet.headers.items() if name not in keys]


def _listing(place: str, unread: list[str]) -> Iterator[Note]:
    if unread:
        text = f"{place}: these columns are not read: {', '.join(map(repr, unread))}."
        yield Note("columns", text, warning=False)
