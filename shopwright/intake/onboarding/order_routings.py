"""Reads the operations of single orders as routings, with their progress.

Where orders have routes of their own, or times for their whole quantity, an order's name serves as
its product. No order is then given the operations of another.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from shopwright.intake.onboarding import reshaping
from shopwright.intake.onboarding.column_matches import Known
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import LIKELY, Choice, Guess
from shopwright.intake.onboarding.operation_lists import OperationList, operation_lists
from shopwright.intake.onboarding.profiles import Profile, number_of
from shopwright.intake.onboarding.row_patterns import growth_with
from shopwright.intake.onboarding.table_choice import reshaped
from shopwright.intake.onboarding.table_scores import Scored, score_table
from shopwright.model.goal import MINUTES_IN
from shopwright.model.wording import listed
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import key

SHORTEST_LOT, LONGEST_LOT = 15, 40 * 60
"""The minutes of a typical lot's operation, for where nothing else tells a lot's from a piece's."""
OWN_ROUTE = "each order has operations of its own"
_GROWS = "since it grows with the quantity"
ENOUGH_ROWS = 6
"""From so many rows, the times of different parts on one machine are evidence too."""


def guess_order_routings(
    exports: Sequence[Export], known: Known, rates: Sequence[Guess]
) -> list[Guess]:
    """The orders, routings and progress of a list of orders' operations, or nothing.

    A single time beside each order does not outrank `rates` that other exports give.
    """
    for found in operation_lists(exports, known):
        has_others = any(guess.export.parts != found.rows.parts for guess in rates)
        has_routes = found.rows.profiles[found.order].unique < 1
        if (has_routes or not has_others) and (guesses := _guesses(found, has_routes, known)):
            if guesses[0].columns["product"].reason == OWN_ROUTE:
                _link_logs([guess for guess in rates if guess.table == "runs"])
            return guesses
    return []


def _link_logs(logs: Sequence[Guess]) -> None:
    """A log counts towards an order only if it names the same product."""
    for log in logs:
        if "order" in log.columns:
            _name_products_by_order(log, log.header("order"))
        else:
            log.doubts.append("It names no orders, so it cannot count towards their operations.")


def _guesses(found: OperationList, has_routes: bool, known: Known) -> list[Guess]:
    rows, book = found.rows, found.book
    barred = {(name, found.order) for name in ("step", "product", "machine")}
    step = score_table("routings", rows, known, barred).matches.get("step")
    if has_routes and not (step and step.profile.numbers):
        rows = reshaping.with_step_numbers(rows, rows.profiles[found.order], None) or rows
    scored = score_table("routings", rows, known, barred)
    routings = scored.guess
    if set(routings.missing) - {"product"}:
        return []
    routings.doubts = list(found.doubts)
    if found.needs_join:
        routings.export = _joined_to_book(rows, found.order, book)
        routings.doubts += _without_an_order(rows.profiles[found.order], book)
    evidence = _evidence_of_lots(routings, book)
    is_tracked = has_routes and not scored.matches.keys().isdisjoint(("done", "status"))
    if not (evidence or is_tracked or found.needs_join) and _agrees_by_product(routings, found):
        if not has_routes:
            return []
        pooled = reshaped(score_table("routings", rows, known, barred), (), known).guess
        return [book, pooled]
    if evidence:
        _divide_by_quantity(routings, book, evidence)
    _name_products_by_order(routings, found.order)
    _name_products_by_order(book, book.header("order"))
    routings.reason = "it has a machine and a time for each operation of an order"
    routings.doubts.append(
        "These are the operations of single orders, and each order gets its own route. For that, "
        f"`product` is the order's name: {found.order!r} here, and "
        f"{book.header('order')!r} in the order book."
    )
    counts_from_zero = has_routes and "quantity" in book.columns
    return [book, routings, *(_progress(scored, found.order) if counts_from_zero else ())]


def _joined_to_book(rows: Export, order: str, book: Guess) -> Export:
    where = book.keys.get("where")
    theirs = reshaping.filtered(book.export, where.value) if where else book.export
    return reshaping.join_on(rows, rows.profiles[order], theirs, book.profile("order"), "drop")


def _without_an_order(orders: Profile, book: Guess) -> list[str]:
    strays = sorted(orders.names - book.profile("order").names)
    doubt = f"The operations of {listed(strays, 3)} are left out: {book.export.name} lacks them."
    return [doubt] if strays else []


def _from_book(routings: Guess, book: Guess, *columns: str) -> Profile | None:
    """The first of these columns that the book has, as it stands beside the operations."""
    keys = [key(book.header(column)) for column in columns if column in book.columns]
    profiles = {key(header): profile for header, profile in routings.export.profiles.items()}
    return profiles.get(keys[0]) if keys else None


def _evidence_of_lots(routings: Guess, book: Guess) -> str:
    """Why the times are those of whole orders. Empty if they are those of pieces."""
    how, time = routings.columns["minutes_each"].value, routings.profile("minutes_each")
    quantity = _from_book(routings, book, "quantity", "open_quantity")
    per_piece = time.heading.has("each", "cycle", "rate") or "per" in how
    if per_piece or not quantity or not time.numbers:
        return ""
    if time.heading.has("left", "total"):
        return "as its header says"
    machine, part = routings.profile("machine"), _from_book(routings, book, "product")
    growth = growth_with(time, quantity, machine, part) if part else None
    if growth is not None:
        return _GROWS if growth > 0.5 else ""
    unit = MINUTES_IN.get(how.get("unit", ""), 1)
    if unit * time.typical < SHORTEST_LOT:
        return ""
    if len(time.cells) >= ENOUGH_ROWS and (growth_with(time, quantity, machine) or 0) > 0.5:
        return _GROWS
    figures = zip(map(number_of, time.cells), map(number_of, quantity.cells), strict=True)
    minutes = median([unit * each * count for each, count in figures if each and count] or [0])
    return f"or a typical one would be {minutes / 60:,.0f} hours" if minutes > LONGEST_LOT else ""


def _divide_by_quantity(routings: Guess, book: Guess, evidence: str) -> None:
    time, choice = routings.profile("minutes_each"), routings.columns["minutes_each"]
    columns = ["quantity", "open_quantity"]
    if time.heading.has("left"):  # What is done has been taken off these times already.
        columns.reverse()
        book.columns.pop("done", None)
    quantity = _from_book(routings, book, *columns)
    how = choice.value | ({"per": quantity.header} if quantity else {})
    doubt = f"{time.header!r} is taken as the time of the order's whole quantity, {evidence}."
    if not time.heading.unit and "unit_from" not in how:
        doubt += f" It states no unit, and is read as {how.get('unit', 'min')}."
    if time.filled < 1:
        how, doubt = how | {"default": "0"}, f"{doubt} An empty cell is read as 0."
    routings.columns["minutes_each"] = replace(choice, value=how, doubt=doubt)


def _agrees_by_product(routings: Guess, found: OperationList) -> bool:
    """Whether all orders of each product have the very same operations."""
    if "product" not in routings.columns or routings.columns["product"].confidence < LIKELY:
        return False
    profiles = [routings.export.profiles[found.order], *map(routings.profile, routings.columns)]
    routes: dict[tuple[str, str], set[tuple[str, ...]]] = {}
    products = routings.profile("product").cells
    for product, order, *row in zip(products, *(p.cells for p in profiles), strict=True):
        routes.setdefault((as_text(product), order), set()).add(tuple(map(as_text, row)))
    distinct = {frozenset(rows) for rows in routes.values()}
    return len(distinct) == len({product for product, _ in routes})


def _name_products_by_order(guess: Guess, order: str) -> None:
    others = {name: choice for name, choice in guess.columns.items() if name != "product"}
    own = Choice({"column": order}, OWN_ROUTE)
    guess.columns = {"product": own} | others
    guess.confidence = max(guess.confidence, LIKELY)


def _progress(scored: Scored, order: str) -> list[Guess]:
    routings, done = scored.guess, scored.matches.get("done")
    if not done or done.confidence < LIKELY or "step" not in routings.columns:
        return []
    if routings.profile("minutes_each").heading.has("left"):
        return []
    columns = {
        "order": Choice({"column": order}, "as in the routings"),
        "step": routings.columns["step"],
        "done": Choice(
            {"column": done.profile.header, "default": "0"}, done.reason, done.confidence
        ),
    }
    reason = "it has the pieces that each operation has made"
    return [Guess("progress", routings.export, done.confidence, reason, columns)]
