"""Numbers as people write them: decimal commas, thousands, units, and `1:30`."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from math import isfinite

from shopwright.model import UNLIMITED, BadInput
from shopwright.model.goal import MINUTES_IN, parse_minutes
from shopwright.model.limits import LARGEST
from shopwright.tables.parsing.cells import Unclear, as_length, plain
from shopwright.tables.schema import Column, Kind

_DOUBTFUL = re.compile(r"[1-9]\d{0,2}([.,])(\d{3})")
_PLAIN = re.compile(r"-?\d{1,12}(?:\.\d+)?")
_SIMPLE = re.compile(r"-?(?:\d+(?:\.\d{1,2}|\.\d{4,})?|0\.\d{3})")
_WRITTEN = re.compile(
    r"[$€£]?(?P<sign>[-+(]?) ?[$€£]? ?(?P<digits>[.,]?\d(?:[\d.,'\u2019]| (?=\d))*)"
    r"(?P<power>e[-+]?\d+)? ?(?P<unit>[a-z%€$£/][a-z€$£/ .]*)?(?P<after>[-)]?)"
)
_MINUTES_AND_SECONDS = re.compile(r"(\d{1,9}):([0-5]\d(?:[.,]\d+)?)")
_OTHER = {".": ",", ",": "."}
_SPELT_WITH = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|[1-9]\d?(?:{re.escape(other)}\d\d)+"
        rf"{re.escape(other)}\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in _OTHER.items()
}
_PREFIXES = {"": Fraction(1, 1000), "k": Fraction(1), "m": Fraction(1000)}
_PIECES = ("pc", "pcs", "piece", "pieces", "ea", "units", "parts")
_ERP_UNITS = {"sek": "s", "std": "h", "hur": "h"}
_MONEY = ("€", "$", "£", "eur", "usd", "gbp")
_SHARES = ("share", "spread", "step_yield", "operator_share", "speed_factor")
_SUMS = ("price", "value", "hourly_cost", "late_cost", "holding_cost")

Scale = Callable[[float], float]


def _marks(digits: str) -> list[str]:
    """The decimal marks with which the digits are a number."""
    return [mark for mark, form in _SPELT_WITH.items() if form.fullmatch(digits)]


def usual_mark(separator: str) -> str:
    """The decimal mark that goes with a file's separator."""
    return "," if separator == ";" else "."


def decimal_marks(cells: Iterable[object], column: Column, separator: str) -> set[str]:
    """The decimal marks that the cells of a column prove.

    A count such as 12,125 proves its mark to be for thousands, unless it may well be a fraction.
    """
    proved, whole = set(), column.kind is Kind.WHOLE
    fractions = usual_mark(separator) if column.may_be_fraction or separator == "," else None
    for cell in cells:
        if not isinstance(cell, str) or not ("," in cell or "." in cell):
            continue
        if _SIMPLE.fullmatch(cell):
            proved.add(".")
        elif not whole and _DOUBTFUL.fullmatch(cell):
            continue
        elif written := _WRITTEN.fullmatch(plain(cell)):
            if len(marks := _marks(written["digits"])) == 1:
                proved.add(marks[0])
            doubt = _DOUBTFUL.fullmatch(written["digits"])
            if whole and doubt and doubt[2] != "000" and doubt[1] != fractions:
                proved.add(_OTHER[doubt[1]])
    return proved


@cache
def scale(column: Column, unit: str) -> Scale | None:
    """What turns a number of `unit` into the column's own unit; None if they do not go together."""
    unit = plain(unit).replace("per ", "/").replace(" ", "").rstrip(".")
    above, slash, below = unit.partition("/")
    if column.name == "minutes_each" and above in ("", "1", *_PIECES) and below in MINUTES_IN:
        return lambda rate: MINUTES_IN[below] / rate
    factor = _factor(column, above, below) if slash or above else Fraction(1)
    if factor is None:
        return None
    times, over = factor.as_integer_ratio()
    return lambda number: number * times / over


def minutes_in(unit: object) -> float:
    """Of a unit of time that stands in a cell of its own."""
    name = plain(unit).rstrip(".")
    if not (minutes := MINUTES_IN.get(_ERP_UNITS.get(name, name))):
        raise ValueError("is not a unit of time. Write s, min or h.")
    return minutes


def _factor(column: Column, unit: str, per: str) -> Fraction | None:
    if column.name == "price" and per.endswith("wh") and per[:-2] in _PREFIXES:
        cents = unit in ("c", "ct", "cent", "cents", "p", "pence")
        return Fraction(1, 100 if cents else 1) / _PREFIXES[per[:-2]]
    if column.name == "minutes_each" and unit in MINUTES_IN and re.fullmatch(r"[1-9]\d{1,6}", per):
        return Fraction(MINUTES_IN[unit]).limit_denominator(60_000) / int(per)
    if per not in ("", *_PIECES):
        return None
    if column.kind in (Kind.MINUTES, Kind.TIME) and unit in MINUTES_IN:
        return Fraction(MINUTES_IN[unit]).limit_denominator(60_000)
    base = {"kw": "w", "idle_kw": "w", "kwh": "wh"}.get(column.name)
    if base and unit.endswith(base):
        return _PREFIXES.get(unit.removesuffix(base))
    if column.name in _SHARES and unit == "%":
        return Fraction(1, 100)
    counted = column.kind is Kind.WHOLE and unit in _PIECES
    return Fraction(1) if counted or (column.name in _SUMS and unit in _MONEY) else None


@dataclass(frozen=True)
class Numbers:
    """Reads the numbers of one column."""

    column: Column
    mark: Callable[[], str | None] = lambda: None
    """Gives the decimal mark, where it was stated or the file proves it."""
    separator: str = ","
    """Between the file's cells. A semicolon hints at decimal commas."""
    unit: str = ""
    """Of a number that has none of its own."""

    def parse(self, cell: object) -> float:
        """The cell in the column's own unit."""
        if self.column.may_be_unlimited and plain(cell) == "unlimited":
            return UNLIMITED
        if self._fractional and isinstance(cell, str) and self._is_plain(cell):
            return float(cell)
        if self.column.kind is Kind.MINUTES and (minutes := self._duration(cell)) is not None:
            return minutes
        number, unit = self.split(cell)
        if unit or self.unit:
            convert = scale(self.column, unit or self.unit)
            if convert is None:
                raise ValueError(f"has a unit that {self.column.name} cannot have. Remove it.")
            try:
                number = convert(number)
            except ZeroDivisionError:
                raise ValueError("is a rate of nothing. Give a rate above 0.") from None
        if abs(number) > LARGEST:
            raise ValueError(f"is over the limit of {LARGEST:g}. Correct it.")
        if self.column.kind is not Kind.WHOLE:
            return number
        if abs(number - round(number)) <= 1e-9:
            return round(number)
        if not self.column.may_be_fraction:
            raise ValueError("is not a whole number. Round it.")
        return number

    @cached_property
    def _fractional(self) -> bool:
        return not self.unit and self.column.kind is not Kind.WHOLE

    def _is_plain(self, text: str) -> bool:
        """Whether `float` reads it right, as it does nearly every cell, and many times faster."""
        if not _PLAIN.fullmatch(text):
            return False
        return not _DOUBTFUL.fullmatch(text.lstrip("-")) or self._settle(".") == "."

    def split(self, cell: object) -> tuple[float, str]:
        """The number in a cell, and the unit after it."""
        typed = isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)
        if typed or (isinstance(cell, str) and _SIMPLE.fullmatch(cell)):
            number, unit = float(cell if isinstance(cell, float) else str(cell)), ""
        else:
            number, unit = self._written(plain(cell))
        if not isfinite(number):
            raise ValueError("is not a finite number. Correct it.")
        return number, unit

    def _written(self, text: str) -> tuple[float, str]:
        written = _WRITTEN.fullmatch(text)
        marks = _marks(written["digits"]) if written else []
        signs = written["sign"] + written["after"] if written else ""
        if not written or not marks or signs not in ("", "+", "-", "()"):
            raise ValueError("is not a number. Write digits, such as 12 or 1.5.")
        digits = written["digits"]
        doubt = _DOUBTFUL.fullmatch(digits)
        mark = marks[0]
        if doubt:
            mark = doubt[1] if written["power"] else self._settle(doubt[1])
        bare = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
        number = float(bare + (written["power"] or ""))
        return -number if signs in ("-", "()") else number, (written["unit"] or "").strip()

    def _settle(self, seen: str) -> str:
        """The decimal mark of a number such as 1.250, in which `seen` stands."""
        usual, whole = usual_mark(self.separator), self.column.kind is Kind.WHOLE
        known = self.mark()
        if known or (seen == usual and not whole) or (seen == self.separator and whole):
            return known or usual
        raise Unclear(
            "is ambiguous: its mark may be a decimal mark or separate thousands. "
            "Write it without thousands, or with a fourth decimal.",
            'Or set `decimal: "."` or `decimal: ","` in plan.yaml or sources.yaml.',
        )

    def _duration(self, cell: object) -> float | None:
        if (length := as_length(cell)) is not None:
            return length / timedelta(minutes=1)
        if not isinstance(cell, str) or _SIMPLE.fullmatch(cell):
            return None
        text = plain(cell)
        if ":" not in text and not re.search(r"[a-df-z] ?\d", text):
            return None
        minutes_first = text.count(":") == 1 and MINUTES_IN.get(self.unit, 60) <= 1
        if minutes_first and (clock := _MINUTES_AND_SECONDS.fullmatch(text)):
            return int(clock[1]) + float(clock[2].replace(",", ".")) / 60
        if text.count(":") == 1 and self.column.name == "minutes_each" and not self.unit:
            raise Unclear(
                "is ambiguous: it may begin with hours or with minutes. Write 1:30:00 or 0:01:30.",
                "Or state `unit: h` or `unit: min` in sources.yaml.",
            )
        try:
            return parse_minutes(text)
        except BadInput:
            raise ValueError("is not a length of time. Write minutes, such as 1.5.") from None
