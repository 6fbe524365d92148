"""What a plan is to achieve, as people write it: objectives and lengths of time."""

import re
from collections.abc import Iterable
from math import isfinite

from shopwright.model.errors import BadInput
from shopwright.model.objectives import BY_NAME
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


def parse_objectives(text: str | Iterable[str]) -> tuple[str, ...]:
    """The objectives of `tardiness,energy`, or of a list of names, in lexicographic order."""
    parts = text.split(",") if isinstance(text, str) else text
    names = [re.sub(r"[\s-]+", "_", str(part).strip().lower()) for part in parts]
    names = [name for name in names if name]
    choices = f"Choose from {', '.join(BY_NAME)}."
    if not names:
        raise BadInput(f"No objective is named. {choices}")
    for name in names:
        if name not in BY_NAME:
            raise BadInput(f"{name!r} is not an objective.{suggest(name, BY_NAME)} {choices}")
    return tuple(dict.fromkeys(names))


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
