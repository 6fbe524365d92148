"""Turns a sheet's cells into the typed values of a table, and notes the rows that cannot be."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache, cached_property, partial
from typing import Any

from shopwright.model import BadInput, Note, limits
from shopwright.model.goal import parse_minutes
from shopwright.model.wording import suggest
from shopwright.tables.formats.sheets import OVERFLOW, Sheet
from shopwright.tables.mapping.columns import resolve
from shopwright.tables.mapping.non_data_rows import NonDataRows
from shopwright.tables.mapping.reshaping import rows_where
from shopwright.tables.mapping.sources import Case, Mapping, Source
from shopwright.tables.parsing.cells import (
    BLANKS,
    FAILURES,
    Unclear,
    as_text,
    parse_days,
    parse_flag,
    parse_list,
    plain,
)
from shopwright.tables.parsing.days import settle_days
from shopwright.tables.parsing.distributions import parse_outcomes
from shopwright.tables.parsing.numbers import Numbers, decimal_marks, minutes_in, scale
from shopwright.tables.parsing.times import (
    DATE_UNITS,
    OutOfYears,
    Timeline,
    Times,
    date_orders,
    time_of_day,
)
from shopwright.tables.schema import FILE, TABLES, Column, Kind, Table, key

Parser = Callable[[Any], Any]
_NUMERIC = (Kind.WHOLE, Kind.NUMBER, Kind.MINUTES)
_UNITS = "s, min, h, pieces/h, W, kWh, EUR/MWh, %, excel, unix"
OPERAND = Column("this column", Kind.NUMBER)


class Mapper:
    """Reads one sheet. `values` has a list for each column present, in which None is blank."""

    def __init__(
        self, table: Table, source: Source, sheet: Sheet, timeline: Timeline, ours: bool = False
    ) -> None:
        """A sheet that is `ours` has no totals: a row of it that reads as data is data."""
        self.ours = ours
        self.table, self.source, self.sheet, self.timeline = table, source, sheet, timeline
        self.mappings = resolve(table, source, sheet)
        names, read = ([h for _, h in self._mapped(*kinds)] for kinds in ([Kind.TEXT], Kind))
        self._non_data = NonDataRows(sheet, names, read)
        self.faults: dict[int, tuple[str, str]] = {}
        """By index of the row: the header at fault, and the reason."""
        self.dropped: set[int] = set()
        """The rows that are filtered out."""
        self.notes: list[Note] = []
        self.skipped: dict[tuple[int, str], datetime] = {}
        """By index of the row and column: a local time that the clocks skip."""
        for index in sheet.cells.index[sheet.cells[OVERFLOW].astype(bool)]:
            reason = "it has more cells than the header. Put quotes around cells with a separator."
            self.faults[index] = "", reason
        self.values: dict[str, list[Any]] = {}
        cases = [(set(rows_where(sheet, c.where, source.decimal)), c) for c in source.cases]
        for column in table.columns:
            if column.name in source.given or column.name in self.mappings:
                self.values[column.name] = self._by_case(column, cases)

    def refuse(self, index: int, column: str, reason: str) -> None:
        """Notes a fault in a column of the table, unless the row has one already."""
        header = self.mappings[column].column if column in self.mappings else column
        self.faults.setdefault(index, (header, reason))

    def place(self, rows: Sequence[int], column: str) -> str:
        """Where the first of these rows has a column of the table, and how many more there are."""
        header = self.mappings[column].column if column in self.mappings else ""
        more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        return self.sheet.place(rows[0], header) + more

    def refuse_blanks(self, column: str, rows: Iterable[int] | None = None) -> None:
        values = self.values[column]
        for index in range(len(values)) if rows is None else rows:
            if values[index] is None or values[index] == "":
                self.refuse(index, column, "the cell is empty. Fill it in.")

    def bad_rows(self) -> list[int]:
        """The faulty rows that hold data. Totals and the like are dropped."""
        figures = [self.values[column.name] for column, _ in self._mapped(*_NUMERIC)]
        if self.ours:
            self.dropped.update(filter(self._non_data.is_non_data, self.faults))
        else:
            self.dropped |= self._non_data.rows(self.faults, figures)
        return sorted(self.faults.keys() - self.dropped)

    def reason(self, index: int) -> str:
        header, reason = self.faults[index]
        return f"column {header}: {reason}" if header else reason

    def stop_at_faults(self, shown: int = 10) -> None:
        rows = self.bad_rows()
        lines = [
            f"{self.sheet.place(index, self.faults[index][0])}: {self.faults[index][1]}"
            for index in rows[:shown]
        ]
        if rows[:1] == [0] and self._non_data.continues_header():
            lines[0] += " If this row is a second line of the header, join the two in one row."
        if lines:
            more = [f"{len(rows) - shown:,} more rows have faults."] if len(rows) > shown else []
            raise BadInput("\n".join(lines + more))

    def convert(self, header: str, parse: Parser, cells: Sequence[Any] | None = None) -> list[Any]:
        """Parses each distinct cell once. A cell that is refused gives None and a fault."""
        cells = self.sheet.column(header).tolist() if cells is None else cells
        parsed: dict[Any, Any] = dict.fromkeys(cells)
        refused = {}
        for cell in parsed:
            try:
                if cell in FAILURES:
                    raise ValueError("holds no value. Mend the formula and save the file again.")
                parsed[cell] = None if cell is None else parse(cell)
            except ValueError as refusal:
                refused[cell] = refusal
        for index, cell in enumerate(cells if refused else ()):
            if cell in refused:
                error = refused[cell]
                reason = f"{as_text(cell)[:100]!r} {error}"
                if isinstance(error, Unclear) and not self._non_data.is_non_data(index):
                    setting = f" {error.setting}" if self.table.name in TABLES else ""
                    raise BadInput(f"{self.sheet.place(index, header)}: {reason}{setting}")
                self.faults.setdefault(index, (header, reason))
        return [parsed[cell] for cell in cells]

    def cells(self, column: Column, how: Mapping, others: Set[int] = frozenset()) -> list[Any]:
        """A column's cells after the mapping's replacements and arithmetic.

        The rows of `others` have another origin, and are None.
        """
        cells = self.sheet.column(how.column).tolist()
        for index in others:
            cells[index] = None
        if how.pattern or how.values or how.default is not None:
            replacements = {plain(old): new for old, new in how.values.items()}
            cells = self.convert(how.column, partial(_rewrite, how, replacements), cells)
        if how.time:
            days = self.convert(how.column, or_blank(self.times(column, how).day), cells)
            times = self._times_of_day(column, how.column, how.time)
            timed = any(times)
            cells = [
                day and (day + timedelta(minutes=at) if timed and at is not None else day.date())
                for day, at in zip(days, times, strict=True)
            ]
        if how.add or how.minus or how.per or how.unit_from:
            cells = self._compute(column, how, cells)
        return self._lengths(how, how.unit_from, cells) if how.unit_from else cells

    def moments(self, name: str) -> list[date | float | None]:
        """A mapped column of times as it is written: days, moments, or minutes after the start."""
        column, how = next(c for c in self.table.columns if c.name == name), self.mappings[name]
        cells = self._with_days_settled(column, how, self.cells(column, how))
        return self.convert(how.column, or_blank(self.times(column, how).moment), cells)

    def _with_days_settled(self, column: Column, how: Mapping, cells: list[Any]) -> list[Any]:
        """Each file's column holds either days or moments."""
        if how.time or how.plus is not None or self.ours:
            return cells
        files, by_file = self.sheet.cells[FILE].tolist(), defaultdict(list)
        for file, cell in zip(files, cells, strict=True):
            by_file[file].append(cell)
        times = self.times(column, how)
        settled = {file: settle_days(own, times) for file, own in by_file.items()}
        return [settled[file].get(cell, cell) for file, cell in zip(files, cells, strict=True)]

    def _note_days(self, column: Column, cells: list[Any], settled: list[Any]) -> None:
        """Says where a due time is read otherwise than it looks."""
        changed = [index for index, cell in enumerate(cells) if settled[index] is not cell]
        if midnights := [index for index in changed if isinstance(settled[index], datetime)]:
            text = (
                f"{self.place(midnights, column.name)}: other cells of the column have a time, so "
                f"this one is 00:00 on {settled[midnights[0]]:%Y-%m-%d}. If the end of that day is "
                "meant, give it the time 23:59."
            )
            self.notes.append(Note("rows", text))
        if days := [i for i in changed if isinstance(cells[i], str) and type(settled[i]) is date]:
            text = (
                f"{self.place(days, column.name)}: every time in the column is 00:00, so it holds "
                "days, and each is met by its end. For the start of a day, write the day before."
            )
            self.notes.append(Note("rows", text, warning=False))

    def _lengths(self, how: Mapping, header: str, numbers: list[Any]) -> list[Any]:
        """Each number in the unit that stands beside it."""
        for index, minutes in enumerate(self.convert(header, or_blank(minutes_in))):
            if numbers[index] and minutes and abs(numbers[index] * minutes) <= limits.LATEST:
                numbers[index] = timedelta(minutes=numbers[index] * minutes)
            elif numbers[index] and minutes:
                reason = "it is over the limit of 190 years. Correct it."
                self.faults.setdefault(index, (how.column, reason))
            elif numbers[index] and not how.unit:
                self.faults.setdefault(index, (header, "the cell is empty. Fill it in."))
        return numbers

    def _times_of_day(self, column: Column, dates: str, header: str) -> list[float | None]:
        """An end that shares its start's date, and is earlier on the clock, is on the next day."""
        minutes = self.convert(header, or_blank(time_of_day))
        start = self.mappings.get("start") if column.name == "end" else None
        if not (start and start.time and key(start.column) == key(dates)):
            return minutes
        pairs = zip(self.convert(start.time, or_blank(time_of_day)), minutes, strict=True)
        return [
            end + 1440 if begin and end is not None and end < begin else end for begin, end in pairs
        ]

    def numbers(self, column: Column, header: str = "", unit: str = "") -> Numbers:
        @cache
        def mark() -> str | None:
            own = self._marks(column, header) if header else set()
            return self.source.decimal or _only(own or self._sheet_marks)

        return Numbers(column, mark, self.sheet.separator, unit)

    def times(self, column: Column, how: Mapping) -> Times:
        plus = None if how.plus is None else parse_minutes(how.plus)
        numbers = self.numbers(column, how.column, plain(how.unit or ""))
        return Times(self.timeline, numbers, lambda: self._date_order, how.format, plus)

    def _marks(self, column: Column, header: str) -> set[str]:
        cells = set(self.sheet.column(header).tolist())
        return decimal_marks(cells, column, self.sheet.separator)

    def _mapped(self, *kinds: Kind) -> list[tuple[Column, str]]:
        columns = [c for c in self.table.columns if c.kind in kinds and c.name in self.mappings]
        return [(column, self.mappings[column.name].column) for column in columns]

    @cached_property
    def _sheet_marks(self) -> set[str]:
        return {mark for pair in self._mapped(*_NUMERIC) for mark in self._marks(*pair)}

    @cached_property
    def _date_order(self) -> str | None:
        headers = [header for _, header in self._mapped(Kind.TIME, Kind.DATE)]
        dated = {c.name for c in self.table.columns if c.kind in (Kind.TIME, Kind.DATE)}
        headers += [how.column for name, how in self.source.all_mappings if name in dated]
        headers += [self.source.shift.date] if self.source.shift else []
        cells = {cell for header in headers for cell in self.sheet.column(header)}
        return self.source.dates or _only(date_orders(cells))

    def _by_case(self, column: Column, cases: Sequence[tuple[set[int], Case]]) -> list[Any]:
        """Each row's value, from the first case that it meets and that gives the column."""
        name, size = column.name, len(self.sheet.cells)

        def read(
            mappings: dict[str, Mapping], constants: dict[str, str], others: Set[int]
        ) -> list[Any]:
            if name in constants:
                return [self._constant(column, constants[name])] * size
            if name in mappings:
                return self._column(column, mappings[name], others)
            return [self._constant(column, "")] * size

        special: dict[int, Any] = {}
        for rows, case in cases:
            if name in case.columns or name in case.constants:
                own = rows - special.keys()
                values = read(case.columns, case.constants, set(range(size)) - own)
                special |= {index: values[index] for index in own}
        values = read(self.mappings, self.source.constants, special.keys())
        for index, value in special.items():
            values[index] = value
        return values

    def _column(self, column: Column, how: Mapping, others: Set[int]) -> list[Any]:
        check_unit(self.table, column, how.unit)
        cells = self.cells(column, how, others)
        if column.day_end:
            written, cells = cells, self._with_days_settled(column, how, cells)
            self._note_days(column, written, cells)
        skipped: dict[object, datetime] = {}
        values = self.convert(how.column, self._parser(column, how, skipped), cells)
        for index, cell in enumerate(cells if skipped else ()):
            if cell in skipped:
                self.skipped[index, column.name] = skipped[cell]
        return values

    def _constant(self, column: Column, text: str) -> Any:
        try:
            return self._parser(column, Mapping(column=""), {})(text)
        except ValueError as error:
            place = f"sources.yaml, {self.table.name}, constants, {column.name}"
            raise BadInput(f"{place}: {text!r} {error}") from None

    def _parser(self, column: Column, how: Mapping, skipped: dict[object, datetime]) -> Parser:
        parse = self._parser_of_kind(column, how, skipped)
        return partial(_open_ended, parse) if column.open_ended else parse

    def _parser_of_kind(
        self, column: Column, how: Mapping, skipped: dict[object, datetime]
    ) -> Parser:
        if column.kind is Kind.TEXT:
            return as_text
        if column.of_steps:
            return partial(_parse_steps, how.separator or "+")
        if column.kind is Kind.DATE:
            day = self.times(column, how).day
            return or_blank(lambda cell: day(cell).date().isoformat())
        if column.kind is Kind.LIST:
            return partial(parse_list, separator=how.separator or "+")
        simple: dict[Kind, Parser] = {
            Kind.FLAG: parse_flag,
            Kind.DAYS: parse_days,
            Kind.TIME_OF_DAY: time_of_day,
        }
        if column.kind in simple:
            return or_blank(simple[column.kind])
        reader: Numbers | Times
        if column.kind is Kind.TIME:
            reader = replace(self.times(column, how), skipped=None if self.table.log else skipped)
        else:
            reader = self.numbers(column, how.column, plain(how.unit or ""))
        parse = or_blank(reader.parse)
        return partial(parse_outcomes, parse) if column.uncertain else parse

    def _compute(self, column: Column, how: Mapping, cells: list[Any]) -> list[Any]:
        def operands(header: str, cells: list[Any] | None = None) -> list[Any]:
            return self.convert(header, or_blank(self.numbers(like, header).parse), cells)

        count = replace(OPERAND, kind=Kind.WHOLE, may_be_fraction=column.may_be_fraction)
        like = count if column.kind is Kind.WHOLE else OPERAND
        numbers = operands(how.column, cells)
        for header, sign in ((how.add, 1), (how.minus, -1)):
            if header:
                pairs = zip(numbers, operands(header), strict=True)
                numbers = [None if n is None else n + sign * (other or 0) for n, other in pairs]
        for index, divisor in enumerate(operands(how.per) if how.per else ()):
            if numbers[index] is not None and not divisor:
                reason = "it is empty or 0, so nothing can be divided by it. Fill it in."
                self.faults.setdefault(index, (how.per or "", reason))
            elif numbers[index] is not None:
                numbers[index] /= divisor
        return numbers


def _open_ended(parse: Parser, cell: Any) -> Any:
    try:
        return parse(cell)
    except OutOfYears:
        return None


def _parse_steps(separator: str, cell: Any) -> str:
    listed = "" if plain(cell) in BLANKS else parse_list(cell, separator=separator)
    if listed and not all(step.isdecimal() and len(step) < 13 for step in listed.split("+")):
        raise ValueError("is not a list of steps. Write their numbers, such as 10+20.")
    return listed


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None


def check_unit(table: Table, column: Column, unit: str | None) -> None:
    dated = column.kind in (Kind.TIME, Kind.DATE) and plain(unit) in DATE_UNITS
    if unit and not dated and scale(column, unit) is None:
        raise BadInput(
            f"sources.yaml, {table.name}, columns, {column.name}: {unit!r} is not a unit of this "
            f"column.{suggest(unit, _UNITS.split(', '))} Use one such as {_UNITS}."
        )


def or_blank(parse: Parser) -> Parser:
    """Also spares the parser text that is too long to be a value."""

    def guarded(cell: Any) -> Any:
        text = cell.strip() if isinstance(cell, str) else "0"
        if len(text) > limits.VALUE_LENGTH:
            raise ValueError(f"is over the limit of {limits.VALUE_LENGTH} characters. Correct it.")
        return None if text.lower() in BLANKS else parse(cell)

    return guarded


def _rewrite(how: Mapping, replacements: dict[str, str], cell: Any) -> Any:
    if how.pattern and as_text(cell):
        found = how.pattern.search(as_text(cell))
        if not found:
            raise ValueError(f"does not match the pattern {how.pattern.pattern}.")
        cell = found[min(1, how.pattern.groups)] or ""
    cell = replacements.get(plain(cell), cell)
    return how.default if how.default is not None and not as_text(cell) else cell
