"""Files as users have them: with large ids or names, in WebGraph's format, and their rows back."""
import pathlib
from collections.abc import Iterator

from jobs import webgraph
from jobs.speed_jobs import SPECTRAL, Job, as_baseline, imported
from jobs.workbench import Bench, answer, expect
from results import Result

CHUNK_LINES = 10_000
ID_FORMS = {"hashed": b"%d %d\n", "names": b"user-%x user-%x\n"}


def filter_rows(bench: Bench) -> Iterator[Result]:
    """Half of the rows stay, and each gets a factor."""
    graph, small = bench.large, bench.out / "by.slim"
    bench.prepare("compress", graph.store, "--scheme", SPECTRAL, "-o", small)
    result = bench.time("filter", graph.name, 256, "filter", graph.text, "--by", small,
                        "-o", bench.out / "rows.el")
    result.notes = [f"keeps {answer(result, 'rows_kept') / answer(result, 'rows_read'):.1%}"]
    yield bench.judge(result, as_baseline("our import", imported(bench, graph, 256)), 1 / 4)


def other_ids(bench: Bench, name: str, text: pathlib.Path,
              targets: dict[str, float]) -> Iterator[Result]:
    """Imports a file of small ids, and the same graph with each id scrambled to 64 bits."""
    def import_of(graph: str, path: pathlib.Path) -> Result:
        return bench.time("import", graph, 256, "import", path, "-o", bench.out / "in.slim")

    bench.require_disk(10 * text.stat().st_size)
    small = import_of(name, text)
    for form, line in ID_FORMS.items():
        def write(path: pathlib.Path) -> None:
            with text.open("rb") as source, path.open("wb") as file:
                while lines := source.readlines(16 * CHUNK_LINES):
                    ids = (int(word) * 0x9e3779b97f4a7c15 % 2**64
                           for word in b"".join(lines).split())
                    file.write(line * len(lines) % tuple(ids))

        result = import_of(f"{name}-{form}", bench.text(f"{name}-{form}.el", write))
        same = all(answer(result, key) == answer(small, key) for key in ("vertices", "edges"))
        yield bench.judge(expect(result, same, "the counts depend on the ids"),
                          as_baseline("small ids", small), targets[form])


def repeated_ids(bench: Bench) -> Iterator[Result]:
    return other_ids(bench, bench.large.name, bench.large.text, {"hashed": 1 / 2.5, "names": 1 / 3})


def different_ids(bench: Bench) -> Iterator[Result]:
    """No id comes twice, so a dictionary saves nothing."""
    count = 2 * round(50_000_000 * bench.size_factor())

    def write(path: pathlib.Path) -> None:
        with path.open("wb") as file:
            for first in range(0, count, 2 * CHUNK_LINES):
                # The factor is a prime above the count, so this only shuffles the ids.
                ids = [place * 61_803_398_903 % count
                       for place in range(first, min(first + 2 * CHUNK_LINES, count))]
                file.write(b"%d %d\n" * (len(ids) // 2) % tuple(ids))

    name = f"different-{count}"
    return other_ids(bench, name, bench.text(name + ".el", write),
                     {"hashed": 1 / 5, "names": 1 / 8})


def webgraph_lists(bench: Bench) -> Iterator[Result]:
    """Copies of a small graph that resembles a crawl, against the same arcs as an edge list."""
    vertices = round(10_000_000 * bench.size_factor())
    lists = webgraph.web_like(1, min(vertices, 10_000))
    graph, store, text = (bench.out / f"web.{end}" for end in ("graph", "slim", "el"))
    webgraph.Encoder().write(graph, lists, vertices // len(lists))
    name = f"web-{vertices}"
    with_offsets = bench.time("import of BV with offsets", name, 256, "import", graph, "-o", store)
    graph.with_suffix(".offsets").unlink()
    without = bench.time("import of BV", name, 256, "import", graph, "-o", store)
    bench.prepare("export", store, "-o", text)
    plain = bench.time("import", name, 256, "import", text, "--directed", "-o", store)
    for result in without, with_offsets:
        arcs = answer(result, "edges") + answer(result, "self_loops")
        result.notes = [f"{arcs:,.0f} arcs"]
        same = answer(result, "edges") == answer(plain, "edges")
        yield bench.judge(expect(result, same, "the count is wrong"),
                          as_baseline("an edge list", plain), 2)


JOBS: dict[str, Job] = {
    "filter": filter_rows,
    "repeated-ids": repeated_ids,
    "different-ids": different_ids,
    "webgraph": webgraph_lists,
}
