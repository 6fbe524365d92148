"""What a plant's files are used for already, and what is guessed of the rest."""

import time
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from shopwright.intake.onboarding.exports import Export, raw_files, read_exports
from shopwright.intake.onboarding.guess import Guess
from shopwright.intake.onboarding.guesser import guess_columns, guess_tables
from shopwright.intake.onboarding.sheet_samples import Part
from shopwright.intake.onboarding.sources_file import document
from shopwright.model import BadInput
from shopwright.tables.layout import locate
from shopwright.tables.mapping.discovery import Sources, discover
from shopwright.tables.mapping.gathering import matching_files
from shopwright.tables.mapping.sources import Input, read_sources
from shopwright.tables.schema import key

CONTEXT_BYTES = 5_000_000
"""A larger file that is mapped already is not read again for its names."""
RECENT_SECONDS = 300
"""How long a reading holds while no file changes, since a database and the clock may."""


@dataclass(frozen=True)
class Survey:
    mapped: Sources
    """Those of sources.yaml, in its order."""
    typed: Sources
    uses: dict[str, list[str]]
    """By file, the tables that read it."""
    exports: list[Export]
    unused: list[Export]
    guesses: list[Guess]
    """For unused exports, and for tables that a used one holds too."""
    unread: dict[str, str]

    def guess(self, file: str, sheet: str, table: str | None) -> Guess:
        """What the sheet is as this table, or else as the likeliest."""

        def holds(export: Export) -> bool:
            return any((part.file, part.title) == (file, sheet) for part in export.parts)

        for guess in self.guesses:
            if holds(guess.export) and table in (None, guess.table):
                return guess
        if not (export := next(filter(holds, self.exports), None)):
            raise BadInput(f"{file!r} has no sheet {sheet!r} that is still to be matched.")
        return guess_columns(table or "orders", export, self.exports)


def files_stamp(plant: Path) -> tuple:
    """Changes when a file of the plant does."""
    layout = locate(plant)
    paths = {*layout.tables.glob("*"), *(plant / "data").glob("**/*"), *plant.glob("params/*")}
    files = ((path, path.stat()) for path in sorted(paths) if path.is_file())
    return time.time() // RECENT_SECONDS, *((p, s.st_size, s.st_mtime_ns) for p, s in files)


def survey(plant: Path) -> Survey:
    """Raises `BadInput` for a fault in sources.yaml."""
    return _survey(plant, files_stamp(plant))


def mapped_sources(plant: Path) -> Sources:
    path = document(plant, "sources")
    return {n: each for n, each in read_sources(path).items() if each} if path.exists() else {}


def files_of(plant: Path, how: Input) -> list[str]:
    """Those that are there."""
    paths = []
    for glob in how.files:
        with suppress(BadInput):
            paths += matching_files(plant, [glob])
    return [path.relative_to(plant).as_posix() for path in paths]


@lru_cache(maxsize=1)
def _survey(plant: Path, _stamp: tuple) -> Survey:
    mapped = mapped_sources(plant)
    typed: Sources = {}
    with suppress(BadInput):  # The trial names the fault.
        found = discover(locate(plant)).items()
        typed = {n: each[:1] for n, each in found if len(each) > len(mapped.get(n, ()))}
    uses: dict[str, list[str]] = {}
    sheets: dict[str, list[str]] = {}
    for table, sources in (*typed.items(), *mapped.items()):
        for how in (how for source in sources for how in source.all_inputs):
            for name in files_of(plant, how):
                uses[name] = list(dict.fromkeys([*uses.get(name, ()), table]))
                sheets.setdefault(name, []).append(how.sheet or "*")

    def is_used(part: Part) -> bool:
        title, globs = part.title.lower(), sheets.get(part.file, ())
        return any(
            not title or key(g) == key(title) or fnmatchcase(title, g.lower()) for g in globs
        )

    present = raw_files(plant)
    names = [name for name in present if "*" not in sheets.get(name, ())]
    wanted = _wanted(mapped | typed)
    if names or wanted:
        names += [
            n for n in present if n not in names and (plant / n).stat().st_size < CONTEXT_BYTES
        ]
    exports, unread = read_exports(plant, names, is_used)
    guesses = [
        guess
        for guess in guess_tables(exports, {*mapped, *typed})
        if not is_used(guess.export.parts[0]) or (guess.table in wanted and not guess.missing)
    ]
    unused = [export for export in exports if not is_used(export.parts[0])]
    return Survey(mapped, typed, uses, exports, unused, guesses, unread)


def _wanted(sources: Sources) -> set[str]:
    """The absent tables that the others call for. A sheet that is in use may hold them too."""
    wanted = {"orders"} | ({"machines"} if "shifts" in sources else set())
    if not {"routings", "master", "runs"} & sources.keys():
        wanted |= {"routings", "master"}
    if any("tools" in source.columns for each in sources.values() for source in each):
        wanted.add("tools")
    return wanted - sources.keys()
