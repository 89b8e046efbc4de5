"""Lossy compression for graphs larger than memory.

    import slim_stream as slim

    graph = slim.load("edges/", memory="1G")
    small = slim.compress(graph, keep=0.3)
    print(slim.check(graph, small)["pagerank.kl"])
    small.save("small.parquet")

Graphs live on disk, and every step streams them within a memory budget. `slim_stream.pyg` has a
transform and loaders for PyTorch Geometric.
"""
from __future__ import annotations

import importlib
from typing import Any

from . import _core
from ._analysis import check, compress, run, sweep
from ._errors import BudgetError, Error, InputError, Notice, UsageError
from ._graph import Batch, Graph
from ._job import Progress
from ._load import load
from ._neighbours import Lists, Sample
from ._results import Estimate, Report, Result, Sweep, SweepPoint

__version__: str = _core.version
__all__ = [
    "Batch", "BudgetError", "Error", "Estimate", "Graph", "InputError", "Lists", "Notice",
    "Progress", "Report", "Result", "Sample", "Sweep", "SweepPoint", "UsageError", "check",
    "compress", "load", "run", "sweep",
]

for _name in __all__:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> Any:
    if name == "pyg":  # It imports PyTorch, so it waits until it is asked for.
        return importlib.import_module(".pyg", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
