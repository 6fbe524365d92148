"""What the rows of an export say about a column, whatever its header promises."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import log
from statistics import fmean

from shopwright.intake.onboarding.column_matches import Match
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.profiles import Profile, number_of
from shopwright.tables.parsing.cells import as_text

SPREAD = 0.02
"""Quantities whose logarithms have a smaller sum of squares are too alike to tell anything."""


def grouped(values: Profile, *by: Profile) -> dict[tuple[str, ...], list[str]]:
    """The filled cells of a column, for each combination of cells in the columns `by`."""
    groups = defaultdict(list)
    for *names, text in zip(*(map(as_text, p.cells) for p in (*by, values)), strict=True):
        if text and all(names):
            groups[tuple(names)].append(text)
    return groups


def varies_within(values: Profile, *by: Profile) -> bool:
    """Whether any rows that agree in the columns `by` differ in this one."""
    return any(len(set(texts)) > 1 for texts in grouped(values, *by).values())


def growth_with(times: Profile, quantities: Profile, *by: Profile) -> float | None:
    """How times grow with quantities among rows of the same work: about 1 for the times of lots,
    and 0 for those of pieces. It is the slope of their logarithms, or None without evidence."""
    groups = defaultdict(list)
    for time, quantity, *work in zip(*(p.cells for p in (times, quantities, *by)), strict=True):
        x, y = number_of(quantity) or 0, number_of(time) or 0
        if x > 0 and y > 0:
            groups[tuple(work)].append((log(x), log(y)))
    squares = products = 0.0
    for pairs in groups.values():
        mean = fmean(x for x, _ in pairs)
        squares += sum((x - mean) ** 2 for x, _ in pairs)
        products += sum((x - mean) * y for x, y in pairs)
    return products / squares if squares > SPREAD else None


def is_part_of(part: Profile, whole: Profile) -> bool:
    """Whether each row's figure lies between 0 and the other's, and some reach either end."""
    figures = zip(map(number_of, part.cells), map(number_of, whole.cells), strict=True)
    shares = [(some or 0) / total for some, total in figures if total]
    return any(shares) and all(0 <= s <= 1.1 for s in shares) and not {0, 1}.isdisjoint(shares)


def counting_column(export: Export, within: Profile, taken: Sequence[Profile]) -> Profile | None:
    """A column with an unknown header whose whole numbers rise within each group, all from the
    same first one, as the numbers of steps do."""
    for profile in export.profiles.values():
        if profile.is_whole and profile not in taken and not profile.heading.is_understood:
            runs = [[number_of(t) or 0 for t in each] for each in grouped(profile, within).values()]
            rising = all(a < b for run in runs for a, b in pairwise(run))
            if rising and len({run[0] for run in runs}) == 1 and max(map(len, runs)) > 1:
                return profile
    return None


def false_matches(table: str, matches: Mapping[str, Match]) -> Iterator[tuple[str, str]]:
    """The columns whose match the rest of the sheet rules out, each with the doubt to raise."""
    if "step" in matches and _names_orders(matches):
        header = matches["step"].profile.header
        yield "step", f"{header!r} is not taken as the step: its values behave like order numbers."
    singles = "quantity" in matches and matches["quantity"].profile.typical <= 1
    for name in () if singles else matches.keys() & {"done", "open_quantity"}:
        ticks = matches[name].profile
        if ticks.is_flag and any(ticks.numbers) and not ticks.heading.has("quantity"):
            yield name, f"{ticks.header!r} holds only ones and zeros, so it is not taken as pieces."
    if table == "orders" and "release" in matches and _is_schedule(matches["release"], "release"):
        yield "release", ""


def _names_orders(matches: Mapping[str, Match]) -> bool:
    """Steps recur among products and differ in their machines. Orders do neither."""
    if "product" not in matches or "machine" not in matches:
        return False
    step, product, machine = (matches[name].profile for name in ("step", "product", "machine"))
    if varies_within(product, step):
        return False
    routes = defaultdict(list)
    for (name, _), machines in grouped(machine, product, step).items():
        routes[name].append(frozenset(machines))
    several = [each for each in routes.values() if len(each) > 1]
    repeating = [each for each in several if len(set(each)) <= len(each) / 2]
    telling = any(len(each) > 2 or len(each[0]) > 1 for each in repeating)
    return telling and len(repeating) >= len(several) / 2


def _is_schedule(match: Match, *words: str) -> bool:
    """Whether a date is a start or an end of the old schedule, with none of these meanings."""
    heading = match.profile.heading
    return heading.has("planned") and heading.has("start", "end") and not heading.has(*words)


def is_scheduled_end(match: Match) -> bool:
    return _is_schedule(match, "due", "delivery", "wanted")
