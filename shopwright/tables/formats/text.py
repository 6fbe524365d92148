"""The text of a file, in whichever encoding it was saved."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import Path

import chardet

from shopwright.model import BadInput, Note, limits

_CANDIDATES = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1257"),
    *("cp932", "cp949", "gb18030", "big5"),
)
"""Not the Arabic and Thai code pages, which chardet finds in Western capitals and symbols."""
_USUAL = ("utf-8", "cp1252")
_WITH_MARK = ("utf-8-sig", "utf-16", "utf-32")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str

    def notes(self, name: str) -> tuple[Note, ...]:
        """Names any encoding other than UTF-8, with a word by which to judge it."""
        if self.encoding.lower().replace("_", "-") in ("utf8", "utf-8", "utf-8-sig"):
            return ()
        text = f"{name} is read as {re.sub('^cp(?=125)', 'Windows-', self.encoding)}."
        if found := re.search(r"[^\0-\x7f]", self.text):
            before = re.split(r"\W", self.text[max(0, found.start() - 20) : found.start()])[-1]
            after = re.split(r"\W", self.text[found.end() : found.end() + 20])[0]
            text += (
                f" If {before + found[0] + after!r} is garbled, save the file as UTF-8, "
                "or state its `encoding` in sources.yaml."
            )
        return (Note("files", text, warning=False),)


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
    return decode_file(path, name, encoding, limit).text


def decode_file(
    path: Path, name: str, stated: str | None = None, limit: int = limits.FILE_BYTES
) -> Decoded:
    """A byte-order mark outranks the stated encoding, and that outranks chardet's."""
    check_size(path, name, limit)
    with _readable(name):
        content = path.read_bytes()
    if content.startswith(b"PK\x03\x04"):
        raise BadInput(f"{name} is a workbook or an archive. Give it its own ending, as .xlsx.")
    likely = _likely_encodings(content)
    for encoding in [stated] if stated and likely[0] not in _WITH_MARK else likely:
        try:
            with suppress(UnicodeError):
                return Decoded(content.decode(encoding), encoding)
        except (LookupError, ValueError):
            raise BadInput(f"{name}: {stated!r} is not an encoding. Try utf-8 or cp1252.") from None
    raise BadInput(
        f"{name} is not text in {stated or 'a known encoding'}. "
        "Save it as UTF-8, or state its `encoding` in sources.yaml."
    )


def _likely_encodings(content: bytes) -> list[str]:
    """chardet's choice, behind the usual two unless it is far likelier than Windows-1252.

    On a few short words its scores lie close, and it would turn `Pièce` into `Pičce`.
    """
    guesses = chardet.detect_all(
        _evidence(content),
        ignore_threshold=True,
        compat_names=False,
        include_encodings=_CANDIDATES,
    )
    scores = {guess["encoding"] or "": guess["confidence"] for guess in guesses}
    best = next(iter(scores))
    clear = scores[best] > 3 * scores.get("cp1252", 0) + 0.01
    if best in _WITH_MARK:
        return [best]
    return [each for each in ([best, *_USUAL] if clear else [*_USUAL, best]) if each]


def _evidence(content: bytes) -> bytes:
    """The words that are not ASCII, which a table's digits and English headers would drown.

    A letter that stands alone, or is the only one outside ASCII, could be of any alphabet.
    """
    if b"\0" in content[:200]:  # UTF-16 and UTF-32 cannot be cut into words.
        return content
    lines = islice((line for line in BytesIO(content) if not line.isascii()), 5000)
    words = re.findall(rb"[\x40-\xff]{2,}", b"".join(lines))
    evidence = b"".join(dict.fromkeys(word + b" " for word in words if not word.isascii()))
    return evidence if len({byte for byte in evidence if byte > 127}) > 1 else b""
