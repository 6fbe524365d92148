"""Finds the sources of each table: those that sources.yaml maps, and files named as tables."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from shopwright.model import BadInput, Note
from shopwright.model.wording import suggest
from shopwright.tables.formats.files import SUFFIXES, WORKBOOKS, is_data
from shopwright.tables.formats.workbooks import sheet_names
from shopwright.tables.layout import (
    PROMISED,
    PROPOSED,
    REPORTED,
    STARTS,
    Frames,
    Layout,
    refuse_misnamed,
)
from shopwright.tables.mapping.file_order import in_order, is_later_in_series
from shopwright.tables.mapping.gathering import matching_files
from shopwright.tables.mapping.sources import FrameSource, Source, read_sources
from shopwright.tables.parsing.near_misses import misspelt
from shopwright.tables.schema import TABLES, key

Sources = dict[str, tuple[Source, ...]]


def discover(layout: Layout) -> Sources:
    """The sources of the tables that have any. A typed table comes before the mapped ones."""
    if layout.frames is not None:
        return _of_frames(layout.frames)
    document = layout.document("sources")
    if document is None:
        refuse_misnamed(layout, "sources", TABLES)
    mapped = {n: s for n, s in read_sources(document).items() if s} if document else {}
    if layout.tables.is_dir():
        claimed = set(source_files(layout, mapped))
        paths = sorted(set(layout.tables.iterdir()) - claimed, key=lambda path: path.name)
        typed = _in_folder(layout, paths, mapped)
        ours = (("progress", STARTS), ("orders", PROMISED), ("orders", PROPOSED))
        for table, name in (*REPORTED.items(), *ours):
            path = layout.tables / name
            if path.is_file() and path not in claimed:
                typed[table] = (*typed.get(table, ()), Source(files=(layout.name(path),)))
    else:
        typed = _in_file(layout, layout.tables, mapped)
    sources = {name: (*typed.get(name, ()), *mapped.get(name, ())) for name in TABLES}
    if not any(sources.values()):
        raise BadInput(
            f"{layout.tables} holds no tables. Add orders and routings, as .csv, .xlsx or "
            ".parquet files or as sheets, or map the plant's own files in sources.yaml."
        )
    return {name: found for name, found in sources.items() if found}


def source_files(layout: Layout, sources: Sources) -> list[Path]:
    globs = [
        glob for each in sources.values() for s in each for i in s.all_inputs for glob in i.files
    ]
    return matching_files(layout.root, globs)


def unread_later_files(layout: Layout, sources: Sources) -> Iterator[Note]:
    """Warns where a file lies beside a source's last one, is later by its name, and is not read."""
    for table, own in sources.items() if layout.tables.is_dir() else ():
        read = source_files(layout, {table: own})
        for how in (how for source in own for how in source.all_inputs if how.files):
            last = matching_files(layout.root, how.files)[-1]
            later = in_order(
                layout.name(path)
                for path in last.parent.iterdir()
                if path.suffix.lower() in SUFFIXES and is_data(path) and path not in read
                if is_later_in_series(path.name, last.name)
            )
            if later:
                yield Note(
                    "files",
                    f"{later[-1]} is not read for {table}, though it is named as a later "
                    f"{layout.name(last)}. Use it on the Data page, name it in sources.yaml, or "
                    "move it away.",
                )


def _of_frames(frames: Frames) -> Sources:
    for name, frame in frames.items():
        if key(str(name)) not in TABLES:
            fix = suggest(str(name), TABLES) or f" Use one of {', '.join(TABLES)}."
            raise BadInput(f"{name!r} is not a table.{fix}")
        if not isinstance(frame, pd.DataFrame):
            kind = f"{type(frame).__module__}.{type(frame).__name__}".removeprefix("builtins.")
            raise BadInput(f"{name} is a {kind}. Give a pandas DataFrame.")
    names = _by_table({name: name for name in frames}, TABLES)
    return {n: (FrameSource(frame=frames[names[n]]),) for n in TABLES if n in names}


def _in_folder(layout: Layout, paths: list[Path], mapped: Sources) -> Sources:
    suffixes = set(SUFFIXES) - {".txt"}  # Beside the tables, such a file is a note.
    paths = [path for path in paths if is_data(path) and path.suffix.lower() in suffixes]
    named = _by_table({layout.name(path): path.stem for path in paths}, mapped)
    found: Sources = {table: (Source(files=(name,)),) for table, name in named.items()}
    books = [p for p in paths if p.suffix.lower() in WORKBOOKS and key(p.stem) not in TABLES]
    books = [path for path in books if path.name != "plan.xlsx"] or books  # `solve` writes one
    if len(books) == 1 and not {"orders", "runs"} & {*found, *mapped}:
        return _in_file(layout, books[0], {**found, **mapped}) | found
    return found


def _in_file(layout: Layout, path: Path, others: Iterable[str]) -> Sources:
    name = layout.name(path)
    if path.suffix.lower() in WORKBOOKS:
        titles = {f"{name}, sheet {title}": title for title in sheet_names(path, name)}
        if named := _by_table(titles, others):
            return {t: (Source(files=(name,), sheet=titles[at]),) for t, at in named.items()}
    elif key(path.stem) not in TABLES:
        raise BadInput(
            f"{path} is neither a folder nor a workbook. "
            "For a benchmark file, give --format jsp or --format fjsp."
        )
    return {key(path.stem): (Source(files=(name,)),)} if key(path.stem) in TABLES else {}


def _by_table(names: dict[str, str], others: Iterable[str]) -> dict[str, str]:
    """The place of each table, given the name at each place."""
    found: dict[str, str] = {}
    for place, name in names.items():
        if key(name) in TABLES and found.setdefault(key(name), place) != place:
            raise BadInput(f"{found[key(name)]} and {place} are the same table. Remove one.")
    absent = [n for n, table in TABLES.items() if not (n in found or n in others or table.added)]
    for place, name in names.items():
        if key(name) not in TABLES and (meant := misspelt(name, absent)):
            raise BadInput(f"{place} is not a table. Did you mean {meant!r}? Rename or move it.")
    return found
