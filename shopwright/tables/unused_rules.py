"""Leaves out operators, skills, stock and `for_order` where the other tables give them no meaning.

They may be the user's own, from before a release read them, and must not stop a plan.
"""

from collections.abc import Iterator

import pandas as pd

from shopwright.model import Note
from shopwright.tables.schema import SUPPLIES

_ANSWERS = {"yes", "no", "y", "n", "x", "true", "false", "1", "0"}

Frames = dict[str, pd.DataFrame]


def set_aside(frames: Frames) -> Iterator[Note]:
    """Changes `frames`, and tells what it left out."""
    needing = [t for t in ("routings", "changeovers") if _names(frames, t, "operator_skill")]
    if "operators" not in frames:
        for table in needing:
            frames[table] = frames[table].drop(columns="operator_skill")
            text = (
                f"{table} has `operator_skill`, but there is no table operators, so no work waits "
                "for an operator. Add the table, with the columns operator and skills."
            )
            yield Note("columns", text)
    elif not needing:
        away = {name.partition("#")[0] for name in _names(frames, "downtime", "machine")}
        if away.isdisjoint(frames["operators"]["operator"]):
            del frames["operators"]
            text = "No routing or changeover has an `operator_skill`, so operators is left alone."
            yield Note("files", text)
    keeps_stock = "items" in frames and frames["items"].get("safety_stock", pd.Series()).any()
    for table in () if "bom" in frames or keeps_stock else SUPPLIES:
        if frames.pop(table, None) is not None:
            text = f"There is no table bom, so {table} is left alone, and no lot waits for it."
            yield Note("files", text)
    if _names_no_order(frames):
        frames["routings"] = frames["routings"].drop(columns="for_order")
        text = (
            "`for_order` in routings holds yes or no, and not names of orders. So it is not read, "
            "and the rows serve their products."
        )
        yield Note("columns", text)


def _names(frames: Frames, table: str, column: str) -> set[str]:
    frame = frames.get(table)
    return set() if frame is None or column not in frame else set(frame[column].dropna()) - {""}


def _names_no_order(frames: Frames) -> bool:
    named, rows = _names(frames, "routings", "for_order"), frames["routings"]
    if not named or named & _names(frames, "orders", "order") or (rows["product"] == "").any():
        return False
    if "minutes_total" in rows and rows["minutes_total"].notna().any():
        return False
    return {name.casefold() for name in named} <= _ANSWERS
