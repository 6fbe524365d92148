"""Rows that hold no data: totals, subtotals, rules, comments, footers, and the header again."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from math import isclose
from typing import Any

from shopwright.model.rows import ANY_FAMILY
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.parsing.cells import plain
from shopwright.tables.schema import FILE, ROW, key

_WORD = (
    r"(?:(?:grand|sub|sous) ?-?)?(?:total[es]?|sum)|average"
    r"|(?:gesamt|zwischen)?summe|gesamt|(?:gesamt|teil)?ergebnis"
)
_LABEL = re.compile(rf"(?:{_WORD})(?::? (?P<after>.+?))?:?|(?P<before>.+) (?:{_WORD}):?")
_HINT = re.compile(r"total|sum|average|gesamt|ergebnis|^[-=_*+|` ]{3,}$", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d_]")
_WORDS = re.compile(r"[^\W\d_]{2,}")
_RULE = "-=_*+|` "
_LONGEST_LABEL = 100


class NonDataRows:
    """`names` are the headers of the columns that hold names, and `read` of all that are read."""

    def __init__(self, sheet: Sheet, names: Collection[str], read: Collection[str]) -> None:
        self._sheet, self._names = sheet, set(map(key, names)) & sheet.headers.keys()
        self._read = set(map(key, read))

    def is_non_data(self, index: int) -> bool:
        """Enough for a row that cannot be read as data."""
        texts = self._texts(index)
        filled = list(texts.values())
        if not filled or filled[0].startswith("# ") or _is_rule(filled):
            return True
        if sum(key(text) == name for name, text in texts.items()) > len(filled) / 2:
            return True
        words = [name for name, text in texts.items() if _LETTER.search(text)]
        if len(words) != 1 or not _label(texts[words[0]]):
            return False
        return texts.keys() & self._names <= set(words) or self._is_labelled(index)

    def continues_header(self) -> bool:
        """Whether the first row has only words, and begins with a gap below a tall header."""
        texts = self._texts(0)
        worded = bool(texts) and not re.search(r"\d", "".join(texts.values()))
        return worded and next(iter(self._columns)) not in texts

    def rows(self, faulty: Collection[int], figures: Sequence[Sequence[Any]]) -> set[int]:
        """A row that reads as data is a total only if it says so, and its figures bear it out."""
        found = set(filter(self.is_non_data, faulty))
        files = self._sheet.cells[FILE].tolist()
        unnamed = {index for index in faulty if self._is_figures_alone(index)}
        sums = _Sums(figures, files)
        for index in sorted(found | unnamed | self._suspects):
            texts = self._texts(index)
            adds_up = sums.met_by(index, fewest=2 if index in unnamed else 1)
            if (
                (adds_up and (index in unnamed or self._is_labelled(index)))
                or _is_rule(texts.values())
                or self._is_header(texts)
            ):
                found.add(index)
            if index in found:
                sums.leave_out(index)
        return found | self._footers(set(faulty) - found, found)

    def _footers(self, faulty: set[int], found: set[int]) -> set[int]:
        """Remarks that end a file, below an empty row or a total."""
        files, numbers = (self._sheet.cells[name].tolist() for name in (FILE, ROW))
        footers: set[int] = set()
        for last in (n for n in faulty | found if files[n + 1 : n + 2] != [files[n]]):
            top = last
            while top > 0 and (top in found or (top in faulty and self._is_remark(top))):
                if files[top - 1] != files[last]:
                    break
                if top - 1 in found or numbers[top] > numbers[top - 1] + 1:
                    footers.update(range(top, last + 1))
                top -= 1
        return footers

    def _is_remark(self, index: int) -> bool:
        """Words in one of the columns that are read, or anything in none of them."""
        texts = [text for name, text in self._texts(index).items() if name in self._read]
        return len(texts) <= 1 and all(len(_WORDS.findall(text)) > 1 for text in texts)

    @cached_property
    def _columns(self) -> dict[str, list[Any]]:
        return {name: self._sheet.cells[name].tolist() for name in self._sheet.headers}

    @cached_property
    def _suspects(self) -> set[int]:
        rows: set[int] = set()
        for name in self._names:
            cells, header = self._sheet.cells[name].tolist(), self._sheet.headers[name]
            odd = {c for c in set(cells) if isinstance(c, str) and (c == header or _HINT.search(c))}
            rows.update(index for index, cell in enumerate(cells if odd else ()) if cell in odd)
        return rows

    def _texts(self, index: int) -> dict[str, str]:
        return {name: t for name, cells in self._columns.items() if (t := plain(cells[index]))}

    def _is_header(self, texts: Mapping[str, str]) -> bool:
        return len(self._columns) > 1 and list(map(key, texts.values())) == list(self._columns)

    def _is_figures_alone(self, index: int) -> bool:
        texts = self._texts(index)
        return bool(self._names) and not any(
            name in self._names or _LETTER.search(text) for name, text in texts.items()
        )

    def _is_labelled(self, index: int) -> bool:
        """With `Total` alone, or with a name of the row above, as in `Frames Total`."""
        above = {None, *(self._texts(index - 1).values() if index else ())}
        labels = (_label(text) for name, text in self._texts(index).items() if name in self._names)
        return any(label and (label["before"] or label["after"]) in above for label in labels)


class _Sums:
    """Adds up a file's figures from the top, and from the last total. Asked in order of row."""

    def __init__(self, figures: Sequence[Sequence[Any]], files: Sequence[str]) -> None:
        self._figures, self._files, self._next = figures, files, 0
        self._whole, self._group = self._nothing(), self._nothing()

    def met_by(self, index: int, fewest: int) -> bool:
        """Whether a figure of the row is the sum of at least so many rows above it."""
        for row in range(self._next, index):
            if self._files[row] != self._files[row + 1]:
                self._whole, self._group = self._nothing(), self._nothing()
                continue
            for n, value in enumerate((1, *(column[row] for column in self._figures))):
                self._whole[n] += value or 0
                self._group[n] += value or 0
        self._next = index
        return any(
            count >= fewest and total and isclose(column[index] or 0, total, rel_tol=1e-6)
            for count, *totals in (self._whole, self._group)
            for column, total in zip(self._figures, totals, strict=True)
        )

    def leave_out(self, index: int) -> None:
        self._next, self._group = index + 1, self._nothing()
        if self._files[index + 1 : index + 2] != [self._files[index]]:
            self._whole = self._nothing()

    def _nothing(self) -> list[float]:
        """The count of rows, and a sum for each column."""
        return [0.0] * (1 + len(self._figures))


def _label(text: str) -> re.Match[str] | None:
    return _LABEL.fullmatch(text) if len(text) <= _LONGEST_LABEL else None


def _is_rule(texts: Collection[str]) -> bool:
    return not "".join(texts).strip(_RULE) and ANY_FAMILY not in texts
