"""`exports.yaml`: where a plan goes, under the ERP's own names, units and date formats.

Each key is a table of the plan, and holds one `Target` or a list of them:

    operations:
      file: exports/operations.csv
      time_format: "%d.%m.%Y %H:%M"
      columns: {Work Order: order, Op No: step, Start: start, End: end}
"""

import codecs
import re
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, create_model, field_validator, model_validator

from shopwright.model import BadInput
from shopwright.model.goal import parse_minutes
from shopwright.model.wording import offer
from shopwright.tables.connectors.urls import Url
from shopwright.tables.exporting.fields import FIELDS
from shopwright.tables.formats.documents import Document, parse
from shopwright.tables.formats.notations import read_yaml
from shopwright.tables.mapping.sources import Condition, Pattern, Several
from shopwright.tables.settings import DecimalMark, Format, Zone

DOCUMENT = "exports.yaml"
TEXT_FILES = (".csv", ".tsv", ".txt")
_KEYS_OF = {
    "a CSV file": ("separator", "encoding", "header", "escape"),
    "a workbook": ("sheet",),
    "a database": ("table", "schema_", "key", "unmatched", "replace"),
}


def _known_directives(spelling: str) -> str:
    directives = re.findall(r"%-?(.?)", spelling)
    if not directives or not set(directives) <= set("aAbBdFGHIjmMpRSTuVyYz%"):
        raise ValueError(f'{spelling!r} is not a format of dates. Write it as "%d.%m.%Y %H:%M".')
    return spelling


DateFormat = Annotated[str, AfterValidator(_known_directives)]
Name = Annotated[str, Field(min_length=1)]


class Output(Document):
    """What one of the ERP's columns holds. A bare name stands for `column`."""

    column: str
    format: DateFormat | None = None
    """The `strftime` spelling of a time or a day."""
    unit: str | None = None
    """Such as `s` or `h` for a length of time; `excel`, `unix` or `unix_ms` for a time."""
    factor: float = Field(default=1, gt=0, le=1e9)
    """For a number in another unit, such as 0.001 for tonnes in the place of kilograms."""
    decimals: int | None = Field(default=None, ge=0, le=9)
    pattern: Pattern | None = None
    """A regular expression whose first group, or whole match, is the part of the cell to write."""
    values: dict[str, str | None] = Field(default_factory=dict)
    """Replacements of whole cells."""
    replace: dict[Name, str | None] = Field(default_factory=dict)
    """Replacements within the cells that `values` does not have."""
    digits: int | None = Field(default=None, ge=1, le=40)
    """The number at the cell's end gets zeros before it, up to this length."""
    default: str | None = None
    """Stands in for an empty cell."""

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str) else given


class Target(Document):
    """A file, or a table of a database, and what is written there."""

    columns: dict[Name, Output] = Field(min_length=1)
    """By the ERP's name for it, in the order in which they are written."""
    constants: dict[Name, str] = Field(default_factory=dict)
    where: dict[str, Condition] = Field(default_factory=dict)
    """By column of the plan's table."""
    zone: Zone | None = None
    round: float = 1.0
    """Times are rounded to so many minutes."""
    time_format: DateFormat | None = None
    date_format: DateFormat | None = None
    decimal: DecimalMark = "."

    file: str | None = None
    sheet: str | None = Field(default=None, pattern=r"^[^\[\]:*?/\\']{1,31}$")
    separator: str | None = Field(default=None, pattern=r'^[^"\r\n]$')
    encoding: str | None = None
    header: bool = True
    escape: bool = True
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""

    url: Url | None = Field(default=None, repr=False)
    table: str | None = None
    schema_: str | None = Field(default=None, alias="schema")
    key: Several[str] = ()
    """The ERP's columns that find the row to update."""
    unmatched: Literal["fail", "skip", "insert"] = "fail"
    replace: bool = False
    """The table is to hold these rows and no others."""

    @property
    def headers(self) -> list[str]:
        return [*self.columns, *self.constants]

    @property
    def is_workbook(self) -> bool:
        return PurePath(self.file or "").suffix.lower() == ".xlsx"

    @property
    def place(self) -> str:
        """What messages call the file or table."""
        return self.file or f"table {'.'.join(filter(None, (self.schema_, self.table)))}"

    @field_validator("round", mode="before")
    @classmethod
    def _divides_an_hour(cls, span: Any) -> float:
        try:
            seconds = round(parse_minutes(span) * 60, 6)
        except BadInput as error:
            raise ValueError(str(error)) from None
        if seconds < 1 or seconds % 1 or 3600 % seconds:
            raise ValueError(f"{span!r} does not divide an hour. Write 1s, 1min, 15min or 1h.")
        return seconds / 60

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding. Write utf-8 or cp1252.") from None
        return codecs.lookup(name).name

    @field_validator("file")
    @classmethod
    def _known_suffix(cls, file: str) -> str:
        if PurePath(file).suffix.lower() not in (*TEXT_FILES, ".xlsx") or "\0" in file:
            raise ValueError(f"{file!r} must end in {', '.join(TEXT_FILES)} or .xlsx.")
        return file.replace("\\", "/")

    @model_validator(mode="after")
    def _one_destination(self) -> Self:
        if bool(self.file) == bool(self.url):
            raise ValueError("Give exactly one of file, url.")
        ours = "a database" if self.url else "a workbook" if self.is_workbook else "a CSV file"
        for kind, keys in _KEYS_OF.items():
            if kind != ours and (stray := sorted(self.model_fields_set.intersection(keys))):
                raise ValueError(f"`{stray[0].rstrip('_')}` serves only {kind}. Remove it.")
        if both := self.columns.keys() & self.constants.keys():
            raise ValueError(f"{min(both)!r} is in `columns` and in `constants`. Keep one.")
        if self.url:
            self._check_table()
        return self

    def _check_table(self) -> None:
        if not self.table:
            raise ValueError("`url` and `table` go together. Give both.")
        if bool(self.key) == self.replace:
            raise ValueError(
                "Give either `key`, the columns that find the rows to update, or `replace: true` "
                "for a table that is to hold nothing else."
            )
        if self.replace and "unmatched" in self.model_fields_set:
            raise ValueError("`unmatched` serves only a `key`. Remove it.")
        for name in (name for name in self.key if name not in self.headers):
            raise ValueError(f"The key {name!r} is not written.{offer(name, self.headers)}")


_TABLES: dict[str, Any] = dict.fromkeys(FIELDS, (Several[Target], ()))
_Exports = create_model("Exports", __base__=Document, format=(Format, 1), **_TABLES)


def read_targets(path: Path) -> list[tuple[str, Target]]:
    """Each target with the name of its table, in the order of the file."""
    content = read_yaml(path)
    document = parse(_Exports, content, path.name)
    targets = [(n, each) for n in content if n in FIELDS for each in getattr(document, n)]
    if len({target.url for _, target in targets if target.url}) > 1:
        raise BadInput(
            f"{path.name} names several databases, which cannot be written all or nothing. Give "
            "every table the same `url`."
        )
    return targets
