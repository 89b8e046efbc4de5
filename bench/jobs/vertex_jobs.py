"""The index, and the schemes that let vertices go."""
import pathlib
from collections.abc import Iterator

from jobs import baselines
from jobs.budget_jobs import scattered_store, tight_against_ample
from jobs.speed_jobs import Job, against_import, as_baseline, compressed, imported
from jobs.workbench import Bench, answer
from results import Result

MINIATURE, COARSEN = "miniature:vertices=1%", "coarsen:vertices=1%"


def with_index(bench: Bench) -> Iterator[Result]:
    """On a copy of the store, since the other jobs are measured without an index."""
    graph, store = bench.large, bench.out / "indexed.slim"
    index = pathlib.Path(f"{store}.index")
    text_import = as_baseline("our import", imported(bench, graph, 256))
    bench.prepare("import", graph.text, "-o", store)
    result = bench.time("index", graph.name, 256, "index", store, "--force")
    size = index.stat().st_size / (2 * answer(imported(bench, graph, 256), "edges"))
    result.notes = [f"{size:.2f} bytes an arc"]
    result.large_output = size > 2
    yield bench.judge(result, text_import, 1 / 2)
    result = bench.time("bfs, with the index", graph.name, 1024, "run", "bfs", store)
    yield bench.judge(result, baselines.gapbs(bench, "bfs", graph), 1)
    result = bench.time(f"{MINIATURE}, with the index", graph.name, 256, "compress", store,
                        "--scheme", MINIATURE, "-o", bench.out / "small.slim")
    yield bench.judge(result, text_import, 1)


def tight_budget(bench: Bench) -> Iterator[Result]:
    store = scattered_store(bench)
    for spec in MINIATURE, COARSEN:
        yield tight_against_ample(bench, spec, store.stem, ["compress", store, "--scheme", spec],
                                  bench.out / "small.slim")


JOBS: dict[str, Job] = {
    "index": with_index,
    "miniature": lambda b: [against_import(b, b.large, MINIATURE, 3)],
    "coarsen-vertices": lambda b: [against_import(b, b.large, COARSEN, 5)],
    "shortcuts": lambda b: [compressed(b, b.grid, 256, "shortcuts:vertices=50%", once=True)],
}
BUDGET_JOBS: dict[str, Job] = {"scattered-vertices": tight_budget}
