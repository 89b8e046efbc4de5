"""Reading a graph's index, in the user's ids."""
from __future__ import annotations

import dataclasses
import operator
from typing import Any, Callable, Hashable, Iterable, Iterator, Literal

import numpy as np

from . import _core
from ._errors import InputError, UsageError, check_choice, whole
from ._sources import is_instance
from ._tables import Array

Direction = Literal["out", "in"]

NO_VERTEX = 2**32 - 1


@dataclasses.dataclass(frozen=True, eq=False)
class Lists:
    """An array for each of several vertices: `lists[i]` is `values[offsets[i]:offsets[i + 1]]`."""

    offsets: Array
    values: Array

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, place: int) -> Array:
        place = range(len(self))[operator.index(place)]
        return self.values[self.offsets[place]:self.offsets[place + 1]]

    def __iter__(self) -> Iterator[Array]:
        return (self[place] for place in range(len(self)))


@dataclasses.dataclass(frozen=True, eq=False)
class Sample:
    """What `Graph.sample_neighbours` has drawn."""

    ids: Array
    """Those that were given, and then the others, each once, in the order of the hops."""
    edges: Array
    """Shape (2, m): the sources and the targets as places in `ids`, so `ids[edges]` gives pairs of
    ids. The vertex that drew an edge is its source, or with `direction="in"` its target."""
    weights: Array | None
    """One for each edge, if the graph has weights or factors."""
    hop_vertices: list[int]
    """How many ids were given, and how many each hop has added."""
    hop_edges: list[int]
    """How many edges each hop has drawn."""


def fanouts_of(name: str, fanouts: Any) -> list[int]:
    counts = fanouts if isinstance(fanouts, Iterable) else [fanouts]
    return [whole(name, count, -1, NO_VERTEX) for count in counts]


def edges_in(drawn: dict[str, Any]) -> Array:
    """The edges of a sample from the library, as int64 of shape (2, m)."""
    edges = np.empty((2, len(drawn["sources"])), np.int64)
    edges[0], edges[1] = drawn["sources"], drawn["targets"]
    return edges


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    check_choice("direction", options["direction"], "out", "in")
    return options


@dataclasses.dataclass(frozen=True)
class Index:
    """The library's index, which knows vertices by their numbers, with the way to ids and back."""

    core: _core.Index
    labels: dict[str, Hashable] | None
    typed: Callable[[Any], Array]

    def find(self, ids: Any) -> tuple[Array, bool]:
        """The vertices, and whether this is a single id."""
        if is_instance(ids, "torch", "Tensor"):
            ids = ids.cpu().numpy()
        if hasattr(ids, "__array__"):
            ids = np.asarray(ids)
            if ids.ndim > 1:
                raise UsageError(f"the ids must have one dimension, not the shape {ids.shape}")
            single, items = ids.ndim == 0, ids.reshape(-1)
        else:
            single = (isinstance(ids, (str, bytes)) or not isinstance(ids, Iterable) or (
                isinstance(ids, Hashable) and str(ids) in (self.labels or ())))
            items = [ids] if single else list(ids)
        if isinstance(items, np.ndarray) and items.dtype.kind in "iu" and not (items < 0).any():
            vertices = self.core.find_numbers(items.astype(np.uint64))
        else:
            vertices = self.core.find_texts([
                item.decode() if isinstance(item, bytes) and not self.labels else str(item)
                for item in items])
        unknown = np.flatnonzero(vertices == NO_VERTEX)
        if len(unknown):
            first = items[unknown[0]]
            shown = first.item() if isinstance(first, np.generic) else first
            rest = f"; {len(unknown):,} ids in all are unknown" if len(unknown) > 1 else ""
            raise InputError(f"the graph has no vertex with the id {shown!r}{rest}")
        return vertices, single

    def ids(self, vertices: Array) -> Array:
        found = self.core.ids(vertices)
        if not self.labels:
            return self.typed(found)
        labels = np.empty(len(found), object)
        for place, name in enumerate(found):  # One by one, or NumPy would unpack tuples.
            labels[place] = self.labels[name]
        return labels

    def degree(self, ids: Any, direction: Direction) -> int | Array:
        vertices, single = self.find(ids)
        degrees = self.core.degrees(vertices, _checked({"direction": direction}))
        return int(degrees[0]) if single else degrees

    def neighbours(self, ids: Any, options: dict[str, Any], weighted: bool) -> Any:
        vertices, single = self.find(ids)
        offsets, found, weights = self.core.lists(vertices, _checked(options))

        def shaped(values: Array) -> Array | Lists:
            return values if single else Lists(offsets.view(np.int64), values)

        if not weighted:
            return shaped(self.ids(found))
        return shaped(self.ids(found)), shaped(np.ones(len(found)) if weights is None else weights)

    def sample(self, ids: Any, fanouts: Any, options: dict[str, Any]) -> Sample:
        drawn = self.core.sample(self.find(ids)[0],
                                 {**_checked(options), "fanouts": fanouts_of("fanouts", fanouts)})
        return Sample(self.ids(drawn["vertices"]), edges_in(drawn), drawn["weights"],
                      drawn["hop_vertices"], drawn["hop_edges"])

    def walks(self, ids: Any, length: int, direction: Direction, seed: int) -> Array:
        vertices, single = self.find(ids)
        steps = whole("length", length, 0, NO_VERTEX)
        walks = self.ids(self.core.walks(vertices, steps, seed, _checked({"direction": direction})))
        return walks if single else walks.reshape(len(vertices), steps + 1)
