"""Finds a list of the operations of single orders, and the order book that goes with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product as pairs

from shopwright.intake.onboarding import reshaping
from shopwright.intake.onboarding.column_matches import Known, Match, match_columns
from shopwright.intake.onboarding.derived_columns import column_choice
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import LIKELY, Choice, Guess, used_headers
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.open_rows import open_rows
from shopwright.intake.onboarding.profiles import MOST, number_of
from shopwright.intake.onboarding.row_patterns import false_matches, varies_within
from shopwright.intake.onboarding.table_scores import repeated_share, score_table
from shopwright.model.goal import MINUTES_IN
from shopwright.tables.schema import TABLES


@dataclass(frozen=True)
class OperationList:
    rows: Export
    """A row for each operation that is not complete."""
    order: str
    """The header of its orders' names."""
    book: Guess
    needs_join: bool
    """Whether the rows must be joined to the book for their order's quantity and status."""
    doubts: Sequence[str] = ()


def operation_lists(exports: Sequence[Export], known: Known) -> Iterator[OperationList]:
    """The ways in which the exports may hold orders and their operations, the likeliest first."""
    books = [book for export in exports if (book := _order_book(export, known))]
    for export in (export for export in exports if _has_operations(export, known)):
        rows = reshaping.filled(export) or export
        links = [(*link, book) for book in books if (link := _link(rows, book))]
        if links:
            _, order, book = max(links, key=lambda link: (link[0], len(link[2].columns)))
            yield _with_book(rows, order, book, known)
        elif found := _with_own_book(export, known):
            yield found
    yield from filter(None, map(_from_columns, books))


def _has_operations(export: Export, known: Known) -> bool:
    """Whether it has machines and times, and is no log of what was made."""
    matches = score_table("routings", export, known).matches
    if "minutes_each" not in matches or "machine" not in matches:
        return False
    time = matches["minutes_each"].profile.heading
    if matches["machine"].confidence < LIKELY or time.has("actual"):
        return False
    is_planned = time.has("standard", "planned", "left") or "minutes_fixed" in matches
    return not _is_log(score_table("runs", export, known).guess, is_planned)


def _is_log(runs: Guess, has_planned_times: bool) -> bool:
    """A list of operations may have starts, ends and pieces too, but most have yet to be made."""
    if "shift" in runs.keys or read_heading(runs.export.title).has("log"):
        return True
    if "start" not in runs.columns or "good" not in runs.columns:
        return False
    good = runs.profile("good")
    made = sum(times for cell, times in good.counts.items() if number_of(cell))
    if good.heading.has("good", "done") and made > MOST * len(good.cells):
        return True
    is_timed = runs.profile("start").is_timed or "time" in runs.columns["start"].value
    return is_timed and not has_planned_times and not runs.profile("start").heading.has("planned")


def _order_book(export: Export, known: Known) -> Guess | None:
    """The export as an order book with a row an order. It may do without products."""
    barred: set[tuple[str, str]] = set()
    if outline := reshaping.filled(export):  # The first row of each group stands for its order.
        heads = outline.reading["fill_down"]
        export = reshaping.filtered(export, {heads[0]: {"not": [""]}})
        barred = _for_no_column(set(export.profiles) - set(heads))
    guess = score_table("orders", export, known, barred).guess
    if outline and guess.unsure_columns == ["order"] and guess.header("order") == heads[0]:
        match = Match(guess.profile("order"), LIKELY, "it heads each group of rows")
        guess.columns["order"] = column_choice(guess, "order", match)
    return guess if _is_book(guess) else None


def _is_book(guess: Guess) -> bool:
    return not (set(guess.missing) - {"product"} or repeated_share(guess, "order"))


def _for_no_column(headers: set[str]) -> set[tuple[str, str]]:
    """Bars these headers from every column of `orders`."""
    return set(pairs([*(column.name for column in TABLES["orders"].columns), "status"], headers))


def _with_book(rows: Export, order: str, book: Guess, known: Known) -> OperationList:
    if rows is book.export:  # Each order has one operation.
        where = book.source.get("where")
        return OperationList(reshaping.filtered(rows, where) if where else rows, order, book, False)
    matches = score_table("routings", rows, known).matches
    of_orders = used_headers(book.source) if rows.parts == book.export.parts else []
    matches = {n: match for n, match in matches.items() if match.profile.header not in of_orders}
    rows, doubts = _open_operations(rows, matches, of_orders)
    return OperationList(rows, order, book, True, doubts)


def _from_columns(book: Guess) -> OperationList | None:
    """The operations of a book that has a column of times for each machine."""
    spare = (book.export.profiles[header] for header in book.left_over)
    times = [p for p in spare if p.numbers and p.heading.unit in MINUTES_IN]
    times = [p for p in times if not p.heading.has("setup", "total", "run", "cycle", "wait")]
    if len(times) < 2 or len({profile.heading.unit for profile in times}) > 1:
        return None
    rows = reshaping.as_operations(book.export, book.profile("order"), times)
    doubt = "Each column of times is taken as a step on that machine, from left to right."
    return OperationList(rows, book.header("order"), book, True, [doubt]) if rows else None


def _link(rows: Export, book: Guess) -> tuple[int, str] | None:
    """The number of the book's orders that the rows name, and the header under which they do."""
    names = book.profile("order")
    shared = [
        (len(profile.names & names.names), profile.header)
        for profile in rows.profiles.values()
        if names.is_distinctive or profile.heading.has("order")
        if len(profile.names & names.names) > min(len(profile.names), len(names.names)) / 2
    ]
    return max(shared, key=lambda pair: pair[0], default=None)


def _with_own_book(export: Export, known: Known) -> OperationList | None:
    """A list in which every operation repeats its order's quantity and dates."""
    matches = score_table("routings", export, known).matches
    order = score_table("orders", export, known).matches.get("order")
    if not order or order.confidence < LIKELY:
        order = _false_step(export, known)
    quantity = matches.get("quantity") or matches.get("open_quantity")
    if not order or order.profile.unique == 1:
        return None
    if "product" in matches and varies_within(matches["product"].profile, order.profile):
        return None
    name, doubts = order.profile.header, []
    rows, closed = _open_operations(export, matches)
    if quantity and varies_within(quantity.profile, order.profile):
        doubts.append(f"{quantity.profile.header!r} differs within an order. The largest counts.")
        rows = reshaping.with_largest(rows, quantity.profile, order.profile) or rows
    of_steps = {m.profile.header for n, m in matches.items() if n in ("done", "status", "machine")}
    same = {h for h, p in rows.profiles.items() if not varies_within(p, rows.profiles[name])}
    barred = _for_no_column(set(rows.profiles) - same | of_steps)
    barred |= {("order", header) for header in rows.profiles if header != name}
    wide = score_table("orders", rows, known, barred).guess
    used = [header for header in used_headers(wide.source) if header not in of_steps]
    if not (once := reshaping.distinct(rows, [name, *used])):
        return None
    book = score_table("orders", once, known, barred).guess
    book.columns["order"] = column_choice(
        book, "order", Match(once.profiles[name], order.score, order.reason)
    )
    if "quantity" in book.missing:
        doubt = "No quantity was found, so each order is taken as one piece."
        book.constants["quantity"] = Choice("1", "no column gives it", 0.7, doubt)
    return OperationList(rows, name, book, False, closed + doubts) if _is_book(book) else None


def _false_step(export: Export, known: Known) -> Match | None:
    """A column whose header says step, but whose cells name orders."""
    matches = match_columns("routings", export, known)
    if "step" in dict(false_matches("routings", matches)):
        return Match(matches["step"].profile, LIKELY, "its values behave like order numbers")
    return None


def _open_operations(
    export: Export, matches: dict[str, Match], barred: Sequence[str] = ()
) -> tuple[Export, list[str]]:
    """Without the operations that are complete, and the doubt about that."""
    if not (choice := open_rows(export, matches, barred)):
        return export, []
    return reshaping.filtered(export, choice.value), [choice.doubt] if choice.doubt else []
