"""Files and databases to the model, and back."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopwright.tables.building import build_plant
    from shopwright.tables.events import read_events, write_events
    from shopwright.tables.formats.benchmarks import read_benchmark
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

_HOMES = {
    "read_benchmark": "formats.benchmarks",
    "build_plant": "building",
    "read_events": "events",
    "write_events": "events",
    "Ingested": "ingested",
    "Rejected": "ingested",
    "Tally": "ingested",
    "fetch_databases": "ingesting",
    "ingest": "ingesting",
    "input_files": "ingesting",
    "read_plan": "plans",
    "write_plan": "plans",
    "Power": "power",
    "Settings": "settings",
    "read_settings": "settings",
    "write_model": "writing",
}

if not TYPE_CHECKING:  # Else a type checker would accept any name.

    def __getattr__(name: str) -> Any:
        """Imports on first use, so that reading a YAML file does not wait for pandas."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
