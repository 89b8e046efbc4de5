"""Columns in Python's memory as tables that the library can read, a slice at a time."""
from __future__ import annotations

from typing import Any, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError

Array = NDArray[Any]

_SLICE_ROWS = 1 << 18
# Arrow's format strings, by NumPy's kind and size.
_FORMATS = {"i1": "c", "u1": "C", "i2": "s", "u2": "S", "i4": "i", "u4": "I", "i8": "l", "u8": "L",
            "f4": "f", "f8": "g"}
_TEXT = "U"
_UNREADABLE = "+"


def as_array(values: Any) -> Array:
    """A NumPy array or a tensor without a copy; anything else with each value unchanged."""
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        if values.is_floating_point() and values.element_size() < 4:
            values = values.float()
        return np.asarray(values.numpy())
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):  # type: ignore
        return np.where(values.mask, np.array(None), values.data.astype(object))
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    # NumPy would round large integers among floats or missing values, and make 1 and "a" both text.
    if isinstance(getattr(values, "dtype", None), np.dtype):
        return np.asarray(values)
    return np.array(values.to_list() if hasattr(values, "to_list") else values, dtype=object)


def _is_missing(value: object) -> bool:
    return value is None or type(value).__name__ == "NAType" or (
        isinstance(value, (float, np.floating)) and bool(np.isnan(value)))


class _Column:
    """Decides once how a column is passed, and converts only the slice that is asked for."""

    def __init__(self, name: str, values: Any) -> None:
        self.values = as_array(values)
        if self.values.ndim != 1:
            raise InputError(f"{name} must have one dimension, not the shape {self.values.shape}")
        kind = self.values.dtype.kind
        self.format = _FORMATS.get(f"{kind}{self.values.dtype.itemsize}", _UNREADABLE)
        if kind in "UST":
            self.format = _TEXT
        elif kind == "f" and self.format == _UNREADABLE:
            self.format = "f" if self.values.dtype.itemsize < 4 else "g"
        elif kind == "O":
            self.format = self._format_of_objects()

    def _format_of_objects(self) -> str:
        types = {type(value) for value in self.values if not _is_missing(value)}
        numbers = (int, float, np.integer, np.floating)
        if bool in types or not all(issubclass(one, (str, bytes, *numbers)) for one in types):
            return _UNREADABLE
        if not all(issubclass(one, numbers) for one in types):
            return _TEXT
        if not all(issubclass(one, (int, np.integer)) for one in types):
            return "g"
        present = [int(value) for value in self.values if not _is_missing(value)] or [0]
        least, most = min(present), max(present)
        return "L" if least >= 0 and most < 2**64 else "l" if max(-least, most) < 2**63 else "g"

    def slice(self, begin: int, end: int) -> tuple[Any, ...]:
        """The format, the values and, unless they are plain numbers, the text and valid bits."""
        values = self.values[begin:end]
        if self.format == _UNREADABLE:
            return "n", values
        dtype = next((key for key, known in _FORMATS.items() if known == self.format), None)
        if dtype and values.dtype != object:
            return self.format, values.astype(dtype, copy=False)
        items = values.tolist()
        there = [not _is_missing(item) for item in items]
        valid = np.packbits(there, bitorder="little")
        if dtype:
            numbers = np.array([item if ok else 0 for item, ok in zip(items, there)], dtype)
            return self.format, numbers, valid[:0], valid
        names = [item if isinstance(item, bytes) else str(item).encode("utf-8", "surrogatepass")
                 for item in items]
        offsets = np.cumsum([0, *map(len, names)], dtype=np.int64)
        return _TEXT, offsets, np.frombuffer(b"".join(names), np.uint8), valid


def column_table(name: str, columns: Mapping[Any, Any]) -> _core.Table:
    """A table of named columns, which are arrays, tensors, series or lists."""
    held = [_Column(str(key), values) for key, values in columns.items()]
    lengths = [len(column.values) for column in held]
    if len(set(lengths)) > 1:
        sizes = ", ".join(f"{length} in {key}" for key, length in zip(columns, lengths))
        raise InputError(f"the columns of {name} differ in length: {sizes}")

    def read(wanted: Sequence[int]) -> Iterator[tuple[int, list[tuple[Any, ...]]]]:
        step = _SLICE_ROWS // (8 if any(held[i].format == _TEXT for i in wanted) else 1)
        for begin in range(0, lengths[0], step):
            end = min(begin + step, lengths[0])
            yield end - begin, [held[i].slice(begin, end) for i in wanted]

    fields = [(str(key), column.format) for key, column in zip(columns, held)]
    return _core.Table.of_arrays(name, fields, read)


def edge_table(name: str, source: Any, target: Any, weight: Any = None) -> _core.Table:
    columns = {"source": source, "target": target}
    return column_table(name, columns if weight is None else {**columns, "weight": weight})


def split_pairs(pairs: Any) -> tuple[Any, Any]:
    """The sources and the targets of an array, a tensor or a list."""
    listed = isinstance(pairs, (list, tuple))
    if listed and len(pairs) == 2 and all(getattr(end, "ndim", 0) == 1 for end in pairs):
        return pairs[0], pairs[1]
    array = as_array(pairs)
    if array.shape == (0,):
        return array, array
    if array.ndim != 2 or 2 not in array.shape:
        raise InputError(
            f"edges have the shape (2, m) or (m, 2), not {array.shape}; give weights as weights=, "
            "and an adjacency matrix as scipy.sparse.csr_array(matrix)")
    # Two pairs could be read either way. An array is then an edge_index, and a list has pairs.
    if array.shape[1] == 2 and (listed or array.shape[0] != 2):
        array = array.T
    return array[0], array[1]
