"""Guesses which table each of a plant's exports is, and which of its columns is which."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from shopwright.intake.onboarding import reshaping
from shopwright.intake.onboarding.caveats import caveats
from shopwright.intake.onboarding.cell_formats import add_source_formats, proved_date_orders
from shopwright.intake.onboarding.column_matches import Known, has_column
from shopwright.intake.onboarding.cross_references import (
    RATES,
    link_calendars,
    link_changeovers,
    without_rivals,
)
from shopwright.intake.onboarding.data_checks import check_against_data
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import CONTRADICTED, DOUBTED, LIKELY, Guess, used_headers
from shopwright.intake.onboarding.material_tables import with_material
from shopwright.intake.onboarding.operator_links import link_operators
from shopwright.intake.onboarding.order_details import add_order_details
from shopwright.intake.onboarding.order_routings import guess_order_routings
from shopwright.intake.onboarding.questions import Interview
from shopwright.intake.onboarding.sheet_samples import Part
from shopwright.intake.onboarding.table_choice import (
    best_table,
    choose_table,
    listed_in,
    reshaped,
    with_named_steps,
)
from shopwright.intake.onboarding.table_scores import ROUTING, Scored, repeated_share, score_table
from shopwright.intake.onboarding.work_centres import link_machines
from shopwright.intake.onboarding.work_under_way import link_work_under_way
from shopwright.tables.schema import SUPPLIES, TABLES

FAINT = 0.45
"""With less confidence, an export is not even said to resemble a table."""
MOST_JOINS, MOST_SHAPES = 2, 20
_NAMES = ("order", "product", "machine", "tool")
_LISTED_IN = {"tools": "tools", "calendar": "shifts", "operator_skill": "operators"}
"""The columns whose names must stand in another table."""
_LOGS = ("runs", "power", "tariff")


def guess_tables(
    exports: Sequence[Export],
    present: Collection[str] = (),
    in_use: Collection[Part] = (),
    interview: Interview | None = None,
) -> list[Guess]:
    """A guess for each export that resembles a table, and more where one holds several tables.

    A guess that still has `missing` columns cannot be used. `present` names the tables that the
    plant has from elsewhere, and `in_use` the sheets that its sources read. The `interview` is
    asked what the files cannot tell.
    """
    known, interview = identifiers(exports), interview or Interview()
    best = [choose_table(export, exports, known) for export in exports]
    guesses = _usable(best)
    rates = [guess for guess in guesses if guess.table in (*RATES, "runs")]
    own = guess_order_routings(exports, known, rates, interview)
    taken = {guess.export.parts for guess in own}
    guesses = own + [guess for guess in guesses if guess.export.parts not in taken]

    def has(*tables: str) -> bool:
        return not {*present, *(guess.table for guess in guesses)}.isdisjoint(tables)

    pairs = [(export, each.guess) for export, each in zip(exports, best, strict=True)]
    counters = [e for e, guess in pairs if guess.table == "runs" and guess.export is not e]
    guesses += _usable(score_table("power", export, known) for export in counters)
    lists = [e for e, guess in pairs if not (guess.table in _LOGS and guess.confidence >= FAINT)]
    guesses += [] if has(*RATES) else _rates_within(lists, known)
    guesses = with_material(guesses, exports, own, present)
    supplies = {guess.export.parts for guess in guesses if guess.table in ("bom", *SUPPLIES)}
    lists = [export for export in lists if export.parts not in supplies]
    guesses += [] if has("orders") else _orders_within(lists, known)
    read = [g for g in guesses if g.table in present and g.export.parts[0] in in_use]
    guesses = [
        _as_master(g, known, logged=has("runs")) if g.table in RATES and g not in own else g
        for g in without_rivals(guesses, read)
    ]
    guesses += [] if has("tools") else _implied(guesses, "tools", "tools", known)
    if has("shifts") and not has("machines"):
        guesses += _implied(guesses, "machine", "machines", known)
    for column, table in _LISTED_IN.items():
        for guess in (guess for guess in guesses if column in guess.columns and not has(table)):
            header = guess.columns.pop(column).value["column"]
            guess.doubts.append(f"{header!r} is not used, since no file lists the {table}.")
    link_calendars(guesses)
    link_changeovers(guesses)
    link_operators(guesses)
    link_machines(guesses, known, interview)
    link_work_under_way(guesses)
    for book in (guess for guess in guesses if guess.table == "orders"):
        add_order_details(book, interview)
    taken = {guess.export.parts for guess in guesses}
    partial = (each.guess for each in best if each.guess.missing and each.guess.confidence >= FAINT)
    guesses += [guess for guess in partial if guess.export.parts not in taken]
    _finish(guesses, exports)
    return sorted(guesses, key=lambda guess: list(TABLES).index(guess.table))


def guess_columns(table: str, export: Export, exports: Sequence[Export]) -> Guess:
    """The columns of an export that the user says is this table."""
    known = identifiers(exports)
    guess = reshaped(score_table(table, export, known), exports, known).guess
    _finish([guess], exports)
    return guess


def identifiers(exports: Sequence[Export]) -> Known:
    """The names that each export surely holds, by its headers alone."""
    known: dict[str, dict[str, frozenset[str]]] = defaultdict(dict)
    for export in exports:
        for column, match in best_table(export, {}).matches.items():
            if column.removesuffix("s") in _NAMES and match.confidence >= LIKELY:
                known[column.removesuffix("s")][export.name] = match.profile.names
    return known


def _usable(scored: Iterable[Scored]) -> list[Guess]:
    return [each.guess for each in scored if each.is_usable]


def _rates_within(lists: Sequence[Export], known: Known) -> list[Guess]:
    """Rates that stand in the order book, or are spread over lists of items, tools and machines."""

    def shapes() -> Iterator[list[Export]]:
        wider = [e for e in lists if has_column(e, "product") or has_column(e, "order")]
        yield (wider := [with_named_steps(export) or export for export in wider])
        for _ in range(MOST_JOINS):
            joins = (reshaping.joined(each, lists, single=False) for each in wider[:MOST_SHAPES])
            yield (wider := [export for each in joins for export in each])

    for exports in shapes():
        usable = _usable(score_table("master", export, known) for export in exports)
        usable = [guess for guess in usable if guess.columns["minutes_each"].confidence >= LIKELY]
        if best := max(usable, key=lambda guess: guess.confidence, default=None):
            fuller = reshaped(score_table("routings", best.export, known), (), known)
            is_whole = fuller.is_usable and not repeated_share(fuller.guess, *ROUTING)
            return [fuller.guess if is_whole else best]
    return []


def _orders_within(lists: Sequence[Export], known: Known) -> list[Guess]:
    """Orders that stand in a sheet which fits another table better, such as one of rates."""
    scored = (score_table("orders", e, known) for e in lists if has_column(e, "order"))
    return _usable(reshaped(each, (), known) for each in scored)[:1]


def _as_master(guess: Guess, known: Known, *, logged: bool) -> Guess:
    """Rates are master data where a log can correct them, unless that would lose a column."""
    master = score_table("master", guess.export, known).guess
    loses_nothing = master.columns.keys() >= guess.columns.keys() - {"operation"}
    if loses_nothing and (logged or repeated_share(guess, *ROUTING)):
        reason = guess.reason + "; the log will correct these rates" * logged
        return replace(guess, table="master", reason=reason, columns=master.columns)
    if logged:
        guess.doubts.append("These rates outrank the log's. As `master` they would not.")
    return guess


def _implied(guesses: list[Guess], column: str, table: str, known: Known) -> list[Guess]:
    """The list of machines or tools that the rates imply."""
    rates = [guess for guess in guesses if guess.table in RATES and column in guess.columns]
    rates = rates or [
        guess for guess in guesses if guess.table == "runs" and column in guess.columns
    ]
    found = listed_in(rates[0], column, table, known) if len(rates) == 1 else None
    return [found] if found else []


def _finish(guesses: Sequence[Guess], exports: Sequence[Export]) -> None:
    """Adds the formats and the doubts. A guess with an open question is no longer sure."""
    for guess in guesses:
        twins = (other for other in guesses if other.export is guess.export)
        guess.settled.update(header for other in twins for header in used_headers(other.source))
        guess.doubts += caveats(guess)
        others = (export for export in exports if export.parts != guess.export.parts)
        orders = proved_date_orders(p for each in others for p in each.profiles.values())
        add_source_formats(guess, orders)
    check_against_data(guesses)
    for guess in (guess for guess in guesses if guess.questions):
        guess.confidence = min(guess.confidence, CONTRADICTED if guess.unsure_columns else DOUBTED)
