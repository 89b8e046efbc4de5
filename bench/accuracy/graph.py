"""One graph of the accuracy benchmark, and `check`'s metrics for what a scheme leaves of it."""
import json
import pathlib
import re
import subprocess
from typing import Any

from process import Failure

Values = dict[str, float]  # By names such as "pagerank.kl"; empty if the scheme refused.

NETWORKIT = "NetworKit "  # Before the name of one of its sparsifiers.


class Graph:
    """A file called edges.* goes by its folder's name, and takes its labels from labels.tsv."""

    def __init__(self, program: pathlib.Path, folder: pathlib.Path, file: pathlib.Path,
                 options: list[str]):
        self.program, self.folder = program, folder
        self.store = folder / "graph.slim"
        self.slim("import", file, "-o", self.store, "--drop-loops", *options)
        self.info = self.slim("info", self.store)
        self.name = re.sub(r"^out\.", "", file.name).split(".")[0]
        labels = file.with_name("labels.tsv")
        self.labels = labels if self.name == "edges" and labels.exists() else None
        if self.name == "edges":
            self.name = file.resolve().parent.name
        self.name += " (directed)" if self.info["directed"] else ""

    def slim(self, *words: object) -> Any:
        command = [str(word) for word in (self.program, *words, "--json", "--quiet", "--force",
                                          "--scratch", self.folder)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            raise Failure(done.stderr.strip() or f"{' '.join(command)} broke a guarantee")
        return json.loads(done.stdout)

    def values(self, point: Any) -> Values:
        if "refused" in point:
            return {}
        return {"size.edges": point["edges"] / max(self.info["edges"], 1),
                "size.bytes": point["bytes"] / self.info["bytes"],
                **{f"{algorithm}.{metric}": value for algorithm, metrics in point["results"].items()
                   for metric, value in metrics.items()
                   if value is not None and not metric.startswith("seconds")}}

    def sweep(self, specs: list[str], *options: object) -> list[Values]:
        """Each spec has its size. The original's results are worked out once for all."""
        # The sweep fails if every spec is refused, so it gets one that never is.
        points = self.slim("sweep", self.store, *options,
                           *(f"--scheme={spec}" for spec in [*specs, "uniform:keep=0"]))["points"]
        return [self.values(point) for point in points[:len(specs)]]

    def check(self, file: pathlib.Path, *options: object) -> Values:
        """For a list of some of the edges."""
        found = self.slim("check", self.store, file, *options)
        return self.values({**found["compressed"], "results": found["results"]})

    def sparsify_with_networkit(self, python: pathlib.Path, name: str, keeps: list[float],
                                seed: int) -> list[pathlib.Path]:
        edges = self.folder / "whole.el"
        if not edges.exists():
            self.slim("export", self.store, "-o", edges, "--weights", "none")
        outputs = [self.folder / f"{keep}.el" for keep in keeps]
        done = subprocess.run([python, pathlib.Path(__file__).with_name("networkit_peer.py"),
                               edges, name, str(seed), *outputs], capture_output=True, text=True)
        if done.returncode != 0:
            raise Failure(f"NetworKit's {name} failed: {done.stderr.strip()}")
        return outputs
