"""The surveys of an ods file, whose rows and cells each say how often they repeat."""

from typing import IO
from xml.parsers import expat

from shopwright.tables.formats.sheet_metadata import Survey

_CELLS = ("table:table-cell", "table:covered-table-cell")


def survey_all(content: IO[bytes]) -> dict[str, Survey]:
    """By title of the sheet. `content` is the part `content.xml`."""
    reader = _Reader()
    parser = expat.ParserCreate()
    parser.StartElementHandler = reader.start
    parser.ParseFile(content)
    return reader.surveys


class _Reader:
    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self.sheet = Survey()
        self.top = self.bottom = self.column = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet = self.surveys.setdefault(given.get("table:name", ""), Survey())
            self.bottom = 0
        elif tag == "table:table-row":
            self.top, self.column = self.bottom, 0
            self.bottom += int(given.get("table:number-rows-repeated", 1))
        elif tag in _CELLS:
            self.cell(given)

    def cell(self, given: dict[str, str]) -> None:
        place = self.top, self.column
        self.column += int(given.get("table:number-columns-repeated", 1))
        if "office:value-type" in given or "table:formula" in given:
            self.sheet.reach(self.bottom, self.column)
        if given.get("calcext:value-type") == "error":
            self.sheet.failures[place] = "#VALUE!"
        if (height := int(given.get("table:number-rows-spanned", 1))) > 1:
            self.sheet.merges.append((place, (self.top + height - 1, place[1])))
