"""compress --size against one run that is told the number of edges."""
import json
from collections.abc import Iterator

from jobs.speed_jobs import Job, as_baseline
from jobs.workbench import Bench, Graph, answer, expect
from results import Result


def fit_size(bench: Bench) -> Iterator[Result]:
    """Each limit is 40% of the whole graph in the output's format, given in bytes and as such."""
    # A smaller store is mostly its manifest, and cannot shrink so far.
    graph = bench.large if bench.scale >= 12 else Graph(bench, "rmat-12", "rmat:scale=12")
    for suffix in ".slim", ".tsv", ".tsv.gz":
        output = bench.out / f"sized{suffix}"

        def timed(name: str, *size: object) -> Result:
            return bench.time(name, graph.name, 256, "compress", graph.store, "-o", output, *size)

        by_share = timed(f"--size 40% {suffix}", "--size", "40%")
        limit = int(answer(by_share, "size_limit_bytes"))
        by_bytes = timed(f"--size BYTES {suffix}", "--size", limit)
        assert by_bytes.run
        one_run = timed("one run", "--scheme", json.loads(by_bytes.run.output)["scheme"])
        for result in by_bytes, by_share:
            filled = answer(result, "output_bytes") / limit
            result.notes = [f"fills {filled:.1%}", f"runs: {answer(result, 'size_runs'):.0f}"]
            result = expect(result, 0.95 <= filled <= 1, "it is not within 5% under the limit")
            yield bench.judge(result, as_baseline("one run", one_run), 1 / 3)


JOBS: dict[str, Job] = {"size": fit_size}
