"""Machines that are not one plain machine: work centres, ovens and subcontractors."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from shopwright.intake.onboarding.column_matches import Known
from shopwright.intake.onboarding.guess import Choice, Guess
from shopwright.intake.onboarding.order_routings import SHORTEST_LOT
from shopwright.intake.onboarding.profiles import Profile, number_of
from shopwright.intake.onboarding.questions import Interview, Question
from shopwright.intake.onboarding.table_choice import listed_in
from shopwright.model.goal import MINUTES_IN
from shopwright.model.wording import listed
from shopwright.tables.parsing.cells import as_text

_WORKING_DAYS = {"days": "Mon-Fri", "start": "00:00", "end": "24:00"}


def link_machines(guesses: list[Guess], known: Known, interview: Interview) -> None:
    """Adds to the guesses, and may add the machines and shifts that a subcontractor needs."""
    lists = [guess for guess in guesses if guess.table == "machines"]
    for routings in [guess for guess in guesses if guess.table == "routings"]:
        for machines in lists:
            _link_centres(routings, machines)
            _link_ovens(routings, machines)
        if found := _outside_days(routings):
            guesses += _link_subcontractors(routings, *found, lists, known, interview)


def _link_centres(routings: Guess, machines: Guess) -> None:
    """The routings name what a spare column of the machines groups them by."""
    unlisted = routings.profile("machine").names - machines.profile("machine").names
    for profile in machines.spare if "work_centre" not in machines.columns else ():
        if len(profile.names & unlisted) > len(unlisted) / 2:
            reason = f"{routings.export.name} names these"
            machines.columns["work_centre"] = Choice({"column": profile.header}, reason, 0.9)
            return


def _names_where(machines: Guess, figures: Profile) -> list[str]:
    """The machines, and the centres of those, that have a figure above 0 in this column."""
    columns = [machines.profile(c) for c in ("machine", "work_centre") if c in machines.columns]
    rows = [row for row, cell in enumerate(figures.cells) if (number_of(cell) or 0) > 0]
    return list(dict.fromkeys(as_text(each.cells[row]) for each in columns for row in rows))


def _link_ovens(routings: Guess, machines: Guess) -> None:
    """On a machine with a capacity, a time is that of a load, in which a piece takes some room."""
    capacity = next(filter(_is_load_capacity, machines.spare), None)
    if "load_capacity" in machines.columns:
        capacity = machines.profile("load_capacity")
    ovens = _names_where(machines, capacity) if capacity else []
    if not capacity or not (ovens := [n for n in ovens if n in routings.profile("machine").names]):
        return
    case = _time_of_a_load(routings, ovens)
    is_long = case and _typical_minutes(routings, ovens) >= SHORTEST_LOT
    if not (is_long or capacity.heading.has("mass", "load")):
        return  # A press may have a greatest lot, but makes its pieces one by one.
    if capacity.heading.has("mass") and "load_each" not in routings.columns:
        if not (room := _mass_of_a_piece(routings)):
            return  # The capacity is left over, and named as such.
        case.setdefault("columns", {})["load_each"] = room
    said = [f"{listed(ovens)} takes several orders in one load, up to its {capacity.header!r}."]
    if room := case.get("columns", {}).get("load_each"):
        said += [f"{room['column']!r} is {'an order' if 'per' in room else 'a piece'}'s."]
    time = routings.header(routings.time_column)
    fate = "is the time of a load" if "constants" in case else "still grows with a lot's pieces"
    said += [f"There, {time!r} {fate}."]
    groups = (p for p in routings.spare if p.heading.has("group", "family") and p.is_name)
    if "family" not in routings.columns and (group := next(groups, None)):
        case.setdefault("columns", {})["family"] = {"column": group.header}
    family = routings.source["columns"].get("family") or case.get("columns", {}).get("family")
    said += [f"A load holds one {repr(family['column']) if family else 'product'}."]
    how = {"column": capacity.header, "values": {"0": ""}}
    how = how if 0 in capacity.numbers else {"column": capacity.header}
    machines.columns["load_capacity"] = Choice(how, "by its header", 0.8)
    if case:
        routings.add_case({routings.header("machine"): ovens}, case, "ovens", " ".join(said))
    else:
        routings.doubts.append(" ".join(said))


def _is_load_capacity(profile: Profile) -> bool:
    """`Batch size` or `Capacity kg`, but not a capacity in hours or in pieces an hour."""
    heading = profile.heading
    if not any(profile.numbers) or heading.unit not in ("", "kg") or heading.has("least"):
        return False
    is_amount = heading.has("capacity", "most", "size")
    return is_amount and (
        heading.has("lot", "load") or (heading.unit == "kg" and profile.filled < 1)
    )


def _typical_minutes(routings: Guess, machines: list[str]) -> float:
    name = routings.time_column
    rows = zip(routings.profile("machine").cells, routings.profile(name).cells, strict=True)
    times = [number_of(time) or 0 for machine, time in rows if as_text(machine) in machines]
    return median(times or [0]) * MINUTES_IN.get(routings.mapping(name).get("unit", ""), 1)


def _time_of_a_load(routings: Guess, ovens: list[str]) -> dict[str, Any]:
    """The mapping of an oven's time as fixed, unless its header says that it is a piece's."""
    name = routings.time_column
    if routings.profile(name).heading.has("each") or "/" in routings.mapping(name).get("unit", ""):
        return {}
    time = {part: value for part, value in routings.mapping(name).items() if part != "per"}
    if "minutes_fixed" in routings.columns:
        setup = routings.mapping("minutes_fixed")
        rows = zip(*(routings.profile(c).cells for c in ("machine", "minutes_fixed")), strict=True)
        if all(time.get(part) == setup.get(part) for part in ("unit", "unit_from")):
            time["add"] = setup["column"]
        elif any(number_of(cell) for machine, cell in rows if as_text(machine) in ovens):
            return {}
    return {"columns": {"minutes_fixed": time}, "constants": {name: "0"}}


def _mass_of_a_piece(routings: Guess) -> dict[str, str] | None:
    """A mass beside an order is that of the whole order, unless its header says otherwise."""
    mass = next((p for p in routings.spare if p.heading.has("mass") and p.numbers), None)
    if not mass:
        return None
    if routings.order_quantity and not mass.heading.has("each"):
        return {"column": mass.header, "per": routings.order_quantity}
    return {"column": mass.header}


def _outside_days(routings: Guess) -> tuple[Profile, list[str]] | None:
    """A column of days, and the machines whose every row has days there. No other row has.

    Its header says that they are spent outside, or else those rows have no time of their own.
    """
    machines = list(map(as_text, routings.profile("machine").cells))
    times = routings.profile(routings.time_column).cells
    for days in (p for p in routings.spare if p.numbers and p.heading.has("weekdays")):
        away = [(number_of(cell) or 0) > 0 for cell in days.cells]
        outside = dict.fromkeys(
            name for name, is_away in zip(machines, away, strict=True) if is_away
        )
        is_timed = any(
            number_of(time) for time, is_away in zip(times, away, strict=True) if is_away
        )
        is_apart = away == [name in outside for name in machines]
        if outside and is_apart and (days.heading.has("outside") or not is_timed):
            return days, list(outside)
    return None


def _link_subcontractors(
    routings: Guess,
    days: Profile,
    names: list[str],
    lists: Sequence[Guess],
    known: Known,
    interview: Interview,
) -> list[Guess]:
    """Gives the further guesses: the subcontractors' calendars, and their rows of `machines`."""
    holder = next((each for each in lists if each.profile("machine").names >= set(names)), None)
    added = []
    if not holder:
        is_listed = any(not each.profile("machine").names.isdisjoint(names) for each in lists)
        if is_listed or not (holder := listed_in(routings, "machine", "machines", known)):
            return []
        holder.keys["where"] = Choice({holder.header("machine"): names}, "the subcontractors")
        added.append(holder)
    options = {"working": "working days, Monday to Friday", "calendar": "calendar days"}
    text = f"Are the {days.header!r} of {listed(names)} working days or calendar days?"
    answer, doubt = interview.ask(Question("outside_days", text, "working", options))
    time: dict[str, Any] = {"columns": {"minutes_fixed": {"column": days.header, "unit": "d"}}}
    time |= {"constants": {routings.time_column: "0"}}
    routings.add_case({routings.header("machine"): names}, time, "subcontractors")
    where, own = {holder.header("machine"): names}, {"column": holder.header("machine")}
    case: dict[str, Any] = {"constants": {"count": "unlimited", "calendar": ""}}
    if answer == "working":
        case = {"columns": {"calendar": own}, "constants": {"count": "unlimited"}}
        shifts = Guess("shifts", holder.export, 0.9, "the working days of the subcontractors")
        shifts.keys["where"] = Choice(where, "the subcontractors")
        shifts.columns["calendar"] = Choice(own, "each has a calendar of its own name")
        shifts.constants = {
            n: Choice(v, "a working day counts whole") for n, v in _WORKING_DAYS.items()
        }
        shifts.settled = set(holder.export.profiles)
        added.append(shifts)
    case["constants"] |= {"speed_factor": "1"} if "speed_factor" in holder.columns else {}
    holder.add_case(where, case, "subcontractors have no queue", doubt)
    return added
