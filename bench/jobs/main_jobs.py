"""The main job, from text to a checked store, against DuckDB and against an earlier release."""
import dataclasses
import pathlib
import random
from collections.abc import Iterator

from jobs import baselines
from jobs.speed_jobs import Job, as_baseline, compressed
from jobs.workbench import Bench, Graph, answer
from results import Baseline, Result

KEEP = 0.3
SCHEME = f"balanced:keep={KEEP}"


def text_to_store(bench: Bench, once: bool = False) -> Result:
    return bench.time("compress, text to store", bench.large.name, 256, "compress",
                      bench.large.text, "--keep", KEEP, "-o", bench.out / "small.slim", once=once)


def against_duckdb(bench: Bench) -> Iterator[Result]:
    result, peer = text_to_store(bench), baselines.duckdb(bench, bench.large, KEEP, 256)
    if peer:
        result.notes = [f"{answer(result, 'after', 'edges'):,.0f} edges; "
                        f"DuckDB keeps {int(peer.output):,}"]
    yield bench.judge(result, peer, 7)


def serial_share(bench: Bench) -> Iterator[Result]:
    timings = bench.out / "timings.tsv"
    runner = dataclasses.replace(bench.runner, variables={"SLIM_TIMINGS": str(timings)})
    result = text_to_store(dataclasses.replace(bench, runner=runner), once=True)
    serial, parallel = map(float, timings.read_text().splitlines()[-1].split("\t")[-2:])
    result.notes = [f"{serial / (serial + parallel):.1%} of {serial + parallel:.1f} CPU seconds "
                    "are on one thread; the target is under 10%"]
    yield result


def check(bench: Bench, budget: int) -> Iterator[Result]:
    """With --json it works out every metric, as releases before did in any case."""
    graph, small = bench.large, bench.out / "small.slim"
    algorithms = ["--algorithms", "degrees,components,pagerank"]
    bench.prepare("compress", graph.store, "--keep", KEEP, "-o", small, "--force")
    earlier = None
    if program := bench.peer("slim-stream"):
        whole, part = bench.out / "earlier.slim", bench.out / "earlier-small.slim"
        runs = [bench.runner.run([program, *bench.command(budget, *words)[1:]]) for words in (
            ["import", graph.text, "-o", whole, "--force"],
            ["compress", whole, "--keep", KEEP, "-o", part, "--force"],
            *[["check", whole, part, *algorithms]] * bench.repeats)]
        earlier = Baseline.of("the earlier release", min(runs[2:], key=lambda run: run.seconds))
    result = bench.time("check, every metric", graph.name, budget, "check", graph.store, small,
                        *algorithms)
    result.notes = [f"a PageRank round is {answer(result, 'round_speed_up'):.2f}× as fast; "
                    "the target is 2.5"]
    yield bench.judge(result, earlier, 1.5)
    yield bench.judge(bench.time("check", graph.name, budget, "check", graph.store, small,
                                 *algorithms, as_json=False), earlier, 1.5)


def with_strengths(bench: Bench, graph: Graph) -> pathlib.Path:
    """The graph's store, with strengths from 1 to 99.99."""
    def write(path: pathlib.Path) -> None:
        draw = random.Random(1).random
        endings = [f" {cents / 100}\n" for cents in range(100, 10000)]
        with graph.text.open() as lines, path.open("w") as file:
            file.writelines(line[:-1] + endings[int(draw() * len(endings))] for line in lines)

    store = bench.out / "weighted.slim"
    bench.prepare("import", bench.text(graph.name + ".wel", write), "--weights-are", "strengths",
                  "-o", store)
    return store


def weighted(bench: Bench) -> Iterator[Result]:
    store = with_strengths(bench, bench.small)
    plain = compressed(bench, bench.small, 256, SCHEME)
    result = bench.time(f"{SCHEME}, with strengths", bench.small.name, 256, "compress", store,
                        "--scheme", SCHEME, "-o", bench.out / "small.slim")
    yield bench.judge(result, as_baseline("without", plain), 1 / 1.5)


JOBS: dict[str, Job] = {
    "duckdb": against_duckdb,
    "serial-share": serial_share,
    "check": lambda b: (result for budget in (256, 2048) for result in check(b, budget)),
    "weighted": weighted,
}
