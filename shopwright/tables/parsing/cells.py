"""Cells of text, flags and weekdays. A parser raises ValueError with the rest of a sentence."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "n/a", "na", "n/e", "nan", "null", "none"))
"""What stands for nothing in a column of numbers, times or flags."""
UNCOMPUTED = "a formula without a value"
_ERRORS = ("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
FAILURES = frozenset((UNCOMPUTED, *_ERRORS))
"""What a spreadsheet holds where a formula gave no result."""
_YES = ("yes", "y", "true", "t", "1", "1.0", "x", "on", "ja", "wahr", "oui", "vrai")
_NO = ("no", "n", "false", "f", "0", "0.0", "off", "nein", "falsch", "non", "faux")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_WORDS = {"daily": "mon-sun", "all": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}
_DAY_ZERO, _LAST_LENGTH = datetime(1899, 12, 31), datetime(1900, 2, 28)
"""A spreadsheet's time of 24 hours or more is a date between these, unless formatted [h]:mm."""


class Unclear(ValueError):
    """A cell with two readings. It stops the run even in a log, as other rows may be misread."""

    def __init__(self, reason: str, setting: str) -> None:
        super().__init__(reason)
        self.setting = setting
        """The fix for a table, which has settings."""


def as_text(cell: object) -> str:
    """A cell as an identifier: text stays as it is, and a spreadsheet's 7.0 is `7`."""
    if isinstance(cell, str):
        text = cell.strip().strip("\0\x1a ")  # Fixed-width exports pad, and DOS signs off.
        return text if text.isascii() else unicodedata.normalize("NFC", text.strip("\ufeff\u200b"))
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def plain(cell: object) -> str:
    """A cell's text in lower case, without typographic digits, spaces and dashes."""
    text = as_text(cell)
    if not text.isascii():
        text = re.sub("[\u2212\u2010-\u2014]", "-", unicodedata.normalize("NFKC", text))
    return text.lower()


def as_length(cell: object) -> timedelta | None:
    """A typed cell that holds hours and minutes, as a length of time."""
    if isinstance(cell, time):
        return datetime.combine(_DAY_ZERO, cell, None) - _DAY_ZERO
    if isinstance(cell, date):
        moment = datetime.combine(cell, cell.time() if isinstance(cell, datetime) else time())
        return moment - _DAY_ZERO if _DAY_ZERO <= moment < _LAST_LENGTH else None
    return cell if isinstance(cell, timedelta) else None


def parse_list(cell: object, separator: str = "+") -> str:
    return "+".join(name for part in as_text(cell).split(separator) if (name := part.strip()))


def parse_flag(cell: object) -> bool:
    if plain(cell) not in _FLAGS:
        raise ValueError("is neither yes nor no. Write one of those.")
    return _FLAGS[plain(cell)]


def parse_days(cell: object) -> str:
    """`Mon-Wed+Sat` as `0+1+2+5`. A range may run over the weekend."""
    days: list[int] = []
    for part in re.split(r"[+,;/\s]+", re.sub(r"\s*-\s*|\s+to\s+", "-", plain(cell))):
        first, _, last = _DAY_WORDS.get(part, part).partition("-")
        start, end = _weekday(first), _weekday(last or first)
        days += [(start + ahead) % 7 for ahead in range((end - start) % 7 + 1)]
    return "+".join(map(str, dict.fromkeys(days)))


def spell_days(days: tuple[int, ...]) -> str:
    names = [_WEEKDAYS[day][:3].title() for day in days]
    unbroken = len(days) > 2 and days == tuple(range(days[0], days[-1] + 1))
    return f"{names[0]}-{names[-1]}" if unbroken else "+".join(names)


def _weekday(name: str) -> int:
    for number, weekday in enumerate(_WEEKDAYS):
        if len(name) >= 2 and weekday.startswith(name.rstrip(".")):
            return number
    raise ValueError("does not name weekdays. Write them as Mon-Fri or Sat+Sun.")
