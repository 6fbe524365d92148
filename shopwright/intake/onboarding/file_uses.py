"""Which of a plant's sources read which files and sheets."""

from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from shopwright.intake.onboarding.sheet_samples import Part
from shopwright.intake.onboarding.sources_file import document
from shopwright.model import BadInput
from shopwright.tables.layout import locate
from shopwright.tables.mapping.discovery import Sources, discover
from shopwright.tables.mapping.gathering import matching_files
from shopwright.tables.mapping.sources import Input, Source, read_sources
from shopwright.tables.schema import key


@dataclass(frozen=True, eq=False)
class Use:
    """One input of one source, with the files that it reads now."""

    table: str
    index: int | None
    """Among the table's sources in sources.yaml. None for a typed table."""
    source: Source
    how: Input
    """The source itself, or one of its `inputs` or joins."""
    files: list[str]

    def reads(self, part: Part) -> bool:
        return part.file in self.files and self.takes_sheet(part.title)

    def takes_sheet(self, title: str) -> bool:
        glob = self.how.sheet or "*"
        return not title or key(glob) == key(title) or fnmatchcase(title.lower(), glob.lower())


def file_uses(plant: Path) -> list[Use]:
    """In the order in which a run reads a table's sources. Raises `BadInput` for sources.yaml."""
    mapped = mapped_sources(plant)
    sources: list[tuple[str, int | None, Source]] = [
        (table, None, source) for table, (source,) in typed_sources(plant, mapped).items()
    ]
    sources += [(table, *each) for table, own in mapped.items() for each in enumerate(own)]
    return [
        Use(table, index, source, how, files_of(plant, how))
        for table, index, source in sources
        for how in source.all_inputs
    ]


def mapped_sources(plant: Path) -> Sources:
    """Those of sources.yaml, in its order."""
    path = document(plant, "sources")
    return {n: each for n, each in read_sources(path).items() if each} if path.exists() else {}


def typed_sources(plant: Path, mapped: Sources) -> Sources:
    """The files and sheets that are read because they bear a table's name."""
    try:
        found = discover(locate(plant)).items()
    except BadInput:  # The trial names the fault.
        return {}
    return {n: each[:1] for n, each in found if len(each) > len(mapped.get(n, ()))}


def files_of(plant: Path, how: Input) -> list[str]:
    """The input's files that exist, earliest first."""
    paths = []
    for glob in how.files:
        with suppress(BadInput):
            paths += matching_files(plant, [glob])
    return [path.relative_to(plant).as_posix() for path in dict.fromkeys(paths)]


def unmatched_globs(plant: Path) -> set[tuple[str, str]]:
    """Each table and glob of sources.yaml that matches no file, and so stops a run."""
    return {
        (use.table, glob)
        for use in file_uses(plant)
        for glob in use.how.files
        if not files_of(plant, Input(files=(glob,)))
    }
