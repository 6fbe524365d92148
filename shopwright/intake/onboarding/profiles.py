"""What the cells of a column are like, whatever its header says."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property, partial
from itertools import pairwise
from statistics import median
from typing import Any

from shopwright.intake.onboarding.headings import Heading, read_heading
from shopwright.tables.parsing.cells import BLANKS, as_text, parse_days, parse_flag, plain
from shopwright.tables.parsing.numbers import Numbers, minutes_in
from shopwright.tables.parsing.times import COMPACT, EXCEL_DATES, Timeline, Times, compact_readings
from shopwright.tables.schema import Column, Kind

SAMPLE = 200
MOST = 0.7
"""The share of its cells that gives a column its type. The rest may be faults and totals."""
RANGE = r"^(.+?) - "
"""Finds the start in `01.01.2024 00:00 - 01.01.2024 01:00`."""
_COUNTS = {
    "excel": EXCEL_DATES,
    "%Y%m%d": (19_900_101, 21_001_231),
    "unix": (6e8, 4e9),
    "unix_ms": (6e11, 4e12),
}
_NUMBERS = Numbers(Column("", Kind.NUMBER), lambda: ".")
_UNITS = ("s", "h", "min", "%")
_CLOCK = re.compile(r"\d{1,3}:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?|\d{1,2} ?[ap]m")


def moment_of(cell: object, order: str = "") -> date | None:
    """The date in a cell, in the given order of day and month, or else in either."""
    for each in [order] if order else ["dmy", "mdy"]:
        times = Times(Timeline(None, "UTC"), _NUMBERS, partial(str, each))
        try:
            moment = times.moment(cell)
        except ValueError:
            continue
        return moment if isinstance(moment, date) else None
    return None


def number_of(cell: object) -> float | None:
    """Of `12`, `1.200,5` or `45 s`, but not of the name `10236M`."""
    try:
        number, unit = _NUMBERS.split(cell)
    except ValueError:
        return None
    return number if not unit or " " in str(cell).strip() or unit in _UNITS else None


@dataclass(frozen=True, eq=False)
class Profile:
    header: str
    cells: Sequence[Any]
    prefix: str = ""
    """Of a header such as `Operations/Work Center`, the part that only names its group."""

    @property
    def heading(self) -> Heading:
        return read_heading(self.header.removeprefix(self.prefix))

    @cached_property
    def counts(self) -> Counter[Any]:
        """Of the cells that are not empty."""
        counts = Counter(self.cells)
        for cell in [c for c in counts if isinstance(c, str) and c.strip().lower() in BLANKS]:
            del counts[cell]
        return counts

    @cached_property
    def sample(self) -> list[Any]:
        distinct = list(self.counts)
        return distinct[:: len(distinct) // SAMPLE + 1]

    @property
    def texts(self) -> list[str]:
        """Its distinct cells that are not empty."""
        return list(dict.fromkeys(map(as_text, self.counts)))

    @property
    def filled(self) -> float:
        return self.counts.total() / max(len(self.cells), 1)

    @property
    def unique(self) -> float:
        return len(self.counts) / max(self.counts.total(), 1)

    @cached_property
    def numbers(self) -> list[float]:
        """Those of the sample, if it is mostly numbers."""
        numbers = [n for n in map(number_of, self.sample) if n is not None]
        return numbers if len(numbers) >= self._enough else []

    @cached_property
    def typical(self) -> float:
        return median(self.numbers) if self.numbers else 0

    @cached_property
    def is_whole(self) -> bool:
        """`1.250` may be."""
        thousands = re.compile(r"\d{1,3}([.,]\d{3})+")
        return bool(self.numbers) and self._mostly(
            lambda cell: (
                (isinstance(cell, str) and thousands.fullmatch(cell))
                or (number_of(cell) or 0.0).is_integer()
            )
        )

    @cached_property
    def is_dated(self) -> bool:
        return not self.numbers and (self._mostly(moment_of) or self.is_range)

    @cached_property
    def is_range(self) -> bool:
        return self._mostly(lambda c: (at := re.match(RANGE, as_text(c))) and moment_of(at[1]))

    @cached_property
    def is_timed(self) -> bool:
        """Whether any of its dates has a time of day."""
        if self.numeric_dates == "excel":
            return not all(number.is_integer() for number in self.numbers)
        moments = map(moment_of, self.sample) if self.is_dated else ()
        timed = any(isinstance(each, datetime) and each.time() != time() for each in moments)
        return timed or self.is_range or self.numeric_dates.startswith("unix")

    @cached_property
    def numeric_dates(self) -> str:
        """The unit or format in which its numbers would be dates."""
        spans = _COUNTS.items() if self.numbers else ()
        fitting = (name for name, (low, high) in spans if low <= self.typical <= high)
        return next(fitting, "compact" if self.compact_orders else "")

    @cached_property
    def compact_orders(self) -> list[str]:
        """The orders in which its numbers are dates such as `03112026` or `261103`."""
        readings = [compact_readings(cell) for cell in self.sample] if self.numbers else []
        dated = [each for each in readings if each]
        enough = dated and len(dated) >= max(len(readings) - 1, self._enough)
        return [order for order in COMPACT if enough and all(order in each for each in dated)]

    @cached_property
    def is_clock(self) -> bool:
        """Times of day, or lengths of time that are written like them."""
        return self._mostly(lambda c: isinstance(c, time | timedelta) or _CLOCK.fullmatch(plain(c)))

    @cached_property
    def is_flag(self) -> bool:
        return self._mostly(lambda cell: parse_flag(cell) is not None)

    @cached_property
    def is_weekdays(self) -> bool:
        return self._mostly(parse_days)

    @cached_property
    def is_units(self) -> bool:
        """Units of time, such as `H` and `MIN`."""
        return self._mostly(minutes_in)

    @property
    def is_outline(self) -> bool:
        """Whether it names each group of rows on its first row alone."""
        pairs = list(pairwise(map(as_text, self.cells)))
        resumes = any(below and not text for text, below in pairs)
        repeats = any(text and text == below for text, below in pairs)
        return resumes and not repeats and bool(pairs[0][0]) and self.filled <= 0.75

    @property
    def is_name(self) -> bool:
        """Whether it can hold identifiers."""
        return not (self.is_dated or self.is_clock) and (self.is_whole or not self.numbers)

    @cached_property
    def separator(self) -> str:
        """What stands between the items of its lists. Items recur, as parts of names seldom do."""
        texts = [as_text(cell) for cell in self.sample] if not self.is_dated else []
        for mark in () if self.numbers else ",;/|+":
            lists = [{part.strip() for part in text.split(mark)} for text in texts]
            uses = Counter(item for items in lists for item in items)
            listed = {item for items in lists if len(items) > 1 for item in items}
            alone = any(len(items) == 1 for items in lists)
            recurring = sum(uses[item] > 1 for item in listed)
            if listed and recurring >= len(listed) * (0.25 if alone else 0.6):
                return mark
        return ""

    @cached_property
    def names(self) -> frozenset[str]:
        """Its identifiers, with lists taken apart."""
        texts = map(as_text, self.counts if self.is_name else ())
        parts = (text.split(self.separator) if self.separator else [text] for text in texts)
        return frozenset(part.strip() for each in parts for part in each)

    @property
    def is_distinctive(self) -> bool:
        """Whether its names would not turn up elsewhere by chance, as 1, 2 and 3 do."""
        return len(self.names) > 1 and not self.is_flag and not 0 < self.typical < 1000

    def shares(self, names: frozenset[str]) -> float:
        """How much of the smaller set of names is in the other."""
        common = len(self.names & names)
        return common / min(len(self.names), len(names)) if common > 1 else 0

    @property
    def _enough(self) -> float:
        size = len(self.sample)
        return max(min(MOST * size, size - 1), size / 2 + 0.1)

    def _mostly(self, test: Callable[[Any], object]) -> bool:
        failures = 0
        for cell in self.sample:
            try:
                failures += not test(cell)
            except ValueError:
                failures += 1
            if len(self.sample) - failures < self._enough:
                return False
        return bool(self.sample)
