"""Compressing graphs, and measuring what that costs."""
from __future__ import annotations

import contextlib
import errno
import numbers
import os
import re
from typing import Any, Iterable, Literal, Sequence, Union

import numpy as np

from . import _core
from ._errors import UsageError, whole
from ._graph import Graph
from ._job import Job, Path, Resources, ShowProgress
from ._load import load_with
from ._results import Estimate, Report, Result, Sweep, SweepPoint
from ._sources import is_instance
from ._tables import Array

Texts = Union[str, Sequence[str], None]
Task = Literal["ranking", "communities", "learning", "distances", "cuts", "testing", "drawing"]
Samples = Union[int, Literal["all"], None]


def _texts(given: Texts) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _prepare(source: Any, asked: Resources, **options: Any) -> tuple[Graph, Resources]:
    """The graph that `source` is or holds, and the resources for working on it."""
    if asked.scratch:
        asked = asked.updated(Resources(scratch=os.path.abspath(asked.scratch)))
    graph = source if isinstance(source, Graph) else load_with(source, options, asked)
    return graph, graph._resources.updated(asked)


def _share(keep: float | str, name: str = "keep") -> float:
    try:
        share = float(keep[:-1]) / 100 if isinstance(keep, str) and "%" in keep else float(keep)
    except ValueError:
        share = -1
    if not 0 <= share <= 1:
        raise UsageError(f'{name} cannot be {keep!r}; it is a share from 0 to 1, as 0.3 or "30%"')
    return share


def _count_or_share(vertices: Any) -> int | float:
    """An int is a number of vertices, and a float a share of them."""
    if isinstance(vertices, str) and re.fullmatch("[0-9]+", vertices):
        vertices = int(vertices)
    if isinstance(vertices, numbers.Integral):
        return whole("vertices", vertices, 1)
    with contextlib.suppress(UsageError):
        if share := _share(vertices):
            return share
    raise UsageError(f"vertices cannot be {vertices!r}; it is a whole number from 1 on, or a share "
                     'such as 0.01 or "1%"')


def _always_options(always: Any) -> dict[str, Any]:
    if always is None:
        return {}
    if isinstance(always, (str, os.PathLike)):
        path = os.path.expanduser(always)
        if not os.path.exists(path):
            raise FileNotFoundError(errno.ENOENT, "always= takes a list of ids or a file, and "
                                    "there is no such file", path)
        return {"always_file": os.fsencode(path)}
    if is_instance(always, "torch", "Tensor"):
        always = always.cpu().numpy()
    if hasattr(always, "__array__"):
        always = np.asarray(always)
        if always.ndim > 1:
            raise UsageError(f"always must have one dimension, not the shape {always.shape}")
        always = always.tolist()
    ids = list(always) if isinstance(always, Iterable) else [always]
    if any(isinstance(one, (bool, np.bool_)) for one in ids):
        raise UsageError("always takes ids, and not a mask; numpy.flatnonzero(mask) gives those")
    return {"always_ids": [one if isinstance(one, bytes) else str(one) for one in ids]}


def _algorithm_options(sources: Any, samples: Samples, iterations: int | None, damping: float,
                       exact: bool, labels: Path | None) -> dict[str, Any]:
    if sources is not None and samples is not None:
        raise UsageError("sources and samples exclude each other")
    if not 0 <= damping < 1:
        raise UsageError(f"damping cannot be {damping}; it is at least 0 and less than 1")
    if isinstance(sources, (str, numbers.Integral)):
        sources = [sources]
    sources = sources.tolist() if hasattr(sources, "tolist") else sources
    return {"sources": [str(source) for source in sources or ()],
            "damping": damping, "exact": exact, "labels": labels and os.fsencode(labels),
            "samples": 2**64 - 1 if samples == "all" else
            None if samples is None else whole("samples", samples, 1),
            "iterations": None if iterations is None else whole("iterations", iterations, 1, 10**6)}


def _check_options(algorithms: Texts, require: Texts, task: Task | None) -> dict[str, Any]:
    return {"algorithms": [name for text in _texts(algorithms) for name in text.split(",")],
            "require": _texts(require), "task": task}


def compress(graph: Any, keep: float | str | None = None, *, edges: int | None = None,
             size: int | str | None = None, vertices: int | float | str | None = None,
             scheme: Texts = None, task: Task | None = None, always: Any = None,
             memory: int | str | None = None, threads: int | None = None, seed: int | None = None,
             scratch: Path | None = None, progress: ShowProgress = None) -> Graph:
    """Makes a smaller graph. The same seed gives the same graph, whatever the other resources.

    Each stage in `info["history"]` has the loss that it knows of among its "facts", and a poor
    result brings a `Notice`.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        keep: The share of the edges that stays, as 0.3 or "30%".
        edges: Or their number.
        size: Or the most that the result may take as a store: bytes, a size such as "2G", or a
            share of the graph's own, such as "40%".
        vertices: The most vertices that stay: an int is their number, and 0.01 or "1%" a share.
            With one of the sizes above, both are upper bounds. By default `task` is then "testing".
        scheme: A spec such as "spectral" or "triangle:p=0.5", or several to run in order; the size
            goes to the last. By default "balanced", which keeps the components.
        task: In place of `scheme`: what the graph is for. It chooses the scheme that serves that
            best on this kind of graph, which `info["history"]` then names. If the size is too
            small to connect all the vertices, that is one that removes or merges some.
        always: Ids, or the path of a file with one to a line. These vertices keep all their edges
            under a scheme that drops edges, and stay unmerged under the others.
        memory, threads, seed, scratch, progress: As for `load`; by default the graph's.
    """
    if task is not None and scheme is not None:
        raise UsageError("task and scheme exclude each other")
    specs = _texts(scheme)
    amounts = sum(amount is not None for amount in (keep, edges, size))
    if amounts > 1:
        raise UsageError("keep, edges and size exclude each other")
    if not amounts and vertices is None and not specs:
        raise UsageError('say how to compress, as in keep=0.3, vertices="1%" or '
                         'scheme="spanner:k=3"')
    if vertices is not None and not specs:
        task = task or "testing"
    options = _always_options(always)
    options.update(schemes=specs or ["balanced"], task=task)
    if keep is not None:
        options["edges"] = f"keep={_share(keep)!r}"
    if edges is not None:
        options["edges"] = f"edges={whole('edges', edges, 0)}"
    if size is not None:
        options["size"] = size if isinstance(size, str) else str(whole("size", size, 1))
    if vertices is not None:
        options["vertices"] = repr(_count_or_share(vertices))
    _core.check_compression(options)
    original, resources = _prepare(graph, Resources(memory, threads, seed, scratch, progress))
    job = Job(resources)
    return original._derived(job.run(lambda: _core.compress(job.core, original._store, options)),
                             resources)


def check(original: Any, compressed: Any, *, algorithms: Texts = None, require: Texts = None,
          task: Task | None = None,
          sources: Any = None, samples: Samples = None, iterations: int | None = None,
          damping: float = 0.85, exact: bool = False, labels: Path | None = None,
          memory: int | str | None = None, threads: int | None = None, seed: int | None = None,
          scratch: Path | None = None, progress: ShowProgress = None) -> Report:
    """Runs algorithms on both graphs, compares the results and tests the schemes' guarantees.

    Args:
        original, compressed: Each a `Graph`, or anything that `load` takes.
        algorithms: Their names, or "all"; by default those of `slim-stream check`.
        require: Bounds such as "pagerank.kl<0.05". `Report.passed` says whether they are met.
        task: What the graph is for; it chooses the algorithms and the metrics of `Report.grade`.
            By default the one that it was compressed for, if any.
        sources, samples, iterations, damping, exact, labels: As for `run`.
        memory, threads, seed, scratch, progress: As for `load`; by default the original's.
    """
    options = {**_check_options(algorithms, require, task),
               **_algorithm_options(sources, samples, iterations, damping, exact, labels)}
    directed = compressed.directed if isinstance(compressed, Graph) else None
    before, resources = _prepare(original, Resources(memory, threads, seed, scratch, progress),
                                 directed=directed)
    after, _ = _prepare(compressed, resources, directed=before.directed)
    job = Job(resources)
    return Report(job.run(lambda: _core.check(job.core, before._store, after._store, options)))


def _as_ids(vertices: Array, ids: Array) -> Array:
    none = np.isnan(vertices)
    found = ids[np.where(none, 0, vertices).astype(np.int64)]
    return np.ma.masked_array(found, none)  # type: ignore


def run(algorithm: str, graph: Any, *, sources: Any = None, samples: Samples = None,
        iterations: int | None = None, damping: float = 0.85, exact: bool = False,
        labels: Path | None = None, columns: bool = True, estimate: bool = True,
        memory: int | str | None = None, threads: int | None = None, seed: int | None = None,
        scratch: Path | None = None, progress: ShowProgress = None) -> Result:
    """Runs one algorithm, such as "pagerank", "components" or "bfs".

    Args:
        graph: A `Graph`, or anything that `load` takes.
        sources: The id or ids at which searches start; by default some that are drawn.
        samples: How many to draw, or "all".
        iterations: PageRank's rounds; by default it runs until it settles.
        damping: PageRank's.
        exact: Find optimal matchings and edge covers, in memory.
        labels: For the algorithm of that name: a file of `id label` lines.
        columns: False leaves out the arrays with a value for each vertex.
        estimate: False saves the time of estimating the original's figure from a sample.
        memory, threads, seed, scratch, progress: As for `load`; by default the graph's.
    """
    if not isinstance(algorithm, str):
        raise TypeError('the algorithm comes first, as in run("pagerank", graph)')
    options = {**_algorithm_options(sources, samples, iterations, damping, exact, labels),
               "columns": columns, "estimate": estimate}
    held, resources = _prepare(graph, Resources(memory, threads, seed, scratch, progress))
    job = Job(resources)
    found = job.run(lambda: _core.run(job.core, algorithm, held._store, options))
    ids = held.ids() if found["columns"] else np.empty(0, np.int64)
    rows: dict[str, list[Array]] = {}
    for name, values, _ in found["columns"]:
        rows.setdefault(name, []).append(values)
    found_columns = {name: some[0] if len(some) == 1 else np.stack(some)
                     for name, some in rows.items()}
    for name in {name for name, _, of_vertices in found["columns"] if of_vertices}:
        found_columns[name] = _as_ids(found_columns[name], ids)
    starts = found["sources"] if held.info["ids"] == "names" else list(map(int, found["sources"]))
    return Result(**{**found, "ids": ids, "columns": found_columns, "sources": starts,
                     "caveat": found["caveat"] or None, "no_estimate": found["no_estimate"] or None,
                     "estimate": found["estimate"] and Estimate(*found["estimate"])})


def sweep(graph: Any, *, scheme: Texts = None, keep: float | Iterable[float | str] | None = None,
          vertices: float | Iterable[float | str] | None = None, always: Any = None,
          algorithms: Texts = None, require: Texts = None,
          task: Task | None = None,
          sources: Any = None, samples: Samples = None, iterations: int | None = None,
          damping: float = 0.85, exact: bool = False, labels: Path | None = None,
          memory: int | str | None = None, threads: int | None = None, seed: int | None = None,
          scratch: Path | None = None, progress: ShowProgress = None) -> Sweep:
    """Tries schemes at several sizes, and finds the smallest graph that meets `require`.

    Args:
        graph: A `Graph`, or anything that `load` takes.
        scheme: The specs to try; by default those of `slim-stream sweep`.
        keep: The shares of the edges at which to try them.
        vertices: Or the shares or numbers of the vertices, for schemes that remove or merge them.
            The smallest graph is then the one with the fewest vertices.
        always: As for `compress`.
        algorithms, require, task, sources, samples, iterations, damping, exact, labels: As for
            `check`.
        memory, threads, seed, scratch, progress: As for `load`; by default the graph's.
    """
    if keep is not None and vertices is not None:
        raise UsageError("keep and vertices exclude each other")
    sizes = [vertices] if isinstance(vertices, (str, int, float, np.number)) else vertices
    amounts = None if sizes is None else [_count_or_share(size) for size in sizes]
    shares = [keep] if isinstance(keep, (str, int, float)) else keep
    options = {**_check_options(algorithms, require, task),
               **_algorithm_options(sources, samples, iterations, damping, exact, labels),
               **_always_options(always), "by_vertices": amounts is not None,
               "schemes": _texts(scheme) or None,
               "keep": None if shares is None else [_share(share) for share in shares]}
    held, resources = _prepare(graph, Resources(memory, threads, seed, scratch, progress))
    if amounts is not None:
        options["keep"] = [min(amount / max(held.vertices, 1), 1) if isinstance(amount, int)
                           else amount for amount in amounts]
    job = Job(resources)
    found = job.run(lambda: _core.sweep(job.core, held._store, options))
    for point in found["points"]:
        point["report"] = point["report"] and Report(point["report"])
    points = [SweepPoint(**point) for point in found["points"]]
    return Sweep(points, None if found["chosen"] is None else points[found["chosen"]],
                 found["store"] and held._derived(found["store"], resources), found["html"])
