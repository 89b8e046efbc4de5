#!/usr/bin/env python3
"""Runs every `compress --for` on graphs of different kinds, beside `uniform` and `balanced`.

It prints a Markdown table, and exits with 1 if a choice is worse on its own task than one of the
two by more than the spread over the seeds. Nothing is timed.
"""
import argparse
import dataclasses
import pathlib
import shlex
import statistics
import sys
import tempfile

from accuracy.graph import Graph, Values
from accuracy.tasks import Measure, label, nearness, number, sized, table
from process import Failure
from scheme_accuracy import add_table_options, shares, update_page

RIVALS = ["uniform", "balanced"]
ALGORITHMS = "pagerank,ppr,propagation,communities,sssp"
RECALL = "recommender.recall"
CHOSEN = "--for"
Runs = list[list[tuple[str, int]]]  # For each size, a spec with that size for each seed.


@dataclasses.dataclass
class Row:
    """One task on one graph: for the choice and each rival, the measure by size and seed."""

    measure: Measure
    picks: list[str]
    found: dict[str, list[list[float]]]

    def cell(self, scheme: str) -> str:
        return " ".join(number(statistics.mean(seeds) if seeds else None)
                        for seeds in self.found[scheme])

    def is_behind(self) -> bool:
        sign = 1 if self.measure.is_error else -1
        return any(theirs and (not ours or sign * (statistics.mean(ours) - statistics.mean(theirs))
                               > max(max(ours) - min(ours), max(theirs) - min(theirs)))
                   for rival in RIVALS
                   for ours, theirs in zip(self.found[CHOSEN], self.found[rival]))


def measures(graph: Graph) -> list[Measure]:
    learning = (Measure.of("learning", "Recall at 20", False, RECALL) if "bipartite" in graph.info
                else Measure.of("learning", "Label accuracy kept", False, "labels.ratio")
                if graph.labels
                else Measure.of("learning", "Propagation error", True, "propagation.error"))
    return [Measure.of("ranking", "PageRank KL", True, "pagerank.kl"),
            Measure.of("communities", "Modularity kept", False, "communities.modularity_ratio"),
            learning,
            Measure("distances", "Distances kept", False, lambda values: nearness(values, "sssp")),
            Measure.of("cuts", "Cut error", True, "communities.cut_error")]


def add_recall(graph: Graph, found: dict[tuple[str, int], Values], runs: dict[str, Runs]) -> None:
    from accuracy.recommender import Recommender

    whole, training, sample = (graph.folder / f"{name}.tsv" for name in ("all", "train", "sample"))
    graph.slim("export", graph.store, "-o", whole)
    recommender = Recommender(whole, training)
    for spec, seed in {run for sizes in runs.values() for seeds in sizes for run in seeds}:
        if found[spec, seed]:
            graph.slim("compress", training, "--bipartite", "--scheme", spec, "--seed", seed,
                       "-o", sample)
            found[spec, seed][RECALL] = recommender.recall(sample)


def choice(graph: Graph, task: str, keep: float, seed: int) -> str:
    """If the size is refused, a spec that is refused too."""
    try:
        return str(graph.slim("compress", graph.store, "--for", task, "--keep", keep,
                              "--seed", seed, "-o", graph.folder / "small.slim")["scheme"])
    except Failure:
        return "balanced:keep=0"


def survey(graph: Graph, keeps: list[float], seeds: range) -> list[Row]:
    rivals = {rival: [[(sized(rival, keep), seed) for seed in seeds] for keep in keeps]
              for rival in RIVALS}
    runs = {measure.task: rivals | {
        CHOSEN: [[(choice(graph, measure.task, keep, seed), seed) for seed in seeds]
                 for keep in keeps]} for measure in measures(graph)}
    options = ["--algorithms", ALGORITHMS, *["--labels", graph.labels] * bool(graph.labels)]
    found: dict[tuple[str, int], Values] = {}
    for i, seed in enumerate(seeds):
        specs = sorted({size[i][0] for task in runs.values() for sizes in task.values()
                        for size in sizes})
        found |= {(spec, seed): values
                  for spec, values in zip(specs, graph.sweep(specs, "--seed", seed, *options))}
    if "bipartite" in graph.info:
        add_recall(graph, found, runs["learning"])
    return [Row(measure,
                list(dict.fromkeys(spec.partition("keep=")[0][:-1]
                                   for size in runs[measure.task][CHOSEN] for spec, _ in size)),
                {scheme: [[measure.read(found[run]) for run in size if found[run]]
                          for size in sizes]
                 for scheme, sizes in runs[measure.task].items()}) for measure in measures(graph)]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("graphs", nargs="+", metavar="'GRAPH F,F [OPTION...]'",
        help="a file, the shares of its edges to keep, and any options for reading it")
    add("--seeds", type=int, default=3, choices=range(2, 101), metavar="N", help="(default: 3)")
    add_table_options(parser)
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    lines, behind = [], False
    for file, keeps, *options in map(shlex.split, arguments.graphs):
        with tempfile.TemporaryDirectory(prefix="task-choice-", dir=arguments.work) as work:
            graph = Graph(arguments.program, pathlib.Path(work), pathlib.Path(file), options)
            name = f"{graph.name}, at {' '.join(f'{keep:.0%}' for keep in shares(keeps))}"
            for row in survey(graph, shares(keeps), range(1, arguments.seeds + 1)):
                behind |= row.is_behind()
                lines.append([name, row.measure.task, ", ".join(map(label, row.picks)),
                              row.measure.title + (" ↓" if row.measure.is_error else " ↑"),
                              row.cell(CHOSEN) + " (behind)" * row.is_behind(),
                              *map(row.cell, RIVALS)])
                name = ""
    text = table(f"Each cell has the graph's sizes, as means over {arguments.seeds} seeds.",
                 ["Graph", "`--for`", "Picks", "Measure", "Its result", *map(label, RIVALS)], lines)
    print(text)
    if arguments.page:
        update_page(arguments.page, {"kinds": text})
    return int(behind)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Failure, OSError) as error:
        sys.exit(f"task_choice.py: {error}")
