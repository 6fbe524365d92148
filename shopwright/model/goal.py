"""What a plan is to achieve, as people write it: objectives and lengths of time."""

import re
from collections.abc import Iterable
from decimal import Decimal
from math import isfinite

from shopwright.model.errors import BadInput
from shopwright.model.objectives import BY_NAME, MOST_SUMS
from shopwright.model.wording import suggest

MINUTES_IN = {
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), 1 / 60_000),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("d", "day", "days"), 1440.0),
    **dict.fromkeys(("w", "week", "weeks"), 10080.0),
}
_AMOUNT = r"((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)"
_PART = re.compile(rf"{_AMOUNT}\s*([a-z]+)\s*")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_LONGEST = 100
_LARGEST_FACTOR = 1_000_000


def parse_objectives(text: str | Iterable[str]) -> tuple[str, ...]:
    """The levels of `tardiness+30*changeover,flow_time`, or of a list, the most important first.

    A weighted sum keeps its terms in their order, without spaces and with each factor in front.
    """
    parts = text.split(",") if isinstance(text, str) else text
    spelt = [str(part).strip().lower() for part in parts]
    levels = tuple(dict.fromkeys(_level(each) for each in spelt if each))
    if not levels:
        raise BadInput(f"No objective is named. Choose from {', '.join(BY_NAME)}.")
    if sum(level not in BY_NAME for level in levels) > MOST_SUMS:
        raise BadInput(f"At most {MOST_SUMS} objectives may be weighted sums. Leave some out.")
    return levels


def _level(text: str) -> str:
    if not re.search(r"[+*]", text):
        return _name(text)
    terms = [_term(term.strip(), text) for term in text.split("+")]
    names = [name for _, name in terms]
    for name in names:
        if BY_NAME[name].maximised:
            raise BadInput(
                f"{text!r} adds {name}, of which more is better, to a sum of which less is. "
                f"Give {name} a level of its own, after a comma."
            )
        if names.count(name) > 1:
            raise BadInput(f"{text!r} has {name} twice. Give it once, with one factor.")
    return "+".join(factor + name for factor, name in terms)


def _term(term: str, level: str) -> tuple[str, str]:
    """The factor with its `*`, if it has one, and the objective."""
    parts = [part.strip() for part in term.split("*")]
    factors = [part for part in parts if re.fullmatch(_AMOUNT, part)]
    names = [part for part in parts if part not in factors]
    if len(names) != 1 or len(factors) > 1 or not re.fullmatch(r"[a-z][\w\s-]*", names[0]):
        raise BadInput(
            f"{level!r} is not a weighted sum. Join objectives with +, each with a factor above 0 "
            "or with none: tardiness+30*changeover. Write a fraction with a point, as 0.5."
        )
    if factors and not 1 / _LARGEST_FACTOR <= float(factors[0]) <= _LARGEST_FACTOR:
        raise BadInput(
            f"{level!r} has the factor {factors[0]}. Give one from {1 / _LARGEST_FACTOR:f} to "
            f"{_LARGEST_FACTOR:,}, or leave {names[0]} out."
        )
    return "".join(f"{Decimal(factor):f}*" for factor in factors), _name(names[0])


def _name(text: str) -> str:
    name = re.sub(r"[\s-]+", "_", text)
    if name not in BY_NAME:
        raise BadInput(
            f"{name!r} is not an objective.{suggest(name, BY_NAME)} "
            f"Choose from {', '.join(BY_NAME)}."
        )
    return name


def parse_minutes(text: str | float) -> float:
    """The minutes in `27h`, `1d 6h`, `90 s` or `1:30` (hours first). A bare number is minutes."""
    spelt = str(text).strip().lower()
    minutes = _minutes(spelt) if 0 < len(spelt) <= _LONGEST else None
    if minutes is None or not isfinite(minutes):
        raise BadInput(
            f"{text!r} is not a length of time. Write minutes (90), or use a unit (27h, 2d, 1h30m)."
        )
    return minutes


def _minutes(text: str) -> float | None:
    if re.fullmatch(_AMOUNT, text):
        return float(text)
    if clock := _CLOCK.fullmatch(text):
        return float(clock[1]) * 60 + float(clock[2]) + float(clock[3] or 0) / 60
    parts = _PART.findall(text)
    if _PART.sub("", text) or any(unit not in MINUTES_IN for _, unit in parts):
        return None
    return sum(float(amount) * MINUTES_IN[unit] for amount, unit in parts)
