"""Writing a file so that a reader finds either the old one or the whole of the new one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopwright.model import system


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if the block succeeds."""
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield draft
        system.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
