"""Files and databases to the model, and back."""

from shopwright.tables.benchmarks import read_benchmark
from shopwright.tables.building import build_plant
from shopwright.tables.events import read_events, write_events
from shopwright.tables.ingested import Ingested, Rejected, Tally
from shopwright.tables.ingesting import fetch_databases, ingest, input_files
from shopwright.tables.plans import read_plan, write_plan
from shopwright.tables.power import Power
from shopwright.tables.settings import Settings, read_settings
from shopwright.tables.writing import write_model

__all__ = [
    "Ingested",
    "Power",
    "Rejected",
    "Settings",
    "Tally",
    "build_plant",
    "fetch_databases",
    "ingest",
    "input_files",
    "read_benchmark",
    "read_events",
    "read_plan",
    "read_settings",
    "write_events",
    "write_model",
    "write_plan",
]
