"""Statuses of orders and operations: those that mean closed, and those that are new."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from shopwright.model import Note
from shopwright.model.wording import listed
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.sources import Condition, Input, Source
from shopwright.tables.parsing.cells import as_text, plain
from shopwright.tables.schema import key

_CLOSED = re.compile(
    "closed|completed?|done|finished|ended|built|cancel(l?ed)?|void(ed)?|deleted|shipped|delivered|invoiced"
    "|teco|clsd|dlv|cnf|tabg|abgs|abgeschlossen|erledigt|storniert|fertig|geliefert|beendet"
    "|terminee?|annulee?|soldee?|clos|cloturee?|livree?"
    "|(cerrad|cancelad|anulad|terminad|finalizad|entregad|concluid|encerrad)[oa]"
    "|(chius|completat|annullat|evas)[oa]"
    "|gereed|afgesloten|geannuleerd|avslutad|makulerad|(zakonczon|zamkniet|anulowan)[eya]"
)
_NOT_QUITE = re.compile(
    "not|no|non|nicht|niet|nie|to|zu|be|almost|awaiting|pending|ready|part|partly|partial(ly)?|teil(weise)?"
    "|partiel(le)?(ment)?|parcial(mente)?|parzial(e|mente)|setup|material|planning"
)
_STATUS_HEADER = re.compile("(status|state|statut|estado|stato)$")


def means_closed(status: str) -> bool:
    """Whether a status says that no work is left: `Completed`, but not `Partly completed`."""
    letters = unicodedata.normalize("NFKD", status.lower()).encode("ascii", "ignore").decode()
    words = re.findall("[a-z]+", letters)
    return any(map(_CLOSED.fullmatch, words)) and not any(map(_NOT_QUITE.fullmatch, words))


def is_new(condition: Condition, cell: object) -> bool:
    """Whether a condition lists the values that it has seen, and this is none of them."""
    known = map(plain, ("", *condition.not_, *(condition.seen or ())))
    return condition.seen is not None and plain(cell) not in known


def new_status_notes(sheet: Sheet, how: Input) -> Iterator[Note]:
    """Names each value that a condition with `seen` meets for the first time."""
    for header, condition in how.where.items():
        if condition.seen is None or key(header) not in sheet.headers:
            continue
        counts = Counter(map(as_text, sheet.column(header)))
        for closed in (True, False):
            new = [s for s in counts if is_new(condition, s) and means_closed(s) == closed]
            if new:
                fate = "left out as closed" if closed else "kept"
                yield _note(sheet, header, counts, new, f"which is new. They are {fate}")


def closed_status_notes(orders: Sheet, source: Source) -> Iterator[Note]:
    """Names the orders that are kept though they read as closed, where no `seen` decides it."""
    decided = {key(h) for h, rule in source.where.items() if rule.is_ or rule.seen is not None}
    for name, header in orders.headers.items():
        if name not in decided and (_STATUS_HEADER.search(name) or name in map(key, source.where)):
            counts = Counter(map(as_text, orders.cells[name]))
            if closed := list(filter(means_closed, counts)):
                yield _note(orders, header, counts, closed, "which reads as closed. They are kept")


def _note(sheet: Sheet, header: str, counts: Counter[str], statuses: list[str], fate: str) -> Note:
    named = listed([f"{status!r} ({counts[status]:,})" for status in statuses])
    return Note(
        "rows",
        f"{sheet.name} has rows whose {header} is {named}, {fate}. In the source's `where`, list "
        "each under `not` to leave its rows out, or under `seen` to keep them.",
    )
