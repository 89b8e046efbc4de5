"""What `check`, `run` and `sweep` return."""
from __future__ import annotations

import dataclasses
import html
import os
from typing import Any, Iterator, Mapping

from . import _core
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
        """The findings in a few plain sentences."""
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

    @property
    def values(self) -> Array:
        """The main column."""
        if not self.columns:
            raise AttributeError(f"this result of {self.algorithm} has no value for each vertex")
        return next(iter(self.columns.values()))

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


@dataclasses.dataclass
class Sweep(_Page):
    """Schemes against sizes. `pandas.DataFrame(sweep.rows())` makes a table of it."""

    points: list[SweepPoint]
    chosen: SweepPoint | None
    """With requirements: the point with the fewest edges that meets them, or the nearest miss."""
    graph: Graph | None
    """That point's graph, unless it is a miss."""
    html: str = dataclasses.field(repr=False)

    def rows(self) -> list[dict[str, Any]]:
        """A flat dict for each point, with all its metrics."""
        return [{**{key: value for key, value in vars(point).items() if key != "report"},
                 **(point.report or {})} for point in self.points]
