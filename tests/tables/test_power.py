from datetime import datetime

import duckdb
import pandas as pd
import pytest

from shopwright.tables import Ingested
from tests.tables.folders import counts, ingested

# Berlin's clocks went from 02:00 to 03:00 that night, and the plan starts at 04:00.
START, ZONE = "2024-03-31T04:00", "Europe/Berlin"
SAMPLES = pd.DataFrame(
    [
        (7.0, datetime(2024, 3, 31, 1), 1500.0),
        (7.0, datetime(2024, 3, 31, 3, 30), 0.0),
        (7.0, datetime(2024, 3, 31, 5), 1.0),
        (7.0, datetime(2024, 3, 31, 0), -1.0),
        (7.0, None, 1.0),
        (None, datetime(2024, 3, 31, 0), 1.0),
        (7.0, datetime(2024, 3, 31, 0), float("inf")),
    ],
    columns=["Meter", "time", "watts"],
)
SOURCES = "power: {files: 'meter.*', columns: {machine: meter, kw: {column: watts, unit: W}}}"


def samples(data):
    with duckdb.connect() as connection:
        return sorted(data.power.relation(connection).fetchall())


def meter(folder, form):
    folder.mkdir(exist_ok=True)
    if form == "csv":
        SAMPLES.to_csv(folder / "meter.csv", index=False, float_format="%g")
    else:
        times = SAMPLES.time.dt.tz_localize(ZONE) if form == "zoned" else SAMPLES.time
        SAMPLES.assign(time=times).to_parquet(folder / "meter.parquet")
    return ingested(folder, START, ZONE, sources=SOURCES)


@pytest.mark.parametrize("form", ["csv", "local", "zoned"])
def test_every_form_gives_the_same_samples_and_counts(tmp_path, form):
    data = meter(tmp_path, form)
    assert samples(data) == [("7", -120, 1.5), ("7", -30, 0)]
    assert list(counts(data).values()) == [(7, 2, 1, 4)]
    header = form == "csv"
    assert [row.row - header for row in data.rejected] == [4, 5, 6, 7]


def test_parquet_stays_in_its_file_and_moves_with_the_plant(tmp_path):
    data = meter(tmp_path / "it's [old]", "local")
    assert data.power.samples.empty
    data.save(tmp_path / "it's [old]" / "saved")
    moved = (tmp_path / "it's [old]").rename(tmp_path / "new")
    assert samples(Ingested.load(moved / "saved")) == [("7", -120, 1.5), ("7", -30, 0)]
