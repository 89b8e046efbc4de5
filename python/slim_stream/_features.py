"""Arrays of which a loader takes some rows for each batch, and never a whole copy."""
from __future__ import annotations

import mmap
import os
from typing import Any

import numpy as np
import torch

from ._errors import UsageError
from ._tables import Array


def _file_under(array: Array) -> tuple[str, int] | None:
    """The file that the array maps, and where its first item is, if others would read the same."""
    root: Any = array
    while isinstance(root.base, np.ndarray):
        root = root.base
    if not (isinstance(root, np.memmap) and isinstance(root.base, mmap.mmap)):
        return None
    if root.mode == "c" or not root.filename or not os.path.isfile(root.filename):
        return None
    return os.fspath(root.filename), root.offset + array.ctypes.data - root.ctypes.data


def _mapped_again(name: str, path: str, offset: int, shape: tuple[int, ...], dtype: Any,
                  strides: tuple[int, ...]) -> Rows:
    return Rows(name, np.ndarray(shape, dtype, np.memmap(path, mode="r"), offset, strides))


def opened(values: Any) -> Any:
    """A tensor as it is, a .npy file mapped, and anything else as an array."""
    if isinstance(values, (str, os.PathLike)):
        values = np.load(os.path.expanduser(values), mmap_mode="r")
    return values if isinstance(values, torch.Tensor) else np.asarray(values)


class Rows:
    """A tensor, an array or a .npy file. A mapped array is pickled as its place in its file."""

    def __init__(self, name: str, values: Any) -> None:
        self.name = name
        self._values = opened(values)
        is_array = isinstance(self._values, np.ndarray)
        if self._values.ndim == 0 or (is_array and self._values.dtype.kind not in "biufc"):
            raise UsageError(f"{name} must be a tensor, an array of numbers or a .npy file")
        self._file = _file_under(self._values) if is_array else None

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, rows: torch.Tensor) -> torch.Tensor:
        if isinstance(self._values, torch.Tensor):
            return self._values.index_select(0, rows.to(self._values.device))
        taken = self._values[rows.numpy()]
        return torch.from_numpy(taken.astype(taken.dtype.newbyteorder("="), copy=False))

    def reaches_workers(self, forked: bool) -> bool:
        """Whether worker processes can read it without a copy."""
        if not isinstance(self._values, torch.Tensor):
            return forked or self._file is not None
        plain = self._values.device.type == "cpu" and not self._values.requires_grad
        return plain and (forked or bool(self._values.is_shared()))

    def __reduce__(self) -> Any:
        if self._file is None:
            return Rows, (self.name, self._values)
        array = self._values
        return _mapped_again, (self.name, *self._file, array.shape, array.dtype, array.strides)
