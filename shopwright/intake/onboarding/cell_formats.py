"""How a column's cells are written: units, dates and decimal marks. What is open is a doubt."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import Choice, Guess
from shopwright.intake.onboarding.headings import folded
from shopwright.intake.onboarding.profiles import RANGE, Profile, moment_of
from shopwright.intake.onboarding.vocabulary import shift_rank
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.parsing.numbers import decimal_marks, scale, usual_mark
from shopwright.tables.parsing.times import compact_readings, date_orders
from shopwright.tables.schema import TABLES, Column, Kind, key

MOST_SHIFTS = 6
MOST_FACTOR = 5
"""A larger efficiency is in per cent."""
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ZONES = {"utc": "UTC", "gmt": "UTC", "cet": "Europe/Berlin", "mez": "Europe/Berlin"}
_CHANGING = ("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York")
_EITHER_ORDER = re.compile(r"(0?[1-9]|1[0-2])[-/ ](0?[1-9]|1[0-2])[-/ ]\d{2,4}\b.*")
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_CLOCK_FORM = re.compile(r"\b(hh?|hrs?|std|mm?|mins?) ?: ?[ms]", re.IGNORECASE)
_MULTIPLE = re.compile(r"000|\b(tsd|tausend|thousands?|milliers?|miles|doz(ens?)?|k)\b", re.I)
_OWN_UNITS = {"kw": "kW", "idle_kw": "kW", "kwh": "kWh"}


def column_mapping(column: Column, profile: Profile) -> tuple[dict[str, Any], str]:
    """The keys of a column's mapping, and the doubt about them."""
    header = profile.header
    how: dict[str, Any] = {"column": header}
    if column.kind is Kind.TIME:
        keys, doubt = _time(profile)
        return how | keys, doubt
    if column.name == "skills":
        marks = [mark for mark in ",;|/" if any(mark in text for text in profile.texts)]
        return how | ({"separator": marks[0]} if marks else {}), ""
    if column.name == "speed_factor":
        is_percent = profile.typical > MOST_FACTOR and not any("%" in t for t in profile.texts)
        doubt = f"Work is taken to last its time divided by {header!r}."
        return how | ({"unit": "%"} if is_percent else {}), doubt
    if column.kind is Kind.LIST and profile.separator not in ("", "+"):
        doubt = f"{header!r} holds lists. All of a list are taken to be needed at once."
        return how | {"separator": profile.separator}, doubt
    if column.kind is Kind.WHOLE and _MULTIPLE.search(header):
        return how, f"{header!r} may count thousands or dozens. It is read as single pieces."
    if column.name == "weight":
        return how, f"{header!r} is taken as what a late minute costs, and not as a mass."
    if column.kind is Kind.MINUTES and (clock := _clock(column, profile)):
        return how | clock[0], clock[1]
    unit = profile.heading.unit
    if unit and scale(column, unit):
        pieces = profile.heading.pieces
        return how | {"unit": f"{unit}/{pieces}" if pieces > 1 else unit}, ""
    if unit := _likely_unit(column, profile):
        return how | {"unit": unit}, f"{header!r} states no unit. It is read as {unit}."
    return how, ""


def _clock(column: Column, profile: Profile) -> tuple[dict[str, str], str] | None:
    """For lengths like `1:30`. Typed into a spreadsheet, that becomes `1:30:00`, hours first."""
    header, stated = profile.header, profile.heading.unit
    clocks = [text for text in map(as_text, profile.sample) if ":" in text]
    if not clocks or profile.heading.pieces > 1:
        return None
    each, form = column.name == "minutes_each", bool(_CLOCK_FORM.search(header))
    unit = stated if stated in ("s", "min", "h") else "min" if each else "h"
    if short := [text for text in clocks if text.count(":") == 1]:
        reading = "hours and minutes" if unit == "h" else "minutes and seconds"
        doubt = f"{short[0]!r} in {header!r} is read as {reading}."
        return {"unit": unit} if stated or each else {}, "" if form else doubt
    if unit == "h" or not all(text.endswith(":00") for text in clocks) or not (each or form):
        return None
    longest = max(clocks)
    doubt = f"{longest!r} in {header!r} is read as"
    if form and not re.match("0+:", longest):
        doubt += " minutes and seconds, which the spreadsheet took for hours and minutes."
        return {"pattern": r"^\d+:\d+", "unit": "min"}, doubt
    return {"unit": unit}, f"{doubt} hours, minutes and seconds, as the spreadsheet holds it."


def _likely_unit(column: Column, profile: Profile) -> str:
    texts = [as_text(cell) for cell in profile.sample]
    if not profile.numbers or all(text[-1].isalpha() for text in texts):
        return ""
    if column.name == "minutes_each" and profile.heading.has("rate"):
        return "pieces/h"
    if column.name == "minutes_each" and profile.heading.has("cycle") and profile.typical >= 5:
        return "s"
    if column.name == "price":
        return "EUR/MWh" if profile.typical > 45 else "ct/kWh" if profile.typical > 2 else "EUR/kWh"
    return "min" if column.kind is Kind.MINUTES else _OWN_UNITS.get(column.name, "")


def _time(profile: Profile) -> tuple[dict[str, str], str]:
    if profile.is_range:
        return {"pattern": RANGE}, ""
    if profile.numeric_dates.startswith("%"):
        return {"format": profile.numeric_dates}, ""
    if profile.numeric_dates == "compact":  # The source's `dates` says how they are read.
        return {}, ""
    if profile.numeric_dates == "excel":
        return {"unit": "excel"}, f"{profile.header!r} holds numbers. They are read as Excel dates."
    if profile.numeric_dates:
        return {"unit": profile.numeric_dates}, ""
    if profile.numbers:
        unit = profile.heading.unit if profile.heading.has("span") else "min"
        doubt = f"{profile.header!r} holds numbers. They are read as {unit} after the plan's start."
        return {"unit": unit}, doubt
    return {}, ""


def shift_mapping(day: Profile, number: Profile) -> dict[str, Any]:
    """The keys of a source's `shift`."""
    texts = {as_text(cell) for cell in number.counts}
    names = sorted(texts, key=lambda name: (shift_rank(folded(name)) or 0, name))[:MOST_SHIFTS]
    numbered = bool(number.numbers) and min(number.numbers) > 0
    count = min(int(max(number.numbers)), MOST_SHIFTS) if numbered else len(names)
    nights = len(names) == 2 and shift_rank(folded(names[1])) == 2
    hours = 12 if nights else 24 // count if count > 3 else 8
    keys = {"date": day.header, "number": number.header, "first": "06:00", "hours": hours}
    keys |= {"format": day.numeric_dates} if day.numeric_dates.startswith("%") else {}
    return keys if numbered else keys | {"names": names}


def add_source_formats(guess: Guess, elsewhere: set[str]) -> None:
    """Adds `dates` and `decimal` where they are needed. `elsewhere` is the other files' order."""
    profiles = guess.export.profiles
    columns = [c for c in TABLES[guess.table].columns if c.name in guess.columns]
    mapped = [(column, profiles[guess.header(column.name)]) for column in columns]
    dated = [profile for column, profile in mapped if column.kind is Kind.TIME]
    cases = (case.get("columns", {}) for case in guess.cases)
    dated += [profiles[each["expected_end"]["column"]] for each in cases if "expected_end" in each]
    dated += [profiles[guess.keys["shift"].value["date"]]] if "shift" in guess.keys else []
    numbers = [pair for pair in mapped if pair[0].kind in (Kind.WHOLE, Kind.NUMBER, Kind.MINUTES)]
    found = {
        "dates": _date_order(dated, elsewhere) or _compact_order(dated),
        "decimal": _decimal_mark(numbers, guess.export.sheet.separator),
        "zone": _zone(dated[0], guess.export) if dated and guess.table == "tariff" else None,
    }
    guess.keys |= {name: choice for name, choice in found.items() if choice}


def proved_date_orders(profiles: Iterable[Profile]) -> set[str]:
    return date_orders(cell for each in profiles if each.is_dated for cell in each.counts)


def _date_order(profiles: list[Profile], elsewhere: set[str]) -> Choice | None:
    """`elsewhere` is what the plant's other files prove."""
    cells = [cell for each in profiles for cell in each.counts if isinstance(cell, str)]
    unclear = [c for c in cells if (at := _EITHER_ORDER.fullmatch(c)) and int(at[1]) != int(at[2])]
    if not unclear:
        return None
    if len(proved := proved_date_orders(profiles)) == 1:
        return Choice(proved.pop(), "some of its dates can be read in no other way")
    if len(elsewhere) == 1:
        order, reason = next(iter(elsewhere)), "as in the other files"
    else:
        order = min(("dmy", "mdy"), key=lambda each: _days_spanned(unclear, each))
        reason = "its dates then lie closest together"
    doubt = f"{unclear[0]!r} may have its day or its month first. It is read {ORDERS[order]}."
    return Choice(order, reason, 0.5, doubt)


def _compact_order(profiles: list[Profile]) -> Choice | None:
    """For dates of digits alone: the order that puts them nearest to today."""
    profile = next((each for each in profiles if each.numeric_dates == "compact"), None)
    if profile is None:
        return None
    readings = {cell: days for cell in profile.sample if (days := compact_readings(cell))}
    today = date.today()
    order = min(
        profile.compact_orders,
        key=lambda each: sum(abs((days[each] - today).days) for days in readings.values()),
    )
    cell, days = next(iter(readings.items()))
    if len(profile.compact_orders) == 1 and len(as_text(cell)) > 6:
        return Choice(order, "its dates can be read in no other way")
    doubt = f"{as_text(cell)!r} in {profile.header!r} is read {ORDERS[order]}, as {days[order]}."
    return Choice(order, "its dates then lie nearest to today", 0.5, doubt)


def _days_spanned(cells: list[str], order: str) -> int:
    days = [day.toordinal() for cell in cells[:500] if (day := moment_of(cell, order))]
    return max(days, default=0) - min(days, default=0)


def _decimal_mark(numbers: list[tuple[Column, Profile]], separator: str) -> Choice | None:
    """Only where a cell such as `1.250` has two readings, and no other cell settles them."""
    for column, profile in numbers:
        if decimal_marks(profile.counts, column, separator):
            return None
    for column, profile in numbers:
        for cell in profile.counts:
            if isinstance(cell, str) and (found := _EITHER_MARK.fullmatch(cell)):
                whole, usual = column.kind is Kind.WHOLE, found[1] == usual_mark(separator)
                if usual and not whole:
                    continue
                whole &= not (usual and column.may_be_fraction and not cell.endswith("000"))
                mark = ",.".replace(found[1], "") if whole else found[1]
                read = "thousands" if whole else "a fraction"
                doubt = f"{cell!r} in {profile.header!r} may be thousands or a fraction."
                return Choice(mark, "by the column", 0.5, f"{doubt} It is read as {read}.")
    return None


def _zone(profile: Profile, export: Export) -> Choice | None:
    """The zone that a header names, or the one whose clock change explains a repeated hour."""
    for word in re.findall("[a-z]+", profile.header.lower()):
        if word in _ZONES:
            return Choice(_ZONES[word], f"{profile.header!r} names it")
    sheets = [part.whole for part in export.parts if key(profile.header) in part.sheet.headers]
    counts = [Counter(sheet.column(profile.header)) for sheet in sheets] or [profile.counts]
    twice = [cell for each in counts for cell, times in each.items() if times == 2]
    moments = [m for m in map(moment_of, twice[:20]) if isinstance(m, datetime) and not m.tzinfo]
    folds = Counter(name for name in _CHANGING for moment in moments if _repeats(moment, name))
    if not folds:
        return None
    name = folds.most_common(1)[0][0]
    doubt = f"{profile.header!r} is in local time. It is read as that of {name}."
    return Choice(name, "it repeats the hour that the clocks repeat there", 0.7, doubt)


def _repeats(moment: datetime, zone: str) -> bool:
    local = moment.replace(tzinfo=ZoneInfo(zone))
    return local.utcoffset() != local.replace(fold=1).utcoffset()
