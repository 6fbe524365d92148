"""Points sources at next week's file, and keeps the rest of their mapping."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from shopwright.intake.onboarding.exports import RAW, raw_files
from shopwright.intake.onboarding.file_patterns import glob_for
from shopwright.intake.onboarding.file_uses import file_uses, files_of
from shopwright.intake.onboarding.sources_file import as_list, put_source, written_sources
from shopwright.intake.onboarding.successors import Fit, Successor
from shopwright.tables.formats.files import WORKBOOKS
from shopwright.tables.mapping.file_order import in_order, series_name
from shopwright.tables.mapping.sources import Input


def use_successor(plant: Path, successor: Successor, *, keep_both: bool = False) -> list[str]:
    """Rewrites sources.yaml. Gives the files that were replaced, for the caller to put away."""
    replaced = {}
    for fit in successor.fits:
        use, old = fit.use, None if keep_both else fit.replaced
        if use.index is None:  # A typed table has no entry to change, so the file gets one.
            source = {"files": fit.new.file, "sheet": fit.new.title, "renamed": fit.renamed}
            source = {name: value for name, value in source.items() if value}
        else:
            source = written_sources(plant)[use.table][use.index]
            place = next(n for n, how in enumerate(use.source.all_inputs) if how is use.how)
            _point_at(plant, list(_inputs(source))[place], fit, old)
        put_source(plant, use.table, use.index, source)
        replaced[old] = True
    mapped = {name for use in file_uses(plant) if use.index is not None for name in use.files}
    return [name for name in replaced if name and name not in mapped]


def _inputs(source: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """As written, in the order of `Source.all_inputs`."""
    yield source
    yield from (source.get("inputs") or {}).values()
    yield from as_list(source.get("join"))


def _point_at(plant: Path, written: dict[str, Any], fit: Fit, replaced: str | None) -> None:
    kept = [name for name in fit.use.files if name != replaced]
    globs = _globs(plant, fit, kept)
    written["files"] = globs[0] if len(globs) == 1 else globs
    if fit.renamed:
        written["renamed"] = fit.use.how.renamed | fit.renamed
    title, is_workbook = fit.new.title, PurePosixPath(fit.new.file).suffix.lower() in WORKBOOKS
    if title and fit.use.takes_sheet(title):
        return
    if title and not kept:
        written["sheet"] = title
    elif is_workbook or not kept:  # The sheet is then found by its columns.
        written.pop("sheet", None)


def _globs(plant: Path, fit: Fit, kept: list[str]) -> list[str]:
    """Those that read the kept files, and then the new one.

    The files of a log whose names differ only in their numbers get a pattern, so that the week
    after next needs no question.
    """
    new = fit.new.file
    series = {series_name(name) for name in (*kept, new)}
    is_listed = set(fit.use.how.files) <= set(fit.use.files)
    if kept and is_listed and len(series) == 1 and not fit.replaced:
        pattern = glob_for(in_order([*kept, new]), in_order(raw_files(plant)), RAW)
        if isinstance(pattern, str) and not PurePosixPath(pattern).name.startswith("*."):
            return [pattern]
    globs = []
    for glob in fit.use.how.files:
        matched = files_of(plant, Input(files=(glob,)))
        staying = [name for name in matched if name in kept]
        globs += [glob] if matched and staying == matched else staying
    return [*globs, new]
