"""What a header says: the meanings of its words, and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from shopwright.intake.onboarding.vocabulary import Role, meanings

LONGEST = 120
"""The characters of a header that are read."""
BESIDE, UNKNOWN, CONTRARY = 0.96, 0.8, 0.4
"""What is left of a match after each further word, by its kind."""

_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_SPANS = {
    "ms": "ms|msec|milliseconds?",
    "s": "s|secs?|seconds?|sek|sekunden?|secondes?|seg|segundos?|secondi|秒",
    "min": "mins?|minutes?|minuten|minutos?|minuti|minuter|minuty?|mn|分钟|分",
    "h": "h|hrs?|hours?|stunden?|std(?= /| $)|heures|horas|(?<=/ )heure|(?<=/ )hora"
    "|ore|uren|uur|tim|timmar|godz|小时",
}
_ANY_SPAN = "|".join(_SPANS.values())
_PIECE = (
    "pcs?|pieces?|parts?|units?|items?|ea|each|qty|stk?|stuck|piezas?|uds?|unidad(?:es)?|u"
    "|pz|pezz[oi]|pecas?|stuks?|szt|ks"
)
_PER_PIECES = rf"(?<= )/ (?:(10+|[1-9]\d+(?= (?:{_PIECE}) )) (?:(?:{_PIECE}) )?|(?:{_PIECE}) (?!/))"
_MONEY = r"eur|euros?|usd|gbp|chf|€|\$|£"
_UNITS = (
    *((rf"(?:(?:{_PIECE}) )?/ (?:{s})", f"pieces/{unit}", "rate") for unit, s in _SPANS.items()),
    ("[pu]ph", "pieces/h", "rate"),
    (rf"(?:{_MONEY}) / mwh", "EUR/MWh", "price"),
    (rf"(?:{_MONEY}) / kwh", "EUR/kWh", "price"),
    ("(?:ct?|cents?|p) / kwh", "ct/kWh", "price"),
    *((spelt, unit, "span") for unit, spelt in _SPANS.items()),
    *((unit.lower(), unit, "energy") for unit in ("kWh", "MWh", "Wh")),
    *((f"{unit.lower()}(?:atts?)?", unit, "power") for unit in ("kW", "MW")),
    ("(?<=. )w(?:atts?)?(?= $)", "W", "power"),
    ("kgs?|g|lbs?|tons?", "kg", "mass"),
)
_REWRITES = (
    (r"(?:hh?|hrs?|std) (?:mm|mins?)(?: (?:ss?|secs?|sek))?", "h"),
    (r"(?:mm?|mins?) (?:ss|secs?|sek)|min s", "min"),
    (r"per|pro|par|por|je", "/"),
    (rf"(?:{_PIECE}) / (?:cycle|shot|stroke|zyklus|takt|schuss|hub|ciclo)", "cavities"),
    (rf"(?:{_PIECE}) / (?!(?:{_ANY_SPAN}) )\w+(?= (?:{_ANY_SPAN}) )", "pcs /"),  # per machine hour
    (r"q ta", "qta"),
    (r"(?:no|number|nb|nombre) (?:of|de)", "count"),
    (r"set up|change over", "setup"),
    (r"w / o|w o", "wo"),
    (r"m / c", "machine"),
    (r"p / n", "pn"),
    (r"stock (?:code|no|number|ref)", "sku"),
    (r"(?:no|number|qty) off", "qty"),
    (r"(?:need|needed|required|wanted|ship|deliver|finish|complete) by", "due"),
    (r"(?:clock|clocked|time|book|booked) (?:on|in)", "start"),
    (r"(?:clock|clocked|time|book|booked) (?:off|out)", "end"),
    (r"so far|on(?= $)", ""),
    (r"n i o", "nio"),
    (r"i o", "io"),
    (r"to (?:produce|make|build|manufacture)|a (?:produire|fabriquer|fabricar)", "ordered"),
    (r"(?<=^ )of|of(?= $)", "ordre"),
    (r"min(?= (?:lot|batch|qty|order))", "minimum"),
    (r"(?:of|the|in|by|for|at|on|de|del|di|du|d|la|le|l|der|des|en|am)(?= .)(?<!^ de)", ""),
)


@dataclass(frozen=True)
class Heading:
    words: tuple[frozenset[str], ...]
    """The meanings of each word. An unknown word has none."""
    unit: str = ""
    pieces: int = 1
    """A time may be that of several pieces, such as 100."""

    def has(self, *wanted: str) -> bool:
        return any(not word.isdisjoint(wanted) for word in self.words)

    @property
    def is_understood(self) -> bool:
        """Whether any word says what the column holds."""
        return any(word - {"id"} for word in self.words)

    def fits(self, role: Role) -> float:
        """From 0 to 1, how surely this is a header for the role."""
        scores = (strength * self._says(phrase, role) for phrase, strength in role.phrases)
        return max(scores, default=0)

    def _says(self, phrase: tuple[str, ...], role: Role) -> float:
        rest, score = list(self.words), 1.0
        for meaning in phrase:
            if not (word := next((word for word in rest if meaning in word), None)):
                return 0
            rest.remove(word)
        for word in (word for word in rest if "id" not in word):
            harmless = word & role.beside or not word.isdisjoint(phrase)
            score *= BESIDE if harmless else CONTRARY if word else UNKNOWN
        return score


def folded(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("°", " ").replace("º", " ")).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def spaced(header: str) -> str:
    """`JobClosed` as `job closed`."""
    return folded(_CAMEL.sub(" ", header[:LONGEST]))


@lru_cache(maxsize=4096)
def read_heading(header: str) -> Heading:
    plain = spaced(header).replace("#", " no ")
    text = " " + " ".join(re.findall(r"vgw0[12]|[^\W\d_]+|\d+|[/€$£]", plain)) + " "
    for old, new in _REWRITES:
        text = re.sub(f"(?<= )(?:{old}) ", f"{new} " if new else "", text)
    words, unit = [], ""
    if each := re.search(_PER_PIECES, text):
        text = text.replace(each[0], "")
        words.append(frozenset({"each"}))
    for spelt, name, meaning in _UNITS:
        text, found = re.subn(f"(?<= )(?:{spelt}) ", "", text)
        if found:
            unit = unit or name
            words.append(frozenset({meaning}))
    words += [part for word in re.findall(r"[^\W\d]\w*", text) for part in _parts(word)]
    return Heading(tuple(words), unit, int(each[1]) if each and each[1] else 1)


def _parts(word: str) -> list[frozenset[str]]:
    """The meanings of a word, of the parts of a compound, or of the word that it misspells."""
    known = meanings()
    for spelling in (word, re.sub("(?<=[aou])e", "", word)):  # Stueck is Stück.
        if parts := _compound(spelling):
            return list(parts)
    if len(word) > 5 and (near := get_close_matches(word, known, n=1, cutoff=0.86)):
        return [known[near[0]]]
    tails = (_compound(word[cut:]) for cut in range(3, len(word) - 4))
    return [frozenset(), *next(filter(None, tails), ())]


@lru_cache(maxsize=4096)
def _compound(word: str) -> tuple[frozenset[str], ...]:
    """`auftragsmenge` is `auftrag` and `menge`. Empty unless all of the word is known."""
    if whole := _inflected(word):
        return (whole,)
    for cut in range(len(word) - 2, 1, -1):
        head, tail = word[:cut], word[cut:]
        short = [part for part in (head, tail) if len(part) < 3 and part.isascii()]
        if set(short) <= {"no", "nr", "id", "dt", "wo", "po", "op"}:
            first = _inflected(head)
            if first and (rest := _compound(tail)):
                return (first, *rest)
    return ()


def _inflected(word: str) -> frozenset[str]:
    known = meanings()
    stems = (word.removesuffix(ending) for ending in ("s", "e", "n", "es", "en"))
    stem = word if word in known else next((s for s in stems if len(s) > 2 and s in known), "")
    return known.get(stem, frozenset())
