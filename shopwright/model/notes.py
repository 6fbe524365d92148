"""Notes on a plant's data: what was left unread, assumed, or looks like a slip."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Note:
    """Something that the planner should know about the data, and that does not stop a run."""

    topic: str
    """What it is about: `files`, `columns`, `rows`, `names` or `settings`."""
    text: str
    """Whole sentences that name the place, and the fix if there is one."""
    warning: bool = True
    """Whether the plan may be wrong because of it."""

    def __str__(self) -> str:
        return f"{'Warning' if self.warning else 'Note'}: {self.text}"


def merged(*groups: Iterable[Note]) -> tuple[Note, ...]:
    """Each note once, with the warnings first."""
    notes = dict.fromkeys(note for group in groups for note in group)
    return tuple(sorted(notes, key=lambda note: not note.warning))


def notes_to_json(notes: Iterable[Note]) -> list[dict[str, Any]]:
    return [asdict(note) for note in notes]


def notes_from_json(entries: Iterable[Mapping[str, Any]]) -> tuple[Note, ...]:
    return tuple(Note(**entry) for entry in entries)
