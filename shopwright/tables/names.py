"""Warns of names that are probably slips: near twins, and those that nothing uses."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

import pandas as pd

from shopwright.model import Note, Plant, Progress
from shopwright.model.rows import ANY_FAMILY
from shopwright.model.wording import listed, nearest
from shopwright.model.work import work_of
from shopwright.tables.parsing.near_misses import bare
from shopwright.tables.schema import FILE, ROW, TABLES, Kind

MOST_NOTES = 20
"""Of one sort. The rest are counted in one more."""

_KINDS = {
    "product": ("product", "component", "item"),
    "order": ("order", "after", "feeds", "for_order"),
    "skill": ("skills", "operator_skill"),
    "machine": ("machine",),
    "tool": ("tool", "tools"),
    "calendar": ("calendar",),
    "family": ("family", "from", "to"),
    "operation": ("operation",),
}
"""The columns, of any table, that hold each kind of name."""
_SETTLED_BY_THE_LEARNER = ("runs", "machine")


def near_names(tables: Mapping[str, pd.DataFrame]) -> Iterator[Note]:
    """Names of one kind that differ only in case, punctuation or letter width."""
    for kind, columns in _KINDS.items():
        spellings: dict[str, dict[str, str]] = defaultdict(dict)
        for name, place in _first_places(tables, columns).items():
            spellings[bare(name)][name] = place
        texts = [
            " and ".join(f"{name!r} ({place})" for name, place in twins.items())
            + f" differ only in spelling, and each is taken as a {kind} of its own. "
            "If they are one, spell them alike."
            for twins in spellings.values()
            if len(twins) > 1
        ]
        yield from _capped(texts, f"{kind} names have such twins")


def shared_steps(tables: Mapping[str, pd.DataFrame]) -> Iterator[Note]:
    """Steps whose rows name different operations, of which a plan would do only one."""
    for table in ("routings", "master"):
        if table in tables:
            rows = tables[table].loc[lambda rows: rows["operation"] != ""].fillna({"step": 1})
            if "for_order" in rows:
                rows["product"] = rows["for_order"].where(rows["for_order"] != "", rows["product"])
            rows = rows.drop_duplicates(["product", "step", "operation"])
            shared = rows[rows.duplicated(["product", "step"], keep=False)]
            texts = [
                f"{own[FILE].iat[0]}, row {own[ROW].iat[1]}: step {step} of {product!r} has the "
                f"operations {_quoted(own['operation'])}. Rows of one step are alternatives, so "
                "only one is done. If all are needed, give each a `step` of its own."
                for (product, step), own in shared.groupby(["product", "step"], sort=False)
            ]
            yield from _capped(texts, "steps have several operations")


def unused_names(plant: Plant) -> Iterator[Note]:
    """The machines, calendars, families and tools that are given, and have no bearing on a plan."""
    named = _unique(row.machine for row in plant.routings)
    routed = _unique(plant.units[unit].machine for name in named for unit in plant.units_of[name])
    machines = _unique(row.machine for row in plant.machines)
    yield from _unused(machines, routed, "No routing uses these machines, so they get no work")
    if any(row.calendar for row in plant.machines):
        what = "These machines have no row in machines, so they work day and night"
        yield from _unused(routed, machines, what)

    calendars = {row.calendar for row in plant.machines} | {row.calendar for row in plant.tools}
    calendars |= {row.calendar for row in plant.operators}
    what = "No machine, tool or operator has these calendars, so their shifts limit nothing"
    yield from _unused(_unique(row.calendar for row in plant.shifts), calendars, what)

    needed = {tool for row in plant.routings for tool in row.tools}
    needed |= {tool for row in plant.changeovers for tool in row.tools}
    what = "No routing or changeover needs these tools, so no lot waits for them"
    yield from _unused(_unique(row.tool for row in plant.tools), needed, what)

    made = {ANY_FAMILY, *(row.family or row.product for row in plant.routings)}
    own = {row.for_order for row in plant.routings if not row.family}
    made |= {order.product for order in plant.orders if order.order in own}
    changed = _unique(family for row in plant.changeovers for family in (row.from_, row.to))
    mounted = _unique(row.family for row in plant.machines)
    what = "No routing has these families, which changeovers or machines name"
    left_behind = {row.from_ for row in plant.changeovers}
    past = mounted.keys() if ANY_FAMILY in left_behind else mounted.keys() & left_behind
    unmade = [name for name in changed | mounted if name not in past]
    yield from _unused(unmade, made, what)
    if changed and ANY_FAMILY not in changed:
        what = "No changeover names these families, so a change to or from them takes no time"
        yield from _unused(_unique(row.family for row in plant.routings), changed, what)


def closed_orders(plant: Plant) -> Iterator[Note]:
    """The orders that rows name, and that are not in the book."""
    book = {order.order for order in plant.orders}
    for column, names in (
        ("after", (name for order in plant.orders for name in order.after)),
        ("feeds", (order.feeds for order in plant.orders)),
        ("for_order", (row.for_order for row in plant.routings)),
    ):
        what = f"`{column}` names orders that are not in the book, so they are taken as closed"
        yield from _unused(_unique(names), book, what)


def doubtful_rules(plant: Plant) -> Iterator[Note]:
    """Cells that a plan honours otherwise than their writer may expect."""
    machines = {row.machine for row in plant.machines} & {row.machine for row in plant.routings}
    shadowed = (r.work_centre for r in plant.machines if r.work_centre in machines - {r.machine})
    what = "These name a machine and also a work centre, and in routings mean only that machine"
    yield from _unused(_unique(shadowed), (), what)

    skills = {row.operator_skill for row in plant.routings}
    skills |= {row.operator_skill for row in plant.changeovers}
    what = "No routing or changeover needs a skill of these operators, so they get no work"
    yield from _unused(
        [r.operator for r in plant.operators if skills.isdisjoint(r.skills)], (), what
    )

    ovens = {unit for unit, row in plant.units.items() if row.load_capacity is not None}
    timed = (r for r in plant.routings if ovens and (r.minutes_fixed or r.load_each != 1))
    ovens.difference_update(unit for row in timed for unit in plant.units_of[row.machine])
    what = (
        "These machines have a load_capacity, so lots share their loads and run at the same time, "
        "though none of their routings has minutes_fixed or load_each"
    )
    yield from _unused(_unique(plant.units[unit].machine for unit in sorted(ovens)), (), what)

    yields = defaultdict(set)
    for row in (row for row in plant.routings if row.step_yield < 1):
        yields[f"step {row.step} of {row.for_order or row.product}"].add(row.step_yield)
    what = "The rows of these steps differ in step_yield, and the lowest counts for all"
    yield from _unused([step for step, found in yields.items() if len(found) > 1], (), what)
    yield from _doubtful_progress(plant) if plant.progress else ()


def _doubtful_progress(plant: Plant) -> Iterator[Note]:
    work = work_of(plant)
    present = work.present

    def named(row: Progress) -> str:
        return f"step {row.step} of {row.order}"

    what = "Progress has these under way, but they are planned afresh"
    yield from _unused([f"{named(r)} ({why})" for r, why in present.passed_over.items()], (), what)

    lots = [lot for lots in present.running.values() for lot in lots]
    what = "These are under way on a machine that another lot has, so they are next there"
    yield from _unused([f"{named(o.row)} on {o.option.machine}" for o in lots if o.turn], (), what)

    lots = [lot for lot in lots if not lot.turn]
    undated = (o for o in lots if o.row.started is None and o.row.expected_end is None)
    whole = [named(lot.row) for lot in undated if lot.option.routing.minutes_fixed]
    what = "These are under way with neither `started` nor `expected_end`, and get their whole time"
    yield from _unused(whole, (), what)
    unknown = [named(lot.row) for lot in lots if not lot.option.minutes(lot.pieces)]
    what = "These are under way and are taken to end at once. Give each a future `expected_end`"
    yield from _unused(unknown, (), what)
    overdue = [
        named(o.row)
        for o in lots
        if o.row.expected_end is not None
        and o.row.expected_end <= 0
        and named(o.row) not in unknown
    ]
    what = "The `expected_end` of these has passed, so their pieces left go by their rate"
    yield from _unused(overdue, (), what)

    dropped = [
        f"step {before} of {each.order.order}"
        for each in work.operations.values()
        for before in work.routings.follows(each.order)[each.step]
        if not (each.running or before in present.left[each.order.order])
        and (each.order.order, before) not in present.ended
        and any(o.routing.wait_minutes for o in work.routings.steps(each.order)[before])
    ]
    what = "Progress does not say when these `ended`, so their wait_minutes are taken to be over"
    yield from _unused(_unique(dropped), (), what)


def _first_places(tables: Mapping[str, pd.DataFrame], columns: Collection[str]) -> dict[str, str]:
    """Each name in these columns, with the file and row in which it first stands."""
    places: dict[str, str] = {}
    for table, frame in tables.items():
        for column in TABLES[table].columns:
            if column.name in columns and (table, column.name) != _SETTLED_BY_THE_LEARNER:
                first = ~frame[column.name].array.duplicated()
                cells = (frame[name].array[first].tolist() for name in (column.name, FILE, ROW))
                for cell, file, row in zip(*cells, strict=True):
                    for name in cell.split("+") if column.kind is Kind.LIST else [cell]:
                        places.setdefault(name, f"{file}, row {row}")
    return {name: place for name, place in places.items() if bare(name)}


def _unused(names: Iterable[str], used: Collection[str], what: str) -> Iterator[Note]:
    if unused := [name for name in names if name not in used]:
        near = nearest(unused[0], set(used) - set(names))
        hint = f" Is {unused[0]!r} the same as {near!r}?" if near else ""
        yield Note("names", f"{what}: {_quoted(unused)}.{hint}")


def _capped(texts: list[str], rest: str) -> Iterator[Note]:
    yield from (Note("names", text) for text in texts[:MOST_NOTES])
    if len(texts) > MOST_NOTES:
        yield Note("names", f"{len(texts) - MOST_NOTES:,} more {rest}.")


def _unique(names: Iterable[str]) -> dict[str, None]:
    """Those that are not blank, in their order."""
    return dict.fromkeys(filter(None, names))


def _quoted(names: Iterable[str]) -> str:
    return listed(list(map(repr, names)), MOST_NOTES)
