"""Finds next week's files: unread ones that have the headers of a source.

Such a file takes the place of an order book or another list, and continues a log or prices.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from pathlib import Path, PurePosixPath

from shopwright.intake.onboarding.exports import ALIKE, raw_files
from shopwright.intake.onboarding.file_uses import Use, file_uses
from shopwright.intake.onboarding.rate_overrides import is_overrides
from shopwright.intake.onboarding.renamed_columns import renamings
from shopwright.intake.onboarding.sheet_samples import MOST_ROWS, Part, read_parts
from shopwright.model import BadInput
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.layout import locate
from shopwright.tables.mapping.columns import named_headers
from shopwright.tables.mapping.file_order import is_later_in_series, series_name
from shopwright.tables.schema import TABLES, key

FAIRLY_ALIKE = 0.5
"""The share of common headers that will do, if all those that the source reads are among them."""
SAME_TIME_SECONDS = 3600
"""Files this close in time may have been uploaded or copied together, in any order."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A new sheet, held against the last one that an input of a source reads."""

    use: Use
    new: Part
    old: Part | None
    """None if the input's files are gone."""

    @cached_property
    def renamed(self) -> dict[str, str]:
        """The new sheet's headers that stand for other ones of the old, where most are alike."""
        sheets = [part.sheet.renamed(self.use.how.renamed) for part in (self.new, self.old) if part]
        alike = _common_share(sheets[0].headers.keys(), sheets[-1].headers.keys())
        return renamings(sheets) if alike >= FAIRLY_ALIKE else {}

    @cached_property
    def likeness(self) -> float:
        return _common_share(self._old_headers.keys(), self._new_sheet.headers.keys())

    @property
    def lacking(self) -> list[str]:
        """The headers that the source reads, and that the new sheet does not have."""
        source = self.use.source
        read = {key(column.name) for column in TABLES[self.use.table].columns}
        read = (read - set(map(key, source.ignore))) | set(map(key, named_headers(source)))
        absent = read - self._new_sheet.headers.keys()
        return [text for name, text in self._old_headers.items() if name in absent]

    @property
    def is_close(self) -> bool:
        if not self.old:
            return self.likeness > 0 and not self.lacking
        return self.likeness >= (ALIKE if self.lacking else FAIRLY_ALIKE)

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Higher for the likelier of two fits. Sources may differ only in names, or in cells."""
        if not self.old:
            return (0.0,)
        names = SequenceMatcher(None, self.use.files[0], self.new.file).ratio()
        cells = _common_share(_cells(self.old.sheet), _cells(self.new.sheet))
        return self.likeness, self.new.title == self.old.title, names, cells

    @cached_property
    def replaced(self) -> str | None:
        """The file whose place the new one takes. None if it is read beside the others."""
        files, series = self.use.files, series_name(self.new.file)
        if TABLES[self.use.table].log and self.use.how not in self.use.source.join:
            return self.old.file if self.old and self._repeats_all_of(self.old) else None
        if self.use.table == "tariff" and not self._repeats_a_start:
            return None
        namesakes = files if len(files) == 1 else [f for f in files if series_name(f) == series]
        return namesakes[0] if len(namesakes) == 1 else None

    @property
    def is_named_earlier(self) -> bool:
        """Whether its name puts it before the file that it would replace."""
        return self.replaced is not None and is_later_in_series(self.replaced, self.new.file)

    @property
    def seems_older(self) -> bool:
        """An export may always bear one name, which `kd-2.csv` got its number for."""
        old, new = (PurePosixPath(name or "").stem for name in (self.replaced, self.new.file))
        return self.is_named_earlier and not re.fullmatch(rf"{re.escape(new)}-\d", old)

    @property
    def _old_headers(self) -> dict[str, str]:
        if self.old:
            return self.old.sheet.renamed(self.use.how.renamed).headers
        return {key(header): header for header in named_headers(self.use.source)}

    @cached_property
    def _new_sheet(self) -> Sheet:
        return self.new.sheet.renamed(self.use.how.renamed | self.renamed)

    @property
    def _repeats_a_start(self) -> bool:
        """Whether it prices a time that the last file prices too, or that cannot be told."""
        how = self.use.source.columns.get("start")
        name = key(how.column if how else "start")
        if not self.old or name not in self.old.sheet.headers.keys() & self._new_sheet.headers:
            return True
        return not set(self.old.sheet.cells[name]).isdisjoint(self._new_sheet.cells[name])

    def _repeats_all_of(self, old: Part) -> bool:
        """Whether the log is exported from its beginning each time, so that nothing is lost."""
        columns = list(old.sheet.headers)
        others = [p for p in self.use.files if p != old.file]
        if others or len(old.sheet.cells) >= MOST_ROWS or "*" in (self.use.how.sheet or ""):
            return False
        if not self.new.sheet.headers.keys() >= set(columns):
            return False
        ours, theirs = (
            set(part.sheet.cells[columns].itertuples(index=False)) for part in (old, self.new)
        )
        return ours <= theirs


@dataclass(frozen=True, eq=False)
class Successor:
    """A file, and the sources that could read it as they are mapped."""

    file: str
    fits: list[Fit]
    is_outdated: bool
    """It is an earlier week's, which a later one has replaced."""

    def holds(self, part: Part) -> bool:
        """Whether the sheet would be read."""
        return part.file == self.file and any(
            fit.new.title == part.title or (fit.use.how.sheet and fit.use.takes_sheet(part.title))
            for fit in self.fits
        )

    @property
    def is_plain(self) -> bool:
        """Whether nothing speaks against using it."""
        doubted = any(fit.lacking or fit.renamed or fit.seems_older for fit in self.fits)
        return not (doubted or self.is_outdated)

    @property
    def doubts(self) -> list[str]:
        return list(dict.fromkeys(doubt for fit in self.fits for doubt in _doubts(fit)))


def successors(plant: Path) -> list[Successor]:
    """The files of `data/raw/` with unread sheets that fit a source, earliest first."""
    uses = file_uses(plant)
    open_uses = [use for use in uses if _can_change(plant, use)]
    whole = {name for use in uses if not use.how.sheet for name in use.files}
    found = []
    for name in (name for name in raw_files(plant) if open_uses and name not in whole):
        unread = [part for part in _parts(plant, name) if not any(u.reads(part) for u in uses)]
        if fits := _best_fits(plant, unread, [use for use in open_uses if name not in use.files]):
            outdated = all(_is_outdated(plant, fit, uses) for fit in fits)
            found.append(Successor(name, fits, outdated))
    return found


def _can_change(plant: Path, use: Use) -> bool:
    """False for databases, for the sheets of a typed workbook, and for files that we write."""
    if use.index is None:
        return not use.how.sheet and (plant / use.how.files[0]).parent == locate(plant).tables
    return bool(use.how.files) and not is_overrides(plant, {"files": use.how.files[0]})


def _parts(plant: Path, name: str) -> tuple[Part, ...]:
    try:
        return read_parts(plant / name, name)
    except BadInput:  # The list of files shows why.
        return ()


def _best_fits(plant: Path, parts: list[Part], uses: list[Use]) -> list[Fit]:
    """Each input takes the sheet that fits it best, and each sheet follows one old sheet only."""
    by_part = defaultdict(list)
    for use in uses if parts else ():
        old = _last_part(plant, use)
        if fits := [fit for part in parts if (fit := Fit(use, part, old)).is_close]:
            best = max(fits, key=lambda fit: (use.takes_sheet(fit.new.title), fit.rank))
            by_part[best.new].append(best)
    chosen = []
    for fits in by_part.values():
        old = max(fits, key=lambda fit: fit.rank).old
        chosen += [fit for fit in fits if fit.old is old]
    return chosen


def _last_part(plant: Path, use: Use) -> Part | None:
    wanted = set(map(key, named_headers(use.source)))
    wanted |= {key(column.name) for column in TABLES[use.table].columns}
    parts = [part for name in use.files[-1:] for part in _parts(plant, name) if use.reads(part)]
    return max(parts, key=lambda part: len(wanted & part.sheet.headers.keys()), default=None)


def _is_outdated(plant: Path, fit: Fit, uses: list[Use]) -> bool:
    """Whether both its name and its time say so, or it is an earlier workbook kept for its log."""
    new, old = fit.new.file, fit.replaced
    if not old:
        return False
    lead = (plant / new).stat().st_mtime - (plant / old).stat().st_mtime
    if log := next((use.files for use in uses if {new, old} <= set(use.files)), None):
        return lead < 0 if abs(lead) > SAME_TIME_SECONDS else log.index(new) < log.index(old)
    return fit.is_named_earlier and lead <= 0


def _doubts(fit: Fit) -> Iterator[str]:
    table = fit.use.table
    if fit.seems_older:
        yield f"By its name it is older than {PurePosixPath(str(fit.replaced)).name}."
    if fit.lacking:
        yield f"It has no column {' or '.join(map(repr, fit.lacking))}, which {table} is read from."
    yield from (f"{new!r} is taken for {old!r}." for new, old in fit.renamed.items())
    if machine := fit.use.source.constants.get("machine"):
        yield f"All its rows count for the machine {machine}."


def _common_share(ours: Set[object], theirs: Set[object]) -> float:
    return len(ours & theirs) / len(ours | theirs)


def _cells(sheet: Sheet) -> set[object]:
    return set(sheet.cells[list(sheet.headers)].to_numpy().ravel())
