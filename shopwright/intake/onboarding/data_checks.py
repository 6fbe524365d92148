"""Holds the guesses against the data, read as a run would read it. What does not add up is a CHECK.

A check is a function of a guess, its rows and those of the other tables, and one line in `_CHECKS`.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any

import pandas as pd

from shopwright.intake.onboarding.guess import SURE, Guess
from shopwright.intake.onboarding.reshaping import STEP_NUMBER
from shopwright.intake.onboarding.row_patterns import varies_within
from shopwright.model import BadInput
from shopwright.model.wording import listed
from shopwright.tables.formats.documents import parse
from shopwright.tables.mapping.reshaping import narrow
from shopwright.tables.mapping.rules import apply_rules
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.schema import SUPPLIES, TABLES, Kind

MOST_FAULTS = 0.2
"""The share of its rows that may be unreadable under a mapping that is right."""
OVERLOAD, SLACK_DAYS = 5, 30
"""A machine's work may be so many times the span of the due dates, plus these days."""
SHORTEST_ORDER = 2
"""The minutes of work below which a typical order is not believed."""
RATE_FACTOR = 10
"""By how much the log and the master data may differ before a unit is suspected."""
MOST_STEPS = 40
DAY = 1440

Tables = Mapping[str, pd.DataFrame]


def check_against_data(guesses: Sequence[Guess]) -> None:
    """Adds doubts to the guesses, and makes unsure those that the data contradicts."""
    rows = {g: _read(g) for g in guesses if g.table in _CHECKS and not g.missing}
    rows = _by_order({guess: frame for guess, frame in rows.items() if len(frame)})
    tables = {
        table: pd.concat(frame for guess, frame in rows.items() if guess.table == table)
        for table in {guess.table for guess in rows}
    }
    for guess, frame in rows.items():
        for check in _CHECKS[guess.table]:
            check(guess, frame, tables)


def _by_order(rows: dict[Guess, pd.DataFrame]) -> dict[Guess, pd.DataFrame]:
    """With each order that has operations of its own as a product, and their times as a piece's."""
    own = {name for frame in rows.values() for name in frame.get("for_order", ()) if name}
    books = [frame for guess, frame in rows.items() if guess.table == "orders"]
    pieces = {o: q for book in books for o, q in zip(book["order"], book["quantity"], strict=True)}

    def turned(frame: pd.DataFrame) -> pd.DataFrame:
        orders = frame.get("for_order", frame.get("order"))
        if orders is None or "product" not in frame:
            return frame
        if "minutes_total" in frame:
            each = frame["minutes_total"] / orders.map(pieces).where(lambda count: count > 0)
            frame = frame.assign(minutes_each=each.fillna(frame["minutes_each"]))
        return frame.assign(product=orders.where(orders.isin(own), frame["product"]))

    return {guess: turned(frame) for guess, frame in rows.items()} if own else rows


def _read(guess: Guess) -> pd.DataFrame:
    """Its sound rows. A source of which too many are faulty is contradicted."""
    try:
        source = parse(Source, guess.source, "the draft")
        sheet = narrow(guess.export.sheet, source)
        mapper = Mapper(TABLES[guess.table], source, sheet, Timeline(None, "UTC"))
        apply_rules(mapper)
    except BadInput:
        return pd.DataFrame()  # The trial read names the fault.
    bad = mapper.bad_rows()
    if len(bad) > max(1, MOST_FAULTS * len(mapper.sheet.cells)):
        guess.contradict(
            f"{len(bad):,} of its rows cannot be read so, as in {mapper.reason(bad[0])}"
        )
    frame = pd.DataFrame(mapper.values).drop(index=[*mapper.dropped.union(bad)])
    texts = (Kind.TEXT, Kind.LIST, Kind.DAYS)
    figures = [c.name for c in TABLES[guess.table].columns if c.kind not in texts]
    return frame.assign(
        **{n: pd.to_numeric(frame[n], errors="coerce") for n in figures if n in frame}
    )


def _products_are_made(guess: Guess, orders: pd.DataFrame, tables: Tables) -> None:
    sources = (tables[name] for name in ("routings", "master", "runs") if name in tables)
    made, ordered = {name for rows in sources for name in rows["product"]}, set(orders["product"])
    if len(made & ordered) < min(len(made), len(ordered)) / 2:
        guess.contradict(
            f"Most of the names in {guess.header('product')!r} have no rate and are in no log. It "
            "may be the wrong column, or these may be purchases and no orders to make.",
            "product",
        )


def _hours_make_sense(guess: Guess, rates: pd.DataFrame, tables: Tables) -> None:
    """The orders' work must be neither years on one machine, nor a minute an order."""
    if "orders" not in tables:
        return
    orders, header = tables["orders"], guess.header(guess.time_column)
    pieces = orders["open_quantity" if "open_quantity" in orders else "quantity"]
    ways = rates.groupby(_step_key(rates), dropna=False)["machine"].transform("size")
    work = rates.assign(share=rates["minutes_each"] / ways).merge(
        orders[["order", "product"]].assign(pieces=pieces), on="product"
    )
    minutes = (work["share"] * work["pieces"]).where(lambda each: each > 0)
    if not minutes.any():
        return
    load = minutes.groupby(work["machine"]).sum()
    if "count" in tables.get("machines", ()):
        counts = tables["machines"].groupby("machine")["count"].max()
        load /= counts.reindex(load.index).fillna(1).clip(lower=1)
    dues = orders["due"].dropna() if "due" in orders else pd.Series()
    span = (dues.max() - dues.min() if len(dues) else 0) + SLACK_DAYS * DAY
    typical = minutes.groupby(work["order"]).sum().median()
    if load.max() > OVERLOAD * span:
        guess.contradict(
            f"So read, {load.idxmax()} has {load.max() / 60:,.0f} hours of work. {header!r} may be "
            "in a smaller unit, or the time of several pieces or of a whole lot.",
            guess.time_column,
        )
    elif typical < SHORTEST_ORDER:
        guess.contradict(
            f"So read, a typical order is {typical * 60:.0f} seconds of work. {header!r} may be in "
            "a larger unit, or the quantities in thousands.",
            guess.time_column,
        )


def _step_key(rates: pd.DataFrame) -> list[str]:
    return [name for name in ("product", "step") if name in rates]


def _rows_are_alternatives(guess: Guess, rates: pd.DataFrame, _: Tables) -> None:
    """Machines of one step must be able to stand in for each other."""
    steps = rates.groupby(_step_key(rates), dropna=False)["machine"].unique()
    shared = [(key, list(machines)) for key, machines in steps.items() if len(machines) > 1]
    unlike = [(key, machines) for key, machines in shared if not _are_alike(machines)]
    if not shared or "split" in guess.keys or ("step" in rates and not unlike):
        return
    key, machines = (unlike or shared)[0]
    name = (
        f"{key[0]}, step {key[1]:g}," if isinstance(key, tuple) else f"{key}, with no step column,"
    )
    doubt = (
        f"{name} has rows for {listed(machines, 4)}. They are taken as alternatives, of which one "
        "does the work. If they come one after another, each needs its own `step`. If they are "
        "needed together, as a machine and its crew are, all but the machine belong in `tools`."
    )
    if len(unlike) > len(steps) / 2:
        guess.contradict(doubt, "machine")
    else:
        guess.doubts.append(doubt)


def _step_has_one_operation(guess: Guess, _rates: pd.DataFrame, _: Tables) -> None:
    """Rows of one step that name different operations are no alternatives."""
    owner = "for_order" if "for_order" in guess.columns else "product"
    step = [guess.profile(name) for name in (owner, "step") if name in guess.columns]
    for profile in guess.export.profiles.values():
        if profile.heading.has("step") and not profile.numbers and varies_within(profile, *step):
            guess.contradict(
                f"Rows of one step differ in {profile.header!r}, but are taken as alternatives. "
                "If all are to be done, each needs its own `step`."
            )
            return


def _steps_are_not_ranks(guess: Guess, rates: pd.DataFrame, _: Tables) -> None:
    """A mere sequence over machines of one kind may be an order of preference."""
    if "step" not in guess.columns or guess.columns["step"].confidence >= SURE:
        return
    routes = [each for each in rates.groupby("product")["machine"].unique() if len(each) > 1]
    if routes and all(map(_are_alike, routes)):
        guess.doubts.append(
            f"{guess.header('step')!r} is taken as the step, so {listed(list(routes[0]), 3)} come "
            "one after another. If it ranks alternatives, leave it out."
        )


def _are_alike(machines: Iterable[str]) -> bool:
    """Whether names begin with the same word, as `Lathe 1` and `Lathe 2` do."""
    return len({re.split(r"[\W\d_]", name.casefold())[0] for name in machines}) == 1


def _steps_make_sense(guess: Guess, rows: pd.DataFrame, _: Tables) -> None:
    if "step" not in guess.columns:
        return
    if guess.header("step") == STEP_NUMBER:
        guess.doubts.append("Its steps have no numbers. They are taken in the order of their rows.")
    steps = rows.groupby("product")["step"].nunique()
    if steps.median() > MOST_STEPS:
        doubt = f"So read, a typical product has {steps.median():.0f} steps."
        guess.contradict(f"{doubt} {guess.header('step')!r} may not be the step.", "step")


def _rates_agree_with_log(guess: Guess, rates: pd.DataFrame, tables: Tables) -> None:
    if "runs" not in tables:
        return
    runs = tables["runs"][tables["runs"]["good"] > 0]
    logged = runs.assign(logged=(runs["end"] - runs["start"]) / runs["good"])
    both = rates[rates["minutes_each"] > 0].merge(logged, on=["product", "machine"])
    factor = (both["logged"] / both["minutes_each"]).median() if len(both) else 1
    time = guess.time_column
    if factor > RATE_FACTOR or factor < 1 / RATE_FACTOR:
        guess.contradict(
            f"The log's pieces take {factor:.2g} times as long as {guess.header(time)!r} "
            "says. Its unit may be wrong, or it may be the time of several pieces.",
            time,
        )


def _counts_are_not_running_totals(guess: Guess, runs: pd.DataFrame, _: Tables) -> None:
    work = [name for name in ("machine", "order", "product", "step") if name in runs]
    made = runs[runs["good"] > 0].sort_values("start").groupby(work)
    rises = made["good"].diff().dropna()
    if len(rises) >= 8 and (rises > 0).mean() > 0.95:
        doubt = f"{guess.header('good')!r} rises from row to row, as a running total does."
        guess.contradict(f"{doubt} It is read as the pieces of each row alone.", "good")


def _shifts_are_open_time(guess: Guess, shifts: pd.DataFrame, _: Tables) -> None:
    """A row that lies within another is no shift, but a break, a holiday or an exception."""
    ends = shifts["end"].where(shifts["end"] > shifts["start"], shifts["end"] + DAY)
    days = shifts["days"].fillna("").map(lambda text: set(text.split("+")))
    for _name, rows in shifts.assign(end=ends, days=days).head(300).groupby("calendar"):
        for inner, outer in permutations(rows.to_dict("records"), 2):
            if (
                inner["days"] & outer["days"]
                and outer["start"] < inner["start"] < inner["end"] < outer["end"]
            ):
                flags = [repr(h) for h in guess.left_over if guess.export.profiles[h].is_flag]
                hint = f", as {flags[0]} may say" if flags else ""
                guess.contradict(
                    f"Its row for {_clock(inner)} lies within that for {_clock(outer)}. All rows "
                    f"are read as working time, but some may be breaks or holidays{hint}. Leave "
                    "those out with `where`, give a break as `break_start`, and holidays as "
                    "`downtime`."
                )
                return


def _clock(shift: Mapping[Any, Any]) -> str:
    times = (int(shift[name]) % DAY for name in ("start", "end"))
    return " to ".join(f"{minutes // 60:02}:{minutes % 60:02}" for minutes in times)


_OF_RATES = (
    _steps_make_sense,
    _steps_are_not_ranks,
    _step_has_one_operation,
    _rows_are_alternatives,
    _hours_make_sense,
    _rates_agree_with_log,
)
_CHECKS: dict[str, tuple[Callable[[Guess, pd.DataFrame, Tables], None], ...]] = {
    "orders": (_products_are_made,),
    "routings": _OF_RATES,
    "master": _OF_RATES,
    "runs": (_steps_make_sense, _counts_are_not_running_totals),
    "shifts": (_shifts_are_open_time,),
    **dict.fromkeys(("machines", "bom", *SUPPLIES), ()),
}
