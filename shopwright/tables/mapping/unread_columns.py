"""Notes on the columns of a source that are not read, with a warning where one may matter."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from shopwright.model import Note
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.columns import named_headers, question, unmatched, used_headers
from shopwright.tables.mapping.sources import Input, Mapping, Source
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.parsing.near_misses import misspelt, resembled
from shopwright.tables.schema import Table, key

_ALIKE = 0.85
_FIGURE = re.compile(r"[-+(]?[.,]?\d")
_ALL_COLUMNS = re.compile(r"(?:select|distinct|[,.])\s*\*|\bcolumns\s*\(|pivot\b", re.IGNORECASE)
_OPEN = r"\b(?:open|remain|outstanding|balance|left|backlog|offen|rest|pendiente)"
_RATES = ("routings", "master")


@dataclass(frozen=True)
class Limit:
    """A limit of a factory that a column of the user's may state."""

    what: str
    tables: tuple[str, ...]
    """Those in which such a column is looked for."""
    words: str
    """A regular expression for the start of a word of the header."""
    home: tuple[str, str]
    """The table and the column that honour it."""
    more: str = ""
    """What else that takes."""
    figures: bool = True
    """Whether its cells are numbers."""

    def fits(self, table: Table, header: str) -> bool:
        return table.name in self.tables and bool(re.search(rf"\b(?:{self.words})", _words(header)))

    @property
    def advice(self) -> str:
        table, column = self.home
        return f"To have it honoured, give it as `{column}` in {table}{self.more}."


LIMITS = (
    Limit(
        "a transfer batch",
        _RATES,
        "transfer|overlap|send ?ahead|weitergabe|überlapp",
        ("routings", "transfer_pieces"),
    ),
    Limit(
        "a least lot size",
        ("orders", *_RATES),
        r"moq\b|min(imum)? ?(lot|batch|order|run|q)|mindest",
        ("orders", "min_lot"),
    ),
    Limit(
        "the size of a batch or load",
        ("machines", *_RATES),
        r"batch|capacit|capacid|kapazit|charge|load|lot ?size|losgr|max\w* ?(lot|q|pieces|pcs)",
        ("machines", "load_capacity"),
        ", with `load_each` in routings if a piece does not count as 1",
    ),
    Limit(
        "a yield",
        _RATES,
        "yield|scrap|reject|waste|loss|ausbeute|ausschuss|rebut|merma",
        ("routings", "step_yield"),
        ", as the share of good pieces",
    ),
    Limit(
        "an efficiency",
        ("machines", *_RATES),
        r"eff(i|\b)|efici|oee\b|utili[sz]|performance|speed|leistungsgrad|nutzungsgrad|rendement",
        ("machines", "speed_factor"),
        ", where 1 is the speed of the routings",
    ),
    *(
        Limit(
            "a period of validity",
            tables,
            rf"valid|effectiv|expir|obsolete|gültig|vigen|(from|to|start|end) date|{more}",
            (tables[0], "valid_from"),
            ", or as `valid_until`",
            figures=False,
        )
        for tables, more in ((_RATES, "phase (in|out)"), (("shifts",), r"(from|until|date)\b"))
    ),
    Limit(
        "the order to which a row belongs",
        _RATES,
        r"(work ?|production ?|shop ?)?order(?! q)|job\b|[wmp]o\b|\w*auftrag|ordre|orden\b",
        ("routings", "for_order"),
        figures=False,
    ),
    Limit(
        "a greatest wait",
        _RATES,
        r"max\w* ?(wait|hold|queue|lag|delay)|(shelf|pot) ?life",
        ("routings", "max_wait_minutes"),
    ),
    Limit(
        "a wait between steps",
        _RATES,
        r"wait|queue|move|transport|cool|cur(e|ing)|dry|lag\b|liege|warte",
        ("routings", "wait_minutes"),
    ),
    Limit("a setup time", _RATES, "set ?up|rüst|make ?ready", ("routings", "minutes_fixed")),
    Limit(
        "the steps that come first",
        _RATES,
        "predecessor|preced|depends|vorgänger",
        ("routings", "follows"),
        figures=False,
    ),
    Limit(
        "a need for operators",
        _RATES,
        r"operator|skill|crew|workers?\b|manning|bediener",
        ("routings", "operator_skill"),
        ", and list who has that skill in operators",
        figures=False,
    ),
    Limit(
        "a priority",
        ("orders",),
        "prio|urgen",
        ("orders", "weight"),
        ", where more is more urgent. `values` in sources.yaml turns letters into weights",
        figures=False,
    ),
    Limit(
        "the order that needs this one",
        ("orders",),
        "parent|übergeordnet|top level|next higher",
        ("orders", "feeds"),
        figures=False,
    ),
    Limit(
        "time at a subcontractor",
        _RATES,
        "subcon|outside|outsourc|extern|fremd|lead ?(time|days)",
        ("routings", "wait_minutes"),
        ", or as `minutes_fixed` on a machine whose `count` is `unlimited`",
    ),
    Limit(
        "a break",
        ("shifts",),
        "break|lunch|pause",
        ("shifts", "break_start"),
        ", with `break_end`",
        figures=False,
    ),
    Limit(
        "a rota",
        ("shifts",),
        "week|rota|woche",
        ("shifts", "every_weeks"),
        ", with `valid_from`",
    ),
)
"""The first that fits a header is taken."""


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
        if how and "done" not in source.columns and re.search(_OPEN, _words(how.column)):
            text = (
                f"sources.yaml, orders: `quantity` is read from {how.column!r}, and the logged "
                "pieces are deducted from it. If it holds only the pieces that are still open, "
                "too few are planned: map it to `open_quantity` instead."
            )
            yield Note("columns", text)


def _words(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header).casefold()


def _filters(how: Input) -> set[str]:
    return {*how.fill_down, *how.where, *how.split}


def _besides(sheet: Sheet, used: Iterable[str]) -> list[str]:
    keys = set(map(key, used))
    return [header for name, header in sheet.headers.items() if name not in keys]


def _listing(place: str, unread: list[str]) -> Iterator[Note]:
    if unread:
        text = f"{place}: these columns are not read: {', '.join(map(repr, unread))}."
        yield Note("columns", text, warning=False)


def as_limit(table: Table, sheet: Sheet, header: str, fed: set[str]) -> str | None:
    """What to say of a column that looks like a limit, unless another gives that limit."""
    limit = next((limit for limit in LIMITS if limit.fits(table, header)), None)
    if not limit or limit.home in {(table.name, column) for column in fed}:
        return None
    text = (
        f"the column {header!r} looks like {limit.what}, but is not read, "
        f"so the plan takes no account of it. {limit.advice}"
    )
    return text if _is_filled(sheet, header, limit.figures) else None


def _is_filled(sheet: Sheet, header: str, with_figures: bool) -> bool:
    cells = map(as_text, sheet.column(header).unique())
    return any(map(_FIGURE.match, cells) if with_figures else cells)
