"""What `check`, `run` and `sweep` return."""
from __future__ import annotations

import dataclasses
import html
import os
from typing import Any, Iterator, Literal, Mapping

import numpy as np

from . import _core
from ._errors import whole
from ._graph import Graph
from ._job import Job, Path, Resources
from ._tables import Array


class _Page:
    html: str
    """The page that the programs write with `--report`. A notebook shows it."""

    def save(self, path: Path, *, overwrite: bool = False) -> None:
        """Writes the HTML page."""
        if not overwrite and os.path.isfile(path):
            raise FileExistsError(f"{path} exists; overwrite=True replaces it")
        _core.save_page(Job(Resources()).core, os.fsencode(path), self.html, overwrite)

    def _repr_html_(self) -> str:
        # In a frame, so that the page's styles do not reach the notebook.
        return (f'<iframe sandbox srcdoc="{html.escape(self.html)}" '
                'style="width: 100%; height: 40em; border: 0"></iframe>')


class Report(_Page, Mapping[str, float]):
    """What compression has cost: a mapping from names such as "pagerank.kl" to numbers."""

    def __init__(self, found: dict[str, Any]) -> None:
        self._metrics: dict[str, float] = found["metrics"]
        self._note: str = found["note"]
        self.html = found["html"]
        self.summary: str = found["summary"]
        """The grade and the findings in a few plain sentences."""
        self.grade: Literal["good", "fair", "poor"] | None = found["grade"]
        """The worst over the task's metrics; None if they were not measured."""
        self.graded_by: str | None = found["graded_by"] or None
        """What decided it: a metric's name, "foreign_edges" or "guarantees"."""
        self.advice: str | None = found["advice"] or None
        """What to try if the grade is poor or None."""
        self.task: str | None = found["task"]
        """The one that was given, or else that of the compressed graph's history."""
        self.foreign_edges: int = found["foreign_edges"]
        """The compressed graph's edges that the original lacks."""
        self.missing_vertices: int = found["missing_vertices"]
        """The original's vertices that it lacks, less those that stages removed."""
        self.passed: bool = found["passed"]
        """No guarantee is broken, and every requirement is met."""
        self.requirements: dict[str, bool] = found["requirements"]
        """Whether each one is met."""
        self.guarantees: list[dict[str, Any]] = found["guarantees"]
        """What the schemes promised, each with its verdict."""
        self.skipped: dict[str, str] = found["skipped"]
        """The algorithms that did not run, with the reasons."""

    def __getitem__(self, name: str) -> float:
        if name in self._metrics:
            return self._metrics[name]
        reason = self.skipped.get(str(name).partition(".")[0])
        raise KeyError(f"{name} was skipped: {reason}" if reason else
                       f"{name} is not in the report; algorithms= chooses what is. "
                       f"It has {', '.join(self._metrics)}")

    def __iter__(self) -> Iterator[str]:
        return iter(self._metrics)

    def __len__(self) -> int:
        return len(self._metrics)

    def __repr__(self) -> str:
        rows = [(name, f"{value:.6g}") for name, value in self._metrics.items()]
        rows += [(name, f"skipped: {reason}") for name, reason in self.skipped.items()]
        rows += [(f"guarantee {one['kind']}", one["verdict"]) for one in self.guarantees]
        rows += [(text, "met" if met else "not met") for text, met in self.requirements.items()]
        width = max((len(name) for name, _ in rows), default=0)
        table = "\n".join(f"{name:<{width}}  {text}" for name, text in rows)
        return "\n\n".join(part for part in (self.summary, table, self._note) if part)


@dataclasses.dataclass(frozen=True)
class Estimate:
    """A figure of the original graph, estimated from a sample of its edges alone."""

    figure: str
    """One of "triangles", "transitivity" and "total_strength"."""
    value: float
    low: float
    """From `low` to `high` is a 95% confidence interval."""
    high: float


@dataclasses.dataclass(frozen=True, eq=False)
class Result:
    """An algorithm's result. `result[name]` is one of its columns or figures."""

    algorithm: str
    figures: dict[str, float]
    """Numbers about the whole graph; "value" is the main one."""
    ids: Array = dataclasses.field(repr=False)
    """The id of each vertex, if there are columns."""
    columns: dict[str, Array] = dataclasses.field(repr=False)
    """A value for each vertex, in the order of `ids`; after searches from several sources, a row of
    them for each. Values that are vertices are ids, masked where there is none."""
    sources: list[Any]
    """The ids at which searches started."""
    exactness: str
    """One of "exact", "estimate" and "heuristic"."""
    method: str
    caveat: str | None = None
    """Set if the graph was compressed with loss, so that its figures are not the original's."""
    estimate: Estimate | None = None
    """With a caveat, "triangles", "clustering" and "strengths" give this or `no_estimate`."""
    no_estimate: str | None = None
    """The reason."""

    @property
    def lossy(self) -> bool:
        """Whether there is a caveat."""
        return self.caveat is not None

    @property
    def values(self) -> Array:
        """The main column."""
        if not self.columns:
            raise AttributeError(f"this result of {self.algorithm} has no value for each vertex")
        return next(iter(self.columns.values()))

    def top(self, n: int = 10, column: str | None = None, *, row: int = 0) -> list[tuple[Any, Any]]:
        """The `n` vertices with the highest values, as (id, value), the highest first.

        Ties go to the lower id, and vertices without a finite value are left out.

        Args:
            column: By default the main one.
            row: Which source's or feature's values, if the column has several rows.
        """
        count = whole("n", n, 1)
        if column is not None and column not in self.columns:
            raise KeyError(f"this result of {self.algorithm} has no column {column}; it has "
                           f"{', '.join(self.columns) or 'none'}")
        values = np.atleast_2d(self.values if column is None else self.columns[column])[row]
        if isinstance(values, np.ma.MaskedArray):  # They are ids.
            places = np.flatnonzero(~values.mask)
            values = values.data
        else:
            places = np.flatnonzero(np.isfinite(values))
        places = places[::-1]  # So that ties ascend once the order is reversed.
        best = places[np.argsort(values[places], kind="stable")[::-1][:count]]
        return list(zip(self.ids[best].tolist(), values[best].tolist()))

    def __getitem__(self, name: str) -> Any:
        if name not in self.columns and name not in self.figures:
            raise KeyError(f"{self.algorithm} has no {name}; it has "
                           f"{', '.join([*self.figures, *self.columns])}")
        return self.columns[name] if name in self.columns else self.figures[name]


@dataclasses.dataclass(frozen=True)
class SweepPoint:
    """One scheme at one size."""

    scheme: str
    keep: float | None
    """The share that was asked for: of the edges, or in a sweep over `vertices` of those."""
    spec: str
    """With the size, as `compress` takes it for `scheme`."""
    searched: bool
    """The search for the smallest graph chose this size."""
    refused: str
    """The reason, if the scheme could not run; there is then no report."""
    edges: int
    bytes: int
    seconds: float
    report: Report | None = dataclasses.field(repr=False)
    vertices: int = 0


@dataclasses.dataclass
class Sweep(_Page):
    """Schemes against sizes. `pandas.DataFrame(sweep.rows())` makes a table of it."""

    points: list[SweepPoint]
    chosen: SweepPoint | None
    """With requirements: the smallest point that meets them, or the nearest miss."""
    graph: Graph | None
    """That point's graph, unless it is a miss."""
    html: str = dataclasses.field(repr=False)

    def rows(self) -> list[dict[str, Any]]:
        """A flat dict for each point, with its grade and all its metrics."""
        return [{**{key: value for key, value in vars(point).items() if key != "report"},
                 "grade": None if point.report is None else point.report.grade,
                 **(point.report or {})} for point in self.points]
