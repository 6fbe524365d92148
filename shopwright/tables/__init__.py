"""Files and databases to the model, and back.

Still to land here: `ingest(source, settings, fetched=None)`, `build_plant`, `write_model`,
`read_plan`, `write_plan`, `read_benchmark`; and for versioning `input_files(source) -> list[Path]`
and `fetch_databases(source, settings, folder) -> list[Path]`, whose folder `ingest` replays.
"""

from shopwright.tables.ingested import Ingested, Rejected, Tally
from shopwright.tables.power import Power
from shopwright.tables.settings import Settings, read_settings

__all__ = ["Ingested", "Power", "Rejected", "Settings", "Tally", "read_settings"]
