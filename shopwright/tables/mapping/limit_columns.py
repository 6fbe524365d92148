"""Tells which of a user's columns look like limits of a factory, and what would honour each."""

import re
from dataclasses import dataclass

from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import Table

_FIGURE = re.compile(r"[-+(]?[.,]?\d")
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
        return table.name in self.tables and bool(
            re.search(rf"\b(?:{self.words})", words_of(header))
        )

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


def words_of(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header).casefold()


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
