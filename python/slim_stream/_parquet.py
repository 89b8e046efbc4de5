"""Parquet through pyarrow, so that a wheel needs neither libparquet nor the programs' helper."""
from __future__ import annotations

import io
import os
import urllib.parse
from typing import Any, Callable, Iterator, Sequence

from . import _core
from ._errors import InputError, optional_module

_BATCH_ROWS = 1 << 16
_GROUP_ROWS = 1 << 19


def _partitions(path: str) -> dict[str, int | str | None]:
    """The columns that Hive and Spark keep in the names of folders, as `key=value`."""
    found: dict[str, int | str | None] = {}
    for folder in reversed(path.split(os.sep)[:-1]):
        key, equals, value = map(urllib.parse.unquote, folder.partition("="))
        if not key or not equals:
            break
        is_number = value.removeprefix("-").isdecimal() and str(int(value)) == value
        found = {key: None if value == "__HIVE_DEFAULT_PARTITION__" else
                 int(value) if is_number and abs(int(value)) < 2**63 else value, **found}
    return found


def _check_bounds(values: Any, chunk: Any, group: int) -> None:
    """Most writers add no checksums, but they do note each column's least and greatest value."""
    bounds = chunk and chunk.statistics
    plain = str(values.type) in ("int32", "int64") and len(values) and not values.null_count
    if plain and bounds and bounds.has_min_max:
        numbers = values.to_numpy()
        if numbers.min() < bounds.min or numbers.max() > bounds.max:
            raise OSError(f"row group {group} has a value outside the bounds that the footer gives")


def _table(path: str) -> _core.Table:
    pa = optional_module("pyarrow", "Parquet")
    pq = optional_module("pyarrow.parquet", "Parquet")

    def damaged(cause: object) -> str:
        return f"it may be cut short or damaged ({' '.join(str(cause).split())})"

    try:
        file = pq.ParquetFile(path, buffer_size=1 << 16, pre_buffer=False,
                              page_checksum_verification=True)
        schema = stored = file.schema_arrow
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(f"cannot read {path}: {damaged(error)}") from None
    partitions = {key: pa.scalar(value) for key, value in _partitions(path).items()
                  if key not in stored.names}
    for key, value in partitions.items():
        schema = schema.append(pa.field(key, value.type))

    def batches(names: list[str]) -> Iterator[Any]:
        wanted = [name for name in names if name in stored.names]
        # One row group at a time, since pyarrow holds on to all that one call has read.
        for group in range(file.num_row_groups):
            facts, rows = file.metadata.row_group(group), 0
            chunks = {chunk.path_in_schema: chunk
                      for chunk in map(facts.column, range(facts.num_columns))}
            for batch in file.iter_batches(_BATCH_ROWS, [group], wanted, use_threads=False):
                rows += len(batch)
                for name in batch.schema.names:
                    _check_bounds(batch[name], chunks.get(name), group)
                yield pa.record_batch([pa.repeat(partitions[name], len(batch)) if name in partitions
                                       else batch[name] for name in names], names)
            if rows != facts.num_rows:
                raise OSError(f"row group {group} has another number of rows than the footer gives")

    def read(columns: Sequence[int]) -> Iterator[object]:
        try:
            for batch in batches([schema.names[column] for column in columns]):
                yield batch.__arrow_c_stream__()
        except (OSError, ValueError, pa.ArrowException) as error:
            raise InputError(f"cannot read {path}: {damaged(error)}") from None

    empty = pa.RecordBatchReader.from_batches(schema, [])
    return _core.Table.of_streams(path, empty.__arrow_c_stream__(), read)


def tables(paths: Sequence[str]) -> Iterator[_core.Table]:
    return map(_table, paths)


class _Sink(io.RawIOBase):
    def __init__(self, write: Callable[[bytes], None]) -> None:
        self._write = write

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._write(bytes(data))
        return len(data)


def encoder() -> Callable[..., Callable[[Any], None]]:
    """What `_core.save` encodes Parquet with."""
    # Now, and not on the work's thread: pyarrow crashes once the thread that loaded it has ended.
    optional_module("pyarrow.parquet", "Parquet")
    return _start_output


def _start_output(id_format: str, weighted: bool, notes: dict[str, str],
                  write: Callable[[bytes], None]) -> Callable[[Any], None]:
    """Returns the function that takes each batch of columns, and None at the end."""
    pa = optional_module("pyarrow", "Parquet")
    ids = {"l": pa.int64(), "L": pa.uint64(), "u": pa.string()}[id_format]
    types = {"source": ids, "target": ids, **({"weight": pa.float64()} if weighted else {})}
    schema = pa.schema([pa.field(name, kind, False) for name, kind in types.items()], notes)
    plain = [] if id_format == "u" else ["source", "target"]
    writer = optional_module("pyarrow.parquet", "Parquet").ParquetWriter(
        _Sink(write), schema, compression="zstd", write_page_checksum=True,
        use_dictionary=[name for name in types if name not in plain],
        column_encoding=dict.fromkeys(plain, "DELTA_BINARY_PACKED") or None)
    held: list[Any] = []

    def take(columns: Any) -> None:
        if columns is not None:
            held.append(pa.record_batch([pa.array(values, field.type) for values, field
                                         in zip(columns, schema)], schema=schema))
        rows = sum(map(len, held))
        if rows >= _GROUP_ROWS // (4 if id_format == "u" else 1) or (columns is None and rows):
            writer.write_table(pa.Table.from_batches(held))
            held.clear()
        if columns is None:
            writer.close()

    return take
