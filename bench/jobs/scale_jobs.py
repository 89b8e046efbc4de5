"""Billions of edges, half a billion vertices, and inputs that are hard on the id map; run once."""
import array
import pathlib
import random
from collections.abc import Callable, Iterator, Sequence

from jobs.speed_jobs import BALANCED, Job
from jobs.workbench import Bench, answer, expect
from process import Command, remove
from results import Baseline, Result

CHUNK_LINES = 10_000


def main_job(bench: Bench, name: str, spec: str, budget: int) -> Iterator[tuple[Result, float]]:
    """Import from a pipe, `balanced`, `check` and export to a pipe, each with the graph's edges."""
    store, small = bench.out / "whole.slim", bench.out / "small.slim"

    def step(job: str, *arguments: object, feed: Command = (), drain: Command = (),
             as_json: bool = False) -> Result:
        return bench.time(job, name, budget, *arguments, once=True, watch_disk=True, feed=feed,
                          drain=drain, as_json=as_json)

    result = step("import from a pipe", "import", "-", "-o", store, as_json=True,
                  feed=bench.command(64, "generate", spec, "-o", "-"))
    edges = answer(result, "edges")
    result.notes = [f"{answer(result, 'vertices'):,.0f} vertices and {edges:,.0f} edges "
                    f"in {answer(result, 'bytes'):,.0f} bytes"]
    yield result, edges
    result = step(BALANCED, "compress", store, "--scheme", BALANCED, "-o", small, as_json=True)
    kept = answer(result, "after", "edges")
    result.notes = [f"{answer(result, 'after', 'bytes'):,.0f} bytes"]
    yield result, edges
    yield step("check, 3 PageRank rounds", "check", store, small, "--iterations", 3), edges
    result = step("export to a pipe", "export", small, "-o", "-", drain=["wc", "-l"])
    assert result.run
    yield expect(result, int(result.run.output) >= kept, "lines are missing"), edges


def against_rmat(bench: Bench, name: str, spec: str, most: float) -> Iterator[Result]:
    """The main job in 1 GiB. An edge may take `most` times as long as one of R-MAT in 256 MiB."""
    references = list(main_job(bench, bench.large.name, f"rmat:scale={bench.scale}", 256))
    yield from (reference for reference, _ in references)
    for (reference, few), (result, many) in zip(references, main_job(bench, name, spec, 1024)):
        assert reference.run
        baseline = Baseline(f"{many / few:.1f} × {reference.graph}",
                            many / few * reference.run.seconds)
        yield bench.judge(result, baseline, 1 / most)


def billion(bench: Bench) -> Iterator[Result]:
    scale = bench.scale + 4
    bench.require_disk(20 * (16 << scale))
    yield from against_rmat(bench, f"rmat-{scale}", f"rmat:scale={scale}", 2)


def many_vertices(bench: Bench) -> Iterator[Result]:
    """Both ends of each edge are random, so that no range of the vertices keeps to itself."""
    vertices, edges = (round(count * bench.size_factor()) for count in (501e6, 2001e6))
    bench.require_disk(30 * edges)
    yield from against_rmat(bench, f"uniform-{vertices}",
                            f"uniform:vertices={vertices},edges={edges}", 4)


def complete(bench: Bench) -> Iterator[Result]:
    vertices = round(93_000 * bench.size_factor() ** 0.5)
    edges, keep = vertices * (vertices - 1) // 2, 0.001
    name, store = f"complete-{vertices}", bench.out / "complete.slim"
    bench.require_disk(edges / 50)

    result = bench.time("generate", name, 128, "generate", f"complete:vertices={vertices}",
                        "-o", store, once=True)
    result.notes = [f"{edges:,} edges in {answer(result, 'bytes'):,.0f} bytes"]
    yield expect(result, answer(result, "edges") == edges, "the count is wrong")
    yield bench.time("verify", name, 128, "verify", store, once=True)

    result = bench.time(f"uniform:keep={keep}", name, 128, "compress", store,
                        "--scheme", f"uniform:keep={keep}", "-o", bench.out / "few.slim", once=True)
    deviations = (answer(result, "after", "edges") - keep * edges) / (keep * edges) ** 0.5
    result.notes = [f"{deviations:+.1f} standard deviations from the expected size"]
    yield expect(result, abs(deviations) < 5, "the sample has the wrong size")

    degrees = bench.out / "degrees.txt"
    result = bench.time("degrees", name, 128, "run", "degrees", store, "-o", degrees, once=True)
    found = [float(line.split()[1]) for line in degrees.read_text().splitlines()]
    yield expect(result, found == [vertices - 1] * vertices, "a degree is wrong")


def round_trip(name: str, line: str, numbers: Callable[[int, int], Sequence[int]]) -> Job:
    """Import and export of lines that `numbers(first line, lines)` fills in, all different."""
    def job(bench: Bench) -> Iterator[Result]:
        lines = round(50_000_000 * bench.size_factor())
        bench.require_disk(300 * lines)

        def write(path: pathlib.Path) -> None:
            with path.open("w") as file:
                for first in range(0, lines, CHUNK_LINES):
                    count = min(CHUNK_LINES, lines - first)
                    file.write(line * count % tuple(numbers(first, count)))

        graph, store, back = f"{name}-{lines}", bench.out / "in.slim", bench.out / "back.el"
        text = bench.text(graph + ".el", write)
        size = text.stat().st_size
        result = bench.time("import", graph, 128, "import", text, "-o", store, once=True,
                            watch_disk=True)
        yield expect(result, answer(result, "edges") == lines, "the count is wrong")
        if text.is_relative_to(bench.work):
            remove(text)
        result = bench.time("export", graph, 128, "export", store, "-o", back, once=True,
                            watch_disk=True)
        yield expect(result, back.stat().st_size == size, "it is not as long as the input")
    return job


def random_ids(first: int, count: int) -> Sequence[int]:
    return array.array("Q", random.Random(first).randbytes(16 * count))


JOBS: dict[str, Job] = {
    "billion": billion,
    "many-vertices": many_vertices,
    "complete": complete,
    "star": round_trip("star", "0 %d\n", lambda first, count: range(first + 1, first + count + 1)),
    "wide-ids": round_trip("64-bit-ids", "%d %d\n", random_ids),
    "string-ids": round_trip("string-ids", "user-%x user-%x\n", random_ids),
}
