"""Reads the operations of single orders as routings with `for_order`, and their progress."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from shopwright.intake.onboarding import reshaping
from shopwright.intake.onboarding.column_matches import Known
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import LIKELY, Choice, Guess
from shopwright.intake.onboarding.operation_lists import OperationList, operation_lists
from shopwright.intake.onboarding.profiles import Profile, number_of
from shopwright.intake.onboarding.questions import Interview, Question
from shopwright.intake.onboarding.row_patterns import growth_with
from shopwright.intake.onboarding.table_choice import reshaped
from shopwright.intake.onboarding.table_scores import score_table
from shopwright.intake.onboarding.work_under_way import guess_progress
from shopwright.model.goal import MINUTES_IN
from shopwright.model.wording import listed
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import key

SHORTEST_LOT, LONGEST_LOT = 15, 40 * 60
"""The minutes of a typical lot's operation, for where nothing else tells a lot's from a piece's."""
NO_PRODUCTS = "no column surely names the products"
_GROWS = "since it grows with the quantity"
ENOUGH_ROWS = 6
"""From so many rows, the times of different parts on one machine are evidence too."""


def guess_order_routings(
    exports: Sequence[Export], known: Known, rates: Sequence[Guess], interview: Interview
) -> list[Guess]:
    """The orders, routings and progress of a list of orders' operations, or nothing.

    A single time beside each order does not outrank `rates` that other exports give.
    """
    for found in operation_lists(exports, known):
        has_others = any(guess.export.parts != found.rows.parts for guess in rates)
        has_routes = found.rows.profiles[found.order].unique < 1
        if has_others and not has_routes:
            continue
        if guesses := _guesses(found, has_routes, known, interview):
            if "for_order" in guesses[1].columns:
                _link_logs([guess for guess in rates if guess.table == "runs"], guesses[0])
            return guesses
    return []


def _link_logs(logs: Sequence[Guess], book: Guess) -> None:
    """A log counts towards an order only if it names the same product."""
    for log in logs:
        if "order" not in log.columns:
            log.doubts.append("It names no orders, so it cannot count towards their operations.")
        elif not _has_products(book):
            log.columns["product"] = Choice(log.mapping("order"), "as in the order book")


def _guesses(
    found: OperationList, has_routes: bool, known: Known, interview: Interview
) -> list[Guess]:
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
        routings.export = joined_to_book(rows, found.order, book)
        routings.doubts += _without_an_order(rows.profiles[found.order], book)
    evidence = _evidence_of_lots(routings, book)
    is_tracked = has_routes and not scored.matches.keys().isdisjoint(("done", "status"))
    if not (evidence or is_tracked or found.needs_join) and _agrees_by_product(routings, found):
        if not has_routes:
            return []
        pooled = reshaped(score_table("routings", rows, known, barred), (), known).guess
        return [book, pooled]
    _settle_times(routings, book, evidence, interview)
    _give_to_orders(routings, found.order, book)
    routings.reason = "it has a machine and a time for each operation of an order"
    counts_from_zero = has_routes and "quantity" in book.columns
    return [book, routings, *(guess_progress(routings, scored.matches) if counts_from_zero else ())]


def joined_to_book(rows: Export, order: str, book: Guess) -> Export:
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
    if _is_per_piece(routings) or not quantity:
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


def _settle_times(routings: Guess, book: Guess, evidence: str, interview: Interview) -> None:
    """Makes the times those of whole orders, if the evidence or the planner says so."""
    time, choice = routings.profile("minutes_each"), routings.columns["minutes_each"]
    whole = _from_book(routings, book, "quantity")
    if _is_per_piece(routings) or not (whole or _from_book(routings, book, "open_quantity")):
        return
    options = {"order": "the whole order", "piece": "one piece"}
    text = f"Is {time.header!r} the time of the whole order, or of one piece?"
    text += f" It looks like the order's, {evidence}." if evidence else ""
    answer, doubt = interview.ask(
        Question("times", text, "order" if evidence else "piece", options)
    )
    how = choice.value
    if not time.heading.unit and "unit" in how:
        doubt = f"{doubt} {time.header!r} states no unit. It is read as {how['unit']}.".strip()
    if choice.confidence < LIKELY:
        doubt = f"{time.header!r} may not be the time of the work. {doubt}".strip()
    how = how | ({"default": "0"} if time.filled < 1 and answer == "order" else {})
    name, is_net = "minutes_each", time.heading.has("left")
    if answer == "order" and whole and not is_net:
        name = "minutes_total"
    elif answer == "order" and (pieces := _from_book(routings, book, "open_quantity", "quantity")):
        how |= {"per": pieces.header}
        if is_net:  # What is done has been taken off these times already.
            book.columns.pop("done", None)
    del routings.columns["minutes_each"]
    routings.columns[name] = replace(choice, value=how, doubt=doubt)


def _is_per_piece(routings: Guess) -> bool:
    time = routings.profile("minutes_each")
    is_said = time.heading.has("each", "cycle", "rate") or "per" in routings.mapping("minutes_each")
    return is_said or not time.numbers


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


def _give_to_orders(routings: Guess, order: str, book: Guess) -> None:
    """Each row is for its order, and has that order's product."""
    if _is_nameless(book):
        book.columns["product"] = Choice(book.mapping("order"), NO_PRODUCTS)
    product = _from_book(routings, book, "product") if _has_products(book) else None
    quantity = _from_book(routings, book, "quantity")
    routings.order_quantity = quantity.header if quantity else ""
    routings.columns.pop("product", None)
    routings.columns = {
        "for_order": Choice({"column": order}, "each order has operations of its own"),
        "product": Choice({"column": product.header if product else order}, "as in the order book"),
    } | routings.columns
    for guess in (book, routings):
        guess.confidence = max(guess.confidence, LIKELY)


def _is_nameless(book: Guess) -> bool:
    """Whether some orders have no product that can be relied on."""
    is_sure = "product" in book.columns and book.columns["product"].confidence >= LIKELY
    return not is_sure or book.profile("product").filled < 1


def _has_products(book: Guess) -> bool:
    return book.columns["product"].reason != NO_PRODUCTS
