#!/usr/bin/env python3
"""Prints a Markdown table of `likeness.mean` for `miniature` and for each of its methods.

It exits with 1 unless the default has at most half of forest fire's geometric mean, and is nowhere
above 1.15 times the best single method. Nothing is timed.
"""
import argparse
import pathlib
import shlex
import statistics
import sys
import tempfile

from accuracy.graph import Graph
from accuracy.tasks import table
from process import Failure
from scheme_accuracy import add_table_options, shares, update_page

METHODS = ["best", "grow", "metropolis", "walk", "fire", "edges", "uniform"]
Row = dict[str, float]  # The mean over the seeds, by column.


def own_columns(graph: Graph, share: float, seed: int) -> Row:
    specs = [f"miniature:vertices={share},method={method}" for method in METHODS]
    points = graph.sweep(specs, "--seed", seed, "--algorithms", "likeness")
    if not all(points):
        raise Failure(f"miniature refused {graph.name} at {share}")
    return {method: values["likeness.mean"] for method, values in zip(METHODS, points)}


def measure(graph: Graph, share: float, seeds: range, peers: list[list[str]]) -> Row:
    def of_peer(pattern: str, seed: int) -> float:
        file = pathlib.Path(pattern.format(graph=graph.name, share=share, seed=seed))
        return graph.check(file, "--algorithms", "likeness")["likeness.mean"]

    runs = [own_columns(graph, share, seed)
            | {title: of_peer(pattern, seed) for title, pattern in peers} for seed in seeds]
    return {column: statistics.mean(run[column] for run in runs) for column in runs[0]}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("graphs", nargs="+", metavar="'GRAPH [OPTION...]'", help="a file, and how to read it")
    add("--vertices", type=shares, default=[0.01, 0.1], metavar="F,F", help="(default: 0.01,0.1)")
    add("--seeds", type=int, default=3, choices=range(1, 101), metavar="N", help="(default: 3)")
    add("--peer", nargs=2, action="append", default=[], metavar=("TITLE", "FILES"),
        help="a column for another tool's samples, named as in {graph}-{share}-{seed}.el")
    add_table_options(parser)
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    seeds = range(1, arguments.seeds + 1)
    rows: dict[str, Row] = {}
    for file, *options in map(shlex.split, arguments.graphs):
        with tempfile.TemporaryDirectory(prefix="miniature-", dir=arguments.work) as work:
            graph = Graph(arguments.program, pathlib.Path(work), pathlib.Path(file), options)
            for share in arguments.vertices:
                rows[f"{graph.name}, {100 * share:g}%"] = measure(graph, share, seeds,
                                                                  arguments.peer)
    columns = METHODS + [title for title, _ in arguments.peer]
    overall = {column: statistics.geometric_mean(max(row[column], 1e-9) for row in rows.values())
               for column in columns}
    text = table(f"Each cell is `likeness.mean`, as a mean over {len(seeds)} seeds.",
                 ["Graph", *(f"`{name}`" if name in METHODS else name for name in columns)],
                 [[name, *(f"{row[column]:.3f}" for column in columns)]
                  for name, row in (rows | {"Geometric mean": overall}).items()])
    print(text)
    if arguments.page:
        update_page(arguments.page, {"likeness": text})
    return int(overall["best"] > overall["fire"] / 2 or any(
        row["best"] > 1.15 * min(row[method] for method in METHODS) for row in rows.values()))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (Failure, OSError) as error:
        sys.exit(f"miniature.py: {error}")
