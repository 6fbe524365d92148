"""How well an export would serve as one table."""

from collections.abc import Collection
from dataclasses import dataclass
from statistics import fmean

from shopwright.intake.onboarding import row_patterns
from shopwright.intake.onboarding.column_matches import (
    BY_CELLS,
    Known,
    Match,
    has_column,
    is_named,
    match_by_cells,
    match_columns,
)
from shopwright.intake.onboarding.derived_columns import fill_in
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import LIKELY, Guess
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.vocabulary import traits
from shopwright.tables.schema import SUPPLIES, TABLES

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


def score_table(
    table: str, export: Export, known: Known, barred: Collection[tuple[str, str]] = ()
) -> Scored:
    """The export's columns as this table's. `barred` has pairs of a column and a header."""
    matches, doubts = _sound_matches(table, export, known, barred)
    guess = Guess(table, export)
    fill_in(guess, matches)
    open_columns = guess.missing + ["due"] * (table == "orders" and "due" not in guess.columns)
    if more := match_by_cells(table, open_columns, export, matches, barred):
        guess, matches = Guess(table, export), matches | more
        fill_in(guess, matches)
    guess.doubts += doubts
    named = is_named(export, table)
    given = guess.columns | ({"start": guess.keys["shift"]} if "shift" in guess.keys else {})
    given |= {"quantity": given["open_quantity"]} if "open_quantity" in given else {}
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


def _sound_matches(
    table: str, export: Export, known: Known, barred: Collection[tuple[str, str]]
) -> tuple[dict[str, Match], list[str]]:
    """The matches of the headers, as corrected by the rows, and the doubts about that."""
    matches = match_columns(table, export, known, barred)
    if false := dict(row_patterns.false_matches(table, matches)):
        barred = {*barred, *((name, matches[name].profile.header) for name in false)}
        step, matches = matches.get("step"), match_columns(table, export, known, barred)
        if step and "step" in false and table == "runs":
            matches.setdefault("order", Match(step.profile, LIKELY, "by its cells"))
    if "due" in matches and row_patterns.is_scheduled_end(matches["due"]):
        others = match_columns(
            table, export, known, {*barred, ("due", matches["due"].profile.header)}
        )
        if "due" in others and others["due"].confidence >= LIKELY:
            matches = others
    if table in ("routings", "master") and "step" not in matches and "product" in matches:
        taken = [match.profile for match in matches.values()]
        if steps := row_patterns.counting_column(export, matches["product"].profile, taken):
            matches["step"] = Match(steps, BY_CELLS, "only because it rises within each product")
    return matches, list(filter(None, false.values()))


def _is_misfit(guess: Guess, named: bool) -> bool:
    """Whether the rows are of another sort than the table's, whatever columns they share."""
    is_material = guess.table in ("bom", *SUPPLIES)
    if read_heading(guess.export.title).has("stock") and not (named or is_material):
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
        case "operators":  # A list of machines may name who runs each.
            skilled = "skills" in guess.columns and guess.profile("skills").heading.has("skill")
            return not (named or skilled)
        case "power" if "time" in guess.columns:
            timed = guess.profile("time").is_timed
            return not (timed or "time" in guess.columns["time"].value)
        case "downtime":  # Any two times would do for it, and a wrong guess would stop the plant.
            headings = [profile.heading for profile in guess.export.profiles.values()]
            return not (named or any(each.has("down", "holiday") for each in headings))
    return False


def repeated_share(guess: Guess, *columns: str) -> float:
    """The share of the rows that repeat an earlier one in the mapped ones of these columns."""
    cells = [guess.profile(c).cells for c in columns if c in guess.columns]
    rows = [row for row in zip(*cells, strict=True) if any(cell != "" for cell in row)]
    return 1 - len(set(rows)) / len(rows) if rows else 0
