"""How well an export would serve as one table."""

from dataclasses import dataclass
from statistics import fmean

from shopwright.intake.onboarding.column_matches import (
    Known,
    Match,
    has_column,
    is_named,
    match_by_cells,
    match_columns,
)
from shopwright.intake.onboarding.derived_columns import complete
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import LIKELY, Guess
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.vocabulary import traits
from shopwright.tables.schema import TABLES

ROUTING = ("product", "step", "machine", "mode")
TITLE, LACK, MISFIT = 1.2, 1.2, 2.5
"""In matched columns: what a fitting name adds, and a missing column or a wrong shape costs."""


@dataclass(frozen=True)
class Scored:
    guess: Guess
    matches: dict[str, Match]
    score: float
    """About the number of columns that the table explains. It ranks the tables of one export."""

    @property
    def is_usable(self) -> bool:
        return not self.guess.missing and self.guess.confidence >= LIKELY


def score_table(table: str, export: Export, known: Known) -> Scored:
    matches = match_columns(table, export, known)
    guess = Guess(table, export)
    complete(guess, matches)
    open_columns = guess.missing + ["due"] * (table == "orders" and "due" not in guess.columns)
    if more := match_by_cells(table, open_columns, export, matches):
        guess, matches = Guess(table, export), matches | more
        complete(guess, matches)
    named = is_named(export, table)
    given = guess.columns | ({"start": guess.keys["shift"]} if "shift" in guess.keys else {})
    required = [c.name for c in TABLES[table].columns if c.required]
    found = [name for name in required if name in given]
    sureness = fmean([given[name].confidence for name in found] + [0] * len(guess.missing) or [0])
    misfit = _is_misfit(guess, named)
    guess.confidence = (sureness + (1 - sureness) * 0.4 * named) * (0.5 if misfit else 1)
    guess.reason = (
        f"it has {', '.join(found) or 'none of its columns'}" + named * ", and its name fits"
    )
    explained = sum(each.confidence for each in (guess.columns | guess.keys).values())
    score = explained + TITLE * named - LACK * len(guess.missing) - MISFIT * misfit
    return Scored(guess, matches, score)


def _is_misfit(guess: Guess, named: bool) -> bool:
    """Whether the rows are of another sort than the table's, whatever columns they share."""
    if read_heading(guess.export.title).has("stock") and not named:
        return True
    if any(has_column(guess.export, name) for name in traits(guess.table).never):
        return True
    match guess.table:
        case "routings":
            return repeated_share(guess, *ROUTING) > 0.2
        case "runs":  # An order book with planned times names each order once, and counts nothing.
            counted = "scrap" in guess.columns or (
                "good" in guess.columns and read_heading(guess.header("good")).has("good", "done")
            )
            return "order" in guess.columns and not (
                repeated_share(guess, "order") or counted or named
            )
        case "power" if "time" in guess.columns:
            timed = guess.export.profiles[guess.header("time")].is_timed
            return not (timed or "time" in guess.columns["time"].value)
        case "downtime":  # Any two times would do for it, and a wrong guess would stop the plant.
            headings = [profile.heading for profile in guess.export.profiles.values()]
            return not (named or any(each.has("down", "holiday") for each in headings))
    return False


def repeated_share(guess: Guess, *columns: str) -> float:
    """The share of the rows that repeat an earlier one in the mapped ones of these columns."""
    cells = [guess.export.profiles[guess.header(c)].cells for c in columns if c in guess.columns]
    rows = [row for row in zip(*cells, strict=True) if any(cell != "" for cell in row)]
    return 1 - len(set(rows)) / len(rows) if rows else 0
