"""A break inside a shift: the shift's row becomes one for each part of it that is worked."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

from shopwright.model.calendars import DAY
from shopwright.tables.mapping.values import Mapper

_ENDS = ("break_start", "break_end")
_VALIDITY = ("valid_from", "valid_until")


def check_breaks(mapper: Mapper) -> None:
    """A break has both its ends, and lies within its shift."""
    blank = [None] * len(mapper.values["start"])
    columns = (mapper.values.get(name, blank) for name in ("start", "end", *_ENDS))
    for index, (start, end, pause, resume) in enumerate(zip(*columns, strict=True)):
        if start is None or end is None or pause == resume:
            continue
        if pause is None or resume is None:
            mapper.refuse(index, _ENDS[resume is None], "the cell is empty. Fill it in.")
        elif not _is_within(start, end, pause, resume):
            reason = "the break does not lie within its shift. Correct either."
            mapper.refuse(index, "break_start", reason)


def without_breaks(shifts: pd.DataFrame) -> pd.DataFrame:
    """The frame of `shifts`, with the time before a break and that after it on a row each."""
    if shifts["break_start"].isna().all():
        return shifts
    parts = [part for shift in shifts.to_dict("records") for part in _worked_parts(shift)]
    return pd.DataFrame(parts, columns=shifts.columns).astype(shifts.dtypes.to_dict())


def _is_within(start: float, end: float, pause: float, resume: float) -> bool:
    return (pause - start) % DAY + (resume - pause) % DAY <= ((end - start) % DAY or DAY)


def _worked_parts(shift: dict[Any, Any]) -> Iterator[dict[Any, Any]]:
    start, end, pause, resume = (shift[name] for name in ("start", "end", *_ENDS))
    if pd.isna(pause) or pause == resume:
        yield shift
        return
    if (pause - start) % DAY:
        yield shift | {"end": pause % DAY or DAY}
    if (end - resume) % DAY:
        rest = shift | {"start": resume % DAY}
        yield from _a_day_later(rest) if resume % DAY <= start else [rest]


def _a_day_later(shift: dict[Any, Any]) -> Iterator[dict[Any, Any]]:
    """A row for each weekday, since Sunday's night ends in the next week of a rota."""
    first, last = (shift[name] and date.fromisoformat(shift[name]) for name in _VALIDITY)
    weeks = 1 if pd.isna(shift["every_weeks"]) else int(shift["every_weeks"])
    for day in map(int, shift["days"].split("+")):
        ahead = day - first.weekday() if first else 0
        begins = first and first + timedelta(ahead + 7 * weeks * (ahead < 0))
        if not (begins and last and begins > last):
            dates = (each and str(each + timedelta(1)) for each in (begins, last))
            yield shift | {"days": str((day + 1) % 7)} | dict(zip(_VALIDITY, dates, strict=True))
