"""What holds for the times of shifts, downtime and tariffs, and on the nights of clock change."""

from collections import defaultdict
from datetime import date, datetime
from math import isclose

from shopwright.model import Note
from shopwright.model.calendars import DAY
from shopwright.model.clock import first_shown
from shopwright.tables.mapping.breaks import check_breaks
from shopwright.tables.mapping.values import Mapper


def check_shifts(mapper: Mapper) -> None:
    """Shifts take their source's zone, and one that stops at 13:59 runs into that of 14:00."""
    check_breaks(mapper)
    values = mapper.values
    if zone := mapper.source.zone:
        own = values.get("time_zone") or [""] * len(values["end"])
        values["time_zone"] = [each or zone for each in own]
    shifts = [
        (index, calendar, start, end)
        for index, (calendar, start, end) in enumerate(
            zip(values["calendar"], values["start"], values["end"], strict=True)
        )
        if start is not None and end is not None and not mapper.ours
    ]
    starts = defaultdict(set)
    for _, calendar, start, _ in shifts:
        if start % 5 == 0:
            starts[calendar].add(start)
    joined = []
    for index, calendar, start, end in shifts:
        if start < DAY < end <= start + DAY:  # 26:30
            values["end"][index] = end = end - DAY
        for other in (other for other in starts[calendar] if 0 < (other - end) % DAY <= 1):
            values["end"][index] = other or DAY
            joined.append(index)
    if joined:
        text = (
            f"{mapper.place(joined, 'end')}: the shift ends in the last minute before a shift "
            "begins, so it is taken to run until then."
        )
        mapper.notes.append(Note("rows", text, warning=False))


def check_downtime(mapper: Mapper) -> None:
    """People list the last day off, but a date alone in `end` is the start of that day."""
    end_in_repeated_hour(mapper)
    hows = [mapper.mappings.get(name) for name in ("start", "end")]
    if mapper.ours or not all(how and how.plus is None for how in hows):
        return
    pairs = enumerate(zip(mapper.moments("start"), mapper.moments("end"), strict=True))
    days = {index: end for index, (start, end) in pairs if type(start) is type(end) is date}
    if days:
        day = next(iter(days.values()))
        text = (
            f"{mapper.place(list(days), 'end')}: the downtime ends as {day} begins, so that day is "
            f"worked. To include it, write `{day} 24:00`, or map `end` with `plus: 24h`."
        )
        mapper.notes.append(Note("rows", text))


def end_in_repeated_hour(mapper: Mapper) -> None:
    """An end that would lie before its start is the second time that the clock shows it."""
    timeline, values = mapper.timeline, mapper.values
    for index, (start, end) in enumerate(zip(values["start"], values["end"], strict=True)):
        if timeline.dated and start is not None and end is not None and 0 < start - end <= 60:
            shown = timeline.moment(end)
            if not shown.fold and end + (repeat := timeline.repeat(shown)) >= start:
                values["end"][index] = end + repeat


def check_tariff(mapper: Mapper) -> None:
    if "start" in mapper.mappings:
        _place_prices(mapper)
    if not mapper.ours:
        _fill_hourly_prices(mapper)


def _place_prices(mapper: Mapper) -> None:
    """Exports in local time list the autumn's hour twice, and may list the spring's."""
    starts, zone = mapper.values["start"], mapper.timeline.zone
    skipped = {index: moment for (index, name), moment in mapper.skipped.items() if name == "start"}
    mapper.dropped.update(index for index in skipped if mapper.values["price"][index] is None)
    moments = mapper.moments("start")
    taken: set[float] = set()
    for index in sorted(range(len(starts)), key=skipped.__contains__):
        moment = moments[index]
        if index in mapper.dropped or starts[index] is None or not isinstance(moment, datetime):
            continue
        if starts[index] in taken and index not in skipped:
            starts[index] += mapper.timeline.repeat(moment)
        if starts[index] in taken and index in skipped:
            fix = "Delete the row or its price, or correct `zone`."
            mapper.refuse(index, "start", f"{_skipped(skipped[index], zone)} {fix}")
        elif starts[index] in taken:
            reason = (
                f"{moment:%Y-%m-%d %H:%M} is a duplicate. Remove one of its rows. If the clocks go "
                f"back then, set `zone` to the file's own: it is read in {zone}."
            )
            mapper.refuse(index, "start", reason)
        taken.add(starts[index])


def _fill_hourly_prices(mapper: Mapper) -> None:
    """An export in quarter-hours may give an hourly price once, and leave the other rows blank."""
    starts, prices = mapper.values["start"], mapper.values["price"]
    rows = [n for n, start in enumerate(starts) if start is not None and n not in mapper.dropped]
    rows.sort(key=starts.__getitem__)
    hours = []
    for place, row in enumerate(rows if mapper.timeline.dated else ()):
        rest = rows[place + 1 : place + 4]
        if (
            prices[row] is not None
            and [prices[other] for other in rest] == [None] * 3
            and all(isclose(starts[n] - starts[row], 15 * k) for k, n in enumerate(rest, 1))
            and mapper.timeline.moment(starts[row]).minute == 0
        ):
            hours.append(rest[0])
            for other in rest:
                prices[other] = prices[row]
    if hours:
        text = (
            f"{mapper.place(hours, 'price')}: only the first quarter of the hour has a price, so "
            f"that price is taken for the whole hour. {3 * len(hours) / len(rows):.0%} of the "
            "prices were blank in this way."
        )
        mapper.notes.append(Note("rows", text, warning=False))
    blank = [row for row in rows if prices[row] is None]
    if 2 * len(blank) > len(rows):
        text = (
            f"{mapper.place(blank, 'price')}: {len(blank) / len(rows):.0%} of the prices are "
            "blank, which means unknown. If a price holds until the next, delete the rows between."
        )
        mapper.notes.append(Note("rows", text))


def note_skipped_times(mapper: Mapper) -> None:
    for (index, column), moment in mapper.skipped.items():
        if index not in mapper.dropped and index not in mapper.faults:
            zone = mapper.timeline.zone
            text = (
                f"{mapper.place([index], column)}: {_skipped(moment, zone)} It is read as "
                f"{first_shown(moment, zone):%H:%M}, when they jump."
            )
            mapper.notes.append(Note("rows", text))


def _skipped(moment: datetime, zone: str) -> str:
    return (
        f"{moment:%Y-%m-%d %H:%M} does not exist in {zone}, since the clocks change that night "
        "and go forward."
    )
