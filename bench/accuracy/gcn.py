#!/usr/bin/env python3
"""Trains a two-layer GCN on a graph and on compressed versions of it, and prints their accuracies.

It learns from a tenth of the labels and is scored on the rest. Needs PyTorch Geometric. The folder
has edges.tsv.gz, labels.tsv with `id class` lines, and features.json.gz, which gives each id the
numbers of its features. Ids count from 0.
"""
# mypy: disable-error-code="import"
import argparse
import gzip
import json
import pathlib
import statistics
import subprocess
import tempfile
from typing import Any

import numpy
import torch
from torch_geometric.nn import GCNConv
from torch_geometric.utils import to_torch_csr_tensor, to_undirected

BUILD = pathlib.Path(__file__).resolve().parents[2] / "build"
HIDDEN, EPOCHS = 32, 100


class Data:
    def __init__(self, folder: pathlib.Path):
        pairs = numpy.loadtxt(folder / "labels.tsv", dtype=int)
        self.labels = torch.tensor(pairs[numpy.argsort(pairs[:, 0]), 1])
        with gzip.open(folder / "features.json.gz") as file:
            lists = {int(vertex): sorted(set(own)) for vertex, own in json.load(file).items()}
        rows = [lists[vertex] for vertex in range(len(self.labels))]
        self.features = torch.tensor([feature for row in rows for feature in row])
        self.starts = torch.tensor(numpy.cumsum([0] + [len(row) for row in rows[:-1]]))

    def accuracy(self, table: Any, seed: int) -> float:
        """`table` has a row for each edge: its ends, and perhaps its weight."""
        table = table[table[:, 0] != table[:, 1]]
        weights = table[:, 2] if table.shape[1] > 2 else numpy.ones(len(table))
        ends, weights = to_undirected(torch.tensor(table[:, :2].T).long(),
                                      torch.tensor(weights).float())
        count = len(self.labels)
        loops = torch.arange(count).repeat(2, 1)
        ends, weights = torch.cat([ends, loops], 1), torch.cat([weights, torch.ones(count)])
        scale = torch.zeros(count).index_add(0, ends[0], weights).rsqrt()
        graph = to_torch_csr_tensor(ends, weights * scale[ends[0]] * scale[ends[1]], count)

        torch.manual_seed(seed)
        known = torch.rand(count) < 0.1
        # The features are zeros and ones, so the first layer's product is a sum of rows.
        first = GCNConv(HIDDEN, HIDDEN, normalize=False)
        first.lin = torch.nn.Identity()
        rows = torch.nn.EmbeddingBag(int(self.features.max()) + 1, HIDDEN, mode="sum")
        torch.nn.init.xavier_uniform_(rows.weight)
        second = GCNConv(HIDDEN, int(self.labels.max()) + 1, normalize=False)

        def scores(training: bool) -> Any:
            hidden = first(rows(self.features, self.starts), graph).relu()
            return second(torch.nn.functional.dropout(hidden, 0.5, training), graph)

        optimizer = torch.optim.Adam(torch.nn.ModuleList([rows, first, second]).parameters(),
                                     lr=0.01, weight_decay=5e-4)
        for _ in range(EPOCHS):
            optimizer.zero_grad()
            torch.nn.functional.cross_entropy(scores(True)[known], self.labels[known]).backward()
            optimizer.step()
        return float((scores(False).argmax(1) == self.labels)[~known].float().mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=pathlib.Path)
    add("--keep", default="0.2", metavar="F", help="(default: 0.2)")
    add("--seeds", type=int, default=3, metavar="N", help="of samples and splits (default: 3)")
    add("--scheme", action="append", default=[], metavar="SPEC", help="one more to compare")
    add("--program", type=pathlib.Path, default=BUILD / "bin/slim-stream", metavar="FILE")
    arguments = parser.parse_args()
    data = Data(arguments.folder)

    def accuracy(*options: str) -> float:
        found = []
        for seed in range(1, arguments.seeds + 1):
            with tempfile.TemporaryDirectory() as work:
                subprocess.run([arguments.program, "compress", arguments.folder / "edges.tsv.gz",
                                "-o", f"{work}/kept.tsv", "--seed", str(seed), "--quiet", *options],
                               check=True, stdout=subprocess.DEVNULL)
                found.append(data.accuracy(numpy.loadtxt(f"{work}/kept.tsv"), seed))
        return statistics.mean(found)

    whole = accuracy("--scheme=uniform:keep=1")
    uniform = accuracy("--scheme=uniform", "--keep", arguments.keep)
    print(f"whole graph\t{whole:.4f}\nuniform\t{uniform:.4f}", flush=True)
    for option in ["--for=learning", *(f"--scheme={spec}" for spec in arguments.scheme)]:
        found = accuracy(option, "--keep", arguments.keep)
        print(f"{option}\t{found:.4f}\t{(found - uniform) / (whole - uniform):.0%} of the gap",
              flush=True)


if __name__ == "__main__":
    main()
