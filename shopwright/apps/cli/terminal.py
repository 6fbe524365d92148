"""What commands print. Results go to stdout, all else to stderr, and no text is read as markup."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

import typer

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """The text with the characters that would steer a terminal spelt out."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def say(text: str = "") -> None:
    typer.echo(plain(text))


def warn(text: str) -> None:
    typer.echo(plain(text), err=True)


def as_json(content: Any) -> str:
    return json.dumps(content, indent=2) + "\n"


def say_json(content: Any) -> None:
    typer.echo(as_json(content), nl=False)


def say_rows(rows: Iterable[Sequence[str]]) -> None:
    """Prints indented rows with their columns lined up."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        say(("  " + "  ".join(cells)).rstrip())
