"""What an order book's spare columns say: parent orders, priorities, and what to show."""

from shopwright.intake.onboarding.guess import Choice, Guess
from shopwright.intake.onboarding.headings import folded
from shopwright.intake.onboarding.profiles import Profile, moment_of, number_of
from shopwright.intake.onboarding.questions import Interview, Question
from shopwright.intake.onboarding.vocabulary import urgency
from shopwright.tables.parsing.cells import as_text

MOST_SHOWN = 3
_DIGITS, _LETTERS = "0123456789", "abcdefgh"


def add_order_details(book: Guess, interview: Interview) -> None:
    for profile in book.spare:
        if "feeds" not in book.columns and _names_parents(book, profile):
            reason = "it names other orders of this book, which need these"
            book.columns["feeds"] = Choice({"column": profile.header}, reason, 0.9)
        elif "weight" not in book.columns and profile.heading.has("priority"):
            _add_weights(book, profile, interview)
    told = (p for p in book.spare if p.heading.has("name", "customer") and not p.is_dated)
    if shown := [p.header for p in told if p.is_name and p.counts][:MOST_SHOWN]:
        book.settings["show"] = shown


def _names_parents(book: Guess, profile: Profile) -> bool:
    """Whether it names other orders, which its header calls parents or which are due later."""
    orders = list(map(as_text, book.profile("order").cells))
    rows = {order: row for row, order in enumerate(orders)}
    named = [(row, text) for row, text in enumerate(map(as_text, profile.cells)) if text]
    links = [(row, rows[text]) for row, text in named if text in rows]
    if len(links) <= len(named) / 2 or any(row == other for row, other in links):
        return False
    if profile.heading.has("parent"):
        return not profile.heading.has("product", "customer")
    if "due" not in book.columns or not book.profile("order").is_distinctive:
        return False
    days = [(day := moment_of(cell)) and day.toordinal() for cell in book.profile("due").cells]
    gaps = [(days[other] or 0) - (days[row] or 0) for row, other in links]
    return not profile.heading.has("after") and len(gaps) > 1 and min(gaps) > 0


def _add_weights(book: Guess, profile: Profile, interview: Interview) -> None:
    """The least urgent weighs 1, and each rank above it one more."""
    texts, header = profile.texts, profile.header
    if len(texts) < 2:
        return
    if all(urgency(folded(text)) for text in texts):
        values, doubt = {text: urgency(folded(text)) for text in texts}, ""
    elif scale := next((s for s in (_DIGITS, _LETTERS) if _is_on(s, texts)), ""):
        first, *_, last = sorted(texts, key=str.lower)
        options = {name: f"{name} is the most urgent" for name in (first, last)}
        text = f"Which {header!r} is the most urgent?"
        question = Question("priority", text, first, options | {"none": "all orders count alike"})
        answer, doubt = interview.ask(question)
        if answer == "none":
            book.settled.add(header)
            return
        least = scale.index((last if answer == first else first).lower())
        ranks = {
            mark: (least - n if answer == first else n - least) for n, mark in enumerate(scale)
        }
        # A digit that is not listed would pass as a weight. A letter would be refused by name.
        marks = scale if number_of(first) is not None else sorted(texts)
        values = {mark: max(ranks[mark.lower()], 0) + 1 for mark in marks}
    else:
        return
    how = {"column": header, "values": values}
    book.columns["weight"] = Choice(how, "a late minute counts by its priority", 0.9, doubt)


def _is_on(scale: str, texts: list[str]) -> bool:
    return all(len(text) == 1 and text.lower() in scale for text in texts)
