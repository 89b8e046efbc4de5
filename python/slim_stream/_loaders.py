"""Mini-batches for PyTorch Geometric, drawn from a graph's index."""
from __future__ import annotations

import multiprocessing
from typing import Any, Callable, Iterator, Mapping, Sequence

import numpy as np
import torch
from torch.utils.data import DataLoader, RandomSampler
from torch_geometric.data import Data
from torch_geometric.loader.base import DataLoaderIterator
from torch_geometric.sampler import NegativeSampling

from ._batches import Finish, LinkBatches, NodeBatches, Sampling, Topology, WholeBatches
from ._errors import InputError, UsageError, check_choice
from ._features import Rows, opened
from ._graph import Graph, Weights, _read_options
from ._neighbours import fanouts_of

_NO_TYPES = "heterogeneous graphs are not supported"
_NO_TIME = "a graph has no times"
_UNSUPPORTED = {
    "input_time": _NO_TIME, "edge_label_time": _NO_TIME, "time_attr": _NO_TIME,
    "weight_attr": "every neighbour is equally likely",
    "neighbor_sampler": "the loader has its own", "collate_fn": "use transform",
    "transform_sampler_output": "use transform", "custom_cls": _NO_TYPES,
}


class _Shuffle(RandomSampler):  # type: ignore[misc]
    """PyTorch's own makes a Python list of the whole permutation, at ten times the memory."""

    def __iter__(self) -> Iterator[int]:
        count = len(self.data_source)
        order = torch.randperm(count, generator=self.generator, device="cpu",
                               dtype=torch.int32 if count < 2**31 else torch.int64)
        for start in range(0, count, 4096):
            yield from order[start:start + 4096].tolist()


def _refuse_types(name: str, value: Any) -> None:
    """PyTorch Geometric names a type by a string or three, alone or before a tensor."""
    first = value
    while isinstance(first, (list, tuple)) and first:
        first = first[0]
    if isinstance(value, Mapping) or (isinstance(first, str) and not first.endswith(".npy")):
        raise UsageError(f"{name} names a type of nodes or edges; {_NO_TYPES}")


def _check_integers(name: str, values: Any) -> None:
    kind = (values[:0].cpu().numpy() if isinstance(values, torch.Tensor) else values).dtype.kind
    if kind not in "iu" and 0 not in values.shape:
        raise UsageError(f"{name} must have the numbers of nodes, not values of {values.dtype}")


def _input_ids(input_id: Any, count: int) -> torch.Tensor | None:
    if input_id is not None and len(input_id) != count:
        raise InputError(f"input_id has {len(input_id):,} entries for {count:,} inputs")
    return None if input_id is None else torch.as_tensor(input_id)


class _Loader(DataLoader):  # type: ignore[misc]
    """What the loaders share. `_prepare` takes their common arguments, and `_start` the rest."""

    def _prepare(self, graph: Graph, num_neighbors: Sequence[int], *, x: Any = None, y: Any = None,
                 node_attrs: Mapping[str, Any] | None = None, weights: Weights = "auto",
                 compact: bool = False, replace: bool = False, subgraph_type: Any = "directional",
                 disjoint: bool = False, transform: Callable[[Data], Any] | None = None,
                 filter_per_worker: bool | None = None, directed: bool = True,
                 is_sorted: bool = False, temporal_strategy: str = "uniform",
                 **rest: Any) -> tuple[Sampling, dict[str, Any]]:
        if not isinstance(graph, Graph):
            raise UsageError(f"the loader takes a Graph, not a {type(graph).__name__}; "
                             f"slim_stream.load makes one of a Data, and {_NO_TYPES}")
        for name, reason in _UNSUPPORTED.items():
            if rest.pop(name, None) is not None:
                raise UsageError(f"{name} is not supported: {reason}")
        if temporal_strategy != "uniform":
            raise UsageError(f"temporal_strategy is not supported: {_NO_TIME}")
        _refuse_types("num_neighbors", num_neighbors)
        kind = getattr(subgraph_type, "value", subgraph_type) if directed else "induced"
        check_choice("subgraph_type", kind, "directional", "bidirectional", "induced")
        options = _read_options(weights, fanouts=fanouts_of("num_neighbors", num_neighbors),
                                replace=bool(replace), disjoint=bool(disjoint),
                                induced=kind == "induced")
        features = [Rows(name, values) for name, values in
                    {"x": x, "y": y, **(node_attrs or {})}.items() if values is not None]
        topology = Topology(graph, compact)
        if features and not topology.renumbered:  # The last nodes may have no edge.
            topology.nodes = max(topology.nodes, len(features[0]))
        for rows in features:
            if len(rows) != topology.nodes:
                raise InputError(
                    f"{rows.name} has {len(rows):,} rows for {topology.nodes:,} nodes; row i " + (
                        "belongs to ids()[i]" if topology.renumbered else
                        "belongs to the id i, or with compact=True to ids()[i]"))
        self.graph = graph  # It keeps a temporary store there for the workers.
        self.filter_per_worker = filter_per_worker
        self._finish = Finish(features, transform)
        return Sampling(topology, options, kind == "bidirectional", torch.get_default_dtype()), rest

    def _start(self, draw: Callable[[Sequence[int]], Data], count: int, *, shuffle: bool = False,
               **options: Any) -> None:
        self._draw = draw
        if shuffle and options.get("sampler") is None and options.get("batch_sampler") is None:
            options["sampler"] = _Shuffle(range(count), generator=options.get("generator"))
            shuffle = False
        super().__init__(range(count), shuffle=shuffle, collate_fn=WholeBatches(draw, self._finish),
                         **options)

    def __call__(self, index: Sequence[int]) -> Any:
        """The batch of the inputs at these places."""
        return self._finish(self._draw(index))

    def _get_iterator(self) -> Any:
        if self.num_workers == 0 or self._workers_finish():
            self.collate_fn: Any = WholeBatches(self._draw, self._finish)
            return super()._get_iterator()
        self.collate_fn = self._draw
        return DataLoaderIterator(super()._get_iterator(), self._finish)

    def _workers_finish(self) -> bool:
        if self.filter_per_worker is False:
            return False
        forked = (self.multiprocessing_context or multiprocessing).get_start_method() == "fork"
        local = [rows.name for rows in self._finish.features if not rows.reaches_workers(forked)]
        if local and self.filter_per_worker:
            raise UsageError(f"filter_per_worker=True would copy {local[0]} to the workers; give "
                             "it as a .npy file or as a tensor in shared memory")
        return not local

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class NeighborLoader(_Loader):
    """PyTorch Geometric's `NeighborLoader` for a graph on disk.

    Each batch is a `Data` whose first `batch_size` nodes are the seeds. It has `n_id`,
    `edge_index`, `input_id`, `num_sampled_nodes`, `num_sampled_edges`, the features' rows, and
    `edge_weight` if the graph has weights or factors. Sampling follows the arcs into a node, and
    `torch.manual_seed` repeats it. The index is mapped, outside the graph's `memory`.

    Args:
        graph: Its nodes are numbered as by `to_pyg`.
        num_neighbors: For each hop, how many neighbours a node draws, or -1 for all.
        input_nodes: The seeds, as numbers or as a mask. By default all nodes.
        **options: These:
            `x`, `y`, and by name in `node_attrs` any others: a row for each node, as a tensor, an
            array, a mapped array or the path of a .npy file. None is copied whole;
            `weights` and `compact`, as for `to_pyg`;
            `replace`, `subgraph_type`, `disjoint`, `transform` and `filter_per_worker`, as in
            PyTorch Geometric;
            those of `DataLoader`, such as `batch_size`, `shuffle` and `num_workers`.
    """

    def __init__(self, graph: Graph, num_neighbors: Sequence[int], input_nodes: Any = None, *,
                 input_id: Any = None, **options: Any) -> None:
        _refuse_types("input_nodes", input_nodes)
        sampling, rest = self._prepare(graph, num_neighbors, **options)
        nodes, count = None, sampling.topology.nodes
        if input_nodes is not None:
            given = opened(input_nodes)
            given = given.cpu().numpy() if isinstance(given, torch.Tensor) else given
            if given.ndim != 1:
                raise UsageError(f"input_nodes must have one dimension, not {given.ndim}")
            if given.dtype == bool:
                if len(given) != count:
                    raise InputError(f"input_nodes is a mask of {len(given):,} entries for "
                                     f"{count:,} nodes")
                given = np.flatnonzero(given)
                input_id = given if input_id is None else input_id
            _check_integers("input_nodes", given)
            nodes, count = torch.from_numpy(given.astype(np.int64)), len(given)
            sampling.topology.check("input_nodes", nodes)
        self._start(NodeBatches(sampling, nodes, _input_ids(input_id, count)), count, **rest)


class LinkNeighborLoader(_Loader):
    """PyTorch Geometric's `LinkNeighborLoader` for a graph on disk.

    The seeds are the ends of some links. A batch has `edge_label_index` and `edge_label`, or with
    triplets `src_index`, `dst_pos_index` and `dst_neg_index`. The links are not hidden from the
    sampler, so leave those that are held out of the graph.

    Args:
        graph, num_neighbors, **options: As for `NeighborLoader`.
        edge_label_index: The links, of shape (2, m), in any form that features take. By default
            the graph's own, in the order of `to_pyg`.
        edge_label: One for each link. With binary negatives 0 marks those, so labels that start at
            0 are raised by 1.
        neg_sampling: "binary", "triplet", a dict or a `NegativeSampling`. Negatives are random
            nodes, and may by chance be linked.
        neg_sampling_ratio: Short for that many binary negatives for each link.
    """

    def __init__(self, graph: Graph, num_neighbors: Sequence[int], edge_label_index: Any = None,
                 edge_label: Any = None, *, neg_sampling: Any = None,
                 neg_sampling_ratio: float | None = None, input_id: Any = None,
                 **options: Any) -> None:
        _refuse_types("edge_label_index", edge_label_index)
        negatives = (NegativeSampling("binary", neg_sampling_ratio) if neg_sampling_ratio else
                     NegativeSampling.cast(neg_sampling))
        sampling, rest = self._prepare(graph, num_neighbors, **options)
        pairs, count = None, sampling.topology.arcs
        if edge_label_index is not None:
            ends = opened(edge_label_index)
            if ends.ndim != 2 or len(ends) != 2:
                raise UsageError("edge_label_index must have the shape (2, m), not "
                                 f"{tuple(ends.shape)}")
            _check_integers("edge_label_index", ends)
            ends = ends.cpu() if isinstance(ends, torch.Tensor) else ends
            pairs, count = Rows("edge_label_index", ends.T), ends.shape[1]
        labels, shift = None, 0
        if edge_label is not None:
            if negatives is not None and negatives.is_triplet():
                raise UsageError("edge_label does not go with triplets, whose batches have "
                                 "src_index, dst_pos_index and dst_neg_index")
            values = opened(edge_label)
            labels = Rows("edge_label", values)
            if len(labels) != count:
                raise InputError(f"edge_label has {len(labels):,} rows for {count:,} links")
            shift = int(negatives is not None and count > 0 and bool(values.min() == 0))
        self._start(LinkBatches(sampling, pairs, labels, shift, negatives,
                                _input_ids(input_id, count)), count, **rest)
