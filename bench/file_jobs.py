"""Getting the input's own rows back."""
from collections.abc import Iterator

from results import Result
from speed_jobs import SPECTRAL, Job, as_baseline, imported
from workbench import Bench, answer


def filter_rows(bench: Bench) -> Iterator[Result]:
    """Half of the rows stay, and each gets a factor."""
    graph, small = bench.large, bench.out / "by.slim"
    bench.prepare("compress", graph.store, "--scheme", SPECTRAL, "-o", small)
    result = bench.time("filter", graph.name, 256, "filter", graph.text, "--by", small,
                        "-o", bench.out / "rows.el")
    result.notes = [f"keeps {answer(result, 'rows_kept') / answer(result, 'rows_read'):.1%}"]
    yield bench.judge(result, as_baseline("our import", imported(bench, graph, 256)), 1 / 4)


JOBS: dict[str, Job] = {"filter": filter_rows}
