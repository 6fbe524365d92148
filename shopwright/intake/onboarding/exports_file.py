"""Drafts `exports.yaml` for an ERP that gave each order's operations, in that ERP's own words."""

import re
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

from shopwright.intake.onboarding.guess import Guess
from shopwright.intake.onboarding.sources_file import document
from shopwright.intake.onboarding.yaml_edits import inline
from shopwright.tables import read_settings

PREAMBLE = """\
# Where each issued plan goes. It was drafted with the headers and spellings of this plant's files.
# Hold it against what your ERP imports: `shopwright export --dry-run` shows the rows.
"""
_SPELLINGS = {
    "ymd": ("%Y-%m-%d", "%Y/%m/%d"),
    "dmy": ("%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y"),
    "mdy": ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y"),
}
_UNIT = re.compile(r"(.+?)([\W_]*)(\d+)")


def propose_exports(plant: Path, guesses: list[Guess]) -> bool:
    """Writes the file, unless there is one. It names only files in the plant's `exports/`."""
    first = {guess.table: guess for guess in reversed(guesses)}
    book, steps, path = first.get("orders"), first.get("routings"), document(plant, "exports")
    if not (book and steps) or "order" not in book.columns or "for_order" not in steps.columns:
        return False
    if path.exists() or read_settings(plant).clock is None:
        return False
    dates = _date_format(book)
    keys: dict[str, Any] = {}
    if book.export.sheet.separator == ";":
        keys["separator"] = ";"
    operations = keys | {"time_format": f"{dates} %H:%M", "columns": _columns(steps, guesses)}
    days = {book.header("order"): "order", "Planned Start": "start_day", "Planned End": "end_day"}
    orders = keys | {"date_format": dates, "columns": days}
    text = PREAMBLE + _entry("operations", operations) + _entry("orders", orders)
    if "item" in (items := first.get("items", book)).columns:
        what = {items.header("item"): "item", "Quantity": "quantity"}
        when = {"Order By": "order_day", "Needed": "needed_day", "For Orders": "for_orders"}
        text += _entry("purchases", keys | {"date_format": dates, "columns": what | when})
    path.write_text(text, "utf-8", newline="\n")
    return True


def _columns(steps: Guess, guesses: list[Guess]) -> dict[str, Any]:
    ours = {"for_order": "order", "step": "step", "operation": "operation"}
    columns: dict[str, Any] = {steps.header(n): ours[n] for n in ours if n in steps.columns}
    if "step" in steps.columns:
        texts = steps.profile("step").texts
        if padded := [len(text) for text in texts if re.fullmatch(r"0\d+", text)]:
            columns[steps.header("step")] = {"column": "step", "digits": max(padded)}
    centres = steps.profile("machine").names if "machine" in steps.columns else frozenset()
    header, mark = _single_machines(centres, guesses)
    if centres and (header or _are_groups(centres, guesses)):
        columns[steps.header("machine")] = "work_centre"
    elif centres:
        header = steps.header("machine")
    units = {"column": "machine", "replace": {"#": mark}}
    columns[header or "Planned Machine"] = units if "work_centre" in columns.values() else "machine"
    return columns | {"Planned Start": "setup_start", "Planned End": "end"}


def _are_groups(names: frozenset[str], guesses: list[Guess]) -> bool:
    """Whether these names may stand for several machines each."""
    return any(
        "count" in guess.columns
        or ("work_centre" in guess.columns and bool(names & guess.profile("work_centre").names))
        for guess in guesses
        if guess.table == "machines"
    )


def _single_machines(centres: frozenset[str], guesses: list[Guess]) -> tuple[str, str]:
    """The header under which work under way names one machine of a centre, and the mark there."""
    marks: Counter[tuple[str, str]] = Counter()
    for guess in (guess for guess in guesses if guess.table == "progress"):
        parts = (guess.source, *guess.cases)
        for how in filter(None, (part.get("columns", {}).get("machine") for part in parts)):
            names = map(_UNIT.fullmatch, guess.export.profiles[how["column"]].texts)
            marks.update((how["column"], name[2]) for name in names if name and name[1] in centres)
    return marks.most_common(1)[0][0] if marks else ("", "-")


def _date_format(book: Guess) -> str:
    """That of the due dates, or else ISO 8601."""
    iso = _SPELLINGS["ymd"][0]
    if "due" not in book.columns:
        return iso
    order = book.source.get("dates")
    days = [text.partition(" ")[0] for text in book.profile("due").texts]
    spellings = (each for name in _SPELLINGS if order in (None, name) for each in _SPELLINGS[name])
    fitting = (each for each in spellings if all(_is_spelt(day, each) for day in days))
    return book.mapping("due").get("format") or next(fitting, iso)


def _is_spelt(day: str, spelling: str) -> bool:
    try:
        datetime.strptime(day, spelling)
    except ValueError:
        return False
    return True


def _entry(table: str, target: dict[str, Any]) -> str:
    keys: dict[str, Any] = {"file": f"exports/{table}.csv"} | target
    columns = keys.pop("columns")
    lines = [f"  {name}: {inline(value)}" for name, value in keys.items()]
    lines += ["  columns:", *(f"    {inline({name: how})[1:-1]}" for name, how in columns.items())]
    return "\n".join(["", f"{table}:", *lines, ""])
