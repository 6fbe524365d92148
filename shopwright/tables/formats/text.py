"""The text of a file, in whichever encoding it was saved."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopwright.model import BadInput, limits

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(path: Path, name: str, limit: int = limits.FILE_BYTES) -> None:
    """Refuses a file that is absent or too large to hold in memory."""
    with _readable(name):
        if not path.is_file():
            raise BadInput(f"{name} is not a file. Check the path.")
    if path.stat().st_size > limit:
        raise BadInput(f"{name} is over the limit of {limit // 10**6} MB. Make it smaller.")


def count_lines(path: Path, name: str) -> int:
    """Of a text file, which is not held in memory. Refuses one that is all one line."""
    check_size(path, name)
    feeds = returns = 0
    with _readable(name), path.open("rb") as file:
        while piece := file.read(limits.LINE_BYTES):
            feeds, returns = feeds + piece.count(b"\n"), returns + piece.count(b"\r")
            if len(piece) == limits.LINE_BYTES and b"\n" not in piece and b"\r" not in piece:
                raise BadInput(
                    f"{name} has a line over the limit of {limits.LINE_BYTES // 10**6} MB. "
                    "Export it again as CSV, with a line a row."
                )
    return max(feeds, returns)


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(f"{name} cannot be read: {error.strerror}.") from None


def read_text(
    path: Path, name: str, encoding: str | None = None, limit: int = limits.FILE_BYTES
) -> str:
    """Heeds a byte-order mark, then `encoding`; else tries UTF-8 and then Windows-1252."""
    check_size(path, name, limit)
    with _readable(name):
        content = path.read_bytes()
    for each in _encodings(content, encoding):
        try:
            return content.decode(each)
        except UnicodeError:
            continue
        except (LookupError, ValueError):
            raise BadInput(f"{name}: {each!r} is not an encoding. Try utf-8 or cp1252.") from None
    raise BadInput(
        f"{name} is not text in a known encoding. "
        "Save it as UTF-8, or state its `encoding` in sources.yaml."
    )


def _encodings(content: bytes, stated: str | None) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    if stated:
        return (stated,)
    head = content[:200]
    if head.count(0) > len(head) // 4:
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be",)
    return "utf-8", "cp1252"
