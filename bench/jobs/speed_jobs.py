"""Speed and memory against the targets, and the same work on a grid and on real graphs."""
import dataclasses
import json
import re
from collections.abc import Callable, Iterable, Iterator

from jobs import baselines
from jobs.workbench import Bench, Graph, answer, expect
from results import Baseline, Result

Job = Callable[[Bench], Iterable[Result]]

UNIFORM, SPECTRAL = "uniform:keep=0.5", "spectral:keep=0.5"
BALANCED, SPANNER = "balanced:keep=0.5", "spanner:k=8"


def imported(bench: Bench, graph: Graph, budget: int) -> Result:
    if budget not in graph.imports:
        result = bench.time("import", graph.name, budget, "import", graph.text,
                            "-o", bench.out / "in.slim", cold=True)
        result.notes = [f"{8 * answer(result, 'bytes') / answer(result, 'edges'):.1f} bits an edge"]
        graph.imports[budget] = result
    return graph.imports[budget]


def as_baseline(name: str, result: Result) -> Baseline:
    assert result.run
    return Baseline.of(name, result.run)


def compressed(bench: Bench, graph: Graph, budget: int, spec: str, *, cold: bool = False,
               once: bool = False) -> Result:
    result = bench.time(spec, graph.name, budget, "compress", graph.store, "--scheme", spec,
                        "-o", bench.out / "small.slim", cold=cold, once=once)
    kept = answer(result, "after", "edges") / answer(result, "before", "edges")
    result.notes = [f"keeps {kept:.1%}"]
    return result


def import_text(bench: Bench, graph: Graph, target: float | None = None) -> Result:
    return bench.judge(imported(bench, graph, 256), baselines.converter(bench, graph), target)


def import_against_sort(bench: Bench, graph: Graph) -> Result:
    return bench.judge(imported(bench, graph, 64), baselines.gnu_sort(bench, graph, 64), None)


def import_gzipped(bench: Bench) -> Iterator[Result]:
    graph = bench.large
    result = bench.time("import .gz", graph.name, 256, "import", graph.gzipped,
                        "-o", bench.out / "in.slim")
    yield bench.judge(result, baselines.zcat(bench, graph), 1)


def sampling(bench: Bench, graph: Graph, spec: str) -> Result:
    """Store to store, which no peer does."""
    return compressed(bench, graph, 256, spec, cold=True)


def text_to_text(bench: Bench) -> Iterator[Result]:
    graph = bench.small
    result = bench.time("uniform, text to text", graph.name, 64, "compress", graph.text,
                        "--scheme", UNIFORM, "-o", bench.out / "small.el", cold=True)
    yield bench.judge(result, baselines.paper_uniform(bench, graph), 30)


def triangles(bench: Bench, graph: Graph, budget: int, target: float | None = None) -> Result:
    result = bench.time("triangle count", graph.name, budget, "run", "triangles", graph.store,
                        cold=True)
    peer = baselines.gapbs(bench, "tc", graph)
    if peer and (theirs := re.search(r"(\d+) triangles", peer.output)):
        result = expect(result, answer(result, "value") == int(theirs[1]), f"tc finds {theirs[0]}")
    return bench.judge(result, peer, target)


def triangle_reduction(bench: Bench) -> Iterator[Result]:
    result = compressed(bench, bench.small, 64, "triangle:p=0.5")
    yield bench.judge(result, baselines.gapbs(bench, "tc", bench.small), 2)


def triangles_large(bench: Bench) -> Iterator[Result]:
    yield bench.time("triangle count", bench.large.name, 256, "run", "triangles",
                     bench.large.store, once=True)
    yield compressed(bench, bench.large, 256, "triangle:p=0.5", once=True)


def pagerank(bench: Bench, graph: Graph, budget: int, target: float | None = None) -> Result:
    result = bench.time("20 PageRank rounds", graph.name, budget, "run", "pagerank", graph.store,
                        "--iterations", 20, cold=True)
    return bench.judge(result, baselines.gapbs(bench, "pr", graph), target)


def components(bench: Bench) -> Iterator[Result]:
    graph = bench.large
    result = bench.time("components", graph.name, 256, "run", "components", graph.store, cold=True)
    yield bench.judge(result, baselines.gapbs(bench, "cc", graph), 1)


def check_all(bench: Bench, graph: Graph) -> Result:
    half = bench.out / "half.slim"
    bench.prepare("compress", graph.store, "--scheme", UNIFORM, "-o", half, "--force")
    result = bench.time("check --algorithms all", graph.name, 256, "check", graph.store, half,
                        "--algorithms", "all", once=True)
    assert result.run
    result.notes = [f"skips {name}" for name in json.loads(result.run.output).get("skipped", [])]
    return result


def against_import(bench: Bench, graph: Graph, spec: str, times_as_long: float) -> Result:
    return bench.judge(compressed(bench, graph, 256, spec),
                       as_baseline("our import", imported(bench, graph, 256)), 1 / times_as_long)


def spanner_levels(bench: Bench) -> Iterator[Result]:
    """Clusters 32 times as deep: with a pass for each level it would take 32 times as long."""
    shallow = compressed(bench, bench.grid, 1024, SPANNER, once=True)
    deep = compressed(bench, bench.grid, 1024, "spanner:k=256", once=True)
    yield bench.judge(deep, as_baseline(SPANNER, shallow), 1 / 3)


def summary_against_mags(bench: Bench, graph: Graph) -> Result:
    """From text, as Mags-DM reads it."""
    result = bench.time("summary:epsilon=0", graph.name, 256, "compress", graph.text,
                        "--scheme", "summary:epsilon=0", "-o", bench.out / "small.slim")
    size = answer(result, "after", "summary", "relative_size")
    result.notes = [f"relative size {size:.3f}"]
    peer = baselines.mags(bench, graph)
    if peer and (theirs := re.search(r"relative size: \S+ +([\d.]+)", peer.output)):
        result.notes.append(f"theirs {float(theirs[1]):.3f}, to be met within 5%")
        result.large_output = size > 1.05 * float(theirs[1])
    return dataclasses.replace(result, baseline=peer, target=2 if peer else None)


def other_shapes(bench: Bench, graphs: list[Graph]) -> Iterator[Result]:
    for graph in graphs:
        yield import_text(bench, graph)
        yield sampling(bench, graph, UNIFORM)
        yield sampling(bench, graph, SPECTRAL)
        yield triangles(bench, graph, 512)
        yield pagerank(bench, graph, 512, 1)


JOBS: dict[str, Job] = {
    "import": lambda b: [import_text(b, b.large, 5)],
    "import-sort": lambda b: (import_against_sort(b, graph) for graph in [b.small, *b.real]),
    "import-gz": import_gzipped,
    "uniform": lambda b: [sampling(b, b.large, UNIFORM)],
    "spectral": lambda b: [sampling(b, b.large, SPECTRAL)],
    "text-to-text": text_to_text,
    "triangle-count": lambda b: [triangles(b, b.small, 64, 3)],
    "triangle": triangle_reduction,
    "triangle-large": triangles_large,
    "pagerank": lambda b: [pagerank(b, b.large, 256, 1 / 1.5)],
    "components": components,
    "balanced": lambda b: [against_import(b, b.large, BALANCED, 3)],
    "local-degree": lambda b: [against_import(b, b.small, "local-degree:keep=0.5", 4)],
    "spanner": lambda b: [against_import(b, b.large, SPANNER, 3)],
    "spanner-grid": spanner_levels,
    "summary": lambda b: [compressed(b, b.small, 128, "summary:epsilon=0", once=True)],
    "summary-real": lambda b: (summary_against_mags(b, graph) for graph in b.real),
    "check-all": lambda b: (check_all(b, graph) for graph in [b.small, *b.real]),
    "grid": lambda b: other_shapes(b, [b.grid]),
    "real": lambda b: other_shapes(b, b.real),
}
