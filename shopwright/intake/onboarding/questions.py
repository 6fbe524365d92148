"""Plain questions about what no file can tell, and the planner's answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from shopwright.model import BadInput
from shopwright.model.wording import suggest


@dataclass(frozen=True)
class Question:
    name: str
    text: str
    assumed: str
    """The answer that holds until one is given."""
    options: dict[str, str] = field(default_factory=dict)
    """Each answer, and what it means. Without any, the answer is free text."""

    @property
    def doubt(self) -> str:
        return f"{self.text} Assumed: {self.options.get(self.assumed, self.assumed)}."

    def check(self, answer: str) -> None:
        """Raises `BadInput` unless it is one of the options."""
        if self.options and answer not in self.options:
            choices = " or ".join(self.options)
            raise BadInput(f"{answer!r} is no answer to `{self.name}`. Answer {choices}.")


def besides(doubts: Iterable[str], questions: Iterable[Question]) -> list[str]:
    """The doubts, less what the questions say already."""
    left = list(doubts)
    for question in questions:
        left = [doubt.replace(question.doubt, "").strip() for doubt in left]
    return list(filter(None, left))


@dataclass
class Interview:
    """Gives the guesser an answer to each question, and keeps the questions that it asked."""

    answers: dict[str, str] = field(default_factory=dict)
    asked: dict[str, Question] = field(default_factory=dict)

    def ask(self, question: Question) -> tuple[str, str]:
        """The answer, and the doubt to raise if it is only assumed."""
        self.asked.setdefault(question.name, question)
        if (answer := self.answers.get(question.name)) is None:
            return question.assumed, question.doubt
        question.check(answer)
        return answer, ""

    @property
    def unanswered(self) -> list[Question]:
        return [question for name, question in self.asked.items() if name not in self.answers]

    def refuse_strays(self, others: Iterable[str] = ()) -> None:
        """Raises `BadInput` for an answer to a question that is neither asked nor among these."""
        names = [*self.asked, *others]
        for name in self.answers.keys() - set(names):
            fix = suggest(name, names) or f" They raise {', '.join(names) or 'none'}."
            raise BadInput(f"These files raise no question `{name}`.{fix}")
