#!/usr/bin/env python3
"""Measures the schemes' accuracy on the given graphs, and prints Markdown tables.

They are every scheme against every task at three sizes or, with --paper, the Slim Graph paper's
tables of PageRank KL and of triangles per vertex. Nothing is timed.
"""
import argparse
import pathlib
import sys
import tempfile

from accuracy import plot
from accuracy.graph import Graph
from accuracy.tasks import MEASURES, SIZED, Survey, label, number, table
from process import Failure

BUILD = pathlib.Path(__file__).resolve().parents[1] / "build"

PLOTTED = ["balanced", "affinity", "local-degree:connected=yes", "uniform", "coarsen:exact=yes",
           "resistance", "local-similarity"]

# The paper's columns. Its p for uniform sampling is the share that goes.
SPANNERS = ["spanner:k=2", "spanner:k=16", "spanner:k=128"]
PAPER_KL = ["triangle:p=0.8", "triangle:p=1", "uniform:keep=0.8", "uniform:keep=0.5", *SPANNERS]
PAPER_TRIANGLES = ["triangle:p=0.2,mode=all", "triangle:p=0.9,mode=all", "uniform:keep=0.2",
                   "uniform:keep=0.5", "uniform:keep=0.8", *SPANNERS, "spectral:p=0.5",
                   "spectral:p=0.05", "spectral:p=0.005"]


def paper_tables(graphs: list[Graph]) -> str:
    def triangle_column(graph: Graph) -> list[str]:
        points = graph.sweep(PAPER_TRIANGLES, "--algorithms", "triangles")
        counts = [points[0].get("triangles.original"),
                  *(point.get("triangles.compressed") for point in points)]
        return [number(count and 3 * count / graph.info["vertices"]) for count in counts]

    head = ["Scheme", *(graph.name for graph in graphs)]
    divergences = [[number(point.get("pagerank.kl"))
                    for point in graph.sweep(PAPER_KL, "--algorithms", "pagerank")]
                   for graph in graphs]
    return "\n\n".join([
        table("PageRank KL in bits.", head,
              [list(row) for row in zip(map(label, PAPER_KL), *divergences)]),
        table("The triangles that a vertex lies in, on average.", head,
              [list(row) for row in zip(["original", *map(label, PAPER_TRIANGLES)],
                                        *map(triangle_column, graphs))])])


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """For a script that runs the program and prints Markdown tables."""
    add = parser.add_argument
    add("--page", type=pathlib.Path, metavar="FILE.md", help="put the output into this page too")
    add("--work", default=BUILD, metavar="DIR", help="for temporary files (default: build/)")
    add("--program", type=pathlib.Path, default=BUILD / "bin/slim-stream", metavar="FILE")


def chosen_schemes(graph: Graph) -> dict[str, str]:
    chosen = {task["name"]: task["scheme"] for task in graph.slim("schemes")["tasks"]
              if any(measure.task == task["name"] for measure in MEASURES)}
    if unknown := set(chosen.values()) - set(SIZED):
        raise Failure(f"--for picks {', '.join(unknown)}, which the benchmark does not measure")
    return chosen


def picture(survey: Survey) -> str:
    panels = [plot.Panel(
        f"{measure.title} ({measure.task})", measure.is_error,
        {scheme: [(keep, value) for keep, spec in zip(survey.keeps, survey.specs[scheme])
                  if (value := survey.value(measure, [spec])) is not None]
         for scheme in survey.rivals}) for measure in MEASURES if measure.task]
    return plot.draw([panel for panel in panels if any(panel.curves.values())], PLOTTED,
                     survey.keeps)


def update_page(page: pathlib.Path, sections: dict[str, str]) -> None:
    text = page.read_text(encoding="utf-8")
    for name, section in sections.items():
        before, begin, rest = text.partition(f"<!-- {name} -->\n")
        _, end, after = rest.partition(f"<!-- /{name} -->")
        if not end:
            raise Failure(f"{page} has no <!-- {name} --> ... <!-- /{name} --> to fill")
        text = before + begin + section + "\n" + end + after
    page.write_text(text, encoding="utf-8")


def shares(text: str) -> list[float]:
    return sorted({float(share) for share in text.split(",")})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("graphs", nargs="+", type=pathlib.Path, metavar="GRAPH",
        help="files or stores; one called edges.* takes its labels from the labels.tsv beside it")
    add("--undirected", action="append", default=[], metavar="WORD",
        help="take the graphs that have this in their name as undirected; may be repeated")
    add("--keep", type=shares, default="0.2,0.35,0.5", metavar="F,F", help="(default: %(default)s)")
    add("--seeds", type=int, default=3, choices=range(1, 101), metavar="N",
        help="for the schemes that --for picks; the others get one (default: 3)")
    add("--networkit", type=pathlib.Path, metavar="PYTHON",
        help="a Python that has NetworKit, whose sparsifiers are then measured too")
    add("--cache", type=pathlib.Path, metavar="FILE.json",
        help="keep the measurements here, and take only those that it lacks")
    add("--paper", action="store_true", help="make the paper's tables instead")
    add("--plot", type=pathlib.Path, metavar="FILE.svg", help="draw each task against the size")
    add_table_options(parser)
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="accuracy-", dir=arguments.work) as work:
        graphs = [Graph(arguments.program, pathlib.Path(tempfile.mkdtemp(dir=work)), file,
                        ["--undirected"] * any(word in file.name for word in arguments.undirected))
                  for file in arguments.graphs]
        if arguments.paper:
            sections = {"paper": paper_tables(graphs)}
        else:
            survey = Survey(graphs, arguments.keep, chosen_schemes(graphs[0]), arguments.seeds,
                            arguments.networkit, arguments.cache)
            sections = {"tasks": survey.verdicts(), "schemes": survey.tables()}
            if arguments.plot:
                arguments.plot.write_text(picture(survey), encoding="utf-8")
        print("\n\n".join(sections.values()))
        if arguments.page:
            update_page(arguments.page, sections)


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError) as error:
        sys.exit(f"scheme_accuracy.py: {error}")
