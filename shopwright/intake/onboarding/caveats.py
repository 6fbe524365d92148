"""What a guess assumes in reading its files, and what it may have overlooked in them."""

from collections.abc import Iterator

from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import Guess
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.profiles import Profile
from shopwright.tables.schema import key

_PIECES = {"ea", "each", "pc", "pcs", "pce", "st", "stk"}


def caveats(guess: Guess) -> Iterator[str]:
    yield from _of_reading(guess.export.selected_from or guess.export)
    for header in guess.left_over:
        if caveat := _of_left_over(guess, guess.export.profiles[header]):
            yield f"{header!r} is not used. {caveat}"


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
    heading = profile.heading
    if guess.table == "orders":
        if "due" not in guess.columns and profile.is_dated:
            return "It may be `due`, which no other column gives."
        if len(profile.names) > 1 and not _PIECES.isdisjoint(map(str.lower, profile.names)):
            return "It holds several units, and every quantity is read as pieces."
    elif guess.table in ("routings", "master") and "minutes_each" in guess.columns:
        if heading.unit in ("s", "min", "h") and (profile.numbers or profile.is_clock):
            return "It holds lengths of time, which the plan will not count."
        shared = heading.has("cavities") or (heading.has("lot") and heading.has("size", "quantity"))
        if shared and profile.is_whole and "per" not in guess.columns["minutes_each"].value:
            return "If so many pieces are made in one cycle, `minutes_each` needs it as `per`."
    return ""
