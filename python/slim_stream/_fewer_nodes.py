"""A `Data` with the nodes of a graph that has fewer vertices than it."""
from __future__ import annotations

import copy
from typing import Any

import numpy as np
import torch
from torch_geometric.data import Data
from torch_geometric.utils import add_remaining_self_loops, coalesce, select

from ._errors import InputError, UsageError
from ._graph import Graph
from ._job import warn
from ._pooling import picked, pooled
from ._tables import Array


def node_map_of(data: Data, small: Graph) -> Array:
    """For each node its place in the graph's `ids()`, or -1."""
    return np.asarray(small.lift(np.arange(small.vertices), -1, original=data.num_nodes))


def makes_groups(small: Graph) -> bool:
    """True even if each group has one member, so that a dataset's graphs all come out alike."""
    return small._store.merges_vertices() or any(
        stage["scheme"] in ("coarsen", "shortcuts") for stage in small.info["history"])


def cut_down(data: Data, small: Graph, stays: torch.Tensor) -> Data:
    """The graph's nodes and the edges that `stays` marks, with all their attributes."""
    device, ids = data.edge_index.device, small.ids()
    nodes = torch.from_numpy(ids).to(device)
    part = copy.copy(data)
    for key, value in data:
        if key == "edge_index":
            continue
        if data.is_node_attr(key):
            is_sparse = isinstance(value, torch.Tensor) and value.layout != torch.strided
            part[key] = (picked(value, ids) if is_sparse else
                         select(value, nodes, data.__cat_dim__(key, value)))
        elif data.is_edge_attr(key):
            part[key] = select(value, stays, data.__cat_dim__(key, value))
    part.node_map = torch.from_numpy(node_map_of(data, small)).to(device)
    part.edge_index = part.node_map[data.edge_index[:, stays]]
    part.num_nodes = small.vertices
    if "n_id" not in data:
        part.n_id = nodes
    return part


def coarsened(data: Data, small: Graph, weight: str) -> Data:
    """A node for each of the graph's groups. It takes over only what it knows how to pool."""
    if any(stage["scheme"] == "shortcuts" for stage in small.info["history"]):
        raise UsageError("the edges that shortcuts makes are paths, and not sums of a Data's "
                         "edges; use compress() and to_pyg()")
    device, groups = data.edge_index.device, node_map_of(data, small)
    coarse = Data(num_nodes=small.vertices)
    for key in ("x", "pos"):
        if key in data:
            coarse[key] = pooled(_node_rows(data, key), groups, small.vertices, "mean")
    coarse.node_map = torch.from_numpy(groups).to(device)
    coarse.edge_index, coarse[weight] = _summed_edges(data, small, coarse.node_map, weight)
    coarse.n_id = torch.from_numpy(small.ids()).to(device)
    coarse.group_size = torch.from_numpy(small.group_sizes()).to(device)
    if "train_mask" in data:
        coarse.update(_training_labels(data, groups, small.vertices))
    elif "y" in data:
        warn("the Data has no train_mask, so no label counts as known, and the result has no y")
    return coarse


def _node_rows(data: Data, key: str) -> torch.Tensor:
    values = data[key]
    if not isinstance(values, torch.Tensor) or values.shape[:1] != (data.num_nodes,):
        raise InputError(f"{key} must be a tensor with a row for each of the {data.num_nodes:,} "
                         "nodes")
    return values


def _summed_edges(data: Data, small: Graph, node_map: torch.Tensor,
                  weight: str) -> tuple[torch.Tensor, torch.Tensor]:
    """Adds up A + I over the groups. `GCNConv` keeps such self-loops in place of its own."""
    weights = getattr(data, weight, None)
    if weights is None:
        weights = torch.ones(data.edge_index.size(1), device=node_map.device)
    weights = weights.reshape(-1)
    dtype = weights.dtype if weights.is_floating_point() else torch.get_default_dtype()
    edges, weights = add_remaining_self_loops(data.edge_index, weights.double(), 1.0,
                                              data.num_nodes)
    edges = node_map[edges]
    stays = (edges >= 0).all(0)
    edges, weights = coalesce(edges[:, stays], weights[stays], small.vertices)
    factors = torch.from_numpy(_factors(small, edges.cpu().numpy())).to(edges.device)
    return edges[:, factors > 0], (weights * factors)[factors > 0].to(dtype)


def _factors(small: Graph, edges: Array) -> Array:
    """For these sorted pairs of groups: 0 if a stage has thinned the edge out, else its factor."""
    ids, count = small.ids(), np.uint64(small.vertices)

    def keys(sources: Array, targets: Array) -> Array:
        return np.asarray(sources.astype(np.uint64) * count + targets.astype(np.uint64))

    wanted, factors = keys(*edges), np.zeros(edges.shape[1])
    for batch in small.batches(both_directions=True):
        found = keys(np.searchsorted(ids, batch.source), np.searchsorted(ids, batch.target))
        places = np.minimum(np.searchsorted(wanted, found), len(wanted) - 1)
        is_wanted = wanted[places] == found
        factors[places[is_wanted]] = batch.factor[is_wanted]
    factors[edges[0] == edges[1]] = 1
    return factors


def _training_labels(data: Data, groups: Array, count: int) -> dict[str, Any]:
    """Reads no row of `y` outside `train_mask`, not even for the number of classes."""
    mask = _node_rows(data, "train_mask")
    if mask.dtype != torch.bool or mask.dim() != 1:
        raise InputError("train_mask must have one bool for each node; of several splits, pick one")
    known = mask.cpu().numpy() & (groups >= 0)
    groups = groups[known]
    members = torch.from_numpy(np.bincount(groups, minlength=count)).to(mask.device)
    found = {"train_mask": members > 0, "train_size": members}
    if "y" not in data:
        return found
    y = _node_rows(data, "y")
    y = y[torch.from_numpy(known).to(y.device)]
    if y.is_floating_point() or y.shape[1:] not in ((), (1,)):
        return {**found, "y": pooled(y, groups, count, "mean")}
    classes = y.reshape(-1).long()
    if (classes < 0).any():
        raise InputError(f"y has the class {int(classes.min())} within train_mask")
    counts = torch.zeros(count, int(classes.max()) + 1 if len(y) else 1, device=y.device)
    counts.index_put_((torch.from_numpy(groups).to(y.device), classes),
                      counts.new_ones(len(y)), accumulate=True)
    commonest = torch.where(counts.any(1), counts.argmax(1), -1)
    return {**found, "y": commonest.view(-1, *y.shape[1:]), "y_counts": counts}
