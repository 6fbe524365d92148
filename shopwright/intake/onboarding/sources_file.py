"""Writes guesses and chosen mappings into `sources.yaml`, and settings into `plan.yaml`."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from textwrap import wrap
from typing import Any

from shopwright.intake.onboarding.guess import Choice, Guess, grade
from shopwright.intake.onboarding.yaml_edits import (
    as_list,
    comment,
    inline,
    with_edited_entry,
    with_entries,
    with_values,
)
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.notations import read_yaml, yaml_file_text
from shopwright.tables.layout import locate
from shopwright.tables.settings import stated

PREAMBLE = """\
# How this plant's own files map onto the tables. It was drafted from their headers and cells.
# Each guess is marked with its reason. Settle the points marked CHECK before you trust a plan.
"""
_OWN_COMMENTS = r"# (guess \(|CHECK: |left over$)"


def document(plant: Path, stem: str) -> Path:
    """Where `plan.yaml` or `sources.yaml` is, or would be."""
    layout = locate(plant)
    return layout.document(stem) or (layout.params or plant) / f"{stem}.yaml"


def written_sources(plant: Path) -> dict[str, list[dict[str, Any]]]:
    """The sources of each table, as plain values that are not yet validated."""
    path = document(plant, "sources")
    content = read_yaml(path) if path.exists() else {}
    return {table: as_list(each) for table, each in content.items() if table != "format"}


def put_source(plant: Path, table: str, index: int | None, source: dict[str, Any] | None) -> None:
    """Adds a source, or replaces or removes the one at `index`."""
    path = document(plant, "sources")
    entries = [] if source is None else ["\n".join(_lines(source, {}))]
    _write(path, with_entries(_read(path), table, index, entries, _OWN_COMMENTS))


def edit_source(
    plant: Path, table: str, index: int, edit: Callable[[dict[str, Any]], None]
) -> None:
    """Changes some keys of a source, and keeps its comments, such as the points still to check."""
    path = document(plant, "sources")
    _write(path, with_edited_entry(_read(path), table, index, edit))


def put_guesses(plant: Path, guesses: list[Guess]) -> None:
    """Adds a source for each guess, with its reasons and doubts as comments."""
    path = document(plant, "sources")
    text = _read(path) or PREAMBLE
    for table in dict.fromkeys(guess.table for guess in guesses):
        entries = ["\n".join(_commented_lines(each)) for each in guesses if each.table == table]
        text = with_entries(text, table, None, entries)
    _write(path, text)


def put_guessed_settings(plant: Path, guesses: list[Guess]) -> None:
    """Adds to `plan.yaml` the keys that the guesses suggest, and that it lacks."""
    written = stated(plant)
    settings = {n: v for guess in guesses for n, v in guess.settings.items() if n not in written}
    if settings:
        put_settings(plant, settings, "guess: columns of the order book, for the board and lists")


def put_settings(plant: Path, values: Mapping[str, Any], note: str = "") -> None:
    """Sets keys of `plan.yaml`. A `note` takes the place of the comments beside them."""
    path = document(plant, "plan")
    _write(path, with_values(_read(path), values, note))


def _read(path: Path) -> str:
    """Raises `BadInput` unless the file is sound YAML, or absent."""
    if not path.exists():
        return ""
    read_yaml(path)
    return yaml_file_text(path).replace("\r\n", "\n")


def _write(path: Path, text: str) -> None:
    with replacing(path.resolve()) as draft:
        draft.write_text(text, "utf-8", newline="\n")


def _commented_lines(guess: Guess) -> Iterator[str]:
    marks: dict[tuple[str, ...], Choice] = {(name,): choice for name, choice in guess.keys.items()}
    marks |= {
        (part, name): choice
        for part in ("columns", "constants")
        for name, choice in getattr(guess, part).items()
    }
    first, *rest = _lines(guess.source, marks)
    yield f"{first}  {comment(f'guess ({grade(guess.confidence)}): {guess.reason}')}"
    inside = " " * (len(rest[0]) - len(rest[0].lstrip())) if rest else ""
    yield from (inside + comment(f"CHECK: {doubt}") for doubt in guess.doubts)
    yield from rest


def _lines(source: dict[str, Any], marks: Mapping[tuple[str, ...], Choice]) -> Iterator[str]:
    def line(place: tuple[str, ...], value: Any) -> Iterator[str]:
        margin, choice = "  " * (len(place) - 1), marks.get(place)
        if choice and choice.doubt:
            yield margin + comment(f"CHECK: {choice.doubt}")
        mark = f"  {comment(f'guess ({choice.grade}): {choice.reason}')}" if choice else ""
        bare = value["column"] if isinstance(value, dict) and list(value) == ["column"] else value
        yield f"{margin}{place[-1]}: {inline(bare)}{mark}"

    for name, value in source.items():
        if name in ("columns", "constants", "inputs"):
            yield f"{name}:"
            for column, how in value.items():
                yield from line((name, column), how)
        elif name in ("join", "cases"):
            mark = marks.get((name,))
            yield f"{name}:" + (
                f"  {comment(f'guess ({mark.grade}): {mark.reason}')}" if mark else ""
            )
            yield from (f"  - {inline(each)}" for each in as_list(value))
        elif name == "select" and " ".join(value.split()) == value and value.isprintable():
            folded = wrap(value, 92, break_long_words=False, break_on_hyphens=False)
            yield from ["select: >-", *(f"  {each}" for each in folded)]
        elif name == "select" and value.replace("\n", "").isprintable():
            yield from ["select: |", *(f"  {each}" for each in value.strip().splitlines())]
        elif name == "ignore":
            yield f"ignore: {inline(value)}  # left over"
        else:
            yield from line((name,), value)
