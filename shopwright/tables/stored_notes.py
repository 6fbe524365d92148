"""A run's `notes.json`, which keeps the notes on its data beside the model made from that data."""

import json
from collections.abc import Iterable
from pathlib import Path

from shopwright.model import BadInput, Note
from shopwright.model.notes import notes_from_json, notes_to_json

NOTES = "notes.json"
FORMAT = 1


def write_notes(notes: Iterable[Note], run: Path) -> None:
    content = {"format": FORMAT, "notes": notes_to_json(notes)}
    (run / NOTES).write_text(json.dumps(content, indent=1) + "\n", "utf-8", newline="\n")


def read_notes(run: Path) -> tuple[Note, ...]:
    """None for a run that has no such file."""
    path = run / NOTES
    try:
        return notes_from_json(json.loads(path.read_bytes())["notes"]) if path.exists() else ()
    except (ValueError, TypeError, KeyError):
        raise BadInput(f"{path} is damaged. Restore it, or remove it.") from None
