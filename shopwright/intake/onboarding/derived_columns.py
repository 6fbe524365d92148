"""Works out the columns that an export gives only by way of others."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from shopwright.intake.onboarding import cell_formats, row_patterns, vocabulary
from shopwright.intake.onboarding.column_matches import END_CLOCK, START_CLOCK, Match
from shopwright.intake.onboarding.guess import Choice, Guess
from shopwright.intake.onboarding.headings import folded, read_heading
from shopwright.intake.onboarding.open_rows import open_rows
from shopwright.intake.onboarding.profiles import Profile, number_of
from shopwright.tables.mapping.statuses import means_closed
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import RUN_KINDS, TABLES, Kind

Matches = dict[str, Match]
CALENDAR = "plant"


def fill_in(guess: Guess, matches: Matches) -> None:
    """Gives the guess its columns: those that are matched, and those that follow from others."""
    for column in TABLES[guess.table].columns:
        if column.name in matches:
            guess.columns[column.name] = column_choice(guess, column.name, matches[column.name])
    for step in _STEPS.get(guess.table, ()):
        step(guess, matches)
    order = [column.name for column in TABLES[guess.table].columns]
    guess.columns = {name: guess.columns[name] for name in order if name in guess.columns}


def column_choice(guess: Guess, name: str, match: Match, doubt: str = "", **keys: Any) -> Choice:
    """The mapping of one column, with all that is open about it."""
    column = next(column for column in TABLES[guess.table].columns if column.name == name)
    how, open_point = cell_formats.column_mapping(column, match.profile)
    if column.kind is Kind.MINUTES and (units := _units_beside(guess, match.profile)):
        how, open_point = {"column": match.profile.header, "unit_from": units}, ""
    weak = f"{match.profile.header!r} may not be `{name}`." if match.confidence < 0.6 else ""
    if match.rival:
        weak = (
            f"{match.profile.header!r} is taken as `{name}`, but {match.rival!r} would do as well."
        )
    doubts = " ".join(filter(None, (weak, doubt, open_point)))
    return Choice(how | keys, match.reason, match.confidence, doubts)


def _units_beside(guess: Guess, profile: Profile) -> str:
    """The header of the units of a column of numbers: the next to its right that holds none."""
    profiles = list(guess.export.profiles.values())
    right = profiles[profiles.index(profile) + 1 :] if profile in profiles else []
    reach = right[:1] if profile.heading.unit else right
    beside = next((each for each in reach if not each.numbers), None)
    return beside.header if beside and profile.numbers and beside.is_units else ""


def _extend(guess: Guess, name: str, reason: str, **keys: Any) -> None:
    old = guess.columns[name]
    guess.columns[name] = replace(old, value=old.value | keys, reason=f"{old.reason}; {reason}")


def _open_orders(guess: Guess, matches: Matches) -> None:
    if "open_quantity" in matches:
        guess.columns.pop("done", None)
    if "due" in matches and row_patterns.is_scheduled_end(matches["due"]):
        doubt = f"{guess.header('due')!r} is taken as `due`, but may be an old schedule's end."
        guess.columns["due"] = column_choice(guess, "due", matches["due"], doubt)
    if "deadline" in matches and "due" not in matches:
        doubt = f"{guess.header('deadline')!r} is taken as a due date, which may be missed."
        guess.columns["due"] = column_choice(guess, "due", matches["deadline"], doubt)
        del guess.columns["deadline"]
    if "order" in matches and matches["order"].profile.unique < 0.9:
        guess.doubts.append(
            f"{guess.header('order')!r} repeats, but each order needs its own name."
        )


def _status(guess: Guess, matches: Matches) -> None:
    if choice := open_rows(guess.export, matches):
        guess.keys["where"] = choice


def _days_worked(guess: Guess, matches: Matches) -> None:
    if "status" in matches:
        profile = matches["status"].profile
        if void := [t for t in profile.texts if means_closed(t) or vocabulary.is_worked(folded(t))]:
            doubt = f"Rows whose {profile.header!r} is {' or '.join(void)} are left out."
            guess.keys["where"] = Choice(
                {profile.header: {"not": void}}, "by its cells", 0.7, doubt
            )


def _fixed_time(guess: Guess, matches: Matches) -> None:
    """A bare duration beside a duration a piece is the lot's fixed time."""
    each = matches.get("minutes_each")
    if not each or not each.profile.heading.has("each") or "minutes_fixed" in matches:
        return
    taken = [match.profile for match in matches.values()]
    words = tuple(word for word in each.profile.heading.words if "each" not in word)
    for profile in guess.export.profiles.values():
        if (
            profile not in taken
            and profile.heading.words == words
            and (profile.numbers or profile.is_clock)
        ):
            match = Match(profile, 0.7, f"it stands beside {each.profile.header!r}")
            doubt = f"{profile.header!r} is taken as a fixed time for each lot."
            guess.columns["minutes_fixed"] = column_choice(guess, "minutes_fixed", match, doubt)


def _rates(guess: Guess, matches: Matches) -> None:
    name = "minutes_each"
    if name not in matches:
        return
    how, heading = guess.columns[name].value, matches[name].profile.heading
    if heading.has("each") or not how.keys() & {"unit", "unit_from"}:
        return
    divisor = matches.get("cavities") or matches.get("base")
    if divisor and "/" not in how.get("unit", ""):
        _extend(guess, name, "shared by the pieces of a cycle", per=divisor.profile.header)
    elif not heading.has("cycle", "rate"):
        doubt = f"{guess.header(name)!r} is taken as the time of one piece, not of a lot."
        guess.columns[name] = column_choice(guess, name, matches[name], doubt)


def _alternatives(guess: Guess, matches: Matches) -> None:
    if "machine" in matches and (mark := matches["machine"].profile.separator):
        header = guess.header("machine")
        doubt = f"{header!r} holds lists. Any machine of a list is taken to be able to do the work."
        split = guess.export.reading.get("split", {}) | {header: mark}
        guess.keys["split"] = Choice(split, "by its cells", 0.7, doubt)


def _clocks(guess: Guess, matches: Matches) -> None:
    """A date in one column, and its time of day in another."""
    first = "time" if guess.table == "power" else "start"
    day = matches.get("day") or matches.get(first)
    for name, clock in ((first, START_CLOCK), ("end", END_CLOCK)):
        date = matches.get(name, day)
        has_column = any(column.name == name for column in TABLES[guess.table].columns)
        if has_column and date and clock in matches and not date.profile.is_timed:
            shared = name == "end" and name not in matches
            doubt = "An end earlier on the clock than its start is on the next day." * shared
            guess.columns[name] = column_choice(guess, name, date, doubt)
            _extend(guess, name, "with its time of day", time=matches[clock].profile.header)


def _shift(guess: Guess, matches: Matches) -> None:
    if "shift" not in matches or "day" not in matches or {"start", "end"} <= guess.columns.keys():
        return
    day, number = matches["day"].profile, matches["shift"].profile
    if len(number.counts) > cell_formats.MOST_SHIFTS:
        return
    shift = cell_formats.shift_mapping(day, number)
    names = ", ".join(shift.get("names") or sorted(number.texts))
    doubt = f"The shifts {names} are taken to last {shift['hours']} hours each, from 06:00."
    guess.keys["shift"] = Choice(shift, "it has a date and a shift, and no times", 0.8, doubt)
    guess.columns = {n: c for n, c in guess.columns.items() if n not in ("start", "end")}


def _pieces(guess: Guess, matches: Matches) -> None:
    total, scrap = matches.get("total"), matches.get("scrap")
    gross = total and total.profile.heading.has("total")
    if total and "good" not in matches:
        doubt = "" if gross and scrap else f"{total.profile.header!r} is taken as the good pieces."
        guess.columns["good"] = column_choice(guess, "good", total, doubt)
        if gross and scrap:
            _extend(guess, "good", "less the scrap", minus=scrap.profile.header)
    elif total and gross and (not scrap or scrap.confidence < total.confidence):
        guess.columns["scrap"] = column_choice(guess, "scrap", total)
        _extend(guess, "scrap", "less the good pieces", minus=guess.header("good"))
    if "step" in matches:
        guess.columns.pop("operation", None)


def _steps_by_machine(guess: Guess, matches: Matches) -> None:
    """In a log without steps, machines that each make an order's whole quantity are its steps."""
    if guess.columns.keys() & {"step", "operation"} or not guess.columns.keys() >= {
        "order",
        "machine",
        "good",
    }:
        return
    made = defaultdict(list)
    rows = row_patterns.grouped(*map(guess.profile, ("good", "order", "machine")))
    for (order, _), cells in rows.items():
        made[order].append(sum(number_of(cell) or 0 for cell in cells))
    passed = [sums for sums in made.values() if len(sums) > 1 and min(sums) >= 0.9 * max(sums) > 0]
    if len(passed) > len(made) / 2:
        doubt = "Most orders have the same pieces on several machines, so each is taken as a step."
        how = {"column": guess.header("machine")}
        guess.columns["operation"] = Choice(how, "by its cells", 0.7, doubt)


def _kinds(guess: Guess, matches: Matches) -> None:
    """Names each kind of row by its word, and the one that makes most pieces as the run."""
    if "kind" not in matches or "good" not in guess.columns:
        return
    profile, good = matches["kind"].profile, guess.profile("good")
    made = dict.fromkeys(profile.texts, 0.0)
    for cell, pieces in zip(profile.cells, good.cells, strict=True) if len(made) < 10 else ():
        if as_text(cell) in made:
            made[as_text(cell)] += number_of(pieces) or 0
    kinds = {text: vocabulary.kind_of(folded(text)) for text in made}
    if len(made) >= 10 or not {"setup", "down"} & set(kinds.values()):
        del guess.columns["kind"]
        return
    kinds[max(made, key=made.__getitem__)] = "run"
    values = {
        t: k or ("run" if made[t] else "down") for t, k in kinds.items() if t not in RUN_KINDS
    }
    if values:
        spelt = ", ".join(f"{text} is {kind}" for text, kind in values.items())
        doubt = f"In {profile.header!r}, {spelt}."
        guess.columns["kind"] = column_choice(guess, "kind", matches["kind"], doubt, values=values)


def _days_off(guess: Guess, matches: Matches) -> None:
    headings = [
        read_heading(guess.export.title),
        *(p.heading for p in guess.export.profiles.values()),
    ]
    if (
        "day" in matches
        and "start" not in guess.columns
        and any(h.has("holiday", "down") for h in headings)
    ):
        matches = dict.fromkeys(("start", "end"), matches["day"]) | matches
        guess.columns["start"] = column_choice(guess, "start", matches["start"])
    end = matches.get("end")
    if end and not end.profile.is_timed and END_CLOCK not in matches:
        doubt = f"Work stops for the whole of each day in {end.profile.header!r}, up to midnight."
        guess.columns["end"] = column_choice(guess, "end", end, doubt, plus="24h")


def _base_quantity(guess: Guess, matches: Matches) -> None:
    if "base" in matches and "quantity_each" in matches:
        _extend(guess, "quantity_each", "for so many pieces", per=matches["base"].profile.header)


def _still_to_come(guess: Guess, matches: Matches) -> None:
    """What a supplier has delivered is in stock already."""
    if "quantity" not in matches or matches["quantity"].profile.heading.has("left"):
        return
    if delivered := matches.get("delivered"):
        _extend(guess, "quantity", "less what has come", minus=delivered.profile.header)


def _constant(name: str, value: str, doubt: str) -> Callable[[Guess, Matches], None]:
    def supply(guess: Guess, matches: Matches) -> None:
        if name not in matches:
            guess.constants[name] = Choice(value, "no column gives it", 0.7, doubt)

    return supply


_STEPS: dict[str, tuple[Callable[[Guess, Matches], None], ...]] = {
    "orders": (_open_orders, _status),
    "routings": (_rates, _fixed_time, _alternatives),
    "master": (_rates, _alternatives),
    "runs": (_clocks, _shift, _pieces, _steps_by_machine, _kinds),
    "power": (_clocks,),
    "tariff": (_clocks,),
    "downtime": (_clocks, _days_off, _days_worked),
    "bom": (_base_quantity,),
    "receipts": (_still_to_come, _status),
    "tools": (_constant("count", "1", "There is taken to be one of each tool."),),
    "shifts": (
        _constant("calendar", CALENDAR, "All these shifts are taken as one calendar."),
        _constant("days", "Mon-Fri", "The shifts are taken to be worked from Monday to Friday."),
    ),
}
