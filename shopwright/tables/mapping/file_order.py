"""Which of two files is the later one, judged by their names.

A file's time is no evidence: it is lost when a run's inputs are restored for an audit.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from pathlib import PurePosixPath

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    word: str(n) for n, month in enumerate(_MONTHS.split(), 1) for word in (month, month[:3])
}
_WORD = re.compile(r"[^\W\d_]+")
_YEAR_LAST = re.compile(r"(?<!\d)(?:(\d\d?)[._ -])?(\d\d?)[._ -](20\d\d)(?!\d|[._-]\d\d(?!\d))")
_LAST_WEEKS = range(50, 54)

Key = list[tuple[str, int]]
"""The words and numbers of a name. A number has no word, so it sorts before any."""


def in_order(names: Iterable[str]) -> list[str]:
    """The names, earliest first.

    Numbers count by value, so `kw9` is before `kw10`. A name is before its own variants, such as
    `log_44-2`. A date counts from its year down. If it ends with the year, its day stands first,
    unless one of the names shows that the month does. Without a year, `kw1` follows `kw52`.
    """
    plain = {name: _with_month_numbers(name) for name in names}
    dates = [date for text in plain.values() for date in _YEAR_LAST.finditer(text)]
    month_first = any(date[1] and int(date[2]) > 12 for date in dates)
    year_first = r"\3-\1-\2" if month_first else r"\3-\2-\1"
    keys = {name: _key(_YEAR_LAST.sub(year_first, text)) for name, text in plain.items()}
    series = defaultdict(list)
    for name, key in keys.items():
        series[series_name(name)].append(key)
    for members in series.values():
        _count_past_new_year(members)
    return sorted(keys, key=lambda name: (keys[name], name))


def series_name(name: str) -> str:
    """The words of a file's name that stay the same from week to week."""
    return " ".join(_WORD.findall(_with_month_numbers(PurePosixPath(name).name)))


def is_later_in_series(name: str, other: str) -> bool:
    """Whether two files' names differ only in numbers and dates, by which the first is later."""
    ours, theirs = PurePosixPath(name), PurePosixPath(other)
    if ours.stem == theirs.stem or series_name(name) != series_name(other):
        return False
    return in_order([ours.name, theirs.name])[-1] == ours.name


def _with_month_numbers(name: str) -> str:
    """In lower case and without its ending."""
    plain = str(PurePosixPath(name).with_suffix("")).casefold()
    return _WORD.sub(lambda word: _MONTH_NUMBERS.get(word[0], word[0]), plain)


def _key(name: str) -> Key:
    return [(word, int(digits or 0)) for digits, word in re.findall(r"(\d+)|([^\W\d_]+)", name)]


def _count_past_new_year(keys: list[Key]) -> None:
    """Adds a year to the low week numbers of a series that runs through the end of a year.

    It does if its first differing numbers leave a wider gap within the year than across its end.
    """
    columns = enumerate(zip(*keys, strict=False))
    place = next((n for n, parts in columns if len(set(parts)) > 1), None)
    if place is None or any(number > 99 for key in keys for _, number in key):
        return
    weeks = sorted(key[place][1] for key in keys)
    gap, last_low = max((after - before, before) for before, after in pairwise(weeks))
    if weeks[0] > 0 and weeks[-1] in _LAST_WEEKS and gap > weeks[0] + 53 - weeks[-1]:
        for key in (key for key in keys if key[place][1] <= last_low):
            key[place] = ("", key[place][1] + 53)
