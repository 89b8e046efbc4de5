"""Graphs whose vertices do not fit in the budget, and the gain from a second thread."""
import dataclasses
import hashlib
import json
import pathlib
from collections.abc import Iterator

from jobs.speed_jobs import BALANCED, SPECTRAL, Job, as_baseline, compressed
from jobs.workbench import Bench, answer, expect
from process import Failure, files_of, remove
from results import Result

TIGHT_MIB, AMPLE_MIB = 64, 4096
MOST_VERTICES = 2**32 - 2
SCHEMES = [SPECTRAL, "uniform:keep=0.5,connected=yes", "local-degree:keep=0.5", "low-degree",
           BALANCED]
ALGORITHMS = ["degrees", "components", "pagerank", "laplacian", "mst"]


def figures(value: object) -> object:
    """A command's JSON without what describes the run itself."""
    if not isinstance(value, dict):
        return value
    return {key: figures(inner) for key, inner in value.items()
            if not any(word in key for word in ("seconds", "speed_up", "memory"))}


def outcome(result: Result, output: pathlib.Path | None) -> tuple[object, str]:
    """The figures that a run printed, and a hash of what it wrote, which is then removed."""
    assert result.run
    digest = hashlib.sha256()
    if output:
        for path in sorted(files_of(output)):
            with path.open("rb") as file:
                while chunk := file.read(1 << 19):
                    digest.update(chunk)
        remove(output)
    return figures(json.loads(result.run.output)), digest.hexdigest()


def tight_against_ample(bench: Bench, job: str, graph: str, command: list[object],
                        output: pathlib.Path | None = None) -> Result:
    arguments = [*command, "-o", output] if output else command
    try:
        ample = bench.time(job, graph, AMPLE_MIB, *arguments)
        expected = outcome(ample, output)
        tight = bench.time(job, graph, TIGHT_MIB, *arguments, watch_disk=True)
    except Failure as failure:
        return Result(job, graph, TIGHT_MIB, failure=str(failure))
    same = outcome(tight, output) == expected
    return bench.judge(expect(tight, same, "the result depends on the budget"),
                       as_baseline("in 4G", ample), 1 / 4)


def scattered_store(bench: Bench) -> pathlib.Path:
    """Both ends of each edge are random, so that no range of the vertices keeps to itself."""
    vertices, edges = (round(count * bench.size_factor()) for count in (16e6, 40e6))
    store = bench.out / f"uniform-{vertices}.slim"
    bench.prepare("generate", f"uniform:vertices={vertices},edges={edges}", "-o", store)
    return store


def scattered(bench: Bench) -> Iterator[Result]:
    store, half, small = scattered_store(bench), bench.out / "half.slim", bench.out / "small.slim"
    name = store.stem
    bench.prepare("compress", store, "--scheme", BALANCED, "-o", half)
    for spec in SCHEMES:
        yield tight_against_ample(bench, spec, name, ["compress", store, "--scheme", spec], small)
    yield tight_against_ample(bench, "spectral, of a reweighted store", name,
                              ["compress", half, "--scheme", SPECTRAL], small)
    yield tight_against_ample(bench, "export of a reweighted store", name, ["export", half],
                              bench.out / "half.wel")
    for algorithm in ALGORITHMS:
        yield tight_against_ample(bench, algorithm, name, ["run", algorithm, store])
    yield tight_against_ample(bench, "check", name, ["check", store, half])


def mostly_empty(bench: Bench) -> Iterator[Result]:
    """As many vertices as the largest public web graph has, nearly all without an edge."""
    vertices = min(round(3.5e9 * bench.size_factor()), MOST_VERTICES)
    name, store = f"empty-{vertices}", bench.out / "empty.slim"
    bench.prepare("generate", f"uniform:vertices={vertices},edges=10000", "-o", store)
    result = bench.time(SPECTRAL, name, 256, "compress", store, "--scheme", SPECTRAL,
                        "-o", bench.out / "small.slim", once=True, watch_disk=True)
    edges = answer(result, "before", "edges")
    deviations = (answer(result, "after", "edges") - edges / 2) / (edges / 4) ** 0.5
    result.notes = [f"{edges:,.0f} edges"]
    yield expect(result, abs(deviations) < 5, "the sample has the wrong size")
    result = bench.time("components", name, 256, "run", "components", store, once=True,
                        watch_disk=True)
    # So few random edges close hardly any cycle.
    cycles = answer(result, "value") - (vertices - edges)
    yield expect(result, 0 <= cycles < 10, "the count is wrong")


def second_thread(bench: Bench) -> Iterator[Result]:
    def on(threads: int) -> tuple[Result, tuple[object, str]]:
        given = bench.runner
        bench.runner = dataclasses.replace(given, threads=threads)
        try:
            result = compressed(bench, bench.large, 256, "balanced:keep=0.3")
        finally:
            bench.runner = given
        return result, outcome(result, bench.out / "small.slim")

    (one, (_, expected)), (two, (_, found)) = on(1), on(2)
    two.job += ", two threads"
    yield bench.judge(expect(two, found == expected, "the store depends on the threads"),
                      as_baseline("one thread", one), 1.6)


JOBS: dict[str, Job] = {
    "scattered": scattered,
    "mostly-empty": mostly_empty,
    "balanced-threads": second_thread,
}
