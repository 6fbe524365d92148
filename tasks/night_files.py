"""The account of what a night has moved, as the optimise stage keeps it for the report."""

import json
from dataclasses import asdict
from pathlib import Path

from shopwright.solvers.repair.night_moves import Moves, TurnMove

MOVES = "moves.json"
"""In the folder of the optimise stage."""


def save_moves(moves: Moves, out: Path) -> None:
    (out / MOVES).write_text(json.dumps(asdict(moves)), "utf-8", newline="\n")


def load_moves(optimised: Path) -> Moves:
    saved = json.loads((optimised / MOVES).read_bytes())
    return Moves(**saved | {"moves": tuple(TurnMove(**row) for row in saved["moves"])})
