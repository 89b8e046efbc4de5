#!/usr/bin/env python3
"""Compares slim_stream.pyg.NeighborLoader with PyTorch Geometric's own, on one thread.

Run it with an interpreter that has slim_stream and PyTorch Geometric. Each loader lives in a
process of its own, and they take turns. The store is indexed if it is not yet.
"""
import argparse
import contextlib
import gzip
import itertools
import json
import os
import pathlib
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from process import set_cached

FANOUTS = [15, 10, 5]
SEEDS = 1024
NAMES = {"slim": "slim-stream", "pyg": "PyTorch Geometric"}


# What the child processes do. Each prints a line of JSON for each result.

def report(**figures: Any) -> None:
    print(json.dumps(figures), flush=True)


def peak_memory() -> int:
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def resident_index() -> int:
    """The bytes of mapped indexes that count in this process's resident set."""
    total, is_index = 0, False
    for words in map(str.split, pathlib.Path("/proc/self/smaps").read_text().splitlines()):
        if not words[0].endswith(":"):
            is_index = words[-1].endswith(".index")
        elif is_index and words[0] == "Rss:":
            total += 1024 * int(words[1])
    return total


def loader_maker(side: str) -> Any:
    """Imports all that the side needs, and returns a function from a graph's files to a loader."""
    import numpy as np
    import torch
    import torch_geometric
    torch.set_num_threads(1)
    if side == "slim":
        import slim_stream.pyg
        return lambda store, edges, features, **options: slim_stream.pyg.NeighborLoader(
            slim_stream.load(store), compact=True, **features, **options)
    if not torch_geometric.typing.WITH_PYG_LIB:
        sys.exit(f"{sys.executable} has no pyg-lib")

    def make(store: str, edges: str, features: dict[str, Any], **options: Any) -> Any:
        with np.load(edges) as saved:
            data = torch_geometric.data.Data(edge_index=torch.from_numpy(saved["edge_index"]),
                                             num_nodes=int(saved["nodes"]), **features)
        return torch_geometric.loader.NeighborLoader(data, **options)
    return make


def prepare(source: str, store: str, edges: str) -> None:
    """Leaves the graph as an indexed store, and as the same `edge_index` for the peer."""
    import numpy as np
    import slim_stream
    graph = slim_stream.load(source, scratch=os.path.dirname(edges))
    if source != store:
        graph.save(store)
    graph.index()
    data = graph.to_pyg(compact=True, weights="none")
    np.savez(edges, edge_index=data.edge_index.numpy(), nodes=data.num_nodes)
    report(vertices=data.num_nodes, arcs=data.num_edges)


def sample(side: str, store: str, edges: str) -> None:
    """Draws as many batches as each line of the input says."""
    import torch
    make = loader_maker(side)
    torch.manual_seed(1)
    imported, start = peak_memory(), time.perf_counter()
    loader = make(store, edges, {}, num_neighbors=FANOUTS, batch_size=SEEDS, shuffle=True)
    batches = itertools.chain.from_iterable(itertools.repeat(loader))
    ready = time.perf_counter() - start
    next(batches)
    report(imported=imported, ready=ready, first=time.perf_counter() - start)
    for line in sys.stdin:
        start, cpu = time.perf_counter(), time.process_time()
        drawn = sum(batch.num_edges for batch in itertools.islice(batches, int(line)))
        report(edges=drawn, seconds=time.perf_counter() - start, cpu=time.process_time() - cpu,
               peak=peak_memory(), mapped=resident_index())


def embed(folder: str, output: str) -> None:
    """The labels, and the 128 leading singular vectors of the nodes' bags of words."""
    import numpy as np
    import scipy.sparse.linalg
    with gzip.open(f"{folder}/features.json.gz") as file:
        words = json.load(file)
    rows, columns = np.array([(int(node), word) for node in words for word in words[node]]).T
    bags = scipy.sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)))
    vectors, values, _ = scipy.sparse.linalg.svds(bags, 128, v0=np.ones(min(bags.shape)))
    labels = np.loadtxt(f"{folder}/labels.tsv", np.int64)
    np.savez(output, x=(vectors * values).astype(np.float32), y=labels[labels[:, 0].argsort(), 1])
    report()


def train(side: str, store: str, edges: str, nodes: str) -> None:
    """Trains GraphSAGE on half of the nodes and tests it on the rest, for each line's seed."""
    import numpy as np
    import torch
    from torch_geometric.nn import GraphSAGE
    make = loader_maker(side)
    features = {name: torch.from_numpy(values) for name, values in np.load(nodes).items()}
    x, y = features["x"], features["y"]
    for line in sys.stdin:
        known = torch.from_numpy(np.random.default_rng(int(line)).random(len(y)) < 0.5)
        torch.manual_seed(int(line))
        model = GraphSAGE(x.size(1), 64, 2, int(y.max()) + 1)
        optimizer = torch.optim.Adam(model.parameters(), lr=0.01)
        loader = make(store, edges, features, num_neighbors=FANOUTS[:2], batch_size=SEEDS,
                      input_nodes=known, shuffle=True)
        for _ in range(6):
            for batch in loader:
                optimizer.zero_grad()
                scores = model(batch.x, batch.edge_index)[:batch.batch_size]
                torch.nn.functional.cross_entropy(scores, batch.y[:batch.batch_size]).backward()
                optimizer.step()
        with torch.no_grad():
            right = torch.cat([
                (model(batch.x, batch.edge_index).argmax(1) == batch.y)[:batch.batch_size]
                for batch in make(store, edges, features, num_neighbors=[-1, -1],
                                  batch_size=4 * SEEDS, input_nodes=~known)])
        report(accuracy=right.float().mean().item())


# The parent. It imports nothing large, since its peak memory would count as its children's.

class Child:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.process = process

    def ask(self, number: int | None = None) -> Any:
        assert self.process.stdin and self.process.stdout
        if number is not None:
            print(number, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline() or sys.exit("a child process failed"))


@contextlib.contextmanager
def child(python: str, *words: str) -> Iterator[Child]:
    with subprocess.Popen([python, __file__, "--child", *words], text=True, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE,
                          env={**os.environ, "OMP_NUM_THREADS": "1"}) as process:
        yield Child(process)


def once(*words: str) -> Any:
    with child(sys.executable, *words) as one:
        return one.ask()


def row(name: str, ours: float, theirs: float | None = None, digits: int = 2) -> None:
    others = "| |" if theirs is None else f"| {theirs:,.{digits}f} | {ours / theirs:.3f}"
    print(f"| {name} | {ours:,.{digits}f} {others} |", flush=True)


def compare_sampling(pythons: dict[str, str], store: str, folder: str, rounds: int,
                     batches: int) -> None:
    edges = f"{folder}/sampling.npz"
    once("prepare", store, store, edges)
    with contextlib.ExitStack() as stack:
        children, starts = [], []
        for side, python in pythons.items():
            children.append(stack.enter_context(child(python, "sample", side, store, edges)))
            starts.append(children[-1].ask())
        turns = list(zip(*([one.ask(batches) for one in children] for _ in range(rounds))))
    for name, clock in ("second", "seconds"), ("CPU second", "cpu"):
        row(f"Million sampled edges a {name}", *(
            statistics.median(turn["edges"] / turn[clock] / 1e6 for turn in own) for own in turns))
    ours, theirs = ({**start, **own[-1]} for start, own in zip(starts, turns))
    row("Edges in a batch", ours["edges"] / batches, theirs["edges"] / batches, 0)
    for name, apart in (("", ()), (" less the imports", ("imported",)),
                        (" less the mapped index", ("mapped",)),
                        (" less both", ("imported", "mapped"))):
        mine, peers = ((one["peak"] - sum(one[key] for key in apart)) / 1e6
                       for one in (ours, theirs))
        row(f"Peak MB{name}", mine, peers, 0)
    row("Seconds until ready", ours["ready"], theirs["ready"], 3)
    row("Seconds until the first batch", ours["first"], theirs["first"], 3)

    set_cached(pathlib.Path(os.path.realpath(store) + ".index"), False)
    with child(sys.executable, "sample", "slim", store, edges) as cold:
        first, rest = cold.ask()["first"], cold.ask(batches - 1)
    row("Cold cache: seconds until the first batch", first, None, 3)
    row(f"Cold cache: million edges a second over the first {batches} batches",
        rest["edges"] * batches / (batches - 1) / (first + rest["seconds"]) / 1e6)


def compare_accuracy(pythons: dict[str, str], labelled: str, folder: str, rounds: int) -> None:
    store, edges, nodes = (f"{folder}/{name}" for name in ("pages.slim", "pages.npz", "nodes.npz"))
    once("prepare", f"{labelled}/edges.tsv.gz", store, edges)
    once("embed", labelled, nodes)
    means = []
    for side, python in pythons.items():
        with child(python, "train", side, store, edges, nodes) as one:
            means.append(statistics.mean(one.ask(seed)["accuracy"] for seed in range(rounds)))
    row(f"GraphSAGE's accuracy in %, mean of {rounds} splits", 100 * means[0], 100 * means[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, metavar="PYTHON",
                        help="an interpreter that has PyTorch Geometric and pyg-lib")
    parser.add_argument("--store", help="the graph to sample, such as one from "
                        "`slim-stream generate rmat:scale=22`")
    parser.add_argument("--labelled", metavar="FOLDER", help="the graph to train on: "
                        "edges.tsv.gz, features.json.gz and labels.tsv, with ids from 0 on")
    parser.add_argument("--rounds", type=int, default=5, help="turns, and splits (default: 5)")
    parser.add_argument("--batches", type=int, default=50, help="in each turn (default: 50)")
    arguments = parser.parse_args()
    if not (arguments.store or arguments.labelled) or arguments.rounds < 1 or arguments.batches < 2:
        parser.error("give --store or --labelled, and at least 1 round of 2 batches")
    pythons = {"slim": sys.executable, "pyg": arguments.peer}
    print(f"| | {NAMES['slim']} | {NAMES['pyg']} | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory(prefix="slim-bench-") as folder:
        if arguments.store:
            compare_sampling(pythons, arguments.store, folder, arguments.rounds, arguments.batches)
        if arguments.labelled:
            compare_accuracy(pythons, arguments.labelled, folder, arguments.rounds)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        tasks: dict[str, Any] = {task.__name__: task for task in (prepare, sample, embed, train)}
        tasks[sys.argv[2]](*sys.argv[3:])
    else:
        main()
