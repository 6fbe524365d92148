"""How messages offer and list names, and spell a date."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from difflib import get_close_matches

_COMPARED = 200
"""Characters of a name. The time to compare grows with their square."""


def nearest(name: str, known: Iterable[str], alike: float = 0.6) -> str | None:
    """The known name that is most like this one, whatever their case, if any is so `alike`."""
    by_case = {each.casefold()[:_COMPARED]: each for each in known}
    near = get_close_matches(name.casefold()[:_COMPARED], by_case, n=1, cutoff=alike)
    return by_case[near[0]] if near else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known name, with a space before it, or nothing."""
    near = nearest(name, known)
    return "" if near is None else f" Did you mean {near!r}?"


def offer(name: str, known: Collection[str]) -> str:
    """As `suggest`, and where no name is near, all of them."""
    return suggest(name, known) or f" Use one of {', '.join(known)}."


def date_and_time(moment: datetime) -> str:
    return f"{moment:%a %d %b %Y, %H:%M}"


def listed(names: Sequence[str], most: int = 8) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")
