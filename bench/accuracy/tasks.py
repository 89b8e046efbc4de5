"""Every scheme against every task: the measurements, their tables, and the verdict on `--for`."""
import dataclasses
import json
import pathlib
import statistics
from collections.abc import Callable, Iterable

from accuracy.graph import NETWORKIT, Graph, Values
from results import markdown_row

SIZED = ["balanced", "balanced:weights=no", "affinity", "local-degree:connected=yes",
         "coarsen:exact=yes", "routes", "spectral", "resistance", "uniform",
         "local-degree", "local-similarity", "neighbours", "backbone"]
# These take no size. Each has three settings, from the one that keeps least.
UNSIZED = {"spanner:k=": (8, 3, 2), "summary:epsilon=": (0.8, 0.5, 0.2),
           "low-degree:max=": (30, 15, 8), "collapse:p=": (1, 0.1, 0.01),
           "triangle:p=": (1, 0.3, 0.1)}
PEERS = [NETWORKIT + name for name in (
    "LocalDegree", "LocalSimilarity", "ForestFire", "RandomNodeEdge", "SCAN", "Triangle",
    "QuadrilateralSimmelian", "AlgebraicDistance")]


def nearness(values: Values, search: str = "bfs") -> float:
    """The share of the pairs that still have a path, over the factor by which its length is off."""
    stretch = values.get(f"{search}.mean_stretch")
    if not stretch:
        return 0
    return (1 - values[f"{search}.unreachable_pairs"]) * min(stretch, 1 / stretch)


@dataclasses.dataclass
class Measure:
    task: str  # That of `--for` which it decides, if any.
    title: str
    is_error: bool  # Otherwise more is better.
    read: Callable[[Values], float]

    @staticmethod
    def of(task: str, title: str, is_error: bool, metric: str) -> "Measure":
        return Measure(task, title, is_error, lambda values: values[metric])


MEASURES = [Measure.of("ranking", "PageRank KL", True, "pagerank.kl"),
            Measure.of("ranking", "Personalised PageRank", True, "ppr.distance"),
            Measure.of("communities", "Modularity kept", False, "communities.modularity_ratio"),
            Measure.of("learning", "Label accuracy kept", False, "labels.ratio"),
            Measure.of("", "Propagation error", True, "propagation.error"),
            Measure("distances", "Distances kept", False, nearness),
            Measure.of("cuts", "Cut error", True, "communities.cut_error")]
ALGORITHMS = "pagerank,ppr,propagation,communities,bfs,components"


def sized(scheme: str, keep: float) -> str:
    return f"{scheme}{',' if ':' in scheme else ':'}keep={keep}"


def number(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}" if value >= 1e-4 else f"{value:.1g}"


def table(caption: str, head: list[str], rows: list[list[str]]) -> str:
    return "\n".join([caption, "", markdown_row(head), "|---" + "|--:" * (len(head) - 1) + "|",
                      *map(markdown_row, rows)])


def mean(values: Iterable[float | None]) -> float | None:
    found = list(values)
    known = [value for value in found if value is not None]
    return statistics.mean(known) if known and len(known) == len(found) else None


class Survey:
    """Every scheme with seed 1, and those that `--for` picks, `chosen` by task, with more."""

    def __init__(self, graphs: list[Graph], keeps: list[float], chosen: dict[str, str], seeds: int,
                 networkit: pathlib.Path | None, cache: pathlib.Path | None):
        self.graphs, self.keeps, self.seeds = graphs, keeps, range(1, seeds + 1)
        self.chosen, self.networkit, self.cache = chosen, networkit, cache
        self.found: dict[str, Values] = (
            json.loads(cache.read_text()) if cache and cache.exists() else {})
        self.rivals = SIZED + (PEERS if networkit else [])
        self.specs = {scheme: [sized(scheme, keep) for keep in keeps] for scheme in self.rivals}
        self.specs |= {f"{start}{'/'.join(map(str, settings))}": [f"{start}{s}" for s in settings]
                       for start, settings in UNSIZED.items()}
        for seed in self.seeds:
            for graph in graphs:
                self.measure(graph, seed)

    def measure(self, graph: Graph, seed: int) -> None:
        options: list[object] = ["--seed", seed, "--algorithms", ALGORITHMS]
        if graph.labels:
            options = [*options[:-1], ALGORITHMS + ",labels", "--labels", graph.labels]
        missing = [spec for scheme, specs in self.specs.items() for spec in specs
                   if seed == 1 or scheme in self.chosen.values()
                   if self.key(graph, spec, seed) not in self.found]
        if ours := [spec for spec in missing if not spec.startswith(NETWORKIT)]:
            self.record(graph, seed, ours, graph.sweep(ours, *options))
        for peer in PEERS:
            if not self.networkit or graph.info["directed"] or not {*self.specs[peer]} & {*missing}:
                continue
            files = graph.sparsify_with_networkit(self.networkit, peer.removeprefix(NETWORKIT),
                                                  self.keeps, seed)
            self.record(graph, seed, self.specs[peer], [graph.check(f, *options) for f in files])

    @staticmethod
    def key(graph: Graph, spec: str, seed: int) -> str:
        return f"{graph.name} {seed} {spec}"

    def record(self, graph: Graph, seed: int, specs: list[str], results: list[Values]) -> None:
        self.found |= {self.key(graph, spec, seed): one for spec, one in zip(specs, results)}
        if self.cache:
            self.cache.write_text(json.dumps(self.found))

    def value(self, measure: Measure, specs: list[str], graphs: list[Graph] | None = None,
              seed: int = 1) -> float | None:
        """The mean over the specs, and the graphs on which the measure is defined."""
        def one(graph: Graph, spec: str, seed: int = 1) -> float | None:
            try:
                return measure.read(self.found[self.key(graph, spec, seed)])
            except KeyError:
                return None

        return mean(one(graph, spec, seed) for graph in graphs or self.graphs
                    if one(graph, sized("uniform", self.keeps[-1])) is not None for spec in specs)

    def cell(self, measure: Measure, scheme: str, form: Callable[[float], str],
             graphs: list[Graph] | None = None) -> str:
        texts = []
        for i, spec in enumerate(self.specs[scheme]):
            value = self.value(measure, [spec], graphs)
            text = "–" if value is None else form(value)
            if measure in MEASURES and scheme in self.rivals:
                text = f"**{text}**" if self.best(measure, [i])[0] == scheme else text
            texts.append(text)
        return " ".join(texts)

    def best(self, measure: Measure, sizes: Iterable[int],
             among: list[str] | None = None) -> tuple[str, float | None]:
        scores = {scheme: value for scheme in among or self.rivals
                  if (value := self.value(measure, [self.specs[scheme][i] for i in sizes]))
                  is not None}
        if not scores:
            return "", None
        winner = (min if measure.is_error else max)(scores, key=lambda scheme: scores[scheme])
        return winner, scores[winner]

    def tables(self) -> str:
        def short(value: float) -> str:
            return (f"{value:.2g}" if value < 0.1 else f"{value:.2f}").removeprefix("0") or "0"

        def percent(value: float) -> str:
            return f"{100 * value:.0f}"

        sizes = ", ".join(f"{keep:.0%}" for keep in self.keeps)
        edges, size = (Measure.of("", "", True, f"size.{what}") for what in ("edges", "bytes"))
        pieces = Measure.of("", "", True, "components.disconnected_pairs")
        return "\n\n".join([
            table(f"Each cell has the sizes {sizes}, as means over the graphs, with one seed. The "
                  "best at a size is bold. A dash means that the scheme cannot reach the size on "
                  "some graph. The last five rows have three settings, not sizes.",
                  ["Scheme", *(m.title + (" ↓" if m.is_error else " ↑") for m in MEASURES)],
                  [[label(scheme), *(self.cell(measure, scheme, short) for measure in MEASURES)]
                   for scheme in self.specs]),
            table("What the same runs keep and cut off, in percent. Bytes are those of the store.",
                  ["Scheme", "Edges kept", "Pairs cut off",
                   *(f"Bytes of {graph.name}" for graph in self.graphs)],
                  [[label(scheme), *(self.cell(m, scheme, percent) for m in (edges, pieces)),
                    *(self.cell(size, scheme, percent, [graph]) for graph in self.graphs)]
                   for scheme in self.specs])])

    def verdicts(self) -> str:
        chosen = self.chosen
        rows = []
        every = range(len(self.keeps))
        for measure in MEASURES:
            specs = self.specs.get(chosen.get(measure.task, ""), [])
            ours = self.value(measure, specs)
            winner, best = self.best(measure, every)
            if ours is None or not best:
                continue
            by_seed = [self.value(measure, specs, seed=seed) or 0 for seed in self.seeds]
            peer, theirs = self.best(measure, every, PEERS) if self.networkit else ("", None)
            rows.append([measure.task, label(chosen[measure.task]), measure.title, number(ours),
                         f"{max(by_seed) - min(by_seed):.1g}",
                         "none" if winner == chosen[measure.task] else
                         f"{label(winner)}, by {abs(ours / best - 1):.1%}",
                         f"{number(theirs)} {peer.removeprefix(NETWORKIT)}"])
        return table("What `--for` picks for a social graph, as means over the graphs and the "
                     "sizes. The spread is "
                     f"the range of that mean over {len(self.seeds)} seeds.",
                     ["Task", "Scheme", "Measure", "Mean", "Spread", "Better scheme",
                      "NetworKit's best"], rows)


def label(scheme: str) -> str:
    return scheme if scheme.startswith(NETWORKIT) else f"`{scheme}`"
