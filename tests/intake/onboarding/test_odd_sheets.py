import csv
import random
from contextlib import suppress

import pytest

from shopwright import BadInput, read
from shopwright.intake.onboarding.exports import raw_files, read_exports
from shopwright.intake.onboarding.guesser import guess_columns, guess_tables
from shopwright.intake.onboarding.sources_file import put_guesses
from shopwright.tables.mapping.sources import read_sources
from shopwright.tables.schema import TABLES

HEADERS = [
    *("Order", "Item", "Machine", "Qty", "Start", "End", "Date", "Shift", "Cycle", "Good", "Type"),
    *("Tool", "Line", "Op", "Status", "Time", "Duration", "kW", "Price", "Cavities", "Open qty"),
    *("", "a: b", "#", 'Item "x"', "Qty\nleft", "_file", "$start", "M1", "M2", "12", "null"),
]
CELLS = [
    ["M1", "M2", "M1, M2"],
    ["a", "b", "c", "d", "'; --"],
    ["1", "2", "3", "0", "-4"],
    ["1.250", "2,5", "1e400", "nan", "46000"],
    ["2026-03-02 06:00", "2026-03-02 14:00", "2026-03-03 06:00+01:00"],
    ["01/02/2026", "02/13/2026", "31.02.2026"],
    ["06:00", "14:00", "25:61"],
    ["setup", "run", "closed", ""],
    [""],
]


@pytest.mark.parametrize("seed", range(4))
def test_any_sheets_give_a_sound_sources_file(tmp_path, seed):
    chance = random.Random(seed)
    for part in ("params", "data/raw"):
        (tmp_path / part).mkdir(parents=True)
    for name in chance.sample(["orders", "log 1", "log 2", "shifts", "[x]", "holidays"], 3):
        headers = chance.sample(HEADERS, chance.randint(1, 14))
        kinds = [chance.choice(CELLS) for _ in headers]
        rows = [list(map(chance.choice, kinds)) for _ in range(chance.choice([1, 3, 12]))]
        with (tmp_path / f"data/raw/{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([headers, *rows])
    exports, _ = read_exports(tmp_path, raw_files(tmp_path))
    forced = [guess_columns(chance.choice(list(TABLES)), each, exports) for each in exports]
    guesses = [guess for guess in guess_tables(exports) + forced if not guess.missing]
    put_guesses(tmp_path, guesses)
    assert sum(map(len, read_sources(tmp_path / "params/sources.yaml").values())) == len(guesses)
    with suppress(BadInput):
        read(tmp_path)
