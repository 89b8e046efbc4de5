"""What the jobs share: the inputs, made on first use, and the timing of us and of the baselines."""
import dataclasses
import functools
import json
import os
import pathlib
import shutil
from collections.abc import Callable

from process import Command, Failure, Measurement, Runner, remove, set_cached
from results import Baseline, Result

FULL_SCALE = 22
LONG_RUN_SECONDS = 10  # A run that takes longer is not repeated.


@dataclasses.dataclass
class Bench:
    program: pathlib.Path
    runner: Runner
    scale: int
    repeats: int
    cold: bool
    peers: pathlib.Path | None
    real_files: list[pathlib.Path]
    work: pathlib.Path  # Gone at the end.
    texts: pathlib.Path  # Text inputs, which the user may keep for the next run.

    def __post_init__(self) -> None:
        self.out = self.work / "out"  # Emptied after each job.
        self.peer_runs: dict[str, Baseline] = {}
        self.large = Graph(self, f"rmat-{self.scale}", f"rmat:scale={self.scale}")
        self.small = Graph(self, f"rmat-{self.scale - 2}", f"rmat:scale={self.scale - 2}")
        rows = round(3000 * self.size_factor() ** 0.5)
        self.grid = Graph(self, f"grid-{rows}", f"grid:rows={rows}")
        self.real = [Graph(self, file.name, file) for file in self.real_files]

    def size_factor(self) -> float:
        """How much larger than at the full scale the inputs are."""
        return 2.0 ** (self.scale - FULL_SCALE)

    def command(self, budget_mib: int, *arguments: object) -> Command:
        return [self.program, *arguments, "--memory", f"{budget_mib}M", "--threads",
                self.runner.threads, "--scratch", self.out, "--quiet"]

    def prepare(self, *arguments: object) -> None:
        self.runner.run(self.command(1024, *arguments))

    def require_disk(self, size: float) -> None:
        if (free := shutil.disk_usage(self.work).free) < size:
            raise Failure(f"needs {size / 1e9:.1f} GB of disk, and {free / 1e9:.1f} GB are free")

    def text(self, name: str, write: Callable[[pathlib.Path], object]) -> pathlib.Path:
        path = self.texts / name
        if not path.exists():
            write(self.out / name)
            shutil.move(self.out / name, path)
        return path

    def time(self, job: str, graph: str, budget_mib: int, *arguments: object, cold: bool = False,
             once: bool = False, feed: Command = (), drain: Command = (), watch_disk: bool = False,
             as_json: bool = True) -> Result:
        """The best time and the worst memory of slim-stream's runs. Paths before -o are inputs."""
        command = self.command(budget_mib, *arguments, *["--json"] * as_json)
        split = arguments.index("-o") if "-o" in arguments else len(arguments)
        inputs, outputs = ([word for word in part if isinstance(word, pathlib.Path)]
                           for part in (arguments[:split], arguments[split:]))

        def run(cached: bool) -> Measurement:
            for path in outputs:
                remove(path)
            for path in inputs:
                set_cached(path, cached)
            return self.runner.run(command, feed=feed, drain=drain,
                                   watch=self.out if watch_disk else None)

        runs = [run(True)]
        while not once and len(runs) < self.repeats and runs[0].seconds < LONG_RUN_SECONDS:
            runs.append(run(True))
        best = min(runs, key=lambda measured: measured.seconds)
        result = Result(job, graph, budget_mib, best)
        if cold and self.cold:
            runs.append(run(False))
            result.cold_seconds = runs[-1].seconds
        best.peak_memory = max(measured.peak_memory for measured in runs)
        return result

    def baseline(self, name: str, command: Command, source: pathlib.Path) -> Baseline:
        """One run on a warm cache, however many jobs compare with it."""
        if (key := f"{name} {source}") not in self.peer_runs:
            set_cached(source, True)
            discard = pathlib.Path(os.devnull) if name == "zcat" else None
            self.peer_runs[key] = Baseline.of(name, self.runner.run(command, stdout=discard))
        return self.peer_runs[key]

    def peer(self, program: str) -> pathlib.Path | None:
        return self.peers / program if self.peers and (self.peers / program).exists() else None

    def judge(self, result: Result, baseline: Baseline | None, target: float | None) -> Result:
        """Targets are stated for the full scale, and left out at any other."""
        stated = baseline is not None and self.scale == FULL_SCALE
        return dataclasses.replace(result, baseline=baseline, target=target if stated else None)


@dataclasses.dataclass
class Graph:
    """One graph in each form that a program reads."""
    bench: Bench
    name: str
    source: str | pathlib.Path  # A generator's spec, or a user's file.
    imports: dict[int, Result] = dataclasses.field(default_factory=dict)  # By budget.

    @functools.cached_property
    def text(self) -> pathlib.Path:
        """A plain edge list of small numbers, which every peer can read."""
        return self.bench.text(self.name + ".el", self.write_text)

    def write_text(self, path: pathlib.Path) -> None:
        if isinstance(self.source, str):
            self.bench.prepare("generate", self.source, "-o", path)
            return
        store = self.bench.out / "source.slim"
        self.bench.prepare("import", self.source, "-o", store, "--undirected", "--drop-loops", "-f")
        self.bench.prepare("export", store, "-o", path, "--weights", "none", "--renumber")

    @functools.cached_property
    def gzipped(self) -> pathlib.Path:
        command = ["gzip", "-1", "-c", self.text]
        return self.bench.text(self.name + ".el.gz",
                               lambda path: self.bench.runner.run(command, stdout=path))

    @functools.cached_property
    def store(self) -> pathlib.Path:
        path = self.bench.work / (self.name + ".slim")
        self.bench.prepare("import", self.text, "-o", path)
        return path


def answer(result: Result, *keys: str) -> float:
    """A number from the JSON that slim-stream printed."""
    assert result.run
    value = json.loads(result.run.output)
    for key in keys:
        value = value[key]
    return float(value)


def expect(result: Result, holds: bool, failure: str) -> Result:
    return result if holds else dataclasses.replace(result, failure=failure)
