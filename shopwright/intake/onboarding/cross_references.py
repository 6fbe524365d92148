"""Settles the guesses beside each other: which are rivals, and which name each other's rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shopwright.intake.onboarding.derived_columns import CALENDAR
from shopwright.intake.onboarding.guess import Choice, Guess
from shopwright.intake.onboarding.vocabulary import traits
from shopwright.model.wording import listed

RATES = ("routings", "master")


def without_rivals(guesses: list[Guess], read: Sequence[Guess]) -> list[Guess]:
    """Of guesses that cannot both stand, the better. It names the other in a doubt.

    A rival of what a source has `read` stays, with a doubt, since the planner may mean to switch.
    """
    made = products_made(guesses)

    def rank(guess: Guess) -> tuple[bool, int, float, int]:
        books = [other for other in guesses if guess.table == other.table == "orders"]
        fulfils = sum(_fulfils(guess, other) for other in books)
        return _is_made(guess, made), fulfils, guess.confidence, len(guess.columns)

    kept = list(read)
    for guess in sorted((g for g in guesses if g not in read), key=rank, reverse=True):
        peers = [other for other in kept if other.table == guess.table]
        clashes = ((peer, why) for peer in peers if (why := _clash(peer, guess, made)))
        better, why = next(clashes, (None, ""))
        if better and better not in read:
            better.rivals.append(guess.export)
            better.doubts.append(f"{guess.export.name} is not used as {guess.table}: {why}.")
            continue
        if better:
            guess.repeats_a_source = True
            if _is_made(better, made) and not _is_made(guess, made):
                guess.contradict(f"It is not taken as orders: {why}.")
            else:
                guess.doubts.append(
                    f"{better.export.name} holds {guess.table} too, and is in use. If this file is "
                    "to take its place, match the columns, and remove that source."
                )
        elif peers and guess.table == "orders":
            guess.doubts.append(
                f"These orders are added to those of {peers[0].export.name}. If one file holds the "
                "work orders for the other's demand, the work is counted twice."
            )
        kept.append(guess)
    return [guess for guess in guesses if guess in kept]


def _clash(kept: Guess, other: Guess, made: frozenset[str]) -> str:
    """Why the other guess cannot stand beside the kept one, or nothing."""
    key = traits(other.table).key
    if _is_made(kept, made) and not _is_made(other, made):
        return "its products have no rates, so it may list purchases or materials"
    if other.table == "orders" and _fulfils(kept, other):
        return f"{kept.export.name} names its orders, and seems to hold the work for them"
    if other.unsure_columns or other.table == "tariff":
        return f"{kept.export.name} fits better"
    if key and not kept.profile(key).names.isdisjoint(other.profile(key).names):
        return f"{kept.export.name} has the same names"
    return ""


def products_made(guesses: Sequence[Guess]) -> frozenset[str]:
    sources = (guess for guess in guesses if guess.table in (*RATES, "runs"))
    return frozenset().union(*(guess.profile("product").names for guess in sources))


def _is_made(guess: Guess, made: frozenset[str]) -> bool:
    """Whether it is an order book of which a fair share of the products have rates."""
    products = guess.profile("product").names if guess.table == "orders" else frozenset()
    return len(products & made) > min(len(products), len(made)) / 5


def _fulfils(book: Guess, demand: Guess) -> bool:
    """Whether a book names the other's orders in a spare column, and has the same products."""
    orders, spare = demand.profile("order"), [book.export.profiles[h] for h in book.left_over]
    alike = book.profile("product").shares(demand.profile("product").names) > 0.5
    named = orders.is_distinctive and any(p.shares(orders.names) > 0.5 for p in spare)
    return book is not demand and alike and named


def link_changeovers(guesses: Sequence[Guess]) -> None:
    """Gives a changeover table its machine by its title, and the routings their families."""
    rates = [guess for guess in guesses if guess.table in RATES]
    machines = frozenset().union(*(guess.profile("machine").names for guess in rates))
    for table in (guess for guess in guesses if guess.table == "changeovers"):
        title = " " + re.sub("[_/]", " ", table.export.title) + " "
        named = [name for name in machines if f" {name} " in title]
        if len(named) == 1 and "machine" not in table.columns:
            doubt = f"These changeovers are taken to be those of {named[0]} alone."
            table.constants["machine"] = Choice(named[0], "its title names it", 0.7, doubt)
        families = table.profile("from").names | table.profile("to").names
        for guess in rates:
            _link_families(guess, table, families)


def _link_families(rates: Guess, changeovers: Guess, families: frozenset[str]) -> None:
    given = rates.profile("family" if "family" in rates.columns else "product")
    if not given.names.isdisjoint(families):
        return
    for profile in (rates.export.profiles[header] for header in rates.left_over):
        if profile.shares(families) > 0.5:
            reason = f"its names are those of {changeovers.export.name}"
            rates.columns["family"] = Choice({"column": profile.header}, reason, 0.8)
            return
    changeovers.doubts.append(
        f"{rates.export.name} has none of its families, so none applies there."
    )


def link_calendars(guesses: list[Guess]) -> None:
    """Shifts count only for the machines that name their calendar."""
    machines = [guess for guess in guesses if guess.table == "machines"]
    tables = [guess for guess in guesses if guess.table == "shifts"]
    if tables and all("calendar" in shifts.columns for shifts in tables):
        calendars = frozenset().union(*(shifts.profile("calendar").names for shifts in tables))
        for guess in (guess for guess in machines if "calendar" in guess.columns):
            _without_shifts_is_always_open(guess, calendars)
    for shifts in tables:
        if "calendar" in shifts.constants:
            for guess in machines:
                guess.columns.pop("calendar", None)
                doubt = "Every machine is taken to work all the shifts."
                guess.constants["calendar"] = Choice(CALENDAR, "no column gives it", 0.7, doubt)
        if not any("calendar" in guess.columns | guess.constants for guess in machines):
            shifts.doubts.append("They count only for `machines` that name them as `calendar`.")


def _without_shifts_is_always_open(machines: Guess, calendars: frozenset[str]) -> None:
    """A calendar such as `24x7` often has no rows."""
    if absent := sorted(machines.profile("calendar").names - calendars):
        choice = machines.columns["calendar"]
        doubt = f"{listed(absent)} has no shifts, and is taken to mean round the clock."
        how = choice.value | {"values": dict.fromkeys(absent, "")}
        machines.columns["calendar"] = replace(choice, value=how, doubt=doubt)
