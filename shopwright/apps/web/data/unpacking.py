"""How large an upload is once unpacked. An archive's own word for that is not taken."""

import sys
import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile

from shopwright.model import BadInput
from shopwright.tables.formats.files import parquet

CHUNK_BYTES = 1_000_000


def unpacks_to_over(upload: Path, most_bytes: int) -> bool:
    """Reads little further than the limit."""
    is_parquet = upload.suffix.lower() == ".parquet"
    sizes = _parquet_sizes(upload, most_bytes) if is_parquet else _archive_sizes(upload)
    return any(total > most_bytes for total in accumulate(sizes))


def _archive_sizes(upload: Path) -> Iterator[int]:
    with upload.open("rb") as file:
        is_packed = file.read(4) == b"PK\x03\x04"
    try:
        with ZipFile(upload) as archive:
            for part in archive.infolist():
                if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                    raise BadZipFile("a part is packed as no workbook's is")
                part.file_size = sys.maxsize  # Else reading stops at the stated size.
                with archive.open(part) as content:
                    while chunk := content.read(CHUNK_BYTES):
                        yield len(chunk)
    except (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        if is_packed:  # Any other file's own reader says what is wrong with it.
            raise BadInput(
                f"{upload.name} cannot be read as a workbook ({error}). Save it again as .xlsx, "
                "without a password."
            ) from None


def _parquet_sizes(upload: Path, most_bytes: int) -> Iterator[int]:
    """A text that repeats is stored once, and counts for each row that has it."""
    with parquet(upload, upload.name) as file:
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        if (stated := sum(group.total_byte_size for group in groups)) > most_bytes:
            yield stated
        texts = [column.path for column in file.schema if column.physical_type == "BYTE_ARRAY"]
        with ParquetFile(upload, read_dictionary=texts) as coded:
            for batch in coded.iter_batches():
                yield sum(map(_column_bytes, batch.columns))


def _column_bytes(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type):
        return column.nbytes
    lengths = pc.binary_length(column.dictionary).take(column.indices)
    return pc.sum(lengths).as_py() or 0
