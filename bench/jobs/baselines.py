"""The programs that slim-stream is compared with. A peer that is not there gives None."""
import pathlib
import string

from jobs.workbench import Bench, Graph
from results import Baseline

GAPBS_OPTIONS = {"tc": "-n 1 -a", "pr": "-n 1 -i 20 -t 0", "cc": "-n 1", "bfs": "-n 1"}


def gnu_sort(bench: Bench, graph: Graph, budget_mib: int) -> Baseline:
    """Sorts the lines as text and merges equal ones, which is less than an import does."""
    return bench.baseline(
        "sort -u", ["sort", "-u", f"-S{budget_mib}M", f"--parallel={bench.runner.threads}",
                    "-T", bench.out, "-o", bench.out / "sorted.el", graph.text], graph.text)


def zcat(bench: Bench, graph: Graph) -> Baseline:
    return bench.baseline("zcat", ["zcat", graph.gzipped], graph.gzipped)


def serialized(bench: Bench, graph: Graph) -> pathlib.Path:
    return bench.work / (graph.name + ".sg")


def converter(bench: Bench, graph: Graph) -> Baseline | None:
    if not (program := bench.peer("converter")):
        return None
    return bench.baseline(
        "converter -s", [program, "-s", "-f", graph.text, "-b", serialized(bench, graph)],
        graph.text)


def gapbs(bench: Bench, kernel: str, graph: Graph) -> Baseline | None:
    """One trial from GAPBS's own binary form, loading included."""
    program = bench.peer(kernel)
    if not program or not converter(bench, graph):
        return None
    source = serialized(bench, graph)
    return bench.baseline(kernel, [program, "-f", source, *GAPBS_OPTIONS[kernel].split()], source)


def paper_uniform(bench: Bench, graph: Graph) -> Baseline | None:
    if not (program := bench.peer("compression_edge_uniform_sampling")):
        return None
    return bench.baseline(
        "Slim Graph", [program, "-s", "-f", graph.text, "-o", bench.out / "paper.el", "-p", 0.5],
        graph.text)


def duckdb(bench: Bench, graph: Graph, keep: float, budget_mib: int) -> Baseline | None:
    """Its output is the number of edges that it kept."""
    if not (program := bench.peer("duckdb")):
        return None
    values = {"input": graph.text, "output": bench.out / "sample.parquet", "keep": keep,
              "scratch": bench.out / "duckdb", "memory": f"{budget_mib}MiB",
              "threads": bench.runner.threads}
    template = string.Template(pathlib.Path(__file__).with_name("sample_by_degree.sql").read_text())
    script = bench.out / "sample.sql"
    script.write_text(template.substitute(
        {name: str(value).replace("'", "''") for name, value in values.items()}))
    return bench.baseline("DuckDB", [program, "-bail", "-csv", "-noheader", "-f", script],
                          graph.text)


def mags(bench: Bench, graph: Graph) -> Baseline | None:
    if not (program := bench.peer("pmags_dm")):
        return None
    return bench.baseline("Mags-DM", [program, graph.text, bench.runner.threads], graph.text)
