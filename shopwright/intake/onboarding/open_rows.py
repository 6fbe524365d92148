"""Finds the columns that mark orders or operations as closed, and the filter for the open ones."""

from collections.abc import Collection, Mapping
from contextlib import suppress

from shopwright.intake.onboarding import vocabulary
from shopwright.intake.onboarding.column_matches import Match
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import Choice
from shopwright.intake.onboarding.headings import folded, spaced
from shopwright.intake.onboarding.profiles import Profile
from shopwright.model.wording import listed
from shopwright.tables.mapping.statuses import means_closed
from shopwright.tables.parsing.cells import parse_flag

MOST_STATUSES = 200
FEW_VALUES = 10
"""A column with no more values may be a status, whatever its header."""
_OF_THE_ROW = ("order", "step", "work", "position")


def open_rows(
    export: Export, matches: Mapping[str, Match], barred: Collection[str] = ()
) -> Choice | None:
    """The `where` over the status, and over each other column whose cells close rows."""
    taken = {*barred, *(match.profile.header for match in matches.values())}
    profiles = [matches["status"].profile] if "status" in matches else []
    profiles += [
        profile
        for header, profile in export.profiles.items()
        if header not in taken
        if is_closing_tick(profile) or (is_status(profile) and not profile.heading.is_understood)
    ]
    choices = list(filter(None, map(_status_filter, profiles)))
    where = {header: rule for choice in choices for header, rule in choice.value.items()}
    doubt = " ".join(choice.doubt for choice in choices if choice.doubt)
    return Choice(where, "by its cells", 0.7, doubt) if where else None


def is_closing_tick(profile: Profile) -> bool:
    """Whether it holds yes and no under a header such as `Cancelled` or `Job complete`.

    One such as `Drawing complete` closes no row.
    """
    others = [word for word in profile.heading.words if word.isdisjoint(_OF_THE_ROW)]
    return profile.is_flag and len(others) <= 1 and means_closed(spaced(profile.header))


def is_status(profile: Profile) -> bool:
    """By its header, or by its few values, of which one means closed and one open."""
    names = profile.names if len(profile.counts) <= FEW_VALUES else frozenset()
    both = any(map(means_closed, names)) and any(vocabulary.is_open(folded(n)) for n in names)
    return both or profile.heading.has("status")


def _status_filter(profile: Profile) -> Choice | None:
    """The `where` that leaves out closed rows, and notes the other statuses as seen."""
    texts, header = profile.texts, profile.header
    ticked = is_closing_tick(profile)
    if len(texts) > MOST_STATUSES or not (ticked or is_status(profile)):
        return None
    closed = [text for text in texts if (_is_yes(text) if ticked else means_closed(text))]
    kept = [text for text in texts if text not in closed]
    unknown = [text for text in kept if not (ticked or vocabulary.is_open(folded(text)))]
    doubts = [f"Rows whose {header!r} is {' or '.join(closed)} are left out."] if closed else []
    if unknown:
        doubts.append(f"Rows whose {header!r} is {listed(unknown)} are planned as open.")
    rule = ({"not": closed} if closed else {}) | {"seen": kept}
    return Choice({header: rule}, "by its cells", 0.7, " ".join(doubts))


def _is_yes(text: str) -> bool:
    with suppress(ValueError):
        return parse_flag(text)
    return False
