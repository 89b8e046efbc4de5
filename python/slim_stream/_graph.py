"""A graph on disk, and the ways out of it."""
from __future__ import annotations

import copy
import dataclasses
import os
import weakref
from typing import Any, Hashable, Iterator, Literal, Sequence, overload

import numpy as np

from . import _core, _parquet, _pooling
from ._errors import InputError, UsageError, check_choice, optional_module, whole
from ._job import Job, Path, Resources
from ._neighbours import NO_VERTEX, Direction, Index, Sample
from ._places import Places, portable, reopened
from ._sources import is_instance, table_of
from ._tables import Array, as_array, edge_table, split_pairs

Weights = Literal["auto", "input", "scaled", "none"]


@dataclasses.dataclass(frozen=True, eq=False)
class Batch:
    """Some edges of a graph, as NumPy arrays of one length."""

    source: Array
    """Ids: `int64`, `uint64` if one is too large for that, or objects if they are names."""
    target: Array
    weight: Array
    """As `weights=` chose them, or 1 where there are none."""
    factor: Array
    """What the schemes have multiplied each edge by to make up for the missing ones, or 1."""
    weighted: bool
    """False if `weight` is only filled with ones."""

    def __len__(self) -> int:
        return len(self.source)


def _read_options(weights: Weights, **others: Any) -> dict[str, Any]:
    check_choice("weights", weights, "auto", "input", "scaled", "none")
    return {"weights": weights, **others}


class Graph:
    """A graph on disk, which never changes. `load` and `compress` make one.

    Unless it was loaded from a store, it lives in scratch space until it is dropped or closed, or
    Python ends. The `to_` methods put it in memory whole; `batches`, `save` and Arrow's stream
    interface do not.

    Where a method takes `weights`, that is "auto" (strengths times the schemes' factors, lengths as
    they came), "input" (no factors), "scaled" (factors even on lengths) or "none".

    `degree`, `neighbours`, `subgraph`, `sample_neighbours` and `random_walks` take one id or many,
    and follow the arcs "out" of them or "in". They read the store's `index`, or else build a
    temporary one at the first call. A vertex with a self-loop is its own neighbour, once.
    """

    def __init__(self, store: _core.Store, resources: Resources,
                 labels: dict[str, Hashable] | None = None,
                 original_rows: int | None = None) -> None:
        self._store = store
        self._original_rows = original_rows  # The original's greatest id plus one, if it is known.
        self._resources = resources
        self._labels = labels
        self._info = store.info()
        self._greatest: int | None = None
        self._places = Places(store, resources, self._info)
        self._close = weakref.finalize(self, self._places.close)
        self._close.atexit = False  # Daemon threads may still use it; `_core` clears up last.

    @property
    def vertices(self) -> int:
        """The number of vertices."""
        return int(self._info["vertices"])

    @property
    def edges(self) -> int:
        """The number of edges. An undirected one counts once, and self-loops do not count."""
        return int(self._info["edges"])

    @property
    def directed(self) -> bool:
        """Whether the edges are arcs."""
        return bool(self._info["directed"])

    @property
    def digest(self) -> str:
        """Equal for equal graphs, wherever they came from."""
        return str(self._info["digest"])

    @property
    def info(self) -> dict[str, Any]:
        """What `slim-stream info --json` says, the history of schemes included."""
        return copy.deepcopy(self._info)

    def ids(self) -> Array:
        """The id of each vertex, ascending."""
        job = Job(self._resources)
        return self._typed(job.run(lambda: _core.all_ids(job.core, self._store)))

    def merged(self) -> tuple[Array, Array]:
        """The ids that schemes have merged away, and for each the id that it is now part of.

        Both are empty unless a scheme merges vertices, as the one for communities does.
        """
        job = Job(self._resources)
        gone, hosts = job.run(lambda: _core.merged_ids(job.core, self._store))
        ids = self.ids()
        if ids.dtype == object:
            return np.array(gone, dtype=object), ids[hosts]
        numbers = as_array(gone)
        signed = ids.dtype == np.int64 and not (numbers >= 2**63).any()
        return numbers.view(np.int64 if signed else np.uint64), ids[hosts]

    def group_sizes(self) -> Array:
        """For each of `ids()`, how many of the original's vertices it stands for, itself too."""
        job = Job(self._resources)
        return job.run(lambda: _core.group_sizes(job.core, self._store)).astype(np.int64)

    def pool(self, x: Any, reduce: _pooling.Reduce = "mean", *, compact: bool = False,
             original: Graph | int | None = None, out: Path | None = None,
             overwrite: bool = False) -> Any:
        """Turns a row for each of the original's vertices into a row for each of this graph's.

        Row i of the result belongs to `ids()[i]`, as in `to_pyg(compact=True)`. It is the mean or
        the sum of that vertex's group; where no vertices were merged, its own row, in its own type.

        Args:
            x: An array, a tensor, a sparse matrix, or the path of a .npy file, which is read in
                pieces and may be larger than memory. Its rows are numbered as by the original's
                `to_pyg`: the id 7 is row 7, and the last row is the greatest id's.
            compact: With this, and if the ids are names, row i of `x` is the original's `ids()[i]`.
            original: The graph that `x` belongs to; by default the one before all the stages of
                `info["history"]`. If vertices were removed, it is needed for names, for `compact`,
                and for a graph that was loaded. Where rows go by id, their number will do.
            out: A .npy file for the result, which is returned mapped.
            overwrite: Replace that file.
        """
        if reduce not in ("mean", "sum"):
            raise UsageError(f'reduce cannot be {reduce!r}; it is "mean" or "sum"')
        x = _pooling.rows_of("x", x)
        _pooling.check_output(out, overwrite, x)
        groups = self._groups(compact, original)
        if x.shape[0] != len(groups):
            rule = ("vertices" if compact or self._info["ids"] == "names" else
                    "with the id 7 in row 7; compact=True goes by the order of the ids, and "
                    "original= takes another graph or number of rows")
            raise InputError(f"x has {x.shape[0]:,} rows, and the original has {len(groups):,} "
                             + rule)
        if self._store.merges_vertices():
            return _pooling.pooled(x, groups, self.vertices, reduce,
                                   self._resources.memory_bytes(), out)
        return _pooling.picked(x, np.flatnonzero(groups >= 0), out=out)

    def lift(self, values: Any, fill: Any = None, *, compact: bool = False,
             original: Graph | int | None = None, out: Path | None = None,
             overwrite: bool = False) -> Any:
        """Goes back from `pool`: each of the original's rows gets the row of its group.

        Args:
            values: A row for each of `ids()`, in any form that `pool` takes.
            fill: For removed vertices, and rows that are no vertex. By default NaN for floats, -1
                for signed integers, and else zero.
            compact, original, out, overwrite: As for `pool`.
        """
        values = _pooling.rows_of("values", values)
        _pooling.check_output(out, overwrite, values)
        if values.shape[0] != self.vertices:
            raise InputError(f"values has {values.shape[0]:,} rows, and the graph has "
                             f"{self.vertices:,} vertices; row i belongs to ids()[i], as in "
                             "to_pyg(compact=True)")
        return _pooling.picked(values, self._groups(compact, original), fill, out)

    def batches(self, size: int = 1 << 18, *, weights: Weights = "auto",
                both_directions: bool = False) -> Iterator[Batch]:
        """The edges, sorted, in batches of at most `size`, read within the budget.

        An undirected edge comes once, unless `both_directions` is set.
        """
        return self._batches(_read_options(weights, size=whole("size", size, 1), factors=True,
                                           both_directions=both_directions))

    @overload
    def to_numpy(self, *, weights: None = None, both_directions: bool = False) -> Array: ...

    @overload
    def to_numpy(self, *, weights: Weights | Literal[True],
                 both_directions: bool = False) -> tuple[Array, Array]: ...

    def to_numpy(self, *, weights: Weights | Literal[True] | None = None,
                 both_directions: bool = False) -> Array | tuple[Array, Array]:
        """The edges as an array of shape (2, m), with the sources in its first row.

        With `weights`, which may be True for "auto", it returns that array and the weights.
        """
        choice: Weights = "auto" if weights is True else weights or "none"
        pairs, values = self._gather(choice, both_directions, False)
        if not weights:
            return pairs
        return pairs, np.ones(pairs.shape[1]) if values is None else values

    def to_scipy(self, *, weights: Weights = "auto", compact: bool = False) -> Any:
        """The adjacency matrix as a `scipy.sparse.csr_array`, symmetric unless directed.

        Ids that are numbers are the row and column numbers. With `compact`, and if the ids are
        names, row i belongs to `ids()[i]`.
        """
        sparse = optional_module("scipy.sparse", "to_scipy")
        size, renumber = self._numbering(compact)
        (rows, columns), values = self._gather(weights, True, renumber)
        starts = np.searchsorted(rows, np.arange(size + 1))
        index = np.int32 if max(size, len(rows)) < 2**31 else np.int64
        return sparse.csr_array((np.ones(len(rows)) if values is None else values,
                                 columns.astype(index), starts.astype(index)), (size, size))

    def to_pyg(self, *, weights: Weights = "auto", compact: bool = False) -> Any:
        """A `torch_geometric.data.Data` with `edge_index` and, if there are any, `edge_weight`.

        An undirected edge is there in both directions. Nodes are numbered as by `to_scipy`. If
        vertices were merged, `group_size` has the `group_sizes()`, and 0 for a node that is none.
        """
        torch = optional_module("torch", "to_pyg")
        data = optional_module("torch_geometric.data", "to_pyg")
        size, renumber = self._numbering(compact)
        pairs, values = self._gather(weights, True, renumber)
        weight = None if values is None else torch.from_numpy(values).to(torch.get_default_dtype())
        result = data.Data(edge_index=torch.from_numpy(pairs), edge_weight=weight, num_nodes=size)
        if self._store.merges_vertices():
            sizes = np.zeros(size, np.int64)
            sizes[slice(None) if renumber else self.ids()] = self.group_sizes()
            result.group_size = torch.from_numpy(sizes)
        return result

    def to_networkx(self, *, weights: Weights = "auto") -> Any:
        """A `networkx.Graph` or `DiGraph`, whose edges have a "weight" if there are weights.

        If vertices were merged, each node has a "group_size".
        """
        networkx = optional_module("networkx", "to_networkx")
        graph = networkx.DiGraph() if self.directed else networkx.Graph()

        def nodes(ids: Array) -> list[Any]:
            return [self._labels[name] for name in ids] if self._labels else list(ids.tolist())

        graph.add_nodes_from(nodes(self.ids()))
        if self._store.merges_vertices():
            networkx.set_node_attributes(graph, dict(zip(graph, self.group_sizes().tolist())),
                                         "group_size")
        for batch in self.batches(weights=weights):
            ends = nodes(batch.source), nodes(batch.target)
            if batch.weighted:
                graph.add_weighted_edges_from(zip(*ends, batch.weight.tolist()))
            else:
                graph.add_edges_from(zip(*ends))
        return graph

    def to_arrow(self, *, weights: Weights = "auto", factors: bool = False,
                 both_directions: bool = False) -> Any:
        """A `pyarrow.Table` of `source`, `target` and, if there are any, `weight`.

        `factors` adds the column `factor`. DuckDB, Polars and `pyarrow.RecordBatchReader` can also
        read the graph itself, batch by batch.
        """
        pyarrow = optional_module("pyarrow", "to_arrow")
        options = _read_options(weights, factors=factors, both_directions=both_directions)
        job = Job(self._resources)
        reader = pyarrow.RecordBatchReader.from_stream(
            _Stream(_core.arrow_stream(job.core, self._store, options)))
        try:
            return job.run(reader.read_all)
        except OSError as error:  # The stream carries only the message of the library's error.
            raise InputError(str(error)) from None
        finally:
            reader.close()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """A new stream of the table that `to_arrow` gives."""
        return _core.arrow_stream(Job(self._resources).core, self._store, {})

    def mask(self, edges: Any, *, source_column: str | int | None = None,
             target_column: str | int | None = None) -> tuple[Any, Any]:
        """Which of the caller's own edges are in this graph, and their factors.

        `edges` is an array or a tensor of pairs, or a table. The two results have an entry for each
        of them, in their order: whether it stays, in either direction unless the graph is directed,
        and what to multiply its weight by, which is 0 if it does not stay. A tensor gives tensors.
        """
        if self._store.merges_vertices():
            raise InputError("a scheme has merged this graph's vertices, so its edges are not some "
                             "of the original's; merged() says what became of each vertex")
        if self._labels and isinstance(edges, (list, tuple)):
            edges = [(str(u), str(v)) for u, v in edges]
        table = table_of(edges) or edge_table("the edges", *split_pairs(list(edges)))
        options = {"source_column": column_option(source_column),
                   "target_column": column_option(target_column), "ignore_weights": True}
        job = Job(self._resources)
        stays, factor = job.run(lambda: _core.mask(job.core, self._store, table, options))
        stays = stays.view(bool)
        if not is_instance(edges, "torch", "Tensor"):
            return stays, factor
        torch = optional_module("torch", "a tensor")
        return (torch.from_numpy(stays).to(edges.device),
                torch.from_numpy(factor).to(edges.device, torch.get_default_dtype()))

    def save(self, path: Path, *, overwrite: bool = False, format: str | None = None,
             weights: Weights = "auto", both_directions: bool = False, renumber: bool = False,
             weight_scale: float | None = None, attributes: list[str] | None = None) -> None:
        """Writes a store if the name ends in .slim, and else the format that the name says.

        The output appears whole or not at all. The other arguments are those of `slim-stream
        export`. Parquet needs pyarrow.
        """
        path = os.path.expanduser(path)
        if not overwrite and (os.path.isfile(path) or os.path.isdir(path)):
            raise FileExistsError(f"{path} exists; overwrite=True replaces it")
        options = _read_options(weights, overwrite=overwrite, format=format, renumber=renumber,
                                both_directions=both_directions, weight_scale=weight_scale,
                                attributes=attributes)
        job = Job(self._resources)
        name = os.fsencode(path)
        encoder = _parquet.encoder() if _core.names_parquet(name, format or "") else None
        job.run(lambda: _core.save(job.core, self._store, name, options, encoder))
        if _core.names_store(name, format or ""):
            self._places.note_copy(name)

    def index(self, *, overwrite: bool = False) -> None:
        """Writes STORE.index beside the graph's store, or beside the one that `save` has made.

        The index of a graph that has neither vanishes with it. One that is there already is
        verified and kept; if it is stale or damaged that is an error. `overwrite` makes it anew.
        """
        self._places.write_index(overwrite)

    def degree(self, ids: Any, *, direction: Direction = "out") -> Any:
        """The number of neighbours: an int for one id, and an array for many."""
        return self._index().degree(ids, direction)

    def neighbours(self, ids: Any, *, direction: Direction = "out",
                   weights: Weights | Literal[True] | None = None) -> Any:
        """The neighbours' ids, ascending: an array for one id, and `Lists` for many.

        With `weights`, which may be True for "auto", it returns that and the weights likewise.
        """
        choice: Weights = "auto" if weights is True else weights or "none"
        return self._index().neighbours(ids, _read_options(choice, direction=direction),
                                        bool(weights))

    def subgraph(self, ids: Any, *, hops: int = 0, fanout: int | None = None,
                 direction: Direction | Literal["both"] = "out", seed: int | None = None) -> Graph:
        """The vertices within `hops` of these, and all the edges between them.

        With `fanout`, each vertex leads on to at most so many neighbours, drawn at random. This
        scans the store, within the budget.
        """
        check_choice("direction", direction, "out", "in", "both")
        options = {"hops": whole("hops", hops, 0), "direction": direction,
                   "fanout": None if fanout is None else whole("fanout", fanout, 1)}
        if hops == 0 and (fanout or direction != "out"):
            raise UsageError("fanout= and direction= say how to go on from the ids; add hops=")
        vertices, _ = self._index().find(ids)
        job = Job(self._resources.updated(Resources(seed=seed)))
        store = job.run(lambda: _core.subgraph(job.core, self._store, vertices, options))
        return self._derived(store, self._resources)

    def sample_neighbours(self, ids: Any, fanouts: int | Sequence[int], *,
                          direction: Direction = "out", replace: bool = False,
                          weights: Weights = "auto", seed: int | None = None) -> Sample:
        """Draws neighbours of these vertices, then of those that this adds, and so on.

        `fanouts` says for each hop how many a vertex draws, or -1 for all. Each neighbour is as
        likely as the others. The same `seed` gives the same sample, and by default it is the
        graph's: give each batch its own.
        """
        return self._index().sample(ids, fanouts, _read_options(
            weights, direction=direction, replace=bool(replace), seed=self._seed(seed)))

    def random_walks(self, ids: Any, length: int, *, direction: Direction = "out",
                     seed: int | None = None) -> Array:
        """For each id a row of `length + 1` ids: itself, and a uniform random walk from there.

        A walk stays at a vertex that has no neighbour. `seed` is as for `sample_neighbours`.
        """
        return self._index().walks(ids, length, direction, self._seed(seed))

    def close(self) -> None:
        """Frees the graph's scratch space now. Leaving a `with` block does the same."""
        self._close()

    def __enter__(self) -> Graph:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> Any:
        path = self._places.saved_path()
        if path is None:
            raise TypeError("this graph lives in scratch space and cannot be pickled; call "
                            'save("NAME.slim") on it first')
        return _unpickled, (path, self.digest, portable(self._resources), self._labels,
                            self._original_rows)

    def __copy__(self) -> Graph:
        return self

    def __deepcopy__(self, memo: object) -> Graph:
        return self

    def __repr__(self) -> str:
        words = ["directed" if self.directed else "undirected",
                 *(key for key in ("weighted", "reweighted") if self._info[key])]
        return f"<Graph: {self.vertices:,} vertices, {self.edges:,} edges, {', '.join(words)}>"

    def _derived(self, store: _core.Store, resources: Resources) -> Graph:
        """A graph that was made of this one."""
        rows = self._original_rows
        if rows is None and self._info["ids"] != "names" and 0 < self.vertices == self._origin():
            rows = self._greatest_id() + 1
        return Graph(store, resources, self._labels, rows)

    def _origin(self) -> int:
        """The number of vertices before any stage."""
        history = self._info["history"]
        return int(history[0]["vertices_before"]) if history else self.vertices

    def _groups(self, compact: bool, original: Graph | int | None) -> Array:
        """For each of the original's rows, the place in `ids()` of its group, or -1."""
        by_id = not compact and self._info["ids"] != "names"
        job = Job(self._resources)
        if isinstance(original, Graph):
            before = original._store
            groups = job.run(lambda: _core.vertices_from(job.core, self._store, before))
            groups = np.where(groups == NO_VERTEX, -1, groups.astype(np.int64))
            if not np.bincount(groups + 1, minlength=self.vertices + 1)[1:].all():
                raise InputError("this graph was not made of original=, which lacks some of its "
                                 "vertices")
            return _by_id(groups, original.ids(), None, original.vertices) if by_id else groups
        if original is not None and not by_id:
            raise UsageError("original= must be a Graph, for names and with compact=True")
        rows = self._original_rows if original is None else whole("original", original, 0)
        groups = job.run(lambda: _core.vertices_of_members(job.core, self._store)).astype(np.int64)
        if len(groups) < self._origin() and (rows is None or not by_id):
            raise UsageError("vertices were removed, and this graph does not know which rows they "
                             "had; give the graph that it was made of as original="
                             + (", or the number of its rows" if by_id else ""))
        if not by_id:
            return groups
        ids = np.concatenate([self.ids(), self.merged()[0]], dtype=np.uint64, casting="unsafe")
        return _by_id(groups, np.sort(ids), rows, self._origin())

    def _index(self) -> Index:
        return Index(self._places.index(), self._labels, self._typed)

    def _seed(self, seed: int | None) -> int:
        chosen = self._resources.seed if seed is None else seed
        return 1 if chosen is None else whole("seed", chosen, 0)

    def _greatest_id(self) -> int:
        if self._greatest is None:
            self._greatest = _core.greatest_id(self._store)
        return self._greatest

    def _typed(self, ids: Array | list[str], renumber: bool = False) -> Array:
        if self._info["ids"] == "names" and not renumber:
            return np.array(ids, dtype=object)
        signed = renumber or self._greatest_id() < 2**63
        return as_array(ids).view(np.int64 if signed else np.uint64)

    def _numbering(self, compact: bool) -> tuple[int, bool]:
        """The side of the matrix, and whether its rows go by the order of the ids."""
        if compact or self._info["ids"] == "names" or self.vertices == 0:
            return self.vertices, True
        size = self._greatest_id() + 1
        if size > max(1 << 27, 100 * self.vertices):
            raise UsageError(f"the ids go up to {size - 1:,}, too far to number the rows of "
                             f"{self.vertices:,} vertices; with compact=True row i is ids()[i]")
        return size, False

    def _batches(self, options: dict[str, Any]) -> Iterator[Batch]:
        job = Job(self._resources)
        reader = _core.Reader(job.core, self._store, options)
        try:
            while columns := job.run(reader.next):
                source, target = (self._typed(ids, options.get("renumber", False))
                                  for ids in columns[:2])
                weight, factor = columns[2:]
                yield Batch(source, target, weight if len(weight) else np.ones(len(source)), factor,
                            len(weight) > 0)
        finally:
            reader.close()

    def _gather(self, weights: Weights, twice: bool, renumber: bool) -> tuple[Array, Array | None]:
        """All the edges as one array of shape (2, m), and their weights if there are any."""
        count = self.edges * (2 if twice and not self.directed else 1) + self._info["self_loops"]
        pairs = np.empty((2, count), self._typed(np.empty(0, np.uint64), renumber).dtype)
        values, at = None, 0
        for batch in self._batches(_read_options(weights, size=1 << 18, both_directions=twice,
                                                 renumber=renumber)):
            place = slice(at, at + len(batch))
            pairs[0, place], pairs[1, place] = batch.source, batch.target
            if batch.weighted:
                values = np.empty(count) if values is None else values
                values[place] = batch.weight
            at += len(batch)
        return pairs, values


def _by_id(groups: Array, ids: Array, rows: int | None, vertices: int) -> Array:
    """Spreads the groups of these ascending ids out to the rows of those numbers."""
    least = int(ids[-1]) + 1 if len(ids) else 0
    rows = least if rows is None else rows
    if rows < least:
        raise InputError(f"original={rows} is too few rows for the id {least - 1}")
    if rows > max(1 << 27, 100 * vertices):
        raise UsageError(f"the ids go up to {rows - 1:,}, too far to number the rows of "
                         f"{vertices:,} vertices; with compact=True row i is the i-th of the ids")
    spread = np.full(rows, -1)
    spread[ids] = groups
    return spread


def _unpickled(path: bytes, digest: str, resources: Resources,
               labels: dict[str, Hashable] | None, original_rows: int | None) -> Graph:
    return Graph(reopened(path, digest), resources, labels, original_rows)


@dataclasses.dataclass
class _Stream:
    capsule: object

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.capsule


def column_option(column: str | int | None) -> str | None:
    """A column's name or its position from 0, as the library takes it, which counts from 1."""
    if column is None or isinstance(column, str):
        return column
    return str(whole("column", column, 0) + 1)
