"""Links a list of operators to the shifts that they work and the routings that need them."""

from shopwright.intake.onboarding.guess import Choice, Guess
from shopwright.intake.onboarding.profiles import number_of
from shopwright.model.wording import listed


def link_operators(guesses: list[Guess]) -> None:
    """Adds to the guesses, and may add the operators' shifts as calendars of their own."""
    lists = [guess for guess in guesses if guess.table == "operators"]
    rates = [guess for guess in guesses if guess.table == "routings"]
    for operators in lists:
        needing = [routings for routings in rates if _link_skills(routings, operators)]
        if rates and not needing:
            operators.doubts.append("No routing names their skills, so no work waits for them.")
        for routings in needing:
            _link_shares(routings, operators)
        if "calendar" in operators.columns:
            guesses += _link_shifts(operators, [g for g in guesses if g.table == "shifts"])


def _skills(operators: Guess) -> set[str]:
    mark = operators.mapping("skills").get("separator", "+")
    return {
        skill.strip() for text in operators.profile("skills").texts for skill in text.split(mark)
    }


def _link_skills(routings: Guess, operators: Guess) -> bool:
    """By a column of skills, or else by machines that bear the names of skills."""
    if "operator_skill" in routings.columns:
        return True
    skills = _skills(operators)
    for profile in routings.spare:
        if profile.is_distinctive and profile.names <= skills:
            reason = f"its names are the skills of {operators.export.name}"
            routings.columns["operator_skill"] = Choice({"column": profile.header}, reason, 0.8)
            return True
    if attended := sorted(skills & routings.profile("machine").names):
        header = routings.header("machine")
        doubt = f"Work on {listed(attended)} is taken to need an operator with that skill."
        case = {"columns": {"operator_skill": {"column": header}}}
        routings.add_case({header: attended}, case, "operators", doubt)
    return bool(attended)


def _link_shares(routings: Guess, operators: Guess) -> None:
    """One who tends two machines gives half of herself to each."""
    spare = (p for p in operators.spare if p.heading.has("machine") and p.is_whole)
    if "operator_share" in routings.given or not (tended := next(spare, None)):
        return
    counts = {max(number_of(cell) or 1, 1) for cell in tended.cells}
    doubt = f"{tended.header!r} differs. All are taken to tend {min(counts):g}." * (len(counts) > 1)
    reason = f"each operator tends {min(counts):g}, by {tended.header!r}"
    routings.constants["operator_share"] = Choice(repr(1 / min(counts)), reason, 0.9, doubt)
    operators.settled.add(tended.header)


def _link_shifts(operators: Guess, tables: list[Guess]) -> list[Guess]:
    """Operators may name a shift, such as `Early`, where machines name a whole calendar."""
    calendars = {n for g in tables if "calendar" in g.columns for n in g.profile("calendar").names}
    if not (wanted := sorted(operators.profile("calendar").names - calendars)):
        return []
    for shifts in tables:
        for names in (p for p in shifts.spare if p.names >= set(wanted)):
            own = Guess("shifts", shifts.export, shifts.confidence, "the shifts of the operators")
            own.columns = {"calendar": Choice({"column": names.header}, "the operators name these")}
            own.columns |= {n: c for n, c in shifts.columns.items() if n != "calendar"}
            own.constants = {n: c for n, c in shifts.constants.items() if n != "calendar"}
            own.keys["where"] = Choice({names.header: wanted}, "the operators name these")
            own.settled = set(shifts.export.profiles)
            return [own]
    header = operators.columns.pop("calendar").value["column"]
    operators.doubts.append(
        f"{header!r} is not used, since no file has the hours of {listed(wanted)}. The operators "
        "are taken to be there whenever their machines are open."
    )
    return []
