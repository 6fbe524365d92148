"""Dates and times as people write them, turned into minutes after the plan's start.

dateutil cannot do this: it fills missing parts in from today, swaps day and month where the stated
order fails, takes `UTC+01` for an hour behind UTC, and refuses `24:00`.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from shopwright.model import BadInput, Clock
from shopwright.model.clock import first_shown
from shopwright.model.goal import parse_minutes
from shopwright.model.limits import FIRST_YEAR, LAST_YEAR, LATEST
from shopwright.tables.parsing.cells import Unclear, as_length, as_text, plain
from shopwright.tables.parsing.numbers import Numbers

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
EXCEL_DATES = (30_000, 60_000)
"""Plain numbers that may be a spreadsheet's dates, from 1982 to 2064."""
DATE_UNITS = {
    "excel": (datetime(1899, 12, 30), 86_400.0),
    "unix": (EPOCH, 1.0),
    "unix_ms": (EPOCH, 0.001),
}
"""Where a count begins, and the seconds in one of it."""
COMPACT = {
    "ymd": ("%Y%m%d", "%y%m%d"),
    "dmy": ("%d%m%Y", "%d%m%y"),
    "mdy": ("%m%d%Y", "%m%d%y"),
}
"""By order, the formats of a date in eight digits and in six."""
_NEAR, _FAR = 3, 15
"""Years from the start within which a short number may be a date, and is one in a stated order."""
_DIGITS = re.compile(r"\d{6,8}")
_NO_DATE = re.compile(r"0{8}|00[./]00[./]0000|0000-00-00(?: 00:00:00)?")
"""What SAP and MySQL write for an empty date."""
_MAX_MINUTES = 1e7
_MINUTE = timedelta(minutes=1)
_MONTHS = "january february march april may june july august september october november december"
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. ]) ?"
    r"(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ] ?(?P<c>\d{4}|\d{1,2})\.?"
    r"(?:(?:t|,? +|_)(?P<time>\d.*))?"
)
_TIME = re.compile(
    r"(\d{1,2})(?:[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)? ?([ap])?(?(4)\.?m\.?) ?"
    r"(z|utc|gmt|(?:utc|gmt)?[-+]\d\d(?::?\d\d)?)?"
)
_NOT_A_TIME = "is not a time. Write 2026-01-05 06:00, or minutes after the start."


def date_orders(cells: Iterable[object]) -> set[str]:
    """The orders of day and month that the cells prove."""
    proved = set()
    for cell in cells:
        found = isinstance(cell, str) and not _ISO.match(cell) and _DATE.fullmatch(plain(cell))
        if found and len(found["a"]) <= 2 and (found["a"] + found["b"]).isdecimal():
            first, second = int(found["a"]), int(found["b"])
            if min(first, second) <= 12 < max(first, second) <= 31:
                proved.add("dmy" if first > 12 else "mdy")
        elif not found and len(as_text(cell)) > 6 and len(orders := compact_readings(cell)) == 1:
            proved |= orders.keys() - {"ymd"}
    return proved


def time_of_day(cell: object) -> float:
    """Minutes after midnight, of `22:00`, `10 pm` or a spreadsheet's time. `26:30` is next day."""
    if (length := as_length(cell)) is not None and abs(length / _MINUTE) <= LATEST:
        return length / _MINUTE
    if isinstance(cell, float) and 0 < cell < 1:  # a spreadsheet's part of a day
        return round(cell * 86_400) / 60
    text = plain(cell)
    try:
        if text.endswith("min") and (minutes := parse_minutes(text)) <= LATEST:
            return minutes
        if (
            (found := _TIME.fullmatch(text))
            and not found[5]
            and not re.fullmatch(r"\d+\.\d+", text)
        ):
            return _since_midnight(found, days=2) / _MINUTE
    except (BadInput, ValueError):
        pass
    raise ValueError("is not a time of day. Write it as 06:00 or 22:30.")


def _since_midnight(found: re.Match[str], days: int = 1) -> timedelta:
    hour, minute = int(found[1]), int(found[2] or 0)
    second = float((found[3] or "0").replace(",", "."))
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 60 or since > timedelta(days) or (found[4] and hour > 12):
        raise ValueError(_NOT_A_TIME)
    return since + timedelta(hours=12 * ((found[4] == "p") - (hour == 12))) if found[4] else since


def by_format(cell: object, format: str) -> date:
    """A date of digits alone gets back the leading zero that a spreadsheet has stripped."""
    text = as_text(cell)
    try:
        if text.isdecimal() and len(text) + 1 == len(EPOCH.strftime(format)):
            text = f"0{text}"
        moment = datetime.strptime(text, format)
    except (ValueError, re.error):
        raise ValueError(f"does not match the format {format}.") from None
    return moment if re.search("%[HIXc]", format) else moment.date()


def compact_readings(cell: object) -> dict[str, date]:
    """By order, the dates of this century that a cell such as `03112026` or `261103` may be."""
    readings = {}
    for order, (long, short) in COMPACT.items() if _DIGITS.fullmatch(as_text(cell)) else ():
        with suppress(ValueError):
            readings[order] = by_format(cell, short if len(as_text(cell)) == 6 else long)
    return {order: day for order, day in readings.items() if 2000 <= day.year < 2100}


def midnight(day: date) -> datetime:
    return datetime.combine(day, time())


@dataclass
class Timeline:
    """Places moments on the plan's minutes. Without a start date they count from 1970."""

    clock: Clock | None
    zone: str
    """Of the moments that have no offset."""
    dated: bool = field(default=False, init=False)
    """Whether any moment has been placed."""

    @cached_property
    def origin(self) -> datetime:
        return self.clock.moment(0).astimezone(UTC) if self.clock else EPOCH

    def minutes(self, moment: datetime) -> float:
        self.dated = True
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=ZoneInfo(self.zone))
        return (moment - self.origin) / _MINUTE

    def moment(self, minutes: float) -> datetime:
        return (self.origin + timedelta(minutes=minutes)).astimezone(ZoneInfo(self.zone))

    def repeat(self, moment: datetime) -> float:
        """Minutes to the second time that the clock shows this: negative if it never shows it."""
        return self.minutes(moment.replace(fold=1)) - self.minutes(moment.replace(fold=0))


class OutOfYears(ValueError):
    """A date that is too early or too late to be meant."""


@dataclass(frozen=True)
class Times:
    """Reads the times of one column."""

    timeline: Timeline
    numbers: Numbers
    order: Callable[[], str | None]
    """Gives `dmy`, `mdy` or `ymd`, where it was stated or the file proves it."""
    format: str | None = None
    plus: float | None = None
    skipped: dict[object, datetime] | None = None
    """Collects the cells whose time the clocks skip, which are read as the jump.

    A log has none: there such a time comes from a clock that was not put forward.
    """

    def parse(self, cell: object) -> float | None:
        if isinstance(cell, str) and _NO_DATE.fullmatch(cell):
            return None
        moment = self.moment(cell)
        if not isinstance(moment, date):
            return moment + (self.plus or 0)
        timed = isinstance(moment, datetime)
        if not isinstance(moment, datetime):
            whole_day = self.numbers.column.day_end and self.plus is None
            moment = midnight(moment) + timedelta(days=whole_day)
        moment += (self.plus or 0) * _MINUTE
        if self.skipped is not None and moment.tzinfo is None:
            written, moment = moment, first_shown(moment, self.timeline.zone)
            if timed and moment != written:
                self.skipped[cell] = written
        return self.timeline.minutes(moment)

    def moment(self, cell: object) -> date | float:
        """A date alone, a date with its time, or minutes after the start."""
        moment = cell if isinstance(cell, date) else self._spelt(cell) or self._counted(cell)
        if isinstance(moment, date) and not FIRST_YEAR <= moment.year <= LAST_YEAR:
            raise OutOfYears(f"is not between {FIRST_YEAR} and {LAST_YEAR}. Correct the year.")
        return moment

    def day(self, cell: object) -> datetime:
        """The midnight at which the cell's date begins."""
        moment = self.moment(cell)
        if not isinstance(moment, date):
            raise ValueError("is not a date. Write it as 2026-01-05.")
        return midnight(self.day_begun(moment) or moment)

    def day_begun(self, moment: date) -> date | None:
        """The day at whose local midnight the moment lies, if it does."""
        if not isinstance(moment, datetime):
            return moment
        local = moment.astimezone(ZoneInfo(self.timeline.zone)) if moment.tzinfo else moment
        return local.date() if local.time() == time() else None

    def _spelt(self, cell: object) -> date | None:
        if self.format:
            return by_format(cell, self.format)
        if self.numbers.unit in ("", "excel") and (day := self._compact(cell)):
            return day
        if not isinstance(cell, str):
            return None
        try:
            return datetime.fromisoformat(cell) if _ISO.match(cell) else self._by_parts(cell)
        except ValueError:
            return self._by_parts(cell)

    def _compact(self, cell: object) -> date | None:
        """Fewer than eight digits may as well be minutes, so they need a stated order."""
        if not (readings := compact_readings(cell)):
            return None
        text, clock, order = as_text(cell), self.timeline.clock, self.order()
        if len(text) == 8 and len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        sure = len(text) == 8 or text.startswith("0")

        def within(years: int, day: date) -> bool:
            return sure or (clock is not None and abs(day.year - clock.start.year) <= years)

        if order and order in readings and (clock is None or within(_FAR, readings[order])):
            return readings[order]
        if not (readings := {each: day for each, day in readings.items() if within(_NEAR, day)}):
            return None
        days = " or ".join(sorted({str(day) for day in readings.values()}))
        orders = " or ".join(f"`dates: {each}`" for each in readings)
        raise Unclear(
            f"is ambiguous: it may be minutes or {days}. Write a date with hyphens, or add `min`.",
            f"Or set {orders} in plan.yaml, or state a `format` or `unit: min` in sources.yaml.",
        )

    def _by_parts(self, cell: str) -> date | None:
        found = _DATE.fullmatch(plain(cell))
        if not found:
            return None
        year, month, day = self._fields(found)
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        try:
            alone = date(int(year) + century, _month(month), int(day))
        except ValueError:
            raise ValueError("is not a date of the calendar. Write it as 2026-01-05.") from None
        if not found["time"] or alone.year > LAST_YEAR:
            return alone
        clock = _TIME.fullmatch(found["time"])
        if not clock:
            raise ValueError(_NOT_A_TIME)
        moment = midnight(alone) + _since_midnight(clock)
        if not clock[5]:
            return moment
        return datetime.fromisoformat(moment.isoformat() + (clock[5].lstrip("zutcgm") or "Z"))

    def _fields(self, found: re.Match[str]) -> tuple[str, str, str]:
        """Year, month and day."""
        a, b, c = found["a"], found["b"], found["c"]
        if a.isalpha():
            return c, a, b
        if len(a) == 4 or (len(c) <= 2 and self.order() == "ymd" and not b.isalpha()):
            return a, b, c
        if b.isalpha():
            return c, b, a
        order = self.order() if self.order() != "ymd" else None
        order = order or ("dmy" if found["mark"] == "." else None)
        if order is None and int(a) != int(b) and max(int(a), int(b)) <= 12:
            raise Unclear(
                "is ambiguous: it may be dd/mm or mm/dd. Write it as 2026-01-05.",
                "Or set `dates: dmy` or `dates: mdy` in plan.yaml or sources.yaml.",
            )
        return (c, a, b) if order == "mdy" or (order is None and int(b) > 12) else (c, b, a)

    def _counted(self, cell: object) -> date | float:
        try:
            number, unit = self.numbers.split(cell)
        except Unclear:
            raise
        except ValueError:
            raise ValueError(_NOT_A_TIME) from None
        if self.numbers.unit in DATE_UNITS and not unit:
            return _from_count(number, self.numbers.unit)
        if not (unit or self.numbers.unit):
            self._refuse_a_likely_date(number)
        return self.numbers.parse(cell)

    def _refuse_a_likely_date(self, number: float) -> None:
        if not self.timeline.clock:
            return
        if EXCEL_DATES[0] <= number <= EXCEL_DATES[1]:
            raise Unclear(
                "is ambiguous: it may be minutes or an Excel date. Write a date, or add `min`.",
                "Or state `unit: excel` or `unit: min` in sources.yaml.",
            )
        if number > _MAX_MINUTES:
            raise Unclear(
                "is too large for minutes after the start. Write a date.",
                "Or state `unit: unix`, `unit: unix_ms` or a date's `format` in sources.yaml.",
            )


def _month(name: str) -> int:
    named = (number for number, month in enumerate(_MONTHS.split(), 1) if month.startswith(name))
    return next(named, None) or int(name)


def _from_count(number: float, unit: str) -> date:
    origin, seconds = DATE_UNITS[unit]
    try:
        moment = origin + timedelta(seconds=round(number * seconds, 3))
    except OverflowError:
        raise ValueError(f"is not a date in the unit {unit}. Check the unit.") from None
    return moment.date() if unit == "excel" and number.is_integer() else moment
