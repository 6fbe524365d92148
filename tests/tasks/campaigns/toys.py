"""Kinds of trial that use every hook. Workers import them from here."""

import os
from dataclasses import replace
from typing import ClassVar

from shopwright.report.parts import Notes, Section
from shopwright.tasks.campaigns.grid import Campaign, Many
from shopwright.tasks.campaigns.trials import Data, Outcome, Trial


class Squares(Campaign):
    """Squares each word. `exit` ends the worker's process."""

    words: Many[str]

    def trials(self, origin):
        for word in self.words:
            yield Trial(
                self.kind, {"source": word, "method": "square"}, Data(word, {"w": word}), {}
            )

    @classmethod
    def run(cls, trial):
        if trial.data.value == "exit":
            os._exit(1)
        return Outcome("done", {"square": int(trial.data.value) ** 2}, ("square",), payload=[1])

    def settle(self, entries):
        total = sum(entry.outcome.measures.get("square", 0) for entry in entries)
        return [_with_total(entry, total) if entry.outcome.measures else entry for entry in entries]

    def sections(self, entries):
        count = sum(entry.outcome.payload[0] for entry in entries if entry.outcome.payload)
        return [Section("Own", "Own", [Notes("Payloads", [f"{count} payloads came back"])])]


class BatchedSquares(Squares):
    batch: ClassVar = 4


def _with_total(entry, total):
    measures = {**entry.outcome.measures, "total": total}
    return replace(entry, outcome=replace(entry.outcome, measures=measures))
