"""Counts the learner's verdicts into the account of rows read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from shopwright.intake.learn.meters import Metered
from shopwright.tables import Rejected, Tally


def recount_runs(
    ledger: tuple[Tally, ...], filtered: Iterable[str], rejected: Iterable[str]
) -> tuple[Tally, ...]:
    """Moves rows of `runs`, each given by its file, out of the used ones."""
    left_out, refused = Counter(filtered), Counter(rejected)
    files = [tally.source for tally in ledger if tally.table == "runs"]
    if all(files.count(file) == 1 for file in left_out | refused):
        return tuple(
            _moved(tally, left_out[tally.source], refused[tally.source])
            if tally.table == "runs"
            else tally
            for tally in ledger
        )
    return _recount_together(ledger, "runs", left_out.total(), refused.total())


def recount_power(ledger: tuple[Tally, ...], metered: Metered) -> tuple[Tally, ...]:
    """Samples that lie in no run, or in one with its own `kwh`, count as filtered."""
    refused = sum(metered.refused.values())
    usable = sum(tally.used for tally in ledger if tally.table == "power")
    return _recount_together(ledger, "power", usable - metered.used - refused, refused)


def refused_samples(ledger: tuple[Tally, ...], metered: Metered) -> list[Rejected]:
    """One row for each machine and reason, since there may be millions of samples."""
    return [
        Rejected("power", _name(ledger, "power"), 0, f"{count} samples of {machine} {reason}.")
        for (machine, reason), count in metered.refused.items()
    ]


def _recount_together(
    ledger: tuple[Tally, ...], table: str, filtered: int, rejected: int
) -> tuple[Tally, ...]:
    """For rows that no longer know their file: the table's tallies become one."""
    own = [tally for tally in ledger if tally.table == table]
    if not own:
        return ledger
    counts = [(t.read, t.used, t.filtered, t.rejected) for t in own]
    read, used, left_out, refused = map(sum, zip(*counts, strict=True))
    lacks = ", ".join(dict.fromkeys(t.lacks for t in own if t.lacks))
    whole = Tally(table, _name(ledger, table), read, used, left_out, refused, lacks)
    return (*(t for t in ledger if t.table != table), _moved(whole, filtered, rejected))


def _name(ledger: tuple[Tally, ...], table: str) -> str:
    first, *others = (tally.source for tally in ledger if tally.table == table)
    return f"{first} and {len(others)} more" if others else first


def _moved(tally: Tally, filtered: int, rejected: int) -> Tally:
    return replace(
        tally,
        used=tally.used - filtered - rejected,
        filtered=tally.filtered + filtered,
        rejected=tally.rejected + rejected,
    )
