"""The two halves of making a mini-batch: drawing its subgraph, and adding the features.

Workers get only these objects and never the loader, so whatever they hold can be pickled cheaply.
"""
from __future__ import annotations

import dataclasses
from typing import Any, Callable, Sequence

import numpy as np
import torch
from torch_geometric.data import Data
from torch_geometric.sampler import EdgeSamplerInput, NegativeSampling, SamplerOutput
from torch_geometric.sampler.neighbor_sampler import edge_sample

from . import _core
from ._errors import InputError
from ._features import Rows
from ._graph import Graph
from ._job import Job, Resources
from ._neighbours import NO_VERTEX, edges_in
from ._places import reopened
from ._tables import Array


class Topology:
    """A graph's index, with the nodes numbered as by `to_pyg`."""

    def __init__(self, graph: Graph, compact: bool) -> None:
        self.nodes, self.renumbered = graph._numbering(compact)
        self.arcs = graph.edges * (1 if graph.directed else 2) + graph._info["self_loops"]
        self._vertices = graph.vertices
        self._by_id = not self.renumbered and self.nodes != graph.vertices
        self._index = graph._places.index()
        self._store = graph._places.path, graph.digest

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_index": self._index.path()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        job = Job(Resources(threads=1))
        self._index = _core.Index(job.core, reopened(*self._store), state["_index"])

    def check(self, name: str, nodes: torch.Tensor) -> None:
        wrong = nodes[(nodes < 0) | (nodes >= self.nodes)]
        if len(wrong):
            raise InputError(f"{name} has the node {int(wrong[0])}, and the graph's are from 0 to "
                             f"{self.nodes - 1}")

    def arcs_at(self, places: torch.Tensor) -> torch.Tensor:
        """These columns of `to_pyg().edge_index`."""
        ends = self._index.arcs(places.numpy().view(np.uint64))
        return torch.from_numpy(self._nodes_of(ends)).view(2, -1)

    def sample(self, seeds: torch.Tensor, options: dict[str, Any]) -> SamplerOutput:
        """The result's `edge` has the weights. The draws follow PyTorch's generator."""
        given = seeds.numpy()
        seed = int(torch.randint(2**63 - 1, (), device="cpu"))
        drawn = self._index.sample(self._vertices_of(given),
                                   {**options, "direction": "in", "seed": seed})
        nodes = np.concatenate([given, self._nodes_of(drawn["vertices"][len(given):])])
        edges = torch.from_numpy(edges_in(drawn))
        weights, hops = drawn["weights"], not options["induced"]
        return SamplerOutput(
            torch.from_numpy(nodes), edges[0], edges[1],
            None if weights is None else torch.from_numpy(weights),
            torch.from_numpy(drawn["trees"].astype(np.int64)) if options["disjoint"] else None,
            drawn["hop_vertices"] if hops else None, drawn["hop_edges"] if hops else None)

    def _vertices_of(self, nodes: Array) -> Array:
        """A node whose number is no id is isolated."""
        if self._by_id:
            return self._index.find_numbers(nodes.astype(np.uint64))
        return np.where(nodes < self._vertices, nodes, NO_VERTEX).astype(np.uint32)

    def _nodes_of(self, vertices: Array) -> Array:
        if self._by_id:
            return np.asarray(self._index.ids(vertices)).view(np.int64)
        return vertices.astype(np.int64)


@dataclasses.dataclass
class Sampling:
    topology: Topology
    options: dict[str, Any]
    bidirectional: bool
    dtype: torch.dtype
    """Of the weights. A spawned worker would not know the default."""

    def around(self, seeds: torch.Tensor, time: None = None) -> SamplerOutput:
        return self.topology.sample(seeds, self.options)

    def data_of(self, out: SamplerOutput, **others: Any) -> Data:
        if self.bidirectional:
            out = out.to_bidirectional()
        return Data(edge_index=torch.stack([out.row, out.col]), n_id=out.node,
                    edge_weight=None if out.edge is None else out.edge.to(self.dtype),
                    num_nodes=len(out.node), batch=out.batch,
                    num_sampled_nodes=out.num_sampled_nodes,
                    num_sampled_edges=out.num_sampled_edges, **others)


@dataclasses.dataclass
class NodeBatches:
    sampling: Sampling
    nodes: torch.Tensor | None
    """None for all."""
    input_id: torch.Tensor | None

    def __call__(self, index: Sequence[int]) -> Data:
        places = torch.as_tensor(index, dtype=torch.long, device="cpu")
        seeds = places if self.nodes is None else self.nodes[places]
        return self.sampling.data_of(
            self.sampling.around(seeds), batch_size=len(places),
            input_id=places if self.input_id is None else self.input_id[places])


@dataclasses.dataclass
class LinkBatches:
    sampling: Sampling
    pairs: Rows | None
    """None for all the graph's arcs."""
    labels: Rows | None
    label_shift: int
    negatives: NegativeSampling | None
    input_id: torch.Tensor | None

    def __call__(self, index: Sequence[int]) -> Data:
        places = torch.as_tensor(index, dtype=torch.long, device="cpu")
        topology = self.sampling.topology
        ends = topology.arcs_at(places) if self.pairs is None else self.pairs[places].long().T
        topology.check("edge_label_index", ends)
        labels = None if self.labels is None else self.labels[places]
        if labels is not None and self.label_shift:
            labels = labels + self.label_shift
        inputs = EdgeSamplerInput(places if self.input_id is None else self.input_id[places],
                                  ends[0], ends[1], labels)
        out = edge_sample(inputs, self.sampling.around, topology.nodes,
                          self.sampling.options["disjoint"], neg_sampling=self.negatives)
        triplets = self.negatives is not None and self.negatives.is_triplet()
        names = (("input_id", "src_index", "dst_pos_index", "dst_neg_index") if triplets else
                 ("input_id", "edge_label_index", "edge_label"))
        return self.sampling.data_of(out, **dict(zip(names, out.metadata)))


@dataclasses.dataclass
class Finish:
    features: list[Rows]
    transform: Callable[[Data], Any] | None

    def __call__(self, data: Data) -> Any:
        for rows in self.features:
            data[rows.name] = rows[data.n_id]
        return data if self.transform is None else self.transform(data)


@dataclasses.dataclass
class WholeBatches:
    draw: Callable[[Sequence[int]], Data]
    finish: Finish

    def __call__(self, index: Sequence[int]) -> Any:
        return self.finish(self.draw(index))
