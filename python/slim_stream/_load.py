"""Graphs from files and from Python's objects."""
from __future__ import annotations

import errno
import glob
import numbers
import os
from typing import Any, Literal

from . import _core, _parquet
from ._errors import UsageError, check_choice, whole
from ._graph import Graph, column_option
from ._job import Job, Path, Resources, ShowProgress
from ._sources import Source, source_of
from ._tables import edge_table


def _paths_of(source: Any) -> list[str] | None:
    """The files that the source names, patterns expanded, if it is a path or some paths."""
    items = source if isinstance(source, (list, tuple)) else [source]
    if not items or not all(isinstance(item, (str, os.PathLike)) for item in items):
        return None
    paths = []
    for item in items:
        path = os.path.expanduser(os.fsdecode(item))
        found = [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True))
        if not found:
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
        paths += found
    return paths


def load(source: Any, *, directed: bool | None = None, weights: Any = None, vertices: Any = None,
         source_column: str | int | None = None, target_column: str | int | None = None,
         weight_column: str | int | None = None,
         weights_are: Literal["strengths", "lengths"] | None = None,
         duplicates: Literal["min", "max", "sum"] | None = None,
         ids: Literal["numbers", "names"] | None = None, bipartite: bool = False,
         drop_loops: bool = False, ignore_weights: bool = False, skip_bad_lines: bool = False,
         format: str | None = None, member: str | None = None, encoding: str | None = None,
         header: bool | None = None, delimiter: str | None = None,
         decimal_mark: Literal[".", ","] | None = None,
         memory: int | str | None = None, threads: int | None = None, seed: int | None = None,
         scratch: Path | None = None, progress: ShowProgress = None) -> Graph:
    """Opens a store, or reads a graph into one in scratch space, a batch at a time.

    Args:
        source: One of these:
            a path, a pattern or a list of them, to files or folders in any format of the programs;
            an array, a tensor or a list of pairs, of shape (2, m) or (m, 2);
            a table: anything with `__arrow_c_stream__`, a pandas frame or a dict of columns;
            a SciPy sparse matrix; a NetworkX or igraph graph; PyTorch Geometric's `Data`;
            an iterable of such arrays or tables, or of tuples `(u, v)` or `(u, v, weight)`.
        directed: By default as the source says, and False if it does not. A matrix is directed
            unless it is symmetric.
        weights: One for each pair of an array.
        vertices: Those that stay without an edge: a count, for the ids from 0 on, or their ids.
            Not for files in other formats than Parquet.
        source_column, target_column, weight_column: A name, or a position from 0. For NetworkX and
            igraph, `weight_column` names the attribute, which is "weight" by default.
        weights_are: Strengths are multiplied by the schemes' factors, and lengths are not.
        duplicates: The weight of an edge that is listed several times. Without weights, "sum"
            counts the times.
        ids: Whether to take ids as numbers or as names, whatever their type.
        bipartite: The sources and the targets have ids of their own.
        drop_loops, ignore_weights: Leave those out.
        skip_bad_lines: Count and report rows with a missing or impossible value, and go on.
        format, member, encoding, header, delimiter, decimal_mark: For files, as in the programs.
        memory: What the work may take beside Python's own objects, as bytes or as in "512M"; 64M or
            more. By default half of the machine's memory.
        threads: By default one for each core.
        seed: For the schemes' random choices; 1 by default.
        scratch: The folder for temporary files; by default the working directory.
        progress: True or False, or a function that takes a `Progress`. By default long work shows
            its progress on a terminal and in a notebook.

    The graph hands the last five on to whatever is done with it.

    Raises:
        InputError: The source is damaged, or could mean two different graphs.
        BudgetError: `memory` is too small.
    """
    check_choice("weights_are", weights_are, "strengths", "lengths")
    check_choice("duplicates", duplicates, "min", "max", "sum")
    check_choice("ids", ids, "numbers", "names")
    check_choice("decimal_mark", decimal_mark, ".", ",")
    if isinstance(source, Graph):
        raise UsageError("this is a graph already; to change how it was read, load its to_arrow()")
    options = {
        "directed": directed, "source_column": column_option(source_column),
        "target_column": column_option(target_column),
        "weight_column": column_option(weight_column), "weights_are": weights_are,
        "duplicates": duplicates, "ids": ids, "bipartite": bipartite, "drop_loops": drop_loops,
        "ignore_weights": ignore_weights, "skip_bad_lines": skip_bad_lines, "format": format,
        "member": member, "encoding": encoding, "header": header, "delimiter": delimiter,
        "decimal_mark": decimal_mark,
    }
    resources = Resources(memory, threads, seed, scratch and os.path.abspath(scratch), progress)
    return load_with(source, options, resources, weights, vertices)


def load_with(source: Any, options: dict[str, Any], resources: Resources, weights: Any = None,
              vertices: Any = None) -> Graph:
    job = Job(resources)
    paths = _paths_of(source)
    if paths is None:
        found = source_of(source, options.get("directed"), weights, options.get("weight_column"))
        if found.vertices is not None:  # It is a graph or a matrix, which has no columns.
            options = {key: value for key, value in options.items() if not key.endswith("_column")}
    elif weights is not None:
        raise UsageError("a file has its own weights; name their column with weight_column=")
    else:
        encoded = [os.fsencode(path) for path in paths]
        parts = _core.parquet_files(encoded, options.get("format") or "")
        if not parts:
            if vertices is not None:
                raise UsageError("vertices= does not go with these files")
            return Graph(job.run(lambda: _core.load_files(job.core, encoded, options)), resources)
        found = Source(_parquet.tables([os.fsdecode(part) for part in parts]))

    if options.get("directed") is None:
        options = {**options, "directed": found.directed}
    vertices = found.vertices if vertices is None else vertices
    if options.get("bipartite") and vertices is not None:
        raise UsageError("bipartite=True goes with an array or a table of edges, without vertices=")
    count, listed = 0, None
    if isinstance(vertices, numbers.Integral):
        count = whole("vertices", vertices, 0, 2**32 - 2)
    elif vertices is not None:
        listed = edge_table("the vertices", vertices, vertices)
    tables = job.from_caller(found.tables)
    store = job.run(lambda: _core.load_tables(job.core, tables, count, listed, options))
    return Graph(store, resources, found.labels)
