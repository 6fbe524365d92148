"""`sources.yaml`: how a plant's own files and databases map onto the tables.

Each key is a table, and holds one `Source` or a list of them:

    runs:
      files: data/raw/reports/*.xlsb
      where: {itemCode: {not: ""}}
      shift: {date: recordDate, number: workingShift, first: "06:00", hours: 8}
      columns: {machine: machineNo, product: itemCode, good: itemGoodQuantity}

A source is read, filled down, filtered (`where`), split, joined, and then mapped (`columns`,
`constants`, `cases`, `shift`). A column that bears a table's name for it needs no mapping.
"""

import re
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, create_model, field_validator, model_validator

from shopwright.model import BadInput
from shopwright.model.goal import parse_minutes
from shopwright.model.limits import LATEST
from shopwright.model.wording import suggest
from shopwright.tables.connectors.urls import Url
from shopwright.tables.formats.documents import Document, parse
from shopwright.tables.formats.notations import read_yaml
from shopwright.tables.schema import TABLES, Kind
from shopwright.tables.settings import DateOrder, DecimalMark, Format, Settings, Zone

T = TypeVar("T")
Several = Annotated[
    tuple[T, ...], BeforeValidator(lambda one: one if isinstance(one, list | tuple) else [one])
]
"""One value or a list of them."""


def _compiled(pattern: Any) -> Any:
    try:
        return re.compile(pattern) if isinstance(pattern, str) else pattern
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"this is not a valid regular expression: {error}.") from None


Pattern = Annotated[re.Pattern[str], BeforeValidator(_compiled)]


class Condition(Document):
    """What a cell must be for its row to stay. A bare value or list stands for `is`."""

    is_: Several[str] | None = Field(default=None, alias="is")
    not_: Several[str] = Field(default=(), alias="not")
    """`""` is an empty cell."""
    above: float | None = None
    below: float | None = None
    seen: Several[str] | None = None
    """The other values known so far, which stay. A new one is named in a warning, and its rows
    are left out if it means closed."""

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"is": "" if given is None else given}


class Input(Document):
    """Rows from files, or from a database."""

    files: Several[str] = ()
    """Globs, from the plant folder: `data/raw/orders/*.xlsx`."""
    sheet: str | None = None
    """A name or a glob. By default, the one sheet that has the wanted columns."""
    encoding: str | None = None
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    headers: Several[str] = ()
    """The names of all the columns of text files that have no header."""
    url: Url | None = Field(default=None, repr=False)
    query: str | None = None
    """The database's own SQL, in which `:start` is the plan's start in local time."""
    renamed: dict[str, str] = Field(default_factory=dict)
    """By a name that a column has in some files, the name that it has in the others."""
    fill_down: Several[str] = ()
    """Columns in which an empty cell stands for the one above it."""
    where: dict[str, Condition] = Field(default_factory=dict)
    """By column. Rows that fail any condition count as filtered."""
    split: dict[str, Annotated[str, Field(min_length=1)]] = Field(default_factory=dict)
    """By column, the mark between the items of a list. Each item gets a row of its own."""
    _label: str = "database query"

    @property
    def label(self) -> str:
        """What messages and the ledger call a query. Reports show it, so it holds no SQL."""
        return self._label

    @property
    def origins(self) -> dict[str, object]:
        return {"files": self.files, "url": self.url}

    @field_validator("files")
    @classmethod
    def _inside_the_plant(cls, globs: tuple[str, ...]) -> tuple[str, ...]:
        globs = tuple(glob.replace("\\", "/") for glob in globs)
        for glob in globs:
            if PurePath(glob).anchor or ".." in PurePath(glob).parts or not PurePath(glob).parts:
                raise ValueError(
                    f"{glob!r} is not inside the plant folder, so it could not be versioned. "
                    "Copy or link the files into data/raw/."
                )
        return globs

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(map(bool, self.origins.values())) != 1:
            raise ValueError(f"Give exactly one of {', '.join(self.origins)}.")
        if bool(self.url) != bool(self.query):
            raise ValueError("`url` and `query` go together. Give both.")
        return self


class Join(Input):
    """Adds the columns of every matching row of another input."""

    on: dict[str, str] = Field(min_length=1)
    """Our column and theirs. A bare name, or a list, where they are named alike."""
    unmatched: Literal["keep", "drop"] = "keep"
    """A row without a match is kept with empty cells, or counts as filtered."""

    @field_validator("on", mode="before")
    @classmethod
    def _alike(cls, on: Any) -> Any:
        names = [on] if isinstance(on, str) else on
        return {str(name): name for name in names} if isinstance(names, list) else on


class Mapping(Document):
    """Where one column of a table comes from. A bare name stands for `column`."""

    column: str
    pattern: Pattern | None = None
    """A regular expression whose first group, or whole match, is the part of the cell to use."""
    values: dict[str, str] = Field(default_factory=dict)
    """Replacements of whole cells: `{S: setup, D: run}`."""
    default: str | None = None
    """Stands in for an empty cell."""
    unit: str | None = None
    """Such as `s`, `h`, `pieces/h`, `W`, `Wh`, `EUR/MWh`, `%`; for a time also `excel`, `unix`."""
    unit_from: str | None = None
    """A column with each row's unit, for a length of time. `unit` serves where it is empty."""
    add: str | None = None
    """A column to add, in the same unit: a setup's hours to those of a load."""
    minus: str | None = None
    """A column to subtract: all pieces less the good ones."""
    per: str | None = None
    """A column to divide by: a cycle's seconds by its cavities."""
    separator: str | None = Field(default=None, min_length=1)
    """The mark between the names of a list, if it is not `+`."""
    format: str | None = None
    """The `strptime` spelling of a date that is not understood without it."""
    time: str | None = None
    """A column with the time of day that belongs to this date."""
    plus: str | None = None
    """A length of time to add on the local clock: `30h` after a date is 06:00 of the next day."""

    @model_validator(mode="before")
    @classmethod
    def _bare(cls, given: Any) -> Any:
        return {"column": given} if isinstance(given, str) else given

    @field_validator("plus")
    @classmethod
    def _a_length_of_time(cls, plus: str) -> str:
        try:
            if parse_minutes(plus) > LATEST:
                raise ValueError(f"{plus!r} is over the limit of 190 years. Correct it.")
        except BadInput as error:
            raise ValueError(str(error)) from None
        return plus


class Case(Document):
    """For the rows that meet `where`, other origins of some of a table's columns."""

    where: dict[str, Condition] = Field(min_length=1)
    columns: dict[str, Mapping] = Field(default_factory=dict)
    constants: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_an_effect(self) -> Self:
        if not (self.columns or self.constants) or self.columns.keys() & self.constants.keys():
            raise ValueError("Give `columns` or `constants`, and each column in only one of them.")
        return self


class ShiftNumbers(Document):
    """Makes `start` and `end` from a date and a shift.

    Rows of one machine and one shift share its hours, end to end, and are marked `shared`.
    """

    date: str
    number: str
    format: str | None = None
    """The `strptime` spelling of the date, if it is not understood without."""
    first: str = "06:00"
    """When shift 1 begins."""
    hours: float = Field(default=8, ge=1, le=24)
    names: Several[str] = ()
    """The shifts in order, if they are not numbered from 1: `[early, late, night]`."""
    share_by: Several[str] = ()
    """Columns whose product is a row's part of a shared shift. By default, parts are equal."""


class Source(Input):
    """One origin of a table's rows, and its mapping."""

    inputs: dict[str, Input] = Field(default_factory=dict)
    select: str | None = None
    """A DuckDB SELECT over `inputs` alone. `$start` is the plan's start in local time.

    Cells of CSV files are text. Select `_file` and `_row` too, so that a fault names its row.
    """
    join: Several[Join] = ()
    columns: dict[str, Mapping] = Field(default_factory=dict)
    constants: dict[str, str] = Field(default_factory=dict)
    cases: Several[Case] = ()
    """For a row and a column, the first that fits outranks `columns` and `constants`."""
    shift: ShiftNumbers | None = None
    ignore: Several[str] = ()
    """Columns of the file that only look like the table's."""
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    zone: Zone | None = None
    """The zone of times without an offset, if it is not the plant's."""

    @property
    def origins(self) -> dict[str, object]:
        return {**super().origins, "select": self.select}

    @property
    def all_inputs(self) -> tuple[Input, ...]:
        return (self, *self.inputs.values(), *self.join)

    @property
    def _parts(self) -> tuple["Source | Case", ...]:
        return (self, *self.cases)

    @property
    def all_mappings(self) -> list[tuple[str, Mapping]]:
        """Each mapped column of the table with its mapping, those of the cases included."""
        return [pair for part in self._parts for pair in part.columns.items()]

    @property
    def given(self) -> set[str]:
        """The columns of the table that it maps or sets, for any of its rows."""
        return {name for part in self._parts for name in (*part.columns, *part.constants)}

    def spelt_as(self, settings: Settings) -> Self:
        """With the plant's `dates` and `decimal`, where it has none of its own."""
        dates, decimal = self.dates or settings.dates, self.decimal or settings.decimal
        return self.model_copy(update={"dates": dates, "decimal": decimal})

    @model_validator(mode="after")
    def _inputs_are_selected(self) -> Self:
        if self.inputs and not self.select:
            raise ValueError("`inputs` serve only a `select`. Add one, or use `files`.")
        return self


class FrameSource(Source):
    """A table that a program gives as a DataFrame. No `sources.yaml` can name one."""

    frame: Any = Field(repr=False)

    @property
    def origins(self) -> dict[str, object]:
        return {"frame": True}


_TABLE_FIELDS: dict[str, Any] = dict.fromkeys(TABLES, (Several[Source], ()))
_Sources = create_model("Sources", __base__=Document, format=(Format, 1), **_TABLE_FIELDS)


def read_sources(path: Path) -> dict[str, tuple[Source, ...]]:
    """The sources of each table."""
    document = parse(_Sources, read_yaml(path), path.name)
    sources = {name: getattr(document, name) for name in TABLES}
    for name, table in TABLES.items():
        known = [column.name for column in table.columns]
        for source in sources[name]:
            for column in sorted(source.given):
                if column not in known:
                    fix = suggest(column, known) or f" It has {', '.join(known)}."
                    raise BadInput(f"{path.name}: {name} has no column {column!r}.{fix}")
            lengths = {column.name for column in table.columns if column.kind is Kind.MINUTES}
            if any(how.unit_from for n, how in source.all_mappings if n not in lengths):
                raise BadInput(f"{path.name}, {name}: `unit_from` serves only lengths of time.")
            if source.shift and name not in ("runs", "downtime"):
                raise BadInput(f"{path.name}, {name}: `shift` serves only runs and downtime.")
        queries = [each for source in sources[name] for each in source.all_inputs if each.url]
        for number, query in enumerate(queries, 1):
            query._label += f" {number} for {name}" if len(queries) > 1 else f" for {name}"
    return sources
