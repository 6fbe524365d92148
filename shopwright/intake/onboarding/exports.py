"""The sheets of a plant's files, with those of one layout taken together."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from shopwright.intake.onboarding.file_patterns import common_stem, glob_for
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.renamed_columns import renamings
from shopwright.intake.onboarding.sheet_samples import MOST_COLUMNS, Part, read_parts
from shopwright.model import BadInput
from shopwright.tables.formats.files import SUFFIXES, is_data
from shopwright.tables.formats.sheets import Sheet, stack
from shopwright.tables.mapping.file_order import in_order
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import FILE

RAW = "data/raw"
ALIKE = 0.75
"""The share of their headers that two sheets of one layout have in common."""


@dataclass(frozen=True, eq=False)
class Export:
    parts: tuple[Part, ...]
    reading: dict[str, Any]
    """The keys of a source that give these rows."""
    sheet: Sheet
    selected_from: "Export | None" = None
    """The export as it stands in its files, if a SELECT has made these rows of it."""

    @property
    def name(self) -> str:
        if self.selected_from:
            return self.selected_from.name
        first, pattern = self.parts[0], self.reading.get("files")
        if len(self.parts) == 1 or not isinstance(pattern, str):
            more = f" and {len(self.parts) - 1} more" if len(self.parts) > 1 else ""
            return first.sheet.name + more
        return pattern + (f", sheet {title}" if (title := self.reading.get("sheet")) else "")

    @property
    def title(self) -> str:
        """What its owner calls it."""
        first = self.parts[0]
        named = first.title and not re.fullmatch(
            r"(?i)(sheet|tabelle|feuil|hoja) ?\d*", first.title
        )
        return first.title if named else str(PurePosixPath(first.file).with_suffix(""))[len(RAW) :]

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        """By header, on one line."""
        headers = [" ".join(header.split()) for header in self.sheet.headers.values()]
        prefixes = _shared_prefixes(headers[:MOST_COLUMNS])
        return {h: Profile(h, self.sheet.column(h).tolist(), p) for h, p in prefixes.items()}

    def newest(self) -> "Export":
        """The last of its sheets alone."""
        return _alone(self.parts[-1])

    def repeats_across_sheets(self, header: str) -> bool:
        """Whether most of a column's values stand in several of its sheets."""
        files = self.sheet.cells.groupby(self.sheet.column(header).map(as_text))[FILE].nunique()
        return bool((files > 1).mean() > 0.3)


def _shared_prefixes(headers: list[str]) -> dict[str, str]:
    """By header, the `Group/` with which it and two others begin, or else nothing."""
    prefixes = {header: header[: header.find("/") + 1] for header in headers}
    uses = Counter(prefixes.values())
    shared = {p for p, times in uses.items() if times > 2 and not read_heading(p[:-1]).unit}
    return {header: prefix if prefix in shared else "" for header, prefix in prefixes.items()}


def raw_files(plant: Path) -> list[str]:
    """The plant's exports, named from its folder, earliest first."""
    paths = (p for p in (plant / RAW).glob("**/*") if p.suffix.lower() in SUFFIXES and is_data(p))
    return in_order(path.relative_to(plant).as_posix() for path in paths)


def read_exports(
    plant: Path, names: Iterable[str], apart: Callable[[Part], object] = lambda _: None
) -> tuple[list[Export], dict[str, str]]:
    """The exports among these files, and the reason for each file that cannot be read.

    Sheets for which `apart` differs are never taken together.
    """
    groups: list[list[Part]] = []
    unread = {}
    for name in in_order(names):
        try:
            parts = read_parts(plant / name, name)
        except BadInput as error:
            parts, unread[name] = (), str(error)
        for part in parts:
            alike = (g for g in groups if _alike(g[0], part) and apart(g[0]) == apart(part))
            if group := next(alike, None):
                group.append(part)
            else:
                groups.append([part])
    everything = [part for group in groups for part in group]
    present = raw_files(plant)
    return [each for group in groups for each in _together(group, everything, present)], unread


def _alike(first: Part, other: Part) -> bool:
    ours, theirs = first.sheet.headers.keys(), other.sheet.headers.keys()
    return len(ours & theirs) >= ALIKE * len(ours | theirs)


def _alone(part: Part) -> Export:
    return Export((part,), {"files": part.file} | _sheet_key(part.title), part.sheet)


def _sheet_key(title: str) -> dict[str, str]:
    return {"sheet": title} if title else {}


def _together(group: list[Part], everything: list[Part], present: list[str]) -> list[Export]:
    """One export, unless no `sheet` can name just these sheets."""
    if len(group) == 1:
        return [_alone(group[0])]
    files = list(dict.fromkeys(part.file for part in group))
    titles = {part.title for part in group}
    title = titles.pop() if len(titles) == 1 else common_stem(list(titles)) + "*"
    others = [part for part in everything if part.file in files and part not in group]
    if any(fnmatchcase(part.title.lower(), title.lower()) for part in others):
        return [_alone(part) for part in group]
    renamed = renamings([part.sheet for part in group])
    sheets = [part.sheet.renamed(renamed) for part in group]
    common = set.intersection(*(set(sheet.headers) for sheet in sheets))
    sheet = stack(sheets, ())
    sheet = replace(sheet, headers={k: h for k, h in sheet.headers.items() if k in common})
    reading: dict[str, Any] = {"files": glob_for(files, present, RAW), **_sheet_key(title)}
    return [Export(tuple(group), reading | ({"renamed": renamed} if renamed else {}), sheet)]
