"""Finds the bill of materials, stock, open purchases and item master among a plant's exports.

Their columns are much like an order book's, so each needs evidence beyond those.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from shopwright.intake.onboarding.column_matches import is_named
from shopwright.intake.onboarding.cross_references import products_made
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import LIKELY, Choice, Guess
from shopwright.intake.onboarding.headings import spaced
from shopwright.intake.onboarding.order_routings import joined_to_book
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.reshaping import filtered, join_on
from shopwright.intake.onboarding.row_patterns import varies_within
from shopwright.intake.onboarding.table_scores import score_table
from shopwright.model.wording import listed
from shopwright.tables.schema import key

_PER_PIECE = re.compile(r"/|\b(per|each|je|pro|par|por|unit|usage)\b")
_NO_DAYS = re.compile(r"\b(w(ee)?ks?|wochen?|semaines?|semanas?|months?|monate?|h(ou)?rs?)\b")


def with_material(
    guesses: list[Guess],
    exports: Sequence[Export],
    own: Collection[Guess],
    present: Collection[str],
) -> list[Guess]:
    """With those at the tables of material, which take the place of mistaken order books.

    The exports of the `own` guesses hold orders with their operations, and nothing else.
    """
    made = products_made(guesses)
    barred = {g.export.parts for g in guesses if g in own or g.table in ("runs", "power")}
    free = [export for export in exports if export.parts not in barred]
    books = [guess for guess in guesses if guess.table == "orders"]
    books.sort(key=lambda book: (book not in own, -_share(book.profile("product"), made)))
    bills = [bill for export in free if (bill := _bill(export, books))]
    for bill in (bill for bill in bills if "for_order" in bill.columns):
        _until_taken(bill, exports, own)
    components = frozenset().union(*(bill.profile("component").names for bill in bills))
    found = list(bills)
    for export in (e for e in free if all(e.parts != bill.export.parts for bill in bills)):
        receipts = _receipts(export, books, components, made)
        found += [receipts] if receipts else _of_items(export, components)
    for guess in found if not bills and "bom" not in present else ():
        guess.doubts.append("It has no effect until a bill of materials says what takes its items.")
    if "stock" not in {*present, *(guess.table for guess in found)}:
        for guess in (guess for guess in found if guess.table == "receipts"):
            guess.doubts.append("No file gives stock, so what has come must stay in this one.")
    taken = {guess.export.parts for guess in found}
    certain = {guess.export.parts for guess in found if guess.table in ("bom", "receipts")}

    def stays(guess: Guess) -> bool:
        mistaken = guess.table == "orders" and guess.export.parts in certain
        return not (mistaken or (guess.export.parts in taken and guess.unsure_columns))

    return [*filter(stays, guesses), *found]


def _share(profile: Profile, names: frozenset[str]) -> float:
    """How many of its names are among these."""
    return len(profile.names & names) / max(len(profile.names), 1)


def _says(export: Export, *meanings: str) -> bool:
    return any(profile.heading.has(*meanings) for profile in export.profiles.values())


def _is_sound(guess: Guess) -> bool:
    return not (guess.missing or guess.unsure_columns)


def _order_column(export: Export, books: Sequence[Guess]) -> tuple[Profile, Guess] | None:
    """The column that names the orders of another export, and that book."""
    for book in (book for book in books if book.export.parts != export.parts):
        for profile in export.profiles.values():
            telling = profile.is_distinctive or profile.heading.has("order")
            if telling and _share(profile, book.profile("order").names) >= 0.5:
                return profile, book
    return None


def _bill(export: Export, books: Sequence[Guess]) -> Guess | None:
    """By product, or else each order's own requirements."""
    if not (is_named(export, "bom") or _says(export, "component")):
        return None
    guess = score_table("bom", export, {}).guess
    if found := _order_column(export, books):
        return _requirements(export, *found)
    if not _is_sound(guess) or "for_order" in guess.columns:
        return None
    if guess.profile("product").names <= guess.profile("component").names:
        guess.contradict("Every product is a component too, so the items would form a cycle.")
    return guess


def _requirements(export: Export, order: Profile, book: Guess) -> Guess | None:
    """A column that is the same on all the rows of an order, beside one that is not, is no item."""
    fixed = [h for h, each in export.profiles.items() if not varies_within(each, order)]
    products = book.profile("product").names
    barred = {("component", h) for h in fixed if _share(export.profiles[h], products) > 0.9}
    barred |= {(name, header) for name in ("product", "for_order") for header in export.profiles}
    guess = score_table("bom", export, {}, {*barred, ("component", order.header)}).guess
    guess.columns["for_order"] = Choice({"column": order.header}, "it names the book's orders")
    if not _is_sound(guess):
        return None
    guess.export = joined_to_book(export, order.header, book)
    guess.reason = "it has a component and a quantity for single orders"
    guess.confidence = min(each.confidence for each in guess.columns.values())
    if strays := sorted(order.names - book.profile("order").names):
        guess.doubts.append(f"The rows of {listed(strays, 3)} are left out: the book lacks them.")
    choice, header = guess.columns["quantity_each"], guess.header("quantity_each")
    if not (_PER_PIECE.search(spaced(header)) or "per" in choice.value):
        pieces = book.header("quantity" if "quantity" in book.columns else "open_quantity")
        doubt = f"{header!r} is taken as what the whole order needs, and not one piece."
        guess.columns["quantity_each"] = replace(
            choice, value=choice.value | {"per": pieces}, doubt=f"{choice.doubt} {doubt}".strip()
        )
        if key(pieces) in export.sheet.headers:
            guess.contradict(
                f"Both files have {pieces!r}. Give this one another name in `renamed`."
            )
    return guess


def _until_taken(bill: Guess, exports: Sequence[Export], own: Collection[Guess]) -> None:
    """A complete operation has left the routings, so the next would take its components again."""
    steps = next((g for g in own if g.table == "routings" and "for_order" in g.columns), None)
    if steps is None:
        return
    rows = next((export for export in exports if export.parts == steps.export.parts), None)
    order, step = steps.header("for_order"), "step" in steps.columns and steps.header("step")
    if not (rows and step and {order, step} <= rows.profiles.keys() and "step" in bill.columns):
        bill.doubts.append("What an order has taken must leave this file, or it is needed again.")
        return
    where = {
        header: rule
        for header, rule in steps.source.get("where", {}).items()
        if header in rows.profiles
    }
    theirs, also = filtered(rows, where) if where else rows, {bill.header("step"): step}
    ours = bill.export, bill.profile("for_order")
    bill.export = join_on(*ours, theirs, rows.profiles[order], "drop", also)
    bill.doubts.append(
        "Only the rows of open operations count: the others have had their material."
    )


def _receipts(
    export: Export, books: Sequence[Guess], components: frozenset[str], made: frozenset[str]
) -> Guess | None:
    """A customer's purchase orders are for what is made here, and so stay the order book."""
    order = _order_column(export, books)
    guess = score_table("receipts", export, {}).guess
    if not _is_sound(guess) or _share(items := guess.profile("item"), made) > 0.5:
        return None
    is_titled, has_supplier = is_named(export, "receipts"), _says(export, "supplier")
    if _share(items, components) >= 0.5:
        if not (is_titled or has_supplier or (made and not is_named(export, "stock"))):
            return None
        guess.reason += ", and its items are components that are not made here"
    elif not (has_supplier and (is_titled or made)):
        return None
    if order:
        reason = f"it names the orders of {order[1].export.name}"
        guess.columns["for_order"] = Choice({"column": order[0].header}, reason, 0.9)
    guess.confidence = max(guess.confidence, LIKELY)
    return guess


def _of_items(export: Export, components: frozenset[str]) -> Iterator[Guess]:
    """An item master may hold the stock too."""
    stock = score_table("stock", export, {}).guess
    if _is_sound(stock) and (
        is_named(export, "stock") or stock.profile("quantity").heading.has("held")
    ):
        yield stock
    items = score_table("items", export, {}).guess
    rules = items.columns.keys() & {"lead_days", "safety_stock"}
    if not (_is_sound(items) and any(items.columns[name].confidence >= LIKELY for name in rules)):
        return
    if not (_share(items.profile("item"), components) or _says(export, "supplier", "safety")):
        return
    if "lead_days" in items.columns:
        header = items.header("lead_days")
        items.doubts.append(f"{header!r} is read as calendar days.")
        if _NO_DAYS.search(spaced(header)):
            items.contradict(
                "Its header names another unit. Convert it in a `select`.", "lead_days"
            )
    if items.profile("item").unique < 1:
        items.contradict("Some items have several rows. Keep one supplier for each, with `where`.")
    yield items
