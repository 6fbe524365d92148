"""What a guess assumes in reading its files, and what it may have overlooked in them."""

from collections.abc import Iterator

from shopwright.intake.onboarding.column_matches import has_column
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import SURE, Guess
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.open_rows import FEW_VALUES
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.row_patterns import is_part_of, varies_within
from shopwright.tables.mapping.limit_columns import as_limit
from shopwright.tables.mapping.statuses import means_closed
from shopwright.tables.schema import TABLES, key

MOST_MACHINES = 20
"""Larger figures beside a machine are no count of it."""
_PIECES = {"ea", "each", "pc", "pcs", "pce", "st", "stk", "stück", "pz", "szt", "un", "pieces"}


def caveats(guess: Guess) -> Iterator[str]:
    export = guess.export.selected_from or guess.export
    yield from _of_reading(export)
    is_own = "for_order" in guess.columns
    is_rate = guess.table in ("routings", "master") and "product" in guess.columns
    if is_rate and not is_own and has_column(export, "order"):
        yield "Its rows belong to single orders, but are read as holding for all of a product."
    of_book = guess.export.sheet.joined if is_own else ()
    for header in (each.header for each in guess.spare if key(each.header) not in of_book):
        if caveat := _of_left_over(guess, guess.export.profiles[header]):
            yield f"{header!r} is not used. {caveat}"
        elif limit := as_limit(TABLES[guess.table], guess.export.sheet, header, guess.given):
            yield limit[0].upper() + limit[1:]  # Under `ignore`, a run would only note it.


def _of_reading(export: Export) -> Iterator[str]:
    renamed = export.reading.get("renamed", {})
    for old, new in renamed.items():
        yield f"{old!r} in some files is taken to be {new!r} in the others."
    shared = {*export.sheet.headers, *map(key, renamed)}
    odd = {k: h for part in export.parts for k, h in part.sheet.headers.items() if k not in shared}
    if telling := [repr(header) for header in odd.values() if read_heading(header).is_understood]:
        yield f"Only some of its files have {', '.join(telling)}. See `renamed` and `default`."
    for header in export.reading.get("fill_down", ()):
        yield f"An empty cell in {header!r} is taken to repeat the one above it."


def _of_left_over(guess: Guess, profile: Profile) -> str:
    """What a column that is not used may mean for the plan, or nothing."""
    match guess.table:
        case "orders":
            return _beside_orders(guess, profile)
        case "routings" | "master" if guess.time_column in guess.columns:
            return _beside_rates(guess, profile)
        case "bom" if profile.is_dated or profile.heading.has("version", "status"):
            return "It may mark rows that no longer hold, but all add up. Keep some with `where`."
        case "bom" if profile.heading.has("scrap") and any(profile.numbers):
            return "The components' quantities get no allowance for scrap."
        case "stock" if profile.heading.has("status") and len(profile.counts) > 1:
            return "It may mark stock that cannot be used, but all rows add up."
        case "shifts" if profile.is_clock:
            return "If it is a break, give that as `break_start` and `break_end`."
        case "shifts" if profile.heading.has("break"):
            return "A break counts only with its times, as `break_start` and `break_end`."
        case "shifts" if profile.is_dated:
            return "The shifts hold in every week, unless it is `valid_from` or `valid_until`."
        case "machines" if profile.numbers and any(number != 1 for number in profile.numbers):
            few = "count" not in guess.columns and max(profile.numbers) <= MOST_MACHINES
            if few or profile.heading.has("rate", "lot", "count"):
                return "To count, it must be mapped as `count`, `load_capacity` or `speed_factor`."
    return ""


def _beside_orders(guess: Guess, profile: Profile) -> str:
    if profile.is_dated and "due" not in guess.columns:
        return "It may be `due`, which no other column gives."
    closed = [name for name in sorted(profile.names) if means_closed(name)]
    if closed and len(profile.names) <= FEW_VALUES:
        return f"Its orders are planned even where it says {closed[0]!r}."
    made = profile.heading.has("done", "good") and any(profile.numbers)
    is_untracked = guess.columns.keys().isdisjoint(("done", "open_quantity"))
    if made and is_untracked:
        return "It may be `done`. As it is, all pieces are planned."
    if _is_mixed_flag(profile):
        return "It marks some orders and not others, but all are planned."
    counts = profile.is_whole and not profile.heading.has("position", "mass", "price", "priority")
    pieces = guess.profile("quantity") if "quantity" in guess.columns else None
    if counts and is_untracked and pieces and is_part_of(profile, pieces):
        return "It may be `done` or `open_quantity`. As it is, all pieces are planned."
    past = profile.heading.has("start", "planned", "received")
    if profile.is_dated and guess.columns["due"].confidence < SURE and not past:
        return f"It may be `due`, in the place of {guess.header('due')!r}."
    others = sorted(name for name in profile.names if name.lower().rstrip(".") not in _PIECES)
    if others and (len(others) < len(profile.names) or profile.heading.has("measure")):
        return f"It holds units such as {others[0]!r}, and every quantity is read as pieces."
    orders = guess.profile("order").names if "order" in guess.columns else frozenset()
    if profile.is_distinctive and profile.filled < 1 and profile.shares(orders) > 0.5:
        return "It names other orders of this book, but none waits without `after` or `feeds`."
    return ""


def _is_mixed_flag(profile: Profile) -> bool:
    """Whether it says yes of some rows only. Ones and zeros are too often plain figures."""
    return (
        profile.is_flag and not profile.numbers and (len(profile.counts) > 1 or profile.filled < 1)
    )


def _beside_rates(guess: Guess, profile: Profile) -> str:
    heading = profile.heading
    timed = heading.unit in ("s", "min", "h") or heading.has("span", "setup", "wait", "weekdays")
    if timed and (any(profile.numbers) or profile.is_clock):
        return "It holds lengths of time, which the plan will not count."
    marks = heading.has("status") and len(profile.counts) > 1 and not heading.has("order")
    if marks or _is_mixed_flag(profile):
        return "It may mark rows that no longer hold, but all are read."
    is_version = heading.has("version") and "product" in guess.columns
    if is_version and varies_within(profile, guess.profile("product")):
        return "A product has several, and all their steps are planned. Keep one with `where`."
    shared = heading.has("cavities") or (heading.has("lot") and heading.has("size", "quantity"))
    is_base = heading.has("quantity") and {1} != set(profile.numbers) <= {1, 10, 100, 1000}
    if (shared or is_base) and profile.is_whole and "per" not in guess.mapping(guess.time_column):
        return "If so many pieces are made in one cycle, `minutes_each` needs it as `per`."
    return ""
