"""Compressing graphs, and measuring what that costs."""
from __future__ import annotations

import numbers
import os
from typing import Any, Iterable, Literal, Sequence, Union

import numpy as np

from . import _core
from ._errors import UsageError, whole
from ._graph import Graph
from ._job import Job, Path, Resources, ShowProgress
from ._load import load_with
from ._results import Estimate, Report, Result, Sweep, SweepPoint
from ._tables import Array

Texts = Union[str, Sequence[str], None]
Task = Literal["ranking", "communities", "learning", "distances", "cuts"]
Samples = Union[int, Literal["all"], None]


def _texts(given: Texts) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _prepare(source: Any, asked: Resources, **options: Any) -> tuple[Graph, Resources]:
    """The graph that `source` is or holds, and the resources for working on it."""
    if asked.scratch:
        asked = asked.updated(Resources(scratch=os.path.abspath(asked.scratch)))
    graph = source if isinstance(source, Graph) else load_with(source, options, asked)
    return graph, graph._resources.updated(asked)


def _share(keep: float | str) -> float:
    try:
        share = float(keep[:-1]) / 100 if isinstance(keep, str) and "%" in keep else float(keep)
    except ValueError:
        share = -1
    if not 0 <= share <= 1:
        raise UsageError(f'keep cannot be {keep!r}; it is a share from 0 to 1, as 0.3 or "30%"')
    return share


def _sized(spec: str, amount: str) -> str:
    return spec + ("," if ":" in spec else ":") + amount if amount else spec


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
             size: int | str | None = None, scheme: Texts = None, task: Task | None = None,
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
        scheme: A spec such as "spectral" or "triangle:p=0.5", or several to run in order; the size
            goes to the last. By default "balanced", which keeps the components.
        task: In place of `scheme`: what the graph is for. It chooses the scheme that serves that
            best on this kind of graph, which `info["history"]` then names.
        memory, threads, seed, scratch, progress: As for `load`; by default the graph's.
    """
    if task is not None and scheme is not None:
        raise UsageError("task and scheme exclude each other")
    specs = _texts(scheme) if task is None else [_core.scheme_for(task)]
    amounts = sum(amount is not None for amount in (keep, edges, size))
    if amounts > 1:
        raise UsageError("keep, edges and size exclude each other")
    if not amounts and (task is not None or not specs):
        raise UsageError('say how to compress, as in keep=0.3 or scheme="spanner:k=3"')
    specs = specs or ["balanced"]
    limit = size if size is None or isinstance(size, str) else str(whole("size", size, 1))
    amount = ""
    if limit is not None:
        _core.check_size(limit)
    elif amounts:
        amount = f"edges={whole('edges', edges, 0)}" if keep is None else f"keep={_share(keep)!r}"
    specs[-1] = _sized(specs[-1], amount)
    for spec in specs if limit is None else specs[:-1]:
        _core.check_scheme(spec)
    original, resources = _prepare(graph, Resources(memory, threads, seed, scratch, progress))
    job = Job(resources)

    def work() -> _core.Store:
        if task is not None:
            spec = _core.choose_scheme(job.core, original._store, task,
                                       specs[0] if amount else None)
            specs[0] = _sized(spec, amount)
        if limit is None:
            return _core.compress(job.core, original._store, specs)
        return _core.compress_within(job.core, original._store, specs, limit)

    store = job.run(work)
    return Graph(store, resources, original._labels)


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
        algorithms, require, task, sources, samples, iterations, damping, exact, labels: As for
            `check`.
        memory, threads, seed, scratch, progress: As for `load`; by default the graph's.
    """
    shares = [keep] if isinstance(keep, (str, int, float)) else keep
    options = {**_check_options(algorithms, require, task),
               **_algorithm_options(sources, samples, iterations, damping, exact, labels),
               "schemes": _texts(scheme) or None,
               "keep": None if shares is None else [_share(share) for share in shares]}
    held, resources = _prepare(graph, Resources(memory, threads, seed, scratch, progress))
    job = Job(resources)
    found = job.run(lambda: _core.sweep(job.core, held._store, options))
    for point in found["points"]:
        point["report"] = point["report"] and Report(point["report"])
    points = [SweepPoint(**point) for point in found["points"]]
    return Sweep(points, None if found["chosen"] is None else points[found["chosen"]],
                 found["store"] and Graph(found["store"], resources, held._labels), found["html"])
