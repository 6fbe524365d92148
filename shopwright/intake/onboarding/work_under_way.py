"""The progress in a list of orders' operations: pieces made, and where work has started."""

from typing import Any

from shopwright.intake.onboarding.cell_formats import column_mapping
from shopwright.intake.onboarding.column_matches import Match
from shopwright.intake.onboarding.guess import LIKELY, Choice, Guess
from shopwright.intake.onboarding.headings import folded
from shopwright.intake.onboarding.profiles import Profile
from shopwright.intake.onboarding.vocabulary import is_started
from shopwright.model.wording import listed
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import TABLES, key
from shopwright.tables.unit_names import unit_spelling


def guess_progress(routings: Guess, matches: dict[str, Match]) -> list[Guess]:
    """`matches` are those of the list as routings, with their helpers."""
    if "step" not in routings.columns:
        return []
    progress = Guess("progress", routings.export, 0.9, "it says how far each operation is")
    progress.columns["order"] = Choice(routings.mapping("for_order"), "as in the routings")
    progress.columns["step"] = routings.columns["step"]
    done, is_net = matches.get("done"), routings.profile(routings.time_column).heading.has("left")
    if done and done.confidence >= LIKELY and not is_net:
        how = {"column": done.profile.header, "default": "0"}
        progress.columns["done"] = Choice(how, done.reason, done.confidence)
        progress.confidence = done.confidence
    elif "status" in matches and _started(matches["status"].profile):
        progress.constants["done"] = Choice("0", "no column gives it")
    else:
        return []
    return [progress]


def link_work_under_way(guesses: list[Guess]) -> None:
    """A started operation goes on where it is, with no new setup."""
    machines = [guess for guess in guesses if guess.table == "machines"]
    for routings in (guess for guess in guesses if "for_order" in guess.columns):
        for progress in guesses:
            if progress.table == "progress" and progress.export is routings.export:
                _add_machines(progress, routings, machines)


def _started(status: Profile) -> list[str]:
    return [text for text in status.texts if is_started(folded(text))]


def _add_machines(progress: Guess, routings: Guess, machines: list[Guess]) -> None:
    own = [p for p in routings.export.profiles.values() if key(p.header) not in _joined(routings)]
    status = next((p for p in own if p.heading.has("status") and _started(p)), None)
    if not status:
        return
    centre = routings.profile("machine")
    spare = [profile for profile in own if profile in routings.spare]
    units = next((p for p in spare if p.heading.has("machine") and p.is_name and p.counts), None)
    if units and (strays := _unknown_units(units, centre, machines)):
        progress.doubts.append(
            f"{units.header!r} is not used, since no list of machines has {listed(strays, 3)}. A "
            f"started operation goes on at any machine of its {centre.header!r}."
        )
        units = None
    where: dict[str, Any] = {status.header: _started(status)}
    columns = {"machine": {"column": (units or centre).header}}
    if timed := _with_fixed_times(routings):
        away = where | {centre.header: timed}
        there = {"machine": {"column": centre.header}}
        if end := next(filter(_is_expected_end, spare), None):
            column = next(c for c in TABLES["progress"].columns if c.name == "expected_end")
            back = there | {column.name: column_mapping(column, end)[0]}
            dated = away | {end.header: {"not": [""]}}
            progress.add_case(dated, {"columns": back}, "what is away comes back when it is due")
        progress.add_case(away, {"columns": there}, "work in an oven or outside goes on there")
        progress.doubts += _without_an_end(progress, status, centre, timed, end)
        where[centre.header] = {"not": timed}
    progress.add_case(where, {"columns": columns}, "a started operation stays on its machine")


def _joined(guess: Guess) -> set[str]:
    return set(guess.export.sheet.joined)


def _unknown_units(units: Profile, centre: Profile, machines: list[Guess]) -> list[str]:
    """The names that are no machine's, nor that of a machine with a number after it."""
    names = centre.names.union(*(each.profile("machine").names for each in machines))
    counted = (each.profile("machine").names for each in machines if "count" in each.columns)
    stems = {unit_spelling(f"{name} 1")[0] for each in counted for name in each}
    return [n for n in sorted(units.names - names) if unit_spelling(n)[0] not in stems]


def _with_fixed_times(routings: Guess) -> list[str]:
    cases = (case for case in routings.cases if routings.time_column in case.get("constants", ()))
    return [name for case in cases for name in case["where"][routings.header("machine")]]


def _is_expected_end(profile: Profile) -> bool:
    return bool(profile.is_dated or profile.numeric_dates) and profile.heading.has("return")


def _without_an_end(
    progress: Guess, status: Profile, centre: Profile, timed: list[str], end: Profile | None
) -> list[str]:
    ends = end.cells if end else [""] * len(centre.cells)
    rows = zip(progress.profile("order").cells, status.cells, centre.cells, ends, strict=True)
    away = [
        f"{order} at {machine}"
        for order, state, machine, due in (map(as_text, row) for row in rows)
        if state in _started(status) and machine in timed and not due
    ]
    doubt = (
        f"No column says when started work will be over, so {listed(away, 3)} is planned for its "
        "whole time, once: later runs count on from the last plan. If you know the end, give it "
        "as `expected_end`."
    )
    return [doubt] if away else []
