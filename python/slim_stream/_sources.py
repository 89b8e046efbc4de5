"""What `load` takes from memory: each kind of object as a series of tables."""
from __future__ import annotations

import dataclasses
import itertools
import numbers
import sys
from typing import Any, Hashable, Iterable, Iterator

import numpy as np

from . import _core
from ._errors import InputError, UsageError
from ._tables import column_table, edge_table, split_pairs

_BATCH_EDGES = 1 << 16


@dataclasses.dataclass
class Source:
    tables: Iterable[_core.Table]
    directed: bool | None = None  # What the object says of itself.
    vertices: Any = None  # A count or some ids, for the vertices that may have no edge.
    labels: dict[str, Hashable] | None = None  # NetworkX's nodes by their names, if they differ.


def is_instance(thing: object, module: str, name: str) -> bool:
    """As `isinstance`, without importing a package that the caller has not."""
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(thing, kind)


def _chunks(items: Iterable[Any]) -> Iterator[list[Any]]:
    """At least one list, which is empty only if there are no items."""
    rest = iter(items)
    yield list(itertools.islice(rest, _BATCH_EDGES))
    while chunk := list(itertools.islice(rest, _BATCH_EDGES)):
        yield chunk


def _tuple_tables(name: str, edges: Iterable[Any], weighted: bool) -> Iterator[_core.Table]:
    for number, chunk in enumerate(_chunks(edges)):
        width = 3 if weighted else 2
        for edge in chunk:
            if len(edge) != width:
                raise InputError(f"{name}: {edge!r} does not have {width} fields, as the first has")
        place = f"{name} after the first {number * _BATCH_EDGES}" if number else name
        yield edge_table(place, *([edge[i] for edge in chunk] for i in range(width)))


def _from_sparse(matrix: Any, directed: bool | None) -> Source:
    matrix = matrix.tocsr()
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    rows, columns = matrix.shape
    square = rows == columns
    symmetric = square and not directed and _is_symmetric(matrix)
    weighted = bool(np.any(matrix.data != 1))

    def tables() -> Iterator[_core.Table]:
        for begin in range(0, max(matrix.nnz, 1), 16 * _BATCH_EDGES):
            end = min(begin + 16 * _BATCH_EDGES, matrix.nnz)
            first, last = np.searchsorted(matrix.indptr, [begin, end], side="right") - 1
            counts = np.diff(np.clip(matrix.indptr[first:last + 2], begin, end))
            source = np.repeat(np.arange(first, first + len(counts)), counts)
            target = matrix.indices[begin:end].astype(np.int64) + (0 if square else rows)
            wanted = source <= target if symmetric else slice(None)
            weight = matrix.data[begin:end][wanted] if weighted else None
            if weight is not None and weight.dtype == bool:
                weight = weight.astype(np.uint8)
            yield edge_table("the matrix", source[wanted], target[wanted], weight)

    return Source(tables(), square and not symmetric, rows if square else rows + columns)


def _is_symmetric(matrix: Any) -> bool:
    turned = matrix.T.tocsr()
    return all(np.array_equal(getattr(matrix, part), getattr(turned, part))
               for part in ("indptr", "indices", "data"))


def _from_networkx(graph: Any, weight: str | None) -> Source:
    attribute = weight or "weight"
    weighted = any(attribute in data for *_, data in graph.edges(data=True))
    if weight and not weighted and graph.number_of_edges():
        raise InputError(f"no edge of the graph has the attribute {weight!r}")
    edges = graph.edges(data=attribute, default=1) if weighted else graph.edges()
    nodes, labels = list(graph), None
    if not all(isinstance(node, str) for node in nodes) and not all(map(_is_number_id, nodes)):
        labels = {str(node): node for node in nodes}
        if len(labels) != len(nodes):
            raise InputError("two nodes of the graph have the same str(); relabel them")
        names = {node: name for name, node in labels.items()}
        edges = ((names[u], names[v], *rest) for u, v, *rest in edges)
        nodes = list(labels)
    return Source(_tuple_tables("the graph's edges", edges, weighted), graph.is_directed(), nodes,
                  labels)


def _is_number_id(node: object) -> bool:
    return isinstance(node, numbers.Integral) and not isinstance(node, bool) and (
        0 <= int(node) < 2**64)


def _as_arcs(graph: Any) -> Any:
    return graph if graph.is_directed() else graph.as_directed()


def _from_igraph(graph: Any, weight: str | None) -> Source:
    attribute = weight or "weight"
    weighted = attribute in graph.edge_attributes()
    if weight and not weighted:
        raise InputError(f"the graph has no edge attribute {weight!r}")
    names = graph.vs["name"] if "name" in graph.vertex_attributes() else None
    if names is not None and len(set(map(str, names))) != len(names):
        raise InputError('two vertices of the graph have one name; del graph.vs["name"] to go by '
                         "their numbers")
    ids = range(graph.vcount()) if names is None else names
    edges = ((ids[edge.source], ids[edge.target], *([edge[attribute]] if weighted else []))
             for edge in graph.es)
    return Source(_tuple_tables("the graph's edges", edges, weighted), graph.is_directed(),
                  graph.vcount() if names is None else names)


def _from_pyg(data: Any, weights: Any) -> Source:
    if weights is None:
        weights = getattr(data, "edge_weight", None)
    table = edge_table("edge_index", data.edge_index[0], data.edge_index[1], weights)
    symmetric = sys.modules["torch_geometric.utils"].is_undirected(
        data.edge_index, weights if hasattr(weights, "detach") else None, data.num_nodes)
    return Source([table], not symmetric, data.num_nodes)


def _from_iterable(items: Iterable[Any]) -> Iterator[_core.Table]:
    """Tuples of two ids and perhaps a weight, or whole batches."""
    rest = iter(items)
    head = list(itertools.islice(rest, 1))
    rest = itertools.chain(head, rest)
    if not head or (isinstance(head[0], (tuple, list)) and np.ndim(head[0][0]) == 0):
        yield from _tuple_tables("the edges", rest, bool(head) and len(head[0]) == 3)
        return
    for number, batch in enumerate(rest, 1):
        table = table_of(batch, f"batch {number}")
        if table is None:
            raise TypeError(f"a batch of edges cannot be a {type(batch).__name__}")
        yield table


def _frame_table(frame: Any, name: str) -> _core.Table:
    """pandas hands out Arrow only with pyarrow's help, and not if any column has mixed types."""
    if len(frame) > 2 and frame.index.equals(frame.columns):
        raise InputError(f"{name} is an adjacency matrix, and not a row for each edge; load "
                         "networkx.from_pandas_adjacency(frame)")
    try:
        return _core.Table.of_stream(name, frame.reset_index(drop=True).__arrow_c_stream__())
    except (ImportError, AttributeError, TypeError, ValueError, OverflowError,
            NotImplementedError):
        if frame.columns.has_duplicates:
            raise InputError(f"two columns of {name} have one name") from None
        return column_table(name, dict(frame.items()))


def _dict_table(columns: dict[Any, Any], name: str) -> _core.Table:
    """A dict of neighbours looks much like one of columns, but its keys are ids."""
    for key, values in columns.items():
        if not isinstance(key, str) or (isinstance(values, (list, tuple, set, dict)) and any(
                isinstance(value, str) and value in columns
                for value in itertools.islice(values, 1000))):
            raise InputError("a dict must map the names of columns to their values; for one of "
                             "neighbours, load networkx.Graph(neighbours)")
    return column_table(name, columns)


def table_of(thing: Any, name: str | None = None, weights: Any = None) -> _core.Table | None:
    """The one table that `thing` is, if it is an array, a frame or the like."""
    has_columns = hasattr(thing, "__arrow_c_stream__") or isinstance(thing, dict) or (
        is_instance(thing, "pandas", "DataFrame"))
    if has_columns and weights is not None:
        raise UsageError("a table has its own weights; name their column with weight_column=")
    if is_instance(thing, "pandas", "DataFrame"):
        return _frame_table(thing, name or "the frame")
    if hasattr(thing, "__arrow_c_stream__"):
        return _core.Table.of_stream(name or "the table", thing.__arrow_c_stream__())
    if isinstance(thing, dict):
        return _dict_table(thing, name or "the table")
    if is_instance(thing, "slim_stream", "Batch"):
        return edge_table(name or "the batch", thing.source, thing.target,
                          thing.weight if thing.weighted else None)
    if hasattr(thing, "__array__") or isinstance(thing, (list, tuple)):
        return edge_table(name or "the edges", *split_pairs(thing), weights)
    return None


def _is_series(thing: Any) -> bool:
    """Whether a list holds weighted edges or whole batches, and not pairs or two columns."""
    if not isinstance(thing, (list, tuple)) or not thing:
        return False
    first = thing[0]
    if isinstance(first, (list, tuple)):
        return len(first) == 3 and (len(thing) != 2 or isinstance(first, tuple))
    return getattr(first, "ndim", None) != 1 and not np.isscalar(first)


def source_of(thing: Any, directed: bool | None, weights: Any, attribute: str | None) -> Source:
    if is_instance(thing, "torch_geometric.data", "Data"):
        return _from_pyg(thing, weights)
    if is_instance(thing, "networkx", "Graph"):
        source = _from_networkx(thing.to_directed(as_view=True) if directed else thing, attribute)
    elif is_instance(thing, "igraph", "Graph"):
        source = _from_igraph(_as_arcs(thing) if directed else thing, attribute)
    elif hasattr(thing, "tocsr"):
        source = _from_sparse(thing, directed)
    elif not _is_series(thing) and (table := table_of(thing, weights=weights)) is not None:
        return Source([table])
    elif hasattr(thing, "__iter__") and not isinstance(thing, bytes):
        source = Source(_from_iterable(thing))
    else:
        raise TypeError(
            f"cannot load a graph from a {type(thing).__name__}; give paths, an array of pairs, a "
            "sparse matrix, a NetworkX or igraph graph, or a table with __arrow_c_stream__")
    if weights is not None:
        raise UsageError("weights= goes with an array of pairs; this source has its own")
    return source
