"""What the page offers to do with unread files: follow a source, or use a guessed mapping."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from shopwright.apps.web.data import schema
from shopwright.apps.web.data.changes import changing, revision
from shopwright.apps.web.data.journal import Entry
from shopwright.apps.web.errors import Missing
from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.guess import Guess, grade
from shopwright.intake.onboarding.questions import besides
from shopwright.intake.onboarding.sources_file import put_guessed_settings, put_guesses
from shopwright.intake.onboarding.succession import use_successor
from shopwright.intake.onboarding.successors import Successor, successors
from shopwright.intake.onboarding.survey import Survey, survey


def offered_successors(found: Survey) -> Iterator[schema.Successor]:
    for successor in (each for each in found.successors if not each.is_outdated):
        roles = [
            schema.Role(
                table=fit.use.table,
                sheet=fit.new.title,
                replaces=fit.replaced,
                follows=fit.old.file if fit.old else None,
            )
            for fit in successor.fits
        ]
        yield schema.Successor(
            file=successor.file, roles=roles, questions=successor.doubts, plain=successor.is_plain
        )


def suggestions(found: Survey) -> Iterator[schema.Suggestion]:
    """One for each guess, and for each unread export of which nothing is known."""

    def plain(export: Export) -> schema.Suggestion:
        first, rows = export.parts[0], len(export.sheet.cells)
        return schema.Suggestion(file=first.file, sheet=first.title, name=export.name, rows=rows)

    for guess in found.guesses:
        told = {name: getattr(guess, name) for name in ("table", "confidence", "reason", "missing")}
        told |= {"questions": besides(guess.questions, found.questions)}
        told |= {"grade": grade(guess.confidence), "plain": _is_plain(guess)}
        yield plain(guess.export).model_copy(update=told)
    guessed = {part for guess in found.guesses for part in guess.export.parts}
    yield from (plain(export) for export in found.unused if guessed.isdisjoint(export.parts))


def accept_all(plant: Path, asked: schema.Acceptance) -> schema.Changed:
    """Uses every successor and guess against which nothing speaks, as one change."""
    with changing(plant, asked) as entry:
        guesses, sentences = list(filter(_is_plain, survey(plant, asked.answers).guesses)), []
        for name in [each.file for each in successors(plant) if each.is_plain]:
            # Each is looked for anew, since it now follows the one before it.
            if (successor := _successor(plant, name)) and successor.is_plain:
                sentences.append(_use(plant, entry, successor, keep_both=False))
        if guesses:
            put_guesses(plant, guesses)
            put_guessed_settings(plant, guesses)
            tables = ", ".join(dict.fromkeys(guess.table for guess in guesses))
            sentences.append(f"Saved the suggested mapping of {tables}.")
        if not sentences:
            raise Missing("There is no complete suggestion. Match the columns of a file yourself.")
        entry.title = " ".join(sentences)
        return schema.Changed(revision=revision(plant))


def accept_successor(plant: Path, asked: schema.SuccessorChoice) -> schema.Changed:
    with changing(plant, asked) as entry:
        if not (successor := _successor(plant, asked.file)):
            raise Missing(f"{asked.file!r} fits no source, or is read already. Reload the page.")
        entry.title = _use(plant, entry, successor, keep_both=asked.keep_both)
        return schema.Changed(revision=revision(plant))


def _is_plain(guess: Guess) -> bool:
    return not (guess.missing or guess.repeats_a_source)


def _successor(plant: Path, name: str) -> Successor | None:
    return next((each for each in successors(plant) if each.file == name), None)


def _use(plant: Path, entry: Entry, successor: Successor, *, keep_both: bool) -> str:
    """Gives a sentence on what was done."""
    tables = ", ".join(dict.fromkeys(fit.use.table for fit in successor.fits))
    told = f"Used {PurePosixPath(successor.file).name} for {tables}"
    for name in use_successor(plant, successor, keep_both=keep_both):
        entry.put_away(plant, name)
        told += f", and put {PurePosixPath(name).name} away"
    return f"{told}."
