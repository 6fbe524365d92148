"""Which column of an export plays which role in a table, by its header and by its cells."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.vocabulary import role, traits
from shopwright.tables.schema import SUPPLIES, TABLES, Column, Kind, key

LEAST = 0.44
"""A weaker match is none."""
BY_CELLS = 0.45
"""The confidence in a column whose header is unknown, but whose cells would do."""
OVERLAP = 0.4
"""What it adds to have the same identifiers as another file."""
START_CLOCK, END_CLOCK = "start clock", "end clock"
_BY_OTHER_FILES = ("work_centre",)
"""A header never settles these. `Work centre` most often names the machine itself."""
_HELPERS = {
    **dict.fromkeys(("total", "done", "quantity", "open_quantity"), Kind.WHOLE),
    **dict.fromkeys(("cavities", "base", "delivered"), Kind.NUMBER),
    **dict.fromkeys((START_CLOCK, END_CLOCK), Kind.TIME_OF_DAY),
    "day": Kind.TIME,
    "lasts": Kind.MINUTES,
}
_CONTENTS = {
    Kind.WHOLE: "whole numbers",
    Kind.NUMBER: "numbers",
    Kind.MINUTES: "lengths of time",
    Kind.TIME: "times",
    Kind.TIME_OF_DAY: "times of day",
    Kind.FLAG: "yes or no",
    Kind.DAYS: "weekdays",
}

Known = Mapping[str, Mapping[str, frozenset[str]]]
"""By `order`, `product`, `machine` and `tool`: the identifiers that each export has."""


@dataclass(frozen=True)
class Match:
    profile: Profile
    score: float
    reason: str
    rival: str = ""
    """A header that is left over, and would do as well."""

    @property
    def confidence(self) -> float:
        return min(self.score, 1)


def match_columns(
    table: str, export: Export, known: Known, barred: Collection[tuple[str, str]] = ()
) -> dict[str, Match]:
    """The match of each column of the table, or helper. The best pairs are made first.

    A header serves once, and never as a column for which `barred` has that column and it.
    """
    columns = [column for column in TABLES[table].columns if column.name not in _BY_OTHER_FILES]
    columns += [Column(name, _HELPERS.get(name, Kind.TEXT)) for name in traits(table).helpers]
    if table in ("runs", "downtime", "power", "tariff"):
        columns += [Column(name, Kind.TIME_OF_DAY) for name in (START_CLOCK, END_CLOCK)]
    named = is_named(export, table)
    pairs = [
        (column.name, match)
        for column in columns
        for profile in export.profiles.values()
        if (column.name, profile.header) not in barred
        if (match := _match(table, column, profile, _others(known, column, export), named))
    ]
    matches: dict[str, Match] = {}
    for name, match in sorted(pairs, key=lambda pair: -pair[1].score):
        if name not in matches and all(match.profile is not m.profile for m in matches.values()):
            matches[name] = match
    taken = [match.profile for match in matches.values()]
    for name, other in reversed(pairs):
        if name in matches and other.profile not in taken and other.score >= matches[name].score:
            matches[name] = replace(matches[name], rival=other.profile.header)
    return matches


def match_by_cells(
    table: str,
    names: list[str],
    export: Export,
    made: dict[str, Match],
    barred: Collection[tuple[str, str]],
) -> dict[str, Match]:
    """For these columns, the first free ones whose headers are unknown but whose cells would do."""
    taken = [match.profile for match in made.values()]
    free = [profile for profile in export.profiles.values() if profile not in taken]
    matches = {}
    for column in (column for column in TABLES[table].columns if column.name in names):
        timed = [p for p in free if column.kind is Kind.MINUTES and _has_only_a_unit(p)]
        for profile in timed + [p for p in free if not p.heading.is_understood]:
            worded = column.kind is not Kind.TEXT or not (profile.numbers or profile.is_flag)
            allowed = (column.name, profile.header) not in barred
            if allowed and worded and profile.filled > 0.8 and _suits(table, column, profile) == 1:
                reason = f"only because it holds {_CONTENTS.get(column.kind, 'names')}"
                matches[column.name] = Match(profile, BY_CELLS, reason)
                free.remove(profile)
                break
    return matches


def _has_only_a_unit(profile: Profile) -> bool:
    """Whether a unit of time is all that is understood of its header."""
    return [word for word in profile.heading.words if word - {"id"}] == [{"span"}]


def is_named(export: Export, table: str) -> bool:
    """Whether the name of its sheet or file fits the table."""
    title = export.title
    return read_heading(title).has(*traits(table).titles) or key(title).strip("/") == table


def has_column(export: Export, name: str) -> bool:
    """Whether a header surely names this column of a log."""
    column = next(c for t in ("runs", "power") for c in TABLES[t].columns if c.name == name)
    return any(
        profile.heading.fits(role("runs", name)) > 0.6 and _suits("runs", column, profile) > 0.6
        for profile in export.profiles.values()
    )


def _others(known: Known, column: Column, export: Export) -> dict[str, frozenset[str]]:
    everywhere = known.get("tool" if column.name == "tools" else column.name, {})
    return {name: names for name, names in everywhere.items() if name != export.name}


def _match(
    table: str, column: Column, profile: Profile, others: Mapping[str, frozenset[str]], named: bool
) -> Match | None:
    name = column.name.removesuffix(" clock")
    if name == "start" and table == "power":
        name = "time"
    exact = key(profile.header) == key(name) and column.name not in traits(table).helpers
    said = 1.0 if exact else profile.heading.fits(role(table, name, named))
    if name == "price" and profile.heading.unit.endswith("Wh") and "/" in profile.heading.unit:
        said = max(said, 0.9)
    if not (said or others):
        return None
    suits = _suits(table, column, profile)
    contents = _CONTENTS.get(column.kind, "names")
    if column.name == traits(table).key and profile.unique == 1:
        contents = "names that stand once each"
    score, reason = said * suits, f"by its header, and it holds {contents}"
    if exact and not profile.numbers:
        score = max(score, 0.5)
    shared = {other: profile.shares(names) for other, names in others.items()}
    best = max(shared, key=shared.__getitem__, default="")
    if suits and profile.is_distinctive and shared.get(best, 0) >= 0.5:
        by = "by its header, and" if said >= LEAST else "because"
        score = max(score, 0.3) + OVERLAP * shared[best]
        reason = f"{by} {len(profile.names & others[best])} of its names are also in {best}"
    return Match(profile, score, reason) if score >= LEAST else None


def _suits(table: str, column: Column, profile: Profile) -> float:
    """From 0 to 1, how well the cells would do for the column."""
    if not profile.counts:
        return 0 if column.required else 0.5
    full = 0.7 if column.needs_value and profile.filled < 0.5 else 1
    return full * _of_kind(table, column, profile)


def _of_kind(table: str, column: Column, profile: Profile) -> float:
    numbers, heading = bool(profile.numbers), profile.heading
    uncertain = column.uncertain and any("@" in str(cell) for cell in profile.sample)
    weighed = column.name.startswith("load_") or table in ("bom", *SUPPLIES)
    if heading.unit == "kg" and not weighed:
        return 0
    if column.name == "skills" and numbers:
        return 0
    match column.kind:
        case Kind.WHOLE:
            return 1 if profile.is_whole and not heading.unit else 0.6 * numbers
        case Kind.NUMBER:
            return numbers or uncertain
        case Kind.MINUTES:
            return (numbers and any(profile.numbers)) or profile.is_clock or uncertain
        case Kind.TIME:
            if profile.is_dated or uncertain:
                return 1
            return 0.95 if profile.numeric_dates else 0.6 * (numbers and profile.typical >= 1)
        case Kind.TIME_OF_DAY:
            return profile.is_clock or (numbers and 0 < profile.typical < 1)
        case Kind.FLAG:
            return profile.is_flag
        case Kind.DAYS:
            return profile.is_weekdays
    if not profile.is_name or (column.name in ("operation", "kind") and numbers):
        return 0
    if column.name == traits(table).key and profile.unique < 0.9:
        return 0.7 if table == "orders" else 0
    return 0.9 if 0 < profile.typical < 100 else 1
