"""Other shapes of an export: joined to a list that it refers to, or turned by a SELECT."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import pairwise, takewhile
from statistics import median
from typing import Any

from shopwright.intake.onboarding.column_matches import Known, Match
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.profiles import Profile, moment_of
from shopwright.model import BadInput
from shopwright.model.goal import MINUTES_IN
from shopwright.tables.mapping.reshaping import filled_down, join, narrow
from shopwright.tables.mapping.sources import Input, Join
from shopwright.tables.parsing.cells import parse_days, spell_days
from shopwright.tables.schema import key

STEP_NUMBER = "step number"
MOST_PARTNERS = 30
"""The rows that one name may have in a joined list, on average."""


def joined(ours: Export, others: Sequence[Export], *, single: bool) -> Iterator[Export]:
    """Ours with the columns of each other export that lists its names. `single` adds no rows."""
    for theirs in others:
        if set(theirs.parts) & set(ours.parts) or "files" not in theirs.reading:
            continue
        links = [
            (len(a.names & b.names) / len(a.names), a, b)
            for a in ours.profiles.values()
            for b in theirs.profiles.values()
            if a.names and (a.is_distinctive or key(a.header) == key(b.header))
            if (b.unique == 1 and not a.separator if single else b.unique * MOST_PARTNERS >= 1)
        ]
        share, a, b = max(links, key=lambda link: link[0], default=(0, None, None))
        if a and b and share >= 0.6:
            yield join_on(ours, a, theirs, b, "keep" if single else "drop")


def join_on(
    ours: Export,
    a: Profile,
    theirs: Export,
    b: Profile,
    unmatched: str,
    also: dict[str, str] | None = None,
) -> Export:
    """Ours with their columns, where our column `a` equals their column `b`, and `also` those."""
    reading = dict(ours.reading)
    joins = [dict(each) for each in reading.get("join", [])]
    sheet = ours.sheet
    if a.separator:  # A list is split where it was read, which may be the last join.
        owner = joins[-1] if key(a.header) in sheet.joined else reading
        owner["split"] = owner.get("split", {}) | {a.header: a.separator}
        sheet = narrow(sheet, Input(files=("*",), split={a.header: a.separator}))
    entry = theirs.reading | {"on": {a.header: b.header} | (also or {}), "unmatched": unmatched}
    entry |= {"split": {b.header: b.separator}} if b.separator else {}
    how = Join.model_validate(entry)
    sheet, _ = join(sheet, narrow(theirs.sheet, how), how)
    return Export(ours.parts, reading | {"join": [*joins, entry]}, sheet)


def filtered(export: Export, where: dict[str, Any]) -> Export:
    """The rows that meet these conditions too."""
    sheet = narrow(export.sheet, Input.model_validate({"files": "*", "where": where}))
    reading = export.reading | {"where": export.reading.get("where", {}) | where}
    return replace(export, reading=reading, sheet=sheet)


def filled(export: Export) -> Export | None:
    """A sheet whose first columns name each group of rows once, with that name on every row."""
    headers = [p.header for p in takewhile(lambda p: p.is_outline, export.profiles.values())]
    if not headers:
        return None
    reading = export.reading | {"fill_down": headers}
    return Export(export.parts, reading, filled_down(export.sheet, headers))


def unpivoted(export: Export, known: Known) -> tuple[str, Export] | None:
    """A matrix as a table: families by families, or products by machines."""
    first, *rest = export.profiles.values()
    figures = [profile for profile in rest if profile.numbers]
    across = frozenset(profile.header for profile in figures)
    if len(figures) < 2 or first.unique < 1:
        return None
    machines = frozenset().union(*known.get("machine", {}).values())
    numbered = all(p.heading.has("machine") and p.header[-1].isdigit() for p in figures)
    unit = read_heading(export.title).unit or first.heading.unit
    if len(across & first.names) >= 0.6 * len(across):
        table, names = "changeovers", ("from", "to", f"changeover {unit}")
    elif numbered or len(across & machines) >= 0.6 * len(across):
        table, names = "routings", ("product", "machine", f"run time {unit}")
    else:
        return None
    down, name, value = (_quoted(each.strip()) for each in names)
    cells = ", ".join(f"{_column(export, p)}::VARCHAR AS {_quoted(p.header)}" for p in figures)
    sql = (
        f"SELECT * FROM (SELECT {_column(export, first)} AS {down}, {cells}, _file, _row FROM"
        f" sheet) UNPIVOT ({value} FOR {name} IN ({', '.join(map(_quoted, sorted(across)))}))"
        f" WHERE {value} NOT IN ('-', 'x', 'X')"
    )
    turned = _selected(export, sql)
    return (table, turned) if turned else None


def with_ends(export: Export, matches: dict[str, Match]) -> tuple[Export, str] | None:
    """A log that has a start and a length, with its `end`. Also gives the doubt about that."""
    start, lasts = matches.get("start"), matches.get("lasts")
    if not start or not lasts or not start.profile.is_timed or not lasts.profile.numbers:
        return None
    stated = lasts.profile.heading.unit
    unit = stated if stated in MINUTES_IN else "h" if lasts.profile.typical < 12 else "min"
    seconds = f"{_column(export, lasts.profile)}::DOUBLE * {MINUTES_IN[unit] * 60:g}"
    end = f"{_column(export, start.profile)}::TIMESTAMP + to_seconds({seconds})"
    doubt = "" if stated else f"{lasts.profile.header!r} states no unit. It is read as {unit}."
    turned = _selected(export, f'SELECT *, try({end}) AS "end" FROM sheet')
    ends = turned.profiles.get("end") if turned else None  # Absent beside a column called End.
    return (turned, doubt) if turned and ends and ends.filled > 0.7 else None


def as_runs(export: Export, machine: Profile, time: Profile) -> tuple[Export, str] | None:
    """Samples of a counter, each as a run since the one before. Also gives the doubt about that."""
    moments = sorted(
        {m for m in map(moment_of, time.cells[:2000]) if isinstance(m, datetime)}, key=str
    )
    if len(moments) < 10 or len({bool(moment.tzinfo) for moment in moments}) > 1:
        return None
    steps = [(later - earlier).total_seconds() for earlier, later in pairwise(moments)]
    gap = round(max(median(steps), 1))
    at = f"{_column(export, time)}::{'TIMESTAMPTZ' if moments[0].tzinfo else 'TIMESTAMP'}"
    before = f"lag({at}) OVER (PARTITION BY {_column(export, machine)} ORDER BY {at})"
    sql = (
        f'SELECT *, greatest({before}, {at} - to_seconds({gap})) AS start, {at} AS "end" FROM sheet'
    )
    doubt = f"Each row is taken to count the pieces made since the one before, in up to {gap} s."
    turned = _selected(export, sql)
    return (turned, doubt) if turned else None


def distinct(export: Export, headers: Sequence[str]) -> Export | None:
    """These columns, with each row of them once and no empty one."""
    columns = [_column(export, export.profiles[header]) for header in dict.fromkeys(headers)]
    filled = " OR ".join(f"{column} IS NOT NULL" for column in columns)
    sql = f"SELECT DISTINCT {', '.join(columns)} FROM sheet WHERE {filled} ORDER BY ALL"
    return _selected(export, sql)


def with_origins(export: Export) -> Export | None:
    """A log kept as a sheet or a file a machine, with that name as its `machine`."""
    name = ", sheet (.*)$" if export.parts[0].title else r"([^/]*)\.[^.]*$"
    return _selected(export, f"SELECT *, regexp_extract(_file, '{name}', 1) AS machine FROM sheet")


def with_lines(export: Export, order: Profile, line: Profile) -> Export | None:
    """An order book in which each line of an order has a name of its own."""
    name, part = _column(export, order), _column(export, line)
    return _selected(export, f"SELECT * REPLACE ({name} || '/' || {part} AS {name}) FROM sheet")


def with_step_numbers(export: Export, owner: Profile, name: Profile | None) -> Export | None:
    """With the steps of each product or order numbered in the order of their rows.

    Rows with the same `name` are one step. Without that column, each row is a step.
    """
    within = _column(export, owner)
    first = f"min(_row) OVER (PARTITION BY {within}, {_column(export, name)})" if name else "_row"
    return _selected(
        export,
        f"SELECT * EXCLUDE (_first), dense_rank() OVER (PARTITION BY {within} ORDER BY _first) AS"
        f" {_quoted(STEP_NUMBER)} FROM (SELECT *, {first} AS _first FROM sheet)"
        " ORDER BY _file, _row",
    )


def with_largest(export: Export, quantity: Profile, order: Profile) -> Export | None:
    """With each order's largest quantity on all its rows."""
    name = _column(export, quantity)
    size = f"(length({name}::VARCHAR), {name}::VARCHAR)"
    largest = f"arg_max({name}, {size}) OVER (PARTITION BY {_column(export, order)})"
    return _selected(
        export, f"SELECT * REPLACE ({largest} AS {name}) FROM sheet ORDER BY _file, _row"
    )


def as_operations(export: Export, order: Profile, times: Sequence[Profile]) -> Export | None:
    """An order book with a column of times for each machine, as a row for each operation."""
    names = (re.sub(r"\s*[(\[].*|\s+\S+$", "", p.header).replace("'", "''") for p in times)
    steps = ", ".join(
        f"({number}, '{name}', {_column(export, profile)}::VARCHAR)"
        for number, (name, profile) in enumerate(zip(names, times, strict=True), 1)
    )
    time = _quoted(f"run time {times[0].heading.unit}")
    return _selected(
        export,
        f"SELECT {_column(export, order)}, steps.*, _file, _row FROM sheet,"
        f" LATERAL (VALUES {steps}) AS steps (step, machine, {time})"
        f" WHERE regexp_matches({time}, '[1-9]') ORDER BY _row, step",
    )


def with_weekdays(export: Export) -> Export | None:
    """A calendar that has a column of yes and no for each weekday, with its `days`."""
    days = {}
    for profile in export.profiles.values():
        with suppress(ValueError):
            if len(day := parse_days(profile.header)) == 1 and (
                profile.is_flag or not profile.counts
            ):
                days[spell_days((int(day),))] = _column(export, profile)
    if len(days) < 5:
        return None
    ticks = (
        f"if({column}::VARCHAR ~ '(?i)[1txy].*', '{day}', NULL)" for day, column in days.items()
    )
    columns, week = ", ".join(days.values()), f"concat_ws('+', {', '.join(ticks)})"
    return _selected(export, f"SELECT * EXCLUDE ({columns}), {week} AS days FROM sheet")


def _selected(export: Export, sql: str) -> Export | None:
    """The result of a SELECT from `sheet`, which may be that of an earlier SELECT."""
    from shopwright.tables.connectors.select import select

    reading = export.reading
    if reading.keys() == {"inputs", "select"}:
        before, _, after = sql.rpartition("FROM sheet")
        reading = reading | {"select": f"{before}FROM ({reading['select']}){after}"}
    elif reading.keys() <= {"files", "sheet", "renamed", "fill_down", "where"}:
        reading = {"inputs": {"sheet": reading}, "select": sql}
    else:
        return None
    try:
        sheet = select(sql, {"sheet": export.sheet}, (), None, "UTC")
    except BadInput:
        return None
    return Export(export.parts, reading, sheet, export.selected_from or export)


def _column(export: Export, profile: Profile) -> str:
    return _quoted(export.sheet.headers[key(profile.header)])


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
