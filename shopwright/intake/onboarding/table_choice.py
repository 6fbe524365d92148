"""The table that one export is likeliest to be, in whichever shape it serves best."""

from collections.abc import Sequence
from dataclasses import replace

from shopwright.intake.onboarding import reshaping
from shopwright.intake.onboarding.column_matches import Known, has_column
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import Guess, used_headers
from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.row_patterns import varies_within
from shopwright.intake.onboarding.table_scores import ROUTING, Scored, repeated_share, score_table
from shopwright.intake.onboarding.vocabulary import traits
from shopwright.tables.schema import SUPPLIES, TABLES, key

_NEVER_EMPTY = {"product", "machine", "start", "end"}


def best_table(export: Export, known: Known) -> Scored:
    """The table that the export fits best, without any change of shape.

    Those of material are left to `material_tables`, which has the other exports as evidence.
    """
    tables = (table for table in TABLES if table not in ("master", "bom", *SUPPLIES))
    return max((score_table(table, export, known) for table in tables), key=lambda each: each.score)


def choose_table(export: Export, exports: Sequence[Export], known: Known) -> Scored:
    """The table that the export fits best, in any of the shapes that it can be given."""
    if weekly := reshaping.with_weekdays(export):
        export = weekly if score_table("shifts", weekly, known).is_usable else export
    if matrix := reshaping.unpivoted(export, known):
        turned = score_table(*matrix, known)
        turned.guess.reason = "it is a matrix of times"
        return turned
    if len(export.parts) > 1:
        newest = best_table(export.newest(), known)
        table = newest.guess.table
        name = "product" if table == "routings" else traits(table).key
        if name and newest.is_usable and export.repeats_across_sheets(newest.guess.header(name)):
            newest.guess.doubts.append(f"{export.name} repeat each other. Only the last is read.")
            return reshaped(newest, exports, known)
    best = _filled_down(export, known) or best_table(export, known)
    return _counter_log(best, known) or reshaped(best, exports, known)


def _filled_down(export: Export, known: Known) -> Scored | None:
    """With its first columns filled down, if an empty cell there could only be a fault."""
    if not (turned := reshaping.filled(export)):
        return None
    best, headers = best_table(turned, known), set(turned.reading["fill_down"])
    guess = best.guess
    fed = {name for name in guess.columns if guess.header(name) in headers}
    if guess.table not in ("orders", "routings", "runs") or fed - _NEVER_EMPTY:
        return None
    return best if headers.intersection(used_headers(guess.source)) else None


def reshaped(best: Scored, exports: Sequence[Export], known: Known) -> Scored:
    """The guess in a shape that has what its table needs, if there is one."""
    guess = best.guess
    if guess.table in ("runs", "downtime", "power") and guess.missing:
        return _completed_log(best, exports, known)
    if guess.table == "orders" and not guess.missing and repeated_share(guess, "order"):
        return _one_row_an_order(best, known) or best
    if (
        guess.table == "routings"
        and not guess.missing
        and (named := with_named_steps(guess.export))
    ):
        best = score_table("routings", named, known)
        guess = best.guess
    if guess.table == "routings" and not guess.missing and repeated_share(guess, *ROUTING):
        return _distinct(best, known, *ROUTING) or best
    return best


def with_named_steps(export: Export) -> Export | None:
    """Routings whose steps have names and no numbers, with numbers in the order of their rows."""
    matches = score_table("routings", export, {}).matches
    if (
        "product" not in matches
        or has_column(export, "order")
        or ("step" in matches and matches["step"].profile.numbers)
    ):
        return None
    product, titled = matches["product"].profile, read_heading(export.title).has("step")
    for profile in export.profiles.values():
        says_step = profile.heading.has("step") or (titled and profile.heading.words == ({"name"},))
        if (
            says_step
            and profile.is_name
            and not profile.numbers
            and varies_within(profile, product)
        ):
            return reshaping.with_step_numbers(export, product, profile)
    return None


def _completed_log(best: Scored, exports: Sequence[Export], known: Known) -> Scored:
    """Its machine may come from its sheets' names, its end from its lengths, and its product from
    the order book."""
    table, export = best.guess.table, best.guess.export
    apart = best.guess.missing == ["machine"] and len(export.parts) > 1
    if apart and (named := reshaping.with_origins(export)):
        best = score_table(table, named, known)
        names = ", ".join(sorted(named.profiles["machine"].names)[:3])
        best.guess.doubts.append(
            f"The names of its sheets or files are taken as machines: {names}."
        )
    if "end" in best.guess.missing and (
        ended := reshaping.with_ends(best.guess.export, best.matches)
    ):
        best = score_table(table, ended[0], known)
        best.guess.doubts += filter(None, [ended[1]])
    if best.guess.missing == ["product"]:
        for wider in reshaping.joined(best.guess.export, exports, single=True):
            other = score_table(table, wider, known)
            if other.is_usable:  # Only the product is to come from there.
                best.guess.columns["product"] = other.guess.columns["product"]
                best.guess.export, best.guess.confidence = wider, other.guess.confidence
                break
    return best


def _one_row_an_order(best: Scored, known: Known) -> Scored | None:
    """An order may stand on a row for each of its steps, or for each of its lines."""
    if steps := _distinct(best, known, "order"):
        return steps
    export, order = best.guess.export, best.matches["order"].profile
    lines = [p for p in export.profiles.values() if p.heading.has("position") and p.is_whole]
    for line in (*lines, best.matches["product"].profile):
        if turned := reshaping.with_lines(export, order, line):
            lined = score_table("orders", turned, known)
            if lined.is_usable and not repeated_share(lined.guess, "order"):
                doubt = f"{order.header!r} repeats, so an order is named by it and {line.header!r}."
                lined.guess.doubts.append(doubt)
                return lined
    return None


def _distinct(best: Scored, known: Known, *names: str) -> Scored | None:
    """Without repeated rows, if these columns then tell the rest apart."""
    turned = reshaping.distinct(best.guess.export, used_headers(best.guess.source))
    once = score_table(best.guess.table, turned, known) if turned else None
    return once if once and once.is_usable and not repeated_share(once.guess, *names) else None


def listed_in(guess: Guess, column: str, table: str, known: Known) -> Guess | None:
    """The machines or tools that a column of another table names."""
    export, header = guess.export.selected_from or guess.export, guess.header(column)
    if key(header) not in export.sheet.joined:
        export = replace(export, reading={k: v for k, v in export.reading.items() if k != "join"})
    plain = header in export.profiles and not export.profiles[header].separator
    turned = reshaping.distinct(export, [header]) if plain else None
    names = score_table(table, turned, known) if turned else None
    return names.guess if names and names.is_usable else None


def _counter_log(best: Scored, known: Known) -> Scored | None:
    """A machine's counter, with its product, is a log of runs."""
    export, table = best.guess.export, best.guess.table
    if table in ("runs", "orders") and best.is_usable:
        return None
    if not has_column(export, "product") or has_column(export, "start"):
        return None
    found = score_table("power", export, known).matches
    if not {"machine", "time"} <= found.keys():
        return None
    if not (turned := reshaping.as_runs(export, found["machine"].profile, found["time"].profile)):
        return None
    runs = score_table("runs", turned[0], known)
    runs.guess.doubts.append(turned[1])
    return runs if runs.is_usable else None
