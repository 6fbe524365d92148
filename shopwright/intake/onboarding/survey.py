"""What a plant's files are used for already, and what is guessed of the rest."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from shopwright.intake.onboarding.exports import Export, raw_files, read_exports
from shopwright.intake.onboarding.file_uses import Use, file_uses
from shopwright.intake.onboarding.guess import Guess
from shopwright.intake.onboarding.guesser import guess_columns, guess_tables
from shopwright.intake.onboarding.questions import Interview, Question
from shopwright.intake.onboarding.sheet_samples import Part
from shopwright.intake.onboarding.successors import Successor, successors
from shopwright.model import BadInput
from shopwright.tables.layout import locate

CONTEXT_BYTES = 5_000_000
"""A larger file that is mapped already is not read again for its names."""
RECENT_SECONDS = 300
"""How long a reading holds while no file changes, since a database and the clock may."""
_BESIDE = ("progress", "shifts")
"""The tables that a sheet may hold beside another, and that no other table calls for."""


@dataclass(frozen=True)
class Survey:
    uses: list[Use]
    successors: list[Successor]
    exports: list[Export]
    unused: list[Export]
    """Those that no source reads, and that are no successor's."""
    guesses: list[Guess]
    """For unused exports, and for tables that a used one holds too."""
    unread: dict[str, str]
    questions: list[Question]
    """Those that bear on the guesses, and have no answer."""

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

    def companions(self, guess: Guess) -> list[Guess]:
        """The other guesses at the same sheet that would no longer be offered once it is in use,
        such as the progress in a list of operations."""
        if guess not in self.guesses:
            return []
        others = (
            g for g in self.guesses if g is not guess and g.export.parts == guess.export.parts
        )
        return [each for each in others if each.table in _BESIDE and not each.missing]


def files_stamp(plant: Path) -> tuple:
    """Changes when a file of the plant does."""
    layout = locate(plant)
    paths = {*layout.tables.glob("*"), *(plant / "data").glob("**/*"), *plant.glob("params/*")}
    files = ((path, path.stat()) for path in sorted(paths) if path.is_file())
    return time.time() // RECENT_SECONDS, *((p, s.st_size, s.st_mtime_ns) for p, s in files)


def survey(plant: Path, answers: Mapping[str, str] | None = None) -> Survey:
    """Raises `BadInput` for a fault in sources.yaml, or an answer that is none."""
    return _survey(plant, files_stamp(plant), tuple((answers or {}).items()))


@lru_cache(maxsize=1)
def _survey(plant: Path, _stamp: tuple, answers: tuple[tuple[str, str], ...]) -> Survey:
    uses, following, interview = file_uses(plant), successors(plant), Interview(dict(answers))

    def is_used(part: Part) -> bool:
        return any(use.reads(part) for use in uses)

    def successor_of(part: Part) -> Successor | None:
        return next((each for each in following if each.holds(part)), None)

    present, wanted = raw_files(plant), _wanted(uses)
    whole = {name for use in uses if use.how.sheet in (None, "*") for name in use.files}
    names = [name for name in present if name not in whole]
    if names or wanted:
        names += [n for n in present if n in whole and (plant / n).stat().st_size < CONTEXT_BYTES]
    exports, unread = read_exports(plant, names, lambda part: (is_used(part), successor_of(part)))
    others = [export for export in exports if not successor_of(export.parts[0])]
    in_use = {part for export in others for part in export.parts if is_used(part)}
    guesses = [
        guess
        for guess in guess_tables(others, {use.table for use in uses}, in_use, interview)
        if guess.export.parts[0] not in in_use or (guess.table in wanted and not guess.missing)
    ]
    unused = [export for export in others if export.parts[0] not in in_use]
    interview.refuse_strays()
    doubts = " ".join(doubt for guess in guesses for doubt in guess.questions)
    questions = [question for question in interview.unanswered if question.doubt in doubts]
    return Survey(uses, following, exports, unused, guesses, unread, questions)


def _wanted(uses: list[Use]) -> set[str]:
    """The absent tables that the others call for. A sheet that is in use may hold them too."""
    tables = {use.table for use in uses}
    wanted = {"orders"} | ({"machines"} if "shifts" in tables else set())
    if tables.isdisjoint({"routings", "master", "runs"}):
        wanted |= {"routings", "master"}
    if any("tools" in use.source.columns for use in uses):
        wanted.add("tools")
    return wanted - tables
