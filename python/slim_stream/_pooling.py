"""Rows of an original's vertices to rows of a smaller graph's, and back.

`groups` has, for each of the original's rows, the smaller graph's row that it is part of, or -1.
"""
from __future__ import annotations

import contextlib
import math
import mmap
import os
import uuid
from typing import Any, Iterable, Iterator, Literal

import numpy as np

from ._errors import InputError, UsageError, optional_module
from ._job import Path
from ._sources import is_instance
from ._tables import Array

Reduce = Literal["mean", "sum"]

_PIECE_ITEMS = 1 << 19  # Fixed, so that sums do not depend on the budget.


def rows_of(name: str, values: Any) -> Any:
    """A tensor or a sparse matrix as it is, a .npy file mapped, and anything else as an array."""
    if isinstance(values, (str, os.PathLike)):
        path = os.path.expanduser(values)
        try:
            values = np.lib.format.open_memmap(path, mode="r")  # type: ignore[no-untyped-call]
        except ValueError as error:
            raise InputError(f"{path} cannot be mapped as a .npy file: {error}") from None
    elif hasattr(values, "tocsr"):
        values = values.tocsr()
    elif not is_instance(values, "torch", "Tensor"):
        values = np.asanyarray(values)
    if values.ndim == 0:
        raise UsageError(f"{name} must have rows: an array, a tensor or the path of a .npy file")
    return values


def check_output(out: Path | None, overwrite: bool, values: Any) -> None:
    if out is None:
        return
    is_plain = isinstance(values, np.ndarray) and not isinstance(values, np.ma.MaskedArray)
    if not is_plain or values.dtype.hasobject:
        raise UsageError("out= goes with a plain array or a .npy file")
    if not overwrite and os.path.lexists(os.path.expanduser(out)):
        raise FileExistsError(f"{os.fspath(out)} exists; overwrite=True replaces it")


def _rows_in(items: int, values: Array) -> int:
    return max(items // max(math.prod(values.shape[1:]), 1), 1)


def _taken(values: Array, rows: Array) -> Array:
    """A copy of the rows. The pages of a mapped file then leave the resident set."""
    taken: Array = values[rows]
    root: Any = values
    while isinstance(root.base, np.ndarray):
        root = root.base
    mapping = root.base
    if isinstance(mapping, mmap.mmap) and getattr(root, "mode", None) in ("r", "r+", "w+"):
        mapping.madvise(mmap.MADV_DONTNEED)
    return taken


def _joined(pieces: Iterable[Array], shape: tuple[int, ...], dtype: Any, out: Path | None) -> Array:
    """The pieces in one array; or in a .npy file, which appears whole or not at all."""
    if out is None:
        whole, at = np.empty(shape, dtype), 0
        for piece in pieces:
            whole[at:at + len(piece)] = piece
            at += len(piece)
        return whole
    path = os.path.expanduser(out)
    folder, name = os.path.split(path)
    draft = os.path.join(folder, f".{name}.{uuid.uuid4().hex}")
    header = np.lib.format.header_data_from_array_1_0(  # type: ignore[no-untyped-call]
        np.empty(0, dtype))
    try:
        with open(draft, "xb") as file:
            np.lib.format.write_array_header_1_0(  # type: ignore[no-untyped-call]
                file, {**header, "shape": shape})
            for piece in pieces:
                file.write(piece.astype(dtype, copy=False).tobytes())
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(draft)
    mapped: Array = rows_of("out", path)
    return mapped


def _filler(dtype: Any, fill: Any) -> Array:
    """The fill value, in the type that holds both it and the values."""
    if fill is None:
        return np.array({"f": np.nan, "c": np.nan, "i": -1, "O": None}.get(
            dtype.kind, np.zeros((), dtype)), dtype)
    if dtype.kind in "iu" and isinstance(fill, int):
        fits = np.iinfo(dtype).min <= fill <= np.iinfo(dtype).max
        return np.array(fill, dtype if fits else np.result_type(dtype, np.int64))
    return np.array(fill, np.result_type(dtype, fill if type(fill) in (int, float) else
                                         np.asarray(fill).dtype))


def picked(values: Any, rows: Array, fill: Any = None, out: Path | None = None) -> Any:
    """These rows of the values, with `fill` for each -1."""
    missing = rows < 0
    if hasattr(values, "tocsr"):
        if fill:
            raise UsageError("a sparse matrix can only be filled with zeros")
        return _selection(np.flatnonzero(~missing), rows[~missing], len(rows), values) @ values
    if not isinstance(values, np.ndarray):
        return _picked_tensor(values, rows, fill)
    if isinstance(values, np.ma.MaskedArray):
        masked: Any = values
        return np.ma.masked_array(picked(masked.data, rows, fill),  # type: ignore[no-untyped-call]
                                  picked(masked.mask | np.zeros(values.shape, bool), rows, True))
    filler = _filler(values.dtype, fill)

    def pieces() -> Iterator[Array]:
        step = _rows_in(_PIECE_ITEMS, values)
        for begin in range(0, len(rows), step):
            some = rows[begin:begin + step]
            piece = np.full((len(some), *values.shape[1:]), filler)
            # In ascending order, and a stretch of the values at a time.
            places = np.argsort(some)[np.count_nonzero(some < 0):]
            for part in np.split(places, np.flatnonzero(np.diff(some[places] // step)) + 1):
                piece[part] = _taken(values, some[part])
            yield piece

    return _joined(pieces(), (len(rows), *values.shape[1:]), filler.dtype, out)


def _picked_tensor(values: Any, rows: Array, fill: Any) -> Any:
    torch = optional_module("torch", "a tensor")
    places = torch.from_numpy(rows).to(values.device)
    if values.layout != torch.strided:
        if (rows < 0).any():
            raise UsageError("a sparse tensor cannot be filled; call to_dense() on it")
        return _in_layout_of(values, values.to_sparse_coo().index_select(0, places))
    if fill is None:
        fill = math.nan if values.is_floating_point() else -1 if values.dtype.is_signed else 0
    dtype = values.dtype if values.dtype == torch.bool and fill in (0, 1) else (
        torch.result_type(values, fill))
    result = torch.full((len(rows), *values.shape[1:]), fill, dtype=dtype, device=values.device)
    result[places >= 0] = values[places[places >= 0]].to(dtype)
    return result


def _in_layout_of(model: Any, sparse: Any) -> Any:
    return sparse.coalesce().to_sparse(layout=model.layout)


def _selection(rows: Array, columns: Array, count: int, values: Any, weights: Any = None) -> Any:
    """The sparse matrix by which to multiply the values, of the same kind as they are."""
    sparse = optional_module("scipy.sparse", "a sparse matrix")
    kind = sparse.csr_matrix if isinstance(values, sparse.csr_matrix) else sparse.csr_array
    weights = np.ones(len(rows), values.dtype) if weights is None else weights
    return kind((weights, (rows, columns)), (count, values.shape[0]))


def _reduced_type(dtype: Any, reduce: Reduce) -> Any:
    if dtype.kind not in "biufc":
        raise UsageError(f"only numbers can be pooled, and these are of the type {dtype}")
    if dtype.kind in "fc":
        return dtype.newbyteorder("=")
    return np.dtype(float if reduce == "mean" else np.uint64 if dtype.kind == "u" else np.int64)


def pooled(values: Any, groups: Array, count: int, reduce: Reduce, memory: int = 0,
           out: Path | None = None) -> Any:
    """The mean or the sum of each of the `count` groups' rows, and 0 for a group that has none."""
    sizes = np.maximum(np.bincount(groups + 1, minlength=count + 1)[1:], 1)
    if is_instance(values, "torch", "Tensor"):
        return _pooled_tensor(values, groups, sizes, reduce)
    dtype = _reduced_type(values.dtype, reduce)
    if hasattr(values, "tocsr"):
        members = np.flatnonzero(groups >= 0)
        shares = (1 / sizes if reduce == "mean" else np.ones(count)).astype(dtype)
        return _selection(groups[members], members, count, values, shares[groups[members]]) @ values
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise UsageError("masked values cannot be pooled; call filled() on them")
    exact = np.result_type(dtype, float) if dtype.kind in "fc" else dtype
    step = _rows_in(_PIECE_ITEMS, values)
    band = _rows_in((memory or 1 << 31) // 4 // exact.itemsize, values)

    def pieces() -> Iterator[Array]:
        """One pass over the values for each band of groups whose sums fit in the budget."""
        for first in range(0, count, band):
            sums = np.zeros((min(band, count - first), *values.shape[1:]), exact)
            for begin in range(0, len(groups), step):
                places = groups[begin:begin + step] - first
                rows = np.flatnonzero((places >= 0) & (places < len(sums)))
                rows = rows[np.argsort(places[rows], kind="stable")]
                starts = np.flatnonzero(np.diff(places[rows], prepend=-1))
                if len(rows):
                    sums[places[rows[starts]]] += np.add.reduceat(
                        _taken(values, begin + rows).astype(exact), starts)
            if reduce == "mean":
                sums /= sizes[first:first + band].reshape(-1, *[1] * (values.ndim - 1))
            yield from (sums[begin:begin + step] for begin in range(0, len(sums), step))

    return _joined(pieces(), (count, *values.shape[1:]), dtype, out)


def _pooled_tensor(values: Any, groups: Array, sizes: Array, reduce: Reduce) -> Any:
    """On the tensor's device, and with its gradient."""
    torch = optional_module("torch", "a tensor")
    if not (values.is_floating_point() or values.is_complex()):
        values = values.to(torch.get_default_dtype() if reduce == "mean" else torch.int64)
    dtype = values.dtype
    exact = torch.promote_types(dtype, torch.float32) if values.is_floating_point() else dtype
    places = torch.from_numpy(groups).to(values.device)
    divisors = torch.from_numpy(sizes).to(values.device)
    if values.layout != torch.strided:
        entries = values.to_sparse_coo().coalesce()
        stays = places[entries.indices()[0]] >= 0
        where, items = entries.indices()[:, stays], entries.values()[stays].to(exact)
        where[0] = places[where[0]]
        if reduce == "mean":
            items = items / divisors[where[0]].view(-1, *[1] * (items.dim() - 1))
        sums = torch.sparse_coo_tensor(where, items, (len(sizes), *values.shape[1:]),
                                       check_invariants=False)
        return _in_layout_of(values, sums.coalesce().to(dtype))
    # The first row takes what belongs to no group.
    sums = values.new_zeros((len(sizes) + 1, *values.shape[1:]), dtype=exact)
    sums = sums.index_add_(0, places + 1, values.to(exact))[1:]
    if reduce == "mean":
        sums = sums / divisors.view(-1, *[1] * (values.dim() - 1))
    return sums.to(dtype, copy=True)
