"""Puts the questions of `init --from` to the planner: at a terminal, or by way of `--answer`."""

import sys
from collections.abc import Callable, Iterable, Sequence

import typer

from shopwright.apps.cli.terminal import plain, say, warn
from shopwright.intake.onboarding.questions import Question
from shopwright.model import BadInput
from shopwright.model.system import shell_word


def parse_answers(given: Iterable[str]) -> dict[str, str]:
    answers = {}
    for text in given:
        name, _, answer = (part.strip() for part in text.partition("="))
        if not (name and answer):
            raise BadInput(f"--answer {text!r} needs a name and a value, such as zone=Europe/Rome.")
        answers[name] = answer
    return answers


def can_prompt() -> bool:
    return sys.stdin.isatty() and sys.stdout.isatty()


def prompt(question: Question, check: Callable[[str], object] = str) -> str:
    """Asks until the answer is one of the options, and `check` raises no `BadInput`."""
    say(f"\n{question.text}")
    for answer, meaning in question.options.items():
        say(f"  {answer}: {meaning}")
    while True:
        answer = typer.prompt(plain(question.name), default=question.assumed).strip()
        try:
            question.check(answer)
            check(answer)
        except BadInput as error:
            warn(str(error))
        else:
            return answer


def open_questions(questions: Sequence[Question]) -> list[str]:
    """Each with what is assumed, and the flag that answers it."""

    def flag(question: Question) -> str:
        answers = list(question.options) or [question.assumed]
        first, *others = (shell_word(each) for each in answers)
        return f"--answer {question.name}={first}" + "".join(f" or {each}" for each in others)

    return [f"{question.doubt} ({flag(question)})" for question in questions]
