"""A transform and mini-batch loaders for PyTorch Geometric."""
from __future__ import annotations

from typing import Any

from torch_geometric.data import Data
from torch_geometric.transforms import BaseTransform
from torch_geometric.utils import is_undirected

from ._analysis import compress
from ._errors import InputError, UsageError
from ._fewer_nodes import coarsened, cut_down, makes_groups
from ._job import expected_notices
from ._load import load
from ._loaders import LinkNeighborLoader, NeighborLoader

__all__ = ["Compress", "LinkNeighborLoader", "NeighborLoader"]


class Compress(BaseTransform):  # type: ignore[misc]
    """Removes edges from a `Data`, and carries every attribute of the others along.

    The nodes stay as they are, and the edges in their order. If the scheme reweights them, the
    attribute `weight` is multiplied by the factors, or made of them; give it to the model, as in
    `conv(data.x, data.edge_index, data.edge_weight)`.

    With `vertices` the result has fewer nodes. `node_map` then gives each of the input's nodes its
    new number, or -1, and `n_id` gives each new node the old number that it goes by.

    By default the nodes are groups, of `group_size` members. `x` and `pos` are their means, and the
    edges add up, with a self-loop for each member. `train_size` counts the members in `train_mask`,
    and only their labels are read: `y` is the commonest class, or -1, and `y_counts` counts each
    class; labels that are not classes are averaged. Without a `train_mask` there is no `y`. Other
    attributes are left out.

    With `task="testing"` or `scheme="miniature"` it is a subgraph, with its rows of every attribute
    of the nodes and the edges.

    Args:
        keep: The share of the edges that stays.
        vertices: The most nodes that stay: an int is their number, and 0.05 or "5%" a share.
        directed: By default False if every edge has its reverse. The two then stay or go together.
        weight: The attribute with the edges' strengths, if there is one, and for the factors.
        **options: For `slim_stream.compress`, such as `scheme`, `task`, `seed` or `memory`.
    """

    def __init__(self, keep: float | str | None = None, *,
                 vertices: int | float | str | None = None, directed: bool | None = None,
                 weight: str = "edge_weight", **options: Any) -> None:
        self.keep = keep
        self.vertices = vertices
        self.directed = directed
        self.weight = weight
        self.options = options

    def forward(self, data: Data) -> Data:
        if not isinstance(data, Data) or data.edge_index is None:
            raise UsageError("Compress takes a Data with an edge_index; HeteroData has "
                             "to_homogeneous(), and ToSparseTensor goes after it")
        edges, weights = data.edge_index, getattr(data, self.weight, None)
        if weights is not None and weights.numel() != edges.size(1):
            raise InputError(f"{self.weight} must have one number for each edge")
        directed = self.directed
        if directed is None:
            directed = not is_undirected(edges, num_nodes=data.num_nodes)
        resources = {key: value for key, value in self.options.items()
                     if key in ("memory", "threads", "scratch", "progress")}
        with expected_notices("merged "):
            whole = load(edges, weights=None if weights is None else weights.reshape(-1),
                         directed=directed, vertices=data.num_nodes, **resources)
        options = dict(self.options)
        if self.vertices is not None and not options.get("scheme"):
            options["task"] = options.get("task") or "learning"
        with whole, compress(whole, self.keep, vertices=self.vertices, **options) as small:
            if small._store.merges_vertices() and self.vertices is None:
                raise UsageError("this scheme merges nodes, and without vertices= Compress can "
                                 "only remove edges")
            if self.vertices is not None and makes_groups(small):
                return coarsened(data, small, self.weight)
            stays, factor = small.mask(edges)
            reweighted = small.info["reweighted"]
            smaller = (data.edge_subgraph(stays) if self.vertices is None else
                       cut_down(data, small, stays))
        if weights is not None:
            smaller[self.weight] = weights[stays]
        if reweighted:
            factor = factor[stays]
            smaller[self.weight] = factor if weights is None else (
                weights[stays] * factor.reshape(-1, *[1] * (weights.dim() - 1)))
        return smaller

    def __repr__(self) -> str:
        # A dataset compares this with the one that its processed files were made with.
        arguments = {"keep": self.keep, "directed": self.directed, "weight": self.weight,
                     **self.options}
        if self.vertices is not None:
            arguments["vertices"] = self.vertices
        return f"Compress({', '.join(f'{key}={value!r}' for key, value in arguments.items())})"
