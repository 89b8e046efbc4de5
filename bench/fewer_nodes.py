#!/usr/bin/env python3
"""Trains a two-layer GCN on fewer nodes, and scores it on the whole graph, on one thread.

Run it with an interpreter that has slim_stream and PyTorch Geometric. It learns from a tenth of the
labels and is scored on the rest. The folder is as for accuracy/gcn.py. Without features.json.gz, a
node's features say which of the 500 greatest hubs it is joined to.
"""
import argparse
import gzip
import importlib
import json
import pathlib
import statistics
import time
from typing import Any

import numpy as np
import torch
from torch_geometric.data import Data
from torch_geometric.nn import GCN, MLP
from torch_geometric.utils import remove_self_loops, to_undirected

HIDDEN, EPOCHS, HUBS = 32, 100, 500


def read(folder: pathlib.Path) -> Data:
    pairs = np.loadtxt(folder / "labels.tsv", dtype=int)
    y = torch.tensor(pairs[np.argsort(pairs[:, 0]), 1])
    edges = torch.tensor(np.loadtxt(folder / "edges.tsv.gz", dtype=int).T)
    edges = to_undirected(remove_self_loops(edges)[0])
    if (folder / "features.json.gz").exists():
        with gzip.open(folder / "features.json.gz") as file:
            ones = torch.tensor([(int(node), feature) for node, own in json.load(file).items()
                                 for feature in own]).T
    else:
        rank = edges[0].bincount().argsort(descending=True, stable=True).argsort()
        ones = torch.stack([edges[0], rank[edges[1]]])[:, rank[edges[1]] < HUBS]
    x = torch.zeros(len(y), int(ones[1].max()) + 1)
    x[ones[0], ones[1]] = 1
    return Data(x=x, y=y, edge_index=edges)


def train_and_score(data: Data, part: Data) -> tuple[float, float]:
    """The accuracy on `data` of a model trained on `part`, and the seconds that the training took.

    It is an MLP if `part` has no edges.
    """
    shape = {"in_channels": data.x.size(1), "hidden_channels": HIDDEN, "num_layers": 2,
             "out_channels": int(data.y.max()) + 1, "dropout": 0.5}
    has_edges = "edge_index" in part
    model = GCN(**shape, cached=True) if has_edges else MLP(**shape, norm=None)

    def scores(model: Any, of: Data) -> Any:
        return model(of.x, of.edge_index, of.edge_weight) if has_edges else model(of.x)

    counts = part.y_counts if "y_counts" in part else (
        torch.eye(shape["out_channels"])[part.y] * part.train_mask[:, None])
    optimizer = torch.optim.Adam(model.parameters(), lr=0.01, weight_decay=5e-4)
    started = time.process_time()
    for _ in range(EPOCHS):
        optimizer.zero_grad()
        loss = torch.nn.functional.cross_entropy(scores(model, part), counts, reduction="sum")
        (loss / counts.sum()).backward()
        optimizer.step()
    seconds = time.process_time() - started
    if has_edges:  # The layers have cached the part's edges.
        trained, model = model, GCN(**shape)
        model.load_state_dict(trained.state_dict())
    with torch.no_grad():
        right = scores(model.eval(), data).argmax(1) == data.y
    return float(right[~data.train_mask].float().mean()), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=pathlib.Path)
    add("--vertices", default="5%,1%", metavar="F,F", help="(default: 5%%,1%%)")
    add("--seeds", type=int, default=3, metavar="N", help="of groups and splits (default: 3)")
    add("--sparse", action="store_true", help="hold the features in a sparse tensor")
    arguments = parser.parse_args()
    compress = importlib.import_module("slim_stream.pyg").Compress
    torch.set_num_threads(1)
    data = read(arguments.folder)
    dense = data.x
    if arguments.sparse:
        data.x = dense.to_sparse_csr()

    def measure(name: str, make: Any) -> None:
        runs = []
        for seed in range(1, arguments.seeds + 1):
            torch.manual_seed(seed)
            data.train_mask = torch.rand(len(data.y)) < 0.1
            started = time.process_time()
            part = make(seed)
            runs.append((time.process_time() - started, *train_and_score(data, part)))
        making, accuracies, training = zip(*runs)
        print(name, f"{statistics.mean(accuracies):.4f}",
              f"{min(accuracies):.4f} to {max(accuracies):.4f}", f"{statistics.mean(making):.2f}",
              f"{statistics.mean(training):.2f}", sep="\t", flush=True)

    print("trained on\taccuracy\trange\tCPU seconds to compress\tto train")
    measure("whole graph", lambda seed: data)
    for share in arguments.vertices.split(","):
        for scheme in ("coarsen", "miniature"):
            measure(f"{scheme} {share}", lambda seed: compress(
                vertices=share, scheme=scheme, seed=seed, threads=1)(data))
    measure("no graph (MLP)", lambda seed: Data(
        x=dense[data.train_mask], y=data.y[data.train_mask],
        train_mask=data.train_mask[data.train_mask]))


if __name__ == "__main__":
    main()
