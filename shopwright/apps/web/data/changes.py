"""Changes to a plant's data. Each is made whole or not at all, and can be undone."""

from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from shopwright.apps.web.data import journal
from shopwright.apps.web.data.journal import Entry
from shopwright.apps.web.data.schema import Change, Changed, NewBasics, Removal, Undo
from shopwright.apps.web.errors import Conflict, Missing
from shopwright.intake.onboarding.file_uses import mapped_sources, unmatched_globs
from shopwright.intake.onboarding.sources_file import put_settings, put_source
from shopwright.model import BadInput
from shopwright.tables import read_settings
from shopwright.tasks.layout import STATE
from shopwright.tasks.locks import turn


def revision(plant: Path) -> str:
    contents = (content or b"" for content in journal.documents(plant).values())
    return sha256(b"\0".join(contents)).hexdigest()[:16]


@contextmanager
def changing(plant: Path, change: Change | None, title: str = "") -> Iterator[Entry]:
    """Holds the plant's data for one change, unless another planner's came first.

    The block moves files through the entry. If it fails, what it did is taken back. If it
    succeeds and the entry has a title, the change is recorded.
    """
    with turn(plant / STATE / "data.lock"):
        if change and change.revision != revision(plant):
            raise Conflict(
                "Someone else has just changed this plant's data settings, so yours were not "
                "saved. Look at theirs, and save again."
            )
        entry, before = Entry(title=title), journal.documents(plant)
        try:
            yield entry
        except Exception:
            entry.note_edits(plant, before)
            entry.revert(plant, Entry())
            raise
        entry.note_edits(plant, before)
        if entry.title and (entry.edits or entry.moves):
            journal.record(plant, entry)


def undo(plant: Path, asked: Undo) -> Changed:
    """Takes back one change. Later ones stay, unless they build on it: then it is refused."""
    with changing(plant, asked) as undoing:
        if not (entry := next((e for e in journal.entries(plant) if e.id == asked.id), None)):
            raise Missing("That change is already undone. Reload the page.")
        if name := entry.obstacle(plant):
            raise BadInput(f"{name} has changed again since. Undo the later change first.")
        unmatched = unmatched_globs(plant) if entry.moves and not entry.edits else None
        entry.revert(plant, undoing)
        if unmatched is not None and (lost := unmatched_globs(plant) - unmatched):
            table, glob = min(lost)
            raise BadInput(f"{table} is now read from {glob}. Undo that later change first.")
        journal.forget(plant, entry)
        return Changed(revision=revision(plant))


def set_basics(plant: Path, asked: NewBasics) -> Changed:
    values = asked.model_dump(exclude_unset=True, exclude={"revision"})
    values = {name: value or None for name, value in values.items()}
    try:
        read_settings(plant, **values)
    except BadInput as error:
        raise BadInput(str(error).removeprefix("options, ")) from None
    if seconds := values.get("seconds"):
        values["seconds"] = int(seconds) if seconds.is_integer() else seconds
    told = ", ".join(f"{name} to {value or 'its default'}" for name, value in values.items())
    with changing(plant, asked, f"Set {told}."):
        put_settings(plant, values)
        return Changed(revision=revision(plant))


def remove_source(plant: Path, asked: Removal) -> Changed:
    with changing(plant, asked, f"Removed a source of {asked.table}."):
        refuse_unless_of_files(plant, asked.table, asked.index)
        put_source(plant, asked.table, asked.index, None)
        return Changed(revision=revision(plant))


def refuse_unless_of_files(plant: Path, table: str, index: int) -> None:
    sources = mapped_sources(plant).get(table, ())
    if index >= len(sources):
        raise Missing(f"{table} has no source {index}. Reload the page.")
    if any(each.url for each in sources[index].all_inputs):
        raise BadInput("This source reads a database, so only sources.yaml itself can change it.")
