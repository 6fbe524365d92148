"""Points sources at next week's file, and keeps the rest of their mapping."""

from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from shopwright.intake.onboarding.exports import RAW, raw_files
from shopwright.intake.onboarding.file_patterns import glob_for
from shopwright.intake.onboarding.file_uses import file_uses, files_of
from shopwright.intake.onboarding.sources_file import as_list, edit_source, put_source
from shopwright.intake.onboarding.successors import Fit, Successor
from shopwright.tables.formats.files import WORKBOOKS
from shopwright.tables.mapping.file_order import in_order, series_name
from shopwright.tables.mapping.sources import Input


def use_successor(plant: Path, successor: Successor, *, keep_both: bool = False) -> list[str]:
    """Rewrites sources.yaml. Gives the files that were replaced, for the caller to put away."""
    replaced = [None if keep_both else fit.replaced for fit in successor.fits]
    for fit, old in zip(successor.fits, replaced, strict=True):
        if fit.use.index is None:  # A typed table has no entry to change, so the file gets one.
            source = {"files": fit.new.file, "sheet": fit.new.title, "renamed": fit.renamed}
            put_source(plant, fit.use.table, None, {n: v for n, v in source.items() if v})
        else:
            kept = [name for name in fit.use.files if name != old]
            edit_source(plant, fit.use.table, fit.use.index, partial(_point_at, plant, fit, kept))
    mapped = {name for use in file_uses(plant) if use.index is not None for name in use.files}
    return [name for name in dict.fromkeys(replaced) if name and name not in mapped]


def _point_at(plant: Path, fit: Fit, kept: list[str], source: dict[str, Any]) -> None:
    """Lets the input of a source, as it is written, read the kept files and the new sheet."""
    inputs = (source, *(source.get("inputs") or {}).values(), *as_list(source.get("join")))
    pairs = zip(fit.use.source.all_inputs, inputs, strict=True)
    written = next(each for how, each in pairs if how is fit.use.how)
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
        pattern = glob_for(in_order([*kept, new]), raw_files(plant), RAW)
        if isinstance(pattern, str) and not PurePosixPath(pattern).name.startswith("*."):
            return [pattern]
    globs = []
    for glob in fit.use.how.files:
        matched = files_of(plant, Input(files=(glob,)))
        staying = [name for name in matched if name in kept]
        globs += [glob] if matched and staying == matched else staying
    return [*globs, new]
