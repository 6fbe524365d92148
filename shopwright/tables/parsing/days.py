"""Whether a column holds days or moments, which no single cell of it can tell.

A database or a Parquet file gives a day as its midnight, and a spreadsheet gives a midnight as its
day. It matters where a day stands for its end, as in `due`.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime

from shopwright.tables.parsing.times import Times, midnight

_END_OF_DAY = re.compile(r"[ tT_]24[:.]00")


def settle_days(cells: Iterable[object], times: Times) -> dict[object, date]:
    """The cells of one file's column that are to be read otherwise than they would be alone.

    If no cell has a time but midnight, all are days. Otherwise a typed day is a midnight. Text that
    is a date alone is always a day, and text with an offset or `24:00` is always a moment.
    """
    moments: dict[object, date] = {}
    for cell in dict.fromkeys(cells):
        with suppress(ValueError):  # The fault is named when the column is read.
            if isinstance(moment := times.moment(cell), date):
                moments[cell] = moment
    timed = {cell: moment for cell, moment in moments.items() if isinstance(moment, datetime)}
    days = {
        cell: day
        for cell, moment in timed.items()
        if not (isinstance(cell, str) and (moment.tzinfo or _END_OF_DAY.search(cell)))
        and (day := times.day_begun(moment))
    }
    if len(days) == len(timed):
        return days
    counted = times.numbers.unit == "excel"
    return {
        cell: midnight(day)
        for cell, day in moments.items()
        if cell not in timed and (counted or isinstance(cell, date))
    }
