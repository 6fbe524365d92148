"""What holds for the rows of particular tables, and how a shift report gets its times."""

from collections import defaultdict
from datetime import timedelta
from itertools import accumulate, pairwise
from math import inf, prod

from shopwright.model import BadInput
from shopwright.tables.mapping.sources import Mapping, ShiftNumbers
from shopwright.tables.mapping.time_rules import (
    check_downtime,
    check_shifts,
    check_tariff,
    end_in_repeated_hour,
    note_skipped_times,
)
from shopwright.tables.mapping.values import OPERAND, Mapper, or_blank
from shopwright.tables.parsing.cells import plain
from shopwright.tables.parsing.times import midnight, time_of_day
from shopwright.tables.schema import FILE, MODEL_COLUMNS, RUN_KINDS, Column, Kind

_START = Column("start", Kind.TIME)
_COUNTS = ("good", "scrap", "kwh")
_NEEDED_BY_SOME_ROWS = {
    ("runs", "product"),
    ("runs", "good"),
    ("routings", "product"),
    ("bom", "product"),
}


def apply_rules(mapper: Mapper) -> None:
    """Completes the mapper's values, and notes the rows to refuse or to drop."""
    if mapper.source.shift:
        _place_in_shifts(mapper, mapper.source.shift)
    if "open_quantity" in mapper.values:
        _open_quantities(mapper)
    name = mapper.table.name
    for column in mapper.table.columns:
        if column.needs_value and (name, column.name) not in _NEEDED_BY_SOME_ROWS:
            mapper.refuse_blanks(column.name)
    if name in _RULES:
        _RULES[name](mapper)
    note_skipped_times(mapper)


def _refuse_negatives(mapper: Mapper, *columns: str) -> None:
    for column in columns:
        for index, value in enumerate(mapper.values.get(column, ())):
            if value is not None and value < 0:
                mapper.refuse(index, column, f"{value:g} is negative. Correct it.")


def _drop_after(mapper: Mapper, column: str, limit: float) -> None:
    if mapper.timeline.clock:
        times = enumerate(mapper.values.get(column, ()))
        mapper.dropped.update(index for index, time in times if time is not None and time > limit)


def _open_quantities(mapper: Mapper) -> None:
    """Beside a quantity, the open pieces give `done`. Alone, they give the quantity, and stay."""
    lefts = mapper.values["open_quantity"]
    quantities = mapper.values.setdefault("quantity", [None] * len(lefts))
    dones = mapper.values.setdefault("done", [None] * len(lefts))
    for index, (left, quantity, done) in enumerate(zip(lefts, quantities, dones, strict=True)):
        if left is None:
            if "quantity" not in mapper.mappings and quantity is None:
                mapper.refuse_blanks("open_quantity", [index])
            continue
        left = max(left, 0)  # An order that was overdelivered has less than nothing open.
        if quantity is None:
            lefts[index], quantities[index] = left, left + (done or 0)
        elif left > quantity:
            reason = f"{left} is more than the quantity, {quantity}. Correct either."
            mapper.refuse(index, "open_quantity", reason)
        else:
            lefts[index], dones[index] = None, max(done or 0, quantity - left)


def _orders(mapper: Mapper) -> None:
    if clock := mapper.timeline.clock:
        tomorrow = clock.minutes(midnight(clock.moment(0)) + timedelta(days=1))
        _drop_after(mapper, "received", tomorrow - 1e-6)


def _routings(mapper: Mapper) -> None:
    """A row has its minutes, or else one model that gives them."""

    def filled(column: str) -> set[int]:
        cells = enumerate(mapper.values.get(column, ()))
        return {index for index, cell in cells if cell not in (None, "")}

    named: set[int] = set()
    for model, companions in MODEL_COLUMNS.items():
        rows = filled(model)
        for index in rows & named:
            mapper.refuse(index, model, "the row names two models. Keep one.")
        for column in companions:
            for index in filled(column) - rows:
                mapper.refuse(index, column, f"it goes with {model}, which is empty. Fill that in.")
        named |= rows
    for index in named & filled("minutes_each") if named else ():
        mapper.refuse(index, "minutes_each", "the row's model gives it. Leave the cell empty.")
    for index in (i for i in filled("recipe_jobs") if mapper.values["recipe_jobs"][i] < 1):
        mapper.refuse(index, "recipe_jobs", "a piece takes at least one job. Correct it.")
    every = range(len(mapper.sheet.cells))
    mapper.values.setdefault("minutes_each", [None] * len(every))
    mapper.values.setdefault("product", [""] * len(every))
    own, totals = filled("for_order"), filled("minutes_total")
    mapper.refuse_blanks("product", (index for index in every if index not in own))
    for index in totals - filled("minutes_each") - named:
        mapper.values["minutes_each"][index] = 0.0
    mapper.refuse_blanks("minutes_each", (index for index in every if index not in named))


def _master(mapper: Mapper) -> None:
    _refuse_negatives(mapper, "minutes_each", "step", "kw")


def _power(mapper: Mapper) -> None:
    _refuse_negatives(mapper, "kw")
    _drop_after(mapper, "time", 0)


def _runs(mapper: Mapper) -> None:
    end_in_repeated_hour(mapper)
    values = mapper.values
    written = values.get("kind") or [None] * len(values["machine"])
    kinds = values["kind"] = [(kind or "run").lower() for kind in written]
    for index, (kind, start, end) in enumerate(
        zip(kinds, values["start"], values["end"], strict=True)
    ):
        if kind not in RUN_KINDS:
            reason = f"{kind!r} is not run, setup or down. Map it with `values` in sources.yaml."
            mapper.refuse(index, "kind", reason)
        if start is not None and end is not None and end < start:
            mapper.refuse(index, "end", f"it ends {start - end:g} minutes before it starts.")
        if kind != "run" and values["good"][index] is None:
            values["good"][index] = 0
    mapper.refuse_blanks("product", (index for index, kind in enumerate(kinds) if kind == "run"))
    mapper.refuse_blanks("good")
    _refuse_negatives(mapper, "good", "scrap", "step", "kwh")
    _drop_after(mapper, "end", 0)


_RULES = {
    "orders": _orders,
    "routings": _routings,
    "master": _master,
    "shifts": check_shifts,
    "downtime": check_downtime,
    "tariff": check_tariff,
    "runs": _runs,
    "power": _power,
}


def _place_in_shifts(mapper: Mapper, shift: ShiftNumbers) -> None:
    spans = _spans(mapper, shift)
    shares = [
        mapper.convert(header, or_blank(mapper.numbers(OPERAND, header).parse))
        for header in shift.share_by
    ]
    machines = mapper.values.get("machine") or [""] * len(spans)
    holders = _holders(mapper, spans)
    groups = defaultdict(list)
    for index, (span, holder) in enumerate(zip(spans, holders, strict=True)):
        if span and holder == index:
            groups[machines[index], span].append(index)
    placed: dict[int, tuple[float, float, bool]] = {}
    for (_, span), rows in groups.items():
        weights = [prod(max(share[row] or 0, 0) for share in shares) for row in rows]
        for row, part in zip(rows, _parts(span, weights), strict=True):
            placed[row] = (*part, len(rows) > 1)
    for n, name in enumerate(("start", "end", "shared")):
        if name in (column.name for column in mapper.table.columns):
            mapper.values[name] = [placed[row][n] if row in placed else None for row in holders]


def _holders(mapper: Mapper, spans: list[tuple[float, float] | None]) -> list[int]:
    """For each row, the row whose part of the shift it takes.

    Of rows that differ only in their counts, those of the last file hold the parts. A repeated or
    corrected row thus gets the times of its twin, by which the learner knows it.
    """
    files = mapper.sheet.cells[FILE].tolist()
    counts = [column for name, column in mapper.values.items() if name in _COUNTS]
    others = [column for name, column in mapper.values.items() if name not in _COUNTS]
    entries = defaultdict(list)
    for index, entry in enumerate(zip(spans, *others, strict=True)):
        entries[entry].append(index)
    holders = list(range(len(spans)))
    for rows in entries.values():
        figures = {row: tuple(column[row] for column in counts) for row in rows}
        latest = {figures[row]: row for row in reversed(rows) if files[row] == files[rows[-1]]}
        for row in rows:
            holders[row] = latest.get(figures[row], latest[figures[rows[-1]]])
    return holders


def _parts(span: tuple[float, float], weights: list[float]) -> list[tuple[float, float]]:
    """The span cut in proportion to the weights, or evenly if any is unknown."""
    start, end = span
    weights = weights if all(0 < weight < inf for weight in weights) else [1] * len(weights)
    cuts = [start + (end - start) * upto / sum(weights) for upto in accumulate(weights[:-1])]
    return list(pairwise([start, *cuts, end]))


def _spans(mapper: Mapper, shift: ShiftNumbers) -> list[tuple[float, float] | None]:
    try:
        first = timedelta(minutes=time_of_day(shift.first))
    except ValueError as error:
        raise BadInput(f"sources.yaml, shift, first: {shift.first!r} {error}") from None
    length = timedelta(hours=shift.hours)
    names = list(map(plain, shift.names)) or [str(n + 1) for n in range(round(24 / shift.hours))]

    def position(cell: object) -> int:
        name = plain(cell) if shift.names else plain(cell).removesuffix(".0").lstrip("0")
        if name not in names:
            raise ValueError(f"is not one of the shifts {', '.join(names)}.")
        return names.index(name)

    how = Mapping(column=shift.date, unit="excel", format=shift.format)
    days = mapper.convert(shift.date, mapper.times(_START, how).day)
    begins = [
        None if day is None or number is None else day + first + number * length
        for day, number in zip(days, mapper.convert(shift.number, position), strict=True)
    ]
    minutes = mapper.timeline.minutes
    return [(minutes(begin), minutes(begin + length)) if begin else None for begin in begins]
