"""`shopwright init --from`: drafts a plant from its own files, and says what to check."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from shopwright.apps.cli.interview import can_prompt, open_questions, prompt
from shopwright.apps.cli.terminal import say, say_rows
from shopwright.intake.onboarding.exports import Export, read_exports
from shopwright.intake.onboarding.exports_file import propose_exports
from shopwright.intake.onboarding.guess import Guess, grade
from shopwright.intake.onboarding.guesser import guess_tables
from shopwright.intake.onboarding.mapping_words import case_in_words, column_in_words
from shopwright.intake.onboarding.plan_start import likely_start
from shopwright.intake.onboarding.questions import Interview, Question, besides
from shopwright.intake.onboarding.raw_folder import KINDS, copy_in, find_files, is_free, numbered
from shopwright.intake.onboarding.sources_file import (
    document,
    put_guessed_settings,
    put_guesses,
    put_settings,
)
from shopwright.intake.onboarding.trial import Trial, missing_tables, trial_read
from shopwright.model import BadInput
from shopwright.model.system import shell_word
from shopwright.model.totals import Totals
from shopwright.model.wording import listed
from shopwright.report.units import counted
from shopwright.tables import ingest, read_settings
from shopwright.tables.schema import key
from shopwright.tasks.layout import create_plant, has_own_settings

MOST_REJECTED, MOST_NAMED, MOST_MACHINES = 3, 5, 40
_OF_THE_PLAN = ("zone", "start")


def draft_plant(
    folder: Path, given: Sequence[Path], answers: Mapping[str, str] | None = None
) -> None:
    """With `answers`, a draft that the folder has already is made anew, and the old one kept."""
    if folder.is_file():
        raise BadInput(f"{folder} is a file. Name the new folder first: init DIR --from FILES.")
    files, others = find_files(given)
    if folder.is_dir() and (sources := document(folder, "sources")).exists() and not answers:
        raise BadInput(
            f"{sources} exists, and is left as it is. Name a new folder, move that file away, or "
            "add the files on the Data page of `shopwright serve`."
        )
    if not (folder.is_dir() and document(folder, "plan").exists()):
        create_plant(folder)
    is_new, interview = not has_own_settings(folder), Interview(dict(answers or {}))
    names = {copy_in(folder, file, place) for file, place in files.items()}
    exports, unread = read_exports(folder, names)
    guesses = _guesses(exports, interview)
    stated = {name: interview.answers[name] for name in _OF_THE_PLAN if name in interview.answers}
    interview.refuse_strays(_OF_THE_PLAN)
    _check_settings(folder, **stated)
    usable = [guess for guess in guesses if not guess.missing]
    say(f"Made {folder}, with {counted(len(names), 'file')} in data/raw/.")
    if usable:
        _keep_former_draft(folder)
        put_guesses(folder, usable)
        if stated:
            put_settings(folder, stated, "as answered")
        if is_new:
            put_guessed_settings(folder, usable)
            _ask_for_the_start(folder, interview)
        if propose_exports(folder, usable):
            say("Drafted params/exports.yaml, which writes each plan's dates to exports/.")
        say("Drafted params/sources.yaml:")
    for guess in usable:
        _say_guess(guess)
    _say_list("Not used", [*unread.values(), *_unused(exports, guesses), *_no_tables(others)])
    left = interview.unanswered
    checks = [f"{g.table}: {doubt}" for g in usable for doubt in besides(g.questions, left)]
    trial = _trial(folder) if usable else Trial(missing_tables(set()))
    checks += [note.text for note in trial.notes if note.warning]
    _say_trial(trial)
    _say_list("Check", checks)
    _say_list("Questions. To answer, run this command again with these flags", open_questions(left))
    _say_next(folder, trial, [f"{g.table}.{name}" for g in usable for name in g.unsure_columns])


def _guesses(exports: list[Export], interview: Interview) -> list[Guess]:
    guesses = guess_tables(exports, interview=interview)
    if not (can_prompt() and interview.unanswered):
        return guesses
    interview.answers |= {question.name: prompt(question) for question in interview.unanswered}
    return guess_tables(exports, interview=interview)


def _keep_former_draft(folder: Path) -> None:
    if (draft := document(folder, "sources")).exists():
        former = next(filter(is_free, numbered(folder / "data/former" / draft.name)))
        former.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(former)
        say(f"The earlier draft is kept as {former}.")


def _check_settings(folder: Path, **values: Any) -> None:
    try:
        read_settings(folder, **values)
    except BadInput as error:
        raise BadInput(str(error).removeprefix("options, ")) from None


def _ask_for_the_start(folder: Path, interview: Interview) -> None:
    """The zone comes first, since the likely start depends on it."""

    def settle(question: Question, note: str) -> None:
        name = question.name
        if can_prompt() and name not in interview.answers:
            interview.answers[name] = prompt(
                question, lambda a: _check_settings(folder, **{name: a})
            )
        answer, doubt = interview.ask(question)
        put_settings(folder, {name: answer}, note if doubt else "as answered")

    if likely_start(folder, read_settings(folder)):
        text = "In which time zone is the plant, such as Europe/Berlin?"
        settle(Question("zone", text, "UTC"), "the plant's time zone, such as Europe/Berlin")
    if found := likely_start(folder, read_settings(folder)):
        start, reason = found
        text = (
            f"When were the files exported? The plan starts then. {start} may fit, since {reason}."
        )
        settle(Question("start", text, start), f"guess: {reason}. `now` plans from the present")


def _say_guess(guess: Guess) -> None:
    say(f"\n{guess.table} <- {guess.export.name} ({grade(guess.confidence)})")
    rows = [(name, column_in_words(each.value), each.grade) for name, each in guess.columns.items()]
    if "shift" in guess.keys:
        shift = guess.keys["shift"]
        rows.append(("start, end", f"{shift.value['date']}, {shift.value['number']}", shift.grade))
    say_rows(rows + [(name, f"always {each.value}", "") for name, each in guess.constants.items()])
    for case in guess.cases:
        say(_wrapped(case_in_words(case), "  "))
    for each in guess.source.get("join", ()):
        say(f"  joined to {each['files']}, on {', '.join(each['on'])}")
    joined = guess.export.sheet.joined if guess.order_quantity or guess.table == "progress" else ()
    if spare := [each.header for each in guess.spare if key(each.header) not in joined]:
        say(_wrapped(f"left over: {', '.join(spare)}", "  "))


def _unused(exports: list[Export], guesses: list[Guess]) -> Iterable[str]:
    joins = [each for guess in guesses for each in guess.source.get("join", ())]
    rivals = {rival.parts for guess in guesses for rival in guess.rivals}
    for export in (export for export in exports if export.parts not in rivals):
        own = [guess for guess in guesses if guess.export.parts[0] in export.parts]
        if own and own[0].missing:
            lacks = " and ".join(own[0].missing)
            yield f"{export.name} looks like {own[0].table}, but no column was found for {lacks}."
        elif not own and not any(export.reading.items() <= each.items() for each in joins):
            headers = ", ".join(list(export.profiles)[:12])
            yield f"{export.name} looks like no table. It has {headers}."


def _no_tables(files: list[Path]) -> Iterable[str]:
    if files:
        names = listed([file.name for file in files], MOST_NAMED)
        yield f"{names}: only files that end in {KINDS} are read."


def _trial(folder: Path) -> Trial:
    try:
        settings = read_settings(folder)
        return trial_read(ingest(folder, settings), settings)
    except BadInput as error:
        return Trial(fault=str(error))


def _say_trial(trial: Trial) -> None:
    if trial.ledger:
        say("\nA trial read of the draft:")
        counts = ("read", "used", "filtered", "rejected")
        tables = dict.fromkeys(tally.table for tally in trial.ledger)
        sums = (
            (t, *(f"{sum(getattr(e, c) for e in trial.ledger if e.table == t):,}" for c in counts))
            for t in tables
        )
        say_rows([("table", *counts), *sums])
    rejected = trial.rejected[:MOST_REJECTED]
    _say_list("The first rejected rows", [f"{r.file}, row {r.row}: {r.reason}" for r in rejected])
    _say_list("Missing for a plan", trial.missing)
    _say_list("A run would stop at", trial.fault.splitlines())
    if trial.totals:
        _say_totals(trial.totals)


def _say_totals(totals: Totals) -> None:
    orders, operations = counted(totals.orders, "order"), counted(totals.operations, "operation")
    say("\nHold these totals against what you know. If one is far off, so is a guess:")
    say(f"  {orders}, {operations} and {totals.pieces:,.0f} pieces are open.")
    busiest = list(totals.hours.items())
    rows = [(machine, f"{hours:,.1f}") for machine, hours in busiest[:MOST_MACHINES]]
    if rest := [hours for _, hours in busiest[MOST_MACHINES:]]:
        rows.append((f"{len(rest)} more", f"{sum(rest):,.1f}"))
    say_rows([("machine", "hours"), *rows, ("all", f"{sum(totals.hours.values()):,.1f}")])


def _say_next(folder: Path, trial: Trial, unsure: Sequence[str]) -> None:
    name = shell_word(folder)
    if trial.is_ready:
        orders, machines = counted(trial.orders, "open order"), counted(trial.machines, "machine")
        say(f"\nIt can be planned: {orders} on {machines}.")
        if unsure:
            say(_wrapped(f"But the plan rests on unsure guesses. Check {', '.join(unsure)}.", ""))
        say(f"Plan it with: shopwright run {name}")
    else:
        say("\nIt cannot be planned yet. Edit params/sources.yaml, or add what is missing.")
    say(f"Or match the columns in a browser, on the Data page of: shopwright serve {name}")


def _say_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        say(f"\n{title}:")
    for line in lines:
        say(_wrapped(line, "  - "))


def _wrapped(text: str, lead: str) -> str:
    return fill(
        text,
        100,
        initial_indent=lead,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
